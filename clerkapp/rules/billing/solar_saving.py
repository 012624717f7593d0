"""What a member's real use would have cost with a year of expected generation, under one plan."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.calendar import days_between, month_end
from clerkapp.rules.money import ZERO, round_to
from clerkapp.rules.tariffs.charges import Period
from clerkapp.rules.tariffs.generation import GenerationPlan, in_all
from clerkapp.rules.tariffs.lines import total_cents
from clerkapp.rules.tariffs.netting import Carried, kwh_by_name, price_on_a_plan, with_kwh
from clerkapp.rules.tariffs.time_of_use import schedule

SUNNY_HOURS = range(9, 17)


class Saving(NamedTuple):
    plan: GenerationPlan
    cents: int  # the year's bills
    left_in_bank_kwh: Decimal


def _made_in(period: Period, monthly_kwh: Sequence[Decimal]) -> dict[str, Decimal]:
    """A month's output falls evenly on its days, and on their sunny hours."""

    def of(day: date) -> Decimal:
        return monthly_kwh[day.month - 1] / month_end(day.replace(day=1)).day

    found = dict.fromkeys(kwh_by_name(period.parts), ZERO)
    for part in period.parts:
        hours = schedule(part.version.periods_for("energy")) if part.by_period.kwh else None
        for day in days_between(part.start, part.end):
            names = hours[(day.month, day.day), part.version.is_off_day(day)] if hours else [""] * 24
            for name, count in Counter(names[hour] for hour in SUNNY_HOURS).items():
                found[name] = found.get(name, ZERO) + of(day) * count / len(SUNNY_HOURS)
    return {name: round_to(kwh, 0) for name, kwh in found.items()}


def year_on(
    plan: GenerationPlan,
    periods: Sequence[Period],
    monthly_kwh: Sequence[Decimal],
    used_at_once: Decimal,
    *,
    taxes_delivered: bool,
) -> Saving:
    """`used_at_once` is the part of the output that never reaches the meter.

    The year is lived twice and the second counts, so that a bank starts where a usual year would leave it.
    """
    carried, cents = Carried(), 0
    for _ in range(2 if plan.settle_month else 1):
        cents = 0
        for period in periods:
            used, made = kwh_by_name(period.parts), _made_in(period, monthly_kwh)
            kept = {name: min(used.get(name, ZERO), round_to(kwh * used_at_once, 0)) for name, kwh in made.items()}
            lowered = with_kwh(period, {name: kwh - kept[name] for name, kwh in used.items()})
            received = {name: kwh - kept[name] for name, kwh in made.items()}
            priced, netted = price_on_a_plan(
                lowered, received, plan, carried, is_last=False, taxes_delivered=taxes_delivered
            )
            carried, cents = Carried(netted.closing, netted.price), cents + total_cents(priced.lines)
    return Saving(plan, cents, in_all(carried.bank))
