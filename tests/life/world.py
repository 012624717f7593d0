"""What is true outside the office: what the meters show, what the members hold, and what went to the bank."""

from copy import copy
from dataclasses import dataclass, field
from datetime import date
from types import SimpleNamespace
from typing import NamedTuple

from tests.life.founding import FIRST_DAY

GROUP = SimpleNamespace(number="G", member="FARM")


class Meter(NamedTuple):
    since: date
    first_reading: int
    kwh_a_day: int

    def reading(self, day):
        days = (day - self.since).days
        return (self.first_reading + self.kwh_a_day * days + days * 7 % 11) % 100_000

    def received(self, day):
        """More than is delivered in some months, and less in others."""
        days = (day - self.since).days
        return 25 * days + 25 * min(days % 120, 60) + 1500 * (days // 120) if days > 0 else 0

    def kw(self, day):
        return 10 + day.month % 3


class Paper(NamedTuple):
    """A statement or a cut-off notice, as read from its PDF."""

    account_id: int
    sent: date
    last_entry_id: int  # of the ledger when it was made
    asks_cents: int
    bill_id: int | None = None
    due: date | None = None
    if_late_cents: int | None = None
    past_due_cents: int = 0
    later_cents: int = 0  # of what it asks, the part that is due with the next bill
    cutoff: date | None = None
    is_drafted: bool = False
    is_correction: bool = False
    draft_on: date | None = None
    draft_cents: int | None = None  # where the member is to send the rest


class GroupPaper(NamedTuple):
    """`paper` has what its front page asks, and the first of its accounts."""

    paper: Paper
    account_ids: tuple
    bill_ids: dict  # by account


class Draft(NamedTuple):
    account_id: int
    bill_id: int
    receipt_number: int
    line: str  # in the bank's file
    purpose: str = "ELECTRIC"


class WriteOff(NamedTuple):
    """Of all that was owed."""

    last_entry_id: int
    bill_ids: frozenset


@dataclass
class World:
    today: date = FIRST_DAY
    customs: dict = field(default_factory=dict)  # what this office does by routine
    meters: dict = field(default_factory=dict)  # by number
    slips: dict = field(default_factory=dict)  # by account: what will be wrong with its next read
    habits: dict = field(default_factory=dict)  # by account: how its member pays
    papers: list = field(default_factory=list)
    group_papers: list = field(default_factory=list)
    ever_grouped: set = field(default_factory=set)
    generating: set = field(default_factory=set)  # locations
    drafts: list = field(default_factory=list)
    write_offs: dict = field(default_factory=dict)  # by account
    ever_spared: set = field(default_factory=set)  # the accounts that have been exempt from late fees
    with_use_accepted: set = field(default_factory=set)  # locations
    switches: dict = field(default_factory=dict)  # by meter: on, off or armed
    disconnects_sent: set = field(default_factory=set)
    closed_reports: dict = field(default_factory=dict)  # by month

    def copy(self):
        return World(**{name: copy(value) for name, value in vars(self).items()})

    @property
    def every_paper(self):
        return [*self.papers, *(one.paper for one in self.group_papers)]

    def group_statements(self):
        return [one for one in self.group_papers if not one.paper.is_correction]

    def last_asked_by(self, account_id):
        """The latest statement that had this account on it, its own or its group's."""
        found = [*self.statements(account_id), *(g for g in self.group_statements() if account_id in g.account_ids)]
        return max(found, key=lambda one: getattr(one, "paper", one).last_entry_id, default=None)

    def statements(self, account_id):
        """The regular ones, oldest first."""
        return [p for p in self.papers if p.account_id == account_id and p.bill_id and not p.is_correction]
