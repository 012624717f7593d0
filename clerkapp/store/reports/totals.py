"""Sums over the entries of some accounting months. One description picks both a figure and the entries behind it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Select, case, func, literal_column, null, or_, select

from clerkapp.rules.ledger.entries import CASH, Entry
from clerkapp.rules.tariffs.sales import POWER
from clerkapp.store.books import Books
from clerkapp.store.ledger.ledger import ENTRY
from clerkapp.store.schema.ledger import entry, posting, sale
from clerkapp.store.schema.payments import LATEST_CORRECTION, METHOD, receipt, receipt_correction

_KEYS: dict[str, ColumnElement[Any]] = {
    "month": entry.c.month,
    "date": entry.c.date,
    "entry": entry.c.id,
    "account": entry.c.account_id,
    "kind": entry.c.kind,
    "clerk": entry.c.entered_by,
    "is_linked": entry.c.link_id.is_not(None),
    "has_receipt": entry.c.receipt_number.is_not(None),
    "book": posting.c.book,
    "method": METHOD,
    "part": sale.c.part,
    "rate": sale.c.rate,
    "class": sale.c.revenue_class,
    # A prepaid month is one line of a register, and not thirty.
    "bill": case((entry.c.kind == literal_column("'prepaid'"), None), else_=entry.c.id),
}


@dataclass(frozen=True, slots=True)
class Pick:
    """Entries booked from `first` to `last`, and whose amounts: the member's, a book's, or the parts of a sale."""

    first: date
    last: date
    of: Literal["entries", "postings", "receipts", "sales"] = "entries"
    having: tuple[tuple[str, tuple[Any, ...]], ...] = ()

    def where(self, **keys: Any) -> "Pick":
        """Each of _KEYS given must be this value, or one of a tuple. A part that ends in a colon is a prefix."""
        added = ((key.rstrip("_"), value if isinstance(value, tuple) else (value,)) for key, value in keys.items())
        return replace(self, having=(*self.having, *added))


class Sum(NamedTuple):
    cents: int
    watt_hours: int
    base_cents: int
    entries: int
    accounts: int


def _select(books: Books, pick: Pick, *columns: Any) -> Select[Any]:
    source: Any = entry.join(sale) if pick.of == "sales" else entry if pick.of == "entries" else entry.join(posting)
    if pick.of == "receipts":
        source = source.join(receipt).outerjoin(receipt_correction, LATEST_CORRECTION)
    query = select(*columns).select_from(source).where(entry.c.month.between(pick.first, pick.last))
    for key, values in pick.having:
        prefixes = [value for value in values if key == "part" and value.endswith(":")]
        query = query.where(
            or_(
                books.among(_KEYS[key], values) if key == "account" else _KEYS[key].in_(values),
                *(_KEYS[key].startswith(prefix) for prefix in prefixes),
            )
        )
    return query.where(posting.c.book == CASH) if pick.of == "receipts" else query


def _cents(pick: Pick) -> ColumnElement[int]:
    return {"entries": entry.c.amount_cents, "sales": sale.c.cents}.get(pick.of, posting.c.cents)


def sums(books: Books, pick: Pick, *by: str) -> dict[Any, Sum]:
    """Grouped by these of _KEYS. The dictionary's key is a tuple where there are several."""
    keys = [_KEYS[key] for key in by]
    measures = (
        [func.sum(column) for column in (sale.c.watt_hours, sale.c.base_cents)] if pick.of == "sales" else [null()] * 2
    )
    counts = (func.count(entry.c.id.distinct()), func.count(entry.c.account_id.distinct()))
    query = _select(books, pick, *keys, func.sum(_cents(pick)), *measures, *counts).group_by(*keys)
    return defaultdict(
        lambda: Sum(0, 0, 0, 0, 0),
        {
            row[0] if len(by) == 1 else tuple(row[: len(by)]): Sum._make(int(v or 0) for v in row[len(by) :])
            for row in books.rows(query)
        },
    )


def cents_by_account(books: Books, pick: Pick) -> list[tuple[int, int]]:
    """Much quicker than `sums`, which counts too."""
    query = _select(books, pick, entry.c.account_id, func.sum(_cents(pick))).group_by(entry.c.account_id)
    return [(key, int(cents)) for key, cents in books.rows(query)]


class Booked(NamedTuple):
    entry: Entry
    month: date
    entered_by: str
    cents: int  # its share of the figure
    watt_hours: int


def entries(books: Books, pick: Pick) -> list[Booked]:
    # Every part of a sale is on the same kWh, so they are counted once: with the power, if that is among them.
    used = func.coalesce(func.sum(case((sale.c.part == POWER, sale.c.watt_hours))), func.sum(sale.c.watt_hours))
    figures = (
        func.sum(_cents(pick)).label("cents"),
        (used if pick.of == "sales" else literal_column("0")).label("watt_hours"),
    )
    shares = _select(books, pick, entry.c.id, *figures).group_by(entry.c.id).subquery()
    query = select(*ENTRY, entry.c.month, entry.c.entered_by, shares.c.cents, shares.c.watt_hours).join(
        shares, shares.c.id == entry.c.id
    )
    return [Booked(Entry(*row[:-4]), *row[-4:]) for row in books.rows(query.order_by(entry.c.date, entry.c.id))]
