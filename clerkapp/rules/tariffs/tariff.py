"""A tariff is data: dated versions, each made of general parts. docs/tariffs.md gives the format."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from clerkapp.rules.members.account import RevenueClass
from clerkapp.rules.money import ZERO, figure, unit_price
from clerkapp.rules.tariffs.coincident import PeakHour
from clerkapp.rules.tariffs.devices import DevicePrice
from clerkapp.rules.tariffs.generation import GenerationPlan
from clerkapp.rules.tariffs.holidays import Observed, holidays_in
from clerkapp.rules.tariffs.penalties import LateFee
from clerkapp.rules.tariffs.seasons import DayOfYear, is_in_season, season_starts

ChargeKind = Literal[
    "fixed", "daily", "capacity", "horsepower", "demand", "kva_demand", "coincident", "reactive", "energy"
]
CHARGE_UNITS: dict[ChargeKind, str] = {
    "fixed": "month",
    "daily": "day",
    "capacity": "kVA",
    "horsepower": "hp",
    "demand": "kW",
    "kva_demand": "kVA",
    "coincident": "kW",
    "reactive": "kVAR",
    "energy": "kWh",
}
DEMAND_KINDS = ("demand", "kva_demand", "coincident", "reactive")
# What is charged once a year goes on the bill whose period holds this day of its month.
YEARLY_DAY = 15


@dataclass(frozen=True, slots=True)
class Block:
    price: Decimal
    up_to: Decimal | None = None  # counted from zero; the last block has no limit


@dataclass(frozen=True, slots=True)
class Charge:
    kind: ChargeKind
    label: str
    price: Decimal | None = None
    group: str = ""
    blocks: tuple[Block, ...] = ()
    blocks_per: Literal["month", "day", "kw"] = "month"
    shared_blocks: bool = False  # the blocks fill by the use of all periods, and this one takes its share of each
    months: tuple[int, ...] = ()  # its season; none means all year
    period: str = ""
    season: tuple[str, ...] = ()  # in place of `months`: its first and last days, as 06-15
    phase: Literal[1, 3] | None = None
    above: Decimal = ZERO  # only the quantity above this is charged
    above_percent_of_kw: Decimal = ZERO  # the same, for kVAR
    least: Decimal = ZERO  # dollars
    yearly_in: int | None = None  # the month that carries it
    minutes: int | None = None  # a demand's window, where it is not the rate's

    @property
    def needs_highest_kw(self) -> bool:
        is_of_all_hours = self.kind in ("demand", "kva_demand") and not self.period
        return is_of_all_hours or self.blocks_per == "kw" or bool(self.above_percent_of_kw)

    def block_name(self, place: int) -> str:
        unit = CHARGE_UNITS[self.kind] + {"month": "", "day": " a day", "kw": " per kW"}[self.blocks_per]
        floor, ceiling = self.blocks[place - 1].up_to if place else None, self.blocks[place].up_to
        if ceiling is None:
            return f"over {figure(floor or ZERO)} {unit}"
        return f"next {figure(ceiling - floor)} {unit}" if floor else f"first {figure(ceiling)} {unit}"


@dataclass(frozen=True, slots=True)
class TimePeriod:
    """Some of the hours of a time-of-use period. Several may share a name."""

    name: str
    hours: tuple[tuple[int, int], ...] = ((0, 24),)
    days: Literal["all", "weekdays", "weekends"] = "all"
    months: tuple[int, ...] = ()
    use: Literal["energy", "demand"] = "energy"
    season: tuple[str, ...] = ()

    def hours_on(self, day: DayOfYear, is_weekend: bool) -> list[int]:
        if self.days == ("weekdays" if is_weekend else "weekends") or not is_in_season(self, day):
            return []
        return [hour for first, last in self.hours for hour in range(first, last)]


@dataclass(frozen=True, slots=True)
class Ratchet:
    percent: Decimal
    look_back_months: int = 11
    months: tuple[int, ...] = ()  # only peaks in these count; none means all
    applies_in: tuple[int, ...] = ()  # the months whose demand it holds up; none means all
    period: str = ""  # none means the demand of all hours


@dataclass(frozen=True, slots=True)
class PercentTax:
    label: str
    percent: Decimal


@dataclass(frozen=True, slots=True)
class Rider:
    code: str
    label: str
    form: Literal["per_kwh", "percent"] = "per_kwh"
    group: str = ""
    toward_minimum: bool = True


@dataclass(frozen=True, slots=True)
class Minimum:
    charges: tuple[Literal["fixed", "capacity"], ...] = ()
    per_kva: Decimal = ZERO
    above_kva: Decimal = ZERO
    amount: Decimal = ZERO
    per_day: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class YearlyMinimum:
    """The greatest of these, against all of a year's charges."""

    amount: Decimal = ZERO
    per_kva: Decimal = ZERO
    per_horsepower: Decimal = ZERO
    ends_in: int = 12


@dataclass(frozen=True, slots=True)
class PowerFactor:
    required_percent: Decimal
    notice_days: int = 0
    floor_percent: Decimal = ZERO  # a worse power factor counts as this
    from_kw: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class PrimaryDiscount:
    percent: Decimal
    on_other_fees: bool = False


@dataclass(frozen=True, slots=True)
class StateTax:
    """The lesser of a price per kWh and a percent."""

    label: str
    per_kwh: Decimal
    percent: Decimal
    base: Literal["energy_charge", "all_charges"] = "energy_charge"


@dataclass(frozen=True, slots=True)
class Eligible:
    """One kind of service that may take the rate. Every condition given must hold."""

    phase: Literal[1, 3] | None = None
    kva_above: Decimal | None = None
    kva_below: Decimal | None = None
    member_kva_above: Decimal | None = None
    not_classes: tuple[RevenueClass, ...] = ()
    plain_meter: bool = False
    demand_meter: bool = False
    required: bool = False


@dataclass(frozen=True, slots=True)
class Approvals:
    motor_above_amps: int | None = None
    own_generation: bool = False


@dataclass(frozen=True)  # no slots, so that what a bill run asks of it 15,000 times is worked out once
class Version:
    code: str
    name: str
    effective: date
    charges: tuple[Charge, ...] = ()
    utility: str = ""
    takes_effect: Literal["day_of_use", "bill_date"] = "day_of_use"
    prepaid: bool = False
    usual_class: RevenueClass = "commercial"
    riders: tuple[Rider, ...] = ()
    minimum: Minimum = Minimum()
    power_factor: PowerFactor | None = None
    primary_discount: PrimaryDiscount | None = None
    state_tax: StateTax | None = None
    late_fee: LateFee | None = None
    eligible: tuple[Eligible, ...] = ()
    approvals: Approvals = Approvals()
    periods: tuple[TimePeriod, ...] = ()
    ratchet: Ratchet | None = None
    taxes: tuple[PercentTax, ...] = ()
    demand_minutes: int = 15
    ratchets: tuple[Ratchet, ...] = ()
    yearly_minimum: YearlyMinimum | None = None
    holidays: tuple[str, ...] = ()  # they count as weekends
    holidays_observed: Observed = "on_the_day"
    unmetered: bool = False

    @cached_property
    def kinds(self) -> frozenset[ChargeKind]:
        return frozenset(charge.kind for charge in self.charges)

    @cached_property
    def season_starts(self) -> frozenset[DayOfYear]:
        """None, if its charges are the same all year."""
        return frozenset(season_starts(self.charges) if any(c.months or c.season for c in self.charges) else ())

    @cached_property
    def bills_demand(self) -> bool:
        """Whether its meters must give a highest kW."""
        return any(charge.needs_highest_kw for charge in self.charges)

    @cached_property
    def bills_period_demand(self) -> bool:
        return any(c.kind == "demand" and c.period for c in self.charges)

    @property
    def bills_any_demand(self) -> bool:
        return self.bills_demand or self.bills_period_demand

    @cached_property
    def read_figures(self) -> tuple[str, ...]:
        """What a read carries on this rate, beyond its kWh, by the reads file's columns."""
        return (
            *["kw", "power_factor"] * self.bills_demand,
            *["coincident_kw"] * ("coincident" in self.kinds),
            *["kvar"] * (not self.kinds.isdisjoint(("reactive", "kva_demand"))),
        )

    @cached_property
    def all_ratchets(self) -> tuple[Ratchet, ...]:
        return (self.ratchet, *self.ratchets) if self.ratchet else self.ratchets

    @cached_property
    def look_back_months(self) -> int:
        """How far back a bill on it may lean on earlier ones."""
        return max([13 if self.yearly_minimum else 0, *(ratchet.look_back_months for ratchet in self.all_ratchets)])

    @cached_property
    def goes_by_phase(self) -> bool:
        return any(charge.phase for charge in self.charges)

    @property
    def goes_by_horsepower(self) -> bool:
        return "horsepower" in self.kinds or bool(self.yearly_minimum and self.yearly_minimum.per_horsepower)

    @property
    def goes_by_kva(self) -> bool:
        """Whether the transformer's size can change a bill, or who may take the rate."""
        limits = (kva for kind in self.eligible for kva in (kind.kva_above, kind.kva_below, kind.member_kva_above))
        minimums = (self.minimum.per_kva, self.yearly_minimum and self.yearly_minimum.per_kva)
        return "capacity" in self.kinds or any(minimums) or any(limits)

    def window(self, period: str = "") -> int:
        """The minutes over which the demand of this period, or of all hours, is averaged."""
        own = (c.minutes for c in self.charges if c.kind in ("demand", "kva_demand") and c.period == period)
        return next(filter(None, own), self.demand_minutes)

    def charges_on(self, day: date, phase: int) -> Sequence[Charge]:
        if not (self.season_starts or self.goes_by_phase):
            return self.charges
        return [c for c in self.charges if is_in_season(c, (day.month, day.day)) and c.phase in (None, phase)]

    def is_off_day(self, day: date) -> bool:
        """A weekend, or one of its holidays."""
        if day.weekday() >= 5 or not self.holidays:
            return day.weekday() >= 5
        return day in holidays_in(day.year, self.holidays, self.holidays_observed)

    def periods_for(self, use: str) -> tuple[TimePeriod, ...]:
        """Demand goes by the energy periods unless it has its own."""
        own = tuple(period for period in self.periods if period.use == use)
        return own or tuple(period for period in self.periods if period.use == "energy")

    def period_names(self, use: str) -> list[str]:
        return list(dict.fromkeys(period.name for period in self.periods_for(use)))


class RiderValue(NamedTuple):
    rider: str
    effective: date
    value: Decimal


class MunicipalTax(NamedTuple):
    """A percent of charges, or blocks of (kWh in the block, dollars per kWh). The last block has no size."""

    municipality: str
    effective: date
    percent: Decimal | None = None
    blocks: tuple[tuple[Decimal | None, Decimal], ...] = ()

    @property
    def in_words(self) -> str:
        if self.percent is not None:
            return f"{figure(self.percent)}% of charges" if self.percent else "None"
        return f"Cents per kWh, by block: {', '.join(figure(price * 100) for _, price in self.blocks)}"


@dataclass(frozen=True, slots=True)
class RateBook:
    """Everything dated that prices a bill. Each sequence is in date order."""

    versions: Mapping[str, Sequence[Version]]
    rider_values: Mapping[str, Sequence[RiderValue]]
    municipal_taxes: Mapping[str, Sequence[MunicipalTax]]
    retired: frozenset[str] = frozenset()
    device_prices: Mapping[str, Sequence[DevicePrice]] = field(default_factory=dict)
    peak_hours: Mapping[date, Sequence[PeakHour]] = field(default_factory=dict)  # by the first day of the month
    generation_plans: Mapping[str, Sequence[GenerationPlan]] = field(default_factory=dict)

    def version_for(self, code: str, day_of_use: date, bill_date: date) -> Version | None:
        for version in reversed(self.versions.get(code, ())):
            if version.effective <= (bill_date if version.takes_effect == "bill_date" else day_of_use):
                return version
        return None

    def terms_of_rate(self, code: str, day: date) -> Version:
        """The version that says who may take a rate, and whether it is prepaid. Never used for a bill."""
        return self.version_for(code, day, day) or self.versions[code][0]

    def rider_value(self, rider: str, day: date) -> RiderValue | None:
        for value in reversed(self.rider_values.get(rider, ())):
            if value.effective <= day:
                return value
        return None

    def riders_without_value(self, versions: Iterable[Version], day: date) -> list[str]:
        codes = {rider.code for version in versions for rider in version.riders}
        return sorted(code for code in codes if self.rider_value(code, day) is None)

    def municipal_tax(self, municipality: str, day: date) -> MunicipalTax | None:
        taxes = self.municipal_taxes.get(municipality.casefold(), ())
        return next((tax for tax in reversed(taxes) if tax.effective <= day), None)

    @property
    def riders(self) -> dict[str, Rider]:
        return {r.code: r for versions in self.versions.values() for v in versions for r in v.riders}


def rider_value_in_words(rider: Rider, value: Decimal) -> str:
    return f"{unit_price(value)} per kWh" if rider.form == "per_kwh" else f"{figure(value)}%"


def holds_yearly_day(start: date, end: date, month: int) -> bool:
    return any(start <= date(year, month, YEARLY_DAY) < end for year in range(start.year, end.year + 1))
