"""A new rate from the few things that most rate sheets say. The tariff editor has every other part."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial

from clerkapp.formats.cells import Cells, identifier, number, one_of, parse_date, parse_months, whole, words
from clerkapp.formats.tariffs.clock_hours import as_spans, hours_in_words, parse_hours
from clerkapp.formats.tariffs.prices import parse_dollars, parse_price, price_in_words
from clerkapp.rules.money import ZERO, figure
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.penalties import BASES, LateFee
from clerkapp.rules.tariffs.rate_kinds import ILLINOIS_TAX, RATE_KINDS, RateKind
from clerkapp.rules.tariffs.tariff import (
    CHARGE_UNITS,
    Block,
    Charge,
    ChargeKind,
    Minimum,
    Rider,
    TimePeriod,
    Version,
)

# The fields that hold a price, and what each charges by.
PRICES: dict[str, ChargeKind] = {
    "monthly": "fixed",
    "daily": "daily",
    **dict.fromkeys(("energy", "energy2", "energy3", "summer", "on_peak", "off_peak"), "energy"),
    "demand": "demand",
    "capacity": "capacity",
    "minimum": "fixed",
    "horsepower": "horsepower",
}
RIDER = "rider "  # and its code
_BLOCKS = (("energy", "block1"), ("energy2", "block2"), ("energy3", ""))
_ON_PEAK, _OFF_PEAK = "On-peak", "Off-peak"
_ALL_YEAR = range(1, 13)
_parse_kwh = number(0, 10**8, 0, above=True)


def _parse_percent(text: str) -> Decimal:
    return number(0, 100)(text.removesuffix("%").strip())


def kind_of(cells: Cells) -> RateKind:
    return RATE_KINDS[cells.need("kind", one_of(tuple(RATE_KINDS)))]


def price_of(cells: Cells, field: str) -> Decimal | None:
    return cells.optional(field, partial(parse_price, unit=CHARGE_UNITS[PRICES[field]]))


def _needed_price(cells: Cells, field: str) -> Decimal:
    return cells.need(field, partial(parse_price, unit=CHARGE_UNITS[PRICES[field]]))


def as_understood(cells: Cells, field: str) -> str | None:
    """What was typed in a field that could be misread, said back in full."""
    if field in PRICES and (price := price_of(cells, field)) is not None:
        return price_in_words(price, CHARGE_UNITS[PRICES[field]])
    if field == "peak_hours" and (hours := cells.optional(field, parse_hours)):
        return hours_in_words(hours)
    if field == "late_fee" and (percent := cells.optional(field, _parse_percent)):
        return f"{figure(percent)}%"
    return None


def _blocks(cells: Cells) -> list[Block]:
    """A sheet gives each block's size; a tariff counts its limit from zero."""
    blocks, so_far = [], ZERO
    for place, (price_field, size_field) in enumerate(_BLOCKS):
        price, size = _needed_price(cells, price_field), cells.optional(size_field, _parse_kwh)
        so_far += size or 0
        blocks.append(Block(price, so_far if size else None))
        if not size:
            if any(cells.text(field) for later in _BLOCKS[place + 1 :] for field in later):
                raise Refusal("say how many kWh the price above it covers", size_field)
            break
    return blocks


def _energy(cells: Cells) -> Iterator[Charge]:
    blocks, other_months = _blocks(cells), tuple[int, ...]()
    summer = cells.optional("summer_months", parse_months)
    if summer or cells.text("summer"):
        summer = cells.need("summer_months", parse_months)
        if not (other_months := tuple(month for month in _ALL_YEAR if month not in summer)):
            raise Refusal("summer cannot be the whole year", "summer_months")
    if len(blocks) == 1:
        yield Charge("energy", "Energy Charge", blocks[0].price, months=other_months)
    else:
        yield Charge("energy", "Energy Charge", blocks=tuple(blocks), months=other_months)
    if summer:
        yield Charge("energy", "Summer Energy Charge", _needed_price(cells, "summer"), months=summer)


def _periods(cells: Cells) -> Iterator[TimePeriod]:
    """Off peak is every hour that is not on peak."""
    hours, months = cells.need("peak_hours", parse_hours), cells.optional("peak_months", parse_months) or ()
    on_weekends = cells.flag("peak_on_weekends")
    for name, own in ((_ON_PEAK, hours), (_OFF_PEAK, set(range(24)) - hours)):
        yield TimePeriod(name, as_spans(own), "all" if on_weekends else "weekdays", months)
    if not on_weekends:
        yield TimePeriod(_OFF_PEAK, days="weekends", months=months)
    if months and (other_months := tuple(month for month in _ALL_YEAR if month not in months)):
        yield TimePeriod(_OFF_PEAK, months=other_months)


def _charges(cells: Cells, kind: RateKind) -> Iterator[Charge]:
    monthly, daily = price_of(cells, "monthly"), price_of(cells, "daily")
    if monthly is None and daily is None:
        raise Refusal("it must be filled in; type 0 if the sheet has none", "monthly")
    if monthly and daily:
        raise Refusal("give a monthly charge or a daily one, not both", "daily")
    if monthly or daily:
        yield Charge("fixed" if monthly else "daily", cells.need("monthly_label", words(60)), monthly or daily)
    if kind.has_peak:
        for field, period in (("on_peak", _ON_PEAK), ("off_peak", _OFF_PEAK)):
            yield Charge("energy", f"{period} Energy", _needed_price(cells, field), period=period)
    elif not cells.flag("unmetered"):
        yield from _energy(cells)
    if demand := _needed_price(cells, "demand") if kind.needs_demand else price_of(cells, "demand"):
        yield Charge("demand", "Demand Charge", demand)
    if capacity := price_of(cells, "capacity"):
        yield Charge("capacity", "Transformer Charge", capacity)
    if per_horsepower := price_of(cells, "horsepower"):
        least, month = cells.get("horsepower_least", parse_dollars, ZERO), cells.optional("yearly_in", whole(1, 12))
        yield Charge("horsepower", "Horsepower Charge", per_horsepower, least=least, yearly_in=month)


def new_rate_from(form: Mapping[str, str], riders: Sequence[Rider]) -> Version:
    """`riders` are those that the form offered."""
    cells = Cells(form)
    kind, late_percent = kind_of(cells), cells.optional("late_fee", _parse_percent)
    late_base = cells.get("late_fee_base", one_of(tuple(BASES)), next(iter(BASES)))
    return Version(
        cells.need("code", identifier),
        cells.need("name", words(60)),
        cells.need("effective", parse_date),
        tuple(_charges(cells, kind)),
        prepaid=kind.prepaid,
        unmetered=cells.flag("unmetered"),
        usual_class=kind.usual_class,
        riders=tuple(rider for rider in riders if cells.flag(RIDER + rider.code)),
        minimum=Minimum(amount=price_of(cells, "minimum") or ZERO),
        state_tax=ILLINOIS_TAX if cells.flag("illinois_tax") else None,
        late_fee=LateFee(late_percent, late_base) if late_percent else None,
        periods=tuple(_periods(cells)) if kind.has_peak else (),
    )
