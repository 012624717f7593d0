"""Where a cooperative's database is: a file or a server, and whether that is a safe place."""

import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from clerkapp.formats.cells import Cells, whole, words
from clerkapp.office import this_pc
from clerkapp.store import opening, postgresql
from clerkapp.store.database import Database

Place = opening.Place
_SYNCED = re.compile(
    r"onedrive( ?-.*)?|dropbox( \(.*\))?|google ?drive|my drive|icloud ?drive|box( sync)?|nextcloud", re.IGNORECASE
)
_SHARES = ("nfs", "cifs", "smb", "fuse.sshfs", "fuse.gvfs", "9p", "afs")
_MOUNTS = Path("/proc/mounts")
_REMOTE_DRIVE = 4


def place_of(text: str) -> Place:
    return text if postgresql.is_address(text) else Path(text)


def in_words(place: Place) -> str:
    return str(place) if isinstance(place, Path) else postgresql.without_password(place)


def server_from(form: Mapping[str, str]) -> str:
    cells = Cells(form)
    return postgresql.address_of(
        cells.need("host", words(200)),
        cells.get("port", whole(1, 65_535), 5432),
        cells.need("database", words(63)),
        cells.need("user", words(63)),
    )


def database_at(place: Place, password: str | None = None) -> Database:
    if isinstance(place, str) and not password:
        password = this_pc.recall_secret(postgresql.without_password(place))
    return opening.at(place, password)


def remember_password(place: Place, password: str) -> bool:
    return this_pc.keep_secret(str(place), password)


def _is_on_a_share(path: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        return path.drive.startswith("\\\\") or ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _REMOTE_DRIVE
    with suppress(OSError, IndexError, ValueError):
        mounts = [line.split() for line in _MOUNTS.read_text(errors="replace").splitlines()]
        kinds = {Path(mount[1].replace("\\040", " ")): mount[2] for mount in mounts}
        return next((kinds[folder] for folder in path.parents if folder in kinds), "").startswith(_SHARES)
    return False


def warning_for(place: Place) -> str:
    if isinstance(place, str):
        return ""
    synced = next((part for part in place.resolve().parts[:-1] if _SYNCED.fullmatch(part)), None)
    where = (
        f"in {synced}, a synced folder" if synced else "on a network share" if _is_on_a_share(place.resolve()) else ""
    )
    return where and (
        f"{place.name} is {where}, where it can be damaged or lose payments. "
        "Keep it on this PC's own disk; or for several desks, move it to PostgreSQL."
    )
