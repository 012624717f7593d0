"""Payment agreements and budget billing. What they put off is kept out of the balance until it is billed."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import add_months
from clerkapp.rules.ledger.entries import Entry, shift, standing
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import counted

# Rate 24, Service Provision 5.
PARTICIPATION_MONTHS = 8
REST_OF_AGREEMENT = "Rest of agreement"
REVIEW_LOOKS_BACK_MONTHS = 15
_A_YEAR_DAYS = 350


class Agreement(NamedTuple):
    account_id: int
    kind: Literal["arrears", "participation"]
    start: date
    total_cents: int
    months: int
    entry_id: int  # the entry that set the money aside; each installment links to it
    ended: date | None = None
    down_receipt: int | None = None
    id: int = 0

    @property
    def name(self) -> str:
        return "Participation fee" if self.kind == "participation" else "Payment agreement"

    def installments(self, entries: Sequence[Entry]) -> list[Entry]:
        return [entry for entry in standing(entries) if entry.kind == "installment" and entry.link_id == self.entry_id]

    def unbilled_cents(self, entries: Sequence[Entry]) -> int:
        own = (entry for entry in standing(entries) if self.entry_id in (entry.id, entry.link_id))
        return -sum(entry.fund_cents for entry in own)

    def next_installment(self, entries: Sequence[Entry], day: date, *, all_the_rest: bool) -> Entry | None:
        """Equal installments, with the odd cents in the first ones."""
        left, billed = self.unbilled_cents(entries), len(self.installments(entries))
        if left <= 0 or self.ended:
            return None
        if all_the_rest or billed >= self.months:
            cents, reference = left, REST_OF_AGREEMENT
        else:
            cents, reference = -(-left // (self.months - billed)), f"Installment {billed + 1} of {self.months}"
        return shift(self.account_id, day, "installment", "agreement", cents, self.name)._replace(
            reference=reference, link_id=self.entry_id
        )


def installments_in_words(total_cents: int, months: int) -> str:
    """As `next_installment` will bill them."""
    each, larger = divmod(total_cents, months)
    if not larger:
        return f"{counted(months, 'installment')} of {dollars(each)}"
    return f"{counted(larger, 'installment')} of {dollars(each + 1)}, then {months - larger} of {dollars(each)}"


class Budget(NamedTuple):
    account_id: int
    start: date
    level_cents: int
    end: date | None = None
    id: int = 0

    def is_reviewed_on(self, bill_date: date, review_months: Collection[int]) -> bool:
        return bill_date.month in review_months and add_months(self.start, 2) <= bill_date


def months_asked(start: date, end: date) -> int:
    """A bill that covers several months asks the level amount for each."""
    return max(1, round((end - start).days / 30.4))


def level_amount(charges: Sequence[tuple[PastUse, int]], behind_cents: int = 0) -> int | None:
    """A twelfth of a year's charges and any budget balance, up to the next dollar. None under a year's bills."""
    days = cents = 0
    for use, total in reversed(charges):
        days, cents = days + (use.end - use.start).days, cents + total
        if days >= _A_YEAR_DAYS:
            a_year = cents if days <= 380 else cents * 365 // days
            return max(0, -(-(a_year + behind_cents) // 1200) * 100)
    return None
