"""Finding the impossible use that holds an account."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.possible_use import Excess, Limit, excesses, is_as_billed, without_strays
from clerkapp.rules.policy import Policy
from clerkapp.rules.prepaid.daily_charges import Stint
from clerkapp.store import settings
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid


class Doubts(NamedTuple):
    impossible: Sequence[Excess]  # oldest first
    passed_over: Collection[tuple[int, date]]  # by meter and date


def _spans(
    account: Account, issued: Sequence[Bill], stints: Sequence[Stint]
) -> Iterator[tuple[date, date, Decimal | None]]:
    """Reads are judged within the span that prices them: a bill (with its kWh), a time on prepaid, or the rest."""
    for bill in issued:
        yield bill.start, min(bill.end, account.end_date or bill.end), bill.kwh
    for stint in stints:
        yield stint.start, stint.end or date.max, None
    if not account.is_prepaid:
        yield account.billed_through, date.max, None


def doubts_of(books: Books, account: Account) -> Doubts:
    ids, limit = [account.id], Limit(account.terms, settings.load(books, Policy).possible_kwh_per_kva)
    installations = meters.serving(books, ids, all_reads=True)[account.id]
    impossible, passed_over = [], set[tuple[int, date]]()
    for start, end, billed_kwh in _spans(account, bills.of_accounts(books, ids), prepaid.stints(books, ids)):
        screened = [without_strays(installed, start, end, limit) for installed in installations]
        passed_over.update((one.meter_id, read.date) for one in screened for read in one.passed_over)
        found = list(excesses(screened, start, end, limit))
        if found and not is_as_billed(screened, start, end, billed_kwh):
            impossible += found
    return Doubts(sorted(impossible, key=lambda one: one.after.date), passed_over)


def holds(books: Books, ids: Collection[int]) -> dict[int, str]:
    """Why impossible use holds each of these accounts, where it does. It reads each one's whole history."""
    reasons = {}
    for account in accounts.load(books, ids) if ids else ():
        if impossible := doubts_of(books, account).impossible:
            reasons[account.id] = impossible[0].why_held
    return reasons
