"""A line of a bill, which carries its own working."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from clerkapp.rules.money import ZERO, dollars, figure, to_cents, unit_price

LineKind = Literal[
    "fixed", "capacity", "demand", "energy", "rider", "discount", "minimum", "other", "generation", "tax"
]
OF_DOLLARS, EACH = "$", "each"
ADJUSTED = "adjusted"  # the code of a charge that a threshold or a least has changed
DEVICE = "device:"  # and its code
GENERATION = "generation:credit"


class Line(NamedTuple):
    """The amount is quantity x price x share, rounded once."""

    kind: LineKind
    label: str
    quantity: Decimal
    unit: str
    price: Decimal | None
    amount_cents: int
    working: str
    version: str = ""
    code: str = ""  # the rider, the device, the state tax's winning leg, or the municipality
    group: str = ""
    share: str = ""  # "12/30" where a monthly figure is scaled by days
    period: str = ""  # the dates, where a bill has more than one set of lines
    deemed_kwh: Decimal | None = None  # on a device's line, and no other

    @property
    def basis(self) -> str:
        """The quantity and price as a statement prints them."""
        if self.price is None:
            return f"{figure(self.quantity)} {self.unit}"
        if self.unit == OF_DOLLARS:
            return f"{figure(self.price * 100)}% of {dollars(to_cents(self.quantity))}"
        if not self.unit:
            return ""
        if self.unit == "month" and self.share:
            return f"{unit_price(self.price)} × {self.share} days"
        basis = f"{figure(self.quantity)}{f' {self.unit}' * (self.unit != EACH)} × {unit_price(self.price)}"
        return f"{basis} × {self.share}" if self.share else basis


def total_cents(lines: Iterable[Line]) -> int:
    return sum([line.amount_cents for line in lines])


def deemed_kwh(lines: Iterable[Line]) -> Decimal:
    return sum([line.deemed_kwh for line in lines if line.deemed_kwh], ZERO)
