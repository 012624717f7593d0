"""Accepting impossible use, so that it is billed or charged."""

from collections.abc import Mapping
from datetime import date

from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.posting import after_posting
from clerkapp.office.metering.impossible_use import doubts_of
from clerkapp.office.prepaid.prepaid_charging import charge
from clerkapp.rules.calendar import spoken
from clerkapp.rules.metering.possible_use import Excess
from clerkapp.rules.money import figure
from clerkapp.rules.refusal import Refusal
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid


def accept_use(desk: Desk, account_id: int, form: Mapping[str, str]) -> list[Excess]:
    """Accept the impossible use up to the read of `date`, for a `reason`. Returns what was not accepted before.

    Prepaid days that waited for it are charged at once.
    """
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        day, reason = cells.need("date", parse_date), cells.reason()
        account = accounts.one(books, account_id)
        installations = meters.serving(books, [account_id], all_reads=True)[account_id]
        impossible = doubts_of(books, account).impossible
        pointer = f" Its impossible use ends on {spoken(impossible[-1].after.date)}." if impossible else ""
        if not any(read.date == day for installed in installations for read in installed.reads):
            raise Refusal(f"Account {account.number} has no read dated {spoken(day)}.{pointer}", "date")
        accepted = [found for found in impossible if found.after.date <= day]
        if not accepted:
            if any(when <= day for installed in installations for when, _ in installed.accepted):
                return []
            raise Refusal(f"Account {account.number} has no impossible use up to {spoken(day)}.{pointer}", "date")
        for found in accepted:
            meters.accept_use(books, found.installed.meter_id, found.after.date, found.kwh, reason)
            what = f"{figure(found.kwh)} kWh from {spoken(found.before.date)} to {spoken(found.after.date)}"
            trail.record(books, trail.of_account(account), {}, {"use_accepted": what}, reason)
        if prepaid.unsettled(books, [account_id]):
            after_posting(books, charge(desk, books, [account_id], date.min).entries)
        return accepted
