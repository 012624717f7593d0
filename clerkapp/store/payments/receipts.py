"""Receipts: one for each sum of money taken, numbered with no gaps. A void keeps its number."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, case, exists, func, select

from clerkapp.rules.calendar import DAY
from clerkapp.rules.payments.receipt import MovedTo, Receipt, Share, Taken
from clerkapp.store.books import Books
from clerkapp.store.importing.imports import brought_by_a_file, not_undone
from clerkapp.store.members import accounts
from clerkapp.store.payments import returned_payments
from clerkapp.store.schema.groups import statement_group
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.members import account, member
from clerkapp.store.schema.payments import LATEST_CORRECTION, METHOD, REFERENCE, receipt, receipt_correction, void

# The entries made with a receipt, and not the ones that later moved or reversed them.
AS_TAKEN = entry.c.link_id.is_(None)
_IS_MONEY_IN = entry.c.kind.in_(("payment", "held"))

_CORRECTED = receipt.outerjoin(receipt_correction, LATEST_CORRECTION)
_VOIDED = void.c.number == receipt.c.number
_AS_IT_STANDS: dict[str, ColumnElement[Any]] = {
    "method": METHOD,
    "reference": REFERENCE,
    "tendered_cents": case((METHOD == "cash", receipt.c.tendered_cents)),
}


class Brought(NamedTuple):
    number: int
    account_id: int
    date: date
    amount_cents: int
    reference: str
    senders_number: str


# Where a receipt was paid to a group, that group's key, below zero, stands for the account.
_PAYEE = func.coalesce(-statement_group.c.id, entry.c.account_id)
_BROUGHT = (
    select(receipt.c.number, _PAYEE, *receipt.c[*Brought._fields[2:]])
    .select_from(receipt.join(entry).outerjoin(statement_group, statement_group.c.number == receipt.c.group_number))
    .where(AS_TAKEN)
)


def add(books: Books, receipts: Sequence[Receipt]) -> range:
    return books.add(receipt, receipts)


def add_voids(books: Books, numbers: Collection[int], reason: str) -> None:
    books.insert(void, [(number, reason) for number in sorted(numbers)])


def add_correction(books: Books, number: int, method: str, reference: str) -> None:
    books.add(receipt_correction, [(number, method, reference)])


def corrected_references(books: Books, account_id: int) -> dict[int, str]:
    """By receipt. An account's entries keep the reference that was first keyed."""
    query = select(*receipt_correction.c["number", "reference"]).join(
        entry, entry.c.receipt_number == receipt_correction.c.number
    )
    return dict(books.rows(query.where(entry.c.account_id == account_id).order_by(receipt_correction.c.id)))


def month_booked(books: Books, number: int) -> date:
    month: date = books.value(select(func.min(entry.c.month)).where(entry.c.receipt_number == number))
    return month


def number_for(books: Books, once: str) -> int | None:
    number: int | None = books.value(select(receipt.c.number).where(receipt.c.once == once))
    return number


def imported_between(books: Books, first: date, last: date) -> list[Brought]:
    """The payments that files have brought."""
    # One that had bounced before its import was undone is not void, and must not come in again.
    taken_back = ~not_undone(receipt) & exists().where(void.c.number == receipt.c.number)
    query = _BROUGHT.where(brought_by_a_file(receipt), ~taken_back, receipt.c.date.between(first, last))
    return list(dict.fromkeys(map(Brought._make, books.rows(query))))


def like(books: Books, account_id: int, amount_cents: int, first: date, last: date) -> list[Brought]:
    """An account's receipts for this much that a bank or a card could take back, however they were entered."""
    own = entry.c.account_id == account_id if account_id > 0 else statement_group.c.id == -account_id
    query = _BROUGHT.where(own, receipt.c.amount_cents == amount_cents)
    query = query.outerjoin(receipt_correction, LATEST_CORRECTION)
    stands = (METHOD != "cash", ~exists().where(void.c.number == receipt.c.number))
    query = query.where(receipt.c.date.between(first, last), *stands).distinct().order_by(receipt.c.number)
    return [Brought._make(row) for row in books.rows(query)]


def _shares(books: Books, *which: ColumnElement[bool]) -> dict[int, list[Share]]:
    """By receipt. A payment that is moved or put back is posted again, linked to the entry whose place it takes."""
    query = select(
        receipt.c.number,
        entry.c.id,
        entry.c.link_id,
        account.c.id,
        account.c.number,
        accounts.NAME,
        entry.c.fund_cents - entry.c.amount_cents,
        entry.c.fund,
    ).select_from(receipt.join(entry).join(account).join(member))
    by_receipt: dict[int, list[Share]] = defaultdict(list)
    places: dict[int, int] = {}  # of each entry's share, among those of its receipt
    for number, entry_id, link_id, *columns in books.rows(query.where(_IS_MONEY_IN, *which).order_by(entry.c.id)):
        shares, posted = by_receipt[number], Share(*columns)
        if link_id is None:
            places[entry_id] = len(shares)
            shares.append(posted)
            continue
        place = places[entry_id] = places[link_id]
        is_back = posted.account_id == shares[place].account_id
        moved_to = None if is_back else MovedTo(posted.account_id, posted.account, posted.name)
        shares[place] = shares[place]._replace(moved_to=moved_to)
    return by_receipt


def _taken(books: Books, *which: ColumnElement[bool]) -> list[Taken]:
    """Newest first."""
    shares, returned = _shares(books, *which), returned_payments.receipt_numbers(books, *which)
    columns = (
        receipt.c.number,
        receipt.c.entered_by,
        receipt.c.entered_at,
        void.c.reason,
        receipt.c.method,
        *(_AS_IT_STANDS.get(name, receipt.c[name]) for name in Receipt._fields),
    )
    found = books.rows(select(*columns).select_from(_CORRECTED.outerjoin(void, _VOIDED)).where(*which))
    rows = sorted(found, key=lambda row: -row[0])  # asked to sort, SQLite would walk every receipt in order
    return [
        Taken._make((row[0], Receipt._make(row[5:]), shares[row[0]], *row[1:5], row[0] in returned)) for row in rows
    ]


def entered_on(books: Books, day: date) -> list[Taken]:
    midnight = datetime.combine(day, time())
    return _taken(books, receipt.c.entered_at >= midnight, receipt.c.entered_at < midnight + DAY)


def in_drawer(books: Books, drawer_id: int) -> list[Taken]:
    return _taken(books, receipt.c.drawer_id == drawer_id)


def one(books: Books, number: int) -> Taken:
    return _taken(books, receipt.c.number == number)[0]


def with_reference(books: Books, references: Collection[str], since: date) -> list[Taken]:
    """Newest first."""
    query = select(receipt.c.number).select_from(_CORRECTED).where(receipt.c.date >= since, REFERENCE.in_(references))
    numbers = [number for (number,) in books.rows(query)]
    return _taken(books, books.among(receipt.c.number, numbers)) if numbers else []


def totals_by_drawer(books: Books) -> dict[int, Counter[str]]:
    """Cents by method, voids left out."""
    query = select(receipt.c.drawer_id, METHOD, func.sum(receipt.c.amount_cents)).select_from(
        _CORRECTED.outerjoin(void, _VOIDED)
    )
    totals: dict[int, Counter[str]] = defaultdict(Counter)
    standing = (receipt.c.drawer_id.is_not(None), void.c.number.is_(None))
    for drawer_id, method, cents in books.rows(query.where(*standing).group_by(receipt.c.drawer_id, METHOD)):
        totals[drawer_id][method] = int(cents)
    return totals
