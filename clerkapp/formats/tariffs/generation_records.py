"""A generation plan from a form or a row of a file, and a year of expected output from a file."""

from collections.abc import Collection
from decimal import Decimal

from clerkapp.formats.cells import Cells, identifier, number, one_of, parse_date, parse_months
from clerkapp.formats.layouts import EXPECTED_OUTPUT
from clerkapp.formats.tables import read_table
from clerkapp.formats.tariffs.prices import parse_dollars
from clerkapp.rules.calendar import MONTHS
from clerkapp.rules.money import ZERO, round_to
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import METHODS, GenerationPlan, Method
from clerkapp.rules.wording import listed

_SPELLINGS: dict[str, Method] = {
    spelling: method for method, name in METHODS.items() for spelling in (name.lower(), method.replace("_", " "))
}
parse_output = number(0, 10**8, 12)


def _price(text: str) -> Decimal:
    if not 0 <= (price := parse_dollars(text)) < 1:
        raise Refusal(f'"{text}" must be under a dollar a kWh; for cents, type {text}c')
    return price


def _month(text: str) -> int:
    if len(months := parse_months(text.removesuffix(".0"))) != 1:
        raise Refusal(f'"{text}" is not one month')
    return months[0]


def plan_from(cells: Cells, known: Collection[str]) -> GenerationPlan:
    code, method = cells.need("plan", identifier), cells.need("method", one_of(tuple(METHODS), _SPELLINGS))
    month = cells.optional("settle_month", _month)
    return GenerationPlan(
        next((one for one in known if one.casefold() == code.casefold()), code),
        cells.need("effective", parse_date),
        method,
        cells.need("price", _price),
        month if method == "kwh_bank" else None,
    )


def read_expected_output(data: bytes) -> list[Decimal]:
    """Twelve months' kWh. Rows of the same month, as in a file by the day or the hour, are added up."""
    months: dict[int, Decimal] = {}
    for row in read_table(data, EXPECTED_OUTPUT).rows:
        cells = Cells(row.cells)
        if not cells.text("month").lower().startswith(("total", "annual")):
            try:
                month = cells.need("month", _month)
                months[month] = months.get(month, ZERO) + cells.need("kwh", parse_output)
            except Refusal as refusal:
                raise Refusal(f'line {row.line}, column "{refusal.field}": {refusal}') from None
    if lacking := [MONTHS[month - 1] for month in range(1, 13) if month not in months]:
        raise Refusal(f"it has nothing for {listed(lacking)}")
    return [round_to(months[month], 0) for month in range(1, 13)]
