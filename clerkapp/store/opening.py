"""Opening a database of either kind, bringing it up to date, and building a new one."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from clerkapp.rules.refusal import Refusal
from clerkapp.store import migrations
from clerkapp.store.database import Database
from clerkapp.store.postgresql import Postgresql
from clerkapp.store.sqlite_file import SqliteFile

Place = Path | str  # a file, or a postgresql:// address


def at(place: Place, password: str | None = None) -> Database:
    return SqliteFile(place) if isinstance(place, Path) else Postgresql(place, password)


def revision_of(database: Database) -> str:
    """Refuses one that this version cannot read."""
    if isinstance(database, SqliteFile) and not database.path.is_file():
        raise Refusal(f"There is no database at {database.path}.")
    with database.connection(patience=5) as connection:
        revision = migrations.revision_of(connection)
    if revision is None:
        raise Refusal(f"{database.name} is not a clerkapp database. Nothing was changed.")
    if revision not in migrations.REVISIONS:
        raise Refusal(
            f"{database.name} was saved by a newer clerkapp. Install that version to open it. Nothing was changed."
        )
    return revision


def migrate(database: Database) -> None:
    with database.connection(to_write=True) as connection:
        migrations.upgrade(connection)
        database.commit(connection)


def is_up_to_date(database: Database) -> bool:
    return revision_of(database) == migrations.REVISIONS[-1]


@contextmanager
def scratch_file(folder: Path, name: str) -> Iterator[SqliteFile]:
    """An empty file to build a database in, so that a half-made one is never seen. It goes unless it is moved."""
    database = SqliteFile(folder / f".{uuid4().hex}.part", name)
    try:
        database.path.touch()
    except OSError as error:
        raise Refusal(f"Nothing can be saved in the folder {folder}: {error.strerror}.") from error
    try:
        yield database
    finally:
        database.close()
        for ending in ("", "-wal", "-shm", "-journal"):
            with suppress(OSError):  # a virus scanner may have it, which is no reason to fail
                database.path.with_name(database.path.name + ending).unlink(missing_ok=True)
