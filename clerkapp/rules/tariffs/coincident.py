"""Coincident demand: what a member drew at the hours when the power supplier's own load peaked."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.calendar import month_and_day, month_and_year, month_of_use, spoken, spoken_hour
from clerkapp.rules.metering.interval_demand import peaks_by_hour, shows_the_peak
from clerkapp.rules.metering.usage import Installation, Usage
from clerkapp.rules.money import ZERO, figure, round_to, trimmed
from clerkapp.rules.refusal import Held
from clerkapp.rules.wording import listed


class PeakHour(NamedTuple):
    day: date
    hour: int  # at which it begins

    @property
    def in_words(self) -> str:
        return f"{month_and_day(self.day)}, {spoken_hour(self.hour)} to {spoken_hour(self.hour + 1)}"


def _kw_in(peak: PeakHour, installations: Sequence[Installation], minutes: int) -> Decimal | None:
    for installed in installations:
        load = installed.days.get(peak.day) if installed.start <= peak.day < (installed.end or date.max) else None
        if load and load.hourly_kwh and shows_the_peak(load, minutes):
            return load.hourly_kwh[peak.hour] if minutes == 60 else peaks_by_hour(load, minutes)[peak.hour]
    return None


def coincident_demand(
    installations: Sequence[Installation], usage: Usage, peak_hours: Mapping[date, Sequence[PeakHour]], minutes: int
) -> tuple[Decimal, str]:
    """The read's own figure; or else the average over the supplier's peak hours of the month of use."""
    if usage.coincident_kw is not None:
        return trimmed(usage.coincident_kw), f"The demand at the supplier's peak is {figure(usage.coincident_kw)} kW."
    month, lacks = month_of_use(usage.start, usage.end), f"The read of {spoken(usage.end)} has no coincident kW"
    if not (peaks := peak_hours.get(month)):
        raise Held(f"{lacks}, and the supplier's peak hours for {month_and_year(month)} have not been entered.")
    found = []
    for peak in peaks:
        if (kw := _kw_in(peak, installations, minutes)) is None:
            raise Held(f"{lacks}, and no interval data shows the {minutes}-minute demand on {spoken(peak.day)}.")
        found.append(kw)
    kw = trimmed(round_to(sum(found, ZERO) / len(found), 2))
    if not peaks[1:]:
        return kw, f"At the supplier's peak, {peaks[0].in_words}, the demand was {figure(kw)} kW."
    each = listed([f"{figure(own)} kW on {peak.in_words}" for peak, own in zip(peaks, found, strict=True)])
    return kw, f"At the supplier's peaks the demand was {each}, which averages {figure(kw)} kW."
