"""A sum of money taken, and the accounts that it was shared among."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from clerkapp.rules.ledger.entries import FUND_NAMES, Fund

METHODS = {
    "check": "Check",
    "cash": "Cash",
    "card": "Card",
    "money order": "Money order",
    "agency": "Assistance agency",
    "ach": "Bank transfer",
    "other": "Other",
}
# American Express; then Visa, Mastercard, Discover, JCB and UnionPay.
_CARD = re.compile(r"3[47]\d{13}|(4\d\d|5[1-5]\d|22[2-9]|2[3-6]\d|27[0-2]|35\d|6[0245]\d)\d{13}")
# These come as paper, and go to the bank with the cash.
CHECK_METHODS = ("check", "money order", "agency")


class Receipt(NamedTuple):
    date: date
    method: str
    reference: str
    amount_cents: int
    tendered_cents: int | None = None
    drawer_id: int | None = None
    batch_id: int | None = None
    once: str | None = None
    senders_number: str = ""  # a bank's or a processor's own, for this payment
    group_number: str = ""  # where it was paid to a statement group

    @property
    def change_cents(self) -> int:
        return (self.tendered_cents or self.amount_cents) - self.amount_cents


class MovedTo(NamedTuple):
    account_id: int
    account: str
    name: str


class Share(NamedTuple):
    """One account's part of a receipt, as it was keyed."""

    account_id: int
    account: str
    name: str
    amount_cents: int
    fund: Fund | None = None
    moved_to: MovedTo | None = None  # where it stands after its last move, if that is another account

    @property
    def stands_on(self) -> int:
        return self.moved_to.account_id if self.moved_to else self.account_id

    @property
    def purpose(self) -> str:
        return FUND_NAMES[self.fund] if self.fund else "Payment"


class Taken(NamedTuple):
    number: int
    receipt: Receipt
    shares: Sequence[Share]
    entered_by: str
    entered_at: datetime
    void_reason: str | None
    keyed_method: str  # before any correction
    is_returned: bool  # by the bank, and not since put back

    @property
    def standing_cents(self) -> int:
        return 0 if self.void_reason else self.receipt.amount_cents

    @property
    def accounts(self) -> str:
        if self.receipt.group_number and not any(share.moved_to for share in self.shares):
            return self.receipt.group_number
        return _with_moves((s.account, s.moved_to.account if s.moved_to else s.account) for s in self.shares)

    @property
    def names(self) -> str:
        return _with_moves((s.name, s.moved_to.name if s.moved_to else s.name) for s in self.shares)


def _with_moves(keyed_and_now: Iterable[tuple[str, str]]) -> str:
    """000101 (moved to 000103), 000102."""
    words = [keyed if now == keyed else f"{keyed} (moved to {now})" for keyed, now in keyed_and_now]
    return ", ".join(dict.fromkeys(words))


def _passes_luhn(digits: str) -> bool:
    doubled = (int(digit) * (1 + place % 2) for place, digit in enumerate(reversed(digits)))
    return sum(value - 9 if value > 9 else value for value in doubled) % 10 == 0


def holds_card_number(text: str, *, is_card: bool) -> bool:
    """For a card, any run of digits that long. Otherwise only a valid one, since banks' references run long too."""
    runs = re.findall(r"\d{13,}", re.sub(r"(?<=\d)[ .-](?=\d)", "", text))
    return any(is_card or (_CARD.fullmatch(run) and _passes_luhn(run)) for run in runs)
