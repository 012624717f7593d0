"""Months, business days, and dates in words."""

from calendar import monthrange
from collections.abc import Container, Iterable
from datetime import date, timedelta
from functools import lru_cache
from itertools import groupby

DAY = timedelta(days=1)
OFFICE_ZONE = "America/Chicago"
# Not strftime: its month names follow the PC's language.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@lru_cache(maxsize=4096)
def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def days_between(start: date, end: date) -> list[date]:
    """From `start`, up to but not including `end`."""
    return [start + DAY * n for n in range((end - start).days)]


def is_business_day(day: date, holidays: Container[date]) -> bool:
    return day.weekday() < 5 and day not in holidays


def business_day_from(day: date, holidays: Container[date]) -> date:
    while not is_business_day(day, holidays):
        day += DAY
    return day


def month_and_day(day: date) -> str:
    return f"{MONTHS[day.month - 1][:3]} {day.day}"


@lru_cache(maxsize=4096)
def spoken(day: date) -> str:
    """Feb 3, 2026."""
    return f"{month_and_day(day)}, {day.year}"


@lru_cache(maxsize=4096)
def slashed(day: date) -> str:
    """02/03/2026."""
    return f"{day.month:02}/{day.day:02}/{day.year}"


def spoken_hour(hour: int) -> str:
    """2 pm, noon or midnight."""
    return {0: "midnight", 12: "noon"}.get(hour % 24) or f"{hour % 12} {'am' if hour < 12 else 'pm'}"


def month_end(first: date) -> date:
    return add_months(first, 1) - DAY


def month_and_year(day: date) -> str:
    return f"{MONTHS[day.month - 1]} {day.year}"


def month_of_use(start: date, end: date) -> date:
    """The first day of the month in which the middle of a period falls."""
    return (start + (end - DAY - start) / 2).replace(day=1)


def months_in_words(months: Iterable[int]) -> str:
    """Jun-Sep, Dec. Nothing for no months."""
    spans = []
    for _, run in groupby(enumerate(sorted(months)), key=lambda pair: pair[1] - pair[0]):
        first, *rest = (MONTHS[month - 1][:3] for _, month in run)
        spans.append(f"{first}-{rest[-1]}" if rest else first)
    return ", ".join(spans)
