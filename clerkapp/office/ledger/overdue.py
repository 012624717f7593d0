"""Who is due for cut-off on a date, and who is protected from it."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.collections.protections import why_protected
from clerkapp.rules.ledger.owing import Arrears, Owing
from clerkapp.rules.members.account import Account
from clerkapp.store.billing import bills, rebills
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import assessments, histories, orders
from clerkapp.store.members import accounts, notes

WAITS_FOR_REBILL = "A correction touches its bills, and they have not been rebilled yet."


class Overdue(NamedTuple):
    account: Account
    arrears: Arrears
    protected: str  # why it may not be cut off, if it may not
    has_broken_agreement: bool
    noticed: date | None
    is_ordered: bool
    order_from: date | None  # the first day for a field order; None until a notice names the amount

    def may_be_ordered_on(self, day: date) -> bool:
        return not self.protected and self.order_from is not None and self.order_from <= day

    @property
    def why_it_waits(self) -> str:
        if self.order_from is None:
            return "No statement or notice has named this amount. Send a cut-off notice first."
        return f"The member has until {spoken(self.order_from - DAY)} to pay."


def owings(books: Books, ids: Collection[int], day: date) -> dict[int, Owing]:
    return {key: Owing(history, day) for key, history in histories.load(books, ids).items()}


def _first_day_to_order(owing: Owing, latest: Bill, notices: Sequence[tuple[date, int]]) -> date | None:
    """Some days after a statement or notice that named the amount, and never before a later statement's own date."""
    assert owing.arrears
    wait, promised = timedelta(owing.history.policy.notice_days), latest.first_cutoff + DAY
    days = [max(owing.arrears.named_on + wait, promised)] if owing.arrears.named_on else []
    for sent, cents in notices:
        if cents >= owing.arrears.cents:
            days.append(sent + wait if sent > latest.bill_date else max(sent + wait, promised))
    return min(days, default=None)


def overdue_among(books: Books, candidates: Sequence[Account], owed: Mapping[int, Owing], day: date) -> list[Overdue]:
    """In route order."""
    behind = [
        account
        for account in candidates
        if account.service != "off" and not (account.end_date or account.is_prepaid) and owed[account.id].arrears
    ]
    if not behind:
        return []
    ids = [account.id for account in behind]
    protections, waiting = orders.protections(books), rebills.flagged(books, ids)
    notices, latest = orders.cutoff_notices(books, ids), bills.latest_as_issued(books, ids)
    ordered, listed = {order.account_id for order in orders.still_open(books, ids)}, []
    for account in behind:
        key, owing = account.id, owed[account.id]
        assert owing.arrears
        protected = why_protected(protections, key, day) or ""
        if not protected and owing.is_keeping_an_agreement:
            protected = "A payment agreement is being kept."
        elif not protected and key in waiting:
            protected = "Its bills are being corrected."
        given = [(sent, cents) for sent, cents in notices[key] if owing.arrears.since < sent <= day]
        listed.append(
            Overdue(
                account,
                owing.arrears,
                protected,
                has_broken_agreement="Broken" in map(owing.state_of, owing.history.agreements),
                noticed=given[-1][0] if given else None,
                is_ordered=key in ordered,
                order_from=_first_day_to_order(owing, latest[key], given),
            )
        )
    return sorted(listed, key=lambda row: row.account.location.route_order)


def overdue(books: Books, day: date, ids: Ids = None) -> list[Overdue]:
    """Every payment counts, whatever its date, so one takes the account off the list at once."""
    found = accounts.load(books, assessments.possibly_past_cutoff(books, ids, day))
    candidates = [account for account in found if not (account.end_date or account.is_prepaid)]
    return overdue_among(books, candidates, owings(books, [account.id for account in candidates], day), day)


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


def call_off_with_an_alert(books: Books, ids: Ids, cause: str) -> None:
    """For work that has no other way to tell the clerk. Only today's orders are in a crew's hands."""
    of_today = {order.account_id for order in orders.still_open(books, ids) if order.date == books.now.date()}
    for key in of_today.intersection(call_off_field_orders(books, ids)):
        notes.add(books, key, f"Today's field order is canceled, because {cause}. Tell the crew now.", is_alert=True)


def hold_for_rebill(books: Books, ids: Collection[int], first: date, last: date, reason: str) -> set[int]:
    """Flag the bills whose reads span any of these dates. Nobody is cut off for a figure known to be wrong."""
    held = rebills.flag(books, ids, first, last, reason)
    if held:
        call_off_with_an_alert(books, held, "its bills are being corrected")
    return held
