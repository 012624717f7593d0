"""Month end: the checklist, and closing a month so that its reports never change."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from itertools import count, takewhile
from typing import NamedTuple

from clerkapp.formats.cells import Cells, whole, words
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.late_fees import fees_fallen_due
from clerkapp.office.safekeeping import backups
from clerkapp.office.safekeeping.damage import damage
from clerkapp.rules.calendar import DAY, add_months, month_and_year, spoken
from clerkapp.rules.ledger.chart import LedgerAccount
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.closing import months
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.payments import drawers
from clerkapp.store.prepaid import prepaid


class Unbilled(NamedTuple):
    account: Account
    why: str  # blank until it is explained


class Checklist(NamedTuple):
    month: date
    closed: str  # by whom and when, if it is
    has_ended: bool
    unbilled: Sequence[Unbilled]
    uncharged: int  # prepaid accounts with days of the month not yet charged
    open_drawers: int
    late_fees: int
    kwh_bought: int | None

    @property
    def unexplained(self) -> int:
        return sum(not one.why for one in self.unbilled)

    @property
    def to_mend(self) -> list[str]:
        found = (
            (self.unexplained, "account", "neither billed nor explained"),
            (self.uncharged, "prepaid account", "not charged to the month's end"),
            (self.open_drawers, "drawer", "not counted"),
            (self.late_fees, "late fee", "not assessed"),
        )
        return [f"{counted(n, noun)} {state}." for n, noun, state in found if n]


def _unbilled(books: Books, month: date) -> list[Unbilled]:
    end, billed = add_months(month, 1), months.with_a_bill_in(books, month)
    noted, held = months.explanations(books, month), bills.held_between(books, month, end - DAY)
    on_prepaid = {s.account_id for s in prepaid.stints(books) if s.start < end and month < (s.end or date.max)}
    last_bills, found = bills.last_bills(books), []
    for account in accounts.load(books):
        is_done = account.end_date == account.billed_through and (
            account.id not in last_bills or last_bills[account.id].bill_date < month
        )
        if account.start_date < month and not is_done and account.id not in billed and account.id not in on_prepaid:
            is_new = account.start_date > month - 15 * DAY
            why = (
                noted.get(account.id) or held.get(account.id) or f"It opened on {spoken(account.start_date)}." * is_new
            )
            found.append(Unbilled(account, why))
    return found


def _checklist(books: Books, month: date) -> Checklist:
    end = add_months(month, 1)
    closed = next((one for one in months.closings(books) if one.month >= month), None)
    return Checklist(
        month,
        f"Closed by {closed.entered_by} on {spoken(closed.entered_at.date())}." if closed else "",
        books.now.date() >= end,
        _unbilled(books, month),
        sum(stint.charged_through < min(end, stint.end or end) for stint in prepaid.stints(books)),
        sum(drawer.day < end and not drawer.last_count for drawer in drawers.every(books)),
        len(fees_fallen_due(books, None, min(end - DAY, books.now.date()))),
        months.purchases(books).get(month),
    )


def checklist(desk: Desk, month: date) -> Checklist:
    with desk.reading() as books:
        return _checklist(books, month)


def offered_months(desk: Desk) -> dict[date, bool]:
    """Newest first, each with whether it is closed."""
    this = desk.today.replace(day=1)
    with desk.reading() as books:
        (first, last), first_open = months.booked_span(books), ledger.first_open_month(books)
    first, last = min(first or this, add_months(this, -1)), max(last or this, this)
    return {month: month < first_open for back in range(240) if (month := add_months(last, -back)) >= first}


def _must_be_open(books: Books, month: date) -> None:
    if month < ledger.first_open_month(books):
        raise Refusal(f"{month_and_year(month)} is closed, and its reports never change.")


def explain(desk: Desk, month: date, ids: Collection[int], form: Mapping[str, str]) -> None:
    with desk.transaction("billing clerk") as books:
        _must_be_open(books, month)
        months.explain(books, month, ids, Cells(form).reason())


def enter_purchase(desk: Desk, month: date, form: Mapping[str, str]) -> None:
    with desk.transaction("billing clerk") as books:
        _must_be_open(books, month)
        months.add_purchase(books, month, Cells(form).need("kwh", whole(0, 10**11)))


def _earlier_to_mend(desk: Desk, month: date) -> list[str]:
    """Open months close along with this one. Those before the first bill run had nothing to bill."""
    with desk.reading() as books:
        first_run = min((run.date for run in bills.runs(books)), default=month).replace(day=1)
        earlier = takewhile(
            lambda one: one < month, (add_months(max(first_run, ledger.first_open_month(books)), n) for n in count())
        )
        unexplained = {one: sum(not row.why for row in _unbilled(books, one)) for one in earlier}
    return [
        f"In {month_and_year(one)}, {counted(n, 'account')} neither billed nor explained."
        for one, n in unexplained.items()
        if n
    ]


def close_month(desk: Desk, month: date, *, by_checklist: bool = False) -> list[str] | None:
    """Close it and any month before it. Returns what the checklist still wanted, or None if it was already closed."""
    named = month_and_year(month)

    def refuse(causes: Sequence[str]) -> None:
        if causes:
            more = [f"And {len(causes) - 12:,} more."] * (len(causes) > 12)
            raise Refusal("\n".join([f"{named} was not closed. Put these right first:", *causes[:12], *more]))

    desk.must_be("supervisor")
    found = checklist(desk, month)
    if found.closed:
        return None
    if not found.has_ended:
        raise Refusal(f"{named} has not ended. It can be closed from {spoken(add_months(month, 1))}.")
    refuse([*damage(desk), *(found.to_mend + _earlier_to_mend(desk, month) if by_checklist else [])])
    backups.before(desk, "closing")
    with desk.transaction("supervisor") as books:
        found = _checklist(books, month)
        if found.closed:
            return None
        refuse(found.to_mend * by_checklist)
        months.close(books, month)
        desk.step("Saving")
        return found.to_mend


def chart_of_accounts(desk: Desk) -> dict[str, LedgerAccount]:
    with desk.reading() as books:
        return months.chart(books)


def renumber(desk: Desk, book: str, form: Mapping[str, str]) -> None:
    """Months that are closed keep the numbers that they were closed with."""
    cells = Cells(form)
    new = LedgerAccount(cells.need("number", words(60)), cells.need("name", words(60)))
    with desk.transaction("supervisor") as books:
        trail.record(books, f"ledger account {book}", months.chart(books)[book]._asdict(), new._asdict())
        months.renumber(books, book, new)
