"""The month at a glance: billed against collected, and the age of what is owed."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import DAY, add_months
from clerkapp.rules.ledger.aging import AGES, aged
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.today import recent_money

_MONTHS, _BATCH = 6, 2000


class Glance(NamedTuple):
    months: Sequence[date]
    billed_cents: Sequence[int]
    collected_cents: Sequence[int]
    aged_cents: Sequence[int]  # for each of AGES


def _aging(desk: Desk, books: Books) -> list[int]:
    """Most accounts owe only their last bill, so only the others' ledgers are read."""
    day, ages, older = desk.today, [0] * len(AGES), list[int]()
    lately = recent_money.billed_lately(books, day - 30 * DAY, day)
    for key, cents in ledger.balances(books, None).items():
        if key and 0 < cents <= lately.get(key, 0):
            ages[0] += cents
        elif key and cents > 0:
            older.append(key)
    for start in desk.each("Aging", range(0, len(older), _BATCH), every=1):
        for entries in ledger.entries(books, older[start : start + _BATCH]).values():
            ages = [total + cents for total, cents in zip(ages, aged(entries, day), strict=True)]
    return ages


def glance(desk: Desk) -> Glance:
    months = [add_months(desk.today.replace(day=1), back) for back in range(1 - _MONTHS, 1)]
    with desk.reading() as books:
        billed, collected = (
            recent_money.billed_by_month(books, months[0]),
            recent_money.collected_by_month(books, months[0]),
        )
        ages = _aging(desk, books)
    return Glance(months, [billed.get(one, 0) for one in months], [collected.get(one, 0) for one in months], ages)
