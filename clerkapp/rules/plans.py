"""Payment agreements and budget billing. What they put off is kept out of the balance until it is billed."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.ledger import Entry, shift
from clerkapp.rules.unusual import PastUse

# Rate 24, Service Provision 5.
PARTICIPATION_MONTHS = 8
_A_YEAR_DAYS = 350


class Agreement(NamedTuple):
    account_id: int
    kind: Literal["arrears", "participation"]
    start: date
    total_cents: int
    months: int
    entry_id: int  # the entry that set the money aside; each installment links to it
    ended: date | None = None
    id: int = 0

    @property
    def name(self) -> str:
        return "Participation fee" if self.kind == "participation" else "Payment agreement"

    def installments(self, entries: Sequence[Entry]) -> list[Entry]:
        return [entry for entry in entries if entry.kind == "installment" and entry.link_id == self.entry_id]

    def unbilled_cents(self, entries: Sequence[Entry]) -> int:
        return 0 if self.ended else self.total_cents - sum(entry.amount_cents for entry in self.installments(entries))

    def next_installment(self, entries: Sequence[Entry], day: date, *, all_the_rest: bool) -> Entry | None:
        """Equal installments, with the odd cents in the first ones."""
        left, billed = self.unbilled_cents(entries), len(self.installments(entries))
        if not left:
            return None
        cents = left if all_the_rest else -(-left // (self.months - billed))
        reference = "Rest of agreement" if all_the_rest else f"Installment {billed + 1} of {self.months}"
        return shift(self.account_id, day, "installment", "agreement", cents, self.name)._replace(
            reference=reference, link_id=self.entry_id
        )


class Budget(NamedTuple):
    account_id: int
    start: date
    level_cents: int
    end: date | None = None
    id: int = 0


def level_amount(charges: Sequence[tuple[PastUse, int]], behind_cents: int = 0) -> int | None:
    """A twelfth of a year's charges and any budget balance, up to the next dollar. None under a year's bills."""
    days = cents = 0
    for use, total in reversed(charges):
        days, cents = days + (use.end - use.start).days, cents + total
        if days >= _A_YEAR_DAYS:
            a_year = cents if days <= 380 else cents * 365 // days
            return max(0, -(-(a_year + behind_cents) // 1200) * 100)
    return None
