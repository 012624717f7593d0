"""Moving out, moving in, and handing a location from one member to the next with one read."""

from collections.abc import Mapping
from datetime import date

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.exports import as_text
from clerkapp.office import trail
from clerkapp.office.adjustments import closing_entries
from clerkapp.office.desk import Desk
from clerkapp.office.members import open_from_form
from clerkapp.office.meter_changes import billed_through, take_closing_read
from clerkapp.rules.account import Account
from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.store import accounts, ledger, meters, search
from clerkapp.store.books import Books

FORWARDING = "forward_"


def _forward(books: Books, account: Account, form: Mapping[str, str]) -> None:
    given = {name.removeprefix(FORWARDING): text for name, text in form.items() if name.startswith(FORWARDING)}
    if not any(given.get(name, "").strip() for name in ("address", "city", "zip")):
        return
    kept = {name: getattr(account.contact, name) for name in ("name", "email", "phone")}
    try:
        contact = records.contact_from(Cells(kept | given))
    except Refusal as refusal:
        raise Refusal(str(refusal), FORWARDING + refusal.field) from None
    accounts.set_own_contact(books, account.id, contact)
    trail.record(books, trail.of_account(account), account.contact._asdict(), contact._asdict(), "Forwarding address.")
    search.reindex(books, [account.id])


def _move_out(books: Books, account: Account, form: Mapping[str, str], day: date) -> None:
    take_closing_read(books, account, Cells(form), day)
    accounts.set_end(books, account.id, day)
    trail.record(books, trail.of_account(account), {}, {"closed": day})
    _forward(books, account, form)


def _move_in(books: Books, last: Account, form: Mapping[str, str], day: date) -> int:
    """The transformer and the meter stay with the location; the contract and the exemptions do not."""
    terms, installed = last.terms_on(day), meters.latest_at(books, last.location_id)
    stays = {"kva": terms.kva, "phase": terms.phase, "rate": terms.rate, "cycle": last.profile.cycle}
    stays |= records.meter_columns(installed.meter) | {"start_date": day, "start_read": form.get("read", "")}
    try:
        return open_from_form(books, {name: as_text(value) for name, value in stays.items()} | dict(form))
    except Refusal as refusal:
        field = {"start_read": "read", "start_date": "date", "meter": "date"}.get(refusal.field, refusal.field)
        raise Refusal(str(refusal), field) from None


def move(desk: Desk, account_id: int, form: Mapping[str, str], *, out: bool, into: bool) -> int | None:
    """Close this account, open the next one at its location, or both. Returns the new account, if there is one.

    The form has `date` and `read`; `forward_` fields for whoever leaves; and the accounts file's for whoever comes.
    """
    day = Cells(form).need("date", parse_date)
    with desk.transaction() as books:
        account = accounts.one(books, account_id)
        if out:
            _move_out(books, account, form, day)
        opened = _move_in(books, account, form, day) if into else None
        if out and billed_through(books, account) == day:
            # There will be no final bill to settle the deposit on.
            ledger.post(
                books, closing_entries(books, [account._replace(end_date=day)], max(day, desk.today))[account_id]
            )
        return opened


def reopen(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """Undo a move-out. A move-in is undone by moving that account out on its own start date."""
    reason = Cells(form).reason()
    with desk.transaction() as books:
        account = accounts.one(books, account_id)
        if account.end_date is None:
            raise Refusal(f"Account {account.number} is open.")
        for other in accounts.at_locations(books, [account.location_id]):
            is_later = other.end_date is None or other.end_date > max(account.end_date, other.start_date)
            if other.id != account_id and is_later:
                raise Refusal(
                    f"Account {other.number} has had this location since {spoken(other.start_date)}, "
                    "and two accounts cannot overlap."
                )
        accounts.set_end(books, account_id, None)
        trail.record(books, trail.of_account(account), {"closed": account.end_date}, {"closed": None}, reason)
