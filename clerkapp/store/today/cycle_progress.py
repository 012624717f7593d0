"""How far each cycle's month has got, counted in SQL so that Today is quick."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta

from sqlalchemy import case, exists, func, or_, select

from clerkapp.rules.billing.bill import PASS_OVER_DAYS
from clerkapp.store.books import Books
from clerkapp.store.metering.meters import BILLED_THROUGH
from clerkapp.store.schema.billing import bill
from clerkapp.store.schema.members import account, terms
from clerkapp.store.schema.metering import installation, read
from clerkapp.store.schema.prepaid import stint


def rates_by_cycle(books: Books, day: date) -> dict[str, list[str]]:
    """The rates that its accounts have had up to this day or, if they start later, will start on."""
    begun = or_(terms.c.effective <= day, terms.c.effective == account.c.start_date)
    query = select(account.c.cycle, terms.c.rate).join(terms).where(begun, ~account.c.is_withdrawn).distinct()
    found = defaultdict(list)
    for cycle, rate in books.rows(query):
        found[cycle].append(rate)
    return found


def count_by_cycle(books: Books, ids: Collection[int]) -> dict[str, int]:
    return dict(
        books.rows(
            select(account.c.cycle, func.count()).where(books.among(account.c.id, ids)).group_by(account.c.cycle)
        )
    )


def reads_by_cycle(books: Books, day: date, fresh_days: int) -> dict[str, tuple[int, int]]:
    """The open accounts that are due a bill, and those with no fresh, unbilled read: as on the reading sheet."""
    last_billed = (
        select(bill.c.bill_date)
        .where(bill.c.account_id == account.c.id)
        .order_by(bill.c.start_date.desc(), bill.c.revision.desc())
    )
    is_due = func.coalesce(
        last_billed.limit(1).scalar_subquery() <= day - timedelta(PASS_OVER_DAYS), account.c.billing_from < day
    )
    is_read = exists().where(
        read.c.meter_id == installation.c.meter_id,
        read.c.stands,
        read.c.date > day - timedelta(fresh_days),
        read.c.date > installation.c.start_date,
        read.c.date > BILLED_THROUGH,
    )
    on_prepaid = exists().where(stint.c.account_id == account.c.id, stint.c.end_date.is_(None))
    query = (
        select(account.c.cycle, func.count(), func.count(case((installation.c.id.is_not(None) & ~is_read, 1))))
        .outerjoin(
            installation, (installation.c.location_id == account.c.location_id) & installation.c.end_date.is_(None)
        )
        .where(account.c.end_date.is_(None), account.c.start_date < day, ~on_prepaid, is_due)
    )
    return {cycle: (due, unread) for cycle, due, unread in books.rows(query.group_by(account.c.cycle))}


def count_accounts(books: Books) -> int:
    return int(books.value(select(func.count()).where(~account.c.is_withdrawn)))
