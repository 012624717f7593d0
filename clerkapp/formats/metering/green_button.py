"""Green Button (ESPI) XML."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from clerkapp.formats import markup
from clerkapp.formats.limits import MOST_GREEN_BUTTON_TAGS
from clerkapp.formats.metering.interval_file import IntervalFile, interval_of, which_meter
from clerkapp.formats.questions import Answers
from clerkapp.rules.calendar import OFFICE_ZONE
from clerkapp.rules.money import figure, trimmed
from clerkapp.rules.refusal import Refusal

# Local times need only the dates of the clock changes, which US zones share.
_ZONES = {
    -5: "America/New_York",
    -6: OFFICE_ZONE,
    -7: "America/Denver",
    -8: "America/Los_Angeles",
    -9: "America/Anchorage",
}
_WATT_HOURS, _DELIVERED, _RECEIVED = "72", "1", "19"
_FLOWS = {"19": "energy received from the member", "4": "net energy"}
_RUNNING_TOTALS = ("1", "2", "3", "9", "13")
_ESTIMATED, _FORECAST = {"8", "9", "10", "13"}, "12"


class _Reading(NamedTuple):
    start: int
    seconds: int
    kwh: Decimal
    is_estimated: bool


class _Series(NamedTuple):
    link: str
    is_running: bool


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _links(entry: Element, relation: str) -> list[str]:
    return [link.get("href", "").rstrip("/") for link in entry.findall("link") if link.get("rel") == relation]


def _zone(feed: Element) -> tzinfo:
    clock = feed.find(".//LocalTimeParameters")
    if clock is None:
        return ZoneInfo(OFFICE_ZONE)
    offset = int(_text(clock, "tzOffset"))
    has_daylight_time = int(_text(clock, "dstOffset") or 0) and offset // 3600 in _ZONES
    return ZoneInfo(_ZONES[offset // 3600]) if has_daylight_time else timezone(timedelta(seconds=offset))


class _Index:
    """A feed's entries point to each other by links."""

    def __init__(self, entries: Sequence[Element]) -> None:
        self._types, self._readings, self.titles = dict[str, Element](), dict[str, Element](), dict[str, str]()
        for entry in entries:
            own = "".join(_links(entry, "self")[:1])
            if (kind := entry.find("content/ReadingType")) is not None:
                self._types[own] = kind
            elif entry.find("content/MeterReading") is not None:
                self._readings |= dict.fromkeys([own, *_links(entry, "related")], entry)
            elif entry.find("content/UsagePoint") is not None:
                self.titles[own] = _text(entry, "title")[:60]

    def type_of(self, block: Element) -> tuple[str, Element]:
        """The meter reading that a block belongs to, and its type."""
        for place in _links(block, "up") + _links(block, "self"):
            steps = place.split("/")[:30]
            above = ("/".join(steps[:count]) for count in range(len(steps), 0, -1))
            if (reading := next((self._readings[one] for one in above if one in self._readings), None)) is not None:
                for link in (link for link in _links(reading, "related") if link in self._types):
                    return "".join(_links(reading, "self")[:1]), self._types[link]
        if len(self._types) != 1:
            raise Refusal("it does not say what its readings measure")
        return "", next(iter(self._types.values()))


def _readings(block: Element, kind: Element, notes: list[str]) -> Iterator[_Reading]:
    """One with no time of its own follows the one before it, from the start of its block."""
    power, readings = int(_text(kind, "powerOfTenMultiplier") or 0) - 3, block.findall("IntervalReading")
    next_start = _text(block, "interval/start")
    usual = _text(kind, "intervalLength") or str(int(_text(block, "interval/duration") or 0) // len(readings))
    for reading in readings:
        start = int(_text(reading, "timePeriod/start") or next_start)
        seconds = int(_text(reading, "timePeriod/duration") or usual)
        next_start, kwh = str(start + seconds), Decimal(_text(reading, "value")).scaleb(power)
        if seconds < 0 or not 0 <= kwh < 10**11:
            raise ValueError
        marks = {_text(mark, "quality") for mark in reading.findall("ReadingQuality")} or {
            _text(kind, "defaultQuality")
        }
        if _FORECAST in marks:
            notes.append("forecasts")
        else:
            yield _Reading(start, seconds, kwh, bool(marks & _ESTIMATED))


def _why_not_used(kind: Element, wanted: str) -> str:
    flow = _text(kind, "flowDirection") or _DELIVERED
    if _text(kind, "uom") != _WATT_HOURS or _text(kind, "commodity") not in ("", "0", "1", "2"):
        return f"readings that are not electricity in watt-hours, such as gas (unit {_text(kind, 'uom')})"
    return "" if flow == wanted else _FLOWS.get(flow, f"flow direction {flow}")


def _between_totals(totals: Sequence[_Reading], notes: list[str]) -> Iterator[_Reading]:
    """A running total is the register at the end of its interval, so the first tells no use."""
    for before, after in pairwise(sorted(set(totals))):
        start, end = before.start + before.seconds, after.start + after.seconds
        if after.kwh < before.kwh:
            notes.append("intervals in which the running total went down")
        elif after.seconds in (0, end - start):
            yield _Reading(start, end - start, after.kwh - before.kwh, before.is_estimated or after.is_estimated)


def _series_in(
    entries: Sequence[Element], index: _Index, notes: list[str], flow: str = _DELIVERED
) -> dict[str, list[_Reading]]:
    found = defaultdict[_Series, list[_Reading]](list)
    for entry in entries:
        for block in (one for one in entry.iter("IntervalBlock") if one.find("IntervalReading") is not None):
            link, kind = index.type_of(entry)
            if why := _why_not_used(kind, flow):
                notes.append(why)
            else:
                series = _Series(link, _text(kind, "accumulationBehaviour") in _RUNNING_TOTALS)
                found[series] += _readings(block, kind, notes)
    meters_in_use = {one.link.partition("/MeterReading")[0] for one in found if not one.is_running}
    used = {}
    for series, readings in found.items():
        if series.is_running and series.link.partition("/MeterReading")[0] in meters_in_use:
            notes.append("running register totals")
        elif own := list(_between_totals(readings, notes)) if series.is_running else readings:
            used[series.link] = own
    return used


def _in_words(link: str, readings: Sequence[_Reading], index: _Index) -> str:
    meter = link.partition("/MeterReading")[0]
    name = index.titles.get(meter) or "/".join(meter.split("/")[-2:])[:60]
    kwh = figure(trimmed(sum((one.kwh for one in readings), Decimal(0))))
    return f"{name}: {kwh} kWh, every {readings[0].seconds // 60:,} minutes"


def _received_with(
    link: str, delivered: Sequence[_Reading], entries: Sequence[Element], index: _Index
) -> dict[tuple[int, int], Decimal]:
    """By start and length: the same meter's received kWh, where they are for the same intervals."""
    for other, readings in _series_in(entries, index, [], _RECEIVED).items():
        found = {one[:2]: one.kwh for one in readings}
        is_its = other.partition("/MeterReading")[0] == link.partition("/MeterReading")[0]
        if is_its and any(one[:2] in found for one in delivered):
            return found
    return {}


def _from_feed(feed: Element, answers: Answers) -> IntervalFile:
    entries, notes, zone = feed.findall("entry") or [feed], list[str](), _zone(feed)
    series = _series_in(entries, index := _Index(entries), notes)
    left_out = ", ".join(dict.fromkeys(notes))
    if not series:
        raise Refusal(f"it holds {'only ' + left_out if notes else 'no readings'}")
    choices = {str(n): _in_words(link, own, index) for n, (link, own) in enumerate(series.items(), 1)}
    questions = [which_meter(choices, answers)] if len(series) > 1 else []
    if questions and not questions[0].answer:
        return IntervalFile([], [], questions=questions)
    link, readings = list(series.items())[int(questions[0].answer) - 1 if questions else 0]
    if not all(one.seconds for one in readings):
        raise ValueError
    intervals = [interval_of(datetime.fromtimestamp(one.start, UTC), one.seconds, one.kwh, zone) for one in readings]
    if _FLOWS[_RECEIVED] in notes and (back := _received_with(link, readings, entries, index)):
        intervals = [one._replace(received=back.get(read[:2])) for one, read in zip(intervals, readings, strict=True)]
        left_out = ", ".join(note for note in dict.fromkeys(notes) if note != _FLOWS[_RECEIVED])
    estimated = frozenset(one.start for one, read in zip(intervals, readings, strict=True) if read.is_estimated)
    return IntervalFile(sorted(intervals), [f"Not used: {left_out}."] * bool(left_out), "", questions, (), estimated)


def read_green_button(data: bytes, answers: Answers) -> IntervalFile:
    if data.count(b"<") > MOST_GREEN_BUTTON_TAGS:
        raise Refusal(f"it has more than {MOST_GREEN_BUTTON_TAGS:,} tags; download fewer months at a time")
    try:
        return _from_feed(markup.tree(data.lstrip(b" \t\r\n")), answers)
    except (ValueError, ArithmeticError, OSError):
        raise Refusal("a reading in it has a missing or impossible time or value") from None
