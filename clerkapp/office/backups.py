"""Backups: taken online, proved by opening them, and thinned with age."""

import re
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.store import copying

_NAME = re.compile(r"(\d{4}-\d\d-\d\d \d{6})(?:-\d+)? (.+)\.db")
_STAMP = "%Y-%m-%d %H%M%S"


class Backup(NamedTuple):
    taken: datetime
    why: str
    path: Path


def folder_of(desk: Desk) -> Path:
    return desk.path.with_name(f"{desk.path.stem} backups")


def in_folder(folder: Path) -> list[Backup]:
    """Newest first. Files with other names are not ours, and are never touched."""
    found = []
    with suppress(OSError):
        for path in folder.iterdir():
            with suppress(ValueError):
                if named := _NAME.fullmatch(path.name):
                    found.append(Backup(datetime.strptime(named[1], _STAMP), named[2], path))
    return sorted(found, reverse=True)


def back_up(desk: Desk, why: str) -> Backup:
    folder, now = folder_of(desk), desk.clock().replace(microsecond=0)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    names = (f"{now:{_STAMP}}{f'-{n}' * (n > 1)} {why}.db" for n in count(1))
    path = next(folder / name for name in names if not (folder / name).exists())
    copying.copy_to_file(desk.database, path, partial(desk.progress, "Backing up"))
    return Backup(now, why, path)
