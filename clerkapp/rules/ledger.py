"""Ledger entries. Each one's postings add up to zero over a small chart of accounts."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.account import RevenueClass
from clerkapp.rules.lines import Line
from clerkapp.rules.taxes import MUNICIPAL

EntryKind = Literal["opening", "bill", "payment", "late_fee", "late_fee_credit"]
KIND_NAMES: dict[EntryKind, str] = {
    "opening": "Opening balance",
    "bill": "Bill",
    "payment": "Payment",
    "late_fee": "Late fee",
    "late_fee_credit": "Late fee taken back",
}

RECEIVABLE = "receivable"
CASH = "cash"
OPENING_BALANCES = "opening balances"
LATE_FEES = "late fees"
SERVICE_FEES = "service fees"
STATE_TAX = "state tax"
MUNICIPAL_TAX = "municipal tax"

Postings = tuple[tuple[str, int], ...]


class Entry(NamedTuple):
    """`amount_cents` is the change in what the member owes. In `postings`, debits are positive."""

    account_id: int
    date: date
    kind: EntryKind
    amount_cents: int
    reference: str = ""
    reason: str = ""
    bill_id: int | None = None
    link_id: int | None = None  # the entry that this one undoes, wholly or in part
    receipt_number: int | None = None
    once: str | None = None  # unique in the ledger, so that a repeat cannot post again
    id: int = 0
    postings: Postings = ()


def against(book: str, amount_cents: int) -> Postings:
    """Change the member's balance by this amount, with the other side in one book."""
    return ((RECEIVABLE, amount_cents), (book, -amount_cents))


def bill_postings(lines: Iterable[Line], revenue_class: RevenueClass) -> Postings:
    books: Counter[str] = Counter()
    for line in lines:
        if line.kind == "tax":
            book = MUNICIPAL_TAX if line.code.startswith(MUNICIPAL) else STATE_TAX
        else:
            book = SERVICE_FEES if line.kind == "other" else f"sales: {revenue_class}"
        books[RECEIVABLE] += line.amount_cents
        books[book] -= line.amount_cents
    return tuple(books.items())


def is_balanced(entry: Entry) -> bool:
    receivable = sum(cents for book, cents in entry.postings if book == RECEIVABLE)
    return receivable == entry.amount_cents and not sum(cents for _, cents in entry.postings)
