"""A database that is one SQLite file on a local disk."""

import platform
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Literal

from sqlalchemy import Connection, QueuePool, create_engine

from clerkapp.rules.refusal import Busy, Refusal
from clerkapp.store import sqlite_damage
from clerkapp.store.database import BUSY, Asker, Database

_DAMAGED = "is damaged. Restore it from a backup: choose File, Backups, or run the command restore"
_TROUBLES = {
    sqlite3.SQLITE_BUSY: BUSY,
    sqlite3.SQLITE_NOTADB: "is not a clerkapp database",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_READONLY: "is read-only. Check the file's and its folder's permissions",
    sqlite3.SQLITE_FULL: "is on a disk that is full. Free some space and try again",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that it is there and that you may write to its folder",
    sqlite3.SQLITE_IOERR: "could not be read or written. Check the disk, and that it is not full",
}
# Without recursive triggers, INSERT OR REPLACE would slip past the append-only guards.
_PRAGMAS = ("foreign_keys=ON", "recursive_triggers=ON", "synchronous=FULL", "cache_size=-32000")


class SqliteFile(Database):
    def __init__(self, path: Path, name: str = "") -> None:
        self.path, self.place, self.name = path, path, name or path.name
        self._has_written = False
        self._engine = create_engine("sqlite://", creator=self.connect, poolclass=QueuePool)

    def connect(self) -> sqlite3.Connection:
        # mode=rw never makes a file. With no isolation level, we alone say when a transaction begins.
        address = self.path.absolute().as_uri()
        if not address.startswith("file:///"):  # \\server\share: SQLite wants the server in the path
            address = address.replace("file://", "file:////")
        connection = sqlite3.connect(f"{address}?mode=rw", uri=True, isolation_level=None, check_same_thread=False)
        try:
            for pragma in _PRAGMAS:
                connection.execute(f"PRAGMA {pragma}")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _begin(self, connection: Connection, *, to_write: bool, patience: float, asker: Asker | None) -> None:
        connection.exec_driver_sql(f"PRAGMA busy_timeout={int(patience * 1000)}")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if to_write else "BEGIN")
        if to_write:
            if sqlite_damage.is_damaged(self.path, connection, is_first_write=not self._has_written):
                raise Refusal(f"{self.name} {_DAMAGED}. Nothing was changed.")
            self._has_written = True

    def home(self, connection: Connection) -> str:
        return f"{platform.node()} {self.path.resolve()}".lower()

    @contextmanager
    def sole_sender(self) -> Iterator[bool]:
        """An empty database beside the books, for the sake of SQLite's own portable lock."""
        with ExitStack() as stack:
            try:
                turn = stack.enter_context(closing(sqlite3.connect(f"{self.path}-mail", 0, isolation_level=None)))
                is_ours = turn.execute("BEGIN IMMEDIATE") is not None
            except sqlite3.Error as error:
                if not isinstance(refusal := self.explain(error), Busy):
                    raise refusal or error from error
                is_ours = False
            yield is_ours

    def explain(self, error: BaseException) -> Refusal | None:
        trouble = _TROUBLES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if trouble == _DAMAGED:
            sqlite_damage.note(self.path)
        return (
            (Busy if trouble == BUSY else Refusal)(f"{self.name} {trouble}. Nothing was changed.") if trouble else None
        )

    def suspect(self) -> None:
        sqlite_damage.note(self.path)

    def set_journal(self, mode: Literal["WAL", "DELETE"]) -> None:
        """In WAL mode, readers and the writer do not wait for each other."""
        try:
            with closing(self.connect()) as connection:
                connection.execute(f"PRAGMA journal_mode={mode}")
        except sqlite3.Error as error:
            raise self.explain(error) or error from error
