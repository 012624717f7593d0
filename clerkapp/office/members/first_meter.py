"""The meter and the start read of an account that has not been billed: putting them right, or letting them go.

A meter that came with the account is the account's to change. One that was there for an earlier member stays.
"""

from collections.abc import Mapping
from datetime import date

from clerkapp.formats.records import NewAccount
from clerkapp.office.members.new_accounts import must_be_free, must_follow_last_read
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.usage import Installation, Read
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.wording import counted
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters


def _installed(books: Books, account: Account) -> Installation:
    serving = meters.serving(books, [account.id], all_reads=True)[account.id]
    if len(serving) > 1:
        raise Refusal(f"The meter of account {account.number} has been exchanged. Undo the exchange first.")
    return serving[0]


def _earlier_accounts(books: Books, account: Account) -> list[Account]:
    return [one for one in accounts.at_locations(books, [account.location_id]) if one.id != account.id]


def _own_reads(books: Books, account: Account, installed: Installation) -> list[Read]:
    """Not a start read that also ends an earlier service of this location or this meter."""
    ends = {one.end_date for one in _earlier_accounts(books, account) if one.end_date != one.start_date}
    ends |= {placed.installation.end for placed in meters.placements(books, [installed.meter_id])[installed.meter_id]}
    return [read for read in installed.reads if read.date not in ends]


def _must_suit_the_location(books: Books, account: Account, installed: Installation, new: NewAccount) -> None:
    start = new.terms.effective
    if new.meter != installed.meter:
        raise Refusal("this meter was here before the account; to mend its record, choose Edit, Meter", "meter")
    for earlier in _earlier_accounts(books, account):
        if earlier.end_date and earlier.end_date > max(start, earlier.start_date):
            raise Refusal(f"account {earlier.number} had this location until {spoken(earlier.end_date)}", "start_date")
    if start < installed.start:
        raise Refusal(f"meter {new.meter.number} was installed on {spoken(installed.start)}", "start_date")


def _meter_for(books: Books, installed: Installation, number: str) -> int:
    """A number that was mistyped is mended, and keeps its reads. A meter with a past keeps its number."""
    if known := meters.ids_by_number(books, [number]):
        return known[number]
    is_new = len(meters.placements(books, [installed.meter_id])[installed.meter_id]) == 1
    return installed.meter_id if is_new else meters.add_meters(books, [number])[number]


def reset(books: Books, account: Account, new: NewAccount, form: Mapping[str, str], reason: str) -> None:
    if new.meter is None or not meters.latest_at(books, account.location_id):
        return  # a change between a metered rate and an unmetered one is refused with the terms
    installed, start = _installed(books, account), new.terms.effective
    was = (account.start_date, installed.meter, installed.reads[0].reading if installed.reads else None)
    if was == (start, new.meter, new.start_read):
        return
    if is_inherited := bool(_earlier_accounts(books, account)):
        _must_suit_the_location(books, account, installed, new)
    meter_id = _meter_for(books, installed, new.meter.number)
    going = [
        read.date
        for read in _own_reads(books, account, installed)
        if meter_id != installed.meter_id or read.date <= max(start, account.start_date)
    ]
    if later := [day for day in going if day != account.start_date]:
        doubt = f"This sets aside {counted(len(later), 'read')} of meter {installed.meter.number}"
        ask_first(form, f"{doubt}, up to {spoken(later[-1])}.", "start_date" if later[-1] <= start else "meter")
    meters.withdraw_reads(books, [(installed.meter_id, day) for day in going])
    if is_inherited:
        is_on_record = must_follow_last_read(books, installed, start, new.start_read)
    else:
        is_on_record = must_be_free(books, new.meter.number, meter_id, start, new.start_read, but_for=installed.id)
        meters.reinstall(books, installed.id, meter_id, start)
        meters.set_meter(books, installed._replace(meter_id=meter_id), new.meter)
        orders.rename_meter(books, installed.meter.number, new.meter.number)
    if not is_on_record:
        meters.add_reads(books, [(meter_id, Read(start, new.start_read, received=new.start_received))], reason)
    _must_fit_dials(books, meter_id, start, new.meter.dials)


def _must_fit_dials(books: Books, meter_id: int, start: date, dials: int) -> None:
    highest = max(read.reading for read in meters.reads_since(books, [meter_id], start).values())
    if highest >= 10**dials:
        raise Refusal(f"its read of {highest} does not fit {dials} dials", "dials")


def free(books: Books, account: Account, mark: str) -> None:
    if not meters.latest_at(books, account.location_id):
        return
    installed = _installed(books, account)
    reads = [(installed.meter_id, read.date) for read in _own_reads(books, account, installed)]
    if _earlier_accounts(books, account):
        meters.withdraw_reads(books, [key for key in reads if key[1] == account.start_date])
        return
    meters.withdraw_reads(books, reads)
    # A location always has a meter, so this one is left with a marked stand-in.
    marked = installed.meter.number + mark
    meter_id = _meter_for(books, installed, marked)
    meters.reinstall(books, installed.id, meter_id, installed.start)
    meters.set_meter(books, installed._replace(meter_id=meter_id), installed.meter._replace(number=marked))
