"""Estimating a read from the account's history, and mending estimates that a true read proves too high."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from clerkapp.rules.metering.unusual_use import PastUse, usual_daily_kwh
from clerkapp.rules.metering.usage import Meter, Read, advance
from clerkapp.rules.money import ZERO, round_to


def estimate(previous: Read, meter: Meter, history: Sequence[PastUse], day: date) -> Read | None:
    """At the daily use of the same time last year, or else of the last three bills. Demand repeats the last.

    Nothing is taken to have been received: the next true read shares that out.
    """
    yardsticks = usual_daily_kwh(history, day)
    if not yardsticks:
        return None
    turned = round_to(yardsticks[-1] * (day - previous.date).days / meter.multiplier, 0)
    # An estimate may roll the register over only where a true read could.
    reading = (previous.reading + turned) % 10**meter.dials
    if advance(previous.reading, reading, meter.dials) != turned:
        return None
    kept = {name: getattr(previous, name) for name in ("coincident_kw", "kvar", "received")}
    return Read(day, reading, previous.kw, estimated=True, **kept)


def _turned(reads: Sequence[Read], dials: int) -> Decimal:
    return sum((advance(a.reading, b.reading, dials) or ZERO for a, b in pairwise(reads)), ZERO)


def _spread(before: Read, estimates: Sequence[Read], after: Read, dials: int) -> Sequence[Read]:
    true_use = advance(before.reading, after.reading, dials)
    if true_use is None or true_use >= _turned([before, *estimates], dials):
        return estimates
    spread = []
    for read in estimates:
        share = round_to(true_use * (read.date - before.date).days / (after.date - before.date).days, 0)
        spread.append(read._replace(reading=(before.reading + min(share, true_use)) % 10**dials))
    return spread


def _spread_received(before: Read, estimates: Sequence[Read], after: Read, dials: int) -> Sequence[Read]:
    """Always, since kWh that come a month late offset other use, and may miss a bank's settling."""
    if (
        before.received is None
        or after.received is None
        or (true := advance(before.received, after.received, dials)) is None
    ):
        return estimates
    shares = (
        round_to(true * (read.date - before.date).days / (after.date - before.date).days, 0) for read in estimates
    )
    return [
        read._replace(received=(before.received + min(share, true)) % 10**dials)
        for read, share in zip(estimates, shares, strict=True)
    ]


def trued_up(reads: Sequence[Read], dials: int, through: date = date.max) -> list[Read]:
    """What each estimate should read, given a meter's reads as they were entered, whoever had the account.

    Where the next true read falls below a run of estimates, the true use is spread evenly over the days since the last
    true read. Any other estimate stands as entered. A run whose true read is dated after `through` is left out.
    """
    found: list[Read] = []
    run: list[Read] = []
    last_true = reads[0]
    for read in reads[1:]:
        if read.estimated:
            run.append(read)
        elif read.date > through:
            return found
        else:
            found += _spread_received(last_true, _spread(last_true, run, read, dials), read, dials)
            last_true, run = read, []
    return found + run
