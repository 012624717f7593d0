"""Hours of the day as a rate sheet writes them."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from clerkapp.rules.calendar import spoken_hour
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed

_HOUR = r"(\d\d?)(?::00)? ?(?:([ap])m?)?"
_SPAN = re.compile(rf"{_HOUR} ?(?:-|–|to) ?{_HOUR}")


def _on_the_24_hour_clock(hour: str, half: str | None) -> int:
    if int(hour) > (12 if half else 24):
        raise Refusal(f"there is no hour {hour}{f' {half}m' if half else ''}")
    return int(hour) % 12 + 12 * (half == "p") if half else int(hour) % 24


def parse_hours(text: str) -> frozenset[int]:
    """2pm-7pm, 2-7 p.m. or 14-19 are the five hours that begin at 14 to 18. A span may cross midnight."""
    hours = set[int]()
    plain = text.lower().replace(".", "").replace("noon", "12pm").replace("midnight", "12am")
    for span in re.split(r",|;|\band\b", plain):
        if not (found := _SPAN.fullmatch(span.strip())):
            raise Refusal(f'"{text}" is not a span of whole hours, such as 2pm-7pm')
        last = _on_the_24_hour_clock(found[3], found[4])
        first = _on_the_24_hour_clock(found[1], found[2])
        if found[4] and not found[2] and first <= 12:  # 2-7pm starts at 2 pm, and 11-2pm at 11 am
            first = min(first % 12, first % 12 + 12, key=lambda start: (last - start - 1) % 24)
        elif not found[4] and (found[2] or first > last) and first <= 12 + 11 * bool(found[2]):
            raise Refusal(f'"{span.strip()}" needs am or pm at its end')
        hours.update((first + n) % 24 for n in range((last - first) % 24))
    if not 0 < len(hours) < 24:
        raise Refusal(f'"{text}" must be part of the day')
    return frozenset(hours)


def as_spans(hours: Collection[int]) -> tuple[tuple[int, int], ...]:
    runs = (list(run) for is_in, run in groupby(range(24), hours.__contains__) if is_in)
    return tuple((run[0], run[-1] + 1) for run in runs)


def spans_in_words(spans: Iterable[Sequence[int]]) -> str:
    return listed(["All day" if b - a == 24 else f"{spoken_hour(a)} to {spoken_hour(b)}" for a, b in spans] or [""])


def hours_in_words(hours: Collection[int]) -> str:
    return spans_in_words(as_spans(hours))
