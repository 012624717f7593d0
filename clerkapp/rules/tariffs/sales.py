"""What an entry sold, in the parts that the sales and tax reports add up."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.money import ZERO, round_to, to_cents
from clerkapp.rules.tariffs.generation import Netted
from clerkapp.rules.tariffs.lines import OF_DOLLARS, Line, deemed_kwh
from clerkapp.rules.tariffs.taxes import PER_KWH_LEG, PERCENT_LEG

POWER, FEES, EXEMPT, RIDER = "power", "fees", "state:exempt", "rider:"
RECEIVED, NETTED = "generation:received", "generation:netted"  # kWh from the member, and those delivered but not billed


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


def sales_of(
    lines: Sequence[Line],
    kwh: Decimal,
    rate: str,
    revenue_class: str,
    received: Decimal = ZERO,
    netted: Netted | None = None,
) -> list[Sale]:
    """`kwh` is what was delivered. The power has what was billed, with the devices', so every kWh sold is there."""
    deemed = deemed_kwh(lines)
    parts = {POWER: [_watt_hours((netted.billed_kwh if netted else kwh) + deemed), 0, 0]}
    if received or netted:
        parts[RECEIVED] = [_watt_hours(received), 0, 0]
        parts[NETTED] = [_watt_hours(kwh + deemed) - parts[POWER][0], 0, 0]
    kwh = (netted.taxed_kwh if netted else kwh) + deemed
    used = _watt_hours(kwh) if netted else parts[POWER][0]
    for line in lines:
        kind = line.kind
        if kind in ("tax", "rider"):
            sums = parts.setdefault(line.code if kind == "tax" else RIDER + line.code, [0, 0, 0])
            if line.unit == OF_DOLLARS:
                sums[1] += to_cents(line.quantity)
            else:
                sums[0] += used if line.quantity == kwh else _watt_hours(line.quantity)
        elif kind == "generation":
            sums = parts.setdefault(line.code, [0, 0, 0])
            sums[0] += _watt_hours(line.quantity)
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
