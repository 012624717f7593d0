"""A price as a rate sheet writes it, in cents or in dollars."""

import re
from decimal import Decimal

from clerkapp.formats.cells import number
from clerkapp.rules.money import figure, unit_price
from clerkapp.rules.refusal import Refusal

PRICE_PLACES = 9
_PRICE = re.compile(
    r"(?P<sign>\$)? ?(?P<figure>-?[\d.,]+) ?((?P<cents>¢|c|cents?)|(?P<dollars>dollars?))?"
    r"( ?(/|per |a )(?P<unit>\w+))?",
    re.IGNORECASE,
)
_UNITS = {"mo": "month", "horsepower": "hp", "yr": "year"}


def parse_price(text: str, unit: str) -> Decimal:
    """Dollars for each `unit`, from 12.1¢, 12.1c or $0.121.

    A bare number is dollars, except that no kWh costs a dollar: so for a kWh, 1 or more is cents.
    Whoever calls this shows the clerk `price_in_words`.
    """
    found = _PRICE.fullmatch(" ".join(text.split()))
    if not found:
        raise Refusal(f'"{text}" is not a price; type a number with c for cents, or with $ for dollars')
    in_dollars = found["sign"] or found["dollars"]
    if in_dollars and found["cents"]:
        raise Refusal(f'"{text}" says both dollars and cents')
    if (typed := (found["unit"] or unit).lower()) != unit.lower() and _UNITS.get(typed) != unit:
        raise Refusal(f'"{text}" is not a price per {unit}')
    value = number(0, 10**7, 7)(found["figure"])
    is_cents = found["cents"] or (not in_dollars and unit == "kWh" and value >= 1)
    return value.scaleb(-2) if is_cents else value


def parse_dollars(text: str) -> Decimal:
    """Or cents, if it says so."""
    if found := re.fullmatch(r"([^$]*?) ?(¢|c|cents?)", text, re.IGNORECASE):
        return number(None, 10**9, PRICE_PLACES - 2)(found[1]).scaleb(-2)
    return number(None, 10**9, PRICE_PLACES, money=True)(text)


def price_in_words(price: Decimal, unit: str) -> str:
    """A kWh's price is given both ways, since rate sheets differ."""
    if unit == "kWh":
        return f"{figure(price * 100)}¢ ({unit_price(price)}) per kWh"
    return f"{unit_price(price)} per {unit}"
