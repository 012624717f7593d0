"""What the counter tells a member: how much is owed, what stops a cut-off, and what brings the power back."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office import numbers
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.overdue import overdue_among
from clerkapp.rules.billing.group_statement import schedule_of
from clerkapp.rules.ledger.owing import Owing, Schedule
from clerkapp.rules.members.account import Account
from clerkapp.rules.members.group import Group
from clerkapp.rules.payments.returned import Returned, cash_only_until
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories
from clerkapp.store.members import accounts
from clerkapp.store.payments import returned_payments


class Owed(NamedTuple):
    balance_cents: int  # with the late fees that have fallen due; below zero, it is credit
    unposted_fee_cents: int
    schedule: Schedule
    to_stop_cutoff_cents: int
    to_restore_cents: int  # for a prepaid account that is off
    cash_only_until: date | None = None
    to_reconnect_cents: int = 0  # for an ordinary account that is off
    returned: Sequence[Returned] = ()

    @property
    def due_cents(self) -> int:
        return max(0, self.balance_cents)

    @property
    def past_due_cents(self) -> int:
        return self.schedule.past_due_cents


def owed_by(books: Books, account: Account, owing: Owing) -> Owed:
    listed = overdue_among(books, [account], {account.id: owing}, owing.day)
    to_stop = sum(row.arrears.cents for row in listed if not row.protected)
    to_restore = to_reconnect = 0
    if account.service == "off" and not account.end_date:
        if account.is_prepaid:
            to_restore = owing.to_reach_credit_cents(owing.history.policy.arm_credit_cents)
        elif owing.arrears:
            to_reconnect = owing.arrears.cents
    returned = returned_payments.of_accounts(books, [account.id])[account.id]
    cash_only = cash_only_until(returned, owing.history.policy.cash_only_after, owing.day)
    return Owed(
        owing.balance_cents,
        owing.unposted_fee_cents,
        owing.schedule,
        to_stop,
        to_restore,
        cash_only,
        to_reconnect,
        returned,
    )


def owed_together(each: Sequence[Owed]) -> Owed:
    balance = sum(one.balance_cents for one in each)
    return Owed(
        balance,
        sum(one.unposted_fee_cents for one in each),
        schedule_of((one.schedule for one in each), balance),
        sum(one.to_stop_cutoff_cents for one in each),
        sum(one.to_restore_cents for one in each),
        max((one.cash_only_until for one in each if one.cash_only_until), default=None),
        sum(one.to_reconnect_cents for one in each),
    )


def owed_today(books: Books, account: Account) -> Owed:
    return owed_by(books, account, Owing(histories.one(books, account.id), books.now.date()))


def what_is_owed(desk: Desk, account_id: int, day: date | None = None) -> Owed:
    """Given a day, it leaves out what is dated later."""
    with desk.reading() as books:
        account = accounts.one(books, account_id)
        if day is None:
            return owed_today(books, account)
        return owed_by(books, account, Owing(histories.one(books, account_id).through(day), day))


def what_a_number_owes(desk: Desk, typed: str, day: date | None = None) -> Owed:
    """An account's, or a group's."""
    with desk.reading() as books:
        payee = numbers.account_or_group(books, typed)
    ids = payee.account_ids if isinstance(payee, Group) else [payee]
    return owed_together([what_is_owed(desk, key, day) for key in ids])
