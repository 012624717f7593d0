"""Taking the rows of an accounts, reads or riders file. Twice changes nothing."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.records import NewAccount
from clerkapp.formats.tables import Row
from clerkapp.office import trail
from clerkapp.office.import_report import ImportReport
from clerkapp.office.members.duplicates import twice_among
from clerkapp.office.members.new_accounts import Intake
from clerkapp.office.metering.interval_import import FILLED_IN
from clerkapp.office.numbers import Numbers
from clerkapp.office.tariffs.rates import add_rider_values, load_rate_book
from clerkapp.rules.calendar import spoken
from clerkapp.rules.metering.usage import FIGURES, Read
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.odd_prices import unusual_rider_value
from clerkapp.rules.tariffs.tariff import RiderValue
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, memberships
from clerkapp.store.metering import interval_data, meters
from clerkapp.store.prepaid import prepaid

_NOT_GIVEN = Decimal(-1)


def take_accounts(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    book = load_rate_book(books)

    def parse(cells: Cells) -> NewAccount:
        new = records.new_account_from(cells, book)
        report.desk.must_be_near(new.terms.effective, "start_date")
        return new

    parsed = report.parse(rows, parse)
    intake, opening_cents = Intake(books, book, [new for _, new in parsed]), 0
    for row, new in parsed:
        try:
            if there := intake.already_there(new.number):
                new = new._replace(member=intake.member_number(new.member))
                given = {name: value for name, value in records.account_columns(new).items() if row.cells.get(name)}
                for column, old, _ in trail.differences(records.account_columns(there), given):
                    has = f'with "{old}"' if old else "without this"
                    where = "; change that on the member's page" * (column == "statement_group")
                    raise Refusal(f"account {new.number} is already there, {has}{where}", column)
                report.skip(row.line, f"account {new.number} is already there")
            else:
                intake.accept(new)
                opening_cents += new.balance_cents
        except Refusal as refusal:
            report.refuse(row.line, refusal)
    report.taken = len(intake.store())
    if twice := twice_among(memberships.every(books), intake.new_members) if intake.new_members else ():
        some = listed([f"{number} and {other}" for number, other in twice[:3]])
        report.notes.append(
            f"{counted(len(twice), 'new member')} with another's name and address, such as {some}. "
            "If they are one, give both the same member number, or merge them later."
        )
    if opening_cents:
        report.notes.append(f"Their opening balances total {dollars(opening_cents)}.")


def _filled_in(old: Read, new: Read) -> Read:
    """The old read with any figure that it lacked. Any other difference is refused."""
    if new.reading == int(old.reading):  # the dials drop the fraction that interval data carried on
        new = new._replace(reading=old.reading)
    for column, name in (("read", "reading"), *zip(FIGURES, FIGURES, strict=True)):
        was, now = getattr(old, name), getattr(new, name)
        if was is not None and now is not None and was != now:
            raise Refusal(f"this meter already has {was} for {spoken(old.date)}", column)
    return old.filled_from(new)


def _read_from(cells: Cells) -> Read:
    """A row may have the received register alone, for a read that is already there."""
    if cells.text("read") or not cells.text("received"):
        return records.read_from(cells)
    received = cells.need("received", records.parse_reading)
    return Read(cells.need("date", parse_date), _NOT_GIVEN, received=received)


def take_reads(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    known = Numbers("meter", meters.ids_by_number(books))
    parsed = report.parse(rows, lambda cells: (cells.need("meter", known.find), _read_from(cells)))
    meter_ids = {meter_id for _, (meter_id, _) in parsed}
    placements, billed_through = meters.placements(books, meter_ids), accounts.billed_through_by_location(books)
    late_for_prepaid = set()
    since = min((read.date for _, (_, read) in parsed), default=date.max)
    stored = meters.reads_since(books, meter_ids, since)
    worked_out = interval_data.kw_from_intervals(books, meter_ids, since)
    taken: dict[tuple[int, date], Read] = {}
    for row, (meter_id, read) in parsed:
        key = (meter_id, read.date)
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
                taken[key] = read
        except Refusal as refusal:
            report.refuse(row.line, refusal)
    meters.withdraw_reads(books, [key for key in taken if key in stored])
    meters.add_reads(books, [(key[0], read) for key, read in taken.items() if key not in stored])
    meters.add_reads(books, [(key[0], read) for key, read in taken.items() if key in stored], FILLED_IN)
    prepaid.reopen(books, late_for_prepaid)
    report.taken = len(taken)
    report.note_future([day for _, day in taken])


def take_riders(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    book = load_rate_book(books)
    in_file: dict[tuple[str, date], RiderValue] = {}
    taken = []

    def parse(cells: Cells) -> RiderValue:
        value = records.rider_value_from(cells, book)
        report.desk.must_be_near(value.effective, "effective")
        return value

    for row, value in report.parse(rows, parse):
        earlier = in_file.setdefault((value.rider, value.effective), value)
        if earlier != value:
            report.refuse(row.line, Refusal(f"this file also gives {earlier.value} for that rider and date", "value"))
        elif earlier is not value or book.rider_value(value.rider, value.effective) == value:
            report.skip(row.line, "this value is already there")
        else:
            taken.append(value)
    add_rider_values(books, book, taken)
    report.taken, book = len(taken), load_rate_book(books)
    report.notes += filter(None, (unusual_rider_value(book.riders[value.rider], value, book) for value in taken))
