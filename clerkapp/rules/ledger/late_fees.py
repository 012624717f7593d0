"""A bill's late fee: its terms, what stands on the ledger, and the entry that changes it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger.entries import FEE_KINDS, LATE_FEES, Entry, against, is_round_up
from clerkapp.rules.money import dollars
from clerkapp.rules.tariffs.penalties import LateFee


class Unpaid(NamedTuple):
    """What a fee could be taken of, at the end of a bill's due date."""

    bill_cents: int
    unpaid_cents: int  # of this bill; or of all that is past due, where that is the fee's base
    energy_cents: int = 0


class PaymentTerms(NamedTuple):
    """Fixed when a bill is issued, so that a later change of policy never reaches back."""

    due_date: date
    fee: LateFee
    overlook_cents: int = 0

    def base_cents(self, unpaid: Unpaid) -> int:
        bases = {"whole_bill": unpaid.bill_cents, "energy_charges": unpaid.energy_cents}
        return bases.get(self.fee.base, unpaid.unpaid_cents)

    def fee_cents(self, unpaid: Unpaid) -> int:
        return self.fee.cents(self.base_cents(unpaid)) if unpaid.unpaid_cents > self.overlook_cents else 0


class Lateness(NamedTuple):
    bill: Entry  # with its amount as corrected
    terms: PaymentTerms
    unpaid: Unpaid
    fee_cents: int
    why_spared: str = ""

    @property
    def working(self) -> str:
        named, due, fee = f"bill of {spoken(self.bill.date)}", spoken(self.terms.due_date), self.terms.fee
        if self.why_spared:
            return f"The {named} {self.why_spared}."
        if not self.fee_cents:
            is_paid = self.unpaid.unpaid_cents <= self.terms.overlook_cents
            return f"The {named} was paid by its due date, {due}." if is_paid else f"The {named} draws no fee."
        cents = self.terms.base_cents(self.unpaid)
        bases = {"whole_bill": f"the whole {dollars(cents)}", "energy_charges": f"its {dollars(cents)} of energy"}
        of = f"of the {named}" + " and earlier ones" * (fee.base == "past_due")
        working = fee.working(cents, bases.get(fee.base, "that"))
        return f"{dollars(self.unpaid.unpaid_cents)} {of} was unpaid after {due}: {working}."


def energy_cents_of(bill_id: int, entries: Iterable[Entry]) -> int:
    """As corrected, but never above what was first billed: our mistake raises no fee."""
    changes = [e.energy_cents or 0 for e in entries if e.bill_id == bill_id and e.kind in ("bill", "rebill")]
    return min(changes[0], sum(changes))


def is_waiver(entry: Entry) -> bool:
    return entry.kind == "reversal" and entry.bill_id is not None and entry.fund is None and not is_round_up(entry)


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
