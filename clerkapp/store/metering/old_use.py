"""Use that the office's old system billed. It feeds charts, estimates and budgets, and is never priced."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from sqlalchemy import select

from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.store.books import Books, Ids
from clerkapp.store.importing.imports import not_undone
from clerkapp.store.schema.metering import old_use


def since(books: Books, ids: Ids, day: date) -> dict[int, list[tuple[PastUse, int | None]]]:
    """Oldest first, each with its charges if they are known."""
    which = (books.among(old_use.c.account_id, ids), old_use.c.start_date >= day, not_undone(old_use))
    found = defaultdict(list)
    for row in books.rows(select(old_use).where(*which).order_by(old_use.c.start_date)):
        found[row[1]].append((PastUse._make(row[2:5]), row[5]))
    return found


def add(books: Books, rows: Sequence[tuple[int, PastUse, int | None]]) -> None:
    books.add(old_use, [(account_id, *use, cents) for account_id, use, cents in rows])


def charged_in(books: Books, year: int) -> list[tuple[int, int | None]]:
    """The account and any charges of each period that ended in this year."""
    in_the_year = old_use.c.end_date.between(date(year, 1, 1), date(year, 12, 31))
    return [
        tuple(row) for row in books.rows(select(old_use.c[1], old_use.c[5]).where(in_the_year, not_undone(old_use)))
    ]
