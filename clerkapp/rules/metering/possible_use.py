"""Use that no transformer could deliver, and the stray read that only makes it seem so."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.members.account import Terms, terms_on
from clerkapp.rules.metering.usage import Installation, MeterUse, Read, advance, measure, on_dials
from clerkapp.rules.money import figure, round_to, trimmed
from clerkapp.rules.refusal import Held
from clerkapp.rules.wording import counted

IMPOSSIBLE = "Impossible use:"


class Limit(NamedTuple):
    terms: Sequence[Terms]
    kwh_per_kva: int  # a day

    def kva(self, start: date, end: date) -> Decimal:
        """Where the transformer was changed between two reads, the larger one counts."""
        return max(terms_on(self.terms, start).kva, terms_on(self.terms, end - DAY).kva)


class Excess(NamedTuple):
    """Impossible use between two neighbouring reads."""

    installed: Installation
    before: Read
    after: Read
    kwh: Decimal
    kva: Decimal

    @property
    def days(self) -> int:
        return (self.after.date - self.before.date).days

    @property
    def in_words(self) -> str:
        meter = self.installed.meter
        return (
            f"{figure(round_to(self.kwh, 0))} kWh in {counted(self.days, 'day')} on {figure(self.kva)} kVA. "
            f"Meter {meter.number} went from {on_dials(self.before.reading, meter.dials)} on "
            f"{spoken(self.before.date)} to {on_dials(self.after.reading, meter.dials)} on {spoken(self.after.date)}."
        )

    @property
    def why_held(self) -> str:
        return f"{IMPOSSIBLE} {self.in_words} Correct the read, or accept the use."


def passed_over_in_words(meter: str, day: date, reading: str) -> str:
    return f"Meter {meter}'s read of {reading} on {spoken(day)} is passed over: the reads on both sides of it agree."


def excess(installed: Installation, before: Read, after: Read, limit: Limit) -> Excess | None:
    """None if the use is possible or has been accepted, and also if the read fell."""
    turned = advance(before.reading, after.reading, installed.meter.dials)
    if turned is None:
        return None
    kwh, kva = turned * installed.meter.multiplier, limit.kva(before.date, after.date)
    if kwh <= kva * limit.kwh_per_kva * (after.date - before.date).days or (after.date, kwh) in installed.accepted:
        return None
    return Excess(installed, before, after, trimmed(kwh), kva)


def reads_that_count(installed: Installation, start: date, end: date) -> list[Read]:
    """An estimate counts only if it opens the span, or until a true read follows it."""
    reads = [read for read in installed.reads if start <= read.date <= end]
    last_true = max((read.date for read in reads if not read.estimated), default=date.min)
    return [read for read in reads if read is reads[0] or not read.estimated or read.date > last_true]


def _is_stray(installed: Installation, before: Read, read: Read, after: Read, limit: Limit) -> bool:
    if not excess(installed, before, read, limit) and not excess(installed, read, after, limit):
        return False
    dials = installed.meter.dials
    across = advance(before.reading, after.reading, dials)
    if across is None or excess(installed, before, after, limit):
        return False
    # Passing over a read that lies between its neighbours would only hide the jump in a longer span.
    part_way = advance(before.reading, read.reading, dials)
    return part_way is None or part_way > across


def without_strays(installed: Installation, start: date, end: date, limit: Limit) -> Installation:
    """The first and last reads of the span have no neighbour on one side, so they are never passed over."""
    reads = reads_that_count(installed, start, end)
    kept, strays = reads[:1], []
    for read, after in pairwise(reads[1:]):
        if _is_stray(installed, kept[-1], read, after, limit):
            strays.append(read)
        else:
            kept.append(read)
    if not strays:
        return installed
    return installed._replace(reads=[read for read in installed.reads if read not in strays], passed_over=strays)


def excesses(installations: Sequence[Installation], start: date, end: date, limit: Limit) -> Iterator[Excess]:
    """Oldest first. Take the strays out beforehand."""
    for installed in installations:
        for before, after in pairwise(reads_that_count(installed, start, end)):
            if found := excess(installed, before, after, limit):
                yield found


def impossible_demand(use: MeterUse, kva: Decimal) -> str | None:
    """The allowances are wide, since the two figures may come from windows of different lengths."""
    read = f"The read of {spoken(use.end)} has"
    if use.kw and use.coincident_kw and use.coincident_kw > 2 * use.kw:
        peak = f"{figure(use.coincident_kw)} kW at the supplier's peak"
        return f"{read} {peak}, but its highest demand is {figure(use.kw)} kW. Correct the read."
    for unit, value in (("kVAR", use.kvar), ("kW at the supplier's peak", use.coincident_kw)):
        if value and value > 3 * kva:
            return f"{read} {figure(value)} {unit}, on {figure(kva)} kVA. Correct the read, or the transformer's size."
    return None


def is_as_billed(installations: Sequence[Installation], start: date, end: date, billed_kwh: Decimal | None) -> bool:
    """Use that is already on a bill has been seen, so pricing it again needs no acceptance."""
    try:
        return billed_kwh is not None and measure(installations, start, end).kwh == billed_kwh
    except Held:
        return False
