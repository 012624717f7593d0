"""Making and opening a cooperative's database, and its transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from uuid import uuid4

from sqlalchemy import Connection, QueuePool, create_engine, inspect
from sqlalchemy.exc import DBAPIError

from clerkapp.rules.refusal import Refusal
from clerkapp.store import migrations
from clerkapp.store.books import Books

PATIENCE_SECONDS = 60.0

_TROUBLES = {
    sqlite3.SQLITE_BUSY: "is busy with other work, such as a bill run. Try again in a moment",
    sqlite3.SQLITE_NOTADB: "is not a clerkapp database",
    sqlite3.SQLITE_CORRUPT: "is damaged. Go back to a copy of it",
    sqlite3.SQLITE_READONLY: "is read-only. Check the file's and its folder's permissions",
    sqlite3.SQLITE_FULL: "is on a disk that is full. Free some space and try again",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that it is there and that you may write to its folder",
    sqlite3.SQLITE_IOERR: "could not be read or written. Check the disk",
}


class Database:
    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=QueuePool)

    def _connect(self) -> sqlite3.Connection:
        # mode=rw never makes a file. With no isolation level, we alone say when a transaction begins.
        address = self.path.absolute().as_uri()
        if not address.startswith("file:///"):  # \\server\share: SQLite wants the server in the path
            address = address.replace("file://", "file:////")
        connection = sqlite3.connect(f"{address}?mode=rw", uri=True, isolation_level=None, check_same_thread=False)
        try:
            # Without recursive triggers, INSERT OR REPLACE would slip past the append-only guards.
            for pragma in (
                "foreign_keys=ON",
                "recursive_triggers=ON",
                "synchronous=FULL",
                "cache_size=-32000",
            ):
                connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @contextmanager
    def connection(self, begin: str | None, patience: float = PATIENCE_SECONDS) -> Iterator[Connection]:
        """A connection that rolls back whatever its user has not committed."""
        try:
            with self._engine.connect() as connection:
                connection.exec_driver_sql(f"PRAGMA busy_timeout={int(patience * 1000)}")
                if begin:
                    connection.exec_driver_sql(begin)
                yield connection
        except DBAPIError as error:
            trouble = _TROUBLES.get(getattr(error.orig, "sqlite_errorcode", 0) & 0xFF)
            if trouble is None:
                raise
            raise Refusal(f"{self.path.name} {trouble}. Nothing was changed.") from error

    @contextmanager
    def reading(self, user: str, now: datetime) -> Iterator[Books]:
        with self.connection("BEGIN") as connection:
            yield Books(connection, user, now)

    @contextmanager
    def writing(self, user: str, now: datetime, *, keep: bool, patience: float) -> Iterator[Books]:
        """IMMEDIATE takes the write lock first, so nothing read here can change before the commit."""
        with self.connection("BEGIN IMMEDIATE", patience) as connection:
            yield Books(connection, user, now)
            if keep:
                connection.commit()

    def close(self) -> None:
        self._engine.dispose()


def _bring_up_to_date(database: Database) -> None:
    with database.connection("BEGIN") as connection:
        revision = None
        if inspect(connection).has_table(migrations.VERSION_TABLE):
            revision = connection.exec_driver_sql(f"SELECT version_num FROM {migrations.VERSION_TABLE}").scalar()
    if revision is None:
        raise Refusal(f"{database.path.name} is not a clerkapp database. Nothing was changed.")
    if revision not in migrations.REVISIONS:
        raise Refusal(
            f"{database.path.name} was saved by a newer clerkapp. Install that version to open it. Nothing was changed."
        )
    if revision != migrations.REVISIONS[-1]:
        _migrate(database)


def _migrate(database: Database) -> None:
    with database.connection("BEGIN IMMEDIATE") as connection:
        migrations.upgrade(connection)
        connection.commit()


def open_database(path: Path) -> Database:
    if not path.is_file():
        raise Refusal(f"There is no database at {path}.")
    database = Database(path)
    try:
        _bring_up_to_date(database)
    except BaseException:
        database.close()
        raise
    return database


@contextmanager
def new_database(path: Path) -> Iterator[Database]:
    """Build a database aside and move it into place, so that a half-made one is never seen."""

    def refuse_to_overwrite() -> None:
        if path.exists():
            raise Refusal(f"{path} already exists, and was left as it is. Choose another name.")

    refuse_to_overwrite()
    database = Database(path.with_name(f".new-{uuid4().hex}.db"))
    try:
        database.path.touch()
    except OSError as error:
        raise Refusal(f"Nothing can be saved in the folder {path.parent}: {error.strerror}.") from error
    try:
        with database.connection(None) as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        _migrate(database)
        yield database
        database.close()
        refuse_to_overwrite()
        database.path.rename(path)
    finally:
        database.close()
        database.path.unlink(missing_ok=True)
