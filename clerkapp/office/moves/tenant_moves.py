"""Moving out, moving in, and handing a location from one member to the next with one read."""

from collections.abc import Mapping
from datetime import date
from itertools import takewhile

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, cents, parse_date
from clerkapp.formats.exports import as_text
from clerkapp.office import trail
from clerkapp.office.billing.plan_charges import close_plans
from clerkapp.office.billing.rebilling import clear_needless_rebills, hold_if_closing_bears
from clerkapp.office.desk import Desk
from clerkapp.office.devices.account_devices import hand_over
from clerkapp.office.ledger import late_fees, service_orders
from clerkapp.office.ledger.adjustments import closing_entries
from clerkapp.office.ledger.posting import Consequences, after_change
from clerkapp.office.members.new_accounts import open_from_form
from clerkapp.office.metering.meter_changes import (
    MOVE_OUT,
    must_be_able_to_end,
    take_closing_read,
    withdraw_closing_read,
)
from clerkapp.office.moves.reopening import undo_settlement
from clerkapp.office.moves.reverting import landlords_account, landlords_form, undo_reverting
from clerkapp.office.payments.counter import take_with_other_work
from clerkapp.office.prepaid.prepaid_enrolment import charge_up_to_the_last_run, settle, unsettle
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger.entries import FUNDS
from clerkapp.rules.members.account import Account
from clerkapp.rules.payments.receipt import Share
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import plan_on
from clerkapp.rules.wording import listed
from clerkapp.store import settings
from clerkapp.store.billing import rebills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, orders, service_before
from clerkapp.store.members import accounts, search
from clerkapp.store.metering import meters
from clerkapp.store.tariffs import generation

FORWARDING = "forward_"
_FORWARDED = "Forwarding address."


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
    trail.record(books, trail.of_account(account), account.contact._asdict(), contact._asdict(), _FORWARDED)
    search.reindex(books, [account.id])


def _move_out(books: Books, account: Account, form: Mapping[str, str], day: date) -> None:
    if meters.latest_at(books, account.location_id):
        take_closing_read(books, account, Cells(form), day, MOVE_OUT)
    elif form.get("read", "").strip():
        raise Refusal(f"account {account.number} has no meter, so leave this blank", "read")
    elif day < max(account.start_date, must_be_able_to_end(books, account, day, MOVE_OUT)):
        raise Refusal(f"the account starts on {spoken(account.start_date)}", "date")
    hold_if_closing_bears(books, account, day, f"Moved out on {spoken(day)}.")
    rebills.flag(books, [account.id], day + DAY, date.max, f"Moved out on {spoken(day)}.")
    accounts.set_end(books, account.id, day)
    trail.record(books, trail.of_account(account), {}, {"closed": day})
    _forward(books, account, form)


def _move_in(books: Books, last: Account, form: Mapping[str, str], day: date) -> int:
    """The transformer, the motors and the meter stay with the location; the contract and the exemptions do not."""
    terms, installed = last.terms_on(day), meters.latest_at(books, last.location_id)
    if installed is None:
        raise Refusal(f"Account {last.number} is unmetered. Open a new account for whoever takes its lights.")
    stays: dict[str, object] = {
        "horsepower": terms.horsepower,
        "kva": terms.kva,
        "phase": terms.phase,
        "rate": terms.rate,
        "cycle": last.profile.cycle,
    }
    stays |= records.meter_columns(installed.meter) | {"start_date": day, "start_read": form.get("read", "")}
    # The system stays with the house, and so does its plan, unless the next member is on prepaid.
    rate, book = form.get("rate") or terms.rate, load_rate_book(books)
    if rate in book.versions and not book.terms_of_rate(rate, day).prepaid:
        stays["generation_plan"] = plan_on(generation.on_plans(books, [last.id]).get(last.id, ()), day)
    stays["start_received"] = form.get("received", "")
    there = meters.reads_since(books, [installed.meter_id], day).get((installed.meter_id, day))
    if stays.get("generation_plan") and not stays["start_received"] and (there is None or there.received is None):
        raise Refusal("the location is on a generation plan, so this read needs its received kWh", "received")
    try:
        return open_from_form(books, {name: as_text(value) for name, value in stays.items()} | dict(form))
    except Refusal as refusal:
        field = {"start_read": "read", "start_received": "received", "start_date": "date", "meter": "date"}.get(
            refusal.field, refusal.field
        )
        raise Refusal(str(refusal), field) from None


def _revert(books: Books, tenant: Account, form: Mapping[str, str], day: date) -> int | None:
    if (own := landlords_form(books, tenant)) is None:
        return None
    try:
        opened = _move_in(books, tenant, own | {"read": form.get("read", "")}, day)
    except Refusal as refusal:
        cause = refusal.sentence(refusal.field)
        raise Refusal(f"The service cannot go to the landlord, {own['name'].rstrip('.')}. {cause}") from None
    hand_over(books, tenant, accounts.one(books, opened))
    return opened


def _take_funds(books: Books, account: Account, form: Mapping[str, str]) -> None:
    paid = {fund: Cells(form).get(fund, cents(), 0) for fund in FUNDS}
    name = account.contact.name
    if shares := [Share(account.id, account.number, name, amount, fund) for fund, amount in paid.items() if amount]:
        take_with_other_work(books, form, shares)


def move(desk: Desk, account_id: int, form: Mapping[str, str], *, out: bool, into: bool) -> int | None:
    """Close this account, open the next one at its location, or both. Returns the new account, if there is one.

    The form has `date` and `read`; `forward_` fields for whoever leaves; and the accounts file's for whoever comes.
    If nobody comes, the service goes to any landlord, unless it `stays_empty`.
    Any `deposit` and `membership` are taken on one receipt, by `method` and `reference`.
    """
    day = Cells(form).need("date", parse_date)
    desk.must_be_near(day, "date")
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        if out:
            service_before.remember(books, [account_id], "move-out")
            _move_out(books, account, form, day)
            if account.is_prepaid:
                settle(desk, books, account, day)
            service_orders.withdraw_disconnects(books, [account_id])
            orders.set_status(books, orders.still_open(books, [account_id]), "canceled")
        opened = _move_in(books, account, form, day) if into else None
        if opened:
            _take_funds(books, accounts.one(books, opened), form)
            if Cells(form).flag("keeps_devices"):
                hand_over(books, account, accounts.one(books, opened))
        elif not Cells(form).flag("stays_empty"):
            opened = _revert(books, account, form, day)
        if out and (account.is_prepaid or account.billed_through >= day):
            _settle_with_no_final_bill(books, account._replace(end_date=day), max(day, desk.today))
        return opened


def held_by_landlord(desk: Desk, account_id: int) -> int | None:
    """The landlord's open account at this account's location."""
    with desk.reading() as books:
        own = landlords_account(books, accounts.one(books, account_id).location_id)
    return own.id if own else None


def reverted_in_words(desk: Desk, account_id: int) -> str:
    with desk.reading() as books:
        own = accounts.one(books, account_id)
    return f"The service goes to the landlord, {own.contact.name}, as account {own.number}."


def _settle_with_no_final_bill(books: Books, account: Account, day: date) -> None:
    late_fees.assess(books, [account.id], books.now.date())
    close_plans(books, [account.id], day, by_closing=True)
    ledger.post(books, closing_entries(books, [account], day)[account.id])
    after_change(books, [account.id], day)


def _stop_forwarding(books: Books, account: Account) -> None:
    changes = (change for change, _, _ in settings.changes_to(books, [trail.of_account(account)]))
    since_closing = takewhile(lambda change: change.field != "closed", changes)
    if old := {change.field: change.old for change in since_closing if change.reason == _FORWARDED}:
        contact = account.contact._replace(**old)
        is_members = contact == accounts.members(books, [account.member])[account.member].contact
        accounts.set_own_contact(books, account.id, None if is_members else contact)
        search.reindex(books, [account.id])


def reopen(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    """Undo a move-out. A move-in is undone by moving that account out on its own start date."""
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        if (closed := account.end_date) is None:
            raise Refusal(f"Account {account.number} is open.")
        between = undo_reverting(books, account, closed, f"Move-out undone: {reason}")
        for other in accounts.at_locations(books, [account.location_id]):
            is_later = other.end_date is None or other.end_date > max(closed, other.start_date)
            if other.id != account_id and is_later:
                raise Refusal(
                    f"Account {other.number} has had this location since {spoken(other.start_date)}, "
                    "and two accounts cannot overlap."
                )
        accounts.set_end(books, account_id, None)
        was_prepaid = load_rate_book(books).terms_of_rate(account.terms[-1].rate, closed).prepaid
        if was_prepaid:
            account = account._replace(billed_through=unsettle(books, account_id))
        if installed := meters.latest_at(books, account.location_id):
            withdraw_closing_read(books, account, installed.meter_id, closed)
        hold_if_closing_bears(books, account, closed, f"Move-out undone: {reason}")
        if was_prepaid:
            charge_up_to_the_last_run(desk, books, account_id)
        _stop_forwarding(books, account)
        clear_needless_rebills(desk, books, account_id)
        if before := service_before.latest(books, account_id, "move-out"):
            service_before.restore(books, before)
        back = undo_settlement(books, account, f"Move-out undone: {reason}", with_plans=not was_prepaid)
        trail.record(books, trail.of_account(account), {"closed": closed}, {"closed": None}, reason)
        news = [f"Back as before the move-out: the {listed(back)}."] if back else []
        return Consequences(news=news + ([f"The landlord's account, {between.number}, is closed."] if between else []))
