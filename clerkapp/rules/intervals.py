"""Interval data, gathered into local days. A day has 23 or 25 hours at a clock change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import ROUND_UP, Decimal
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.money import ZERO, trimmed
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.usage import DayLoad, Meter, Read

_QUARTER_HOUR, _HOUR = 900, timedelta(hours=1)
_KW_STEP = Decimal("0.000001")
_FAR_OUT = Decimal("1e-12")


class Interval(NamedTuple):
    """Both times are on the local clock, with their offsets from UTC."""

    start: datetime
    end: datetime
    kwh: Decimal

    @property
    def seconds(self) -> int:
        return int((self.end - self.start).total_seconds())


class LocalDays(NamedTuple):
    days: dict[date, DayLoad]  # only the whole ones
    gaps: list[str]
    partial: list[date]


def _when(moment: datetime) -> str:
    return f"{moment:%H:%M} on {spoken(moment.date())}"


def _day_load(intervals: Sequence[Interval]) -> DayLoad:
    """Demand is the highest 15-minute average, or the highest interval's where they are longer."""
    if [one.end - one.start for one in intervals] == [_HOUR] * 24 and intervals[-1].start.hour == 23:
        hours = tuple([one.kwh for one in intervals])  # the usual day, in which each hour's kWh is its kW
        peaks = tuple([kwh.quantize(_KW_STEP) for kwh in hours])
        return DayLoad(sum(hours, ZERO), max(peaks), hours, peaks)
    kwh, kw = [ZERO] * 24, [ZERO] * 24
    windows: dict[tuple[int, int, int], Decimal] = defaultdict(Decimal)
    for interval in intervals:
        kwh[interval.start.hour] += interval.kwh
        windows[
            interval.start.hour, int(interval.start.timestamp()) // _QUARTER_HOUR, max(_QUARTER_HOUR, interval.seconds)
        ] += interval.kwh
    for (hour, _, seconds), used in windows.items():
        kw[hour] = max(kw[hour], trimmed((used * 3600 / seconds).quantize(_KW_STEP)))
    is_hourly = all(interval.start.minute * 60 + interval.seconds <= 3600 for interval in intervals)
    return DayLoad(sum(kwh, ZERO), max(kw), tuple(kwh) if is_hourly else (), tuple(kw) if is_hourly else ())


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
            days[day] = _day_load(own)
        else:
            partial.append(day)
    return LocalDays(days, gaps, partial)


def daily_reads(days: Mapping[date, DayLoad], known: Mapping[date, Read], meter: Meter) -> list[Read]:
    """The reads that the register would have shown, carried on from each real one for as long as the days are whole.

    A real read with no kW is among them, with its day's kW filled in.
    """
    reads, found = dict(known), []
    for day in sorted(days):
        turned, kw = (
            (value / meter.multiplier).quantize(_FAR_OUT, ROUND_UP) for value in (days[day].kwh, days[day].kw)
        )
        if (there := reads.get(day + DAY)) and there.kw is None:
            found.append(there._replace(kw=trimmed(kw)))
        elif day in reads and not there:
            reads[day + DAY] = Read(day + DAY, trimmed((reads[day].reading + turned) % 10**meter.dials), trimmed(kw))
            found.append(reads[day + DAY])
    return found
