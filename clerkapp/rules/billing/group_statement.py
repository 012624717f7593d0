"""A group's one statement. It asks for the balance of all its accounts, whether or not this run billed them."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from clerkapp.rules.billing.statement import Activity, Bill, Statement, activity_of
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.ledger.owing import Schedule

BILL_WILL_FOLLOW = "Its bill will follow"
_CHARGES = ("bill", "rebill")


class Cut(NamedTuple):
    """How much of the ledger a statement showed."""

    last_entry_id: int = 0
    day: date = date.min

    def shows(self, entry: Entry) -> bool:
        return entry.id <= self.last_entry_id and entry.date <= self.day


@dataclass(frozen=True, slots=True)
class GroupLine:
    account_id: int
    account: str
    service_address: str
    previous_cents: int
    paid_cents: int  # below zero
    other_cents: int
    charges_cents: int
    activity: tuple[Activity, ...]  # what the payments and the other entries were
    note: str = ""

    @property
    def amount_cents(self) -> int:
        return self.previous_cents + self.paid_cents + self.other_cents + self.charges_cents


@dataclass(frozen=True, slots=True)
class Summary:
    front: Statement  # with the group's number, and the dates of its whole amount
    lines: tuple[GroupLine, ...]

    @property
    def amount_due_cents(self) -> int:
        return sum(line.amount_cents for line in self.lines)


class GroupStatement(NamedTuple):
    group_id: int
    run_id: int
    cut: Cut
    is_correction: bool
    replaces_id: int | None  # one of the same day, or one that was corrected before it was printed
    summary: Summary
    bill_ids: Sequence[int]
    id: int = 0

    @property
    def lead_id(self) -> int:
        """Its newest bill, which stands for it in the mail and in the bank draft."""
        return max(self.bill_ids)

    @property
    def account_ids(self) -> list[int]:
        return [line.account_id for line in self.summary.lines]

    def as_bill(self, dated_like: Bill) -> Bill:
        """For whatever goes by a bill's amount and dates: the stub, and the draft."""
        return dated_like._replace(amount_due_cents=self.summary.amount_due_cents, statement=self.summary.front)


def line_of(
    account_id: int,
    account: str,
    address: str,
    entries: Sequence[Entry],
    before: Cut,
    billed: Container[int | None],
    note: str,
) -> GroupLine:
    """`entries` are all those up to the statement's date, so the line comes to the account's balance."""
    openings = {entry.id for entry in entries if entry.kind == "opening"}
    new = [e for e in entries if not (before.shows(e) or e.id in openings or e.link_id in openings)]
    charges = sum(entry.amount_cents for entry in new if entry.kind in _CHARGES and entry.bill_id in billed)
    paid = sum(entry.amount_cents for entry in new if entry.receipt_number)
    change = sum(entry.amount_cents for entry in new)
    rest = sorted((entry for entry in new if entry.kind != "bill"), key=lambda entry: (entry.date, entry.id))
    previous = sum(entry.amount_cents for entry in entries) - change
    return GroupLine(
        account_id, account, address, previous, paid, change - charges - paid, charges, activity_of(rest), note
    )


def schedule_of(schedules: Iterable[Schedule], balance_cents: int) -> Schedule:
    """Several accounts' as one. Credit that stays on one of them comes off whatever is due last."""
    left, past_due, by_date = max(0, balance_cents), 0, Counter[date]()
    for one in schedules:
        past_due += one.past_due_cents
        by_date.update(dict(one.by_date))
    past_due = min(left, past_due)
    left, dated = left - past_due, []
    for due, cents in sorted(by_date.items()):
        if part := min(left, cents):
            dated.append((due, part))
            left -= part
    return Schedule(past_due, tuple(dated), left)
