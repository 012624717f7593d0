"""The power supplier's peak hours, by month."""

from collections.abc import Sequence
from datetime import date

import msgspec
from sqlalchemy import select

from clerkapp.rules.tariffs.coincident import PeakHour
from clerkapp.store.books import Books
from clerkapp.store.schema.metering import supplier_peak

_decode = msgspec.json.Decoder(list[PeakHour]).decode
_PEAKS = select(supplier_peak.c.month, supplier_peak.c.hours).order_by(supplier_peak.c.id)


def by_month(books: Books) -> dict[date, list[PeakHour]]:
    return {month: _decode(hours) for month, hours in dict(books.rows(_PEAKS)).items()}


def set_month(books: Books, month: date, hours: Sequence[PeakHour]) -> None:
    books.add(supplier_peak, [(month, msgspec.json.encode(hours).decode())])
