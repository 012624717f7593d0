"""What an account owes on a day, and what stops a cut-off. Every screen, list and page asks here."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import DAY
from clerkapp.rules.ledger.asked import least_left_cents
from clerkapp.rules.ledger.entries import standing
from clerkapp.rules.ledger.history import History
from clerkapp.rules.ledger.late_fees import posted_fees
from clerkapp.rules.ledger.plans import Agreement
from clerkapp.rules.ledger.reconciling import outcome_of
from clerkapp.rules.ledger.replay import Turn, claims_of
from clerkapp.rules.money import percent_of

AgreementState = Literal["Kept", "Broken", "Paid off", "Ended"]


@dataclass(frozen=True, slots=True)
class Schedule:
    """When each part of what is owed must be paid."""

    past_due_cents: int = 0
    by_date: tuple[tuple[date, int], ...] = ()
    later_cents: int = 0  # no statement has given it a date yet


class Arrears(NamedTuple):
    cents: int
    since: date  # the first cut-off date that has passed with enough unpaid
    named_on: date | None  # the first statement that asked for this much, if any has


class Owing:
    """The late fees that have fallen due are in it, posted or not. Every payment counts, whatever its date."""

    def __init__(self, history: History, day: date, *, as_posted: bool = False) -> None:
        self.history, self.day = history if as_posted else history.assessed_before(day), day
        self._statements = self.history.statements
        self._outcome = outcome_of(self.history, day)
        self._open = [0] * (len(self._statements) + 1)  # by the statement that first asked
        gifts = [0] * len(self._open)  # they are due with the rest, but are never past due
        for charge in self._outcome.charges:
            (gifts if charge.is_gift else self._open)[charge.asked_by] += charge.open_cents
        self._gifts_so_far = list(accumulate(gifts))
        self._open_so_far = list(accumulate(self._open))

    @property
    def balance_cents(self) -> int:
        """Below zero, it is credit."""
        return self._outcome.balance_cents

    @property
    def due_cents(self) -> int:
        return max(0, self.balance_cents)

    @property
    def past_due_cents(self) -> int:
        return self.schedule.past_due_cents

    @property
    def written_off_cents(self) -> int:
        return self._outcome.written_off_cents

    @property
    def unposted_fee_cents(self) -> int:
        fees = sum(lateness.fee_cents for lateness in self._outcome.lateness.values())
        return max(0, fees - posted_fees(self.history.entries).total())

    def fee_cents(self, bill_id: int) -> int:
        lateness = self._outcome.lateness.get(bill_id)
        return lateness.fee_cents if lateness else 0

    def unpaid_cents(self, bill_id: int) -> int:
        own = (charge for charge in self._outcome.charges if charge.entry.bill_id == bill_id)
        return sum(charge.open_cents for charge in own if charge.entry.kind in ("bill", "rebill"))

    @property
    def claims(self) -> list[tuple[Turn, int]]:
        """Each open charge's cents, with its turn for a group's money."""
        return claims_of(self._outcome.charges, self._statements, self.day)

    def _fees_foretold(self, place: int) -> int:
        """On this statement's bill, and on earlier ones that were not yet due when it went out."""
        sent = self._statements[place].bill_date
        return sum(self.fee_cents(one.bill_id) for one in self._statements[: place + 1] if one.terms.due_date >= sent)

    @cached_property
    def _behind(self) -> list[int]:
        """For each statement: what is open of all that it asked, with its late fee. No later one asks for less."""
        behind, most = [0] * len(self._statements), self._open_so_far[-1]
        for place in reversed(range(len(behind))):
            if most := min(most, self._open_so_far[place]):
                left = least_left_cents(self.history, self._statements[place]) + self._fees_foretold(place)
                behind[place] = most = max(0, min(most, left - self._gifts_so_far[place]))
        return behind

    def _falls_due(self) -> Iterator[tuple[date, int]]:
        """A draft that we have not drawn makes nobody late: its amount waits for the next statement."""
        for place, issued in enumerate(self._statements):
            if not (issued.awaits_draft and issued.terms.due_date < self.day):
                yield issued.terms.due_date, place

    @cached_property
    def schedule(self) -> Schedule:
        past_due = dated = 0
        by_date: dict[date, int] = {}
        for due, place in sorted(self._falls_due()):
            if (more := self._behind[place] - dated) <= 0:
                continue
            dated += more
            if due < self.day:
                past_due += more
            else:
                by_date[due] = by_date.get(due, 0) + more
        if self._statements and self._gifts_so_far[-2] and (last := self._statements[-1]).terms.due_date >= self.day:
            left = least_left_cents(self.history, last) - self._behind[-1]
            if (gifts := min(self._gifts_so_far[-2], left)) > 0:
                by_date[last.terms.due_date], dated = by_date.get(last.terms.due_date, 0) + gifts, dated + gifts
        return Schedule(past_due, tuple(by_date.items()), self.due_cents - dated)

    def _open_to_cutoff(self) -> range:
        """A draft that has not come back answers for its own statement and for all before it."""
        drafted = (place for place, issued in enumerate(self._statements) if issued.awaits_draft)
        return range(max(drafted, default=-1) + 1, len(self._statements))

    def _is_enough_to_cut_off(self, place: int) -> bool:
        """The threshold or more of one bill and its fee is unpaid."""
        threshold = max(1, self.history.policy.cutoff_threshold_cents)
        return max(self._open[: place + 1]) >= threshold and self._behind[place] >= threshold

    @property
    def first_cutoff(self) -> date | None:
        """The earliest cut-off date, passed or not, that bears on what is unpaid."""
        places = filter(self._is_enough_to_cut_off, self._open_to_cutoff())
        return min((self._statements[place].cutoff_date for place in places), default=None)

    @cached_property
    def arrears(self) -> Arrears | None:
        """None unless the account is due for cut-off."""
        statements = self._statements
        passed = [place for place in self._open_to_cutoff() if statements[place].cutoff_date < self.day]
        enough = [place for place in passed if self._is_enough_to_cut_off(place)]
        if not enough:
            return None
        cents = max(self._behind[place] for place in passed)
        named = (place for place in enough if statements[place].asked_cents + self._fees_foretold(place) >= cents)
        named_on = next((statements[place].bill_date for place in named if self._behind[place] == cents), None)
        return Arrears(cents, min(statements[place].cutoff_date for place in enough), named_on)

    def state_of(self, agreement: Agreement) -> AgreementState:
        """It is broken for as long as an installment is unpaid past its bill's due date."""
        if agreement.ended:
            return "Ended"
        unpaid = [
            charge
            for charge in self._outcome.charges
            if charge.open_cents and (charge.entry.kind, charge.entry.link_id) == ("installment", agreement.entry_id)
        ]
        if not unpaid:
            return "Kept" if self._outcome.in_agreements.get(agreement.entry_id) else "Paid off"
        past = (place for due, place in self._falls_due() if due < self.day and place >= unpaid[0].asked_by)
        return "Broken" if any(self._behind[place] for place in past) else "Kept"

    @property
    def is_keeping_an_agreement(self) -> bool:
        """A participation fee paid by installments is no agreement about arrears."""
        states = [(agreement.kind, self.state_of(agreement)) for agreement in self.history.agreements]
        return ("arrears", "Kept") in states and all(state != "Broken" for _, state in states)

    def to_reach_credit_cents(self, credit_cents: int) -> int:
        """The least prepaid payment that leaves this much credit, once the debt has had its share."""
        # A day's money comes before its write-off, so it pays what was written off today.
        today = (e for e in standing(self.history.entries) if e.kind == "write_off" and e.date >= self.day)
        undone = min(self.written_off_cents, -sum(entry.amount_cents for entry in today))
        wanted, debt = credit_cents + self.balance_cents + undone, self._outcome.debt_cents
        percent = self.history.policy.debt_percent_on(self.day)
        if wanted <= 0:
            return 0
        low, high = wanted, wanted + debt
        while low < high:
            middle = (low + high) // 2
            if middle - min(debt, percent_of(middle, percent)) >= wanted:
                high = middle
            else:
                low = middle + 1
        return low


class Foretold(NamedTuple):
    """What a statement says will happen if nothing more is paid."""

    schedule: Schedule
    fee_cents: int
    first_cutoff: date | None


def foretell(history: History, day: date, bill_id: int) -> Foretold:
    """For a statement of this day, which does not show what is dated later."""
    shown = history.through(day)
    all_due = max(issued.terms.due_date for issued in shown.statements)
    unpaid = Owing(shown, max(day, all_due + DAY))
    return Foretold(Owing(shown, day, as_posted=True).schedule, unpaid.fee_cents(bill_id), unpaid.first_cutoff)
