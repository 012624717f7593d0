"""Where the month stands, and what to do next."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office import backups, prepaid_accounts
from clerkapp.office.backups import Ages
from clerkapp.office.bank_drafts import due_dates_in
from clerkapp.office.closing import month_to_close
from clerkapp.office.cutoffs import overdue
from clerkapp.office.desk import Desk
from clerkapp.office.late_fees import fees_fallen_due
from clerkapp.office.lookup import held_accounts
from clerkapp.office.places import warning_for
from clerkapp.office.plans import agreements_in
from clerkapp.office.reads import load_stops
from clerkapp.office.tariffs import load_rate_book
from clerkapp.rules.bill import PASS_OVER_DAYS
from clerkapp.store import accounts, bills, drawers, ledger, orders, receipts
from clerkapp.store.bills import Run


class CycleStatus(NamedTuple):
    cycle: str
    to_bill: int
    unread: int
    unusual: int
    held: int
    riders_without_value: Sequence[str]
    runs: Sequence[Run]  # those of the last few weeks, newest first


class Tally(NamedTuple):
    items: int
    cents: int


class Today(NamedTuple):
    day: date
    accounts: int
    cycles: Sequence[CycleStatus]
    payments: Tally
    late_fees: Tally
    owed: Tally
    open_drawers: int
    final_bills: int
    due_for_cutoff: Tally
    broken_agreements: int
    prepaid: prepaid_accounts.Overview
    orders_to_send: int
    draft_due: date | None
    month_to_close: date | None
    backups: Ages
    warning: str


def _tally(amounts: Sequence[int]) -> Tally:
    return Tally(len(amounts), sum(amounts))


def today(desk: Desk) -> Today:
    day = desk.today
    with desk.reading() as books:
        everyone, book, held = accounts.load(books), load_rate_book(books), held_accounts(books)
        recent = [
            run
            for run in bills.runs(books)
            if run.bills and run.kind == "cycle" and (day - run.date).days < PASS_OVER_DAYS
        ]
        due = defaultdict(list)
        for stop in load_stops(books, day, everyone):
            if stop.is_due:
                due[stop.account.profile.cycle].append(stop)
        cycles = []
        for cycle in accounts.cycles(books):
            stops, members = due[cycle], [account for account in everyone if account.profile.cycle == cycle]
            if all(account.is_prepaid for account in members):
                continue
            versions = (book.terms_of_rate(rate, day) for rate in {a.terms_on(day).rate for a in members})
            riders = {rider.code for version in versions for rider in version.riders}
            cycles.append(
                CycleStatus(
                    cycle,
                    len(stops),
                    sum(not stop.is_read for stop in stops),
                    sum(stop.verdict(stop.present).is_odd for stop in stops),
                    sum(account.id in held for account in members),
                    sorted(code for code in riders if book.rider_value(code, day) is None),
                    [run for run in recent if run.cycle in (None, cycle)],
                )
            )
        return Today(
            day,
            len(everyone),
            cycles,
            _tally([taken.standing_cents for taken in receipts.entered_on(books, day) if not taken.void_reason]),
            _tally([fee.amount_cents for fee in fees_fallen_due(books, None, day)]),
            _tally([cents for cents in ledger.balances(books).values() if cents > 0]),
            sum(drawer.last_count is None for drawer in drawers.every(books)),
            len(bills.awaiting_final_bill(books)),
            _tally([row.arrears.cents for row in overdue(books, day) if not row.protected]),
            sum(row.state == "Broken" for row in agreements_in(books, day)),
            prepaid_accounts.overview_in(books, day),
            sum(order.status == "new" and order.action != "cut off" for order in orders.still_open(books)),
            next(iter(due_dates_in(books)), None),
            month_to_close(books),
            backups.ages(desk),
            warning_for(desk.place),
        )
