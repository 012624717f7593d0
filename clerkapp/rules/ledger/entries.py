"""Ledger entries. Each one's postings add up to zero over a small chart of accounts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.members.account import RevenueClass
from clerkapp.rules.tariffs.lines import Line
from clerkapp.rules.tariffs.sales import FEES, Sale
from clerkapp.rules.tariffs.taxes import MUNICIPAL

EntryKind = Literal[
    "opening", "bill", "rebill", "payment", "refund", "late_fee", "late_fee_credit", "fee", "adjustment", "write_off",
    "reversal", "held", "interest", "applied", "carried", "returned", "over_short",
    "prepaid", "deferred", "debt_share", "installment", "settled", "recovery", "transfer", "round_up", "group_transfer",
    "capital", "offset",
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
    "prepaid": "Prepaid day",
    "deferred": "To {fund}",
    "debt_share": "Toward earlier debt",
    "installment": "{reference}",
    "settled": "{fund} settled",
    "recovery": "Write-off recovered",
    "transfer": "Balance transferred",
    "round_up": "{reference}",
    "group_transfer": "{reference}",
    "capital": "{reference}",
    "offset": "{reference}",  # retired capital, paying a write-off that has just been recovered
}

SALE_KINDS = ("bill", "rebill", "prepaid")
FEE_KINDS = ("late_fee", "late_fee_credit")
# Their reference, where they have one, says better what they are.
_NAMED_BY_REFERENCE = ("settled", "deferred", "recovery", "debt_share")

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
CHARITY = "round-up for charity"
PURCHASED_POWER = "purchased power"
CAPITAL_ASSIGNED = "capital assigned"
CAPITAL_ASSIGNABLE = "capital assignable"
CAPITAL_DISCOUNTS = "capital discounts kept"
CAPITAL_PAYABLE = "capital payable"
ROUND_UP = "Round-up"  # how the name of each such entry begins
CARRIED = "between accounts"  # always nets to zero

# Money kept apart from the balance: what is held for the member, and what the member owes but is not yet asked for.
Fund = Literal["deposit", "membership", "debt", "agreement", "budget"]
FUNDS: dict[Fund, str] = {"deposit": "deposits held", "membership": "membership fees held"}
DEFERRED: dict[Fund, str] = {"debt": "prepaid debt", "agreement": "payment agreements", "budget": "budget balances"}
BOOKS = FUNDS | DEFERRED
FUND_NAMES: dict[Fund, str] = {
    "deposit": "Deposit",
    "membership": "Membership fee",
    "debt": "Earlier debt",
    "agreement": "Payment agreement",
    "budget": "Budget balance",
}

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
    fund_cents: int = 0  # the change in what is held for the member; below zero, in what is deferred
    energy_cents: int | None = None  # what it charges for energy, where its bill's late fee is taken of that
    id: int = 0
    postings: Postings = ()
    sales: Sequence[Sale] = ()

    @property
    def label(self) -> str:
        if self.reference and self.kind in _NAMED_BY_REFERENCE:
            return self.reference
        fund = FUND_NAMES[self.fund] if self.fund else ""
        return _KIND_NAMES[self.kind].format(
            reference=self.reference, fund=fund.lower() if self.kind == "deferred" else fund
        )


def against(book: str, amount_cents: int) -> Postings:
    """Change the member's balance by this amount, with the other side in one book."""
    return ((RECEIVABLE, amount_cents), (book, -amount_cents))


def bill_postings(lines: Iterable[Line], revenue_class: RevenueClass) -> Postings:
    books, sales = {RECEIVABLE: 0}, f"sales: {revenue_class}"
    for line in lines:
        if line.kind == "tax":
            book = MUNICIPAL_TAX if line.code.startswith(MUNICIPAL) else STATE_TAX
        elif line.kind == "generation":
            book = PURCHASED_POWER
        else:
            book = SERVICE_FEES if line.kind == "other" and line.deemed_kwh is None else sales
        books[RECEIVABLE] += line.amount_cents
        books[book] = books.get(book, 0) - line.amount_cents
    return tuple(books.items())


def book_of(part: str, revenue_class: str) -> str:
    """Where `bill_postings` puts this part of a sale."""
    taxes = {"municipal": MUNICIPAL_TAX, "state": STATE_TAX, "generation": PURCHASED_POWER, FEES: SERVICE_FEES}
    return taxes.get(part.partition(":")[0], f"sales: {revenue_class}")


def postings_between(before: Postings, after: Postings) -> Postings:
    books = Counter(dict(after))
    books.subtract(dict(before))
    return tuple((book, cents) for book, cents in books.items() if cents)


def shift(account_id: int, day: date, kind: EntryKind, fund: Fund, cents: int, reason: str) -> Entry:
    """Raise the balance by this much out of a fund; or, below zero, lower it into one."""
    return Entry(
        account_id, day, kind, cents, reason=reason, fund=fund, fund_cents=cents, postings=against(BOOKS[fund], cents)
    )


def levelled(entry: Entry, cents: int) -> Entry:
    """A charge that asks this much more, or less, with the difference kept in the budget balance."""
    books = Counter(dict(entry.postings))
    books.update(dict(against(BOOKS["budget"], cents)))
    return entry._replace(
        amount_cents=entry.amount_cents + cents, fund="budget", fund_cents=cents, postings=tuple(books.items())
    )


def debt_brought_in(account_id: int, day: date, cents: int) -> Entry:
    reason = "Owed from before prepaid. A share of each payment goes toward it."
    return shift(account_id, day, "deferred", "debt", -cents, reason)


def opening_entries(account_id: int, day: date, balance_cents: int, *, is_prepaid: bool) -> list[Entry]:
    opening = Entry(account_id, day, "opening", balance_cents, postings=against(OPENING_BALANCES, balance_cents))
    if is_prepaid and balance_cents > 0:
        return [opening, debt_brought_in(account_id, day, balance_cents)]
    return [opening] if balance_cents else []


def recovery(account_id: int, day: date, cents: int, reason: str) -> Entry:
    return Entry(account_id, day, "recovery", cents, reason=reason, postings=against(BAD_DEBTS, cents))


def written_off_cents(entries: Sequence[Entry]) -> int:
    """What has been written off and not recovered."""
    return -sum(entry.amount_cents for entry in standing(entries) if entry.kind in ("write_off", "recovery"))


def is_worked_out(entry: Entry) -> bool:
    """It follows from the rest of the history, and was nobody's decision."""
    if entry.kind in FEE_KINDS or entry.fund == "debt" or entry.kind == "group_transfer":
        return True
    moves_an_agreement = entry.fund == "agreement" and entry.kind in ("settled", "deferred")
    return entry.link_id is not None and (entry.kind == "recovery" or moves_an_agreement)


def is_round_up(entry: Entry) -> bool:
    """Or the reversal of one."""
    return entry.kind in ("round_up", "reversal") and entry.reference.startswith(ROUND_UP) and bool(entry.bill_id)


def is_our_slip(reversal: Entry) -> bool:
    """The payment was keyed by mistake, as against one that the bank sent back."""
    return reversal.reference.endswith(("voided", "moved"))


def deferred_cents(entries: Iterable[Entry], fund: Fund) -> int:
    return -sum(entry.fund_cents for entry in entries if entry.fund == fund)


def is_balanced(entry: Entry) -> bool:
    books = dict(entry.postings)
    held = -books.get(BOOKS[entry.fund], 0) if entry.fund else 0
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


def fee_entry(account_id: int, day: date, name: str, amount_cents: int, reason: str = "") -> Entry:
    return Entry(account_id, day, "fee", amount_cents, name, reason, postings=against(SERVICE_FEES, amount_cents))
