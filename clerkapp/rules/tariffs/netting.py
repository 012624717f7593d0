"""Pricing a period on a generation plan. Only energy and its riders are netted, each time-of-use period by itself."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from clerkapp.rules.calendar import DAY, month_end
from clerkapp.rules.money import ZERO, dollars, figure, round_to, to_cents, trimmed, unit_price
from clerkapp.rules.tariffs.charges import Part, Period
from clerkapp.rules.tariffs.generation import Bank, GenerationPlan, Netted, in_all
from clerkapp.rules.tariffs.lines import GENERATION, Line
from clerkapp.rules.tariffs.pricing import Priced, price

ByName = Mapping[str, Decimal]


class Carried(NamedTuple):
    """The bank as the last period left it, and the price of the plan that it was under."""

    bank: Bank = ()
    price: Decimal = ZERO


def _of_part(part: Part) -> ByName:
    return part.by_period.kwh or {"": part.kwh}


def kwh_by_name(parts: Sequence[Part]) -> dict[str, Decimal]:
    found = defaultdict[str, Decimal](Decimal)
    for part in parts:
        for name, kwh in _of_part(part).items():
            found[name] += kwh
    return dict(found)


def with_kwh(period: Period, wanted: ByName) -> Period:
    """Each part keeps its share of each name's kWh, in whole ones but for the last."""
    was, left, parts = kwh_by_name(period.parts), dict(wanted), []
    for part in period.parts:
        own = {}
        for name, kwh in _of_part(part).items():
            share = left[name] if kwh == was[name] else min(kwh, round_to(left[name] * kwh / was[name], 0), left[name])
            own[name], left[name], was[name] = trimmed(share), left[name] - share, was[name] - kwh
        kwh = trimmed(sum(own.values(), ZERO))
        timed = part.by_period._replace(kwh=own) if part.by_period.kwh else part.by_period
        parts.append(part._replace(kwh=kwh, by_period=timed, riders=[one._replace(kwh=kwh) for one in part.riders]))
    usage = period.usage._replace(kwh=trimmed(sum((part.kwh for part in parts), ZERO)))
    return period._replace(usage=usage, parts=parts)


def _credit(label: str, kwh: Decimal, each: Decimal, why: str) -> list[Line]:
    cents = to_cents(kwh * each)
    working = f"{why} {figure(kwh)} kWh at {unit_price(each)} is {dollars(cents)}."
    return [Line("generation", label, trimmed(kwh), "kWh", -each, -cents, working, code=GENERATION)] if cents else []


def _draw_on(bank: dict[str, Decimal], short: dict[str, Decimal]) -> None:
    """Each name uses its own. What was banked under a name that the rate no longer has, any may use."""
    for own_only in (True, False):
        for name in short:
            for held in [name] if own_only else [other for other in bank if other not in short]:
                drawn = min(short[name], bank.get(held, ZERO))
                short[name], bank[held] = short[name] - drawn, bank.get(held, ZERO) - drawn


def _with_credits(period: Period, billed: ByName, credits: Sequence[Line], *, taxes_delivered: bool) -> Priced:
    lines, billed_kw = price(with_kwh(period, billed))
    taxed = price(period).lines if taxes_delivered else lines
    return Priced([*(x for x in lines if x.kind != "tax"), *credits, *(x for x in taxed if x.kind == "tax")], billed_kw)


def price_on_a_plan(
    period: Period,
    received: ByName,
    plan: GenerationPlan | None,
    carried: Carried,
    *,
    is_last: bool,
    taxes_delivered: bool,
) -> tuple[Priced, Netted]:
    """With no plan, or one that has no bank, any bank from before is settled at its own price."""
    delivered, (start, end) = kwh_by_name(period.parts), period.usage[:2]
    billed, bank, credits = dict(delivered), dict(carried.bank), list[Line]()
    excess = {name: max(ZERO, kwh - delivered.get(name, ZERO)) for name, kwh in received.items()}
    netted = Netted(
        plan.plan if plan else "", plan and plan.method, plan.price if plan else ZERO, ZERO, ZERO, in_all(carried.bank)
    )
    if plan and plan.method != "net_billing":
        billed = {name: max(ZERO, kwh - received.get(name, ZERO)) for name, kwh in delivered.items()}
    if plan and plan.method == "kwh_bank":
        short = sum(billed.values(), ZERO)
        _draw_on(bank, billed)
        bank = {name: bank.get(name, ZERO) + excess.get(name, ZERO) for name in bank | excess}
        netted = replace(netted, used_kwh=short - sum(billed.values(), ZERO), banked_kwh=sum(excess.values(), ZERO))
        is_settled, each = is_last or plan.settles_in(start, end), plan.price
        why = "This is the final bill, so the bank is settled:" if is_last else "The bank is settled once a year:"
        after = month_end((end - DAY).replace(day=1)) + DAY if is_settled and end.day > 1 else end
        netted = replace(netted, settles_on=None if is_last else plan.next_settling(after))
    else:
        is_settled, each, why = True, carried.price, "The account has left the plan that had this bank:"
        if plan and plan.method == "monthly_net":
            credits = _credit(
                "Excess generation", sum(excess.values(), ZERO), plan.price, "More was received than delivered:"
            )
        elif plan:
            credits = _credit(
                "Generation received", sum(received.values(), ZERO), plan.price, "All that was received is credited:"
            )
    if is_settled:
        netted, bank = replace(netted, settled_kwh=sum(bank.values(), ZERO)), {}
        credits += _credit("Bank of kWh paid out", netted.settled_kwh, each, why)
    kwh = trimmed(sum(billed.values(), ZERO))
    closing = tuple(sorted((name, trimmed(held)) for name, held in bank.items() if held))
    netted = replace(netted, billed_kwh=kwh, taxed_kwh=period.usage.kwh if taxes_delivered else kwh, closing=closing)
    return _with_credits(period, billed, credits, taxes_delivered=taxes_delivered), netted


def together(months: Sequence[Netted]) -> Netted:
    """For a bill of several months."""
    added = ("billed_kwh", "taxed_kwh", "banked_kwh", "used_kwh", "settled_kwh")
    sums: dict[str, Any] = {name: trimmed(sum((getattr(one, name) for one in months), ZERO)) for name in added}
    return replace(months[-1], opening_kwh=months[0].opening_kwh, **sums)
