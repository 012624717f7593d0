"""Where the month stands, and what to do next: what a few queries can say at once. `outlook` has the slower figures."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.lookup import held_accounts
from clerkapp.office.meter_system.standing import Standing, standing_in
from clerkapp.office.safekeeping import backups
from clerkapp.office.safekeeping.backups import Ages
from clerkapp.office.safekeeping.database_address import warning_for
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import PASS_OVER_DAYS
from clerkapp.rules.calendar import add_months
from clerkapp.rules.policy import Policy
from clerkapp.store import settings
from clerkapp.store.billing import bills
from clerkapp.store.billing.bills import Run as Run
from clerkapp.store.books import Books
from clerkapp.store.closing import months
from clerkapp.store.ledger import ledger, orders
from clerkapp.store.members import accounts
from clerkapp.store.payments import drawers, receipts
from clerkapp.store.today import cycle_progress


class CycleStatus(NamedTuple):
    cycle: str
    to_bill: int
    unread: int
    held: int
    riders_without_value: Sequence[str]
    runs: Sequence[Run]  # those of the last few weeks, newest first


class Tally(NamedTuple):
    items: int
    cents: int


class Today(NamedTuple):
    day: date
    has_accounts: bool
    is_setting_up: bool
    cycles: Sequence[CycleStatus]
    payments: Tally
    open_drawers: int
    orders_to_send: int
    month_to_close: date | None
    backups: Ages
    warning: str
    unprinted: Sequence[Run]
    unattended: Standing


def tally(amounts: Sequence[int]) -> Tally:
    return Tally(len(amounts), sum(amounts))


def _month_to_close(books: Books) -> date | None:
    """Last month, if anything up to it is booked and not closed."""
    month, (first, _) = add_months(books.now.date().replace(day=1), -1), months.booked_span(books)
    return month if first and first <= month and month >= ledger.first_open_month(books) else None


def today(desk: Desk) -> Today:
    day = desk.today
    with desk.reading() as books:
        book, rates = load_rate_book(books), cycle_progress.rates_by_cycle(books, day)
        reads = cycle_progress.reads_by_cycle(books, day, settings.load(books, Policy).shortest_month_days)
        held = cycle_progress.count_by_cycle(books, held_accounts(books).keys())
        posted = [run for run in bills.runs(books) if run.bills]
        recent = [run for run in posted if run.kind == "cycle" and (day - run.date).days < PASS_OVER_DAYS]
        cycles = []
        for cycle in accounts.cycles(books):
            versions = [version for rate in rates[cycle] if not (version := book.terms_of_rate(rate, day)).prepaid]
            without_value = book.riders_without_value(versions, day)
            runs = [run for run in recent if run.cycle in (None, cycle)]
            to_bill, unread = reads.get(cycle, (0, 0))
            if versions:
                cycles.append(CycleStatus(cycle, to_bill, unread, held.get(cycle, 0), without_value, runs))
        return Today(
            day,
            bool(rates),
            not posted and (bool(cycles) or not rates),  # an office of prepaid accounts alone never posts a run
            cycles,
            tally([taken.standing_cents for taken in receipts.entered_on(books, day) if not taken.void_reason]),
            sum(drawer.last_count is None for drawer in drawers.every(books)),
            sum(order.status == "new" and order.action != "cut off" for order in orders.still_open(books)),
            _month_to_close(books),
            backups.ages(desk),
            warning_for(desk.place),
            [run for run in posted if not run.printed],
            standing_in(desk, books),
        )
