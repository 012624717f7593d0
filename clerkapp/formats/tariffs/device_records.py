"""A device's price, and an account's devices, from a form or a row of a file."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Literal

from clerkapp.formats.cells import Cells, identifier, number, one_of, parse_date, whole, words
from clerkapp.formats.tariffs.prices import parse_dollars
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import ZERO
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.devices import DevicePrice, Fitted
from clerkapp.rules.wording import listed

_SPANS: tuple[Literal["month", "day"], ...] = ("month", "day")


def _same(text: str, known: Collection[str]) -> str | None:
    """Whatever its case, and though Excel has dropped its leading zeros."""
    found = [code for code in known if code.casefold().lstrip("0") == text.casefold().lstrip("0")]
    return text if text in known else next(iter(found), None)


def known_device(cells: Cells, known: Collection[str]) -> str:
    def find(text: str) -> str:
        if code := _same(text, known):
            return code
        others = f"the devices are {listed(sorted(known)[:12])}" if known else "the price list of lights is empty"
        raise Refusal(f'there is no device "{text}"; {others}')

    return cells.need("device", find)


def _price(text: str) -> Decimal:
    if not 0 <= (price := parse_dollars(text)) <= 100_000:
        raise Refusal(f'"{text}" must be from 0 to 100,000')
    return price


def price_from(cells: Cells, known: Collection[str]) -> DevicePrice:
    code = cells.need("device", identifier)
    return DevicePrice(
        _same(code, known) or code,
        cells.need("effective", parse_date),
        cells.need("label", words(40)),
        cells.need("price", _price),
        cells.get("kwh", number(0, 100_000, 3), ZERO),
        cells.get("per", one_of(_SPANS, {"monthly": "month", "daily": "day"}), "month"),
    )


def fitted_from(cells: Cells, known: Collection[str], start: date) -> Fitted:
    fitted = Fitted(
        known_device(cells, known),
        cells.get("count", whole(1, 100_000), 1),
        cells.get("from", parse_date, start),
        cells.optional("to", parse_date),
        cells.text("tag", 24),
    )
    if fitted.end and fitted.end <= fitted.start:
        raise Refusal(f"it must be after {spoken(fitted.start)}, when the device starts", "to")
    return fitted
