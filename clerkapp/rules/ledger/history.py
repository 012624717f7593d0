"""All that decides what an account owes: its ledger, the statements that asked for it, and its plans."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from clerkapp.rules.ledger.entries import FEE_KINDS, Entry
from clerkapp.rules.ledger.late_fees import PaymentTerms
from clerkapp.rules.ledger.plans import Agreement
from clerkapp.rules.policy import Policy


@dataclass(frozen=True, eq=False)
class AskedOfGroup:
    """A group's statement, which asked one amount for all these accounts."""

    day: date
    last_entry_id: int
    lines: Sequence[tuple[int, Sequence[Entry]]]  # what it asked of each account, and that account's ledger
    left_by_day: dict[date, int] = field(default_factory=dict)  # worked out once for all its accounts


class Issued(NamedTuple):
    """A regular statement, as it went to the member."""

    bill_id: int
    bill_date: date
    cutoff_date: date
    terms: PaymentTerms
    asked_cents: int
    last_entry_id: int
    is_assessed: bool = False  # a late-fee run has passed its due date
    awaits_draft: bool = False  # it says "paid by bank draft", and no draft of it has been returned
    group: AskedOfGroup | None = None

    def shows(self, entry: Entry) -> bool:
        return entry.id <= self.last_entry_id and entry.date <= self.bill_date


class PrepaidTime(NamedTuple):
    start: date  # date.min for an account that opened on prepaid
    end: date | None


class History(NamedTuple):
    account_id: int
    policy: Policy
    entries: Sequence[Entry]  # in the order that they were keyed
    statements: Sequence[Issued] = ()
    agreements: Sequence[Agreement] = ()
    prepaid_times: Sequence[PrepaidTime] = ()
    budget_until: date = date.min  # date.max while a plan is in force
    fees_from: date = date.min  # a bill due before this gains no late fee; date.max while the account is exempt
    as_of: date = date.max  # what its group's other accounts did later does not count
    transfers_keyed: Mapping[int, date] = {}  # by entry. A group's transfer has the date of its money, however late
    group_receipts: Collection[int] = ()  # paid to a group's number, and so to no account in particular

    def first_asked_by(self, entry: Entry) -> int:
        """The place of the first statement that showed this entry: one past the last, if none has."""
        return bisect_left(self.statements, True, key=lambda issued: issued.shows(entry))

    def counts_from(self, entry: Entry) -> date:
        """What is keyed after a statement comes after it, however far back it is dated."""
        earlier = bisect_left(self.statements, entry.id, key=lambda issued: issued.last_entry_id)
        return max(entry.date, self.statements[earlier - 1].bill_date) if earlier else entry.date

    def assessed_before(self, day: date) -> "History":
        """As it will be once the late fees that have fallen due before this day are run."""
        statements = [
            issued._replace(is_assessed=True) if not issued.is_assessed and issued.terms.due_date < day else issued
            for issued in self.statements
        ]
        return self._replace(statements=statements)

    def with_unposted(self, entries: Sequence[Entry]) -> "History":
        """These get numbers that no statement has shown."""
        last_shown = self.statements[-1].last_entry_id if self.statements else 0
        last_id = max(last_shown, self.entries[-1].id if self.entries else 0)
        numbered = [entry._replace(id=key) for key, entry in enumerate(entries, last_id + 1)]
        return self._replace(entries=[*self.entries, *numbered])

    def through(self, day: date) -> "History":
        """Without what is dated later."""

        def end_by_then(end: date | None) -> date | None:
            return end if end and end <= day else None

        def as_it_stood(issued: Issued) -> Issued:
            return issued if issued.terms.due_date < day else issued._replace(is_assessed=False)

        return self._replace(
            entries=[entry for entry in self.entries if entry.date <= day],
            statements=[as_it_stood(issued) for issued in self.statements if issued.bill_date <= day],
            agreements=[one._replace(ended=end_by_then(one.ended)) for one in self.agreements if one.start <= day],
            prepaid_times=[one._replace(end=end_by_then(one.end)) for one in self.prepaid_times if one.start <= day],
            budget_until=end_by_then(self.budget_until) or date.max,
            as_of=day,
        )

    def _taken_off_and_put_back(self) -> set[int]:
        """Each reversal of a payment that has since been reinstated or moved back, and the entry that did that."""
        found, off = set[int](), dict[tuple[int, int], list[int]]()
        for entry in (one for one in self.entries if one.receipt_number and one.link_id):
            own = off.setdefault((entry.receipt_number or 0, abs(entry.amount_cents)), [])
            if entry.kind == "reversal":
                own.append(entry.id)
            elif entry.kind == "payment" and own:
                found |= {own.pop(), entry.id}
        return found

    def known_to(self, entry: Entry) -> "History":
        """What had been keyed by this entry, and the rest of its day, so that a day's order cannot matter."""
        statements = [issued for issued in self.statements if issued.last_entry_id < entry.id]
        bill_ids = {None, *(issued.bill_id for issued in statements)}
        put_back = self._taken_off_and_put_back()

        def is_of_its_day(other: Entry) -> bool:
            is_dated = entry.date in (other.date, self.transfers_keyed.get(other.id))
            return is_dated and other.bill_id in bill_ids and other.id not in put_back

        # Late fees are only a record of what has been charged, which an exemption lets stand.
        known = [one for one in self.entries if one.id <= entry.id or is_of_its_day(one) or one.kind in FEE_KINDS]
        return self._replace(entries=known, statements=statements)
