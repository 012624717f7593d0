"""Who is due for cut-off on a date, and who is protected from it."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.rules.account import Account
from clerkapp.rules.arrears import Arrears, Standing
from clerkapp.rules.policy import Policy
from clerkapp.rules.protections import why_protected
from clerkapp.store import accounts, assessments, ledger, orders, plans, rebills, settings
from clerkapp.store.books import Books, Ids


class Overdue(NamedTuple):
    account: Account
    arrears: Arrears
    protected: str  # why it may not be cut off, if it may not
    has_broken_agreement: bool
    noticed: date | None
    is_ordered: bool


def standings(books: Books, ids: Collection[int], day: date) -> dict[int, Standing]:
    ledgers, deadlines = ledger.entries(books, ids), assessments.deadlines(books, ids)
    return {key: Standing(ledgers[key], deadlines.get(key, {}), day) for key in ids}


def overdue(books: Books, day: date, ids: Ids = None) -> list[Overdue]:
    """In route order. Every payment counts, whatever its date, so one takes the account off the list at once."""
    candidates = accounts.load(books, assessments.possibly_past_cutoff(books, ids, day))
    found = {a.id: a for a in candidates if a.service != "off" and a.end_date is None and not a.is_prepaid}
    if not found:
        return []
    threshold, protections = settings.load(books, Policy).cutoff_threshold_cents, orders.protections(books)
    agreements, waiting, notices = (
        plans.agreements(books, found.keys()),
        rebills.flagged(books, found.keys()),
        orders.last_notices(books, "cut-off"),
    )
    ordered, listed = {order.account_id for order in orders.still_open(books, found.keys())}, []
    for key, standing in standings(books, found.keys(), day).items():
        if arrears := standing.arrears(threshold):
            states = [standing.state_of(agreement) for agreement in agreements.get(key, ())]
            protected = why_protected(protections, key, day) or ""
            # A participation fee paid by installments is no agreement about arrears.
            is_kept = any(
                a.kind == "arrears" and state == "Kept"
                for a, state in zip(agreements.get(key, ()), states, strict=True)
            )
            if not protected and is_kept and "Broken" not in states:
                protected = "A payment agreement is being kept."
            elif not protected and key in waiting:
                protected = "Its bills are being corrected."
            noticed = notices[key] if notices.get(key, date.min) > arrears.since else None
            listed.append(Overdue(found[key], arrears, protected, "Broken" in states, noticed, key in ordered))
    return sorted(listed, key=lambda row: row.account.location.route_order)


def cutoff_list(desk: Desk, day: date) -> list[Overdue]:
    with desk.reading() as books:
        return overdue(books, day)


def call_off_field_orders(books: Books, ids: Ids) -> list[int]:
    """Cancel the field orders of accounts that are no longer due for cut-off. Returns those accounts."""
    out = [order for order in orders.still_open(books, ids) if order.action == "cut off"]
    if not out:
        return []
    day = max(books.now.date(), *(order.date for order in out))
    still_due = {
        row.account.id for row in overdue(books, day, {order.account_id for order in out}) if not row.protected
    }
    called_off = [order for order in out if order.account_id not in still_due]
    orders.set_status(books, called_off, "canceled")
    return [order.account_id for order in called_off]
