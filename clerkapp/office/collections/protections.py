"""Protecting one account, or all, from disconnection."""

from collections.abc import Mapping
from datetime import timedelta

from clerkapp.formats.cells import Cells, one_of, parse_date
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import service_orders
from clerkapp.office.ledger.overdue import call_off_with_an_alert
from clerkapp.office.ledger.posting import Consequences
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.collections.protections import OF_ONE_ACCOUNT, OFFICE_WIDE, Protection
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.members import accounts

MEDICAL_DAYS = 60


def _record(books: Books, protection: Protection, old: str | None) -> None:
    subject = (
        "settings" if protection.account_id is None else trail.of_account(accounts.one(books, protection.account_id))
    )
    until = f"through {spoken(protection.last_day)}" if protection.last_day else "with no end"
    if protection.is_removed:
        until = "removed as a mistake"
    elif protection.pay_by:
        until += f", with until {spoken(protection.pay_by)} to pay"
    trail.record(
        books,
        subject,
        {protection.name: old},
        {protection.name: f"From {spoken(protection.start)}, {until}"},
        protection.note,
    )


def _must_be_a_new_duty(books: Books, new: Protection) -> None:
    """One duty entered in two parts would give less time to pay than it lasted."""
    for old in orders.protections(books):
        if old.account_id == new.account_id and old.kind == new.kind == "military" and old.runs_into(new):
            raise Refusal(
                f"This runs into the duty from {spoken(old.start)}, which is already on record. "
                "To make that one longer, choose End on it and give its new last day."
            )


def protect(desk: Desk, account_id: int | None, form: Mapping[str, str]) -> Consequences:
    """With no account, suspend all disconnection. Orders that have not been carried out are called back."""
    cells = Cells(form)
    kind = cells.need("kind", one_of(tuple(OFFICE_WIDE if account_id is None else OF_ONE_ACCOUNT)))
    start, last_day = cells.need("start", parse_date), cells.optional("last_day", parse_date)
    if last_day is None and kind == "medical":
        last_day = start + timedelta(MEDICAL_DAYS) - DAY
    if last_day and last_day < start:
        raise Refusal(f"it is before the start, {spoken(start)}", "last_day")
    new = Protection(account_id, kind, start, last_day, cells.text("note", 200))
    ids = None if account_id is None else [account_id]
    with desk.transaction("billing clerk") as books:
        _must_be_a_new_duty(books, new)
        orders.add_protection(books, new)
        _record(books, new, None)
        if new.holds_through < desk.today:
            return Consequences()
        armed = service_orders.arm_the_protected(books, desk.today, ids)
        off = [a for a in accounts.load(books, ids or ()) if a.service == "off" and a.end_date is None]
        # One that starts later cancels them too, since the crew might not get there before it does.
        out = [order for order in orders.still_open(books, ids) if order.action == "cut off"]
        orders.set_status(books, out, "canceled")
        called_off = [number for number, _ in accounts.names(books, [order.account_id for order in out]).values()]
    news = (
        [f"The power can come back on for {listed([a.number for a in armed])}. Send the orders, under Prepaid."]
        if armed
        else []
    )
    news += [f"Field orders canceled: {listed(called_off)}. Tell the crew now."] if called_off else []
    news += [
        f"The service of {a.number} is already off: reconnect it under Collections." for a in off if not a.is_prepaid
    ]
    return Consequences(news=news)


def end_protection(desk: Desk, protection: Protection, form: Mapping[str, str]) -> Protection:
    """Set its `last_day`, which for a duty is the day of return. With `mistake`, it is as if it had never been."""
    cells = Cells(form)
    last_day = protection.start - DAY if cells.flag("mistake") else cells.need("last_day", parse_date)
    if last_day < protection.start - DAY:
        raise Refusal(f"it starts on {spoken(protection.start)}", "last_day")
    ended = protection._replace(last_day=last_day)
    with desk.transaction("billing clerk") as books:
        orders.end_protection(books, protection.id, last_day)
        _record(books, ended, spoken(protection.last_day) if protection.last_day else "No end")
        if ended.holds_through >= desk.today:  # a later last day can bring a lapsed protection back into force
            ids = None if ended.account_id is None else [ended.account_id]
            service_orders.arm_the_protected(books, desk.today, ids)
            call_off_with_an_alert(books, ids, "a protection was made longer")
    return ended
