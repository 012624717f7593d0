"""CMEP, the flat file that many meter systems export, as reads or as interval data."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from clerkapp.formats.excel_cells import DAY_ZERO, Record, Worksheet
from clerkapp.formats.metering.interval_file import METER, IntervalFile, interval_of, which_meter
from clerkapp.formats.questions import Answers
from clerkapp.formats.telling_words import CMEP_CONSTANT, CMEP_TIME, EITHER
from clerkapp.formats.text import decode, must_have_short_lines
from clerkapp.rules.calendar import OFFICE_ZONE, add_months
from clerkapp.rules.meter_system.link import nearest_midnight
from clerkapp.rules.money import round_to, trimmed
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed

_FIELDS = 14
_FIGURE = re.compile(r"[-+]?(\d{1,12}\.?\d{0,20}|\.\d{1,20})([eEdD][-+]?\d)?", re.ASCII)
_COMMODITIES = {"W": "water", "G": "gas", "S": "steam"}
_NEAR_MIDNIGHT, _CLOCK_DRIFT = timedelta(hours=3), timedelta(minutes=2)


class Value(NamedTuple):
    figure: Decimal
    is_estimated: bool
    line: int
    taken_at: str = ""  # on the office's clock


class Channel(NamedTuple):
    meters: tuple[str, ...]  # where the meter's field is empty, each that may be it
    commodity: str
    unit: str
    constant: Decimal
    interval: str


Values = dict[datetime, Value]  # by the end of the interval, in UTC


def is_cmep(data: bytes) -> bool:
    return re.match(rb'(\xef\xbb\xbf)?\s*"?MEP[A-Z]{2}\d\d"?,', data[:100]) is not None


def _figure(text: str) -> Decimal:
    if not _FIGURE.fullmatch(text):
        raise Refusal(f'"{text[:20]}" is not a number')
    return Decimal(text.lower().replace("d", "e"))


def _time(text: str) -> datetime:
    try:
        if re.fullmatch(r"(19|20|21)\d{10}", text, re.ASCII) and int(text[8:]) <= 2400 and int(text[10:]) < 60:
            day = datetime(int(text[:4]), int(text[4:6]), int(text[6:8]), tzinfo=UTC)
            return day + timedelta(hours=int(text[8:10]), minutes=int(text[10:]))
    except ValueError:
        pass
    raise Refusal(f'"{text[:20]}" is not a time in the form CCYYMMDDHHMM')


def _after(moment: datetime, interval: str, steps: int = 1) -> datetime:
    if not re.fullmatch(r"[01]\d{7}", interval, re.ASCII) or not int(interval):
        raise Refusal(f'"{interval[:20]}" is not an interval in the form MMDDHHMM')
    months, days, hours, minutes = (int(interval[place : place + 2]) * steps for place in (0, 2, 4, 6))
    moved = datetime.combine(add_months(moment.date(), months), moment.timetz())
    return moved + timedelta(days=days, hours=hours, minutes=minutes)


def _take_line(fields: Sequence[str], line: int, found: Mapping[Channel, Values]) -> None:
    if len(fields) < _FIELDS or not re.fullmatch(r"\d{1,6}", fields[13], re.ASCII):
        raise Refusal(f"it does not start with {_FIELDS} fields, the last of them a count")
    count, rest = int(fields[13]), fields[_FIELDS:]
    if len(rest) < 3 * count or sum(map(bool, rest[3 * count :])) > 1:  # a checksum may follow
        raise Refusal(f"it counts {count} values, and has {len(rest) // 3}")
    meters = (fields[7],) if fields[7] else tuple(dict.fromkeys(filter(None, fields[4:6])))
    values = found[Channel(meters, fields[9].upper(), fields[10].upper(), _figure(fields[11] or "1"), fields[12])]
    end: datetime | None = None
    for when, flag, text in zip(*[iter(rest[: 3 * count])] * 3, strict=True):
        end = _after(end, fields[12]) if end and not when else _time(when)
        if text and not flag.upper().startswith("N"):
            value = Value(_figure(text), flag.upper().startswith("E"), line)
            if values.setdefault(end, value).figure != value.figure:
                raise Refusal(f"its value for {end:%Y%m%d%H%M} differs from that on line {values[end].line}")


def read_channels(data: bytes) -> dict[Channel, Values]:
    must_have_short_lines(data)
    found = defaultdict[Channel, Values](dict)
    for line, text in enumerate(decode(data).splitlines(), 1):
        try:
            fields = [field.strip() for field in next(csv.reader([text]), [])]
            if fields[:1] == ["MEPMD01"]:
                _take_line(fields, line, found)
            elif "".join(fields).strip("\x1a") and not re.fullmatch(r"MEP[A-Z]{2}\d\d", fields[0]):
                raise Refusal("it is not a CMEP record")
        except (Refusal, csv.Error, OverflowError) as fault:
            raise Refusal(f"line {line}: {fault}") from None
    if not (channels := {channel: values for channel, values in found.items() if values}):
        raise Refusal("it holds no MEPMD01 values")
    return channels


def _scaled(channel: Channel, values: Values, *, is_dial: bool) -> Values:
    """On a register, a constant above 1 may be the multiplier that the books already apply."""
    constant = 1 if is_dial and channel.constant > 1 else channel.constant
    return {end: value._replace(figure=value.figure * constant) for end, value in values.items()}


def _both_ways(units: Mapping[str, Values], unit: str) -> tuple[Values, Values]:
    """Delivered and received. A sum or a net figure stands in for what was delivered, less or plus what came back."""
    received = units.get(f"G{unit}", {})
    for prefix, sign in (("", 0), ("S", -1), ("N", 1)):
        if values := units.get(prefix + unit):
            if sign and received:
                both = (end for end in values if end in received)
                values = {e: values[e]._replace(figure=values[e].figure + sign * received[e].figure) for e in both}
            return values, received
    return {}, received


def _by_midnight(values: Values) -> dict[date, Value]:
    """The value that is nearest to each. Hourly values that merely stop in the afternoon give no read for tomorrow."""
    zone, around = ZoneInfo(OFFICE_ZONE), defaultdict[date, list[tuple[timedelta, Value]]](list)
    for end, value in values.items():
        day = nearest_midnight(local := end.astimezone(zone).replace(tzinfo=None))
        around[day].append((abs(local - datetime.combine(day, time())), value._replace(taken_at=f"{local:%H:%M}")))
    nearest = {day: min(own) for day, own in around.items()}
    near = {day: value for day, (off, value) in nearest.items() if off <= _NEAR_MIDNIGHT}
    is_daily = all(len(own) == 1 for own in around.values())
    return near if near and not is_daily else {day: value for day, (_, value) in nearest.items()}


def _what_else(channel: Channel) -> str:
    if channel.commodity not in ("E", ""):
        return _COMMODITIES.get(channel.commodity, "another commodity")
    return "interval use" if channel.unit.endswith("KWH") else "another register"


def _read_records(channels: Mapping[Channel, Values]) -> Iterator[Record]:
    registers, constants = defaultdict[str, dict[str, Values]](dict), dict[str, str]()
    for channel, values in channels.items():
        meter = EITHER.join(channel.meters)
        if channel.commodity in ("E", "") and re.fullmatch("[GSN]?KWHREG", channel.unit):
            registers[meter].setdefault(channel.unit, {}).update(_scaled(channel, values, is_dial=True))
            constants[meter] = f"{trimmed(max(channel.constant, Decimal(1))):f}"
        else:
            yield min(value.line for value in values.values()), [meter, "", "", "", "", _what_else(channel), "", ""]
    for meter, units in registers.items():
        delivered, received = map(_by_midnight, _both_ways(units, "KWHREG"))
        for day in sorted(delivered.keys() | received.keys()):
            both = (delivered.get(day), received.get(day))
            figures = [f"{trimmed(round_to(one.figure, 4)):f}" if one else "" for one in both]
            kind = "estimated" if any(one and one.is_estimated for one in both) else "actual"
            first = next(one for one in both if one)
            yield first.line, [meter, day.isoformat(), *figures, kind, "kWh", constants[meter], first.taken_at]


def as_reads(data: bytes) -> Worksheet:
    """As the table of reads that it comes to. Each row keeps the number of its line."""
    headings = ["Meter", "Date", "Read", "Received", "Type", "Register", CMEP_CONSTANT, CMEP_TIME]
    return Worksheet("CMEP", [(1, headings), *sorted(_read_records(read_channels(data)))], DAY_ZERO)


def _on_the_clock(end: datetime) -> datetime:
    """A register is often logged a minute early or late."""
    quarter = datetime.fromtimestamp(round(end.timestamp() / 900) * 900, UTC)
    return quarter if abs(quarter - end) <= _CLOCK_DRIFT else end


def _spans(channel: Channel, values: Values) -> Iterator[tuple[datetime, datetime, Value]]:
    values = _scaled(channel, values, is_dial=False)
    if not channel.unit.endswith("REG"):
        yield from ((_after(end, channel.interval, -1), end, value) for end, value in values.items())
        return
    for (start, before), (end, after) in pairwise(sorted(values.items())):
        used = Value(after.figure - before.figure, before.is_estimated or after.is_estimated, after.line)
        yield _on_the_clock(start), _on_the_clock(end), used


def as_intervals(data: bytes, meter: str, answers: Answers) -> IntervalFile:
    channels = read_channels(data)
    in_kwh = [one for one in channels if one.commodity in ("E", "") and re.fullmatch("[GSN]?KWH(REG)?", one.unit)]
    if not (names := {EITHER.join(one.meters): one.meters for one in in_kwh}):
        raise Refusal("it holds no electricity in kWh")
    wanted = meter.lstrip("0").lower()
    own = [name for name, each in names.items() if wanted in (one.lstrip("0").lower() for one in each)]
    if meter and not own:
        raise Refusal(f"it has no kWh for meter {meter}, but for {listed([*names][:3] + ['more'] * (len(names) > 3))}")
    given = {METER: own[0]} if own else answers
    questions = [which_meter({name: name for name in names}, given)] if len(names) > 1 else []
    if questions and not questions[0].answer:
        return IntervalFile([], [], questions=questions)
    chosen = names[questions[0].answer if questions else next(iter(names))]
    in_kwh = [one for one in in_kwh if one.meters == chosen]
    units, starts = defaultdict[str, Values](dict), dict[datetime, datetime]()
    for channel in [one for one in in_kwh if not one.unit.endswith("REG")] or in_kwh:
        for start, end, value in _spans(channel, channels[channel]):
            units[channel.unit.removesuffix("REG")][end], starts[end] = value, start
    (delivered, received), zone, intervals = _both_ways(units, "KWH"), ZoneInfo(OFFICE_ZONE), {}
    for end, value in sorted(delivered.items()):
        if value.figure < 0 or end <= starts[end]:
            raise Refusal(f"line {value.line}: the use up to {end:%Y%m%d%H%M} is below zero, or takes no time")
        one = interval_of(starts[end], int((end - starts[end]).total_seconds()), value.figure, zone)
        intervals[one._replace(received=received[end].figure if end in received else None)] = value.is_estimated
    others = sorted({one.unit for one in channels if one.meters == chosen and one not in in_kwh})
    estimated = frozenset(one.start for one, is_estimated in intervals.items() if is_estimated)
    notes = [f"Not used: {listed(others)}."] if others else []
    return IntervalFile(list(intervals), notes, "", questions, (), estimated, is_cut_by_utc=True)
