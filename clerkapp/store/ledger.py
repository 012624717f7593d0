"""The append-only ledger."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, or_, select

from clerkapp.rules.ledger import Entry, is_balanced
from clerkapp.store.books import Books, Ids
from clerkapp.store.schema import account, bill, entry, posting

_STORED = Entry._fields[: Entry._fields.index("id")]
_ENTRY = (*(entry.c[name] for name in _STORED), entry.c.id)


class SignedEntry(NamedTuple):
    entry: Entry
    entered_by: str
    entered_at: datetime


def post(books: Books, entries: Sequence[Entry]) -> range:
    for one in entries:
        if not is_balanced(one):
            raise ValueError(f"a {one.kind} entry's debits do not equal its credits")
    ids = books.add(entry, [one[: len(_STORED)] for one in entries])
    books.insert(posting, [(key, *leg) for key, one in zip(ids, entries, strict=True) for leg in one.postings])
    return ids


def _by_account(books: Books, *which: ColumnElement[bool]) -> dict[int, list[Entry]]:
    found = defaultdict(list)
    for row in books.rows(select(*_ENTRY).where(*which).order_by(entry.c.account_id, entry.c.date, entry.c.id)):
        found[row[0]].append(Entry(*row))
    return found


def entries(books: Books, ids: Ids = None) -> dict[int, list[Entry]]:
    """Each account's entries by date, without their postings."""
    return _by_account(books, books.among(entry.c.account_id, ids))


def signed_entries(books: Books, account_id: int) -> list[SignedEntry]:
    query = select(*_ENTRY, entry.c.entered_by, entry.c.entered_at).where(entry.c.account_id == account_id)
    rows = books.rows(query.order_by(entry.c.date, entry.c.id))
    return [SignedEntry(Entry(*row[:-2]), row[-2], row[-1]) for row in rows]


def not_yet_on_a_statement(books: Books, ids: Ids, through: date) -> dict[int, list[Entry]]:
    """Entries dated up to this day that the account's last statement did not show."""
    last_id = select(bill.c.id).where(bill.c.account_id == account.c.id).order_by(bill.c.start_date.desc()).limit(1)
    last = bill.alias("last")
    query = (
        select(*_ENTRY)
        .select_from(
            account.outerjoin(last, last.c.id == last_id.scalar_subquery()).join(
                entry, entry.c.account_id == account.c.id
            )
        )
        .where(
            books.among(account.c.id, ids),
            entry.c.date <= through,
            or_(last.c.id.is_(None), entry.c.id > last.c.last_entry_id, entry.c.date > last.c.bill_date),
        )
    )
    found = defaultdict(list)
    for row in sorted(books.rows(query), key=lambda row: (row[1], row[-1])):
        found[row[0]].append(Entry(*row))
    return found


def balances(books: Books, ids: Ids = None) -> dict[int, int]:
    """An account with no entries reads as zero."""
    query = select(entry.c.account_id, func.sum(entry.c.amount_cents)).where(books.among(entry.c.account_id, ids))
    return defaultdict(int, {key: int(cents) for key, cents in books.rows(query.group_by(entry.c.account_id))})


def opening_balances(books: Books, ids: Ids = None) -> dict[int, int]:
    which = (entry.c.kind == "opening", books.among(entry.c.account_id, ids))
    return dict(books.rows(select(entry.c.account_id, entry.c.amount_cents).where(*which)))
