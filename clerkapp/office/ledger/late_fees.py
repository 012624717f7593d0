"""Assessing late fees. Once a bill is assessed, its fee follows the facts like all else."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.ledger.posting import follow
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import FEE_KINDS, Entry
from clerkapp.rules.ledger.reconciling import what_follows
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import in_number_order
from clerkapp.store.billing import bills
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import assessments, histories, ledger
from clerkapp.store.members import accounts

_MONTH_DAYS = 31


class Fee(NamedTuple):
    account: str
    name: str
    entry: Entry


def fees_fallen_due(books: Books, ids: Ids, before: date) -> list[Entry]:
    late = histories.load(books, assessments.possibly_late(books, ids, before)).values()
    following = (entry for history in late for entry in what_follows(history.assessed_before(before), before))
    return [entry for entry in following if entry.kind in FEE_KINDS]


def balances_with_fees(books: Books, ids: Ids, fees: Sequence[Entry] | None = None) -> dict[int, int]:
    """What `Owing` gives, for many accounts at once: it replays only those that may be late."""
    balances = ledger.balances(books, ids)
    for fee in fees_fallen_due(books, ids, books.now.date()) if fees is None else fees:
        balances[fee.account_id] += fee.amount_cents
    return balances


def assess(books: Books, ids: Ids, before: date) -> list[Entry]:
    late = assessments.possibly_late(books, ids, before)
    assessments.mark_assessed(books, ids, before)
    return [entry for entry in follow(books, dict.fromkeys(late, before)) if entry.kind in FEE_KINDS]


def _named(books: Books, fees: list[Entry]) -> list[Fee]:
    names = accounts.names(books, {fee.account_id for fee in fees})
    return sorted(
        (Fee(*names[fee.account_id], fee) for fee in fees),
        key=lambda fee: (in_number_order(fee.account), fee.entry.date),
    )


def _must_be_no_slip(books: Books, day: date) -> None:
    """A command may work ahead of the calendar, but only as far as the bills have come."""
    today = books.now.date()
    if (day - today).days > _MONTH_DAYS and (day - (bills.last_due_date(books) or today)).days > 4 * _MONTH_DAYS:
        raise Refusal(
            f"{spoken(day)} is {(day - today).days:,} days from now. Is it a slip? Nothing was posted.", "date"
        )


def preview_late_fees(desk: Desk, day: date) -> list[Fee]:
    with desk.reading() as books:
        _must_be_no_slip(books, day)
        return _named(books, fees_fallen_due(books, None, day))


def post_late_fees(desk: Desk, day: date) -> list[Fee]:
    """Bring up to date the fees of bills due before this day."""
    with desk.transaction("billing clerk") as books:
        _must_be_no_slip(books, day)
        desk.step("Assessing late fees")
        fees = _named(books, assess(books, None, day))
        desk.step("Saving")
        return fees
