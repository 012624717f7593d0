"""Notes on an account. An alert is a note that comes up whenever the account does."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select, update

from clerkapp.store.books import Books
from clerkapp.store.schema.members import note


class Note(NamedTuple):
    id: int
    account_id: int
    text: str
    is_alert: bool
    entered_by: str
    entered_at: datetime


def add(books: Books, account_id: int, text: str, is_alert: bool = False) -> None:
    books.add(note, [(account_id, text, is_alert)])


def end_alert(books: Books, note_id: int) -> tuple[int, str]:
    """Returns its account and its text."""
    books.run(update(note).where(note.c.id == note_id).values(is_alert=False))
    return tuple(books.rows(select(note.c.account_id, note.c.text).where(note.c.id == note_id))[0])


def of_accounts(books: Books, ids: Collection[int]) -> list[Note]:
    """Newest first."""
    query = select(note).where(books.among(note.c.account_id, ids)).order_by(note.c.id.desc())
    return [Note(*row) for row in books.rows(query)]


def of_account(books: Books, account_id: int) -> list[Note]:
    return of_accounts(books, [account_id])
