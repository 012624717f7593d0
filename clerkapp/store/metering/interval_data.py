"""Interval data by local day, and time-of-use registers. The latest row for a day stands."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import msgspec
from sqlalchemy import func, select

from clerkapp.rules.calendar import DAY
from clerkapp.rules.metering.intervals import Interval
from clerkapp.rules.metering.usage import DayLoad, Register
from clerkapp.store.books import Books
from clerkapp.store.importing.imports import brought_by_intervals, not_undone
from clerkapp.store.schema.metering import interval_day, interval_part, read, register_read

_decode = msgspec.json.Decoder(DayLoad).decode


class Part(NamedTuple):
    """An interval of a day that is not yet whole."""

    interval: Interval
    is_estimated: bool


def days(books: Books, meter_ids: Collection[int], since: date) -> dict[int, dict[date, DayLoad]]:
    c, found = interval_day.c, defaultdict[int, dict[date, DayLoad]](dict)
    for meter_id, day, load in books.rows(
        select(c.meter_id, c.date, c.load)
        .where(books.among(c.meter_id, meter_ids), c.date >= since, not_undone(interval_day))
        .order_by(c.id)
    ):
        found[meter_id][day] = _decode(load)
    return found


def add_days(books: Books, meter_id: int, loads: Mapping[date, DayLoad]) -> None:
    books.add(interval_day, [(meter_id, day, msgspec.json.encode(load).decode()) for day, load in loads.items()])


def parts(books: Books, meter_id: int, days: Collection[date]) -> list[Part]:
    """Oldest first."""
    c = interval_part.c
    query = select(c.part).where(c.meter_id == meter_id, c.date.in_(days), not_undone(interval_part)).order_by(c.id)
    return [msgspec.json.decode(part, type=Part) for (part,) in books.rows(query)]


def add_parts(books: Books, meter_id: int, new: Sequence[Part]) -> None:
    books.add(interval_part, [(meter_id, one.interval.start.date(), msgspec.json.encode(one).decode()) for one in new])


def kw_from_intervals(books: Books, meter_ids: Collection[int], since: date) -> dict[int, set[date]]:
    """By meter, the dates of the standing reads whose kW was worked out from interval data, and not read."""
    c, found = read.c, defaultdict[int, set[date]](set)
    which = (books.among(c.meter_id, meter_ids), c.date >= since, c.stands, c.kw.is_not(None))
    for meter_id, day in books.rows(select(c.meter_id, c.date).where(*which, brought_by_intervals(read))):
        found[meter_id].add(day)
    return found


def registers(books: Books, meter_ids: Collection[int]) -> dict[int, dict[tuple[date, str], Register]]:
    found: dict[int, dict[tuple[date, str], Register]] = defaultdict(dict)
    for row in books.rows(
        select(register_read)
        .where(books.among(register_read.c.meter_id, meter_ids), not_undone(register_read))
        .order_by(register_read.c.id)
    ):
        found[row.meter_id][row.date, row.period] = Register(row.reading, row.kw, row.received)
    return found


def add_registers(books: Books, rows: Sequence[tuple[int, date, str, Register]]) -> None:
    books.add(register_read, [(meter_id, day, period, *register) for meter_id, day, period, register in rows])


def first_days(books: Books, day_ids: range, register_ids: range) -> list[tuple[int, date]]:
    """Each meter among these rows, with the earliest date that a bill could have used one of them up to."""
    found = []
    for table, keys, later in ((interval_day, day_ids, DAY), (register_read, register_ids, timedelta())):
        query = select(table.c.meter_id, func.min(table.c.date)).where(books.within(table.c.id, keys))
        found += [(meter_id, day + later) for meter_id, day in books.rows(query.group_by(table.c.meter_id))]
    return found
