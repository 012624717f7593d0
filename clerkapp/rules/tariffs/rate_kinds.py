"""The kinds of rate that a new one starts from, and what would be absurd for each. None has a price."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.members.account import RevenueClass
from clerkapp.rules.money import dollars, figure, unit_price
from clerkapp.rules.tariffs.tariff import CHARGE_UNITS, ChargeKind, StateTax, Version

# As the shipped rate sheets give it.
ILLINOIS_TAX = StateTax("Illinois Utility Revenue Tax", Decimal("0.0032"), Decimal(5))
JUDGED_AT_KWH = 1000


class RateKind(NamedTuple):
    title: str
    about: str
    usual_class: RevenueClass
    most_dollars: int  # a bill of `JUDGED_AT_KWH` above this is questioned
    has_blocks: bool = True
    has_demand: bool = False
    needs_demand: bool = False
    has_peak: bool = False
    prepaid: bool = False
    has_horsepower: bool = False
    may_be_unmetered: bool = False


RATE_KINDS = {
    "residential": RateKind("Residential", "A monthly charge and a price per kWh, for houses.", "residential", 400),
    "small commercial": RateKind("Small commercial", "The same, for shops and farms.", "commercial", 600),
    "demand": RateKind(
        "Demand", "Also a price per kW of the month's peak.", "commercial", 3000, has_demand=True, needs_demand=True
    ),
    "time of use": RateKind(
        "Time of use", "One price on peak, and another off peak.", "residential", 500, has_blocks=False, has_peak=True
    ),
    "irrigation": RateKind(
        "Irrigation",
        "For pumps, by the kWh, kW, kVA or horsepower.",
        "irrigation",
        2500,
        has_demand=True,
        has_horsepower=True,
    ),
    "lighting": RateKind(
        "Lighting",
        "For street lights, with a meter or with none.",
        "street lighting",
        600,
        has_blocks=False,
        may_be_unmetered=True,
    ),
    "prepaid": RateKind("Prepaid", "Paid ahead, and charged day by day.", "residential", 400, prepaid=True),
}
# Wide enough for any real sheet, and narrow enough to catch a slipped decimal point.
_BELIEVABLE: dict[ChargeKind, tuple[Decimal, Decimal]] = {
    "energy": (Decimal("0.025"), Decimal("0.6")),
    "demand": (Decimal("0.5"), Decimal(50)),
    "capacity": (Decimal("0.1"), Decimal(10)),
    "horsepower": (Decimal("0.25"), Decimal(100)),
    "fixed": (Decimal(2), Decimal(3000)),
    "daily": (Decimal("0.1"), Decimal(10)),
}
_LATE_FEE_PERCENTS = (Decimal("0.5"), Decimal(15))


def odd_price(kind: ChargeKind, price: Decimal) -> str | None:
    least, most = _BELIEVABLE[kind]
    if least <= price <= most or (not price and kind != "energy"):
        return None
    said = f"{figure(price * 100)}¢" if kind == "energy" and price < 1 else unit_price(price)
    return f"{said} per {CHARGE_UNITS[kind]} is very {'low' if price < least else 'high'}."


def odd_results(kind: RateKind, version: Version, total_cents: int) -> Iterator[str]:
    """The total is that of a sample bill of `JUDGED_AT_KWH`."""
    if total_cents > kind.most_dollars * 100:
        yield f"{JUDGED_AT_KWH:,} kWh would cost {dollars(total_cents)}, which is very high for this kind of rate."
    if (fee := version.late_fee) and not _LATE_FEE_PERCENTS[0] <= fee.percent <= _LATE_FEE_PERCENTS[1]:
        yield f"A late fee of {figure(fee.percent)}% is unusual. For 5%, type 5."
