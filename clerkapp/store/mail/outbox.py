"""The outbox: every message that has been queued, and what became of it."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select, update

from clerkapp.rules.mail.messages import STATEMENTS, Kind, Message
from clerkapp.store.books import Books
from clerkapp.store.schema.mail import outbox

_C = outbox.c
_STORED = Message._fields[:-2]
_MESSAGES = select(*_C[_STORED], _C.id, _C.entered_at)
_IS_WAITING = _C.status == "waiting"


def add(books: Books, new: Sequence[Message]) -> None:
    books.add(outbox, [one[: len(_STORED)] for one in new])


def change(books: Books, message_id: int, **changes: Any) -> None:
    books.run(update(outbox).where(_C.id == message_id).values(changes))


def _load(books: Books, *which: ColumnElement[bool], most: int | None = None) -> list[Message]:
    """Newest first."""
    return [Message(*row) for row in books.rows(_MESSAGES.where(*which).order_by(_C.id.desc()).limit(most))]


def by_ids(books: Books, ids: Collection[int]) -> list[Message]:
    return _load(books, books.among(_C.id, ids))


def every(books: Books) -> list[tuple[Any, ...]]:
    return [tuple(row) for row in books.rows(select(*_C["number", "address", "kind", "status"]).order_by(_C.id))]


def lately(books: Books, most: int) -> list[Message]:
    """All that wait, and then the latest of the failed and of the rest."""
    done = _C.status.in_(("sent", "withdrawn"))
    return [*_load(books, _IS_WAITING), *_load(books, _C.status == "failed", most=most), *_load(books, done, most=most)]


def of_account(books: Books, account_id: int, group_id: int | None) -> list[Message]:
    return _load(books, or_(_C.account_id == account_id, _C.group_id == (group_id or 0)))


def queued(books: Books, keys: Collection[str]) -> set[str]:
    return {key for (key,) in books.rows(select(_C.once).where(books.among(_C.once, keys)))} if keys else set()


def of_bills(books: Books, bill_ids: Collection[int]) -> dict[int, bool]:
    """For each that has been queued: whether that has taken the place of its paper."""
    query = select(_C.bill_id, _C.is_alone & (_C.status != "failed")).where(books.among(_C.bill_id, bill_ids))
    return {key: bool(is_instead) for key, is_instead in books.rows(query)}


def last_instead_of_paper(books: Books, kind: Kind) -> dict[int, date]:
    which = (_C.kind == kind, _C.is_alone, _C.status.in_(("waiting", "sent")))
    rows = books.rows(select(_C.account_id, func.max(_C.entered_at)).where(*which).group_by(_C.account_id))
    return {key: at.date() for key, at in rows}


def ready(books: Books, tried_before: datetime, *, with_statements: bool) -> list[int]:
    """Those that wait, with notices ahead of statements."""
    query = select(_C.id).where(_IS_WAITING, or_(_C.tried_at.is_(None), _C.tried_at <= tried_before))
    query = query if with_statements else query.where(_C.kind.not_in(STATEMENTS))
    return [key for (key,) in books.rows(query.order_by(_C.kind.in_(STATEMENTS), _C.id))]


def tried_since(books: Books, since: datetime) -> int:
    return int(books.value(select(func.count()).where(_C.tried_at > since, _C.tried_at <= books.now)))


def count_waiting(books: Books) -> int:
    return int(books.value(select(func.count()).where(_IS_WAITING)))
