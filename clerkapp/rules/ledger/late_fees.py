"""A bill's late fee: its terms, what stands on the ledger, and the entry that changes it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger.entries import FEE_KINDS, LATE_FEES, Entry, against
from clerkapp.rules.money import dollars, figure, percent_of
from clerkapp.rules.tariffs.tariff import LateFeeBase


class PaymentTerms(NamedTuple):
    """Fixed when a bill is issued, so that a later change of policy never reaches back."""

    due_date: date
    percent: Decimal
    base: LateFeeBase
    overlook_cents: int = 0

    def fee_cents(self, total_cents: int, unpaid_cents: int) -> int:
        if unpaid_cents <= self.overlook_cents:
            return 0
        return percent_of(total_cents if self.base == "whole_bill" else unpaid_cents, self.percent)


class Lateness(NamedTuple):
    bill: Entry  # with its amount as corrected
    terms: PaymentTerms
    unpaid_cents: int
    fee_cents: int
    why_spared: str = ""

    @property
    def working(self) -> str:
        named, due = f"bill of {spoken(self.bill.date)}", spoken(self.terms.due_date)
        if self.why_spared:
            return f"The {named} {self.why_spared}."
        if not self.fee_cents:
            return f"The {named} was paid by its due date, {due}."
        base = f"the whole {dollars(self.bill.amount_cents)}" if self.terms.base == "whole_bill" else "that"
        return (
            f"{dollars(self.unpaid_cents)} of the {named} was unpaid after {due}: "
            f"{figure(self.terms.percent)}% of {base} is {dollars(self.fee_cents)}."
        )


def is_waiver(entry: Entry) -> bool:
    return entry.kind == "reversal" and entry.bill_id is not None and entry.fund is None


def is_of_a_fee(entry: Entry) -> bool:
    return entry.kind in FEE_KINDS or is_waiver(entry)


def posted_fees(entries: Iterable[Entry]) -> Counter[int | None]:
    """The late fee that stands on each bill."""
    fees: Counter[int | None] = Counter()
    for entry in entries:
        if is_of_a_fee(entry):
            fees[entry.bill_id] += entry.amount_cents
    return fees


def highest_fee_cents(entries: Iterable[Entry], bill_id: int) -> int:
    """The most that has ever stood on this bill."""
    highest = stands = 0
    for entry in entries:
        if entry.bill_id == bill_id and entry.kind in FEE_KINDS:
            stands += entry.amount_cents
            highest = max(highest, stands)
    return highest


def fee_change(lateness: Lateness, change_cents: int, entries: Sequence[Entry]) -> Entry:
    bill = lateness.bill
    earlier = [entry for entry in entries if entry.kind in FEE_KINDS and entry.bill_id == bill.bill_id]
    return Entry(
        bill.account_id,
        lateness.terms.due_date + DAY,
        "late_fee" if change_cents > 0 else "late_fee_credit",
        change_cents,
        reference=f"Bill of {spoken(bill.date)}",
        reason=lateness.working,
        bill_id=bill.bill_id,
        link_id=earlier[0].id if earlier else bill.id,
        once=f"late fee {bill.bill_id}.{len(earlier)}",
        postings=against(LATE_FEES, change_cents),
    )
