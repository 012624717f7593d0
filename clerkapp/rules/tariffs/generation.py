"""Members' own generation: the office's plans, an account's place on one, and what a bill says of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import DAY, MONTHS, month_end
from clerkapp.rules.money import ZERO, unit_price

Method = Literal["kwh_bank", "monthly_net", "net_billing"]
METHODS: dict[Method, str] = {"kwh_bank": "Bank of kWh", "monthly_net": "Monthly netting", "net_billing": "Net billing"}
# As EIA-861 groups them.
KINDS = {"solar": "Solar", "wind": "Wind", "other": "Other"}
Bank = tuple[tuple[str, Decimal], ...]  # kWh by time-of-use period; those of all hours have no name


class GenerationPlan(NamedTuple):
    plan: str
    effective: date
    method: Method
    price: Decimal  # dollars for a kWh
    settle_month: int | None = None

    @property
    def in_words(self) -> str:
        paid = f"{unit_price(self.price)} a kWh"
        if self.method == "net_billing":
            return f"Every kWh received is credited at {paid}"
        if self.method == "monthly_net":
            return f"Received kWh offset delivered ones, and an excess is credited at {paid}"
        when = f"each {MONTHS[self.settle_month - 1]}" if self.settle_month else "on the final bill"
        return f"An excess is banked as kWh. What is left {when} {f'is paid at {paid}' if self.price else 'lapses'}"

    def settles_in(self, start: date, end: date) -> bool:
        """The period whose last day falls in the month; or else the one that passes over all of it."""
        if not self.settle_month:
            return False
        month = date((end - DAY).year, self.settle_month, 1)
        month = month if month < end else month.replace(year=month.year - 1)
        return end - DAY <= month_end(month) or start <= month

    def next_settling(self, after: date) -> date | None:
        """The last day of the month."""
        ends = (month_end(date(year, self.settle_month or 1, 1)) for year in (after.year, after.year + 1))
        return next(end for end in ends if end >= after) if self.settle_month else None


class Generator(NamedTuple):
    kind: str
    kw: Decimal
    connected: date


class OnPlan(NamedTuple):
    effective: date
    plan: str  # none, from the day that it left


def plan_on(history: Sequence[OnPlan], day: date) -> str:
    return next((one.plan for one in reversed(history) if one.effective <= day), "")


def version_on(versions: Sequence[GenerationPlan], day: date) -> GenerationPlan | None:
    return next((one for one in reversed(versions) if one.effective <= day), None)


def in_all(bank: Bank) -> Decimal:
    return sum((kwh for _, kwh in bank), ZERO)


@dataclass(frozen=True, slots=True)
class Netted:
    """What a plan made of one bill. The bank's opening, plus banked, less used and settled, is its closing."""

    plan: str  # none, on the bill that settles the bank of a plan that has been left
    method: Method | None
    price: Decimal
    billed_kwh: Decimal
    taxed_kwh: Decimal
    opening_kwh: Decimal = ZERO
    banked_kwh: Decimal = ZERO
    used_kwh: Decimal = ZERO
    settled_kwh: Decimal = ZERO
    closing: Bank = ()
    settles_on: date | None = None

    @property
    def closing_kwh(self) -> Decimal:
        return in_all(self.closing)

    @property
    def has_a_bank(self) -> bool:
        return self.method == "kwh_bank" or bool(self.opening_kwh)
