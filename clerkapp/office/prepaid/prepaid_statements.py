"""A prepaid account's monthly statement."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Placed, Printout, stationery
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.printing.pen import Pen
from clerkapp.printing.prepaid.prepaid_statement import Day, PrepaidMonth, draw_prepaid_statement
from clerkapp.rules.calendar import DAY, days_between, month_and_year, month_end
from clerkapp.rules.ledger.entries import Entry, deferred_cents
from clerkapp.rules.members.account import Account
from clerkapp.rules.policy import Policy
from clerkapp.rules.prepaid.daily_charges import Month
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import in_number_order
from clerkapp.store import settings
from clerkapp.store.books import Ids
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.prepaid import prepaid


def _statement(account: Account, rate: str, month: Month, entries: Sequence[Entry]) -> PrepaidMonth:
    # The last ordinary bill, and the debt that it became, are no part of a prepaid month.
    from_before = ("opening", "bill", "installment", "late_fee", "deferred")
    so_far = [entry for entry in entries if entry.date < month.end]
    within = [entry for entry in so_far if entry.date >= month.start and entry.kind not in from_before]
    credit = opening = sum(entry.amount_cents for entry in within) - sum(entry.amount_cents for entry in so_far)
    days, other = [], Counter[str]()
    for day, kwh in zip(days_between(month.start, month.end), month.daily_kwh, strict=True):
        charged = sum(e.amount_cents for e in within if e.date == day and e.kind == "prepaid")
        rest = sum(e.amount_cents for e in within if e.date == day and e.kind != "prepaid")
        credit -= charged + rest
        days.append(Day(day, kwh, charged, rest, credit))
    for entry in within:
        if entry.kind != "prepaid":
            other["Payments" if entry.kind == "payment" else entry.label] += entry.amount_cents
    debt = deferred_cents(so_far, "debt")
    return PrepaidMonth(account, rate, month.lines, days, opening, [pair for pair in other.items() if pair[1]], debt)


def monthly_statements(desk: Desk, month: date, ids: Ids = None) -> Printout:
    """The calendar month that holds this date, as it now stands, in ZIP order."""
    first = month.replace(day=1)
    with desk.reading() as books:
        months = prepaid.months_between(books, ids, first, month_end(first))
        owners = {stint.id: stint.account_id for stint in prepaid.stints(books, ids) if stint.id in months}
        if not owners:
            raise Refusal(f"No prepaid days of {month_and_year(first)} have been charged.")
        found = {a.id: a._replace(contact=a.mail_on(desk.today)) for a in accounts.load(books, set(owners.values()))}
        ledgers = ledger.entries(books, set(owners.values()))
        book, (letterhead, logo) = load_rate_book(books), stationery(books)
        two_sided = settings.load(books, Policy).two_sided
    title = f"Prepaid statements {first.isoformat()[:7]}"
    pen, placed = Pen(title, letterhead.name), []
    in_zip_order = sorted(
        owners, key=lambda key: (found[owners[key]].contact.mailing_order, in_number_order(found[owners[key]].number))
    )
    for stint_id in desk.each("Laying out statements", in_zip_order):
        account, (priced,) = found[owners[stint_id]], months[stint_id].values()
        version = book.terms_of_rate(account.terms_on(priced.end - DAY).rate, priced.end - DAY)
        start = pen.pages
        draw_prepaid_statement(
            pen, _statement(account, f"{version.code}, {version.name}", priced, ledgers[account.id]), letterhead, logo
        )
        placed.append(
            Placed(
                account.number, account.contact.mailing_lines, account.contact.mailing_order, range(start, pen.pages)
            )
        )
        if two_sided:
            pen.end_sheet()

    def some(desk: Desk, places: Sequence[int]) -> Printout:
        return monthly_statements(desk, month, {owners[in_zip_order[place]] for place in places})

    return Printout(title, pen.finish(), placed, kind="statements", two_sided=two_sided, some=some, month=first)
