"""Estimated reads, and truing them up."""

from collections.abc import Collection, Sequence
from datetime import date

from clerkapp.office.corrections import replace_reads
from clerkapp.office.desk import Desk
from clerkapp.office.reads import load_stops
from clerkapp.office.rebilling import Rebilled, Request, rebill_in
from clerkapp.rules.account import Account
from clerkapp.rules.estimates import estimate, trued_up
from clerkapp.store import accounts, meters, rebills
from clerkapp.store.books import Books

_TRUE_UP = "An actual read showed that an estimate was too high."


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


def true_up(desk: Desk, books: Books, ids: Sequence[int], day: date) -> Rebilled | None:
    """Mend the estimates that a true read has fallen below, and rebill their periods."""
    # An account that already waits for a rebill is held, and its corrections are the clerk's to look at.
    candidates = meters.with_open_estimates(books, ids)
    mended = set()
    for account_id, installations in meters.serving(
        books, candidates - rebills.flagged(books, candidates).keys(), all_reads=True
    ).items():
        for installed in installations:
            if reads := trued_up([read for read in installed.reads if read.date <= day], installed.meter.dials):
                mended |= {account.id for account in replace_reads(books, installed.meter_id, reads, _TRUE_UP)} & {
                    account_id
                }
    return rebill_in(desk, books, Request(mended, day, _TRUE_UP, first=date.max)) if mended else None
