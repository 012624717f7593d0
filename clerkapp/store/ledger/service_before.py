"""How an account's service and its open order stood before a step that may be undone."""

from collections.abc import Collection
from datetime import date
from typing import Literal, NamedTuple

from sqlalchemy import select

from clerkapp.rules.members.account import Service
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.ledger.orders import Status
from clerkapp.store.schema.collections import service_before
from clerkapp.store.schema.members import account

Cause = Literal["credit", "confirmation", "move-out", "exchange"]


class Before(NamedTuple):
    account_id: int
    cause: Cause
    service: Service
    service_since: date
    order_id: int | None
    status: Status | None


_ROWS = select(*(service_before.c[name] for name in Before._fields))


def remember(books: Books, ids: Collection[int], cause: Cause) -> None:
    if not ids:
        return
    still_open = {order.account_id: (order.id, order.status) for order in orders.still_open(books, ids)}
    now = select(account.c.id, account.c.service, account.c.service_since).where(books.among(account.c.id, ids))
    rows = [(key, cause, service, since, *still_open.get(key, (None, None))) for key, service, since in books.rows(now)]
    books.add(service_before, rows)


def latest(books: Books, account_id: int, cause: Cause) -> Before | None:
    own = _ROWS.where(service_before.c.account_id == account_id, service_before.c.cause == cause)
    rows = books.rows(own.order_by(service_before.c.id.desc()).limit(1))
    return Before._make(rows[0]) if rows else None


def among(books: Books, keys: range) -> list[Before]:
    return [Before._make(row) for row in books.rows(_ROWS.where(books.within(service_before.c.id, keys)))]


def restore(books: Books, before: Before) -> None:
    key = before.account_id
    orders.set_status(books, orders.still_open(books, [key]), "canceled")
    if before.status:
        own = [order for order in orders.every(books, [key]) if order.id == before.order_id]
        orders.set_status(books, own, before.status)
    orders.set_service(books, [key], before.service, before.service_since)
