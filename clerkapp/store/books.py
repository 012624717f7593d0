"""An open transaction, with who is at the desk, and the bulk moves that every query module uses."""

import json
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, lru_cache
from itertools import chain, islice
from typing import Any

from sqlalchemy import (
    ARRAY,
    ColumnElement,
    Connection,
    Date,
    DateTime,
    Executable,
    Select,
    Table,
    func,
    literal,
    select,
    true,
)

from clerkapp.store.schema.columns import Exact

# None means every account.
Ids = Collection[int] | None

_AS_TEXT: dict[type, Callable[[Any], str]] = {
    Exact: str,
    Date: cache(date.isoformat),
    DateTime: lru_cache(lambda at: at.isoformat(" ", "microseconds")),
}
_WORTH_ANALYZING = 1000
# Rows at a time. One long call into C would keep the window's thread waiting, and hold every row twice.
_CHUNK = 2000


# Building a query costs several times what running it does, and one payment asks about its account many times.
@lru_cache(maxsize=512)
def _among_a_few(column: ColumnElement[Any], values: tuple[int | str, ...]) -> ColumnElement[bool]:
    return column.in_(values)


@lru_cache(maxsize=512)
def narrowed(query: Select[Any], *which: ColumnElement[bool]) -> Select[Any]:
    """`query.where(*which)`, built once. It is for a query that is itself built once."""
    return query.where(*which)


@cache
def _last_key_of(table: Table) -> Select[Any]:
    return select(func.max(next(iter(table.primary_key))))


def insert_rows(connection: Connection, table: Table, rows: Iterable[Sequence[Any]], *, analyze: bool = True) -> None:
    """Straight to the driver: SQLAlchemy's work on each parameter would double a bill run."""
    names = ", ".join(f'"{column.name}"' for column in table.c)
    places = [
        (place, as_text)
        for place, column in enumerate(table.c)
        for kind, as_text in _AS_TEXT.items()
        if isinstance(column.type, kind)
    ]

    count = 0

    def as_stored(chunk: list[Sequence[Any]]) -> Sequence[Sequence[Any]]:
        nonlocal count
        count += len(chunk)
        if not places:
            return chunk
        columns: list[Sequence[Any]] = list(zip(*chunk, strict=True))
        for place, as_text in places:
            columns[place] = [None if value is None else as_text(value) for value in columns[place]]
        return list(zip(*columns, strict=True))

    left = iter(rows)
    if not (first := list(islice(left, _CHUNK))):
        return
    stored = chain.from_iterable(map(as_stored, chain([first], iter(lambda: list(islice(left, _CHUNK)), []))))
    driver: Any = connection.connection.driver_connection
    if connection.dialect.name == "sqlite":
        driver.executemany(f'INSERT INTO "{table.name}" ({names}) VALUES ({", ".join("?" * len(table.c))})', stored)
        return
    # Each COPY is brief, because one that drags on is taken for a desk that has frozen.
    while batch := list(islice(stored, 10 * _CHUNK)):
        with driver.cursor() as cursor, cursor.copy(f'COPY "{table.name}" ({names}) FROM STDIN') as copy:
            for row in batch:
                copy.write_row(row)
    if analyze and count >= _WORTH_ANALYZING:  # or the next query is planned for the table as it was
        connection.exec_driver_sql(f'ANALYZE "{table.name}"')


@dataclass(frozen=True, slots=True)
class Books:
    connection: Connection
    user: str
    now: datetime
    login_id: int | None = None
    approver: str | None = None  # the second person, for this transaction
    is_rehearsal: bool = False
    seen: range | None = None  # the changes that others have made since the clerk's form was filled

    @property
    def is_sqlite(self) -> bool:
        return self.connection.dialect.name == "sqlite"

    def rows(self, query: Executable) -> Sequence[Any]:
        return [row for rows in self.connection.execute(query).partitions(_CHUNK) for row in rows]

    def value(self, query: Executable) -> Any:
        return self.connection.scalar(query)

    def run(self, statement: Executable) -> None:
        self.connection.execute(statement)

    def among(
        self, column: ColumnElement[Any], values: Collection[int] | Collection[str] | None
    ) -> ColumnElement[bool]:
        """`column IN values`, as one parameter however many there are."""
        if values is None:
            return true()
        if len(values) <= 100:
            return _among_a_few(column, tuple(values))
        if not self.is_sqlite:
            return column.in_(select(func.unnest(literal(list(values), ARRAY(column.type)))))
        return column.in_(select(func.json_each(json.dumps(list(values))).table_valued("value").c.value))

    def within(self, column: ColumnElement[Any], keys: range) -> ColumnElement[bool]:
        return column.between(keys.start, keys.stop - 1)

    def new_ids(self, table: Table, count: int) -> range:
        """The next keys, with no gaps. Safe because writers take turns."""
        last = self.value(_last_key_of(table)) or 0
        return range(last + 1, last + 1 + count)

    def insert(self, table: Table, rows: Iterable[Sequence[Any]]) -> None:
        """Insert rows given in the table's column order, less `entered_by` and `entered_at`."""
        signature = (self.user, self.now) if "entered_by" in table.c else ()
        insert_rows(self.connection, table, ((*row, *signature) for row in rows) if signature else rows)

    def add(self, table: Table, rows: Sequence[Sequence[Any]]) -> range:
        """Insert rows that lack their leading key, and return the keys that they got."""
        ids = self.new_ids(table, len(rows)) if rows else range(0)
        self.insert(table, ((key, *row) for key, row in zip(ids, rows, strict=True)))
        return ids
