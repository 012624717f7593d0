"""From meter reads to kWh and kW. A read dated D is taken at the start of day D."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import ONE, ZERO, round_to, trimmed
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held

DEMAND_WINDOWS = (15, 30, 60)  # in minutes
DEMAND_FIGURES = ("kw", "power_factor", "coincident_kw", "kvar")
FIGURES = (*DEMAND_FIGURES, "received")  # all that a read may have beyond its kWh


class Read(NamedTuple):
    date: date
    reading: Decimal
    kw: Decimal | None = None
    power_factor: Decimal | None = None
    leading: bool = False
    estimated: bool = False
    checked: bool = False
    coincident_kw: Decimal | None = None  # at the power supplier's peak
    kvar: Decimal | None = None
    received: Decimal | None = None  # the second register, of kWh from the member

    def filled_from(self, other: "Read") -> "Read":
        """With the other's figure for each that this one lacks."""
        lacking = {name: getattr(other, name) for name in FIGURES if getattr(self, name) is None}
        return self._replace(**lacking, leading=other.leading if self.power_factor is None else self.leading)


class Meter(NamedTuple):
    number: str
    multiplier: Decimal = Decimal(1)
    dials: int = 5
    ct: bool = False
    demand: bool = False


class Register(NamedTuple):
    """One time-of-use period's own read."""

    reading: Decimal
    kw: Decimal | None = None
    received: Decimal | None = None


@dataclass(frozen=True, slots=True)
class DayLoad:
    """A local day of interval data. It has no hours if its intervals are longer than one."""

    kwh: Decimal
    kw: Decimal
    hourly_kwh: tuple[Decimal, ...] = ()
    hourly_kw: tuple[Decimal, ...] = ()
    minutes: int = 0  # of its longest interval
    wider_kw: dict[int, tuple[Decimal, ...]] = field(default_factory=dict)  # `hourly_kw` for each longer demand window
    received: Decimal | None = None
    hourly_received: tuple[Decimal, ...] = ()

    @property
    def longest_minutes(self) -> int:
        """A day stored by the first release does not say, but one of whole hours has each hour's kWh as its kW."""
        if self.minutes:
            return self.minutes
        if not self.hourly_kwh:
            return 24 * 60
        return 60 if self.hourly_kw == self.hourly_kwh else 15


class Installation(NamedTuple):
    """One meter at one location with one multiplier, and those of its reads that were asked for."""

    id: int
    meter_id: int
    start: date
    end: date | None
    meter: Meter
    reads: Sequence[Read] = ()
    days: Mapping[date, DayLoad] = {}
    registers: Mapping[tuple[date, str], Register] = {}
    kw_from_intervals: Collection[date] = ()  # the reads whose kW did not come from the demand register
    accepted: Collection[tuple[date, Decimal]] = ()  # impossible use that may be billed: its closing date and its kWh
    passed_over: Sequence[Read] = ()  # strays that have been taken out of `reads`

    def covers(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day <= self.end)


@dataclass(frozen=True, slots=True)
class MeterUse:
    meter: str
    start: date
    end: date
    previous: str
    present: str
    multiplier: Decimal
    kwh: Decimal
    estimated: bool = False
    kw: Decimal | None = None
    power_factor: Decimal | None = None
    leading: bool = False
    passed_over: tuple[tuple[date, str], ...] = ()
    coincident_kw: Decimal | None = None
    kvar: Decimal | None = None
    received: tuple[str, str, Decimal] | None = None  # its previous and present reads, and its kWh


class Usage(NamedTuple):
    start: date
    end: date
    kwh: Decimal
    kw: Decimal | None = None
    power_factor: Decimal | None = None
    leading: bool = False
    meters: tuple[MeterUse, ...] = ()

    @property
    def coincident_kw(self) -> Decimal | None:
        return _highest([meter.coincident_kw for meter in self.meters])

    @property
    def kvar(self) -> Decimal | None:
        return _highest([meter.kvar for meter in self.meters])

    @property
    def days(self) -> int:
        return (self.end - self.start).days


def last_meter(installations: Sequence[Installation]) -> Meter | None:
    """None for an unmetered account."""
    return installations[-1].meter if installations else None


def meter_number(installations: Sequence[Installation]) -> str:
    return installations[-1].meter.number if installations else ""


def _highest(figures: Sequence[Decimal | None], multiplier: Decimal = ONE) -> Decimal | None:
    known = [figure for figure in figures if figure is not None]
    return max(known) * multiplier if known else None


@lru_cache(maxsize=65_536)
def on_dials(reading: Decimal, dials: int) -> str:
    """A read as the register shows it: 00120."""
    whole, point, fraction = (
        f"{trimmed(reading if reading == round_to(reading, 4) else round_to(reading, 2)):f}".partition(".")
    )
    return whole.zfill(dials) + point + fraction


def advance(previous: Decimal, present: Decimal, dials: int) -> Decimal | None:
    """How far the register turned, or None if the read fell and no rollover explains it."""
    if present >= previous:
        return present - previous
    register = Decimal(10) ** dials
    if previous * 10 >= register * 9 and present * 10 < register:
        return register - previous + present
    return None


def fall_in_words(meter: Meter, before: Read, after: Read) -> str:
    return (
        f"The read fell: meter {meter.number} went from {on_dials(before.reading, meter.dials)} on "
        f"{spoken(before.date)} down to {on_dials(after.reading, meter.dials)} on "
        f"{spoken(after.date)}, which is not a rollover."
    )


def _meter_use(installation: Installation, start: date, end: date) -> MeterUse:
    meter = installation.meter
    reads = [read for read in installation.reads if start <= read.date <= end]
    for day, place in ((start, 0), (end, -1)):
        if not reads or reads[place].date != day:
            raise Held(f"Meter {meter.number} has no read dated {spoken(day)}.")
    first, last = reads[0], reads[-1]
    turned = ZERO
    # An estimate between the two ends says nothing that the ends do not.
    for before, after in pairwise([first, *(r for r in reads[1:-1] if not r.estimated), last]):
        step = advance(before.reading, after.reading, meter.dials)
        if step is None:
            raise Held(fall_in_words(meter, before, after))
        turned += step
    # The opening read's demand belongs to the period before. max() keeps the earliest in a tie.
    peak = max([r for r in reads[1:] if r.kw is not None], key=lambda r: r.kw or ZERO, default=None)
    return MeterUse(
        meter.number,
        start,
        end,
        on_dials(first.reading, meter.dials),
        on_dials(last.reading, meter.dials),
        meter.multiplier,
        trimmed(round_to(turned * meter.multiplier, 8)),  # a read worked out from intervals has endless places
        last.estimated,
        peak.kw * meter.multiplier if peak and peak.kw is not None else None,
        peak.power_factor if peak else None,
        peak.leading if peak else False,
        tuple((r.date, on_dials(r.reading, meter.dials)) for r in installation.passed_over if start < r.date < end),
        _highest([r.coincident_kw for r in reads[1:]], meter.multiplier),
        _highest([r.kvar for r in reads[1:]], meter.multiplier),
        None if last.received is None and not last.estimated else _received(installation, start, end),
    )


def turned_around(installation: Installation) -> Installation:
    """The same meter with its received kWh in place of the delivered, so that they are measured in the same way."""
    reads: list[Read] = []
    for read in installation.reads:
        if read.received is not None:
            reads.append(read._replace(reading=read.received, received=None))
        elif read.estimated and reads:
            reads.append(read._replace(reading=reads[-1].reading))
    return installation._replace(
        reads=reads,
        registers={
            key: one._replace(reading=one.received)
            for key, one in installation.registers.items()
            if one.received is not None
        },
        days={
            day: replace(load, kwh=load.received, hourly_kwh=load.hourly_received)
            for day, load in installation.days.items()
            if load.received is not None
        },
        passed_over=(),
    )


def _received(installation: Installation, start: date, end: date) -> tuple[str, str, Decimal] | None:
    """None if it cannot be told. That holds only an account on a generation plan."""
    try:
        use = _meter_use(turned_around(installation._replace(days={}, registers={})), start, end)
    except Held:
        return None
    return use.previous, use.present, use.kwh


def received_kwh(meters: Sequence[MeterUse]) -> Decimal:
    return sum([use.received[2] for use in meters if use.received], ZERO)


def measure(installations: Sequence[Installation], start: date, end: date) -> Usage:
    """The use from one read date to another, each meter with its own multiplier."""
    meters = []
    for installation in installations:
        first, last = max(start, installation.start), min(end, installation.end or end)
        if first < last:
            meters.append(_meter_use(installation, first, last))
    kwh = sum((meter.kwh for meter in meters), ZERO)
    peak = max((m for m in meters if m.kw is not None), key=lambda m: m.kw or ZERO, default=None)
    if peak is None:
        return Usage(start, end, kwh, meters=tuple(meters))
    return Usage(start, end, kwh, peak.kw, peak.power_factor, peak.leading, tuple(meters))


def read_dates(installations: Sequence[Installation], after: date, through: date) -> list[date]:
    return sorted({r.date for i in installations for r in i.reads if after < r.date <= through})


def months_marked_off(dates: Sequence[date], policy: Policy) -> list[tuple[date, date]]:
    """Cut the span of these read dates into whole months if they mark off several; else leave it whole."""
    whole_span = [(dates[0], dates[-1])]
    if (dates[-1] - dates[0]).days < 2 * policy.shortest_month_days:
        return whole_span
    # For each read, the best cuts up to it: fewest days outside whole months, then the evenest months.
    best: list[tuple[tuple[int, int], list[tuple[date, date]]]] = [((0, 0), [])]
    for end in dates[1:]:
        choices = []
        for start, ((odd_days, unevenness), periods) in zip(dates, best, strict=False):
            days = (end - start).days
            if policy.is_whole_month(days):
                cost = (odd_days, unevenness + (days - policy.standard_month_days) ** 2)
            else:
                cost = (odd_days + days, unevenness + 1)
            choices.append((cost, periods, start))
        cost, periods, start = min(choices, key=lambda choice: choice[0])
        best.append((cost, [*periods, (start, end)]))
    periods = best[-1][1]
    months = sum(policy.is_whole_month((end - start).days) for start, end in periods)
    return periods if months > 1 else whole_span
