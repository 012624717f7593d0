"""Interval data, from a CSV file of local times or from Green Button (ESPI) XML."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError
from zoneinfo import ZoneInfo

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from clerkapp.formats.cells import Cells, number, parse_moment
from clerkapp.formats.layouts import INTERVALS
from clerkapp.formats.tables import read_table
from clerkapp.rules.metering.intervals import Interval
from clerkapp.rules.refusal import Refusal

# Local times need only the dates of the clock changes, which US zones share.
_OFFICE_ZONE = "America/Chicago"
_ZONES = {
    -5: "America/New_York",
    -6: _OFFICE_ZONE,
    -7: "America/Denver",
    -8: "America/Los_Angeles",
    -9: "America/Anchorage",
}
_WATT_HOURS, _DELIVERED = "72", "1"
_FLOWS = {"19": "energy received from the member", "4": "net energy"}


class IntervalFile(NamedTuple):
    intervals: list[Interval]
    notes: list[str]
    meter: str = ""  # if the file says


# Two times compare far faster when they share their zone object.
_fixed_zone = cache(timezone)


def _pinned(moment: datetime) -> datetime:
    """With a fixed offset, so that subtracting two of them counts real time and not clock time."""
    return moment.replace(tzinfo=_fixed_zone(moment.utcoffset() or timedelta()), fold=0)


def _interval(start: datetime, seconds: int, kwh: Decimal, zone: tzinfo) -> Interval:
    instant = start.astimezone(UTC)
    return Interval(
        _pinned(instant.astimezone(zone)), _pinned((instant + timedelta(seconds=seconds)).astimezone(zone)), kwh
    )


def _on_clock(rows: Sequence[tuple[datetime, Decimal]], seconds: int, zone: tzinfo) -> list[Interval]:
    seen: Counter[datetime] = Counter()
    intervals = []
    for start, kwh in rows:
        intervals.append(
            _interval(start.replace(tzinfo=start.tzinfo or zone, fold=min(1, seen[start])), seconds, kwh, zone)
        )
        seen[start] += 1
    return sorted(intervals)


def _from_table(data: bytes) -> IntervalFile:
    rows, parse_kwh = [], number(0, 10**9, 12)
    table = read_table(data, INTERVALS)
    if len(meters := {row.cells.get("meter", "") for row in table.rows} - {""}) > 1:
        raise Refusal(f"it has {len(meters):,} meters; save one meter to a file")
    for row in table.rows:
        try:
            if row.fault:
                raise Refusal(row.fault)
            rows.append((Cells(row.cells).need("start", parse_moment), Cells(row.cells).need("kwh", parse_kwh)))
        except Refusal as refusal:
            raise Refusal(
                f"line {row.line}" + (f', column "{refusal.field}"' if refusal.field else "") + f": {refusal}"
            ) from None
    steps = Counter(
        after - before for before, after in pairwise(sorted({start.replace(tzinfo=None) for start, _ in rows}))
    )
    if not steps:
        raise Refusal("it needs at least two rows, to show how long an interval is")
    seconds = int(steps.most_common(1)[0][0].total_seconds())
    if rows[0][0].replace(tzinfo=None) > rows[-1][0].replace(tzinfo=None):
        rows.reverse()  # so that of two equal times in the fall, the earlier comes first
    if all(start.utcoffset() for start, _ in rows):  # each says what its own clock showed
        length = timedelta(seconds=seconds)
        return IntervalFile(sorted(Interval(start, start + length, kwh) for start, kwh in rows), [], "".join(meters))
    # Some meters keep one time all year. Take whichever clock leaves fewer breaks.
    local = _on_clock(rows, seconds, ZoneInfo(_OFFICE_ZONE))
    fixed = local if rows[0][0].tzinfo else _on_clock(rows, seconds, UTC)
    found = min(local, fixed, key=lambda found: sum(a.end != b.start for a, b in pairwise(found)))
    note = "It has 24 hours on a day when the clocks change, so its clock is taken to stay the same all year."
    return IntervalFile(found, [note] * (found is not local), "".join(meters))


def _text(element: Element, path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{step}" for step in path.split("/"))) or "").strip()


def _links(entry: Element, relation: str) -> list[str]:
    return [link.get("href", "").rstrip("/") for link in entry.findall("{*}link") if link.get("rel") == relation]


def _zone(feed: Element) -> tzinfo:
    clock = feed.find(".//{*}LocalTimeParameters")
    if clock is None:
        return ZoneInfo(_OFFICE_ZONE)
    offset = int(_text(clock, "tzOffset"))
    has_daylight_time = int(_text(clock, "dstOffset") or 0) and offset // 3600 in _ZONES
    return ZoneInfo(_ZONES[offset // 3600]) if has_daylight_time else timezone(timedelta(seconds=offset))


def _reading_type(block: Element, entries: Sequence[Element]) -> tuple[str, Element]:
    """The meter reading that a block belongs to, and its type."""
    types = {
        link: kind
        for e in entries
        if (kind := e.find("{*}content/{*}ReadingType")) is not None
        for link in _links(e, "self") or [""]
    }
    places = _links(block, "up") + _links(block, "self")
    for reading in (entry for entry in entries if entry.find("{*}content/{*}MeterReading") is not None):
        own, related = "".join(_links(reading, "self")[:1]), _links(reading, "related")
        if any(place in related or place.startswith(f"{own}/") for place in places):
            with suppress(StopIteration):
                return own, next(types[link] for link in related if link in types)
    if len(types) != 1:
        raise Refusal("it does not say what its readings measure")
    return "", next(iter(types.values()))


def _from_green_button(feed: Element) -> IntervalFile:
    entries = feed.findall("{*}entry") or [feed]
    zone = _zone(feed)
    notes = []
    series: dict[str, list[Interval]] = {}
    for block in entries:
        if not (readings := block.findall(".//{*}IntervalReading")):
            continue
        name, kind = _reading_type(block, entries)
        flow = _text(kind, "flowDirection") or _DELIVERED
        if _text(kind, "uom") != _WATT_HOURS or _text(kind, "commodity") not in ("", "0", "1", "2"):
            notes.append(f"readings that are not electricity in watt-hours, such as gas (unit {_text(kind, 'uom')})")
        elif flow != _DELIVERED:
            notes.append(_FLOWS.get(flow, f"flow direction {flow}"))
        elif _text(kind, "accumulationBehaviour") in ("1", "2", "3"):
            notes.append("running register totals")
        else:
            power = int(_text(kind, "powerOfTenMultiplier") or 0) - 3
            for reading in readings:
                start = datetime.fromtimestamp(int(_text(reading, "timePeriod/start")), UTC)
                seconds = int(_text(reading, "timePeriod/duration"))
                kwh = Decimal(_text(reading, "value")).scaleb(power)
                if seconds <= 0 or not 0 <= kwh < 10**9:
                    raise ValueError
                series.setdefault(name, []).append(_interval(start, seconds, kwh, zone))
    left_out = ", ".join(dict.fromkeys(notes))
    if len(series) != 1:
        raise Refusal(
            f"it has {len(series)} series of delivered energy; save one meter to a file"
            if series
            else f"it holds {'only ' + left_out if notes else 'no readings'}"
        )
    return IntervalFile(sorted(*series.values()), [f"Not used: {left_out}."] if notes else [])


def read_intervals(data: bytes) -> IntervalFile:
    if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        return _from_table(data)
    try:
        return _from_green_button(fromstring(data, forbid_dtd=True))
    except DefusedXmlException:
        raise Refusal("it declares a DTD or entities, which Green Button files never need") from None
    except (ParseError, LookupError) as error:
        raise Refusal(f"it is not well-formed XML: {error}") from None
    except (ValueError, ArithmeticError, OSError):
        raise Refusal("a reading in it has a missing or impossible time or value") from None
