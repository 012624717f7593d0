"""The banks of kWh: a ledger, append-only like the money."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from sqlalchemy import select

from clerkapp.rules.money import ZERO
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import ledger
from clerkapp.store.schema.generation import kwh_entry


class KwhEntry(NamedTuple):
    account_id: int
    date: date
    kind: Literal["opening", "banked", "used", "settled", "corrected"]
    kwh: Decimal
    reason: str


def post(books: Books, entries: Sequence[KwhEntry]) -> None:
    if moves := [entry for entry in entries if entry.kwh]:
        first_open = ledger.first_open_month(books)
        books.add(kwh_entry, [(*entry, max(entry.date.replace(day=1), first_open)) for entry in moves])


def entries(books: Books, ids: Ids, through_month: date = date.max) -> dict[int, list[KwhEntry]]:
    """In the order posted."""
    which, found = (books.among(kwh_entry.c.account_id, ids), kwh_entry.c.month <= through_month), defaultdict(list)
    for row in books.rows(select(*kwh_entry.c[*KwhEntry._fields]).where(*which).order_by(kwh_entry.c.id)):
        found[row[0]].append(KwhEntry._make(row))
    return found


def held_kwh(own: Sequence[KwhEntry]) -> Decimal:
    return sum((entry.kwh for entry in own), ZERO)


def opening_kwh(own: Sequence[KwhEntry]) -> Decimal:
    return held_kwh([entry for entry in own if entry.kind == "opening"])
