"""Estimated reads, and truing them up."""

from collections.abc import Collection, Sequence
from datetime import date

from clerkapp.office.billing.rebilling import Rebilled, Request, rebill_in
from clerkapp.office.billing.repricing import bills_to_price, corrections_to
from clerkapp.office.desk import Desk
from clerkapp.office.metering.read_corrections import mend_estimates
from clerkapp.office.metering.reads import load_stops
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.estimates import estimate
from clerkapp.rules.refusal import Refusal
from clerkapp.store.billing import bills, rebills
from clerkapp.store.books import Books, Ids
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid

_WHY = "An estimate has been trued up to an actual read."


def estimate_reads(desk: Desk, day: date, account_ids: Collection[int]) -> tuple[int, list[Account]]:
    """Estimate those of these accounts that are unread. Returns how many, and those that cannot be estimated."""
    with desk.transaction("billing clerk") as books:
        serving, estimates, left = meters.serving(books, account_ids), [], []
        for stop in load_stops(books, day, accounts.load(books, account_ids)):
            if stop.present or stop.previous.date >= day:
                continue
            if read := estimate(stop.previous, stop.meter, stop.history, day):
                estimates.append((serving[stop.account.id][-1].meter_id, read))
            else:
                left.append(stop.account)
        meters.add_reads(books, estimates)
        return len(estimates), left


def _can_be_priced(desk: Desk, books: Books, request: Request) -> bool:
    try:
        corrections_to(desk, books, bills_to_price(books, request), request.day)
    except Refusal:
        return False
    return True


def _mend(books: Books, meter_ids: Collection[int], day: date) -> set[int]:
    """Returns the accounts to rebill. One that already waits for a rebill is left for the clerk to look at."""
    if not meter_ids:
        return set()
    waiting = rebills.flagged(books).keys()
    return {account.id for account in mend_estimates(books, meter_ids, day)} - waiting


def _rebill(desk: Desk, books: Books, ids: set[int], day: date) -> Rebilled | None:
    """An account that cannot be rebilled stays held for it, and does not stop the run."""
    if not ids:
        return None
    request = Request(ids, day, _WHY, first=date.max)
    if not _can_be_priced(desk, books, request):
        ids = {key for key in ids if _can_be_priced(desk, books, request._replace(account_ids=[key]))}
    return rebill_in(desk, books, request._replace(account_ids=ids)) if ids else None


def true_up(desk: Desk, books: Books, ids: Sequence[int], day: date) -> Rebilled | None:
    """Mend the estimates on these accounts' meters, and rebill their periods, whichever account had them."""
    return _rebill(desk, books, _mend(books, meters.with_open_estimates(books, ids), day), day)


def true_up_prepaid(desk: Desk, books: Books, ids: Ids, day: date) -> Rebilled | None:
    """The same for an estimate that started prepaid service. Prepaid's own estimates need no mending."""
    on_prepaid = {stint.account_id for stint in prepaid.unsettled(books, ids)}
    mended = _mend(books, meters.with_open_estimates(books, on_prepaid, opening_only=True), day)
    statements = [last.bill_date for last in bills.last_bills(books, mended).values()]
    return _rebill(desk, books, mended, max([day, *statements]))
