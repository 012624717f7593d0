"""Orders for the meter system. They go out as a file or on paper, and confirmations come back."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clerkapp.formats.cells import Cells, one_of, parse_date
from clerkapp.formats.exports import Sheet, write
from clerkapp.formats.tables import Row
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.import_report import ImportReport
from clerkapp.office.numbers import Numbers
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.office.settings import holidays_of
from clerkapp.printing.report import Heading, Listing, report_pdf
from clerkapp.rules.account import Account
from clerkapp.rules.calendar import DAY, business_day_from, is_business_day, slashed, spoken
from clerkapp.rules.policy import Policy
from clerkapp.rules.protections import why_protected
from clerkapp.rules.refusal import Refusal
from clerkapp.store import accounts, ledger, meters, orders, settings
from clerkapp.store.books import Books, Ids
from clerkapp.store.orders import OPEN, Action
from clerkapp.store.orders import Order as Order

COLUMNS = ("account", "meter", "date", "action")


class Ordered(NamedTuple):
    account: Account
    order: Order


def place(books: Books, action: Action, wanted: Mapping[int, tuple[date, str]]) -> None:
    """Order this for each account, with its date and reason. Any open order of theirs is overtaken."""
    if not wanted:
        return
    serving = meters.serving(books, wanted.keys())
    orders.set_status(books, orders.still_open(books, wanted.keys()), "canceled")
    orders.add(
        books, [Order(key, serving[key][-1].meter.number, day, action, why) for key, (day, why) in wanted.items()]
    )
    if action != "cut off":
        for day in {day for day, _ in wanted.values()}:
            orders.set_service(
                books, [key for key in wanted if wanted[key][0] == day], "armed" if action == "arm" else "off", day
            )


def back_on(books: Books, ids: Collection[int], day: date) -> None:
    if ids:
        orders.set_status(books, orders.still_open(books, ids), "confirmed")
        orders.set_service(books, ids, "on", day)


def with_accounts(books: Books, found: Sequence[Order]) -> list[Ordered]:
    by_id = {account.id: account for account in accounts.load(books, {order.account_id for order in found})}
    return [Ordered(by_id[order.account_id], order) for order in found]


def for_meter_system(books: Books) -> list[Ordered]:
    return with_accounts(books, [order for order in orders.every(books) if order.action != "cut off"])


def list_orders(desk: Desk) -> list[Ordered]:
    """Open ones first, then the newest."""
    with desk.reading() as books:
        return sorted(for_meter_system(books), key=lambda row: (row.order.status not in OPEN, -row.order.id))


def withdraw_disconnects(books: Books, ids: Collection[int]) -> None:
    """Take back those that have not gone out. The service never went off, and the next run decides afresh."""
    unsent = [order for order in orders.still_open(books, ids) if (order.action, order.status) == ("disconnect", "new")]
    orders.set_status(books, unsent, "canceled")
    for day in {order.date for order in unsent}:
        orders.set_service(books, [order.account_id for order in unsent if order.date == day], "on", day)


def meter_changed(books: Books, account: Account) -> None:
    """An order names a meter, so it must not follow that meter to another house. A new meter goes in live."""
    orders.set_status(books, orders.still_open(books, [account.id]), "canceled")
    if account.service != "on" and account.is_prepaid:
        orders.set_service(books, [account.id], "on", account.service_since)


def arm_the_protected(books: Books, day: date, ids: Ids = None) -> list[Account]:
    """A prepaid account's own protection restores its service. An office-wide one calls back what is not yet done."""
    in_force = [protection for protection in orders.protections(books) if protection.covers(day)]
    if not in_force:
        return []
    wanted = {protection.account_id for protection in in_force}
    if None in wanted:
        wanted |= {order.account_id for order in orders.still_open(books) if order.action == "disconnect"}
    off = [
        a
        for a in accounts.load(books, orders.not_on(books, ids))
        if a.id in wanted and a.service == "off" and a.is_prepaid
    ]
    place(books, "arm", {a.id: (max(day, a.service_since), why_protected(in_force, a.id, day) or "") for a in off})
    return off


def _fit_to_go(books: Books, statuses: Collection[str]) -> list[Ordered]:
    """A disconnect is looked at again as it goes out: the day, any protection, the credit, and the age of its read."""
    day, protections, holidays = books.now.date(), orders.protections(books), holidays_of(settings.load(books, Policy))
    waiting = [order for order in orders.still_open(books) if order.action == "disconnect"]
    balances = ledger.balances(books, [order.account_id for order in waiting])
    in_credit = {order.account_id for order in waiting if balances[order.account_id] < 0}
    stale = {order.account_id for order in waiting if day > business_day_from(order.date + DAY, holidays)}
    withdraw_disconnects(books, in_credit | stale)
    may_disconnect = is_business_day(day, holidays)
    found = [
        order
        for order in orders.still_open(books)
        if order.status in statuses
        and (
            order.action == "arm"
            or (
                order.action == "disconnect"
                and may_disconnect
                and order.account_id not in in_credit
                and not why_protected(protections, order.account_id, day)
            )
        )
    ]
    return with_accounts(books, found)


def send_orders(desk: Desk, path: Path) -> int:
    """Save the new orders as CSV. The file of an earlier sending is never written over."""
    with desk.transaction("billing clerk") as books:
        new = _fit_to_go(books, ("new",))
        if new and path.exists():
            raise Refusal(
                f"{path} is already there, and may hold orders that have not been picked up. Choose another name."
            )
        if new:
            orders.set_status(books, [row.order for row in new], "sent")
            rows = [(account.number, order.meter, order.date, order.action) for account, order in new]
            save_file(path, write(Sheet("orders", COLUMNS, rows), "csv", for_excel=False))
        return len(new)


def print_orders(desk: Desk) -> Printout:
    """The orders that have not been confirmed, in route order."""
    with desk.transaction("billing clerk") as books:
        found = sorted(
            _fit_to_go(books, OPEN),
            key=lambda row: row.account.location.route_order,
        )
        orders.set_status(books, [row.order for row in found], "sent")
        name = cooperative_name(books)
    if not found:
        raise Refusal("No order is open, or none may be carried out today.")
    headings = [
        Heading(*pair)
        for pair in (("Meter", 7), ("Account", 6), ("Name", 14), ("Service address", 17), ("Ordered", 7), ("Done", 6))
    ]
    listings = [
        Listing(title, headings, rows)
        for action, title in (("arm", "Arm"), ("disconnect", "Disconnect"))
        if (
            rows := [
                (o.meter, a.number, a.contact.name, a.location.service_address, slashed(o.date), "________")
                for a, o in found
                if o.action == action
            ]
        )
    ]
    closing = [
        "Do not disconnect on a weekend or holiday. "
        "A payment or a protection may have overtaken an order since this was printed."
    ]
    return Printout(
        f"Prepaid orders {desk.today.isoformat()}",
        report_pdf(name, "Prepaid orders", f"Open on {spoken(desk.today)}", listings, closing),
    )


def confirm(desk: Desk, order: Order) -> None:
    """A disconnect was carried out; or, for an order to arm, the service is back on."""
    with desk.transaction("billing clerk") as books:
        if order.id not in [one.id for one in orders.still_open(books, [order.account_id])]:
            raise Refusal("That order is no longer open.")
        orders.set_status(books, [order], "confirmed")
        if order.action == "arm":
            back_on(books, [order.account_id], max(order.date, desk.today))


def take_confirmations(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    """`disconnect` confirms that order. `arm` says that the meter has its order; `on`, that service is back."""
    known, action = (
        Numbers("meter", meter_ids := meters.ids_by_number(books)),
        one_of(("disconnect", "arm", "on"), {"off": "disconnect", "armed": "arm"}),
    )
    by_meter: dict[int | None, list[Order]] = {}
    for order in orders.every(books):
        by_meter.setdefault(meter_ids.get(order.meter), []).append(order)

    def parse(cells: Cells) -> tuple[Order, str, date]:
        meter_id, day, said = (
            cells.need("meter", known.find),
            cells.need("date", parse_date),
            cells.need("action", action),
        )
        wanted = "disconnect" if said == "disconnect" else "arm"
        order = next((o for o in reversed(by_meter.get(meter_id, ())) if o.action == wanted and o.date <= day), None)
        if order is None:
            raise Refusal(f"meter {cells.text('meter')} had no order to {wanted} by {spoken(day)}", "action")
        return order, said, day

    done: set[tuple[int, str]] = set()
    for row, (order, said, day) in report.parse(rows, parse):
        if order.status not in OPEN or (order.id, said) in done or (said, order.status) == ("arm", "sent"):
            report.skip(row.line, "this is already known, or a later order has overtaken it")
            continue
        if said == "on":
            back_on(books, [order.account_id], day)
        elif (order.id, "on") not in done:
            orders.set_status(books, [order], "sent" if said == "arm" else "confirmed")
        done.add((order.id, said))
    report.taken = len(done)
