"""Demand from interval data: the highest average over the tariff's window, which longer intervals cannot show."""

from collections.abc import Sequence
from datetime import date
from decimal import ROUND_UP, Decimal
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.calendar import days_between, spoken
from clerkapp.rules.metering.usage import DayLoad, Installation, Meter
from clerkapp.rules.money import trimmed

_FAR_OUT = Decimal("1e-12")


class TooLong(NamedTuple):
    """A day whose intervals are longer than the window, and for which no demand register was read."""

    meter: str
    day: date
    minutes: int
    window_minutes: int

    @property
    def why_held(self) -> str:
        return (
            f"Needs the kW from meter {self.meter}'s demand register: its {self.minutes}-minute intervals of "
            f"{spoken(self.day)} hide the {self.window_minutes}-minute peak."
        )

    @property
    def caveat(self) -> str:
        return (
            f"Demand is taken from the highest {self.minutes}-minute interval; "
            f"the {self.window_minutes}-minute peak may be higher."
        )


def shows_the_peak(load: DayLoad, window_minutes: int) -> bool:
    return load.longest_minutes <= window_minutes or not load.kwh


def peaks_by_hour(load: DayLoad, window_minutes: int) -> tuple[Decimal, ...]:
    return load.wider_kw.get(window_minutes, load.hourly_kw)


def peak_kw(load: DayLoad, window_minutes: int) -> Decimal:
    return max(load.wider_kw[window_minutes]) if window_minutes in load.wider_kw else load.kw


def on_the_register(figure: Decimal, meter: Meter) -> Decimal:
    return (figure / meter.multiplier).quantize(_FAR_OUT, ROUND_UP)


def _with_peaks(installed: Installation, start: date, end: date, window: int) -> tuple[Installation, TooLong | None]:
    reads = [read for read in installed.reads if start <= read.date <= end]
    registered = {read.date for read in reads if read.kw is not None and read.date not in installed.kw_from_intervals}
    covered_to, filled, too_long = max(registered, default=start), reads[:1], None
    for before, read in pairwise(reads):
        peaks = []
        for day in days_between(before.date, read.date):
            if (load := installed.days.get(day)) is None:
                continue
            if shows_the_peak(load, window):
                peaks.append(peak_kw(load, window))
            elif day >= covered_to:
                peaks.append(load.kw)
                too_long = too_long or TooLong(installed.meter.number, day, load.longest_minutes, window)
        kw = trimmed(on_the_register(max(peaks), installed.meter)) if peaks else read.kw
        filled.append(read if read.date in registered else read._replace(kw=kw))
    return installed._replace(reads=filled), too_long


def with_interval_peaks(
    installations: Sequence[Installation], start: date, end: date, window_minutes: int
) -> tuple[list[Installation], TooLong | None]:
    """Give each read of the span that has no kW from the register the peak of its days.

    A register's kW answers for all the days before it. After the last one, long intervals stand in, and are reported.
    """
    filled, too_long = [], None
    for installed in installations:
        one, found = _with_peaks(installed, start, end, window_minutes) if installed.days else (installed, None)
        filled.append(one)
        too_long = too_long or found
    return filled, too_long
