"""Copying a cooperative's books whole, while others go on working, and proving the copy."""

import shutil
import sqlite3
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, MetaData, Table, inspect, select

from clerkapp.rules.refusal import Busy, Refusal
from clerkapp.store import migrations
from clerkapp.store.books import insert_rows
from clerkapp.store.database import BUSY, Database
from clerkapp.store.opening import scratch_file
from clerkapp.store.renaming import rename
from clerkapp.store.safekeeping import server_copy
from clerkapp.store.safekeeping.server_copy import Earlier, Fingerprints
from clerkapp.store.sqlite_file import SqliteFile

Totals = dict[str, int]
Step = Callable[[int, int], None]
_BATCH = 20_000


class UnsoundCopy(Refusal):
    """Which casts doubt on what it was copied from."""


def _tables(connection: Connection) -> list[Table]:
    """Parents first. They are read from the database, which may be of an older format."""
    found = MetaData()
    found.reflect(connection)
    return [one for one in found.sorted_tables if one.name != migrations.VERSION_TABLE]


def totals_of(connection: Connection, *, in_full: bool = True) -> Totals:
    """The rows of each table, and the balance of each book; or more quickly, the ledger's count and sum."""
    if not in_full:
        entries, cents = connection.exec_driver_sql("SELECT count(*), sum(amount_cents) FROM entry").one()
        return {"entry": entries, "members' cents": int(cents or 0)}
    names = sorted(set(inspect(connection).get_table_names()) - {migrations.VERSION_TABLE})
    each = ", ".join(f'(SELECT count(*) FROM "{name}")' for name in names)
    counts = dict(zip(names, connection.exec_driver_sql(f"SELECT {each}").one(), strict=True))
    balances = connection.exec_driver_sql("SELECT book, sum(cents) FROM posting GROUP BY book")
    return counts | {f"{book} cents": int(cents) for book, cents in balances}


def _prove(copy: Connection, expected: Callable[[], Totals], *, every_page: bool = True, in_full: bool = True) -> None:
    is_sound = (
        not every_page
        or copy.dialect.name != "sqlite"
        or copy.exec_driver_sql("PRAGMA quick_check(1)").scalar() == "ok"
    )
    if not is_sound or totals_of(copy, in_full=in_full) != expected():
        raise UnsoundCopy("The copy is damaged, or its totals differ, so it was thrown away. Check the books.")


def _copy_rows(source: Connection, target: Connection, step: Step) -> Totals:
    """The target must be empty."""
    expected, done = totals_of(source), 0
    migrations.upgrade(target, migrations.revision_of(source) or "head")
    tables = _tables(target)
    for one in tables:
        with source.execute(select(one).order_by(*one.primary_key).execution_options(yield_per=_BATCH)) as result:
            for rows in result.partitions():
                insert_rows(target, one, rows, analyze=False)
                step(done := done + len(rows), sum(expected[one.name] for one in tables))
        if target.dialect.name != "sqlite":
            target.exec_driver_sql(f'ANALYZE "{one.name}"')
    _prove(target, lambda: expected)
    return expected


def _copy_pages(source: Connection, target: SqliteFile, step: Step) -> None:
    live: Any = source.connection.driver_connection
    with closing(target.connect()) as copy:

        def report(status: int, left: int, pages: int) -> None:
            if status == sqlite3.SQLITE_BUSY:
                raise Busy(f"{target.name} {BUSY}. Nothing was changed.")
            if left:  # the last step has committed, and is past canceling
                step(pages - left, pages)

        try:
            live.backup(copy, pages=2048, progress=report)
        except sqlite3.Error as error:
            raise target.explain(error) or Refusal(f"{target.name} could not be written.") from error


def _start_from(earlier: Earlier, made: SqliteFile, *, every_page: bool) -> Fingerprints:
    shutil.copyfile(earlier.path, made.path)
    with closing(made.connect()) as copy:
        if every_page and copy.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise Refusal(f"{earlier.path.name} is damaged.")
    return earlier.fingerprints


def _start_afresh(revision: str, made: SqliteFile) -> Fingerprints:
    with made.connection(to_write=True) as target:
        migrations.upgrade(target, revision)
        made.commit(target)
    made.close()
    return {}


def _copy_server(
    source: Connection, made: SqliteFile, step: Step, earlier: Earlier | None, *, every_page: bool
) -> Fingerprints:
    revision = migrations.revision_of(source) or "head"
    with ThreadPoolExecutor(1, "backup") as thread:
        if earlier:
            had = thread.submit(_start_from, earlier, made, every_page=every_page)
        else:
            had = thread.submit(_start_afresh, revision, made)
        now = server_copy.fingerprints_of(source)
    try:
        known = had.result()
        with closing(made.connect()) as copy:
            server_copy.bring_up_to_date(source, copy, known, now, step)
    except (sqlite3.Error, OSError) as error:
        raise made.explain(error) or Refusal(f"{made.name} could not be written.") from error
    return now


def _name(made: SqliteFile, path: Path, *, may_replace: bool) -> None:
    try:
        rename(made.path, path, may_replace=may_replace)
    except OSError as error:
        raise Refusal(f"{path} could not be saved: {error.strerror}. Nothing was changed.") from error


def _put_in_place(
    made: SqliteFile, path: Path, expected: Callable[[], Totals], *, to_work_in: bool, every_page: bool, in_full: bool
) -> None:
    # A backup is one plain file, which also opens on a share.
    made.set_journal("WAL" if to_work_in else "DELETE")
    with made.connection() as copy:
        _prove(copy, expected, every_page=every_page, in_full=in_full)
    made.close()
    _name(made, path, may_replace=True)


def _server_to_file(
    source: Connection, path: Path, step: Step, notes: Path | None, *, to_work_in: bool, every_page: bool
) -> Totals:
    revision = migrations.revision_of(source) or ""

    def copy_from(earlier: Earlier | None) -> Totals:
        with scratch_file(path.parent, path.name) as made, ThreadPoolExecutor(1, "backup") as thread:
            fingerprints = _copy_server(source, made, step, earlier, every_page=every_page)
            expected = thread.submit(totals_of, source).result
            _put_in_place(made, path, expected, to_work_in=to_work_in, every_page=not earlier, in_full=True)
        if notes:
            server_copy.note_copy(notes, path, revision, fingerprints)
        return expected()

    if earlier := notes and server_copy.latest_copy(notes, revision):
        with suppress(Refusal):  # the fault may be in the earlier copy
            return copy_from(earlier)
    return copy_from(None)


def copy_to_file(
    source: Connection,
    path: Path,
    step: Step,
    *,
    to_work_in: bool = False,
    every_page: bool = True,
    notes: Path | None = None,
) -> Totals:
    """The copy is of one moment. It appears only once it has been opened and found to hold the same totals.

    `notes` is a file in which to keep track of a server's copies, so that each can start from the last.
    """
    if source.dialect.name != "sqlite":
        return _server_to_file(source, path, step, notes, to_work_in=to_work_in, every_page=every_page)
    with scratch_file(path.parent, path.name) as made:
        expected = totals_of(source, in_full=every_page)  # this read also fixes the moment
        _copy_pages(source, made, step)
        _put_in_place(made, path, lambda: expected, to_work_in=to_work_in, every_page=every_page, in_full=every_page)
    return expected


def is_empty(database: Database) -> bool:
    if isinstance(database, SqliteFile):
        return not database.path.exists()
    with database.connection() as connection:
        return not inspect(connection).get_table_names()


def must_be_empty(target: Database) -> None:
    if not is_empty(target):
        raise Refusal(f"{target.name} already exists, and was left as it is. Choose another name.")


def move_into_place(made: SqliteFile, target: Database) -> None:
    if isinstance(target, SqliteFile):
        made.close()
        must_be_empty(target)
        _name(made, target.path, may_replace=False)
    else:
        with made.connection() as source:
            copy_over(source, target, lambda *_: None, may_replace=False)


def copy_over(source: Connection, target: Database, step: Step, *, may_replace: bool) -> Totals:
    """All at once or not at all. Desks that have the target open go on with the new contents."""
    if not may_replace:
        must_be_empty(target)
    if isinstance(target, SqliteFile):
        if not target.path.exists():
            return copy_to_file(source, target.path, step, to_work_in=True)
        with scratch_file(target.path.parent, target.name) as staged:
            totals = copy_to_file(source, staged.path, step, to_work_in=True)
            with staged.connection() as proved:
                _copy_pages(proved, target, step)
        return totals
    with target.connection(to_write=True) as connection:
        if connection.exec_driver_sql("SHOW server_encoding").scalar() != "UTF8":
            raise Refusal(f"{target.name} must be created with the encoding UTF8, or it cannot hold every name.")
        if not may_replace:
            must_be_empty(target)  # again, now that no other desk can fill it
        for name in inspect(connection).get_table_names():
            connection.exec_driver_sql(f'DROP TABLE "{name}" CASCADE')
        totals = _copy_rows(source, connection, step)
        target.commit(connection)
    return totals
