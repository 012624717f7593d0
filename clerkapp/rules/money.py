"""Whole cents and exact decimals, and how each is written."""

from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

ZERO = Decimal(0)
ONE = Decimal(1)
_HUNDRED = Decimal(100)


def to_cents(amount: Decimal) -> int:
    """Round dollars to the cent, halves away from zero."""
    return int((amount * _HUNDRED).to_integral_value(ROUND_HALF_UP))


def from_cents(cents: int) -> Decimal:
    return cents * _STEPS[2]


def percent_of(cents: int, percent: Decimal) -> int:
    return to_cents(from_cents(cents) * percent / 100)


_STEPS = [ONE.scaleb(-places) for places in range(13)]


def round_to(quantity: Decimal, places: int) -> Decimal:
    return quantity.quantize(_STEPS[places], ROUND_HALF_UP)


@lru_cache(maxsize=65_536)
def dollars(cents: int) -> str:
    """$1,234.50 or -$5.03."""
    whole, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}${whole:,}.{part:02}"


def trimmed(quantity: Decimal, places: int = 0) -> Decimal:
    """The same number with no exponent, and no trailing zeros beyond `places`."""
    short = quantity.quantize(_STEPS[places])
    return (short if short == quantity else quantity.normalize()) + ZERO  # adding zero turns -0 into 0


@lru_cache(maxsize=65_536)
def figure(quantity: Decimal, places: int = 0) -> str:
    """48,000 or 37.5. A share of kWh that does not come out even is shown to three places."""
    text = f"{trimmed(quantity, places):,f}"
    return text if len(text.partition(".")[2]) < 10 else f"{round_to(quantity, 3):,f}"


@lru_cache(maxsize=1024)
def unit_price(price: Decimal) -> str:
    """$61.50, $0.1173 or -$0.0025."""
    return f"{'-' if price < 0 else ''}${figure(abs(price), 2)}"
