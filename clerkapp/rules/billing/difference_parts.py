"""The difference between two periods' charges, split by cause into parts that add up to the cent.

Days and use are valued at the earlier bill's prices. Prices are valued at the later bill's quantities.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.money import ONE, ZERO, from_cents, to_cents
from clerkapp.rules.tariffs.lines import Line, LineKind, total_cents

_BY_THE_MONTH: tuple[LineKind, ...] = ("fixed", "capacity", "demand")


class Billed(NamedTuple):
    """One period. One that an old system billed has no lines, and perhaps no charges."""

    start: date
    end: date
    kwh: Decimal
    total_cents: int | None
    lines: Sequence[Line] = ()
    billed_kw: Decimal | None = None
    is_netted: bool = False  # its kWh are what was left to bill, after generation

    @property
    def days(self) -> int:
        return max(1, (self.end - self.start).days)

    @property
    def daily_kwh(self) -> Decimal:
        return self.kwh / self.days

    def of_kind(self, *kinds: LineKind) -> list[Line]:
        return [line for line in self.lines if line.kind in kinds]

    def cents(self, *kinds: LineKind) -> int:
        return total_cents(self.of_kind(*kinds))


class Parts(NamedTuple):
    """In cents, and above zero where the later bill is higher."""

    days: int
    use: int
    demand: int
    prices: int
    minimum: int
    discount: int
    riders: int
    fees_and_taxes: int
    generation: int = 0


def _share(line: Line) -> Decimal:
    days, _, month_days = line.share.partition("/")
    return Decimal(days) / Decimal(month_days) if line.share else ONE


def _units(line: Line) -> Decimal:
    return line.quantity * _share(line)


def average_price(lines: Sequence[Line]) -> Decimal:
    """By their quantities. A line for no use still shows its price."""
    prices, units = [line.price or ZERO for line in lines], [_units(line) for line in lines]
    if len(set(prices)) == 1 or not sum(units):
        return prices[-1]
    return sum((price * count for price, count in zip(prices, units, strict=True)), ZERO) / sum(units)


def by_label(lines: Sequence[Line]) -> dict[tuple[str, str], list[Line]]:
    """A charge has several lines where its price changed in the period. The key is its label and unit."""
    found = defaultdict(list)
    for line in lines:
        found[line.label, line.unit].append(line)
    return dict(found)


def _charge_of(label: str) -> str:
    """`Energy` for the block `Energy, over 500 kWh`."""
    charge, _, block = label.rpartition(", ")
    return charge if block.startswith(("first ", "next ", "over ")) else label


def _months(billed: Billed) -> Decimal:
    """How many times a monthly figure was charged: 1 on a usual bill, and 12/30 on a short one."""
    shares = {line.period: _share(line) for line in billed.of_kind(*_BY_THE_MONTH) if line.unit != "day"}
    return sum(shares.values(), ZERO)


def _for_days(lines: Sequence[Line], now: Billed, then: Billed) -> int:
    """What these earlier lines would gain from the later period's length alone."""
    by_days = Decimal(now.days) / then.days
    by_months = _months(now) / _months(then) if _months(now) and _months(then) else ONE
    return to_cents(
        sum(
            (from_cents(x.amount_cents) * ((by_days if x.unit in ("kWh", "day") else by_months) - 1) for x in lines),
            ZERO,
        )
    )


def _for_prices(kind: LineKind, now: Billed, then: Billed) -> int:
    """What the later energy or demand cost beyond the earlier prices."""
    later, earlier = now.of_kind(kind), then.of_kind(kind)
    if {_charge_of(line.label) for line in later} == {_charge_of(line.label) for line in earlier}:
        # Line against line, so that use which reaches a dearer block, or moves to a dearer hour, is no change of price.
        was = {key: average_price(lines) for key, lines in by_label(earlier).items()}
        priced = [line for line in later if (line.label, line.unit) in was]
        return to_cents(sum((_units(x) * ((x.price or ZERO) - was[x.label, x.unit]) for x in priced), ZERO))
    # Another season or another rate has other lines, so all goes by the earlier bill's average.
    new, old = (one.kwh if kind == "energy" else (one.billed_kw or ZERO) * _months(one) for one in (now, then))
    as_before = from_cents(total_cents(earlier)) * new / old if old else average_price(earlier) * new
    return total_cents(later) - to_cents(as_before)


def _metered(kind: LineKind, now: Billed, then: Billed, *, is_level: bool) -> tuple[int, int, int]:
    """The change in the energy or the demand charges: for days, for quantity, and for prices."""
    later, earlier, change = now.of_kind(kind), then.of_kind(kind), now.cents(kind) - then.cents(kind)
    if not later or not earlier:  # only one of the two rates has such a charge
        return 0, 0, change
    days, prices = _for_days(earlier, now, then), _for_prices(kind, now, then)
    rest = change - days - prices
    # The rounding of lines must not pass for a change in use.
    if is_level and abs(rest) <= len(later) + len(earlier) and (days or prices):
        return (days + rest, 0, prices) if days else (0, 0, prices + rest)
    return days, rest, prices


def split_difference(now: Billed, then: Billed) -> Parts:
    def change(*kinds: LineKind) -> int:
        return now.cents(*kinds) - then.cents(*kinds)

    energy_days, use, energy_prices = _metered("energy", now, then, is_level=now.daily_kwh == then.daily_kwh)
    demand_days, demand, demand_prices = _metered("demand", now, then, is_level=now.billed_kw == then.billed_kw)
    standing = [
        {(line.label, line.price, line.quantity if line.kind == "capacity" else None) for line in lines}
        for lines in (now.of_kind("fixed", "capacity"), then.of_kind("fixed", "capacity"))
    ]
    standing_change = change("fixed", "capacity")
    standing_days = (
        standing_change if standing[0] == standing[1] else _for_days(then.of_kind("fixed", "capacity"), now, then)
    )
    if standing[0] == standing[1] and now.days == then.days and _months(now) == _months(then):
        standing_days = 0  # both bills span the same two prices, for different numbers of days at each
    return Parts(
        days=energy_days + demand_days + standing_days,
        use=use,
        demand=demand,
        prices=energy_prices + demand_prices + standing_change - standing_days,
        minimum=change("minimum"),
        discount=change("discount"),
        riders=change("rider"),
        fees_and_taxes=change("other", "tax"),
        generation=change("generation"),
    )
