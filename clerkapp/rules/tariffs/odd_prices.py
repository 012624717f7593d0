"""Prices that a tariff may hold, but that look like a slip."""

from collections.abc import Iterator
from decimal import Decimal

from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import ZERO
from clerkapp.rules.tariffs.tariff import RateBook, Rider, RiderValue, Version, rider_value_in_words
from clerkapp.rules.tariffs.tariff_checks import Fault

_LARGE_PER_KWH = Decimal("0.05")
_LARGE_PERCENT = 10
_LARGE_JUMP = 5
_SMALL_PERCENT = Decimal("0.2")
_HIGHEST_USUAL = {
    "energy": ("kWh", Decimal("1.5")),
    "demand": ("kW", Decimal(150)),
    "kva_demand": ("kVA", Decimal(150)),
    "coincident": ("kW", Decimal(150)),
    "reactive": ("kVAR", Decimal(25)),
    "capacity": ("kVA", Decimal(25)),
    "horsepower": ("hp", Decimal(150)),
    "daily": ("day", Decimal(2000)),
    "fixed": ("month", Decimal(100_000)),
}


def odd_prices(version: Version) -> Iterator[Fault]:
    """Those that look like cents typed as dollars, or a percent typed as a fraction."""
    for place, charge in enumerate(version.charges):
        prices = {"price": charge.price} | {f"blocks[{n}].price": block.price for n, block in enumerate(charge.blocks)}
        unit, highest = _HIGHEST_USUAL[charge.kind]
        for field, price in prices.items():
            if price is not None and abs(price) > highest * (12 if charge.yearly_in else 1):
                yield f"charges[{place}].{field}", _in_cents(charge.label, price, unit)
    if (tax := version.state_tax) and tax.per_kwh > _LARGE_PER_KWH:
        yield "state_tax.per_kwh", _in_cents(tax.label, tax.per_kwh, "kWh")
    for key, part in (("late_fee", version.late_fee), ("state_tax", version.state_tax)):
        if part and 0 < part.percent < _SMALL_PERCENT:
            yield f"{key}.percent", f"{part.percent}% is very little. For 5%, type 5."
    for place, tier in enumerate(version.late_fee.tiers if version.late_fee else ()):
        if 0 < tier.percent < _SMALL_PERCENT:
            yield f"late_fee.tiers[{place}].percent", f"{tier.percent}% is very little. For 5%, type 5."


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
