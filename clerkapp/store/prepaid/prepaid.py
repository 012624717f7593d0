"""Prepaid stints, their months as last priced, and the daily runs."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

import msgspec
from sqlalchemy import ColumnElement, bindparam, delete, func, select, update

from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.prepaid.daily_charges import Month, Stint
from clerkapp.rules.tariffs.lines import Line, total_cents
from clerkapp.store.books import Books, Ids
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.members import account
from clerkapp.store.schema.metering import installation, read
from clerkapp.store.schema.prepaid import prepaid_month, prepaid_run, stint

_decode_lines = msgspec.json.Decoder(list[Line]).decode
_decode_days = msgspec.json.Decoder(list[Decimal | None]).decode


def _stints(books: Books, *which: ColumnElement[bool]) -> list[Stint]:
    return [Stint(*row) for row in books.rows(select(stint).where(*which).order_by(stint.c.id))]


def stints(books: Books, ids: Ids = None) -> list[Stint]:
    return _stints(books, books.among(stint.c.account_id, ids))


def unsettled(books: Books, ids: Ids = None) -> list[Stint]:
    return _stints(books, books.among(stint.c.account_id, ids), stint.c.open_from.is_not(None))


def start_stints(books: Books, starts: Sequence[tuple[int, date]]) -> None:
    books.add(stint, [(account_id, day, None, day, day) for account_id, day in starts])


def set_end(books: Books, stint_id: int, day: date | None) -> None:
    books.run(update(stint).where(stint.c.id == stint_id).values(end_date=day, open_from=stint.c.start_date))


def reopen(books: Books, ids: Collection[int]) -> None:
    """Have the next run price all these accounts' months again."""
    books.run(update(stint).where(books.among(stint.c.account_id, ids)).values(open_from=stint.c.start_date))


def reopen_around(books: Books, changing: Collection[tuple[int, date]]) -> None:
    """Call before these meters' reads of these dates change.

    With no read at a month's end, the settled month has a share of the use up to the next read, so it must follow.
    That may be any read so far, as estimates and strays before it are passed over.
    """
    latest = select(func.max(read.c.date)).where(
        read.c.meter_id == installation.c.meter_id, read.c.stands, read.c.date >= stint.c.open_from
    )
    query = (
        select(
            installation.c.meter_id, latest.scalar_subquery(), stint.c.id, stint.c.start_date, account.c.billing_from
        )
        .select_from(stint.join(account).join(installation, installation.c.location_id == account.c.location_id))
        .where(stint.c.end_date.is_(None), account.c.billing_from < stint.c.open_from)
    )
    earliest: dict[int, date] = {}
    for meter_id, day in changing:
        earliest[meter_id] = min(day, earliest.get(meter_id, day))
    moved = [
        {"key": key, "open_from": max(start, last_read.replace(day=1))}
        for meter_id, until, key, start, last_read in books.rows(
            query.where(books.among(installation.c.meter_id, earliest.keys()))
        )
        if until and earliest[meter_id] <= until
    ]
    if moved:
        books.connection.execute(update(stint).where(stint.c.id == bindparam("key")), moved)


def save(books: Books, charged: Sequence[tuple[Stint, Sequence[Month]]]) -> None:
    if not charged:
        return
    moved = [{"key": one.id, "charged_through": one.charged_through, "open_from": one.open_from} for one, _ in charged]
    books.connection.execute(update(stint).where(stint.c.id == bindparam("key")), moved)
    months = [(one.id, month) for one, own in charged for month in own]
    if months:
        same = delete(prepaid_month).where(
            prepaid_month.c.stint_id == bindparam("key"), prepaid_month.c.start_date == bindparam("day")
        )
        books.connection.execute(same, [{"key": key, "day": month.start} for key, month in months])
    encode = msgspec.json.encode
    rows = [
        (
            *(key, m.start, m.end, m.kwh, total_cents(m.lines)),
            *(encode(m.lines).decode(), encode(m.daily_kwh).decode(), m.revenue_class, m.rate),
        )
        for key, m in months
        if m.end > m.start
    ]
    books.insert(prepaid_month, rows)


def _months(books: Books, *which: ColumnElement[bool]) -> dict[int, dict[date, Month]]:
    found: dict[int, dict[date, Month]] = defaultdict(dict)
    for row in books.rows(select(prepaid_month).join(stint).where(*which)):
        found[row.stint_id][row.start_date] = Month(
            *(row.start_date, row.end_date, _decode_lines(row.lines), _decode_days(row.daily_kwh)),
            *(row.rate, row.revenue_class),
        )
    return found


def open_months(books: Books, ids: Ids) -> dict[int, dict[date, Month]]:
    """By stint, then by first day."""
    return _months(books, books.among(stint.c.account_id, ids), prepaid_month.c.start_date >= stint.c.open_from)


def months_between(books: Books, ids: Ids, first: date, last: date) -> dict[int, dict[date, Month]]:
    return _months(books, books.among(stint.c.account_id, ids), prepaid_month.c.start_date.between(first, last))


def past_use(books: Books, ids: Ids) -> dict[int, list[PastUse]]:
    c, found = prepaid_month.c, defaultdict(list)
    query = select(stint.c.account_id, c.start_date, c.end_date, c.kwh).select_from(prepaid_month.join(stint))
    for row in books.rows(query.where(books.among(stint.c.account_id, ids))):
        found[row[0]].append(PastUse._make(row[1:]))
    return found


def charged_since(books: Books, day: date) -> dict[int, int]:
    which = (entry.c.account_id.in_(select(stint.c.account_id)), entry.c.date >= day, entry.c.kind == "prepaid")
    rows = books.rows(
        select(entry.c.account_id, func.sum(entry.c.amount_cents)).where(*which).group_by(entry.c.account_id)
    )
    return {key: int(cents) for key, cents in rows}


def set_billing_from(books: Books, days: Sequence[tuple[int, date]]) -> None:
    if days:
        books.connection.execute(
            update(account).where(account.c.id == bindparam("key")),
            [{"key": key, "billing_from": day} for key, day in days],
        )


def last_run(books: Books) -> date | None:
    day: date | None = books.value(select(func.max(prepaid_run.c.date)))
    return day


def add_run(books: Books, day: date) -> None:
    books.add(prepaid_run, [(day,)])


def left_unsettled(books: Books, ids: Ids) -> set[int]:
    """Accounts that have left prepaid service with days still to be priced."""
    which = (books.among(stint.c.account_id, ids), stint.c.open_from.is_not(None), stint.c.end_date.is_not(None))
    return {one.account_id for one in _stints(books, *which)}
