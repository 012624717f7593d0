"""Use by time-of-use period, from interval data or from one register for each period."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.calendar import days_between, spoken
from clerkapp.rules.metering.interval_demand import TooLong, peaks_by_hour, shows_the_peak
from clerkapp.rules.metering.usage import DayLoad, Installation, Usage, advance
from clerkapp.rules.money import ZERO, figure, round_to
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.demand import Peak
from clerkapp.rules.tariffs.seasons import EVERY_DAY, DayOfYear, season_starts
from clerkapp.rules.tariffs.tariff import TimePeriod, Version

# A period's name for each hour, by the day of the year and whether it is a weekend or a holiday.
Schedule = Mapping[tuple[DayOfYear, bool], tuple[str, ...]]


class ByPeriod(NamedTuple):
    kwh: Mapping[str, Decimal] = {}
    kw: Mapping[str, Decimal] = {}
    too_long: TooLong | None = None  # where the kW is only the highest interval's


@lru_cache(maxsize=256)
def schedule(periods: tuple[TimePeriod, ...]) -> Schedule:
    found, starts = {}, season_starts(periods)
    for is_off_day in (False, True):
        for day in EVERY_DAY:
            if day in starts:
                by_hour = {hour: period.name for period in periods for hour in period.hours_on(day, is_off_day)}
                names = tuple(by_hour.get(hour, "") for hour in range(24))
            found[day, is_off_day] = names
    return found


def _from_intervals(installations: Sequence[Installation], version: Version, start: date, end: date) -> ByPeriod | date:
    """Or else the first day that has no hourly data."""
    energy, demand = schedule(version.periods_for("energy")), schedule(version.periods_for("demand"))
    kwh, kw = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
    alike: dict[tuple[tuple[str, ...], tuple[str, ...]], list[DayLoad]] = defaultdict(list)
    windows = {name: version.window(name) for name in ("", *version.period_names("demand"))}
    charged = [windows[charge.period] for charge in version.charges if charge.kind == "demand" and charge.period]
    too_long = None
    for day in days_between(start, end):
        installed = next((i for i in installations if i.start <= day < (i.end or date.max) and day in i.days), None)
        if installed is None or not (load := installed.days[day]).hourly_kwh:
            return day
        key = ((day.month, day.day), version.is_off_day(day))
        alike[energy[key], demand[key]].append(load)
        if charged and not too_long and not shows_the_peak(load, min(charged)):
            too_long = TooLong(installed.meter.number, day, load.longest_minutes, min(charged))
    for (energy_names, demand_names), loads in alike.items():
        for name, used in zip(energy_names, zip(*[load.hourly_kwh for load in loads], strict=True), strict=True):
            kwh[name] = sum(used, kwh[name])
        for window in {windows[name] for name in demand_names} if charged else ():
            by_hour = zip(*[peaks_by_hour(load, window) for load in loads], strict=True)
            for name, peaks in zip(demand_names, by_hour, strict=True):
                if windows[name] == window:
                    kw[name] = max(kw[name], *peaks)
    return ByPeriod(kwh, kw, too_long)


def past_peaks_in(name: str, installations: Sequence[Installation], version: Version, before: date) -> list[Peak]:
    """One period's earlier demands, from its register and from interval data."""
    hours, window, found = schedule(version.periods_for("demand")), version.window(name), []
    for installed in installations:
        first, last = installed.reads[0].date if installed.reads else before, min(before, installed.end or before)
        read_on = sorted({first, *(day for day, own in installed.registers if own == name and first < day <= last)})
        for since, day in pairwise(read_on):
            if kw := installed.registers[day, name].kw:
                found.append(Peak(since + (day - since) / 2, kw * installed.meter.multiplier))
        for day, load in installed.days.items():
            if first <= day < last and load.hourly_kwh:
                by_hour = zip(
                    hours[(day.month, day.day), version.is_off_day(day)], peaks_by_hour(load, window), strict=True
                )
                found.append(Peak(day, max((kw for own, kw in by_hour if own == name), default=ZERO)))
    return found


def _register_peaks(installations: Sequence[Installation], version: Version, usage: Usage) -> dict[str, Decimal]:
    kw = defaultdict[str, Decimal](Decimal)
    for installed in installations:
        first, last = max(usage.start, installed.start), min(usage.end, installed.end or usage.end)
        for name in {c.period for c in version.charges if c.kind == "demand" and c.period} if first < last else ():
            peaks = [
                r.kw
                for (day, own), r in installed.registers.items()
                if own == name and first < day <= last and r.kw is not None
            ]
            if not peaks:
                raise Held(f"Meter {installed.meter.number} has no {name} kW for {spoken(last)}.")
            kw[name] = max(kw[name], max(peaks) * installed.meter.multiplier)
    return kw


def _from_registers(installations: Sequence[Installation], version: Version, usage: Usage) -> dict[str, Decimal]:
    kwh, slack = defaultdict[str, Decimal](Decimal), ZERO
    for installed in installations:
        first = max(usage.start, installed.start)
        last = min(usage.end, installed.end or usage.end)
        meter = installed.meter
        for name in version.period_names("energy") if first < last else ():
            before, after = (installed.registers.get((day, name)) for day in (first, last))
            if before is None or after is None:
                raise Held(f"Meter {meter.number} has no {name} register for {spoken(last if before else first)}.")
            if (turned := advance(before.reading, after.reading, meter.dials)) is None:
                raise Held(
                    f"The {name} register of meter {meter.number} fell, from {before.reading} to {after.reading}."
                )
            kwh[name], slack = kwh[name] + turned * meter.multiplier, slack + meter.multiplier
    # Each register drops its own fraction, so they may miss the total by one turn each.
    if kwh and abs(sum(kwh.values()) - usage.kwh) > slack:
        raise Held(
            f"The period registers come to {figure(sum(kwh.values(), ZERO))} kWh, "
            f"but the total register to {figure(usage.kwh)}."
        )
    return kwh


def by_period(
    installations: Sequence[Installation], version: Version, usage: Usage, start: date, end: date
) -> ByPeriod:
    """For the days of `usage` from `start` to `end`."""
    found = _from_intervals(installations, version, start, end)
    if isinstance(found, ByPeriod):
        whole = found if (start, end) == usage[:2] else _from_intervals(installations, version, usage.start, usage.end)
        slack = sum(2 * meter.multiplier for meter in usage.meters)  # each read drops its fraction
        if isinstance(whole, ByPeriod) and abs((total := sum(whole.kwh.values(), ZERO)) - usage.kwh) > slack:
            raise Held(f"The interval data comes to {figure(total)} kWh, but the reads to {figure(usage.kwh)}.")
        if found.too_long:
            with suppress(Held):
                return ByPeriod(found.kwh, _register_peaks(installations, version, usage))
        return found
    if not any(installed.registers for installed in installations):
        raise Held(
            f"Rate {version.code} is time-of-use, and there are no period registers, "
            f"nor hourly data for {spoken(found)}."
        )
    kwh, kw = _from_registers(installations, version, usage), _register_peaks(installations, version, usage)

    hours = schedule(version.periods_for("energy"))

    def up_to(day: date, name: str) -> Decimal:
        """A register is shared among the days of the seasons that have its period."""
        days = [
            d
            for d in days_between(usage.start, usage.end)
            if any(name in hours[(d.month, d.day), is_off_day] for is_off_day in (False, True))
        ]
        if kwh[name] and not days:
            raise Held(f"The {name} register shows {figure(kwh[name])} kWh, but these months have no {name} hours.")
        before = sum(d < day for d in days)
        return kwh[name] if before == len(days) else min(kwh[name], round_to(kwh[name] * before / len(days), 0))

    return ByPeriod({name: up_to(end, name) - up_to(start, name) for name in kwh}, kw)
