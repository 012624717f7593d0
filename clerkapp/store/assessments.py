"""Which bills a late-fee run has yet to look at."""

from collections import defaultdict
from datetime import date

from sqlalchemy import ColumnElement, delete, exists, func, or_, select

from clerkapp.rules.arrears import Deadlines
from clerkapp.rules.late_fees import PaymentTerms
from clerkapp.store.books import Books, Ids
from clerkapp.store.schema import account, bill, entry, unassessed


def _terms(books: Books, *which: ColumnElement[bool]) -> dict[int, dict[int, PaymentTerms]]:
    c = bill.c
    query = select(c.account_id, c.id, c.due_date, c.late_fee_percent, c.late_fee_base, c.overlook_cents)
    found: dict[int, dict[int, PaymentTerms]] = defaultdict(dict)
    for row in books.rows(query.where(c.revision == 0, *which).order_by(c.id)):
        found[row[0]][row[1]] = PaymentTerms._make(row[2:])
    return dict(found)


def possibly_late(books: Books, ids: Ids, before: date) -> dict[int, dict[int, PaymentTerms]]:
    """Unassessed bills due before this day, less those of accounts that owed nothing on each due date.

    That spares replaying most ledgers. An account with a later entry that undoes another is never spared,
    because such an entry counts from an earlier date than its own.
    """
    own = entry.c.account_id == bill.c.account_id
    owed = select(func.sum(entry.c.amount_cents)).where(own, entry.c.date <= bill.c.due_date).scalar_subquery()
    undone = exists().where(own, entry.c.date > bill.c.due_date, entry.c.link_id.is_not(None))
    waiting = (bill.c.id.in_(select(unassessed.c.bill_id)), bill.c.due_date < before)
    owing = {key for (key,) in books.rows(select(bill.c.account_id).where(*waiting, (owed > 0) | undone))}
    owing = owing if ids is None else owing.intersection(ids)
    return _terms(books, *waiting, books.among(bill.c.account_id, owing - exempt(books, owing)))


def mark_assessed(books: Books, ids: Ids, before: date) -> None:
    # Adding zero keeps the planner off the account index, which would be walked once for each bill.
    due = exists().where(
        bill.c.id == unassessed.c.bill_id, bill.c.due_date < before, books.among(bill.c.account_id + 0, ids)
    )
    books.run(delete(unassessed).where(due))


def assessed(books: Books, ids: Ids) -> dict[int, dict[int, PaymentTerms]]:
    waiting = exists().where(unassessed.c.bill_id == bill.c.id)
    return _terms(books, books.among(bill.c.account_id, ids), ~waiting)


def with_fees_after(books: Books, ids: Ids, day: date) -> set[int]:
    """Accounts with a late fee that money dated this day could shrink."""
    which = (books.among(entry.c.account_id, ids), entry.c.date > day, entry.c.kind == "late_fee")
    return {key for (key,) in books.rows(select(entry.c.account_id).where(*which).distinct())}


def exempt(books: Books, ids: Ids) -> set[int]:
    return {
        key
        for (key,) in books.rows(select(account.c.id).where(books.among(account.c.id, ids), account.c.late_fee_exempt))
    }


def deadlines(books: Books, ids: Ids) -> dict[int, dict[int, Deadlines]]:
    c, waiting = bill.c, exists().where(unassessed.c.bill_id == bill.c.id)
    query = select(
        c.account_id,
        c.id,
        c.bill_date,
        c.cutoff_date,
        ~waiting,
        c.due_date,
        c.late_fee_percent,
        c.late_fee_base,
        c.overlook_cents,
    )
    spared = exempt(books, ids)
    found: dict[int, dict[int, Deadlines]] = defaultdict(dict)
    for row in books.rows(query.where(books.among(c.account_id, ids), c.revision == 0).order_by(c.id)):
        found[row[0]][row[1]] = Deadlines(row[2], row[3], PaymentTerms._make(row[5:]), row[4] or row[0] in spared)
    return found


def possibly_past_cutoff(books: Books, ids: Ids, day: date) -> set[int]:
    """Accounts whose payments do not cover all that their last statement past its cut-off date asked."""
    passed = select(func.max(bill.c.bill_date)).where(bill.c.account_id == account.c.id, bill.c.cutoff_date < day)
    asked = (
        select(account.c.id, passed.scalar_subquery().label("by"))
        .where(books.among(account.c.id, ids))
        .cte()
        .prefix_with("MATERIALIZED")
    )
    counts = or_(entry.c.date <= asked.c.by, entry.c.amount_cents < 0, entry.c.link_id.is_not(None))
    owed = select(func.sum(entry.c.amount_cents)).where(entry.c.account_id == asked.c.id, counts).scalar_subquery()
    return {key for (key,) in books.rows(select(asked.c.id).where(asked.c.by.is_not(None), owed > 0))}
