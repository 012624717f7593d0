"""The one pricing function. Every bill, preview, rebill and prepaid day comes through `price`."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.money import (
    dollars,
    figure,
    from_cents,
    percent_of,
    round_to,
    to_cents,
    trimmed,
    unit_price,
)
from clerkapp.rules.tariffs.charges import Period, charge_lines, demand_of
from clerkapp.rules.tariffs.lines import OF_DOLLARS, Line, total_cents
from clerkapp.rules.tariffs.minimums import monthly_minimum, yearly_minimum
from clerkapp.rules.tariffs.tariff import MunicipalTax, PrimaryDiscount, Rider
from clerkapp.rules.tariffs.taxes import municipal_tax_line, state_tax_line


class Priced(NamedTuple):
    lines: list[Line]
    billed_kw: Decimal | None


def price(period: Period) -> Priced:
    """Charges, riders, discount, minimum, other fees, taxes: in that order."""
    last = period.parts[-1]
    charges = [list(charge_lines(part, period)) for part in period.parts]
    lines = [line for part_lines in charges for line in part_lines]
    demands = [demand_of(part, period)[0] for part in period.parts if part.version.bills_demand]
    billed_kw = max(
        demands
        or (kw for part in period.parts for kw in part.by_period.kw.values() if any(x.kind == "demand" for x in lines)),
        default=None,
    )

    outside_minimum_cents = 0
    for rider, line in _riders(period, charges):
        lines.append(line)
        if not rider.toward_minimum:
            outside_minimum_cents += line.amount_cents
    if last.terms.primary_voltage and last.version.primary_discount:
        lines.append(_discount(last.version.primary_discount, lines, period))
    for minimum in (monthly_minimum, yearly_minimum):
        lines += minimum(period, total_cents(lines) - outside_minimum_cents)
    lines += period.other_fees
    lines += _taxes(period, lines)
    return Priced(lines, billed_kw)


def _riders(period: Period, charges: Sequence[Sequence[Line]]) -> Iterator[tuple[Rider, Line]]:
    """One line for each value of each rider, over all the parts that it applies to."""
    found: dict[tuple[str, str, Decimal], tuple[Rider, Decimal, int, str]] = {}
    for part, lines in zip(period.parts, charges, strict=True):
        for rider, value, base, days in part.riders:
            if rider.form == "percent":
                base = from_cents(total_cents(x for x in lines if rider.group in ("", x.group))) * days / part.days
            key = (rider.code, rider.form, value)
            if key in found:
                base, days = base + found[key][1], days + found[key][2]
            found[key] = (rider, base, days, part.version_name)
    for (_, _, value), (rider, base, days, version) in found.items():
        if rider.form == "per_kwh":
            lead = ""
            if period.deemed_kwh:
                deemed = trimmed(round_to(period.deemed_kwh * days / period.usage.days, 3))
                lead = f"{figure(base)} kWh were metered, and {figure(deemed)} were not. " * bool(base)
                base += deemed
            unit, what = "kWh", f"{lead}{figure(base)} kWh at {unit_price(value)}"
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


def _taxes(period: Period, lines: Sequence[Line]) -> list[Line]:
    last, usage, taxes = period.parts[-1], period.usage, []
    kwh = usage.kwh + period.deemed_kwh
    if last.version.state_tax and not last.terms.state_tax_exempt:
        taxes.append(state_tax_line(last.version.state_tax, kwh, lines, last.version_name))
    if last.terms.municipal_tax_exempt:
        return taxes
    for tax in last.version.taxes:
        as_local = MunicipalTax(tax.label, last.version.effective, tax.percent)
        line = municipal_tax_line(as_local, kwh, total_cents(lines), usage.days, period.month_days)
        taxes.append(line._replace(label=tax.label, version=last.version_name))
    if (local := period.municipal_tax) and (local.percent or local.blocks):
        taxes.append(municipal_tax_line(local, kwh, total_cents(lines), usage.days, period.month_days))
    return taxes
