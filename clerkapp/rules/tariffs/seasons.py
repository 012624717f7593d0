"""A season is some whole months, or the days from one date through another, which may cross the year's end."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import Protocol

from clerkapp.rules.calendar import DAY, MONTHS, days_between, months_in_words

DayOfYear = tuple[int, int]  # the month and the day
_LEAP_YEAR = 2000
EVERY_DAY: list[DayOfYear] = [
    (d.month, d.day) for d in days_between(date(_LEAP_YEAR, 1, 1), date(_LEAP_YEAR + 1, 1, 1))
]


class Seasonal(Protocol):
    @property
    def months(self) -> tuple[int, ...]: ...

    @property
    def season(self) -> tuple[str, ...]: ...


@lru_cache(maxsize=512)
def day_of_year(text: str) -> DayOfYear | None:
    """From 06-15."""
    found = re.fullmatch(r"(\d\d)-(\d\d)", text, re.ASCII)
    return day if found and (day := (int(found[1]), int(found[2]))) in EVERY_DAY else None


def _ends(season: Sequence[str]) -> list[DayOfYear]:
    return [day for day in map(day_of_year, season) if day]


def is_in_season(part: Seasonal, day: DayOfYear) -> bool:
    if not part.season:
        return not part.months or day[0] in part.months
    first, last = _ends(part.season)
    return first <= day <= last if first <= last else day >= first or day <= last


def season_starts(parts: Iterable[Seasonal]) -> list[DayOfYear]:
    """The days on which any of these may come in or go out: the first of each month, and their own dates."""
    starts = {(month, 1) for month in range(1, 13)}
    for first, last in (_ends(part.season) for part in parts if part.season):
        after = date(_LEAP_YEAR, *last) + DAY
        starts |= {first, (after.month, after.day)}
    return sorted(starts)


def day_in_words(day: DayOfYear) -> str:
    return f"{MONTHS[day[0] - 1][:3]} {day[1]}"


def season_in_words(months: Sequence[int], season: Sequence[str]) -> str:
    """Jun-Sep, or Jun 15-Sep 14. Nothing for all year."""
    return "-".join(map(day_in_words, _ends(season))) if season else months_in_words(months)
