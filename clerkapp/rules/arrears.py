"""What an account is behind by, and whether it is keeping its agreements."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.late_fees import PaymentTerms, replay
from clerkapp.rules.ledger import Entry
from clerkapp.rules.plans import Agreement

AgreementState = Literal["Kept", "Broken", "Paid off", "Ended"]


class Deadlines(NamedTuple):
    bill_date: date
    cutoff_date: date
    terms: PaymentTerms
    is_assessed: bool


class Arrears(NamedTuple):
    cents: int
    since: date  # the oldest cut-off date that has passed unpaid


class Standing:
    """One account's ledger as of a day, with the late fees that have fallen due whether posted or not."""

    def __init__(self, entries: Sequence[Entry], bills: Mapping[int, Deadlines], day: date) -> None:
        self._entries, self._bills, self._day = entries, bills, day
        fallen_due = {key: b.terms for key, b in bills.items() if not b.is_assessed and b.terms.due_date < day}
        self._allocation = replay(entries, fallen_due).allocation

    def arrears(self, threshold_cents: int) -> Arrears | None:
        """Due for cut-off: the threshold or more of one bill and its fee is unpaid after its cut-off date."""
        passed = {key: bill for key, bill in self._bills.items() if bill.cutoff_date < self._day}
        unpaid, left_of = dict.fromkeys(passed, 0), self._allocation.unpaid_cents
        for entry in self._entries:
            if entry.kind in ("bill", "installment") and entry.bill_id in passed:
                unpaid[entry.bill_id] += left_of(entry.id) + left_of(entry.id, late_fee=True)
        if not any(cents >= threshold_cents for cents in unpaid.values()):
            return None
        # Money goes to a newer bill ahead of an old fee. A member who has paid what the notice asked is not behind.
        asked_by, cents = max(bill.bill_date for bill in passed.values()), 0
        for entry in self._entries:
            cents += (
                left_of(entry.id) + left_of(entry.id, late_fee=True)
                if entry.date <= asked_by
                else -self._allocation.paid_cents(entry.id)
            )
        if cents < threshold_cents:
            return None
        return Arrears(cents, min(passed[key].cutoff_date for key, left in unpaid.items() if left))

    def state_of(self, agreement: Agreement) -> AgreementState:
        """It is broken for as long as an installment is unpaid past its bill's due date."""
        if agreement.ended:
            return "Ended"
        unpaid = [entry for entry in agreement.installments(self._entries) if self._allocation.unpaid_cents(entry.id)]
        if any(self._bills[entry.bill_id or 0].terms.due_date < self._day for entry in unpaid):
            return "Broken"
        return "Kept" if unpaid or agreement.unbilled_cents(self._entries) else "Paid off"
