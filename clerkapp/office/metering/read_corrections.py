"""Correcting a read that bills were priced on. Those bills then wait to be rebilled, and their accounts are held."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import service_orders
from clerkapp.office.ledger.overdue import hold_for_rebill
from clerkapp.office.numbers import Numbers
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.estimates import trued_up
from clerkapp.rules.metering.usage import Read
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import interval_data, meters
from clerkapp.store.prepaid import prepaid

# A read with this reason is the program's own working, and the estimate that it replaced is the fact.
TRUED_UP = "An actual read showed that an estimate was too high."
_PUT_BACK = "The actual read has changed, so the estimate stands again."


def replace_reads(books: Books, meter_id: int, reads: Sequence[Read], reason: str) -> list[Account]:
    """The old reads stay on record. Returns the accounts whose bills this touches, on either side."""
    meters.withdraw_reads(books, [(meter_id, read.date) for read in reads])
    meters.add_reads(books, [(meter_id, read) for read in reads], reason)
    touched = {}
    for location_id, installed in meters.placements(books, [meter_id])[meter_id]:
        for account in accounts.at_locations(books, [location_id]):
            prepaid.reopen(books, [account.id])
            service_orders.withdraw_disconnects(books, [account.id])
            for read in reads:
                if installed.covers(read.date) and hold_for_rebill(books, [account.id], read.date, read.date, reason):
                    touched[account.id] = account
    return list(touched.values())


def _stays(placed: Sequence[meters.Placed]) -> list[tuple[date, date, int]]:
    """A meter's unbroken times at one location, each with its dials. A change of multiplier does not break one."""
    stays: list[tuple[date, date, int]] = []
    last_location = None
    for location_id, installed in placed:
        goes_on = location_id == last_location and stays[-1][1] == installed.start
        stays.append((stays.pop()[0] if goes_on else installed.start, installed.end or date.max, installed.meter.dials))
        last_location = location_id
    return stays


def mend_estimates(books: Books, meter_ids: Collection[int], through: date) -> list[Account]:
    """Make these meters' estimates what their true reads up to `through` give. Returns the accounts to rebill."""
    placements, touched = meters.placements(books, meter_ids), dict[int, Account]()
    for meter_id, reads in meters.reads_as_entered(books, meter_ids, but_for=TRUED_UP).items():
        standing = {read.date: (read.reading, read.received) for read, _ in reads}
        for start, end, dials in _stays(placements[meter_id]):
            entered = [read for _, read in reads if start <= read.date <= end]
            for read in trued_up(entered, dials, through) if entered else ():
                if (read.reading, read.received) != standing[read.date]:
                    reason = _PUT_BACK if read in entered else TRUED_UP
                    touched |= {account.id: account for account in replace_reads(books, meter_id, [read], reason)}
    return list(touched.values())


def _priced_through(books: Books, meter_id: int) -> date:
    """A true read after this is left to the bill run, which trues up by itself."""
    locations = [location_id for location_id, _ in meters.placements(books, [meter_id])[meter_id]]
    served = accounts.at_locations(books, locations)
    return max((date.max if account.is_prepaid else account.billed_through for account in served), default=date.min)


def correct_read(desk: Desk, form: Mapping[str, str]) -> list[Account]:
    """Replace the read of `meter` on `date`. Any other figure that is not given stays as it was."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        meter_id = cells.need("meter", Numbers("meter", meters.ids_by_number(books)).find)
        day = cells.need("date", parse_date)
        old = meters.reads_since(books, [meter_id], day).get((meter_id, day))
        if old is None:
            raise Refusal(f"Meter {cells.text('meter')} has no read dated {spoken(day)}.", "date")
        new = records.read_from(cells).filled_from(old)
        for _, installed in meters.placements(books, [meter_id])[meter_id]:
            if installed.covers(day):
                records.must_all_fit_dials(new, installed.meter)
        reason = cells.reason()
        if new == old._replace(checked=False):
            return []
        if new.kw == old.kw and day in interval_data.kw_from_intervals(books, [meter_id], day)[meter_id]:
            new = new._replace(kw=None)  # or it would pass for the demand register's
        touched = replace_reads(books, meter_id, [new], reason)
        touched += mend_estimates(books, [meter_id], _priced_through(books, meter_id))
        return list({account.id: account for account in touched}.values())
