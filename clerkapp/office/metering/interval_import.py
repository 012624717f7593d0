"""Attaching interval data and time-of-use registers to a meter."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clerkapp.formats import limits, records
from clerkapp.formats.cells import Cells, one_of, parse_date
from clerkapp.formats.grids import FileMapping
from clerkapp.formats.metering.interval_file import METER
from clerkapp.formats.metering.intervals import read_intervals
from clerkapp.formats.questions import Answers, Unanswered, must_be_answered
from clerkapp.formats.tables import Row
from clerkapp.office import saved_answers
from clerkapp.office.desk import Desk
from clerkapp.office.files import read_file
from clerkapp.office.import_report import ImportReport
from clerkapp.office.ledger.overdue import hold_for_rebill
from clerkapp.office.numbers import Numbers, bare
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.metering.interval_demand import shows_the_peak
from clerkapp.rules.metering.intervals import LocalDays, daily_reads, is_same_day, local_days
from clerkapp.rules.metering.usage import DayLoad, Installation, Register
from clerkapp.rules.money import ZERO, figure, trimmed
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.importing import imports
from clerkapp.store.members import accounts
from clerkapp.store.metering import interval_data, meters
from clerkapp.store.metering.interval_data import Part

FILLED_IN = "Demand filled in from a file"


class Loaded(NamedTuple):
    found: LocalDays  # its whole days
    notes: list[str]  # on what else it holds
    estimated: set[date]  # the days with a figure that the meter system did not measure
    headings: Sequence[str]
    parts: Sequence[Part]  # of days that a later file may complete


def _some(days: Sequence[date]) -> str:
    return listed([spoken(day) for day in days[:6]] + ["more"] * bool(days[6:]))


def load_interval_file(
    path: Path,
    meter: str = "",
    answers: Callable[[Sequence[str]], Answers] = lambda _: {},
    waiting: Callable[[set[date]], Sequence[Part]] | None = None,
) -> Loaded:
    """`answers` is given the file's headings. `waiting` gives what earlier files left of the days that it asks for."""
    data = read_file(path, limits.INTERVALS)
    try:
        held = read_intervals(data, meter, answers)
        must_be_answered(path.name, held.questions)
        if meter and held.meter and bare(held.meter) != bare(meter):
            raise Refusal(f"it is for meter {held.meter}, and not for {meter}")
        found, marked, parts = local_days(held.intervals), set(held.estimated), list[Part]()
        if keeps_parts := bool(waiting and held.is_cut_by_utc and found.partial):
            assert waiting
            earlier = waiting(set(found.partial))
            own = {one.start for one in held.intervals}
            marked |= {part.interval.start for part in earlier if part.is_estimated and part.interval.start not in own}
            rest = {part.interval.start: part.interval for part in earlier if part.interval.start not in own}
            found = local_days([*held.intervals, *rest.values()])
            left = (Part(one, one.start in marked) for one in held.intervals if one.start.date() in found.partial)
            parts = [part for part in left if part not in earlier]
        if not (found.days or keeps_parts):
            raise Refusal("it has no whole day of data")
    except Unanswered:
        raise
    except Refusal as refusal:
        raise Refusal(f"{path.name}: {refusal}. Nothing was changed.") from None
    notes, estimated = list(held.notes), {start.date() for start in marked} & found.days.keys()
    if held.is_cut_by_utc:
        kwh = figure(trimmed(sum((one.kwh for one in held.intervals), ZERO)))
        notes.append(f"It holds {counted(len(held.intervals), 'interval')}, of {kwh} kWh in all.")
    if found.partial:
        fate = "Kept until another file brings the rest" if keeps_parts else "Left out, as not whole days"
        notes.append(f"{fate}: {_some(found.partial)}.")
    if estimated:
        notes.append(f"The file marks some use as estimated, on {_some(sorted(estimated))}.")
    return Loaded(found, notes, estimated, held.headings, parts)


def _carry_the_register(
    books: Books, location_id: int, installed: Installation, days: Mapping[date, DayLoad], estimated: Container[date]
) -> list[str]:
    """Add the reads that this installation's unbilled days give. Returns notes on what cannot be billed yet."""
    meter_id, notes = installed.meter_id, []
    account = max(accounts.at_locations(books, [location_id]), key=lambda one: (one.billed_through, one.id))
    own = {
        day: load
        for day, load in days.items()
        if day >= account.billed_through and installed.covers(day) and installed.covers(day + DAY)
    }
    if not own:
        return []
    version = load_rate_book(books).terms_of_rate(account.terms_on(max(own)).rate, max(own))
    known = {day: read for (_, day), read in meters.reads_since(books, [meter_id], date.min).items()}
    reads = daily_reads(own, known, installed.meter, version.window())
    reads = [read if read.date in known else read._replace(estimated=read.date - DAY in estimated) for read in reads]
    meters.withdraw_reads(books, [(meter_id, read.date) for read in reads if read.date in known])
    meters.add_reads(books, [(meter_id, read) for read in reads if read.date in known], FILLED_IN)
    meters.add_reads(books, [(meter_id, read) for read in reads if read.date not in known], "From interval data")
    if stranded := sorted(own.keys() - known.keys() - {read.date for read in reads}):
        notes.append(
            f"The days from {spoken(stranded[0])} cannot be billed until the gap before them is filled, "
            "or that day has a read and the file is imported again."
        )
    if version.bills_any_demand and not all(shows_the_peak(load, version.window()) for load in own.values()):
        notes.append(
            f"Rate {version.code} bills the {version.window()}-minute peak, which longer intervals cannot show, "
            "so the bill needs the kW from the meter's demand register."
        )
    return notes


def import_intervals(desk: Desk, meter: str, path: Path, answers: Answers | None = None) -> tuple[int, list[str]]:
    """Store the file's whole days, and carry the register on through them. Returns how many were new, and notes."""
    given = dict(answers or {})
    with desk.reading("billing clerk") as books:
        earlier = saved_answers.by_headings(books, "intervals")

    def waiting(days: set[date]) -> list[Part]:
        with desk.reading() as books:
            return interval_data.parts(books, Numbers("meter", meters.ids_by_number(books)).find(meter), days)

    found, notes, estimated, headings, parts = load_interval_file(
        path, meter, lambda own: earlier.get(tuple(own), {}) | given, waiting
    )
    notes = found.gaps[:10] + notes
    with desk.transaction("billing clerk") as books:
        meter_id = Numbers("meter", meters.ids_by_number(books)).find(meter)
        stored = interval_data.days(books, [meter_id], date.min)[meter_id]
        placed = meters.placements(books, [meter_id])[meter_id]
        in_service = {
            day: load
            for day, load in found.days.items()
            if day < desk.today and any(i.covers(day) and i.covers(day + DAY) for _, i in placed)
        }
        if not in_service and (found.days or not any(i.covers(day) for day in found.partial for _, i in placed)):
            raise Refusal(f"Meter {meter} was not in service on any past day of {path.name}. Nothing was changed.")
        if outside := len(found.days) - len(in_service):
            notes.append(f"Left out: {counted(outside, 'day')} not yet over, or when the meter was not in service.")
        new = {day: load for day, load in in_service.items() if stored.get(day) != load}
        # A file with no received kWh must not take the place of days that have them.
        fuller = {
            day for day in new.keys() & stored.keys() if new[day].received is None and stored[day].received is not None
        }
        new = {day: load for day, load in new.items() if not (day in fuller and is_same_day(load, stored[day]))}
        if clash := sorted(day for day in new.keys() & stored.keys() if not is_same_day(new[day], stored[day])):
            raise Refusal(
                f"{path.name} overlaps different data that meter {meter} already has, "
                f"from {spoken(clash[0])}. Nothing was changed."
            )
        lasting = {key: answer for key, answer in given.items() if key.casefold() != METER}
        saved_answers.keep(books, "intervals", FileMapping(headings=tuple(headings), answers=lasting), "", path.name)
        before = imports.next_keys(books)
        interval_data.add_days(books, meter_id, new)
        interval_data.add_parts(books, meter_id, parts)
        for location_id, installed in placed:
            notes += _carry_the_register(books, location_id, installed, stored | new, estimated)
        if imports.next_keys(books) != before:
            imports.add(books, "intervals", path.name, len(new), None, before)
        return len(new), notes


def _register(cells: Cells, ending: str = "") -> Register:
    return Register(
        cells.need(f"read{ending}", records.parse_reading),
        cells.optional(f"kw{ending}", records.parse_kw),
        cells.optional(f"received{ending}", records.parse_reading),
    )


def take_registers(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    known = Numbers("meter", meters.ids_by_number(books))
    names = {
        period.name for versions in load_rate_book(books).versions.values() for v in versions for period in v.periods
    }
    if not names:
        raise Refusal("No tariff has time-of-use periods. Nothing was imported.")
    period = one_of(tuple(sorted(names)))
    parsed = report.parse(
        rows,
        lambda c: (
            c.need("meter", known.find),
            c.need("date", parse_date),
            c.need("period", period),
            _register(c),
        ),
    )
    stored, taken = interval_data.registers(books, {found[0] for _, found in parsed}), []
    for row, (meter_id, day, name, register) in parsed:
        if (day, name) not in stored[meter_id]:
            stored[meter_id][day, name] = register
            taken.append((meter_id, day, name, register))
        elif (old := stored[meter_id][day, name]) == register:
            report.skip(row.line, "this register is already there")
        else:
            report.refuse(
                row.line, Refusal(f"this meter already has {old.reading} in {name} for {spoken(day)}", "read")
            )
    interval_data.add_registers(books, taken)
    report.taken = len(taken)


def registers_of(desk: Desk, meter_id: int) -> dict[tuple[date, str], Register]:
    with desk.reading() as books:
        return interval_data.registers(books, [meter_id])[meter_id]


def enter_registers(desk: Desk, account_id: int, form: Mapping[str, str]) -> set[int]:
    """The form has `date`, and `read NAME`, `kw NAME` and `received NAME` for each period.

    Returns the account if it needs a rebill.
    """
    cells = Cells(form)
    day = cells.need("date", parse_date)
    desk.must_have_come(day, "date")
    with desk.transaction("billing clerk") as books:
        installed = next((i for i in reversed(meters.serving(books, [account_id])[account_id]) if i.covers(day)), None)
        if installed is None:
            raise Refusal(f"the account had no meter on {spoken(day)}", "date")
        stored, changed = interval_data.registers(books, [installed.meter_id])[installed.meter_id], []
        for name in (field.removeprefix("read ") for field in form if field.startswith("read ")):
            register = _register(cells, f" {name}")
            records.must_fit_dials(register.reading, installed.meter, f"read {name}")
            if stored.get((day, name)) != register:
                changed.append((installed.meter_id, day, name, register))
        interval_data.add_registers(books, changed)
        if any((day, name) in stored for _, _, name, _ in changed) and hold_for_rebill(
            books, [account_id], day, day, cells.text("reason", 200)
        ):
            cells.reason()
            return {account_id}
        return set()
