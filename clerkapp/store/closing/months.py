"""Accounting months: which are closed, the names that they were closed with, and what the office noted for each."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import msgspec
from sqlalchemy import delete, func, select

from clerkapp.rules.calendar import add_months
from clerkapp.rules.ledger.chart import USUAL_CHART, LedgerAccount
from clerkapp.rules.policy import Letterhead
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.schema.closing import closing, explanation, ledger_account, purchase
from clerkapp.store.schema.ledger import entry, posting
from clerkapp.store.schema.members import account, member
from clerkapp.store.schema.prepaid import stint


class Named(NamedTuple):
    number: str
    name: str
    member: str
    member_name: str


@dataclass(frozen=True, slots=True)
class Labels:
    """All that a report shows which could later be edited."""

    cooperative: str
    accounts: dict[int, Named]
    chart: dict[str, LedgerAccount]
    stints: list[tuple[int, date, date | None]]


class Closing(NamedTuple):
    month: date
    entries: int
    totals: dict[str, int]
    entered_by: str
    entered_at: datetime


def chart(books: Books) -> dict[str, LedgerAccount]:
    return USUAL_CHART | {row.book: LedgerAccount(row.number, row.name) for row in books.rows(select(ledger_account))}


def renumber(books: Books, book: str, new: LedgerAccount) -> None:
    books.run(delete(ledger_account).where(ledger_account.c.book == book))
    books.insert(ledger_account, [(book, *new)])


def _labels_now(books: Books) -> Labels:
    named = select(account.c.id, account.c.number, accounts.NAME, member.c.number, member.c.name).join(member)
    stints = books.rows(select(stint.c.account_id, stint.c.start_date, stint.c.end_date))
    found = {row[0]: Named._make(row[1:]) for row in books.rows(named)}
    return Labels(settings.load(books, Letterhead).name, found, chart(books), [tuple(row) for row in stints])


def labels(books: Books, month: date) -> Labels:
    kept = books.value(select(closing.c.labels).where(closing.c.month >= month).order_by(closing.c.month).limit(1))
    return _labels_now(books) if kept is None else msgspec.json.decode(zlib.decompress(kept), type=Labels)


def state_through(books: Books, month: date) -> tuple[int, dict[str, int]]:
    """How many entries are booked up to this month, and each book's balance."""
    query = (
        select(posting.c.book, func.sum(posting.c.cents))
        .join(entry)
        .where(entry.c.month <= month)
        .group_by(posting.c.book)
    )
    return books.value(select(func.count()).where(entry.c.month <= month)), {
        book: int(cents) for book, cents in books.rows(query)
    }


def close(books: Books, month: date) -> None:
    count, totals = state_through(books, month)
    kept = zlib.compress(msgspec.json.encode(_labels_now(books)))
    books.insert(closing, [(month, count, msgspec.json.encode(totals, order="sorted").decode(), kept)])


def closings(books: Books) -> list[Closing]:
    """Oldest first."""
    c = closing.c
    rows = books.rows(select(c.month, c.entries, c.totals, c.entered_by, c.entered_at).order_by(c.month))
    return [Closing(row[0], row[1], msgspec.json.decode(row[2]), *row[3:]) for row in rows]


def booked_span(books: Books) -> tuple[date | None, date | None]:
    return books.value(select(func.min(entry.c.month))), books.value(select(func.max(entry.c.month)))


def purchases(books: Books) -> dict[date, int]:
    return dict(books.rows(select(purchase.c.month, purchase.c.kwh).order_by(purchase.c.id)))


def add_purchase(books: Books, month: date, kwh: int) -> None:
    books.add(purchase, [(month, kwh)])


def explanations(books: Books, month: date) -> dict[int, str]:
    c = explanation.c
    return dict(books.rows(select(c.account_id, c.reason).where(c.month == month).order_by(c.id)))


def explain(books: Books, month: date, ids: Collection[int], reason: str) -> None:
    books.add(explanation, [(month, key, reason) for key in ids])


def with_a_bill_in(books: Books, month: date) -> set[int]:
    which = (entry.c.month >= month, entry.c.kind == "bill", entry.c.date >= month, entry.c.date < add_months(month, 1))
    return {key for (key,) in books.rows(select(entry.c.account_id).where(*which))}
