"""Checks and drafts that the bank did not honor, and when they make an account cash only."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from clerkapp.rules.calendar import add_months

# As a letter puts each. The clerk's own reason is never printed.
CAUSES = {
    "funds": "not enough funds",
    "closed": "the account is closed",
    "stopped": "payment was stopped",
    "other": "the bank did not pay it",
}
MAY_BOUNCE = ("check", "ach")


class Returned(NamedTuple):
    """One account's part of it."""

    id: int
    account_id: int
    entry_id: int
    returned_on: date
    cause: str
    fee_cents: int
    counts: bool
    letter_on: date | None
    receipt_number: int
    paid_on: date
    method: str
    reference: str
    amount_cents: int


def cash_only_until(returned: Iterable[Returned], after_count: int, day: date) -> date | None:
    """It lasts for as long as the past twelve months hold that many."""
    days = sorted({one.receipt_number: one.returned_on for one in returned if one.counts}.values(), reverse=True)
    until = add_months(days[after_count - 1], 12) if 0 < after_count <= len(days) else None
    return until if until and day < until else None
