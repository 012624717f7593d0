"""Receipts: one for each sum of money taken, numbered with no gaps."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import NamedTuple

from sqlalchemy import ColumnElement, select

from clerkapp.rules.calendar import DAY
from clerkapp.store import accounts
from clerkapp.store.books import Books
from clerkapp.store.schema import account, entry, member, receipt


class Receipt(NamedTuple):
    date: date
    method: str
    reference: str
    amount_cents: int
    import_id: int | None = None
    once: str | None = None


class Taken(NamedTuple):
    """One account's share of a receipt."""

    number: int
    account_id: int
    account: str
    name: str
    date: date
    method: str
    reference: str
    amount_cents: int
    entered_by: str


def add(books: Books, receipts: Sequence[Receipt]) -> range:
    return books.add(receipt, receipts)


def number_for(books: Books, once: str) -> int | None:
    number: int | None = books.value(select(receipt.c.number).where(receipt.c.once == once))
    return number


def imported_between(books: Books, first: date, last: date) -> Counter[tuple[int, date, int, str]]:
    """How many times files have brought each account, date, amount and reference."""
    query = (
        select(entry.c.account_id, receipt.c.date, receipt.c.amount_cents, receipt.c.reference)
        .join(receipt)
        .where(receipt.c.import_id.is_not(None), receipt.c.date.between(first, last), entry.c.kind == "payment")
    )
    return Counter(tuple(row) for row in books.rows(query))


def _taken(books: Books, *which: ColumnElement[bool]) -> list[Taken]:
    c = receipt.c
    query = (
        select(c.number, account.c.id, account.c.number, accounts.NAME, c.date, c.method, c.reference)
        .add_columns(-entry.c.amount_cents, c.entered_by)
        .select_from(receipt.join(entry).join(account).join(member))
        .where(entry.c.kind == "payment", *which)
        .order_by(c.number.desc(), entry.c.id)
    )
    return [Taken(*row) for row in books.rows(query)]


def entered_on(books: Books, day: date) -> list[Taken]:
    """Newest first."""
    midnight = datetime.combine(day, time())
    return _taken(books, receipt.c.entered_at >= midnight, receipt.c.entered_at < midnight + DAY)


def numbered(books: Books, number: int) -> list[Taken]:
    return _taken(books, receipt.c.number == number)
