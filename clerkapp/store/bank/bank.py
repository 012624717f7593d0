"""Members' bank accounts, the draft files written from them, and the bank's answers."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import NamedTuple

import msgspec
from sqlalchemy import ColumnElement, case, exists, func, select, update

from clerkapp.rules.bank.banking import TO_MEND, BankAccount, Originator
from clerkapp.rules.bank.drawing import NO_CODE, Drawn, Purpose
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.store.books import Books, Ids
from clerkapp.store.importing.imports import not_undone
from clerkapp.store.schema.bank import bank_account, bank_notice, draft, draft_file
from clerkapp.store.schema.billing import bill, promised_draft
from clerkapp.store.schema.groups import drawn_with
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.payments import returned_payment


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
    purpose: Purpose = ""
    follows_id: int | None = None
    id: int = 0


class BankNotice(NamedTuple):
    once: str
    code: str
    trace: str
    name: str
    amount_cents: int
    account_id: int | None
    outcome: str
    is_done: bool
    draft_id: int | None = None


_CANCELED = select(draft_file.c.id).where(draft_file.c.canceled_why.is_not(None))
_WAS_OUR_FAULT = exists().where(bank_notice.c.draft_id == draft.c.id, bank_notice.c.code.in_(TO_MEND))
_WAS_TRIED = draft.c.file_id.not_in(_CANCELED) & ~_WAS_OUR_FAULT
_DRAWN_WITH = (
    select(func.max(drawn_with.c.lead_id)).where(drawn_with.c.bill_id == bill.c.id).correlate(bill).scalar_subquery()
)
IS_FOR_THE_BILL = draft.c.bill_id == func.coalesce(_DRAWN_WITH, bill.c.id)
_IS_DRAWN = exists().where(IS_FOR_THE_BILL, _WAS_TRIED)
_DRAWN_ON = func.coalesce(promised_draft.c.chosen_day, bill.c.due_date)


def _accounts(books: Books, *which: ColumnElement[bool]) -> list[BankAccount]:
    return [
        BankAccount._make((*row[1:14], row.id))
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


def set_choices(books: Books, one: BankAccount) -> None:
    choices = {"draw_day": one.draw_day, "cap_cents": one.cap_cents}
    books.run(update(bank_account).where(bank_account.c.id == one.id).values(choices))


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
    books.add(draft, [one[:-1] for one in drafts])


def _drafts(books: Books, *which: ColumnElement[bool]) -> list[BankDraft]:
    return [BankDraft._make((*row[1:], row.id)) for row in books.rows(select(draft).where(*which).order_by(draft.c.id))]


def in_file(books: Books, file_id: int) -> list[BankDraft]:
    return _drafts(books, draft.c.file_id == file_id)


def traced(books: Books, traces: Collection[str]) -> dict[str, BankDraft]:
    """The latest with each trace number, since they come round again after ten million."""
    return {one.trace: one for one in _drafts(books, books.among(draft.c.trace, traces))}


def on_receipts(books: Books, numbers: Collection[int]) -> dict[int | None, BankDraft]:
    return {one.receipt_number: one for one in _drafts(books, books.among(draft.c.receipt_number, numbers))}


def of_amount(books: Books, amount_cents: int, most: int) -> list[BankDraft]:
    """Newest first."""
    return _drafts(books, draft.c.amount_cents == amount_cents, draft.c.file_id.not_in(_CANCELED))[::-1][:most]


def sent_for(books: Books, account_id: int) -> list[BankDraft]:
    """Oldest first, in the files that stand."""
    own = select(bank_account.c.id).where(bank_account.c.account_id == account_id)
    return _drafts(books, draft.c.bank_id.in_(own), draft.c.file_id.not_in(_CANCELED))


def drawn_since_a_return(books: Books, enrolled: Collection[BankAccount]) -> dict[int, list[Drawn]]:
    """By account: every debit on its present details, where one has come back."""
    # Format 0001 noted a return by its trace number alone.
    is_its = (bank_notice.c.draft_id == draft.c.id) | (
        bank_notice.c.draft_id.is_(None) & bank_notice.c.is_done & (bank_notice.c.trace == draft.c.trace)
    )
    short = {
        key for (key,) in books.rows(select(bank_notice.c.account_id).where(bank_notice.c.code.in_(("R01", "R09"))))
    }
    short |= {key for (key,) in books.rows(select(returned_payment.c.account_id))}
    keys = [one.enrolled_as for one in enrolled if one.account_id in short]
    if not keys:
        return {}
    code = select(func.min(bank_notice.c.code)).where(is_its, bank_notice.c.code.startswith("R")).scalar_subquery()
    # A return that the clerk entered has a cause, and no code.
    as_code = case((returned_payment.c.cause == CAUSES["funds"], "R01"), else_=NO_CODE)
    is_entered = (entry.c.id == returned_payment.c.entry_id, entry.c.receipt_number == draft.c.receipt_number)
    entered = select(func.min(as_code)).where(*is_entered).scalar_subquery()
    codes = func.coalesce(code, entered, "")
    query = select(bank_account.c.account_id, *draft.c[*Drawn._fields[:-1]], codes).join(draft)
    as_given = books.among(func.coalesce(bank_account.c.corrects_id, bank_account.c.id), keys)
    found = defaultdict(list)
    for key, *row in books.rows(query.where(as_given, draft.c.bill_id.is_not(None), _WAS_TRIED).order_by(draft.c.id)):
        found[key].append(Drawn._make(row))
    return found


def totals_by_file(books: Books) -> dict[int, tuple[int, int, int, date]]:
    """Entries, debits among them, cents, and the latest effective date."""
    c = draft.c
    query = select(c.file_id, func.count(), func.count(c.bill_id), func.sum(c.amount_cents), func.max(c.effective))
    return {row[0]: (row[1], row[2], int(row[3]), row[4]) for row in books.rows(query.group_by(c.file_id))}


def undrafted_bills(books: Books, day: date) -> list[int]:
    """The bills whose statements promised a draft on this day, and which no standing file has drawn."""
    query = select(bill.c.id).join(promised_draft).where(_DRAWN_ON.in_([day]), ~_IS_DRAWN)
    return [key for (key,) in books.rows(query.where(_DRAWN_WITH.is_(None)))]


def draw_with(books: Books, bill_ids: Collection[int], lead_id: int) -> None:
    """One draft is for all these bills, but for any that a file has already drawn."""
    waiting = select(bill.c.id).where(books.among(bill.c.id, bill_ids), bill.c.id != lead_id, ~_IS_DRAWN)
    books.insert(drawn_with, [(key, lead_id) for (key,) in books.rows(waiting)])


def with_a_promised_draft(books: Books, ids: Ids) -> set[int]:
    """Those with a bill whose statement promised a draft, and which no standing file has drawn."""
    query = select(bill.c.account_id).join(promised_draft).where(books.among(bill.c.account_id, ids), ~_IS_DRAWN)
    return {key for (key,) in books.rows(query)}


def due_dates(books: Books, since: date) -> list[date]:
    """Of the statements that promised a draft: the recent ones, and any account's last while it owes."""
    later = bill.alias("later")
    is_last = ~exists().where(later.c.account_id == bill.c.account_id, later.c.id > bill.c.id, later.c.revision == 0)
    owes = select(func.sum(entry.c.amount_cents)).where(entry.c.account_id == bill.c.account_id).scalar_subquery() > 0
    query = select(_DRAWN_ON).select_from(promised_draft.join(bill))
    query = query.where(~_IS_DRAWN, (bill.c.due_date >= since) | (is_last & owes))
    return sorted(day for (day,) in books.rows(query.distinct()))


def notices(books: Books) -> list[tuple[BankNotice, datetime]]:
    """Newest first."""
    return [
        (BankNotice._make(row[1:10]), row.entered_at)
        for row in books.rows(select(bank_notice).order_by(bank_notice.c.id.desc()))
    ]


def add_notices(books: Books, found: Sequence[BankNotice]) -> None:
    books.add(bank_notice, found)
