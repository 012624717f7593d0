"""What follows at once when money moves on an account."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office import service_orders
from clerkapp.office.cutoffs import call_off_field_orders
from clerkapp.office.late_fees import follow_the_facts
from clerkapp.rules.account import Account
from clerkapp.rules.late_fees import FEE_KINDS
from clerkapp.rules.ledger import Entry, debt_brought_in
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.recovery import recoveries
from clerkapp.store import accounts, assessments, ledger, orders, prepaid, settings
from clerkapp.store.books import Books


class Consequences(NamedTuple):
    late_fees: Sequence[Entry] = ()
    recovered: Sequence[Entry] = ()
    news: Sequence[str] = ()  # what the clerk must act on


def arm_those_in_credit(books: Books, off: Sequence[Account], day: date, through: date) -> list[Account]:
    """Order each of these prepaid meters armed whose credit, counting entries up to `through`, is enough."""
    enough, balances = (
        settings.load(books, Policy).arm_credit_cents,
        ledger.balances(books, [a.id for a in off], through),
    )
    armed = [account for account in off if -balances[account.id] >= enough]
    service_orders.place(
        books, "arm", {a.id: (max(day, a.service_since), f"The credit is {dollars(-balances[a.id])}.") for a in armed}
    )
    return armed


def _join_the_debt(books: Books, entries: Sequence[Entry]) -> list[Entry]:
    """What turns out to be owed from before prepaid service is debt, and does not come out of the credit."""
    starts = {s.account_id: s.start for s in prepaid.stints(books, {e.account_id for e in entries}) if s.end is None}
    owed: Counter[int] = Counter()
    for entry in (entry for entry in entries if entry.account_id in starts):
        undone = ledger.one(books, entry.link_id) if entry.kind == "reversal" and entry.link_id else None
        if entry.kind in ("rebill", *FEE_KINDS) or (
            undone and undone.kind == "payment" and undone.date < starts[entry.account_id]
        ):
            owed[entry.account_id] += entry.amount_cents
    days = {entry.account_id: entry.date for entry in sorted(entries, key=lambda entry: entry.date)}
    deferred = [entry for key, cents in owed.items() for entry in debt_brought_in(key, days[key], cents)]
    ledger.post(books, deferred)
    return deferred


def after_posting(books: Books, entries: Sequence[Entry], *, may_add_fees: bool = False) -> Consequences:
    """Bring late fees up to date, recover old debt, arm prepaid meters, and call off crews."""
    if not entries:
        return Consequences()
    ids, today = {entry.account_id for entry in entries}, books.now.date()
    with_fees = ids if may_add_fees else assessments.with_fees_after(books, ids, min(entry.date for entry in entries))
    fees, news = follow_the_facts(books, with_fees, may_add=may_add_fees), []
    recovered = _join_the_debt(books, [*entries, *fees]) if may_add_fees else []
    if debtors := accounts.load(books, ledger.with_old_debt(books, ids)):
        percent, ledgers = (
            settings.load(books, Policy).debt_recovery_percent,
            ledger.entries(books, [a.id for a in debtors]),
        )
        shares = [e for a in debtors for e in recoveries(ledgers[a.id], percent, is_closed=a.end_date is not None)]
        ledger.post(books, shares)
        recovered += shares
    latest = {
        entry.account_id: entry.date for entry in sorted(entries, key=lambda entry: entry.date) if entry.date <= today
    }
    for account in accounts.load(books, orders.not_on(books, latest.keys())):
        if (
            account.service == "off"
            and account.is_prepaid
            and arm_those_in_credit(books, [account], latest[account.id], today)
        ):
            news.append(f"The meter of {account.number} is ordered armed: send the order, under Prepaid.")
        elif account.service == "off" and not account.is_prepaid and account.end_date is None:
            news.append(f"The service of {account.number} is off: reconnect it under Collections.")
    for number, _ in accounts.names(books, call_off_field_orders(books, ids)).values():
        news.append(f"The field order for {number} is canceled. Tell the crew now.")
    return Consequences(fees, recovered, news)
