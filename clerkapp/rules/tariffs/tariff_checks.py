"""What makes a tariff version unsound. Each fault comes with the path of its field."""

from collections.abc import Iterator
from decimal import Decimal

from clerkapp.rules.calendar import MONTHS, spoken, spoken_hour
from clerkapp.rules.metering.usage import DEMAND_WINDOWS
from clerkapp.rules.money import ZERO, figure
from clerkapp.rules.tariffs.tariff import Charge, RateBook, Rider, RiderValue, Version, rider_value_in_words

Fault = tuple[str, str]
_LARGE_PER_KWH = Decimal("0.05")
_LARGE_PERCENT = 10
_LARGE_JUMP = 5
_SMALL_PERCENT = Decimal("0.2")
_HIGHEST_USUAL = {
    "energy": ("kWh", Decimal("1.5")),
    "demand": ("kW", Decimal(150)),
    "capacity": ("kVA", Decimal(25)),
    "daily": ("day", Decimal(2000)),
    "fixed": ("month", Decimal(100_000)),
}


def _hour_in_words(month: int, weekend: bool, hour: int) -> str:
    return f"{spoken_hour(hour)} on {'weekends' if weekend else 'weekdays'} in {MONTHS[month - 1]}"


def _charge_faults(charge: Charge, version: Version) -> Iterator[Fault]:
    if (charge.price is None) == (not charge.blocks):
        yield "price", "give a price or blocks, and not both"
    if charge.blocks and charge.kind in ("fixed", "daily"):
        yield "blocks[0].price", "a fixed charge has no blocks"
    if charge.kind != "energy" and (charge.blocks_per != "month" or charge.shared_blocks):
        yield "blocks_per", "only energy blocks go by the day, by the kW, or by all periods' use"
    floor = ZERO
    for place, block in enumerate(charge.blocks):
        if (block.up_to is None) != (place == len(charge.blocks) - 1):
            yield f"blocks[{place}].up_to", "every block but the last needs a limit, and the last has none"
        elif block.up_to is not None and block.up_to <= floor:
            yield f"blocks[{place}].up_to", f"the blocks are out of order: {figure(block.up_to)} is not above {floor}"
        floor = block.up_to or floor
    if charge.period and charge.kind not in ("energy", "demand"):
        yield "period", "only energy and demand go by time of use"
    elif charge.period and charge.period not in version.period_names(charge.kind):
        yield "period", f'there is no period "{charge.period}"'
    if version.prepaid and (charge.period or charge.kind == "demand" or charge.blocks_per == "kw"):
        yield "kind", "a prepaid rate cannot bill demand or time of use"


def _period_faults(version: Version) -> Iterator[Fault]:
    for use in ("energy", "demand"):
        taken: dict[tuple[int, bool, int], str] = {}
        own = [(place, period) for place, period in enumerate(version.periods) if period.use == use]
        for place, period in own:
            if not all(0 <= first < last <= 24 for first, last in period.hours):
                yield (
                    f"periods[{place}].hours",
                    "hours run from 0 to 24, the earlier first; overnight is two spans, such as 0-7, 22-24",
                )
                return
            for hour in period.hours_of_year():
                if hour in taken:
                    yield f"periods[{place}].hours", f'{_hour_in_words(*hour)} is already in "{taken[hour]}"'
                taken[hour] = period.name
        every = ((month, weekend, hour) for month in range(1, 13) for weekend in (False, True) for hour in range(24))
        if own and use == "energy" and (left_out := next((hour for hour in every if hour not in taken), None)):
            yield f"periods[{own[-1][0]}].hours", f"{_hour_in_words(*left_out)} is in no period"


def _unpriced(version: Version) -> Iterator[Fault]:
    """Free energy must be given a price of zero, so that a season or a period is never left out by mistake."""
    energy = [(place, charge) for place, charge in enumerate(version.charges) if charge.kind == "energy"]
    for month in range(1, 13) if energy else ():
        priced = {charge.period for _, charge in energy if month in (charge.months or (month,))}
        used = [p.name for p in version.periods_for("energy") if month in (p.months or (month,))] or [""]
        if "" not in priced and (missed := [name for name in used if name not in priced]):
            what = f'"{missed[0]}" in {MONTHS[month - 1]}' if missed[0] else MONTHS[month - 1]
            yield (
                f"charges[{energy[-1][0]}].months",
                f"no energy charge covers {what}; if it is free, add one with a price of 0",
            )


def faults(version: Version) -> Iterator[Fault]:
    if not version.charges:
        yield "charges", "a tariff needs at least one charge"
    for key in ("charges", "periods"):
        for place, part in enumerate(getattr(version, key)):
            if not all(1 <= month <= 12 for month in part.months):
                yield f"{key}[{place}].months", "months run from 1 to 12"
    if version.ratchet and not (
        version.ratchet.look_back_months and all(1 <= month <= 12 for month in version.ratchet.months)
    ):
        yield "ratchet.look_back_months", "it looks back at least one month, and months run from 1 to 12"
    yield from _period_faults(version)
    for place, charge in enumerate(version.charges):
        yield from ((f"charges[{place}].{field}", fault) for field, fault in _charge_faults(charge, version))
    yield from _unpriced(version)
    if version.demand_minutes not in DEMAND_WINDOWS:
        yield "demand_minutes", f"{version.demand_minutes} is not a demand window: it must be 15, 30 or 60"
    if version.ratchet and not version.bills_demand:
        yield (
            "ratchet.percent",
            "a ratchet needs a demand charge for all hours; one on time-of-use demand is not modeled",
        )
    groups = {"", *(charge.group for charge in version.charges)}
    for place, rider in enumerate(version.riders):
        if rider.group not in groups:
            yield f"riders[{place}].group", f'no charge is in the group "{rider.group}"'
        if rider.code in (other.code for other in version.riders[:place]):
            yield f"riders[{place}].code", f"{rider.code} is listed twice"


def odd_prices(version: Version) -> Iterator[Fault]:
    """Those that look like cents typed as dollars, or a percent typed as a fraction."""
    for place, charge in enumerate(version.charges):
        prices = {"price": charge.price} | {f"blocks[{n}].price": block.price for n, block in enumerate(charge.blocks)}
        unit, highest = _HIGHEST_USUAL[charge.kind]
        for field, price in prices.items():
            if price is not None and abs(price) > highest:
                yield f"charges[{place}].{field}", _in_cents(charge.label, price, unit)
    if (tax := version.state_tax) and tax.per_kwh > _LARGE_PER_KWH:
        yield "state_tax.per_kwh", _in_cents(tax.label, tax.per_kwh, "kWh")
    for key, part in (("late_fee", version.late_fee), ("state_tax", version.state_tax)):
        if part and 0 < part.percent < _SMALL_PERCENT:
            yield f"{key}.percent", f"{part.percent}% is very little. For 5%, type 5."


def _in_cents(label: str, price: Decimal, unit: str) -> str:
    return f"{label} is ${price} a {unit}. Prices are in dollars, so {price} cents would be {price.scaleb(-2):f}."


def unusual_rider_value(rider: Rider, value: RiderValue, book: RateBook) -> str | None:
    """A slipped decimal point in a rider reaches every bill of a run."""
    said = f"{rider.code} is {rider_value_in_words(rider, value.value)} from {spoken(value.effective)}"
    earlier = [v.value for v in book.rider_values.get(rider.code, ()) if v.effective < value.effective]
    # Against the year's largest, because a rider that passes through zero makes any value a large multiple.
    largest = max(map(abs, earlier[-12:]), default=ZERO)
    if largest and abs(value.value) >= largest * _LARGE_JUMP:
        return f"{said}; before that it was {rider_value_in_words(rider, earlier[-1])}. Check the decimal point."
    if abs(value.value) >= (_LARGE_PER_KWH if rider.form == "per_kwh" else _LARGE_PERCENT):
        return f"{said}, which is very large for a rider. Check the decimal point."
    return None
