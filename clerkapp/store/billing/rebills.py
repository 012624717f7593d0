"""Bills whose facts have been corrected. Their accounts are held until they are priced again."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from sqlalchemy import delete, exists, select

from clerkapp.store.billing.bills import ACCOUNT_UNINDEXED
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.schema.billing import bill, rebill_due

_FLAGGED = (
    select(bill.c.account_id, bill.c.id, rebill_due.c.reason).join_from(rebill_due, bill).order_by(rebill_due.c.bill_id)
)


def flag(books: Books, ids: Collection[int], first: date, last: date, reason: str) -> set[int]:
    """Flag these accounts' bills whose reads span any of these dates. Returns the accounts that had any."""
    touched = (
        books.among(bill.c.account_id, ids),
        bill.c.revision == 0,
        bill.c.end_date >= first,
        bill.c.start_date <= last,
    )
    rows = books.rows(
        select(bill.c.id, bill.c.account_id, exists().where(rebill_due.c.bill_id == bill.c.id)).where(*touched)
    )
    books.insert(rebill_due, [(key, reason) for key, _, is_flagged in rows if not is_flagged])
    return {account_id for _, account_id, _ in rows}


def flagged(books: Books, ids: Ids = None) -> dict[int, dict[int, str]]:
    """By account, then by bill: why."""
    found: dict[int, dict[int, str]] = defaultdict(dict)
    for account_id, bill_id, reason in books.rows(narrowed(_FLAGGED, books.among(ACCOUNT_UNINDEXED, ids))):
        found[account_id][bill_id] = reason
    return dict(found)


def clear(books: Books, bill_ids: Collection[int]) -> None:
    books.run(delete(rebill_due).where(books.among(rebill_due.c.bill_id, bill_ids)))
