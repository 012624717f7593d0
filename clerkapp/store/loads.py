"""Interval data by local day, and time-of-use registers. The latest row for a day stands."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

import msgspec
from sqlalchemy import select

from clerkapp.rules.usage import DayLoad, Register
from clerkapp.store.books import Books
from clerkapp.store.schema import interval_day, register_read

_decode = msgspec.json.Decoder(DayLoad).decode


def days(books: Books, meter_ids: Collection[int], since: date) -> dict[int, dict[date, DayLoad]]:
    c, found = interval_day.c, defaultdict[int, dict[date, DayLoad]](dict)
    for meter_id, day, load in books.rows(
        select(c.meter_id, c.date, c.load).where(books.among(c.meter_id, meter_ids), c.date >= since).order_by(c.id)
    ):
        found[meter_id][day] = _decode(load)
    return found


def add_days(books: Books, meter_id: int, loads: Mapping[date, DayLoad]) -> None:
    books.add(interval_day, [(meter_id, day, msgspec.json.encode(load).decode()) for day, load in loads.items()])


def registers(books: Books, meter_ids: Collection[int]) -> dict[int, dict[tuple[date, str], Register]]:
    found: dict[int, dict[tuple[date, str], Register]] = defaultdict(dict)
    for row in books.rows(
        select(register_read).where(books.among(register_read.c.meter_id, meter_ids)).order_by(register_read.c.id)
    ):
        found[row.meter_id][row.date, row.period] = Register(row.reading, row.kw)
    return found


def add_registers(books: Books, rows: Sequence[tuple[int, date, str, Register]]) -> None:
    books.add(register_read, [(meter_id, day, period, *register) for meter_id, day, period, register in rows])
