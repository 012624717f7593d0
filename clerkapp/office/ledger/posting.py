"""What follows at once when money moves on an account: entries first, then orders to meters and crews."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.ledger import service_orders
from clerkapp.office.ledger.group_money import pool_credit, with_their_groups
from clerkapp.office.ledger.overdue import call_off_field_orders
from clerkapp.rules.ledger.entries import FEE_KINDS, Entry
from clerkapp.rules.ledger.owing import Owing
from clerkapp.rules.ledger.reconciling import what_follows
from clerkapp.rules.members.account import Account
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories, ledger, orders
from clerkapp.store.members import accounts, groups


class Consequences(NamedTuple):
    late_fees: Sequence[Entry] = ()
    recovered: Sequence[Entry] = ()  # all else that was worked out: recoveries, plans, debt, interest and transfers
    news: Sequence[str] = ()  # what the clerk must act on


def follow(books: Books, days: Mapping[int, date]) -> list[Entry]:
    """Post what these accounts' histories call for and their ledgers lack. Each has the date of what changed."""
    days = with_their_groups(books, days)
    transfers = pool_credit(books, days.keys(), max(days.values(), default=date.min))
    loaded = histories.load(books, days.keys())
    entries = [entry for key, history in loaded.items() for entry in what_follows(history, days[key])]
    ledger.post(books, entries)
    return [*transfers, *entries]


def post(books: Books, entries: Sequence[Entry]) -> Consequences:
    ledger.post(books, entries)
    return after_posting(books, entries)


def after_posting(books: Books, entries: Sequence[Entry]) -> Consequences:
    if not entries:
        return Consequences()
    days = {entry.account_id: entry.date for entry in sorted(entries, key=lambda entry: entry.date)}
    if all((entry.receipt_number or entry.kind == "capital") and not entry.link_id for entry in entries):
        # New money changes nothing on most accounts, and a file may bring thousands.
        touched = histories.open_to_money_of(books, days.keys(), min(entry.date for entry in entries))
        touched |= days.keys() & {
            span.account_id for spans in groups.sharing_money(books, days.keys()) for span in spans
        }
        followed = follow(books, {key: days[key] for key in touched})
    else:
        # Whether a bill's draft has come back is read from its receipt, wherever that money has been moved.
        receipts = {entry.receipt_number for entry in entries if entry.receipt_number}
        sharing = ledger.accounts_on_receipts(books, receipts) if receipts else ()
        followed = follow(books, dict.fromkeys(sharing, max(days.values())) | days)
    return _with_service(books, days, [*entries, *followed], followed)


def after_change(books: Books, ids: Collection[int], day: date) -> Consequences:
    """For a change to an account's plans or kind of service, which may post nothing of its own."""
    days = dict.fromkeys(ids, day)
    followed = follow(books, days)
    return _with_service(books, days, followed, followed)


def _with_service(
    books: Books, days: Mapping[int, date], posted: Sequence[Entry], followed: Sequence[Entry]
) -> Consequences:
    days = with_their_groups(books, days)
    today, changes = books.now.date(), Counter[int]()
    for entry in posted:
        if entry.date <= today:
            changes[entry.account_id] += entry.amount_cents
    news = []
    not_on = orders.not_on(books, {*days, *changes})
    for account in accounts.load(books, not_on) if not_on else ():
        day = min(today, days.get(account.id, today))
        if told := _follow_with_service(books, account, day, changes[account.id]):
            news.append(told)
    if called_off := call_off_field_orders(books, days.keys()):
        for number, _ in accounts.names(books, called_off).values():
            news.append(f"The field order for {number} is canceled. Tell the crew now.")
    fees = [entry for entry in followed if entry.kind in FEE_KINDS]
    return Consequences(fees, [entry for entry in followed if entry.kind not in FEE_KINDS], news)


def _follow_with_service(books: Books, account: Account, day: date, change_cents: int) -> str | None:
    if account.end_date:
        return None
    if not account.is_prepaid:
        is_paid_up = account.service == "off" and not Owing(histories.one(books, account.id), books.now.date()).arrears
        return f"The service of {account.number} is off: reconnect it under Collections." if is_paid_up else None
    if account.service == "off" and service_orders.arm_those_in_credit(books, [account], day, books.now.date()):
        how = (
            "The order goes to the meter now. Tell"
            if settings.load(books, MeterLink).url
            else "Send the order, under Prepaid, and tell"
        )
        return f"The power of {account.number} can come back on. {how} the member to press the button on the meter."
    if account.service == "armed" and service_orders.withdraw_arming(books, account, change_cents):
        return f"The power of {account.number} stays off: its credit is gone, so the order to restore it is canceled."
    return None
