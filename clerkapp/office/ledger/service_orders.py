"""Placing orders for the meter system, and taking its confirmations."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.formats.cells import Cells, one_of, parse_date
from clerkapp.formats.tables import Row
from clerkapp.office.desk import Desk
from clerkapp.office.import_report import ImportReport
from clerkapp.office.numbers import Numbers
from clerkapp.rules.calendar import spoken
from clerkapp.rules.collections.protections import why_protected
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.usage import meter_number
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import ledger, orders, service_before
from clerkapp.store.ledger.orders import OPEN, Action
from clerkapp.store.ledger.orders import Order as Order
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters

_FOR_CREDIT = "The credit is"


class Ordered(NamedTuple):
    account: Account
    order: Order


def place(books: Books, action: Action, wanted: Mapping[int, tuple[date, str]]) -> None:
    """Order this for each account, with its date and reason. Any open order of theirs is overtaken."""
    if not wanted:
        return
    serving = meters.serving(books, wanted.keys())
    orders.set_status(books, orders.still_open(books, wanted.keys()), "canceled")
    orders.add(books, [Order(key, meter_number(serving[key]), day, action, why) for key, (day, why) in wanted.items()])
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
    if account.service == "armed" or (account.service == "off" and account.is_prepaid):
        orders.set_service(books, [account.id], "on", account.service_since)


def meter_changed_back(books: Books, account: Account) -> None:
    """The old meter is as it was left. A crew that was called off is not sent again."""
    before = service_before.latest(books, account.id, "exchange")
    if before and (account.is_prepaid or before.service == "armed"):
        service_before.restore(books, before)
    else:
        meter_changed(books, account)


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


def arm_those_in_credit(books: Books, off: Sequence[Account], day: date, through: date) -> list[Account]:
    """Order each of these prepaid meters armed whose credit, counting entries up to `through`, is enough."""
    enough = settings.load(books, Policy).arm_credit_cents
    balances = ledger.balances(books, [account.id for account in off], through)
    armed = [account for account in off if -balances[account.id] >= enough]
    service_before.remember(books, [account.id for account in armed], "credit")
    place(
        books, "arm", {a.id: (max(day, a.service_since), f"{_FOR_CREDIT} {dollars(-balances[a.id])}.") for a in armed}
    )
    return armed


def withdraw_arming(books: Books, account: Account, change_cents: int) -> bool:
    """Take back an order to arm that has not gone out, if this change took away the credit that it was for."""
    today, enough = books.now.date(), settings.load(books, Policy).arm_credit_cents
    credit = -ledger.balances(books, [account.id], today)[account.id]
    if not credit < enough <= credit + change_cents or why_protected(orders.protections(books), account.id, today):
        return False
    unsent = [order for order in orders.still_open(books, [account.id]) if order.status == "new"]
    before = service_before.latest(books, account.id, "credit")
    if not (before and unsent and unsent[0].reason.startswith(_FOR_CREDIT)):
        return False
    service_before.restore(books, before)
    return True


def confirm(desk: Desk, order: Order) -> None:
    """A disconnect was carried out; or, for an order to arm, the service is back on."""
    with desk.transaction("billing clerk") as books:
        awaited = (*orders.still_open(books, [order.account_id]), *orders.awaiting_the_button(books))
        if order.id not in [one.id for one in awaited]:
            raise Refusal("That order is no longer open.")
        orders.set_status(books, [order], "confirmed")
        if order.action == "arm":
            back_on(books, [order.account_id], max(order.date, desk.today))


def take_confirmations(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    """`disconnect` confirms that order. `arm` says that the meter has its order; `on`, that service is back."""
    known = Numbers("meter", meter_ids := meters.ids_by_number(books))
    action = one_of(("disconnect", "arm", "on"), {"off": "disconnect", "armed": "arm"})
    by_meter: dict[int | None, list[Order]] = {}
    for order in orders.every(books):
        by_meter.setdefault(meter_ids.get(order.meter), []).append(order)

    def parse(cells: Cells) -> tuple[Order, str, date]:
        meter_id = cells.need("meter", known.find)
        day = cells.need("date", parse_date)
        said = cells.need("action", action)
        wanted = "disconnect" if said == "disconnect" else "arm"
        order = next((o for o in reversed(by_meter.get(meter_id, ())) if o.action == wanted and o.date <= day), None)
        if order is None:
            raise Refusal(f"meter {cells.text('meter')} had no order to {wanted} by {spoken(day)}", "action")
        return order, said, day

    done: set[tuple[int, str]] = set()
    remembered: set[int] = set()
    for row, (order, said, day) in report.parse(rows, parse):
        if order.status not in OPEN or (order.id, said) in done or (said, order.status) == ("arm", "sent"):
            report.skip(row.line, "this is already known, or a later order has overtaken it")
            continue
        if order.id not in remembered:
            remembered.add(order.id)
            service_before.remember(books, [order.account_id], "confirmation")
        if said == "on":
            back_on(books, [order.account_id], day)
        elif (order.id, "on") not in done:
            orders.set_status(books, [order], "sent" if said == "arm" else "confirmed")
        done.add((order.id, said))
    report.taken = len(done)


def undo_confirmations(books: Books, remembered: range) -> list[int]:
    """Open those orders again. Returns the accounts that are left as they are, because they have moved on since."""
    befores = service_before.among(books, remembered)
    ids = [before.account_id for before in befores]
    latest = {order.account_id: order for order in orders.every(books, ids)}
    closed, left = {account.id for account in accounts.load(books, ids) if account.end_date}, []
    for before in befores:
        order = latest[before.account_id]
        if order.id == before.order_id and order.status != "canceled" and before.account_id not in closed:
            service_before.restore(books, before)
        else:
            left.append(before.account_id)
    return left
