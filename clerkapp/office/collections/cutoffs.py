"""Cut-off notices, field orders, and disconnecting and reconnecting an ordinary account."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.formats.cells import Cells, cents, parse_date
from clerkapp.office import trail
from clerkapp.office.collections.plans import ListedAgreement, ListedBudget, agreements_in, budgets_in
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import late_fees, posting, service_orders
from clerkapp.office.ledger.overdue import Overdue, overdue
from clerkapp.office.members.landlords import copies_go_to
from clerkapp.office.printouts import Printout, cooperative_name, stationery
from clerkapp.office.settings import holidays_of
from clerkapp.printing.letters import draw_letter
from clerkapp.printing.pen import Pen
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import business_day_from, spoken
from clerkapp.rules.collections.protections import Protection
from clerkapp.rules.ledger.entries import fee_entry
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.usage import meter_number
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import DISCONNECTION_FEE, RECONNECTION_FEE
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.members import accounts, fees
from clerkapp.store.metering import meters


class Overview(NamedTuple):
    day: date
    overdue: Sequence[Overdue]
    off: Sequence[tuple[Account, int]]  # with its balance
    agreements: Sequence[ListedAgreement]
    budgets: Sequence[ListedBudget]
    protections: Sequence[tuple[Account | None, Protection]]


def overview(desk: Desk, day: date) -> Overview:
    with desk.reading() as books:
        off = [a for a in accounts.load(books, orders.not_on(books)) if not a.is_prepaid and a.end_date is None]
        balances = late_fees.balances_with_fees(books, [account.id for account in off])
        protections = orders.protections(books)[::-1]
        protected = {a.id: a for a in accounts.load(books, {p.account_id for p in protections if p.account_id})}
        return Overview(
            day,
            overdue(books, day),
            [(account, balances[account.id]) for account in off],
            agreements_in(books, day),
            budgets_in(books),
            [(protected.get(protection.account_id or 0), protection) for protection in protections],
        )


def _due_today(desk: Desk, books: Books, ids: Collection[int]) -> list[Overdue]:
    """Worked out afresh, so that a payment made since the list was shown counts."""
    late_fees.assess(books, ids, desk.today)
    due = [row for row in overdue(books, desk.today, ids) if not row.protected]
    if not due:
        raise Refusal("None of these accounts is due for cut-off today.")
    return due


def cutoff_words(row: Overdue, day: date, fee: int | None) -> list[str]:
    assert row.order_from
    when = "without further notice" if row.order_from <= day else f"on or after {spoken(row.order_from)}"
    return [
        f"{dollars(row.arrears.cents)} on this account is unpaid after "
        f"the cut-off date of {spoken(row.arrears.since)}. "
        f"Your service may be disconnected {when}.",
        f"To keep your service on, pay {dollars(row.arrears.cents)} now."
        + (f" Reconnection costs {dollars(fee)}." if fee else ""),
        "If you cannot pay in full, call us today about a payment agreement. "
        "Call us too if someone in your home has a "
        "medical certificate, if you are on active military duty, or if you dispute this bill.",
        "If you have already paid, thank you. Please call to be sure that we have your payment.",
    ]


def cutoff_notices(desk: Desk, ids: Collection[int]) -> Printout:
    day = desk.today
    with desk.transaction("billing clerk") as books:
        due, (letterhead, logo) = _due_today(desk, books, ids), stationery(books)
        given = orders.cutoff_notices(books, ids)
        new = {a.id: arrears.cents for a, arrears, *_ in due if (day, arrears.cents) not in given[a.id]}
        orders.add_notices(books, new, "cut-off", day)
        due = overdue(books, day, [row.account.id for row in due])
        fee, copies = fees.usual_cents(books, RECONNECTION_FEE), copies_go_to(books, [row.account for row in due], day)
    pen = Pen("Cut-off notices", letterhead.name)
    for row in desk.each("Writing notices", due):
        paragraphs = cutoff_words(row, day, fee)
        draw_letter(pen, row.account, "Cut-off notice", day, paragraphs, letterhead, logo)
        quoted = [f"“{paragraph}”" for paragraph in paragraphs[:2]]
        for other in copies[row.account.id]:
            about = (
                f"We have sent this notice to {row.account.contact.name.rstrip('.')}. "
                "You are named to get a copy. It is not a bill, and you owe nothing because of it. The notice says:"
            )
            copy = row.account._replace(contact=other, away=None)
            draw_letter(pen, copy, "Copy of a cut-off notice", day, [about, *quoted], letterhead, logo)
    return Printout(f"Cut-off notices {day.isoformat()}", pen.finish(), kind="notices")


def field_orders(desk: Desk, ids: Collection[int]) -> Printout:
    day = desk.today
    with desk.transaction("billing clerk") as books:
        if (next_open := business_day_from(day, holidays_of(settings.load(books, Policy)))) != day:
            raise Refusal(
                "No disconnect is ordered on a weekend or holiday, when nobody is here to take a payment. "
                f"Today is one. Issue the orders on {spoken(next_open)}."
            )
        listed, name = _due_today(desk, books, ids), cooperative_name(books)
        due = [row for row in listed if row.may_be_ordered_on(day)]
        waiting = [f"{row.account.number}: {row.why_it_waits}" for row in listed if row not in due]
        if not due:
            raise Refusal("\n".join(["No field order may go out yet.", *waiting[:10]]))
        wanted = {
            row.account.id: (day, f"{dollars(row.arrears.cents)} is past its cut-off date.")
            for row in due
            if not row.is_ordered
        }
        service_orders.place(books, "cut off", wanted)
        serving = meters.serving(books, [row.account.id for row in due])
    titles = (("Route", 4), ("Account", 6), ("Name and service address", 20), ("Meter", 7))
    headings = [
        *(Heading(*pair) for pair in titles),
        Heading("To pay", 7, True),
        Heading("Read", 7),
        Heading("Time, initials", 8),
    ]
    rows = [
        (
            a.location.route,
            a.number,
            f"{a.contact.name}\n{a.location.service_address}",
            meter_number(serving[a.id]) or "Unmetered",
            dollars(arrears.cents),
            "__________",
            "____________",
        )
        for a, arrears, *_ in due
    ]
    total = ("Total", "", counted(len(rows), "order"), "", dollars(sum(row.arrears.cents for row in due)), "", "")
    closing = [
        "Check the meter number, and call the office before each disconnect: "
        "a payment or a protection cancels an order.",
        *(f"Not ordered, {why}" for why in waiting),
    ]
    pdf = report_pdf(
        name,
        "Field orders",
        f"Good on {spoken(day)} only",
        [Listing("Disconnect, in route order", headings, rows, total)],
        closing,
    )
    return Printout(f"Field orders {day.isoformat()}", pdf)


def _set_service(desk: Desk, books: Books, account: Account, cells: Cells, *, on: bool) -> None:
    day = cells.need("date", parse_date)
    desk.must_have_come(day, "date")
    if account.is_prepaid or account.service == ("on" if on else "off"):
        raise Refusal(
            f"Account {account.number} is "
            f"{'prepaid: see its orders under Prepaid' if account.is_prepaid else 'already ' + account.service}."
        )
    orders.set_status(books, orders.still_open(books, [account.id]), "confirmed")
    orders.set_service(books, [account.id], "on" if on else "off", day)
    trail.record(
        books,
        trail.of_account(account),
        {"service": account.service},
        {"service": "on" if on else "off"},
        f"On {spoken(day)}.",
    )
    if fee := cells.optional("fee", cents()):
        posting.post(books, [fee_entry(account.id, day, RECONNECTION_FEE if on else DISCONNECTION_FEE, fee)])


def disconnect(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """Record that the service was cut off. The account must be due for it on that date, and today."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        if account.service != "off" and not account.is_prepaid:
            for day in (cells.need("date", parse_date), desk.today):
                row = next(iter(overdue(books, day, [account_id])), None)
                if row and row.may_be_ordered_on(day):
                    continue
                why = f"It is not past its cut-off date on {spoken(day)}, or it has paid."
                if row:
                    why = row.protected or row.why_it_waits
                raise Refusal(
                    f"Account {account.number} must not be cut off. {why} If the crew already has, send them back."
                )
        _set_service(desk, books, account, cells, on=False)


def reconnect(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    with desk.transaction("billing clerk") as books:
        _set_service(desk, books, accounts.one(books, account_id), Cells(form), on=True)
