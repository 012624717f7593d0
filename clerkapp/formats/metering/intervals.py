"""Interval data, from a table of local times from Green Button XML, or from CMEP."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from itertools import pairwise
from zoneinfo import ZoneInfo

from clerkapp.formats.cells import Cells, number, parse_moment
from clerkapp.formats.grids import FileMapping, open_source
from clerkapp.formats.layouts import INTERVALS
from clerkapp.formats.limits import MOST_INTERVAL_ROWS
from clerkapp.formats.measures import ENDS
from clerkapp.formats.metering import cmep
from clerkapp.formats.metering.green_button import read_green_button
from clerkapp.formats.metering.interval_file import METER, IntervalFile, interval_of, which_meter
from clerkapp.formats.questions import DATES, Answers, Question, answer_to, order_of_dates
from clerkapp.formats.tables import Row, Table, arrange, day_first, may_be_day_first, to_table
from clerkapp.formats.workbooks import is_workbook
from clerkapp.rules.calendar import OFFICE_ZONE
from clerkapp.rules.metering.intervals import Interval
from clerkapp.rules.money import ZERO, round_to
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed

# As a program writes a figure that it holds in binary: 0.30000000000000004, or 1.5e+02.
_FLOATING = re.compile(r"\d{1,9}\.\d{13,20}|\d(\.\d{1,20})?[eE][-+]\d\d", re.ASCII)
_PLAIN_KWH = number(0, 10**9, 12)


def _kwh(text: str) -> Decimal:
    return _PLAIN_KWH(
        f"{round_to(min(Decimal(text), Decimal(10**10)), 12).normalize():f}" if _FLOATING.fullmatch(text) else text
    )


def _on_clock(rows: Sequence[tuple[datetime, Decimal]], seconds: int, zone: tzinfo) -> list[Interval]:
    seen: Counter[datetime] = Counter()
    intervals = []
    for start, kwh in rows:
        intervals.append(
            interval_of(start.replace(tzinfo=start.tzinfo or zone, fold=min(1, seen[start])), seconds, kwh, zone)
        )
        seen[start] += 1
    return sorted(intervals)


def _moment(text: str) -> datetime:
    return parse_moment(text.replace(" 24:00", " 0:00")) + timedelta(days=" 24:00" in text)


def _from_ends(rows: Sequence[tuple[datetime, Decimal]]) -> list[tuple[datetime, Decimal]]:
    """The start of each. An end may be written 12:59, and the day's last as 0:00 of that same day."""
    ends = [end + timedelta(minutes=end.minute % 5 == 4) for end, _ in rows]
    for place in range(1, len(ends)):
        before = ends[place - 1]
        if ends[place].time() == time() and ends[place].date() == before.date() and before.hour == 23:
            ends[place] += timedelta(days=1)
    length = timedelta(seconds=_usual_seconds(ends))
    return [(end - length, kwh) for end, (_, kwh) in zip(ends, rows, strict=True)]


def _parsed(row: Row, column: str = "kwh") -> tuple[datetime, Decimal]:
    try:
        if row.fault:
            raise Refusal(row.fault)
        return Cells(row.cells).need("start", _moment), Cells(row.cells).need(column, _kwh)
    except Refusal as refusal:
        column = f', column "{refusal.field}"' if refusal.field else ""
        raise Refusal(f"line {row.line}{column}: {refusal}") from None


def _doubt_of_dates(rows: Sequence[Row]) -> list[Question]:
    """Days that follow each other only with the day first."""
    days = {row.cells.get("start", "").partition(" ")[0] for row in rows}
    if len(days) < 2 or not may_be_day_first(days):
        return []
    try:
        as_written, swapped = ([parse_moment(turn(day)).date() for day in days] for turn in (str, day_first))
    except Refusal:
        return []
    is_closer = max(swapped) - min(swapped) < max(as_written) - min(as_written)
    return [order_of_dates("Its days follow each other more closely with the day first.")] * is_closer


def _usual_seconds(moments: Iterable[datetime]) -> int:
    steps = Counter(b - a for a, b in pairwise(sorted({moment.replace(tzinfo=None) for moment in moments})))
    if not steps:
        raise Refusal("it needs at least two rows, to show how long an interval is")
    seconds = int(steps.most_common(1)[0][0].total_seconds())
    if not 0 < seconds <= 366 * 86_400:
        raise Refusal("its times are not a usual interval apart")
    return seconds


def _placed(rows: list[tuple[datetime, Decimal]]) -> tuple[list[Interval], list[str]]:
    seconds = _usual_seconds(start for start, _ in rows)
    if rows[0][0].replace(tzinfo=None) > rows[-1][0].replace(tzinfo=None):
        rows.reverse()  # so that of two equal times in the fall, the earlier comes first
    if all(isinstance(start.tzinfo, timezone) and start.utcoffset() for start, _ in rows):  # each has its own clock
        return sorted(Interval(start, start + timedelta(seconds=seconds), kwh) for start, kwh in rows), []
    # Some meters keep one time all year. Take whichever clock leaves fewer breaks.
    local = _on_clock(rows, seconds, ZoneInfo(OFFICE_ZONE))
    fixed = local if rows[0][0].tzinfo else _on_clock(rows, seconds, UTC)
    found = min(local, fixed, key=lambda found: sum(a.end != b.start for a, b in pairwise(found)))
    note = "It has 24 hours on a day when the clocks change, so its clock is taken to stay the same all year."
    return found, [note] * (found is not local)


def _from_table(table: Table, meter: str) -> IntervalFile:
    rows, questions = table.rows, list(table.questions)
    meters = sorted({row.cells.get("meter", "") for row in rows} - {""})
    if len(meters) > 1:
        own = [one for one in meters if one.lstrip("0").lower() == meter.lstrip("0").lower()]
        if meter and not own:
            raise Refusal(f"it has {len(meters):,} meters, and none of them is {meter}")
        questions.append(which_meter({one: one for one in meters}, {METER: own[0]} if own else table.answers))
        meters = [questions[-1].answer]
        rows = [row for row in rows if row.cells.get("meter") in meters]
    if not answer_to(DATES, table.answers):
        questions += _doubt_of_dates(rows)
    if not all(question.answer for question in questions):
        return IntervalFile([], [], questions=questions, headings=table.headings)
    whys = Counter(row.why for row in table.set_aside)
    notes = [f"Left out {counted(count, 'row')} where {why}." for why, count in whys.most_common(5)]
    if whys and not rows:
        raise Refusal(f"it holds only rows where {listed(list(whys)[:5], 'or')}")
    if table.ignored_columns:
        notes.append(f"Columns not used: {listed(table.ignored_columns)}.")
    parsed = list(map(_parsed, rows))
    if rows and ENDS in rows[0].cells:
        parsed = _from_ends(parsed)
        notes.append("Its times are taken as the end of each interval.")
    marked = {start.replace(tzinfo=None) for row, (start, _) in zip(rows, parsed, strict=True) if "type" in row.cells}
    intervals, on_clocks = _placed(list(parsed))
    if any(row.cells.get("received") for row in rows):
        back = [
            (start, _parsed(row, "received")[1] if row.cells.get("received") else ZERO)
            for row, (start, _) in zip(rows, parsed, strict=True)
        ]
        intervals = [one._replace(received=other.kwh) for one, other in zip(intervals, _placed(back)[0], strict=True)]
    clock = UTC if parsed[0][0].utcoffset() == timedelta() else None
    estimated = frozenset(
        one.start
        for one in intervals
        if marked and (one.start.astimezone(clock) if clock else one.start).replace(tzinfo=None) in marked
    )
    return IntervalFile(intervals, notes + on_clocks, "".join(meters), questions, table.headings, estimated)


def read_intervals(
    data: bytes, meter: str = "", answers: Callable[[Sequence[str]], Answers] = lambda _: {}
) -> IntervalFile:
    """`answers` is given the file's headings."""
    if data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        return read_green_button(data, answers(()))
    if cmep.is_cmep(data):
        return cmep.as_intervals(data, meter, answers(()))
    if not is_workbook(data) and max(data.count(b"\n"), data.count(b"\r")) > MOST_INTERVAL_ROWS:
        raise Refusal(f"it has more than {MOST_INTERVAL_ROWS:,} rows; download fewer months or meters at a time")
    grid = arrange(open_source(data), INTERVALS, FileMapping())
    return _from_table(to_table(grid, INTERVALS, None, answers(grid.headings)), meter)
