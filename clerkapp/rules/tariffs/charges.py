"""The charge lines of one part of a period: fixed, per kVA, demand and energy, flat or in blocks."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import ROUND_UP, Decimal
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, month_and_day
from clerkapp.rules.members.account import Profile, Terms
from clerkapp.rules.metering.usage import Usage
from clerkapp.rules.money import ONE, ZERO, dollars, figure, to_cents, trimmed, unit_price
from clerkapp.rules.tariffs.demand import Peak, billed_demand
from clerkapp.rules.tariffs.lines import Line
from clerkapp.rules.tariffs.tariff import CHARGE_UNITS, Charge, MunicipalTax, Rider, Version
from clerkapp.rules.tariffs.time_of_use import ByPeriod

# An uneven share of a block is rounded up this far out, so that an exact half cent never falls just short.
_FAR_OUT = Decimal("1e-12")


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


class Period(NamedTuple):
    """All that decides a price. Monthly figures count as days / `month_days` of a month."""

    usage: Usage
    parts: Sequence[Part]
    month_days: int
    profile: Profile
    other_fees: Sequence[Line] = ()
    municipal_tax: MunicipalTax | None = None
    past_peaks: Sequence[Peak] = ()


def days_of_use(start: date, end: date) -> str:
    return f"{month_and_day(start)} through {month_and_day(end - DAY)}"


def demand_of(part: Part, period: Period) -> tuple[Decimal, str]:
    return billed_demand(period.usage, part.version, part.terms, period.profile, period.past_peaks)


def _quantity(charge: Charge, part: Part, period: Period) -> tuple[Decimal, str] | None:
    """With how it was reached. None for a time-of-use period that did not occur."""
    if charge.period:
        found = (part.by_period.kwh if charge.kind == "energy" else part.by_period.kw).get(charge.period)
        lead = "" if charge.kind == "energy" else f"The highest demand in {charge.period} hours. "
        return None if found is None else (trimmed(found), lead)
    if charge.kind == "energy":
        is_share = len(period.parts) > 1 and not part.by_period.kwh
        return (
            part.kwh,
            f"{part.days} of the period's {period.usage.days} days take their share of the kWh. " if is_share else "",
        )
    if charge.kind == "demand":
        kw, how = demand_of(part, period)
        return kw, f"{how} "
    return ONE if charge.kind == "fixed" else Decimal(part.days) if charge.kind == "daily" else part.terms.kva, ""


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


def charge_lines(part: Part, period: Period) -> Iterator[Line]:
    days, month_days, version = part.days, period.month_days, part.version_name
    dates = days_of_use(part.start, part.end) if len(period.parts) > 1 else ""
    for charge in part.version.charges_in(part.start.month):
        if (found := _quantity(charge, part, period)) is None:
            continue
        (whole, lead), unit = found, CHARGE_UNITS[charge.kind]
        is_scaled = charge.kind not in ("energy", "daily") and days != month_days
        priced = (
            _blocks(charge, whole, part, period) if charge.price is None else ((charge.label, whole, charge.price),)
        )
        for label, quantity, price in priced:
            named = (
                "One month" if unit == "month" else f"{days} days" if unit == "day" else f"{figure(quantity)} {unit}"
            )
            what = f"{named}{' of transformer' * (charge.kind == 'capacity')} at {unit_price(price)}"
            exact, share = quantity * price, ""
            if is_scaled:
                exact, share = exact * days / month_days, f"{days}/{month_days}"
                what += f", for {days} days of a {month_days}-day month,"
            amount = to_cents(exact)
            kind, working = "fixed" if charge.kind == "daily" else charge.kind, f"{lead}{what} is {dollars(amount)}."
            yield Line(kind, label, quantity, unit, price, amount, working, version, "", charge.group, share, dates)
