"""A posted bill holds all that its statement prints, so that a reprint years later is the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from clerkapp.rules.calendar import add_months, month_of_use
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.ledger.late_fees import PaymentTerms
from clerkapp.rules.ledger.owing import Schedule
from clerkapp.rules.members.account import RevenueClass
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.metering.usage import MeterUse, received_kwh
from clerkapp.rules.tariffs.generation import Netted
from clerkapp.rules.tariffs.lines import Line, deemed_kwh
from clerkapp.rules.tariffs.sales import Sale, sales_of

CHART_MONTHS = 13
_STUB_SEPARATOR = "$"


@dataclass(frozen=True, slots=True)
class Activity:
    date: date
    label: str
    amount_cents: int


@dataclass(frozen=True, slots=True)
class Statement:
    """What is printed around a bill's lines."""

    account: str
    mail_to: tuple[str, ...]
    zip: str
    service_address: str
    rate_name: str
    previous_cents: int
    activity: tuple[Activity, ...]
    late_fee_cents: int
    meters: tuple[MeterUse, ...]
    history: tuple[tuple[date, Decimal], ...]  # kWh by month of use
    is_final: bool = False
    is_drafted: bool = False  # the amount due will be drawn from the bank on the due date
    after_charges: tuple[Activity, ...] = ()  # installments and the like, which follow the current charges
    plan: tuple[tuple[str, int], ...] = ()  # where a budget or an agreement stands
    corrected_on: date | None = None
    changes: tuple[str, ...] = ()
    added_cents: int = 0  # by this correction, over all the bills that it touched
    schedule: Schedule | None = None  # None on a statement from before format 0002, which prints as it did then
    first_cutoff: date | None = None  # where an earlier bill's cut-off date comes before this one's
    is_in_place: bool = False  # corrected before it was printed, so it goes out as the only bill
    chosen_day: date | None = None  # the member's own, for the draft
    draft_on: date | None = None  # where that is not the due date
    draft_cents: int | None = None  # where the draft is for only part of the amount due
    also_drawn_on: date | None = None  # where an earlier statement's draft will pay part of a group's amount
    netted: Netted | None = None
    received_history: tuple[tuple[date, Decimal], ...] = ()
    capital: tuple[str, ...] = ()  # notices of what has been allocated


class Bill(NamedTuple):
    account_id: int
    bill_date: date
    cutoff_date: date
    terms: PaymentTerms
    start: date
    end: date
    rate: str
    revenue_class: RevenueClass
    kwh: Decimal
    billed_kw: Decimal | None
    total_cents: int
    amount_due_cents: int
    statement: Statement
    lines: Sequence[Line]
    id: int = 0
    run_id: int = 0
    revision: int = 0
    original_id: int | None = None

    @property
    def sales(self) -> list[Sale]:
        return sales_of(self.lines, self.kwh, self.rate, self.revenue_class, self.received_kwh, self.statement.netted)

    @property
    def received_kwh(self) -> Decimal:
        return received_kwh(self.statement.meters)

    @property
    def billed_kwh(self) -> Decimal:
        """What the rate priced. `kwh` is what was delivered."""
        return self.statement.netted.billed_kwh if self.statement.netted else self.kwh

    @property
    def device_kwh(self) -> Decimal:
        return deemed_kwh(self.lines)

    @property
    def first_cutoff(self) -> date:
        """The statement promises service through this day."""
        return self.statement.first_cutoff or self.cutoff_date

    @property
    def to_send_cents(self) -> int:
        """What no draft will pay."""
        drafted = self.statement.draft_cents or self.amount_due_cents if self.statement.is_drafted else 0
        return max(0, self.amount_due_cents - drafted)

    @property
    def first_id(self) -> int:
        """The bill as first issued, by which the ledger knows every revision."""
        return self.original_id or self.id


def activity_of(entries: Sequence[Entry]) -> tuple[Activity, ...]:
    """Prepaid days have their own statements, so here they are one line."""
    items = [
        Activity(entry.date, entry.label, entry.amount_cents)
        for entry in entries
        if entry.kind not in ("opening", "prepaid") and entry.amount_cents
    ]
    if days := [entry for entry in entries if entry.kind == "prepaid"]:
        items.append(Activity(days[-1].date, "Prepaid service", sum(entry.amount_cents for entry in days)))
    return tuple(items)


@lru_cache(maxsize=4096)
def _months_of(periods: tuple[tuple[date, date], ...]) -> list[date]:
    """A run of monthly bills gets a month each, even if read in mid-month. Most accounts share their periods."""
    months, later = [], None
    for start, end in reversed(periods):
        is_month = 25 <= (end - start).days <= 35
        months.append(add_months(later, -1) if later and is_month else month_of_use(start, end))
        later = months[-1] if is_month else None
    return months[::-1]


def use_by_month(uses: Sequence[PastUse]) -> tuple[tuple[date, Decimal], ...]:
    """The chart's bars, oldest first."""
    bars: dict[date, Decimal] = {}
    for month, use in zip(_months_of(tuple([use[:2] for use in uses])), uses, strict=True):
        bars[month] = bars[month] + use[2] if month in bars else use[2]
    first = add_months(max(bars), 1 - CHART_MONTHS) if bars else date.min
    return tuple(sorted([bar for bar in bars.items() if bar[0] >= first]))


def stub_code(account: str, amount_due_cents: int) -> str:
    """What the stub's barcode holds, and so what a scanner types: 000101$253.50."""
    whole, cents = divmod(max(0, amount_due_cents), 100)
    return f"{account}{_STUB_SEPARATOR}{whole}.{cents:02}"


def read_stub_code(typed: str) -> tuple[str, str]:
    """The account number, and the amount if a stub was scanned."""
    account, _, amount = typed.strip().partition(_STUB_SEPARATOR)
    return account, amount
