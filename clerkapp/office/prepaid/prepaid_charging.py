"""Charging prepaid days, and pricing open months again."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import Facts
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.possible_use import IMPOSSIBLE, Limit
from clerkapp.rules.policy import Policy
from clerkapp.rules.prepaid.daily_charges import Charged, Metered, Stint, charge_days, meter_days, newly_passed_over
from clerkapp.rules.refusal import Held
from clerkapp.store import settings
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts, fees
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid
from clerkapp.store.tariffs import devices, tariffs


class Charges(NamedTuple):
    entries: Sequence[Entry]
    metered: Sequence[tuple[Account, Metered]]  # the accounts that are on prepaid now, and have had a day of it
    held: Sequence[tuple[Account, str]]
    passed_over: Sequence[tuple[Account, str]]

    @property
    def faults(self) -> list[str]:
        """The reasons for holding, other than impossible use, which a clerk can accept later."""
        return [why for _, why in self.held if not why.startswith(IMPOSSIBLE)]


def _first_read_still_needed(stint: Stint, metered: Metered) -> date:
    """The last one on or before the start of the open months."""
    return max((read for read in metered.true_reads if read <= (stint.open_from or read)), default=stint.start)


def charge(desk: Desk, books: Books, ids: Ids, day: date) -> Charges:
    stints = prepaid.unsettled(books, ids)
    found = {account.id: account for account in accounts.load(books, {stint.account_id for stint in stints})}
    book = load_rate_book(books)
    monthly = fees.monthly(books, found.keys())
    priced = prepaid.open_months(books, found.keys())
    # Only an account with a settled month to price again needs its older reads.
    reopened = {s.account_id for s in stints if s.open_from and s.open_from < found[s.account_id].billed_through}
    serving = meters.serving(books, found.keys() - reopened) | meters.serving(books, reopened, all_reads=True)
    done: list[Charged] = []
    current, held, read_from, passed_over = [], [], [], []
    policy, fitted = settings.load(books, Policy), devices.fitted(books, found.keys())
    for stint in desk.each("Charging prepaid days", stints):
        account = found[stint.account_id]
        through = stint.to_be_charged_through(day)
        metered = meter_days(
            serving[account.id], stint.start, through, Limit(account.terms, policy.possible_kwh_per_kva)
        )
        facts = Facts(account, serving[account.id], monthly[account.id], fitted[account.id])
        try:
            charged = charge_days(facts, stint, priced[stint.id], metered, day, book, policy)
        except Held as cause:
            held.append((account, str(cause)))
            continue
        done.append(charged)
        if metered.passed_over:
            passed_over += [(account, words) for words in newly_passed_over(metered, stint, priced[stint.id])]
        if metered.fault:
            held.append((account, metered.fault))
        if stint.end is None and stint.start < charged.stint.charged_through:
            current.append((account, metered))
            read_from.append((account.id, _first_read_still_needed(charged.stint, metered)))
    entries = [entry for charged in done for entry in charged.entries]
    ledger.post(books, entries)
    prepaid.save(books, [(charged.stint, charged.months) for charged in done])
    prepaid.set_billing_from(books, read_from)
    tariffs.mark_billed(books, {(version.code, version.effective) for charged in done for version in charged.versions})
    return Charges(entries, current, held, passed_over)
