"""Taking rows of reads, from a file or from the meter system. Twice changes nothing."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.rows import READ_AT
from clerkapp.formats.tables import Row
from clerkapp.office.import_report import ImportReport
from clerkapp.office.metering.interval_import import FILLED_IN
from clerkapp.office.numbers import Numbers
from clerkapp.rules.calendar import spoken
from clerkapp.rules.meter_system.link import FROM_A_METER_SYSTEM
from clerkapp.rules.metering.usage import FIGURES, Read
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import interval_data, meters
from clerkapp.store.prepaid import prepaid

_NOT_GIVEN = Decimal(-1)


def _filled_in(old: Read, new: Read) -> Read:
    """The old read with any figure that it lacked. Any other difference is refused."""
    if new.reading == int(old.reading):  # the dials drop the fraction that interval data carried on
        new = new._replace(reading=old.reading)
    for column, name in (("read", "reading"), *zip(FIGURES, FIGURES, strict=True)):
        was, now = getattr(old, name), getattr(new, name)
        if was is not None and now is not None and was != now:
            raise Refusal(
                f"this meter already has {'an estimate of ' * old.estimated}{was} for {spoken(old.date)}", column
            )
    return old.filled_from(new)


def _read_from(cells: Cells) -> Read:
    """A row may have the received register alone, for a read that is already there."""
    if cells.text("read") or not cells.text("received"):
        return records.read_from(cells)
    received = cells.need("received", records.parse_reading)
    return Read(cells.need("date", parse_date), _NOT_GIVEN, received=received)


def _origin(row: Row) -> str:
    return f"{FROM_A_METER_SYSTEM}, read at {row.cells[READ_AT]}" if row.cells.get(READ_AT) else ""


def _is_of_another_hour(origin: str, earlier: Sequence[str]) -> bool:
    """A meter that reports every hour would otherwise be at odds with its own read of midnight."""
    return bool(origin) and origin not in earlier and any(one.startswith(FROM_A_METER_SYSTEM) for one in earlier)


def take_reads(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    known = Numbers("meter", meters.ids_by_number(books))
    parsed = report.parse(rows, lambda cells: (cells.need("meter", known.find_either), _read_from(cells)))
    meter_ids = {meter_id for _, (meter_id, _) in parsed}
    placements, billed_through = meters.placements(books, meter_ids), accounts.billed_through_by_location(books)
    late_for_prepaid = set()
    since = min((read.date for _, (_, read) in parsed), default=date.max)
    stored = meters.reads_since(books, meter_ids, since)
    worked_out = interval_data.kw_from_intervals(books, meter_ids, since)
    timed_days = {read.date for row, (_, read) in parsed if READ_AT in row.cells}
    earlier = meters.reasons_on(books, meter_ids, timed_days) if timed_days else {}
    taken, origins = dict[tuple[int, date], Read](), dict[tuple[int, date], str]()
    for row, (meter_id, read) in parsed:
        key = (meter_id, read.date)
        if _is_of_another_hour(_origin(row), earlier.get(key) or [origins.get(key, "")]):
            report.skip(row.line, "this meter has that date's read, from another hour")
            continue
        try:
            report.desk.must_be_near(read.date, "date")
            place = next((p for p in reversed(placements[meter_id]) if p.installation.covers(read.date)), None)
            if place is None:
                raise Refusal(f"meter {row.cells['meter']} was not in service on {spoken(read.date)}", "date")
            if read.reading == _NOT_GIVEN:
                if not (delivered := taken.get(key) or stored.get(key)):
                    raise Refusal("a received read needs a delivered read of the same date", "read")
                read = read._replace(reading=delivered.reading)
            records.must_all_fit_dials(read, place.installation.meter)
            reached = billed_through[place.location_id]
            if old := taken.get(key) or stored.get(key):
                if key not in taken and read.date > reached.day and read.date in worked_out[meter_id]:
                    old = old._replace(kw=None)  # the register's kW takes the place of the intervals'
                read = _filled_in(old, read)
                if (
                    read != old
                    and place.installation.meter.demand
                    and place.installation.start < read.date <= reached.day
                    and not reached.prepaid_id
                ):
                    raise Refusal("this read has been billed as it was; use Correct the read on its account", "read")
            elif read.date < reached.day:
                if reached.prepaid_id is None or read.date <= reached.prepaid_from:
                    raise Refusal(f"this meter is already billed up to {spoken(reached.day)}", "date")
                late_for_prepaid.add(reached.prepaid_id)
            if read == old:
                report.skip(row.line, "this read is already there")
            else:
                taken[key], origins[key] = read, _origin(row)
        except Refusal as refusal:
            report.refuse(row.line, refusal)
    meters.withdraw_reads(books, [key for key in taken if key in stored])
    new = [key for key in taken if key not in stored]
    meters.add_reads(books, [(key[0], taken[key]) for key in new], [origins[key] for key in new])
    meters.add_reads(books, [(key[0], read) for key, read in taken.items() if key in stored], FILLED_IN)
    prepaid.reopen(books, late_for_prepaid)
    report.taken = len(taken)
    report.note_future([day for _, day in taken])
