"""The lines that bring a month's charges, or a year's, up to the minimum."""

from decimal import Decimal

from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import ONE, ZERO, dollars, figure, from_cents, to_cents
from clerkapp.rules.tariffs.charges import Part, Period, horsepower_of
from clerkapp.rules.tariffs.lines import Line, total_cents
from clerkapp.rules.tariffs.tariff import Charge

YEARLY = "yearly"
_A_WHOLE_YEAR_DAYS = 335  # twelve bills, however their reads fell


def _monthly_cost(charge: Charge, quantity: Decimal) -> Decimal:
    quantity = max(ZERO, quantity - charge.above)
    cost, floor = quantity * (charge.price or ZERO), ZERO
    for block in charge.blocks:
        ceiling = min(quantity, block.up_to or quantity)
        cost, floor = cost + (ceiling - floor) * block.price, ceiling
    return max(cost, charge.least) if charge.least else cost


def _floor_of(part: Part, month_days: int) -> tuple[Decimal, str] | None:
    rule, terms, choices = part.version.minimum, part.terms, []
    if rule.charges:
        charges = part.version.charges_on(part.start, terms.phase)
        counted = [charge for charge in charges if charge.kind in rule.charges and not charge.yearly_in]
        fee = sum((_monthly_cost(charge, terms.kva if charge.kind == "capacity" else ONE) for charge in counted), ZERO)
        choices.append((fee, "The rate's minimum"))
    if rule.amount or rule.per_day:
        choices.append((max(rule.amount, rule.per_day * month_days), "The rate's minimum"))
    if rule.per_kva and terms.kva > rule.above_kva:
        choices.append((terms.kva * rule.per_kva, f"The minimum for a {figure(terms.kva)} kVA transformer"))
    if terms.contract_minimum_cents:
        choices.append((from_cents(terms.contract_minimum_cents), "The contract minimum"))
    return max(choices, key=lambda choice: choice[0], default=None)


def monthly_minimum(period: Period, charged_cents: int) -> list[Line]:
    minimums = [(found, part.days) for part in period.parts if (found := _floor_of(part, period.month_days))]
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


def yearly_minimum(period: Period, charged_cents: int) -> list[Line]:
    part, year = period.parts[-1], period.year
    if year is None or (rule := part.version.yearly_minimum) is None:
        return []
    choices = [(rule.amount, ""), (rule.per_kva * part.terms.kva, f" for {figure(part.terms.kva)} kVA")]
    if rule.per_horsepower:
        choices.append((rule.per_horsepower * horsepower_of(part), f" for {figure(horsepower_of(part))} hp"))
    floor, why = max(choices, key=lambda choice: choice[0])
    if (days := (part.end - year.start).days) < _A_WHOLE_YEAR_DAYS:
        floor, why = floor * days / 365, f"{why}, for {days} days of 365,"
    outside = {rider.code for rider in part.version.riders if not rider.toward_minimum}
    counted = (
        x
        for x in year.lines
        if x.kind not in ("other", "generation", "tax") and not (x.kind == "rider" and x.code in outside)
    )
    floor_cents, charged_cents = to_cents(floor), charged_cents + total_cents(counted)
    if (amount := floor_cents - charged_cents) <= 0:
        return []
    label = f"To reach the yearly minimum of {dollars(floor_cents)}"
    working = (
        f"The yearly minimum{why} is {dollars(floor_cents)}; "
        f"charges since {spoken(year.start)} came to {dollars(charged_cents)}."
    )
    return [Line("minimum", label, ONE, "", from_cents(amount), amount, working, part.version_name, YEARLY)]
