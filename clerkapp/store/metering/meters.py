"""Meters, where each has been installed, and their reads."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, and_, case, delete, func, or_, select, update

from clerkapp.rules.metering.usage import Installation, Meter, Read
from clerkapp.rules.wording import in_number_order
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.importing.imports import not_undone
from clerkapp.store.prepaid import prepaid
from clerkapp.store.schema.billing import bill
from clerkapp.store.schema.members import account
from clerkapp.store.schema.metering import accepted_use, installation, meter, read

_READ = (
    read.c.date,
    read.c.reading,
    read.c.kw,
    read.c.power_factor,
    read.c.is_leading,
    read.c.estimated,
    read.c.checked,
    read.c.coincident_kw,
    read.c.kvar,
    read.c.received,
)
_INSTALLATION = (
    *(installation.c.id, installation.c.meter_id, installation.c.start_date, installation.c.end_date),
    *(
        meter.c.number,
        installation.c.multiplier,
        installation.c.dials,
        installation.c.ct,
        installation.c.demand,
    ),
)
_SERVES = and_(
    installation.c.location_id == account.c.location_id,
    or_(installation.c.end_date.is_(None), installation.c.end_date > account.c.start_date),
    or_(account.c.end_date.is_(None), installation.c.start_date <= account.c.end_date),
)
_SERVING = (
    select(*_INSTALLATION, account.c.id)
    .select_from(account.join(installation, _SERVES).join(meter))
    .order_by(installation.c.start_date, installation.c.id)
)
_ACCEPTED = select(accepted_use.c.meter_id, accepted_use.c.date, accepted_use.c.kwh)
BILLED_THROUGH = func.coalesce(
    select(bill.c.end_date)
    .where(bill.c.account_id == account.c.id, bill.c.end_date > account.c.billing_from)
    .order_by(bill.c.start_date.desc(), bill.c.revision.desc())
    .limit(1)
    .correlate(account)
    .scalar_subquery(),
    account.c.billing_from,
)


class Placed(NamedTuple):
    location_id: int
    installation: Installation


class ReadRecord(NamedTuple):
    """A read as it was entered, whether or not it still stands."""

    meter_id: int
    read: Read
    stands: bool
    reason: str
    entered_by: str
    entered_at: datetime


def _installation(
    row: Sequence[Any], reads: Sequence[Read] = (), accepted: Collection[tuple[date, Decimal]] = ()
) -> Installation:
    return Installation(row[0], row[1], row[2], row[3], Meter._make(row[4:9]), reads, accepted=accepted)


def _accepted(books: Books) -> dict[int, set[tuple[date, Decimal]]]:
    found = defaultdict(set)
    for meter_id, day, kwh in books.rows(_ACCEPTED):
        found[meter_id].add((day, kwh))
    return found


def accept_use(books: Books, meter_id: int, day: date, kwh: Decimal, reason: str) -> None:
    books.add(accepted_use, [(meter_id, day, kwh, reason)])


def _reads_of_accounts(books: Books, ids: Ids, since: ColumnElement[date], *columns: Any) -> Select[Any]:
    return narrowed(_reads_since(since, *columns), books.among(account.c.id, ids))


@cache
def _reads_since(since: ColumnElement[date], *columns: Any) -> Select[Any]:
    # One lower bound, so that the index is entered at the later of the two dates.
    first = case((since > installation.c.start_date, since), else_=installation.c.start_date)
    return (
        select(*columns)
        .select_from(account.join(installation, _SERVES).join(read, read.c.meter_id == installation.c.meter_id))
        .where(
            read.c.date >= first,
            read.c.date <= func.coalesce(installation.c.end_date, date.max),
            read.c.date <= func.coalesce(account.c.end_date, date.max),
        )
    )


def serving(books: Books, ids: Ids = None, *, all_reads: bool = False) -> dict[int, list[Installation]]:
    """Each account's meters in date order, with their reads from the last billed one on, or with all."""
    reads = defaultdict(list)
    since = account.c.start_date if all_reads else BILLED_THROUGH
    query = _reads_of_accounts(books, ids, since, account.c.id, installation.c.id, *_READ)
    for row in books.rows(narrowed(query, read.c.stands)):
        reads[row[0], row[1]].append(Read._make(row[2:]))
    found, accepted = defaultdict(list), _accepted(books)
    for row in books.rows(narrowed(_SERVING, books.among(account.c.id, ids))):
        in_order = sorted(reads[row[9], row[0]], key=lambda r: r.date)
        found[row[9]].append(_installation(row, in_order, accepted.get(row[1], ())))
    return found


def read_records(books: Books, account_id: int) -> list[ReadRecord]:
    columns = (
        read.c.id,
        read.c.meter_id,
        *_READ,
        read.c.stands,
        read.c.reason,
        read.c.entered_by,
        read.c.entered_at,
    )
    query = _reads_of_accounts(books, [account_id], account.c.start_date, *columns).distinct()
    rows = books.rows(query.order_by(read.c.date, read.c.id))
    return [ReadRecord(row[1], Read._make(row[2:-4]), *row[-4:]) for row in rows]


def ids_by_number(books: Books, numbers: Collection[str] | None = None) -> dict[str, int]:
    return dict(books.rows(select(meter.c.number, meter.c.id).where(books.among(meter.c.number, numbers))))


def placements(books: Books, meter_ids: Collection[int]) -> dict[int, list[Placed]]:
    """Where each meter has been, in date order, without its reads."""
    query = select(*_INSTALLATION, installation.c.location_id).join(meter).where(books.among(meter.c.id, meter_ids))
    found = defaultdict(list)
    for row in books.rows(query.order_by(installation.c.start_date, installation.c.id)):
        found[row[1]].append(Placed(row[9], _installation(row)))
    return found


def reads_since(books: Books, meter_ids: Collection[int], day: date) -> dict[tuple[int, date], Read]:
    which = (books.among(read.c.meter_id, meter_ids), read.c.date >= day, read.c.stands)
    return {(row[0], row[1]): Read._make(row[1:]) for row in books.rows(select(read.c.meter_id, *_READ).where(*which))}


def add_meters(books: Books, numbers: Sequence[str]) -> dict[str, int]:
    return dict(zip(numbers, books.add(meter, [(number,) for number in numbers]), strict=True))


def install(books: Books, rows: Sequence[tuple[int, int, date, Meter]]) -> None:
    """Each row is a location, a meter, the day, and how the meter is set up there."""
    books.add(installation, [(place, key, day, None, *setup[1:]) for place, key, day, setup in rows])


def set_removed(books: Books, installation_id: int, day: date | None) -> None:
    books.run(update(installation).where(installation.c.id == installation_id).values(end_date=day))


def reinstall(books: Books, installation_id: int, meter_id: int, day: date) -> None:
    books.run(
        update(installation).where(installation.c.id == installation_id).values(meter_id=meter_id, start_date=day)
    )


def uninstall(books: Books, installation_id: int) -> None:
    books.run(delete(installation).where(installation.c.id == installation_id))


def _latest(books: Books, *which: ColumnElement[bool]) -> Installation | None:
    rows = books.rows(select(*_INSTALLATION).join(meter).where(*which).order_by(installation.c.id.desc()).limit(1))
    return _installation(rows[0]) if rows else None


def latest_at(books: Books, location_id: int) -> Installation | None:
    """None at an unmetered location."""
    return _latest(books, installation.c.location_id == location_id)


def installed_before(books: Books, installation_id: int) -> Installation | None:
    location_id = books.value(select(installation.c.location_id).where(installation.c.id == installation_id))
    return _latest(books, installation.c.location_id == location_id, installation.c.id < installation_id)


def with_open_estimates(books: Books, ids: Ids, *, opening_only: bool = False) -> set[int]:
    """The meters of these accounts whose last billed read, or a later one, is an estimate.

    With `opening_only`, later ones do not count. An account that has not been billed answers for those before it too.
    """
    estimated = (read.c.stands, read.c.estimated)
    own = _reads_of_accounts(books, ids, BILLED_THROUGH, read.c.meter_id).where(*estimated)
    inherited = (
        select(read.c.meter_id)
        .select_from(account.join(installation, _SERVES).join(read, read.c.meter_id == installation.c.meter_id))
        .where(books.among(account.c.id, ids), *estimated, account.c.start_date == BILLED_THROUGH)
        .where(read.c.date >= installation.c.start_date, read.c.date < account.c.start_date)
    )
    own = own.where(read.c.date == BILLED_THROUGH) if opening_only else own
    return {key for query in (own, inherited) for (key,) in books.rows(query)}


def reads_as_entered(books: Books, meter_ids: Collection[int], but_for: str) -> dict[int, list[tuple[Read, Read]]]:
    """Each standing read in date order, and the same read as it was before any replacement that had this reason."""
    query = select(read.c.meter_id, read.c.stands, read.c.reason, *_READ).where(books.among(read.c.meter_id, meter_ids))
    entered, found = {}, defaultdict(list)
    for meter_id, stands, reason, *fields in books.rows(query.order_by(read.c.date, read.c.id)):
        taken = Read._make(fields)
        if reason != but_for:
            entered[meter_id, taken.date] = taken
        if stands:
            found[meter_id].append((taken, entered.get((meter_id, taken.date), taken)))
    return found


def set_meter(books: Books, installed: Installation, setup: Meter) -> None:
    books.run(update(meter).where(meter.c.id == installed.meter_id).values(number=setup.number))
    values = {name: getattr(setup, name) for name in Meter._fields[1:]}
    books.run(update(installation).where(installation.c.id == installed.id).values(values))


def add_reads(books: Books, reads: Sequence[tuple[int, Read]], reason: str | list[str] = "") -> None:
    """With one reason for all, or one for each."""
    prepaid.reopen_around(books, [(meter_id, taken.date) for meter_id, taken in reads])
    reasons = [reason] * len(reads) if isinstance(reason, str) else reason
    books.add(read, [(meter_id, *taken, True, why) for (meter_id, taken), why in zip(reads, reasons, strict=True)])


def reasons_on(books: Books, meter_ids: Collection[int], days: Collection[date]) -> dict[tuple[int, date], list[str]]:
    """Of the reads that stand on these days, and of those that they replaced."""
    which, found = (books.among(read.c.meter_id, meter_ids), read.c.date.in_(days)), defaultdict(list)
    rows = books.rows(select(read.c.meter_id, read.c.date, read.c.reason, read.c.stands).where(*which))
    for meter_id, day, reason, _ in rows:
        found[meter_id, day].append(reason)
    return {(meter_id, day): found[meter_id, day] for meter_id, day, _, stands in rows if stands}


def withdraw_reads(books: Books, reads: Collection[tuple[int, date]]) -> None:
    """The reads stay on record, but no longer stand."""
    prepaid.reopen_around(books, reads)
    by_day = defaultdict(list)
    for meter_id, day in reads:
        by_day[day].append(meter_id)
    for day, meter_ids in by_day.items():
        which = (books.among(read.c.meter_id, meter_ids), read.c.date == day, read.c.stands)
        books.run(update(read).where(*which).values(stands=False))


def mark_checked(books: Books, meter_id: int, day: date) -> None:
    books.run(update(read).where(read.c.meter_id == meter_id, read.c.date == day, read.c.stands).values(checked=True))


def all_reads(books: Books) -> list[tuple[str, Read]]:
    """Each standing read with its meter's number, in account order."""
    first_account = (
        select(func.min(account.c.number))
        .select_from(account.join(installation, _SERVES))
        .where(installation.c.meter_id == meter.c.id)
        .scalar_subquery()
    )
    owners = books.rows(select(meter.c.number, first_account).order_by(meter.c.id))
    order = {row[0]: place for place, row in enumerate(sorted(owners, key=lambda row: in_number_order(row[1] or "")))}
    rows = books.rows(select(meter.c.number, *_READ).join(meter).where(read.c.stands, not_undone(meter)))
    return sorted(((row[0], Read._make(row[1:])) for row in rows), key=lambda found: (order[found[0]], found[1].date))


def standing_among(books: Books, read_ids: range) -> list[tuple[int, date]]:
    return list(
        books.rows(select(read.c.meter_id, read.c.date).where(books.within(read.c.id, read_ids), read.c.stands))
    )


def take_back(books: Books, read_ids: range, replacing_reason: str) -> None:
    """Withdraw these reads. One that has this reason gives way to the read that it replaced."""
    own, old = (books.within(read.c.id, read_ids), read.c.stands), read.alias("old")
    replaced = select(func.max(old.c.id)).where(
        old.c.meter_id == read.c.meter_id, old.c.date == read.c.date, old.c.id < read.c.id
    )
    earlier = [
        key for (key,) in books.rows(select(replaced.scalar_subquery()).where(*own, read.c.reason == replacing_reason))
    ]
    books.run(update(read).where(*own).values(stands=False))
    books.run(update(read).where(books.among(read.c.id, earlier)).values(stands=True))
