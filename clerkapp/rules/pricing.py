"""The one pricing function. Every bill, preview, rebill and prepaid day comes through `price`."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.account import Profile, Terms
from clerkapp.rules.calendar import DAY, month_and_day
from clerkapp.rules.demand import billed_demand
from clerkapp.rules.lines import OF_DOLLARS, Line, total_cents
from clerkapp.rules.money import ONE, ZERO, dollars, figure, from_cents, percent_of, to_cents, unit_price
from clerkapp.rules.tariff import CHARGE_UNITS, MunicipalTax, PrimaryDiscount, Rider, Version
from clerkapp.rules.taxes import municipal_tax_line, state_tax_line
from clerkapp.rules.usage import Usage


class RiderShare(NamedTuple):
    """The kWh and the days of a part that one value of a rider applies to."""

    rider: Rider
    value: Decimal
    kwh: Decimal
    days: int


class Part(NamedTuple):
    """The days of a period that share one tariff version and one set of terms."""

    start: date
    end: date
    version: Version
    terms: Terms
    kwh: Decimal
    riders: Sequence[RiderShare]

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


class Priced(NamedTuple):
    lines: list[Line]
    billed_kw: Decimal | None


def days_of_use(start: date, end: date) -> str:
    return f"{month_and_day(start)} through {month_and_day(end - DAY)}"


def price(period: Period) -> Priced:
    """Charges, riders, discount, minimum, other fees, taxes: in that order."""
    last = period.parts[-1]
    charges = [list(_charges(part, period)) for part in period.parts]
    lines = [line for part_lines in charges for line in part_lines]
    billed_kw = max((line.quantity for line in lines if line.kind == "demand"), default=None)

    outside_minimum_cents = 0
    for rider, line in _riders(period, charges):
        lines.append(line)
        if not rider.toward_minimum:
            outside_minimum_cents += line.amount_cents
    if last.terms.primary_voltage and last.version.primary_discount:
        lines.append(_discount(last.version.primary_discount, lines, period))
    lines += _minimum(period, total_cents(lines) - outside_minimum_cents)
    lines += period.other_fees
    if not last.terms.tax_exempt:
        lines += _taxes(period, lines)
    return Priced(lines, billed_kw)


def _charges(part: Part, period: Period) -> Iterator[Line]:
    days, month_days, version = part.days, period.month_days, part.version_name
    dates = days_of_use(part.start, part.end) if len(period.parts) > 1 else ""
    for charge in part.version.charges:
        each, lead = unit_price(charge.price), ""
        if charge.kind == "energy":
            quantity, what = part.kwh, f"{figure(part.kwh)} kWh at {each}"
            if dates:
                lead = f"{days} of the period's {period.usage.days} days take their share of the kWh. "
        elif charge.kind == "fixed":
            quantity, what = ONE, f"One month at {each}"
        elif charge.kind == "capacity":
            quantity, what = part.terms.kva, f"{figure(part.terms.kva)} kVA of transformer at {each}"
        else:
            quantity, how = billed_demand(period.usage, part.version, part.terms, period.profile)
            lead, what = f"{how} ", f"{figure(quantity)} kW at {each}"
        exact, share = quantity * charge.price, ""
        if charge.kind != "energy" and days != month_days:
            exact, share = exact * days / month_days, f"{days}/{month_days}"
            what += f", for {days} days of a {month_days}-day month,"
        amount = to_cents(exact)
        working = f"{lead}{what} is {dollars(amount)}."
        yield Line(
            *(charge.kind, charge.label, quantity, CHARGE_UNITS[charge.kind], charge.price, amount, working),
            *(version, "", charge.group, share, dates),
        )


def _riders(period: Period, charges: Sequence[Sequence[Line]]) -> Iterator[tuple[Rider, Line]]:
    """One line for each value of each rider, over all the parts that it applies to."""
    found: dict[tuple[str, str, Decimal], tuple[Rider, Decimal, str]] = {}
    for part, lines in zip(period.parts, charges, strict=True):
        for rider, value, base, days in part.riders:
            if rider.form == "percent":
                base = from_cents(total_cents(x for x in lines if rider.group in ("", x.group))) * days / part.days
            key = (rider.code, rider.form, value)
            found[key] = (rider, base + found[key][1] if key in found else base, part.version_name)
    for (_, _, value), (rider, base, version) in found.items():
        if rider.form == "per_kwh":
            unit, what = "kWh", f"{figure(base)} kWh at {unit_price(value)}"
        else:
            named = f"{rider.group} charges" if rider.group else "charges"
            unit, what = OF_DOLLARS, f"{figure(value)}% of the {named} of {dollars(to_cents(base))}"
            value /= 100
        amount = to_cents(base * value)
        working = f"{what} is {dollars(amount)}."
        yield rider, Line("rider", rider.label, base, unit, value, amount, working, version, rider.code)


def _discount(discount: PrimaryDiscount, lines: Sequence[Line], period: Period) -> Line:
    base_cents = total_cents(lines) + (total_cents(period.other_fees) if discount.on_other_fees else 0)
    amount = -percent_of(base_cents, discount.percent)
    working = (
        f"The member takes primary voltage and owns the transformers: {figure(discount.percent)}% of "
        f"{dollars(base_cents)} comes off, which is {dollars(-amount)}."
    )
    base, rate, version = from_cents(base_cents), -discount.percent / 100, period.parts[-1].version_name
    return Line("discount", "Primary-voltage discount", base, OF_DOLLARS, rate, amount, working, version)


def _monthly_minimum(part: Part) -> tuple[Decimal, str] | None:
    rule, terms, choices = part.version.minimum, part.terms, []
    if rule.charges:
        counted = [charge for charge in part.version.charges if charge.kind in rule.charges]
        fee = sum((c.price * (terms.kva if c.kind == "capacity" else 1) for c in counted), ZERO)
        choices.append((fee, "The rate's minimum"))
    if rule.per_kva and terms.kva > rule.above_kva:
        choices.append((terms.kva * rule.per_kva, f"The minimum for a {figure(terms.kva)} kVA transformer"))
    if terms.contract_minimum_cents:
        choices.append((from_cents(terms.contract_minimum_cents), "The contract minimum"))
    return max(choices, key=lambda choice: choice[0], default=None)


def _minimum(period: Period, charged_cents: int) -> list[Line]:
    minimums = [(found, part.days) for part in period.parts if (found := _monthly_minimum(part))]
    if not minimums:
        return []
    floor_cents = to_cents(sum((monthly * days for (monthly, _), days in minimums), ZERO) / period.month_days)
    if charged_cents >= floor_cents:
        return []
    named = minimums[-1][0][1]
    if len(period.parts) > 1:
        named = "The minimum, weighted by the days at each rate,"
    elif period.usage.days != period.month_days:
        named += f", for {period.usage.days} days of a {period.month_days}-day month,"
    amount = floor_cents - charged_cents
    working = f"{named} is {dollars(floor_cents)}; charges came to {dollars(charged_cents)}."
    label, version = f"To reach the minimum of {dollars(floor_cents)}", period.parts[-1].version_name
    return [Line("minimum", label, ONE, "", from_cents(amount), amount, working, version)]


def _taxes(period: Period, lines: Sequence[Line]) -> list[Line]:
    last, usage, taxes = period.parts[-1], period.usage, []
    if last.version.state_tax:
        taxes.append(state_tax_line(last.version.state_tax, usage.kwh, lines, last.version_name))
    if (local := period.municipal_tax) and (local.percent or local.blocks):
        taxes.append(municipal_tax_line(local, usage.kwh, total_cents(lines), usage.days, period.month_days))
    return taxes
