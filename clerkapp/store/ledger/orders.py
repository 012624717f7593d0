"""Orders to disconnect or arm a meter, protections from disconnection, and the notices that have been given."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, func, select, update

from clerkapp.rules.collections.protections import Protection
from clerkapp.rules.members.account import Service
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.schema.collections import notice, protection, service_order
from clerkapp.store.schema.members import account

# "cut off" is a field order for a crew. The others are for the meter system.
Action = Literal["disconnect", "arm", "cut off"]
# One that is "sending" may have reached the meter system, so it can no longer be taken back.
Status = Literal["new", "sending", "sent", "confirmed", "canceled"]
NoticeKind = Literal["low credit", "cut-off"]
OPEN: tuple[Status, ...] = ("new", "sending", "sent")


class Order(NamedTuple):
    account_id: int
    meter: str
    date: date
    action: Action
    reason: str
    status: Status = "new"
    id: int = 0


_ORDERS = select(*(service_order.c[name] for name in Order._fields)).order_by(service_order.c.id)
_IS_OPEN = service_order.c.status.in_(OPEN)
_PROTECTIONS = select(*(protection.c[name] for name in Protection._fields)).order_by(protection.c.id)


def add(books: Books, orders: Sequence[Order]) -> None:
    books.add(service_order, [order[:-1] for order in orders])


def _load(books: Books, *which: ColumnElement[bool]) -> list[Order]:
    return [Order(*row) for row in books.rows(narrowed(_ORDERS, *which))]


def every(books: Books, ids: Ids = None) -> list[Order]:
    """Oldest first."""
    return _load(books, books.among(service_order.c.account_id, ids))


def still_open(books: Books, ids: Ids = None) -> list[Order]:
    return _load(books, books.among(service_order.c.account_id, ids), _IS_OPEN)


def one(books: Books, order_id: int) -> Order:
    return Order(*books.rows(_ORDERS.where(service_order.c.id == order_id))[0])


def awaiting_the_button(books: Books) -> list[Order]:
    """The latest order of each armed account, where the meter has confirmed it."""
    armed = select(account.c.id).where(account.c.service == "armed", account.c.end_date.is_(None))
    latest = {order.account_id: order for order in _load_where(books, service_order.c.account_id.in_(armed))}
    return [order for order in latest.values() if (order.action, order.status) == ("arm", "confirmed")]


def _load_where(books: Books, which: ColumnElement[bool]) -> list[Order]:
    return [Order(*row) for row in books.rows(_ORDERS.where(which))]


def set_status(books: Books, orders: Collection[Order], status: Status) -> None:
    if orders:
        books.run(
            update(service_order)
            .where(books.among(service_order.c.id, [order.id for order in orders]))
            .values(status=status)
        )


def set_reason(books: Books, order: Order, reason: str) -> None:
    books.run(update(service_order).where(service_order.c.id == order.id).values(reason=reason))


def set_service(books: Books, ids: Collection[int], service: Service, day: date) -> None:
    if ids:
        books.run(update(account).where(books.among(account.c.id, ids)).values(service=service, service_since=day))


def unsent_disconnects(books: Books, ids: Ids) -> set[int]:
    """The books count these accounts as off, but their lights are on until the order goes out."""
    return {own.account_id for own in still_open(books, ids) if (own.action, own.status) == ("disconnect", "new")}


def not_on(books: Books, ids: Ids = None) -> set[int]:
    return {
        key
        for (key,) in books.rows(select(account.c.id).where(books.among(account.c.id, ids), account.c.service != "on"))
    }


def protections(books: Books) -> list[Protection]:
    return [Protection(*row) for row in books.rows(_PROTECTIONS)]


def add_protection(books: Books, new: Protection) -> None:
    books.add(protection, [new[:-1]])


def end_protection(books: Books, protection_id: int, last_day: date) -> None:
    books.run(update(protection).where(protection.c.id == protection_id).values(last_day=last_day))


def add_notices(books: Books, asked: Mapping[int, int | None], kind: NoticeKind, day: date) -> None:
    """`asked` is the amount that each account's notice names, if it names one."""
    books.add(notice, [(account_id, kind, day, cents) for account_id, cents in asked.items()])


def cutoff_notices(books: Books, ids: Ids) -> dict[int, list[tuple[date, int]]]:
    """Oldest first, each with the amount that it named. One whose amount is not on record reads as zero."""
    query = select(notice.c.account_id, notice.c.date, notice.c.amount_cents).where(
        books.among(notice.c.account_id, ids), notice.c.kind == "cut-off"
    )
    found = defaultdict(list)
    for account_id, day, cents in books.rows(query.order_by(notice.c.id)):
        found[account_id].append((day, cents or 0))
    return found


def last_notices(books: Books, kind: NoticeKind) -> dict[int, date]:
    return dict(
        books.rows(
            select(notice.c.account_id, func.max(notice.c.date))
            .where(notice.c.kind == kind)
            .group_by(notice.c.account_id)
        )
    )


def rename_meter(books: Books, old: str, new: str) -> None:
    books.run(update(service_order).where(service_order.c.meter == old).values(meter=new))
