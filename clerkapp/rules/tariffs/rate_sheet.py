"""A tariff version in plain words, to hold beside the sheet that the board adopted."""

from collections.abc import Iterator

from clerkapp.rules.calendar import MONTHS, months_in_words, spoken, spoken_hour
from clerkapp.rules.members.account import PHASES
from clerkapp.rules.money import figure, unit_price
from clerkapp.rules.tariffs.eligibility import describe
from clerkapp.rules.tariffs.seasons import day_in_words, day_of_year, season_in_words
from clerkapp.rules.tariffs.tariff import CHARGE_UNITS, Charge, Ratchet, TimePeriod, Version, YearlyMinimum
from clerkapp.rules.wording import listed


def _who(version: Version) -> Iterator[str]:
    for kind in version.eligible:
        words = describe(kind)
        yield f"{words[0].upper()}{words[1:]}{' must take it' if kind.required else ''}."
    if limit := version.approvals.motor_above_amps:
        yield f"A motor above {limit} A starting current needs approval."
    if version.approvals.own_generation:
        yield "The member's own generation needs approval."


def _prices(charge: Charge) -> Iterator[str]:
    unit, season = CHARGE_UNITS[charge.kind], season_in_words(charge.months, charge.season)
    of = {"kva_demand": " of demand", "coincident": " at the power supplier's peak"}.get(charge.kind, "")
    terms = [
        of,
        f" above {figure(charge.above)}" * bool(charge.above),
        f" above {figure(charge.above_percent_of_kw)}% of the kW" * bool(charge.above_percent_of_kw),
        f" in {season}" * bool(season),
        f" in {charge.period} hours" * bool(charge.period),
        f", over {charge.minutes} minutes" * bool(charge.minutes),
        f", on {PHASES[charge.phase]} service" if charge.phase else "",
        f", once a year, on the bill for {MONTHS[charge.yearly_in - 1]}" if charge.yearly_in else "",
        f", but at least {unit_price(charge.least)}" * bool(charge.least),
    ]
    when = ("" if charge.yearly_in and charge.kind == "fixed" else f" per {unit}") + "".join(terms)
    if charge.price is not None:
        yield f"{charge.label}: {unit_price(charge.price)}{when}"
    for place, block in enumerate(charge.blocks):
        shared = " of all periods" if charge.shared_blocks else ""
        yield f"{charge.label}, {charge.block_name(place)}{shared}: {unit_price(block.price)}{when}"


def _holidays(version: Version) -> str:
    named = [day_in_words(day) if (day := day_of_year(name)) else name for name in version.holidays]
    moved = {
        "on_the_day": "",
        "nearest_weekday": " One on a weekend is kept on the nearest weekday.",
        "monday_after_sunday": " One on a Sunday is kept on the Monday.",
    }
    return f"These count as weekends: {listed(named)}.{moved[version.holidays_observed]}"


def _ratchet(ratchet: Ratchet) -> str:
    what = f"{ratchet.period} demand" if ratchet.period else "Demand"
    when = f" in {months_in_words(ratchet.applies_in)}" * bool(ratchet.applies_in)
    counted = f", counting only {months_in_words(ratchet.months)}" * bool(ratchet.months)
    before = f"the {ratchet.look_back_months} months before{counted}"
    return f"{what}{when} is at least {figure(ratchet.percent)}% of the highest in {before}."


def _yearly_minimum(rule: YearlyMinimum) -> str:
    choices = ((rule.amount, ""), (rule.per_kva, " per kVA"), (rule.per_horsepower, " per hp"))
    named = [f"{unit_price(price)}{per}" for price, per in choices if price] or ["$0.00"]
    least = f"The greater of {listed(named)}" if named[1:] else named[0]
    return f"{least}, for the year that ends with the bill for {MONTHS[rule.ends_in - 1]}."


def _hours(period: TimePeriod) -> str:
    hours = ", ".join(
        "all day" if last - first == 24 else f"{spoken_hour(first)} to {spoken_hour(last)}"
        for first, last in period.hours
    )
    days = "every day" if period.days == "all" else period.days
    months = f", {season}" if (season := season_in_words(period.months, period.season)) else ""
    return f"{period.name}{' (for demand)' * (period.use == 'demand')}: {hours}, {days}{months}."


def _riders(version: Version) -> Iterator[str]:
    for rider in version.riders:
        form = "dollars per kWh" if rider.form == "per_kwh" else f"a percent of {rider.group or 'all'} charges"
        yield f"{rider.label} ({rider.code}): {form}{'' if rider.toward_minimum else ', on top of the minimum'}."


def _minimum(version: Version) -> str:
    rule, choices = version.minimum, []
    if counted := [charge.label for charge in version.charges if charge.kind in rule.charges and not charge.yearly_in]:
        choices.append(f"the {' plus '.join(dict.fromkeys(counted))}")
    choices += [
        f"{unit_price(least)} a {span}" for least, span in ((rule.amount, "month"), (rule.per_day, "day")) if least
    ]
    if rule.per_kva:
        choices.append(f"{unit_price(rule.per_kva)} per kVA for a transformer above {figure(rule.above_kva)} kVA")
    if not choices:
        return "None, unless the account has a contract minimum."
    return f"The greater of {listed([*choices, 'any contract minimum'])}."


def _parts(version: Version) -> Iterator[tuple[str, list[str]]]:
    when = "Bills dated" if version.takes_effect == "bill_date" else "Power used"
    yield "Utility", [version.utility] * bool(version.utility)
    yield "In effect for", [f"{when} on and after {spoken(version.effective)}."]
    yield "Who may take it", list(_who(version)) or ["Any account."]
    for group in dict.fromkeys(charge.group for charge in version.charges):
        charges = (charge for charge in version.charges if charge.group == group)
        yield group or "Charges", [line for charge in charges for line in _prices(charge)]
    yield "Meter", ["None. An account is billed for its lights, up to the bill date."] * version.unmetered
    yield "Time of use", [_hours(period) for period in version.periods]
    yield "Holidays", [_holidays(version)] if version.holidays else []
    yield "Demand", [f"The highest average over {version.window()} minutes."] * version.bills_any_demand
    yield "Ratchet", [_ratchet(ratchet) for ratchet in version.all_ratchets]
    yield "Riders", list(_riders(version))
    if rule := version.power_factor:
        required = figure(rule.required_percent)
        yield (
            "Power factor",
            [
                f"Under {required}% lagging, after {rule.notice_days} days' written notice, "
                f"demand is billed at kW × {required} / power factor."
            ],
        )
        limits = [f"A power factor under {figure(rule.floor_percent)}% counts as that."] * bool(rule.floor_percent)
        yield "Its limits", limits + [f"It applies from {figure(rule.from_kw)} kW."] * bool(rule.from_kw)
    if discount := version.primary_discount:
        fees = "charges, riders and other fees" if discount.on_other_fees else "charges and riders"
        yield "Primary voltage", [f"{figure(discount.percent)}% off {fees}, but not below the minimum."]
    yield "Minimum", [_minimum(version)]
    yield "Yearly minimum", [_yearly_minimum(version.yearly_minimum)] if version.yearly_minimum else []
    if tax := version.state_tax:
        base = "the energy charge" if tax.base == "energy_charge" else "all charges"
        yield (
            "Tax",
            [f"{tax.label}: the lesser of {unit_price(tax.per_kwh)} per kWh and {figure(tax.percent)}% of {base}."],
        )
    yield "Other taxes", [f"{other.label}: {figure(other.percent)}% of charges." for other in version.taxes]
    if fee := version.late_fee:
        yield "Late fee", [fee.in_words]
    else:
        yield "Late fee", ["None: service is prepaid." if version.prepaid else "None."]


def rate_sheet(version: Version) -> list[tuple[str, list[str]]]:
    """Headings, each with its sentences."""
    return [(heading, lines) for heading, lines in _parts(version) if lines]
