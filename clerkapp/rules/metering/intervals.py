"""Interval data, gathered into local days. A day has 23 or 25 hours at a clock change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from math import ceil
from operator import attrgetter
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.metering.interval_demand import on_the_register, peak_kw
from clerkapp.rules.metering.usage import DEMAND_WINDOWS, DayLoad, Meter, Read
from clerkapp.rules.money import ZERO, trimmed
from clerkapp.rules.refusal import Refusal

_HOUR = timedelta(hours=1)
_KW_STEP = Decimal("0.000001")


class Interval(NamedTuple):
    """Both times are on the local clock, with their offsets from UTC."""

    start: datetime
    end: datetime
    kwh: Decimal
    received: Decimal | None = None

    @property
    def seconds(self) -> int:
        return int((self.end - self.start).total_seconds())


class LocalDays(NamedTuple):
    days: dict[date, DayLoad]  # only the whole ones
    gaps: list[str]
    partial: list[date]


def _when(moment: datetime) -> str:
    return f"{moment:%H:%M} on {spoken(moment.date())}"


def _peaks_by_hour(intervals: Sequence[Interval], window_minutes: int) -> tuple[Decimal, ...]:
    """Each hour's highest average over a window that goes by the clock, or over an interval where that is longer."""
    window, kw = window_minutes * 60, [ZERO] * 24
    windows: dict[tuple[int, int, int], Decimal] = defaultdict(Decimal)
    for one in intervals:
        windows[one.start.hour, int(one.start.timestamp()) // window, max(window, one.seconds)] += one.kwh
    for (hour, _, seconds), used in windows.items():
        kw[hour] = max(kw[hour], trimmed((used * 3600 / seconds).quantize(_KW_STEP)))
    return tuple(kw)


def _day_load(intervals: Sequence[Interval]) -> DayLoad:
    if [one.end - one.start for one in intervals] == [_HOUR] * 24 and intervals[-1].start.hour == 23:
        hours = tuple([one.kwh for one in intervals])  # the usual day, in which each hour's kWh is its kW
        peaks = tuple([kwh.quantize(_KW_STEP) for kwh in hours])
        return DayLoad(sum(hours, ZERO), max(peaks), hours, peaks, 60)
    kwh, kw = [ZERO] * 24, _peaks_by_hour(intervals, 15)
    for interval in intervals:
        kwh[interval.start.hour] += interval.kwh
    minutes = ceil(max(interval.seconds for interval in intervals) / 60)
    if any(interval.start.minute * 60 + interval.seconds > 3600 for interval in intervals):
        return DayLoad(sum(kwh, ZERO), max(kw), minutes=minutes)
    wider = {window: _peaks_by_hour(intervals, window) for window in DEMAND_WINDOWS[1:] if window > minutes}
    return DayLoad(sum(kwh, ZERO), max(kw), tuple(kwh), kw, minutes, wider)


def _with_received(load: DayLoad, intervals: Sequence[Interval]) -> DayLoad:
    if any(one.received is None for one in intervals):
        return load
    back = _day_load([one._replace(kwh=one.received or ZERO) for one in intervals])
    return replace(load, received=back.kwh, hourly_received=back.hourly_kwh)


def is_same_day(one: DayLoad, other: DayLoad) -> bool:
    """By the figures that every release has stored, and by what was received where both have that."""
    if None not in (one.received, other.received) and one.received != other.received:
        return False
    return all(getattr(one, name) == getattr(other, name) for name in ("kwh", "kw", "hourly_kwh", "hourly_kw"))


def local_days(intervals: Sequence[Interval]) -> LocalDays:
    """An overlap is refused, and a gap is reported. Neither is guessed over."""
    ordered, gaps = sorted(intervals, key=attrgetter("start")), []
    for before, after in pairwise(ordered):
        if after.start != before.end:
            if after.start < before.end:
                raise Refusal(f"two intervals overlap at {_when(after.start)}")
            gaps.append(f"There is no data from {_when(before.end)} to {_when(after.start)}.")
    days, partial = {}, []
    for day, found in groupby(ordered, key=lambda interval: interval.start.date()):
        own, midnight = list(found), datetime.combine(day + DAY, time())
        if own[-1].end.replace(tzinfo=None) > midnight:
            raise Refusal(
                f"the interval from {_when(own[-1].start)} runs past midnight, so its days cannot be told apart"
            )
        has_ends = own[0].start.time() == time() and own[-1].end.replace(tzinfo=None) == midnight
        if has_ends and (not gaps or all(before.end == after.start for before, after in pairwise(own))):
            days[day] = _with_received(_day_load(own), own)
        else:
            partial.append(day)
    return LocalDays(days, gaps, partial)


def daily_reads(
    days: Mapping[date, DayLoad], known: Mapping[date, Read], meter: Meter, window_minutes: int
) -> list[Read]:
    """The reads that the register would have shown, carried on from each real one for as long as the days are whole.

    A real read with no kW is among them, with its day's kW filled in. Intervals longer than the window give none.
    """
    reads, found = dict(known), []
    for day in sorted(days):
        load, kw = days[day], None
        turned = on_the_register(load.kwh, meter)
        if load.longest_minutes <= window_minutes:
            kw = trimmed(on_the_register(peak_kw(load, window_minutes), meter))
        received = reads[day].received if day in reads else None
        if received is not None:
            back = load.received
            received = None if back is None else trimmed((received + on_the_register(back, meter)) % 10**meter.dials)
        if there := reads.get(day + DAY):
            if (filled := there.filled_from(Read(day, ZERO, kw, leading=there.leading, received=received))) != there:
                reads[day + DAY] = filled
                found.append(filled)
        elif day in reads:
            reading = trimmed((reads[day].reading + turned) % 10**meter.dials)
            reads[day + DAY] = Read(day + DAY, reading, kw, received=received)
            found.append(reads[day + DAY])
    return found
