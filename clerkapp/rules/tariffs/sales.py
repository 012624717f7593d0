"""What an entry sold, in the parts that the sales and tax reports add up."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.money import round_to, to_cents
from clerkapp.rules.tariffs.lines import OF_DOLLARS, Line, deemed_kwh
from clerkapp.rules.tariffs.taxes import PER_KWH_LEG, PERCENT_LEG

POWER, FEES, EXEMPT, RIDER = "power", "fees", "state:exempt", "rider:"


class Sale(NamedTuple):
    """`part` is one of those above, a rider's code after RIDER, a device's after DEVICE, or the code of a tax line."""

    part: str
    rate: str
    revenue_class: str
    watt_hours: int
    base_cents: int  # what a percent tax was taken of
    cents: int


def _watt_hours(kwh: Decimal) -> int:
    return int(round_to(kwh * 1000, 0))


def sales_of(lines: Sequence[Line], kwh: Decimal, rate: str, revenue_class: str) -> list[Sale]:
    """`kwh` is the meter's. The power has the devices' too, so that every kWh sold is in one place."""
    kwh += deemed_kwh(lines)
    used = _watt_hours(kwh)
    parts = {POWER: [used, 0, 0]}
    for line in lines:
        kind = line.kind
        if kind in ("tax", "rider"):
            sums = parts.setdefault(line.code if kind == "tax" else RIDER + line.code, [0, 0, 0])
            if line.unit == OF_DOLLARS:
                sums[1] += to_cents(line.quantity)
            else:
                sums[0] += used if line.quantity == kwh else _watt_hours(line.quantity)
        elif line.deemed_kwh is not None:
            sums = parts.setdefault(line.code, [0, 0, 0])
            sums[0] += _watt_hours(line.deemed_kwh)
        else:
            sums = parts.setdefault(FEES, [0, 0, 0]) if kind == "other" else parts[POWER]
        sums[2] += line.amount_cents
    # Every kWh is under one leg of the state tax, or exempt from it.
    if untaxed := used - (parts[PER_KWH_LEG][0] if PER_KWH_LEG in parts else 0):
        parts.setdefault(PERCENT_LEG if PERCENT_LEG in parts else EXEMPT, [0, 0, 0])[0] = untaxed
    return [Sale(part, rate, revenue_class, *sums) for part, sums in parts.items() if any(sums)]


def sales_between(before: Sequence[Sale], after: Sequence[Sale]) -> list[Sale]:
    changes = {sale[:3]: sale for sale in after}
    for old in before:
        new = changes.get(old[:3], Sale(*old[:3], 0, 0, 0))
        changes[old[:3]] = Sale(
            *old[:3], new.watt_hours - old.watt_hours, new.base_cents - old.base_cents, new.cents - old.cents
        )
    return [sale for sale in changes.values() if any(sale[3:])]
