"""Lights and other unmetered load: the office's dated price list, and the lines that an account's devices make."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import ZERO, dollars, figure, round_to, to_cents, unit_price
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.lines import DEVICE, EACH, Line
from clerkapp.rules.wording import counted


class DevicePrice(NamedTuple):
    device: str
    effective: date
    label: str
    price: Decimal
    kwh: Decimal = ZERO  # deemed, a month; none for a light behind the meter
    per: Literal["month", "day"] = "month"

    @property
    def terms(self) -> tuple[object, ...]:
        """All that reaches a bill."""
        return self[2:]

    @property
    def in_words(self) -> str:
        return f"{unit_price(self.price)} a {self.per}" + f", {figure(self.kwh)} kWh a month" * bool(self.kwh)


class Fitted(NamedTuple):
    """Some devices of one kind on an account, from a day up to, but not on, another."""

    device: str
    units: int
    start: date
    end: date | None = None
    tag: str = ""  # a pole's number, or the light's own
    id: int = 0

    def is_up_on(self, day: date) -> bool:
        return self.start <= day < (self.end or date.max)

    def overlaps(self, other: "Fitted") -> bool:
        is_same = (self.device, self.tag.casefold()) == (other.device, other.tag.casefold())
        return is_same and max(self.start, other.start) < min(self.end or date.max, other.end or date.max)


def price_on(prices: Sequence[DevicePrice], day: date) -> DevicePrice | None:
    return next((price for price in reversed(prices) if price.effective <= day), None)


def nearest_price(prices: Sequence[DevicePrice], day: date) -> DevicePrice:
    """For showing, and never for a bill."""
    return price_on(prices, day) or prices[0]


def _priced_days(
    fitted: Fitted, prices: Sequence[DevicePrice], start: date, end: date
) -> Iterator[tuple[DevicePrice, int]]:
    first, last = max(start, fitted.start), min(end, fitted.end or end)
    prices = [next(alike) for _, alike in groupby(prices, key=lambda price: price.terms)]
    changes = [price.effective for price in prices if first < price.effective < last]
    for since, until in pairwise([first, *changes, last]) if first < last else ():
        if (price := price_on(prices, since)) is None:
            raise Held(f"Device {fitted.device} has no price for {spoken(since)}. Enter one under Lights.")
        yield price, (until - since).days


def _line(price: DevicePrice, count: int, days: int, month_days: int, kwh: Decimal) -> Line:
    quantity, unit, share, span = Decimal(count), EACH, "", ""
    exact = count * price.price
    if price.per == "day":
        quantity, unit, span, exact = quantity * days, "day", f" for {counted(days, 'day')}", exact * days
    elif days != month_days:
        share, exact = f"{days}/{month_days}", exact * days / month_days
        span = f", for {days} days of a {month_days}-day month,"
    working = f"{count:,} at {unit_price(price.price)} a {price.per}{span} is {dollars(to_cents(exact))}."
    working += f" The use is not metered, and counts as {figure(kwh)} kWh." * bool(kwh)
    code = DEVICE + price.device
    return Line(
        "other", price.label, quantity, unit, price.price, to_cents(exact), working, "", code, "", share, "", kwh
    )


def device_lines(
    fitted: Iterable[Fitted], prices: Mapping[str, Sequence[DevicePrice]], start: date, end: date, month_days: int
) -> list[Line]:
    """Devices with the same price and days share a line. Each kind's kWh are rounded once, over all its lines."""
    counts: Counter[tuple[DevicePrice, int]] = Counter()
    for one in fitted:
        for priced in _priced_days(one, prices.get(one.device, ()), start, end):
            counts[priced] += one.units
    lines, kwh_days = [], defaultdict[str, Decimal](Decimal)
    for (price, days), count in sorted(counts.items()):
        before = round_to(kwh_days[price.device] / month_days, 0)
        kwh_days[price.device] += count * price.kwh * days
        lines.append(_line(price, count, days, month_days, round_to(kwh_days[price.device] / month_days, 0) - before))
    return lines
