"""Whole cents and exact decimals, and how each is written."""

from decimal import ROUND_HALF_UP, Decimal

ZERO = Decimal(0)
ONE = Decimal(1)


def to_cents(amount: Decimal) -> int:
    """Round dollars to the cent, halves away from zero."""
    return int((amount * 100).to_integral_value(ROUND_HALF_UP))


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def percent_of(cents: int, percent: Decimal) -> int:
    return to_cents(from_cents(cents) * percent / 100)


def round_to(quantity: Decimal, places: int) -> Decimal:
    return quantity.quantize(ONE.scaleb(-places), ROUND_HALF_UP)


def dollars(cents: int) -> str:
    """$1,234.50 or -$5.03."""
    whole, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}${whole:,}.{part:02}"


def trimmed(quantity: Decimal, places: int = 0) -> Decimal:
    """The same number with no exponent, and no trailing zeros beyond `places`."""
    short = round_to(quantity, places)
    return (short if short == quantity else quantity.normalize()) + 0  # adding zero turns -0 into 0


def figure(quantity: Decimal, places: int = 0) -> str:
    """48,000 or 37.5. A share of kWh that does not come out even is shown to three places."""
    text = f"{trimmed(quantity, places):,f}"
    return text if len(text.partition(".")[2]) < 10 else f"{round_to(quantity, 3):,f}"


def unit_price(price: Decimal) -> str:
    """$61.50, $0.1173 or -$0.0025."""
    return f"{'-' if price < 0 else ''}${figure(abs(price), 2)}"
