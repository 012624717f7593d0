"""What a file of interval data holds, whatever its form."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from clerkapp.formats.questions import Answers, Question
from clerkapp.rules.metering.intervals import Interval

METER = "meter"


class IntervalFile(NamedTuple):
    """While a question is open, it has no intervals."""

    intervals: list[Interval]
    notes: list[str]
    meter: str = ""  # if the file says
    questions: Sequence[Question] = ()
    headings: Sequence[str] = ()
    estimated: frozenset[datetime] = frozenset()  # the starts of those that were not measured
    is_cut_by_utc: bool = False  # so the next file has the rest of its last day


def which_meter(choices: dict[str, str], answers: Answers) -> Question:
    return Question(METER, f"It has {len(choices):,} meters. Which is this one?", choices).answered_from(answers)


# Two times compare far faster when they share their zone object.
_fixed_zone = cache(timezone)


def _pinned(moment: datetime) -> datetime:
    """With a fixed offset, so that subtracting two of them counts real time and not clock time."""
    return moment.replace(tzinfo=_fixed_zone(moment.utcoffset() or timedelta()), fold=0)


def interval_of(start: datetime, seconds: int, kwh: Decimal, zone: tzinfo) -> Interval:
    instant = start.astimezone(UTC)
    return Interval(
        _pinned(instant.astimezone(zone)), _pinned((instant + timedelta(seconds=seconds)).astimezone(zone)), kwh
    )
