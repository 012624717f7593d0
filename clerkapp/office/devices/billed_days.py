"""A change to devices that reaches into days already billed."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from clerkapp.office.ledger.overdue import hold_for_rebill
from clerkapp.rules.calendar import DAY
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.prepaid import prepaid


class Span(NamedTuple):
    account_id: int
    start: date
    end: date


def reprice(books: Books, spans: Iterable[Span], reason: str) -> set[int]:
    """Prepaid months are priced again by the next run. Returns the accounts that now wait for a rebill."""
    by_days = defaultdict(set)
    spans = [span for span in spans if span.start < span.end]
    billed = {one.id: one.billed_through for one in accounts.load(books, {span.account_id for span in spans})}
    for account_id, start, end in spans:
        if start < billed[account_id]:
            by_days[start, end].add(account_id)
    prepaid.reopen(books, {span.account_id for span in spans if span.start < books.now.date()})
    held = (hold_for_rebill(books, ids, start + DAY, end - DAY, reason) for (start, end), ids in by_days.items())
    return set[int]().union(*held)
