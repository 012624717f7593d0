"""The state's lesser-of tax, and a municipality's."""

from collections.abc import Sequence
from decimal import Decimal

from clerkapp.rules.money import ZERO, dollars, figure, from_cents, percent_of, round_to, to_cents, unit_price
from clerkapp.rules.tariffs.lines import OF_DOLLARS, Line, total_cents
from clerkapp.rules.tariffs.tariff import MunicipalTax, StateTax

PER_KWH_LEG, PERCENT_LEG = "state:per_kwh", "state:percent"
MUNICIPAL = "municipal:"


def state_tax_line(tax: StateTax, kwh: Decimal, lines: Sequence[Line], version: str) -> Line:
    if tax.base == "energy_charge":
        named, taxed = (
            "the energy charge",
            [line for line in lines if line.unit == "kWh" or line.deemed_kwh is not None],
        )
    else:
        named, taxed = "the charges", list(lines)
    base_cents = max(0, total_cents(taxed))
    base = from_cents(base_cents)
    by_kwh, by_percent = kwh * tax.per_kwh, base * tax.percent / 100
    working = (
        f"The lesser of {figure(kwh)} kWh at {unit_price(tax.per_kwh)} ({dollars(to_cents(by_kwh))}) and "
        f"{figure(tax.percent)}% of {named} of {dollars(base_cents)} ({dollars(to_cents(by_percent))})."
    )
    if by_kwh <= by_percent:
        return Line("tax", tax.label, kwh, "kWh", tax.per_kwh, to_cents(by_kwh), working, version, PER_KWH_LEG)
    rate = tax.percent / 100
    return Line("tax", tax.label, base, OF_DOLLARS, rate, to_cents(by_percent), working, version, PERCENT_LEG)


def municipal_tax_line(tax: MunicipalTax, kwh: Decimal, charges_cents: int, days: int, month_days: int) -> Line:
    label, code = f"{tax.municipality} municipal tax", MUNICIPAL + tax.municipality
    if tax.percent is not None:
        base_cents = max(0, charges_cents)
        amount = percent_of(base_cents, tax.percent)
        working = f"{figure(tax.percent)}% of charges of {dollars(base_cents)} is {dollars(amount)}."
        base = from_cents(base_cents)
        return Line("tax", label, base, OF_DOLLARS, tax.percent / 100, amount, working, code=code)
    # Work in kWh x month_days, so that scaled block sizes stay exact until the one division.
    left, total, steps = kwh * month_days, ZERO, []
    for size, price in tax.blocks:
        used = left if size is None else min(left, size * days)
        total += used * price
        steps.append(f"{figure(round_to(used / month_days, 2))} kWh at {unit_price(price)}")
        left -= used
        if not left:
            break
    amount = to_cents(total / month_days)
    only_price = tax.blocks[0][1] if len(steps) == 1 else None
    working = f"{', then '.join(steps)} is {dollars(amount)}."
    return Line("tax", label, kwh, "kWh", only_price, amount, working, code=code)
