"""Keeping a damaged SQLite file from being written to, which would make the damage worse and hide its cause."""

from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection

# Up to this size, every page is read before the first write. A larger file is read so by its daily backup.
_QUICKLY_READ_BYTES = 30_000_000


def _mark_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-damaged")


def note(path: Path) -> None:
    """So that the next program to open it reads every page too, whatever its size."""
    if not path.name.startswith("."):  # a scratch file is about to be thrown away
        with suppress(OSError):
            _mark_of(path).touch()


def is_damaged(path: Path, connection: Connection, *, is_first_write: bool) -> bool:
    size, mark = path.stat().st_size, _mark_of(path)
    if size % 512 or (is_first_write and size % (connection.exec_driver_sql("PRAGMA page_size").scalar() or 1)):
        return True
    is_suspect = mark.exists()
    if is_suspect or (is_first_write and size <= _QUICKLY_READ_BYTES):
        if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
            note(path)
            return True
        with suppress(OSError):
            mark.unlink(missing_ok=True)
    return False
