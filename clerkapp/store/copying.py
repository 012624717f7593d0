"""Copying a cooperative's books whole, while others go on working, and proving the copy."""

import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from sqlalchemy import Connection, func, select

from clerkapp.rules.refusal import Refusal
from clerkapp.store import schema
from clerkapp.store.database import Database

Totals = dict[str, int]
Step = Callable[[int, int], None]


def totals_of(connection: Connection) -> Totals:
    """The rows of each table, and the balance of each book."""
    counts = {
        table.name: connection.scalar(select(func.count()).select_from(table)) or 0
        for table in schema.metadata.sorted_tables
    }
    balances = connection.execute(
        select(schema.posting.c.book, func.sum(schema.posting.c.cents)).group_by(schema.posting.c.book)
    )
    return counts | {f"{book} cents": int(cents) for book, cents in balances}


def copy_to_file(source: Database, path: Path, step: Step) -> None:
    """The copy is of one moment. It appears only once it has been opened and found to hold the same totals."""
    scratch = path.with_name(f".{uuid4().hex}.part")
    try:
        with source.connection("BEGIN") as connection:
            expected = totals_of(connection)  # this read also fixes the moment
            live: Any = connection.connection.driver_connection
            with closing(sqlite3.connect(scratch)) as copy:
                live.backup(copy, pages=2048, progress=lambda _, left, pages: step(pages - left, pages))
                copy.execute("PRAGMA journal_mode=DELETE")  # so that it is one file, and opens on a share
        with closing(Database(scratch)) as made, made.connection("BEGIN") as connection:
            if (
                connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok"
                or totals_of(connection) != expected
            ):
                raise Refusal(f"The copy did not match {source.name}, and was thrown away. Run Check the books.")
        scratch.replace(path)
    except (sqlite3.Error, OSError) as error:
        raise Refusal(f"A backup could not be saved in {path.parent}: {getattr(error, 'strerror', error)}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()
