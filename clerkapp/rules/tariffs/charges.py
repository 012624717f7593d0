"""The charge lines of one part of a period: fixed, by the size of the service, demand and energy."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import ROUND_UP, Decimal
from types import MappingProxyType
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, month_and_day, spoken
from clerkapp.rules.members.account import Profile, Terms
from clerkapp.rules.metering.usage import Usage
from clerkapp.rules.money import ONE, ZERO, dollars, figure, to_cents, trimmed, unit_price
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.demand import PastPeaks, as_kva, billed_demand, ratcheted
from clerkapp.rules.tariffs.lines import ADJUSTED, Line, LineKind
from clerkapp.rules.tariffs.tariff import (
    CHARGE_UNITS,
    DEMAND_KINDS,
    Charge,
    ChargeKind,
    MunicipalTax,
    Rider,
    Version,
    holds_yearly_day,
)
from clerkapp.rules.tariffs.time_of_use import ByPeriod

# An uneven share of a block is rounded up this far out, so that an exact half cent never falls just short.
_FAR_OUT = Decimal("1e-12")
_LINE_KINDS: dict[ChargeKind, LineKind] = {
    **dict.fromkeys(("fixed", "daily"), "fixed"),
    **dict.fromkeys(("capacity", "horsepower"), "capacity"),
    **dict.fromkeys(("demand", "kva_demand", "coincident", "reactive"), "demand"),
    "energy": "energy",
}


class RiderShare(NamedTuple):
    """The kWh and the days of a part that one value of a rider applies to."""

    rider: Rider
    value: Decimal
    kwh: Decimal
    days: int


class Part(NamedTuple):
    """The days of a period that share one tariff version, one season and one set of terms."""

    start: date
    end: date
    version: Version
    terms: Terms
    kwh: Decimal
    riders: Sequence[RiderShare]
    by_period: ByPeriod = ByPeriod()

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def version_name(self) -> str:
        return f"{self.version.code} {self.version.effective.isoformat()}"


class Year(NamedTuple):
    """The bills of a yearly minimum's year, up to this period."""

    start: date
    lines: Sequence[Line]


class Period(NamedTuple):
    """All that decides a price. Monthly figures count as days / `month_days` of a month."""

    usage: Usage
    parts: Sequence[Part]
    month_days: int
    profile: Profile
    other_fees: Sequence[Line] = ()
    municipal_tax: MunicipalTax | None = None
    past_peaks: PastPeaks = MappingProxyType({})
    coincident: tuple[Decimal, str] = (ZERO, "")  # the kW, and how it was found
    year: Year | None = None  # where this period settles a yearly minimum
    deemed_kwh: Decimal = ZERO  # those of its devices that bear riders and taxes


def days_of_use(start: date, end: date) -> str:
    return f"{month_and_day(start)} through {month_and_day(end - DAY)}"


def demand_of(part: Part, period: Period) -> tuple[Decimal, str]:
    return billed_demand(period.usage, part.version, part.terms, period.profile, period.past_peaks)


def horsepower_of(part: Part) -> Decimal:
    if part.terms.horsepower is None:
        raise Held(f"Rate {part.version.code} charges by horsepower, and this account has none. Enter it in its terms.")
    return part.terms.horsepower


def _demand(charge: Charge, part: Part, period: Period) -> tuple[Decimal, str]:
    usage, version = period.usage, part.version
    if charge.kind == "coincident":
        return period.coincident
    if charge.kind == "reactive":
        if usage.kvar is None:
            raise Held(f"Rate {version.code} bills reactive power, and the read of {spoken(usage.end)} has no kVAR.")
        return trimmed(usage.kvar), f"The reactive demand is {figure(usage.kvar)} kVAR."
    if charge.period:
        kw, how = ratcheted(part.by_period.kw[charge.period], charge.period, version, usage, period.past_peaks)
        metered = f" is {figure(part.by_period.kw[charge.period])} kW" * bool(how)
        window = f"{charge.minutes}-minute " * bool(charge.minutes)
        return trimmed(kw), f"The highest {window}demand in {charge.period} hours{metered}.{how}"
    kw, how = demand_of(part, period)
    if charge.kind == "kva_demand":
        kw, converted = as_kva(kw, usage, version)
        how += converted
    return kw, how


def _quantity(charge: Charge, part: Part, period: Period) -> tuple[Decimal, str] | None:
    """With how it was reached. None for a time-of-use period that did not occur, or energy with no meter."""
    if charge.period and charge.period not in (part.by_period.kwh if charge.kind == "energy" else part.by_period.kw):
        return None
    if charge.kind == "energy":
        if charge.period:
            return trimmed(part.by_period.kwh[charge.period]), ""
        is_share = len(period.parts) > 1 and not part.by_period.kwh
        shared = (
            f"{part.days} of the period's {period.usage.days} days take their share of the kWh. " if is_share else ""
        )
        return None if part.version.unmetered else (part.kwh, shared)
    if charge.kind in DEMAND_KINDS:
        quantity, how = _demand(charge, part, period)
        return quantity, f"{how} "
    if charge.kind in ("fixed", "daily"):
        return ONE if charge.kind == "fixed" else Decimal(part.days), ""
    return horsepower_of(part) if charge.kind == "horsepower" else part.terms.kva, ""


def _above_the_threshold(charge: Charge, whole: Decimal, part: Part, period: Period) -> tuple[Decimal, str]:
    unit, free, why = CHARGE_UNITS[charge.kind], charge.above, ""
    if charge.above_percent_of_kw:
        kw = demand_of(part, period)[0]
        free, why = (
            max(free, kw * charge.above_percent_of_kw / 100),
            f", {figure(charge.above_percent_of_kw)}% of the kW,",
        )
    return trimmed(
        max(ZERO, whole - free)
    ), f"Of {figure(whole)} {unit}, the first {figure(free)}{why} are not charged. "


def _blocks(charge: Charge, quantity: Decimal, part: Part, period: Period) -> Iterator[tuple[str, Decimal, Decimal]]:
    """Each block that is reached: its label, its quantity and its price."""
    times, over = ONE, 1
    if charge.kind == "energy":
        times, over = Decimal(part.days), 1 if charge.blocks_per == "day" else period.month_days
        times *= demand_of(part, period)[0] if charge.blocks_per == "kw" else 1
    whole, floor = part.kwh if charge.shared_blocks else quantity, ZERO
    for place, block in enumerate(charge.blocks):
        ceiling = whole * over if block.up_to is None else min(whole * over, block.up_to * times)
        used = (ceiling - floor) * quantity / (whole * over) if whole else ZERO
        if used or not place:
            yield f"{charge.label}, {charge.block_name(place)}", trimmed(used.quantize(_FAR_OUT, ROUND_UP)), block.price
        floor = ceiling


def _line(charge: Charge, label: str, quantity: Decimal, price: Decimal, lead: str, part: Part, period: Period) -> Line:
    days, month_days, unit = part.days, period.month_days, CHARGE_UNITS[charge.kind]
    span = "year" if charge.yearly_in else "month"
    unit = span if unit == "month" else unit
    named = f"One {span}" if unit == span else f"{days} days" if unit == "day" else f"{figure(quantity)} {unit}"
    what = f"{named}{' of transformer' * (charge.kind == 'capacity' and not charge.above)} at {unit_price(price)}"
    what += " a year" * (span == "year" and unit != span)
    exact, share, code = quantity * price, "", ADJUSTED if charge.above or charge.above_percent_of_kw else ""
    if charge.least and exact < charge.least:
        what += f" is {dollars(to_cents(exact))}, so the least, {unit_price(charge.least)}, applies. The charge"
        quantity, unit, price, exact, code = ONE, span, charge.least, charge.least, ADJUSTED
    if days != month_days and charge.kind not in ("energy", "daily") and not charge.yearly_in:
        exact, share = exact * days / month_days, f"{days}/{month_days}"
        what += f", for {days} days of a {month_days}-day month,"
    amount, kind = to_cents(exact), _LINE_KINDS[charge.kind]
    dates = days_of_use(part.start, part.end) if len(period.parts) > 1 else ""
    working = f"{lead}{what} is {dollars(amount)}."
    return Line(
        kind, label, quantity, unit, price, amount, working, part.version_name, code, charge.group, share, dates
    )


def charge_lines(part: Part, period: Period) -> Iterator[Line]:
    for charge in part.version.charges_on(part.start, part.terms.phase):
        if charge.yearly_in and not holds_yearly_day(part.start, part.end, charge.yearly_in):
            continue
        if (found := _quantity(charge, part, period)) is None:
            continue
        whole, lead = found
        if charge.above or charge.above_percent_of_kw:
            whole, how = _above_the_threshold(charge, whole, part, period)
            lead += how
            if not (whole or charge.least):
                continue
        if charge.price is not None:
            yield _line(charge, charge.label, whole, charge.price, lead, part, period)
        else:
            yield from (_line(charge, *block, lead, part, period) for block in _blocks(charge, whole, part, period))
