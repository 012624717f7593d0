"""Correcting a fact that bills were priced on. Those bills then wait to be rebilled, and their accounts are held."""

from collections.abc import Mapping, Sequence
from datetime import date

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import service_orders
from clerkapp.office.desk import Desk
from clerkapp.office.numbers import Numbers
from clerkapp.rules.account import Account
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.usage import Read
from clerkapp.store import accounts, bills, meters, prepaid, rebills
from clerkapp.store.books import Books


def reach_back(books: Books, account: Account, day: date, cells: Cells) -> set[int]:
    """A change that starts inside a billed period needs a reason. Returns the account if so."""
    prepaid.reopen(books, [account.id])
    last = bills.last_bills(books, [account.id]).get(account.id)
    if last is None or day >= last.end:
        return set()
    if not cells.text("reason", 200):
        raise Refusal(
            f"The account is billed up to {spoken(last.end)}. To correct those bills, give a reason.", "reason"
        )
    return rebills.flag(books, [account.id], day + DAY, date.max, cells.reason())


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
                if installed.covers(read.date) and rebills.flag(books, [account.id], read.date, read.date, reason):
                    touched[account.id] = account
    return list(touched.values())


def correct_read(desk: Desk, form: Mapping[str, str]) -> list[Account]:
    """Replace the read of `meter` on `date`. A kW or power factor that is not given stays as it was."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        meter_id = cells.need("meter", Numbers("meter", meters.ids_by_number(books)).find)
        day = cells.need("date", parse_date)
        old = meters.reads_since(books, [meter_id], day).get((meter_id, day))
        if old is None:
            raise Refusal(f"Meter {cells.text('meter')} has no read dated {spoken(day)}.", "date")
        new = records.read_from(cells)
        if new.power_factor is None:
            new = new._replace(power_factor=old.power_factor, leading=old.leading)
        new = new._replace(kw=old.kw) if new.kw is None else new
        for _, installed in meters.placements(books, [meter_id])[meter_id]:
            if installed.covers(day):
                records.must_fit_dials(new.reading, installed.meter, "read")
        reason = cells.reason()
        return [] if new == old._replace(checked=False) else replace_reads(books, meter_id, [new], reason)
