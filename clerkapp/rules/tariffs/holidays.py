"""The holidays that a time-of-use rate names. They are the rate sheet's, and not the office's."""

from collections.abc import Callable
from datetime import date
from functools import lru_cache, partial
from typing import Literal

from clerkapp.rules.calendar import DAY, add_months
from clerkapp.rules.tariffs.seasons import day_of_year

Observed = Literal["on_the_day", "nearest_weekday", "monday_after_sunday"]
_MONDAY, _THURSDAY, _SATURDAY, _SUNDAY = 0, 3, 5, 6


def _nth(year: int, month: int, weekday: int, nth: int) -> date:
    """With -1, the month's last."""
    first = date(year, month, 1) if nth > 0 else add_months(date(year, month, 1), 1)
    return first + DAY * ((weekday - first.weekday()) % 7 + 7 * (nth - 1 if nth > 0 else nth))


def _good_friday(year: int) -> date:
    """Two days before the Gregorian Easter, by the golden number and the epact."""
    golden, century = year % 19, year // 100
    moon = (century - century // 4 - (8 * century + 13) // 25 + 19 * golden + 15) % 30
    moon -= moon == 29 or (moon == 28 and golden > 10)
    full_moon = date(year, 3, 21) + DAY * moon
    return full_moon + DAY * (7 - full_moon.isoweekday() % 7 - 2)


HOLIDAYS: dict[str, Callable[[int], date]] = {
    "New Year's Day": partial(date, month=1, day=1),
    "Martin Luther King Day": partial(_nth, month=1, weekday=_MONDAY, nth=3),
    "Presidents Day": partial(_nth, month=2, weekday=_MONDAY, nth=3),
    "Good Friday": _good_friday,
    "Memorial Day": partial(_nth, month=5, weekday=_MONDAY, nth=-1),
    "Juneteenth": partial(date, month=6, day=19),
    "Independence Day": partial(date, month=7, day=4),
    "Labor Day": partial(_nth, month=9, weekday=_MONDAY, nth=1),
    "Columbus Day": partial(_nth, month=10, weekday=_MONDAY, nth=2),
    "Veterans Day": partial(date, month=11, day=11),
    "Thanksgiving": partial(_nth, month=11, weekday=_THURSDAY, nth=4),
    "Day after Thanksgiving": lambda year: _nth(year, 11, _THURSDAY, 4) + DAY,
    "Christmas Eve": partial(date, month=12, day=24),
    "Christmas": partial(date, month=12, day=25),
}
_MOVES: dict[Observed, dict[int, int]] = {
    "on_the_day": {},
    "nearest_weekday": {_SATURDAY: -1, _SUNDAY: 1},
    "monday_after_sunday": {_SUNDAY: 1},
}


def is_known(name: str) -> bool:
    return name in HOLIDAYS or day_of_year(name) not in (None, (2, 29))


@lru_cache(maxsize=64)
def holidays_in(year: int, names: tuple[str, ...], observed: Observed) -> frozenset[date]:
    """With those of the years on each side, since New Year's Day may be kept on December 31."""
    days = (
        date(near, *fixed) if (fixed := day_of_year(name)) else HOLIDAYS[name](near)
        for name in names
        for near in (year - 1, year, year + 1)
    )
    return frozenset(day + DAY * _MOVES[observed].get(day.weekday(), 0) for day in days)
