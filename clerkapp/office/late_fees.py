"""Assessing late fees, and keeping them true to the facts."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.rules.late_fees import fee_entries
from clerkapp.rules.ledger import Entry
from clerkapp.store import accounts, assessments, ledger
from clerkapp.store.books import Books, Ids


class Fee(NamedTuple):
    account: str
    name: str
    entry: Entry


def fees_fallen_due(books: Books, ids: Ids, before: date) -> list[Entry]:
    terms = assessments.possibly_late(books, ids, before)
    ledgers = ledger.entries(books, terms.keys())
    return [fee for account_id, bills in terms.items() for fee in fee_entries(ledgers[account_id], bills)]


def assess(books: Books, ids: Ids, before: date) -> list[Entry]:
    fees = fees_fallen_due(books, ids, before)
    ledger.post(books, fees)
    assessments.mark_assessed(books, ids, before)
    return fees


def follow_the_facts(books: Books, ids: Collection[int], *, may_add: bool) -> list[Entry]:
    """Work out again the fees that have been assessed, after something dated in the past was posted."""
    if not ids:
        return []
    terms, ledgers, exempt = (
        assessments.assessed(books, ids),
        ledger.entries(books, ids),
        assessments.exempt(books, ids),
    )
    changes = [
        change
        for account_id, bills in terms.items()
        for change in fee_entries(ledgers[account_id], bills, may_add=may_add and account_id not in exempt)
    ]
    ledger.post(books, changes)
    return changes


def _named(books: Books, fees: list[Entry]) -> list[Fee]:
    names = accounts.names(books, {fee.account_id for fee in fees})
    return sorted((Fee(*names[fee.account_id], fee) for fee in fees), key=lambda fee: (fee.account, fee.entry.date))


def preview_late_fees(desk: Desk, day: date) -> list[Fee]:
    with desk.reading() as books:
        return _named(books, fees_fallen_due(books, None, day))


def post_late_fees(desk: Desk, day: date) -> list[Fee]:
    """Bring up to date the fees of bills due before this day."""
    with desk.transaction("billing clerk") as books:
        desk.step("Assessing late fees")
        fees = _named(books, assess(books, None, day))
        desk.step("Saving")
        return fees
