"""The append-only ledger."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime
from itertools import takewhile
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, exists, func, or_, select

from clerkapp.rules.calendar import add_months
from clerkapp.rules.ledger.entries import Entry, EntryKind, Fund, Postings, is_balanced, is_worked_out, standing
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.schema.billing import bill
from clerkapp.store.schema.closing import closing
from clerkapp.store.schema.collections import budget
from clerkapp.store.schema.ledger import entry, posting, sale
from clerkapp.store.schema.members import account

_STORED = Entry._fields[: Entry._fields.index("id")]
ENTRY = (*(entry.c[name] for name in _STORED), entry.c.id)
_BY_ACCOUNT = select(*ENTRY).order_by(entry.c.account_id, entry.c.date, entry.c.id)


class SignedEntry(NamedTuple):
    entry: Entry
    entered_by: str
    entered_at: datetime


def first_open_month(books: Books) -> date:
    closed: date | None = books.value(select(func.max(closing.c.month)))
    return add_months(closed, 1) if closed else date.min


def post(books: Books, entries: Sequence[Entry]) -> range:
    for new in entries:
        if not is_balanced(new):
            raise ValueError(f"a {new.kind} entry's debits do not equal its credits")
    if not entries:
        return range(0)
    first_open = first_open_month(books)
    ids = books.add(entry, [(*new[: len(_STORED)], max(new.date.replace(day=1), first_open)) for new in entries])
    books.insert(sale, [(key, *part) for key, new in zip(ids, entries, strict=True) for part in new.sales])
    books.insert(posting, [(key, *leg) for key, new in zip(ids, entries, strict=True) for leg in new.postings])
    return ids


def last_entry_id(books: Books) -> int:
    return books.new_ids(entry, 0).start - 1


def post_general(books: Books, day: date, kind: EntryKind, reference: str, reason: str, postings: Postings) -> None:
    """An entry of the cooperative's own, on no member's account."""
    no_account: Any = None
    post(books, [Entry(no_account, day, kind, 0, reference, reason, postings=postings)])


def _with_postings(books: Books, which: ColumnElement[bool]) -> list[Entry]:
    legs = defaultdict(list)
    for key, book, cents in books.rows(select(posting).join(entry).where(which)):
        legs[key].append((book, cents))
    return [
        Entry._make((*row, tuple(legs[row.id]), ()))
        for row in books.rows(select(*ENTRY).where(which).order_by(entry.c.id))
    ]


def one(books: Books, entry_id: int) -> Entry | None:
    return next(iter(_with_postings(books, entry.c.id == entry_id)), None)


def with_postings(books: Books, entry_ids: Collection[int]) -> list[Entry]:
    return _with_postings(books, books.among(entry.c.id, entry_ids))


def of_receipt(books: Books, number: int) -> list[Entry]:
    return _with_postings(books, entry.c.receipt_number == number)


def among(books: Books, entry_ids: range) -> list[Entry]:
    return _with_postings(books, books.within(entry.c.id, entry_ids))


def standing_among(books: Books, entry_ids: range) -> list[Entry]:
    undone = select(entry.c.link_id).where(entry.c.kind == "reversal", entry.c.id >= entry_ids.start).correlate(None)
    return _with_postings(books, books.within(entry.c.id, entry_ids) & entry.c.id.not_in(undone))


def standing_on_receipts(books: Books, numbers: Collection[int]) -> list[Entry]:
    return standing(_with_postings(books, books.among(entry.c.receipt_number, numbers)))


def accounts_on_receipts(books: Books, numbers: Collection[int]) -> set[int]:
    query = select(entry.c.account_id).where(books.among(entry.c.receipt_number, numbers))
    return {key for (key,) in books.rows(query)}


def held_in(books: Books, fund: Fund, ids: Ids = None) -> dict[int, int]:
    """Cents held, for each account that has ever had any."""
    query = select(entry.c.account_id, func.sum(entry.c.fund_cents)).where(
        entry.c.fund == fund, books.among(entry.c.account_id, ids)
    )
    return {key: int(cents) for key, cents in books.rows(query.group_by(entry.c.account_id))}


def brought_in(books: Books, fund: Fund) -> list[int]:
    """The amounts that came from an old system, and so have no receipt."""
    held = _by_account(books, entry.c.fund == fund, entry.c.receipt_number.is_(None)).values()
    return [e.fund_cents for entries in held for e in standing(entries) if e.kind == "held"]


def level_bills(books: Books, ids: Ids) -> set[int]:
    """The bills that asked a budget plan's level amount."""
    own = (books.among(entry.c.account_id, ids), entry.c.kind == "bill")
    # Format 0001 left the fund off a bill whose charges came to just the level amount.
    in_a_plan = exists().where(
        budget.c.account_id == entry.c.account_id,
        budget.c.start < entry.c.date,
        or_(budget.c.end.is_(None), entry.c.date < budget.c.end),
    )
    return {key for (key,) in books.rows(select(entry.c.bill_id).where(*own, (entry.c.fund == "budget") | in_a_plan))}


def with_any(books: Books, kind: EntryKind, ids: Ids) -> set[int]:
    which = (books.among(entry.c.account_id, ids), entry.c.kind == kind)
    return {key for (key,) in books.rows(select(entry.c.account_id).where(*which).distinct())}


def last_payments(books: Books, ids: Ids) -> dict[int, date]:
    query = select(entry.c.account_id, func.max(entry.c.date)).where(
        books.among(entry.c.account_id, ids), entry.c.kind == "payment"
    )
    return dict(books.rows(query.group_by(entry.c.account_id)))


def _by_account(books: Books, *which: ColumnElement[bool]) -> dict[int, list[Entry]]:
    found = defaultdict(list)
    for row in books.rows(narrowed(_BY_ACCOUNT, *which)):
        found[row[0]].append(Entry(*row))
    return found


def entries(books: Books, ids: Ids = None) -> dict[int, list[Entry]]:
    """Each account's entries by date, without their postings."""
    return _by_account(books, books.among(entry.c.account_id, ids))


def booked_by(books: Books, ids: Ids, month: date) -> dict[int, list[Entry]]:
    return _by_account(books, books.among(entry.c.account_id, ids), entry.c.month <= month)


def signed_entries(books: Books, account_id: int) -> list[SignedEntry]:
    query = select(*ENTRY, entry.c.entered_by, entry.c.entered_at).where(entry.c.account_id == account_id)
    rows = books.rows(query.order_by(entry.c.date, entry.c.id))
    return [SignedEntry(Entry(*row[:-2]), row[-2], row[-1]) for row in rows]


def not_yet_on_a_statement(books: Books, ids: Ids, through: date) -> dict[int, list[Entry]]:
    """Entries dated up to this day that the account's last regular statement did not show."""
    last_id = (
        select(bill.c.id)
        .where(bill.c.account_id == account.c.id, bill.c.revision == 0)
        .order_by(bill.c.start_date.desc())
        .limit(1)
    )
    last = bill.alias("last")
    query = (
        select(*ENTRY)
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


def balances(books: Books, ids: Ids = None, through: date = date.max) -> dict[int, int]:
    """An account with no entries reads as zero."""
    query = select(entry.c.account_id, func.sum(entry.c.amount_cents)).where(
        books.among(entry.c.account_id, ids), entry.c.date <= through
    )
    return defaultdict(int, {key: int(cents) for key, cents in books.rows(query.group_by(entry.c.account_id))})


def up_to_receipt(books: Books, account_id: int, number: int) -> list[SignedEntry]:
    """By the order of posting, not by date, so that nothing entered later can change it."""
    signed = sorted(signed_entries(books, account_id), key=lambda one: one.entry.id)
    own = [one for one in signed if one.entry.receipt_number == number and one.entry.link_id is None][-1]
    end = signed.index(own) + 1

    def came_with_it(one: SignedEntry) -> bool:
        """Such as a late fee taken back, or a prepaid debt's share."""
        is_same_moment = (one.entered_by, one.entered_at) == (own.entered_by, own.entered_at)
        return is_same_moment and is_worked_out(one.entry) and one.entry.kind != "late_fee"

    return [*signed[:end], *takewhile(came_with_it, signed[end:])]


def opening_balances(books: Books, ids: Ids = None) -> dict[int, int]:
    undone = (
        select(entry.c.link_id).where(entry.c.kind == "reversal", books.among(entry.c.account_id, ids)).correlate(None)
    )
    which = (entry.c.kind == "opening", books.among(entry.c.account_id, ids), entry.c.id.not_in(undone))
    return dict(books.rows(select(entry.c.account_id, entry.c.amount_cents).where(*which)))


def with_an_opening(books: Books) -> set[int]:
    """Accounts that have had an opening balance, whether or not it stands."""
    return {key for (key,) in books.rows(select(entry.c.account_id).where(entry.c.kind == "opening"))}


def last_taken(books: Books, fund: Fund) -> int | None:
    """The cents of the latest deposit or membership fee that came over the counter."""
    which = (entry.c.fund == fund, entry.c.kind == "held", entry.c.receipt_number.is_not(None))
    cents: int | None = books.value(select(entry.c.fund_cents).where(*which).order_by(entry.c.id.desc()).limit(1))
    return cents
