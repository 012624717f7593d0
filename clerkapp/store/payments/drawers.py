"""Cash drawers, their mail batches, and their counts."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, select, update

from clerkapp.store.books import Books
from clerkapp.store.schema.payments import batch, drawer, drawer_count


class Count(NamedTuple):
    cash_cents: int
    starting_cents: int
    checks_cents: int
    over_cents: int
    reason: str


class Drawer(NamedTuple):
    id: int
    clerk: str
    day: date
    last_count: Count | None  # a drawer that has been counted is closed


class Batch(NamedTuple):
    id: int
    control_cents: int


def _load(books: Books, *which: ColumnElement[bool]) -> list[Drawer]:
    counts = {
        row[1]: Count(*row[2:7])
        for row in books.rows(select(drawer_count).join(drawer).where(*which).order_by(drawer_count.c.id))
    }
    rows = books.rows(select(drawer).where(*which).order_by(drawer.c.day.desc(), drawer.c.clerk))
    return [Drawer(row.id, row.clerk, row.day, counts.get(row.id)) for row in rows]


def every(books: Books) -> list[Drawer]:
    """Newest first."""
    return _load(books)


def one(books: Books, drawer_id: int) -> Drawer:
    return _load(books, drawer.c.id == drawer_id)[0]


def of_clerk_from(books: Books, clerk: str, day: date) -> list[Drawer]:
    """Oldest first."""
    return _load(books, drawer.c.clerk == clerk, drawer.c.day >= day)[::-1]


def add(books: Books, clerk: str, day: date) -> Drawer:
    return Drawer(books.add(drawer, [(clerk, day)])[0], clerk, day, None)


def add_count(books: Books, drawer_id: int, count: Count) -> None:
    books.add(drawer_count, [(drawer_id, *count)])


def open_batch(books: Books, drawer_id: int) -> Batch | None:
    rows = books.rows(
        select(batch.c.id, batch.c.control_cents).where(batch.c.drawer_id == drawer_id, ~batch.c.is_closed)
    )
    return Batch(*rows[0]) if rows else None


def add_batch(books: Books, drawer_id: int, control_cents: int) -> None:
    books.add(batch, [(drawer_id, control_cents, False)])


def close_batch(books: Books, batch_id: int, control_cents: int) -> None:
    books.run(update(batch).where(batch.c.id == batch_id).values(control_cents=control_cents, is_closed=True))
