"""What an entry sold, in the parts that the sales and tax reports add up."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.lines import OF_DOLLARS, Line
from clerkapp.rules.money import round_to, to_cents
from clerkapp.rules.taxes import PER_KWH_LEG, PERCENT_LEG

POWER, FEES, EXEMPT, RIDER = "power", "fees", "state:exempt", "rider:"


class Sale(NamedTuple):
    """`part` is one of those above, a rider's code after RIDER, or the code of a tax line."""

    part: str
    rate: str
    revenue_class: str
    watt_hours: int
    base_cents: int  # what a percent tax was taken of
    cents: int


def _watt_hours(kwh: Decimal) -> int:
    return int(round_to(kwh * 1000, 0))


def sales_of(lines: Sequence[Line], kwh: Decimal, rate: str, revenue_class: str) -> list[Sale]:
    used, parts = _watt_hours(kwh), defaultdict[str, list[int]](lambda: [0, 0, 0])
    for line in lines:
        kind = line.kind
        sums = parts[
            line.code if kind == "tax" else RIDER + line.code if kind == "rider" else FEES if kind == "other" else POWER
        ]
        sums[2] += line.amount_cents
        if kind in ("tax", "rider"):
            sums[line.unit == OF_DOLLARS] += (
                to_cents(line.quantity) if line.unit == OF_DOLLARS else _watt_hours(line.quantity)
            )
    parts[POWER][0] = used
    # Every kWh is under one leg of the state tax, or exempt from it.
    if untaxed := used - parts.get(PER_KWH_LEG, [0])[0]:
        parts[PERCENT_LEG if PERCENT_LEG in parts else EXEMPT][0] = untaxed
    return [Sale(part, rate, revenue_class, *sums) for part, sums in parts.items() if any(sums)]


def sales_between(before: Sequence[Sale], after: Sequence[Sale]) -> list[Sale]:
    changes = {sale[:3]: sale for sale in after}
    for old in before:
        new = changes.get(old[:3], Sale(*old[:3], 0, 0, 0))
        changes[old[:3]] = Sale(
            *old[:3], new.watt_hours - old.watt_hours, new.base_cents - old.base_cents, new.cents - old.cents
        )
    return [sale for sale in changes.values() if any(sale[3:])]
