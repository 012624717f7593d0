"""Estimating a read from the account's history, and mending estimates that a true read proves too high."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from clerkapp.rules.money import ZERO, round_to
from clerkapp.rules.unusual import PastUse, usual_daily_kwh
from clerkapp.rules.usage import Meter, Read, advance


def estimate(previous: Read, meter: Meter, history: Sequence[PastUse], day: date) -> Read | None:
    """At the daily use of the same time last year, or else of the last three bills. Demand repeats the last."""
    yardsticks = usual_daily_kwh(history, day)
    if not yardsticks:
        return None
    turned = round_to(yardsticks[-1] * (day - previous.date).days / meter.multiplier, 0)
    # An estimate may roll the register over only where a true read could.
    reading = (previous.reading + turned) % 10**meter.dials
    if advance(previous.reading, reading, meter.dials) != turned:
        return None
    return Read(day, reading, previous.kw, estimated=True)


def _turned(reads: Sequence[Read], dials: int) -> Decimal:
    return sum((advance(a.reading, b.reading, dials) or ZERO for a, b in pairwise(reads)), ZERO)


def trued_up(reads: Sequence[Read], dials: int) -> list[Read]:
    """New values for each run of estimates that the next true read fell below.

    The true use is spread evenly over the days since the last true read.
    """
    true_places = [place for place, read in enumerate(reads) if place == 0 or not read.estimated]
    mended = []
    for first, last in pairwise(true_places):
        before, estimates, after = reads[first], reads[first + 1 : last], reads[last]
        true_use = advance(before.reading, after.reading, dials)
        if true_use is None or true_use >= _turned([before, *estimates], dials):
            continue
        for read in estimates:
            share = round_to(true_use * (read.date - before.date).days / (after.date - before.date).days, 0)
            mended.append(read._replace(reading=(before.reading + min(share, true_use)) % 10**dials))
    return mended
