"""Members' bank accounts, the draft files written from them, and the bank's answers."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import NamedTuple

import msgspec
from sqlalchemy import ColumnElement, exists, func, select, update

from clerkapp.rules.bank.banking import BankAccount, Originator
from clerkapp.store.books import Books, Ids
from clerkapp.store.importing.imports import not_undone
from clerkapp.store.schema.bank import bank_account, bank_notice, draft, draft_file
from clerkapp.store.schema.billing import bill, promised_draft
from clerkapp.store.schema.ledger import entry


class DraftFile(NamedTuple):
    id: int
    originator: Originator
    modifier: str
    canceled_why: str | None
    entered_by: str
    entered_at: datetime


class BankDraft(NamedTuple):
    file_id: int
    bank_id: int
    bill_id: int | None
    receipt_number: int | None
    effective: date
    amount_cents: int
    trace: str


class BankNotice(NamedTuple):
    once: str
    code: str
    trace: str
    name: str
    amount_cents: int
    account_id: int | None
    outcome: str
    is_done: bool


_CANCELED = select(draft_file.c.id).where(draft_file.c.canceled_why.is_not(None))


def _accounts(books: Books, *which: ColumnElement[bool]) -> list[BankAccount]:
    return [
        BankAccount._make((*row[1:12], row.id))
        for row in books.rows(select(bank_account).where(*which).order_by(bank_account.c.id))
    ]


def enrolled(books: Books, ids: Ids = None) -> dict[int, BankAccount]:
    found = _accounts(books, books.among(bank_account.c.account_id, ids), bank_account.c.end_date.is_(None))
    return {one.account_id: one for one in found}


def by_key(books: Books, keys: Collection[int]) -> dict[int, BankAccount]:
    return {one.id: one for one in _accounts(books, books.among(bank_account.c.id, keys))}


def ever_given(books: Books, ids: Ids) -> list[BankAccount]:
    """These accounts' details as their members gave them, ended or not, but for those of an undone import."""
    as_given = bank_account.c.corrects_id.is_(None)
    return _accounts(books, books.among(bank_account.c.account_id, ids), as_given, not_undone(bank_account))


def add_accounts(books: Books, new: Sequence[BankAccount]) -> None:
    books.add(bank_account, [one[:-1] for one in new])


def end(books: Books, keys: Collection[int], day: date) -> None:
    books.run(update(bank_account).where(books.among(bank_account.c.id, keys)).values(end_date=day))


def set_ready(books: Books, keys: Collection[int], day: date | None) -> None:
    books.run(update(bank_account).where(books.among(bank_account.c.id, keys)).values(ready_on=day))


def files(books: Books) -> list[DraftFile]:
    """Newest first."""
    rows = books.rows(select(draft_file).order_by(draft_file.c.id.desc()))
    return [DraftFile(row.id, msgspec.json.decode(row.originator, type=Originator), *row[2:]) for row in rows]


def add_file(books: Books, originator: Originator, modifier: str) -> int:
    return books.add(draft_file, [(msgspec.json.encode(originator).decode(), modifier, None)])[0]


def cancel_file(books: Books, file_id: int, reason: str) -> None:
    books.run(update(draft_file).where(draft_file.c.id == file_id).values(canceled_why=reason))


def next_draft_keys(books: Books, count: int) -> range:
    return books.new_ids(draft, count)


def add_drafts(books: Books, drafts: Sequence[BankDraft]) -> None:
    books.add(draft, drafts)


def _drafts(books: Books, *which: ColumnElement[bool]) -> list[BankDraft]:
    return [BankDraft._make(row[1:]) for row in books.rows(select(draft).where(*which).order_by(draft.c.id))]


def in_file(books: Books, file_id: int) -> list[BankDraft]:
    return _drafts(books, draft.c.file_id == file_id)


def traced(books: Books, traces: Collection[str]) -> dict[str, BankDraft]:
    """The latest with each trace number, since they come round again after ten million."""
    return {one.trace: one for one in _drafts(books, books.among(draft.c.trace, traces))}


def totals_by_file(books: Books) -> dict[int, tuple[int, int, int, date]]:
    """Entries, debits among them, cents, and the latest effective date."""
    c = draft.c
    query = select(c.file_id, func.count(), func.count(c.bill_id), func.sum(c.amount_cents), func.max(c.effective))
    return {row[0]: (row[1], row[2], int(row[3]), row[4]) for row in books.rows(query.group_by(c.file_id))}


def undrafted_bills(books: Books, due: date) -> dict[int, int]:
    """Enrolled accounts' bills of this due date that no standing file has drawn, with the last entry that each saw."""
    drawn = exists().where(draft.c.bill_id == bill.c.id, draft.c.file_id.not_in(_CANCELED))
    ever_enrolled = bill.c.account_id.in_(select(bank_account.c.account_id))
    which = (bill.c.due_date == due, bill.c.revision == 0, ever_enrolled, ~drawn)
    return dict(books.rows(select(bill.c.id, bill.c.last_entry_id).where(*which)))


def with_a_promised_draft(books: Books, ids: Ids) -> set[int]:
    """Those with a bill whose statement promised a draft, and which no standing file has drawn."""
    drawn = exists().where(draft.c.bill_id == bill.c.id, draft.c.file_id.not_in(_CANCELED))
    query = select(bill.c.account_id).join(promised_draft).where(books.among(bill.c.account_id, ids), ~drawn)
    return {key for (key,) in books.rows(query)}


def due_dates(books: Books, since: date) -> list[date]:
    """Of the statements that promised a draft: the recent ones, and any account's last while it owes."""
    later = bill.alias("later")
    is_last = ~exists().where(later.c.account_id == bill.c.account_id, later.c.id > bill.c.id, later.c.revision == 0)
    owes = select(func.sum(entry.c.amount_cents)).where(entry.c.account_id == bill.c.account_id).scalar_subquery() > 0
    drawn = select(draft.c.bill_id).where(draft.c.bill_id.is_not(None), draft.c.file_id.not_in(_CANCELED))
    query = select(bill.c.due_date).select_from(promised_draft.join(bill))
    query = query.where(bill.c.id.not_in(drawn), (bill.c.due_date >= since) | (is_last & owes))
    return [day for (day,) in books.rows(query.distinct().order_by(bill.c.due_date))]


def notices(books: Books) -> list[tuple[BankNotice, datetime]]:
    """Newest first."""
    return [
        (BankNotice._make(row[1:9]), row.entered_at)
        for row in books.rows(select(bank_notice).order_by(bank_notice.c.id.desc()))
    ]


def add_notices(books: Books, found: Sequence[BankNotice]) -> None:
    books.add(bank_notice, found)
