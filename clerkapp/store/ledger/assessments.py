"""Which bills a late-fee run has yet to look at, and which accounts may be behind.

These queries only spare the replay of accounts that are plainly up to date. They never decide anything.
"""

from datetime import date
from functools import lru_cache
from typing import Any

from sqlalchemy import Select, delete, exists, func, or_, select

from clerkapp.store.billing.bills import ACCOUNT_UNINDEXED
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.schema.billing import bill, unassessed
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.members import account


@lru_cache(maxsize=4)
def _possibly_late(before: date) -> Select[Any]:
    own = entry.c.account_id == bill.c.account_id
    owed = select(func.sum(entry.c.amount_cents)).where(own, entry.c.date <= bill.c.due_date).scalar_subquery()
    undone = exists().where(own, entry.c.date > bill.c.due_date, entry.c.link_id.is_not(None))
    waiting = (bill.c.id.in_(select(unassessed.c.bill_id)), bill.c.due_date < before)
    return select(bill.c.account_id).where(*waiting, (owed > 0) | undone)


def possibly_late(books: Books, ids: Ids, before: date) -> set[int]:
    """Accounts with an unassessed bill due before this day, less those that owed nothing on its due date.

    One with a later entry that undoes another is never left out, because that entry counts from an earlier date.
    """
    return {key for (key,) in books.rows(narrowed(_possibly_late(before), books.among(ACCOUNT_UNINDEXED, ids)))}


def mark_assessed(books: Books, ids: Ids, before: date) -> None:
    due = exists().where(
        bill.c.id == unassessed.c.bill_id, bill.c.due_date < before, books.among(ACCOUNT_UNINDEXED, ids)
    )
    books.run(delete(unassessed).where(due))


def possibly_past_cutoff(books: Books, ids: Ids, day: date) -> set[int]:
    """Accounts whose payments do not cover their last statement past its cut-off date, and the late fees since."""
    passed = select(func.max(bill.c.bill_date)).where(bill.c.account_id == account.c.id, bill.c.cutoff_date < day)
    asked = (
        select(account.c.id, passed.scalar_subquery().label("by"))
        .where(books.among(account.c.id, ids))
        .cte()
        .prefix_with("MATERIALIZED")
    )
    comes_back = entry.c.link_id.is_not(None) & (entry.c.amount_cents > 0)
    counts = or_(entry.c.date <= asked.c.by, entry.c.receipt_number.is_not(None), comes_back)
    owed = select(func.sum(entry.c.amount_cents)).where(entry.c.account_id == asked.c.id, counts).scalar_subquery()
    behind = {key for (key,) in books.rows(select(asked.c.id).where(asked.c.by.is_not(None), owed > 0))}
    return behind | possibly_late(books, ids, day)
