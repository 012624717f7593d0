"""Fetching the meter system's latest reads. They are taken, and can be undone, like those of a file."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from clerkapp.formats.rows import READ_AT, Row
from clerkapp.office.desk import Desk
from clerkapp.office.import_report import ImportReport, Remark
from clerkapp.office.job_runs import Report, recorded
from clerkapp.office.meter_system.links import Opening, contact
from clerkapp.office.metering.read_import import take_reads
from clerkapp.office.numbers import Numbers
from clerkapp.rules.calendar import DAY, OFFICE_ZONE, spoken
from clerkapp.rules.meter_system.link import FROM_A_METER_SYSTEM, MeterSystem, Reported, nearest_midnight
from clerkapp.rules.money import round_to, trimmed
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store.books import Books
from clerkapp.store.importing import imports
from clerkapp.store.metering import meters

_FLOAT = re.compile(r"\d{1,9}(\.\d{1,30})?([eE][-+]?0?\d)?", re.ASCII)


def local_time(read: Reported) -> datetime:
    """A time with no zone is the office's."""
    try:
        moment = datetime.fromisoformat(read.time)
        local = moment.astimezone(ZoneInfo(OFFICE_ZONE)).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        local = datetime.min
    if not 1990 <= local.year <= 2199:
        raise Refusal(f'"{read.time[:40]}" is not a time that a read can have' if read.time else "it has no date")
    return local


def cells_of(read: Reported) -> dict[str, str]:
    if read.error or not read.delivered:
        raise Refusal(f"the meter system says: {read.error}" if read.error else "it came with no kWh")
    kw = f"{trimmed(round_to(Decimal(read.kw), 4)):f}" if _FLOAT.fullmatch(read.kw) else read.kw
    day = nearest_midnight(local_time(read))
    return {"meter": read.meter, "date": day.isoformat(), "read": read.delivered, "received": read.received, "kw": kw}


def _take(desk: Desk, books: Books, reported: Sequence[Reported], last_day: date) -> ImportReport:
    report, rows = ImportReport("read", FROM_A_METER_SYSTEM, desk), list[Row]()
    for line, read in enumerate(reported):
        try:
            cells, moment = cells_of(read), local_time(read)
            if not read.meter:
                raise Refusal("it names no meter")
            day = nearest_midnight(moment)
            if day > last_day + DAY:
                raise Refusal(f"it is dated {spoken(day)}, which has not come")
        except Refusal as refusal:
            report.refuse(line, refusal)
            continue
        if day <= last_day:  # one from this afternoon waits for tomorrow, when there may be a nearer one
            rows.append(Row(line, cells | {READ_AT: f"{moment:%H:%M}"}))
    before = imports.next_keys(books)
    take_reads(books, desk.each("Taking reads", rows), report)
    if report.taken:
        imports.add(books, "reads", FROM_A_METER_SYSTEM, report.taken, None, before)
    return report


def _in_words(read: Reported, remark: Remark) -> str:
    of_what = f"its {remark.column} " if remark.column and remark.cause.startswith('"') else ""
    return f"Meter {read.meter[:40] or 'with no number'}: {of_what}{remark.cause.rstrip('.')}."


def fetch(system: MeterSystem, desk: Desk, last_day: date) -> Report:
    with desk.reading("billing clerk") as books:
        known = Numbers("meter", meters.ids_by_number(books))
    reported = list(system.latest_reads(known.has))
    with desk.transaction("billing clerk") as books:
        taken = _take(desk, books, reported, last_day)
    passed_over = [_in_words(reported[remark.line], remark) for remark in sorted(taken.bad)]
    return Report([f"Took {counted(taken.taken, 'new read')} of {len(reported):,}."], passed_over)


def get_reads(desk: Desk, opening: Opening | None = None) -> Report:
    with recorded("reads", desk) as report, contact(opening, desk) as system:
        report.add(fetch(system, desk, desk.today))
    return report
