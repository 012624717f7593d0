"""How far each order has got, and what each meter last said."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from sqlalchemy import delete, select

from clerkapp.rules.meter_system.link import State
from clerkapp.rules.meter_system.progress import OrderProgress
from clerkapp.store.books import Books
from clerkapp.store.schema.collections import service_order
from clerkapp.store.schema.meter_system import meter_state, order_progress


def of_orders(books: Books, order_ids: Collection[int]) -> dict[int, OrderProgress]:
    rows = books.rows(select(order_progress).where(books.among(order_progress.c.order_id, order_ids)))
    return {key: OrderProgress(key) for key in order_ids} | {row.order_id: OrderProgress(*row) for row in rows}


def of_order(books: Books, order_id: int) -> OrderProgress:
    return of_orders(books, [order_id])[order_id]


def change(books: Books, order_ids: Collection[int], **changes: Any) -> None:
    changed = [one._replace(**changes) for one in of_orders(books, order_ids).values()]
    books.run(delete(order_progress).where(books.among(order_progress.c.order_id, order_ids)))
    books.insert(order_progress, changed)


def of_disconnects(books: Books, meter: str) -> list[OrderProgress]:
    which = (service_order.c.meter == meter, service_order.c.action == "disconnect")
    return [OrderProgress(*row) for row in books.rows(select(order_progress).join(service_order).where(*which))]


def overtaken_since(books: Books, since: datetime) -> list[int]:
    """Disconnects that went out and were then canceled, and that the meter has not been seen to carry out."""
    c = order_progress.c
    which = (service_order.c.action == "disconnect", service_order.c.status == "canceled", c.confirmed_at.is_(None))
    return [key for (key,) in books.rows(select(c.order_id).join(service_order).where(*which, c.tried_at >= since))]


def held(books: Books) -> set[int]:
    return {key for (key,) in books.rows(select(order_progress.c.order_id).where(order_progress.c.hold == "held"))}


def placed_at(books: Books, order_ids: Collection[int]) -> dict[int, datetime]:
    c = service_order.c
    return dict(books.rows(select(c.id, c.entered_at).where(books.among(c.id, order_ids))))


def last_state(books: Books, meter: str) -> tuple[State, datetime] | None:
    rows = books.rows(select(meter_state).where(meter_state.c.meter == meter))
    return (rows[0].state, rows[0].asked_at) if rows else None


def set_state(books: Books, meter: str, state: State) -> None:
    books.run(delete(meter_state).where(meter_state.c.meter == meter))
    books.insert(meter_state, [(meter, state, books.now)])
