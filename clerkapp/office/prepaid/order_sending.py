"""Orders go out to the meter system as a file or on paper. A disconnect is decided again as it goes."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from clerkapp.formats.exports import Sheet, write
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.ledger.service_orders import Ordered, with_accounts, withdraw_disconnects
from clerkapp.office.prepaid.prepaid_run import charge_and_follow
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.office.settings import holidays_of
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import DAY, business_day_from, is_business_day, slashed, spoken
from clerkapp.rules.collections.protections import why_protected
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import ledger, orders
from clerkapp.store.ledger.orders import OPEN
from clerkapp.store.ledger.orders import Order as Order
from clerkapp.store.meter_system import progress
from clerkapp.store.prepaid import prepaid

COLUMNS = ("account", "meter", "date", "action")


def _overtaken(desk: Desk, books: Books, waiting: Sequence[Order]) -> dict[int, str]:
    """By account, why a disconnect is no longer called for, with every correction priced in."""
    if not waiting:
        return {}
    ids = [order.account_id for order in waiting]
    charges = charge_and_follow(desk, books, ids, prepaid.last_run(books) or desk.today)
    reads = {account.id: metered.true_reads for account, metered in charges.metered}
    balances, reasons = ledger.balances(books, ids), {}
    for order in waiting:
        if balances[order.account_id] < 0:
            reasons[order.account_id] = f"it now has {dollars(-balances[order.account_id])} of credit"
        elif order.date not in reads.get(order.account_id, ()):
            reasons[order.account_id] = f"its read of {spoken(order.date)} no longer stands"
    return reasons


def _cancel(books: Books, waiting: Sequence[Order], reasons: Mapping[int, str]) -> list[str]:
    """Those that have not gone out. Each keeps its reason, and the clerk is told."""
    unsent = with_accounts(books, [order for order in waiting if order.status == "new" and order.account_id in reasons])
    withdraw_disconnects(books, reasons.keys())
    for account, order in unsent:
        orders.set_reason(books, order, f"Canceled, because {reasons[account.id]}. {order.reason}")
    return [
        f"The disconnect of {account.number}, {account.contact.name}, is canceled, because {reasons[account.id]}. "
        "The power stays on, and the next run decides afresh."
        for account, _ in unsent
    ]


def fit_to_go(desk: Desk, books: Books, statuses: Collection[str], ids: Ids = None) -> tuple[list[Ordered], list[str]]:
    """With a sentence for each order that was canceled instead."""
    day = desk.today
    protections = orders.protections(books)
    holidays = holidays_of(settings.load(books, Policy))
    waiting = [order for order in orders.still_open(books, ids) if order.action == "disconnect"]
    overtaken = _overtaken(desk, books, waiting)
    stale = {
        order.account_id: f"it was ordered on {spoken(order.date)}, more than a business day ago"
        for order in waiting
        if day > business_day_from(order.date + DAY, holidays)
    }
    canceled = _cancel(books, waiting, stale | overtaken)

    def may_go(order: Order) -> bool:
        if order.action != "disconnect":
            return order.action == "arm"
        is_protected = why_protected(protections, order.account_id, day)
        return order.account_id not in overtaken and is_business_day(day, holidays) and not is_protected

    return with_accounts(
        books, [o for o in orders.still_open(books, ids) if o.status in statuses and may_go(o)]
    ), canceled


def _not_held(books: Books, found: Sequence[Ordered]) -> list[Ordered]:
    held = progress.held(books)
    return [row for row in found if row.order.id not in held]


def send_orders(desk: Desk, path: Path, tell: Callable[[str], object] = lambda _: None) -> int:
    """Save the new orders as CSV, and `tell` of each that was canceled. An earlier file is never written over."""
    with desk.transaction("billing clerk") as books:
        new, canceled = fit_to_go(desk, books, ("new",))
        if len(free := _not_held(books, new)) < len(new):
            canceled.append(f"Left out, as held for a supervisor: {counted(len(new) - len(free), 'disconnect')}.")
        new = free
        if new and path.exists():
            raise Refusal(
                f"{path} is already there, and may hold orders that have not been picked up. Choose another name."
            )
        if new:
            orders.set_status(books, [row.order for row in new], "sent")
            rows = [(account.number, order.meter, order.date, order.action) for account, order in new]
            save_file(path, write(Sheet("orders", COLUMNS, rows), "csv", for_excel=False))
    for sentence in canceled:
        tell(sentence)
    return len(new)


def print_orders(desk: Desk) -> Printout:
    """The orders that have not been confirmed, in route order."""
    with desk.transaction("billing clerk") as books:
        found, canceled = fit_to_go(desk, books, OPEN)
        found = sorted(_not_held(books, found), key=lambda row: row.account.location.route_order)
        if not settings.load(books, MeterLink).url:  # with a link, paper is only a copy
            orders.set_status(books, [row.order for row in found], "sent")
        name = cooperative_name(books)
    if not found:
        raise Refusal(" ".join([*canceled, "No order is open, or none may be carried out today."]))
    headings = [
        Heading(*pair)
        for pair in (("Meter", 7), ("Account", 6), ("Name", 14), ("Service address", 17), ("Ordered", 7), ("Done", 6))
    ]
    listings = [
        Listing(title, headings, rows)
        for action, title in (("arm", "Restore power (arm the meter)"), ("disconnect", "Disconnect"))
        if (
            rows := [
                (o.meter, a.number, a.contact.name, a.location.service_address, slashed(o.date), "________")
                for a, o in found
                if o.action == action
            ]
        )
    ]
    closing = [
        *canceled,
        "Do not disconnect on a weekend or holiday. "
        "A payment or a protection may have overtaken an order since this was printed.",
    ]
    return Printout(
        f"Prepaid orders {desk.today.isoformat()}",
        report_pdf(name, "Prepaid orders", f"Open on {spoken(desk.today)}", listings, closing),
    )
