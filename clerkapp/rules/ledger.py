"""Ledger entries. Each one's postings add up to zero over a small chart of accounts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.account import RevenueClass
from clerkapp.rules.lines import Line
from clerkapp.rules.taxes import MUNICIPAL

EntryKind = Literal[
    "opening", "bill", "rebill", "payment", "refund", "late_fee", "late_fee_credit", "fee", "adjustment", "write_off",
    "reversal", "held", "interest", "applied", "carried", "returned", "over_short",
]  # fmt: skip
_KIND_NAMES: dict[EntryKind, str] = {
    "opening": "Opening balance",
    "bill": "Bill",
    "rebill": "Bill corrected",
    "payment": "Payment",
    "refund": "Refund",
    "late_fee": "Late fee",
    "late_fee_credit": "Late fee taken back",
    "fee": "{reference}",
    "adjustment": "Adjustment",
    "write_off": "Written off",
    "reversal": "{reference}",
    "held": "{fund} taken",
    "interest": "Deposit interest",
    "applied": "{fund} applied",
    "carried": "{fund} carried over",
    "returned": "{fund} refunded",
    "over_short": "Cash over or short",
}

RECEIVABLE = "receivable"
CASH = "cash"
OPENING_BALANCES = "opening balances"
LATE_FEES = "late fees"
SERVICE_FEES = "service fees"
STATE_TAX = "state tax"
MUNICIPAL_TAX = "municipal tax"
ADJUSTMENTS = "adjustments"
BAD_DEBTS = "bad debts"
DEPOSIT_INTEREST = "deposit interest"
OVER_SHORT = "cash over and short"
CARRIED = "between accounts"  # always nets to zero

Fund = Literal["deposit", "membership"]
FUNDS: dict[Fund, str] = {"deposit": "deposits held", "membership": "membership fees held"}
FUND_NAMES: dict[Fund, str] = {"deposit": "Deposit", "membership": "Membership fee"}

Postings = tuple[tuple[str, int], ...]


class Entry(NamedTuple):
    """`amount_cents` is the change in what the member owes. In `postings`, debits are positive."""

    account_id: int
    date: date
    kind: EntryKind
    amount_cents: int
    reference: str = ""
    reason: str = ""
    bill_id: int | None = None  # always the bill as first issued
    link_id: int | None = None  # the entry that this one undoes or takes the place of
    receipt_number: int | None = None
    once: str | None = None  # unique in the ledger, so that a repeat cannot post again
    fund: Fund | None = None
    fund_cents: int = 0  # the change in what is held for the member
    id: int = 0
    postings: Postings = ()

    @property
    def label(self) -> str:
        return _KIND_NAMES[self.kind].format(reference=self.reference, fund=self.fund and FUND_NAMES[self.fund])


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
    books = dict(entry.postings)
    held = -books.get(FUNDS[entry.fund], 0) if entry.fund else 0
    return (books.get(RECEIVABLE, 0), held, sum(books.values())) == (entry.amount_cents, entry.fund_cents, 0)


def reversed_ids(entries: Iterable[Entry]) -> set[int | None]:
    return {entry.link_id for entry in entries if entry.kind == "reversal"}


def standing(entries: Sequence[Entry]) -> list[Entry]:
    """A reversed entry counts as never made, and so does its reversal."""
    undone = reversed_ids(entries)
    return [entry for entry in entries if entry.kind != "reversal" and entry.id not in undone]


def reversal_of(entry: Entry, day: date, label: str, reason: str) -> Entry:
    """`entry` must have its postings."""
    return entry._replace(
        date=day,
        kind="reversal",
        amount_cents=-entry.amount_cents,
        fund_cents=-entry.fund_cents,
        reference=label,
        reason=reason,
        link_id=entry.id,
        once=f"reversal {entry.id}",
        postings=tuple((book, -cents) for book, cents in entry.postings),
    )
