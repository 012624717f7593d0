"""Which bills a late-fee run has yet to look at."""

from collections import defaultdict
from datetime import date

from sqlalchemy import ColumnElement, delete, exists, func, select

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
