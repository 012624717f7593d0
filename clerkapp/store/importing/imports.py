"""What each import added, whether it was undone, and the mappings that the office has saved."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Table, delete, exists, select

from clerkapp.store.books import Books
from clerkapp.store.schema.bank import bank_account
from clerkapp.store.schema.capital import capital_act
from clerkapp.store.schema.collections import service_before
from clerkapp.store.schema.devices import account_device, device_price
from clerkapp.store.schema.generation import generation_plan
from clerkapp.store.schema.importing import file_import, file_mapping, import_span, import_undone
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.members import account, member
from clerkapp.store.schema.metering import interval_day, interval_part, meter, old_use, read, register_read
from clerkapp.store.schema.payments import receipt
from clerkapp.store.schema.tariffs import rider_value

_TRACKED = (
    *(account, bank_account, entry, interval_day, interval_part, member, meter),
    *(old_use, read, receipt, register_read, rider_value),
    *(account_device, device_price, generation_plan, service_before, capital_act),
)


class Import(NamedTuple):
    id: int
    kind: str
    name: str
    taken: int
    total_cents: int | None
    entered_by: str
    entered_at: datetime
    undone_why: str | None


def next_keys(books: Books) -> dict[str, int]:
    return {table.name: books.new_ids(table, 0).start for table in _TRACKED}


def add(books: Books, kind: str, name: str, taken: int, total_cents: int | None, before: Mapping[str, int]) -> int:
    """`before` is what `next_keys` gave as the import began."""
    key = books.add(file_import, [(kind, name, taken, total_cents)])[0]
    after = next_keys(books)
    books.insert(
        import_span, [(key, table, first, after[table] - 1) for table, first in before.items() if after[table] > first]
    )
    return key


def every(books: Books) -> list[Import]:
    """Newest first."""
    query = select(file_import, import_undone.c.reason).select_from(file_import.outerjoin(import_undone))
    return [Import(*row) for row in books.rows(query.order_by(file_import.c.id.desc()))]


def spans(books: Books, import_id: int) -> dict[str, range]:
    """By table: the keys that it added."""
    rows = books.rows(select(import_span).where(import_span.c.import_id == import_id))
    return defaultdict(lambda: range(0), {row.table_name: range(row.first_id, row.last_id + 1) for row in rows})


def mark_undone(books: Books, import_id: int, reason: str) -> None:
    books.insert(import_undone, [(import_id, reason)])


def _in_span(table: Table, *which: ColumnElement[bool]) -> ColumnElement[bool]:
    key, c = next(iter(table.primary_key)), import_span.c
    return exists().where(*which, c.table_name == table.name, key.between(c.first_id, c.last_id))


def not_undone(table: Table) -> ColumnElement[bool]:
    return ~_in_span(table, import_span.c.import_id.in_(select(import_undone.c.import_id)))


def brought_by_a_file(table: Table) -> ColumnElement[bool]:
    return _in_span(table)


def brought_by_intervals(table: Table) -> ColumnElement[bool]:
    of_intervals = select(file_import.c.id).where(file_import.c.kind == "intervals")
    return _in_span(table, import_span.c.import_id.in_(of_intervals))


def mappings(books: Books) -> dict[str, tuple[str, str]]:
    """By name: the kind of file, and the mapping as JSON."""
    return {row.name: (row.kind, row.body) for row in books.rows(select(file_mapping).order_by(file_mapping.c.name))}


def remove_mapping(books: Books, name: str) -> None:
    books.run(delete(file_mapping).where(file_mapping.c.name == name))


def add_mapping(books: Books, name: str, kind: str, body: str) -> None:
    books.insert(file_mapping, [(name, kind, body)])
