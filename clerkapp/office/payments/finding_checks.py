"""Finding the check that the bank has sent back."""

from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import add_months
from clerkapp.rules.ledger.entries import standing
from clerkapp.rules.payments.receipt import Taken
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.payments import receipts

SEARCHED_MONTHS = 12
_LONGEST_NUMBER = 15  # a bank's notice pads the number with zeros, and a clerk may have too


class Check(NamedTuple):
    taken: Taken
    stands: bool  # it has not been returned, reversed or voided


def _check(books: Books, taken: Taken) -> Check:
    return Check(taken, bool(standing(ledger.of_receipt(books, taken.number))))


def checks_numbered(desk: Desk, typed: str) -> list[Check]:
    """Members' checks share numbers. Those that stand come first, and then the newest."""
    if not (bare := typed.strip().lstrip("#0")):
        return []
    spellings = {bare.zfill(width) for width in range(_LONGEST_NUMBER + 1)}
    with desk.reading() as books:
        found = receipts.with_reference(books, spellings, add_months(desk.today, -SEARCHED_MONTHS))
        checks = [_check(books, taken) for taken in found if taken.receipt.method != "cash"]
    return sorted(checks, key=lambda check: not check.stands)


def check_of_receipt(desk: Desk, number: int) -> Check:
    with desk.reading() as books:
        return _check(books, receipts.one(books, number))
