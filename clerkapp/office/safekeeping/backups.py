"""Backups: taken online, proved by opening them, and thinned with age."""

import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.this_pc import home
from clerkapp.rules.calendar import DAY
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.safekeeping.thinning import to_keep
from clerkapp.store import settings
from clerkapp.store.safekeeping import copying
from clerkapp.store.sqlite_file import SqliteFile

_NAME = re.compile(r"(\d{4}-\d\d-\d\d \d{6})(?:-\d+)? (.+)\.db")
BEFORE_RESTORING = "replaced by a restore"  # these are never thinned
_STAMP = "%Y-%m-%d %H%M%S"


class Backup(NamedTuple):
    taken: datetime
    why: str
    path: Path


def folder_of(desk: Desk) -> Path:
    if isinstance(place := desk.place, Path):
        return place.with_name(f"{place.stem} backups")
    return home() / "backups" / re.sub(r"[^\w .-]", "_", desk.database.name)


def _notes_of(desk: Desk) -> Path:
    return folder_of(desk) / ".copies.json"


def second_folder_of(desk: Desk) -> Path | None:
    with desk.reading(None) as books:
        chosen = settings.load(books, Policy).second_backup_folder
    return Path(chosen) / folder_of(desk).name if chosen else None


def in_folder(folder: Path) -> list[Backup]:
    """Newest first. Files with other names are not ours, and are never touched."""
    found = []
    with suppress(OSError):
        for path in folder.iterdir():
            with suppress(ValueError):
                if named := _NAME.fullmatch(path.name):
                    found.append(Backup(datetime.strptime(named[1], _STAMP), named[2], path))
    return sorted(found, reverse=True)


def take(desk: Desk, why: str, *, every_page: bool = True) -> Backup:
    """Into the usual folder. Only the ledger is read by name, so this works on a database of any format."""
    folder, now = folder_of(desk), desk.clock().replace(microsecond=0)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    names = (f"{now:{_STAMP}}{f'-{n}' * (n > 1)} {why}.db" for n in count(1))
    path = next(folder / name for name in names if not (folder / name).exists())
    try:
        with desk.database.connection() as source:
            step = partial(desk.progress, "Backing up")
            copying.copy_to_file(source, path, step, every_page=every_page, notes=_notes_of(desk))
    except copying.UnsoundCopy:
        desk.database.suspect()
        raise
    return Backup(now, why, path)


def _thin(folder: Path, now: datetime) -> None:
    found = [one for one in in_folder(folder) if one.why != BEFORE_RESTORING]
    kept = to_keep([one.taken for one in found], now)
    for one in found:
        if one.taken not in kept:
            with suppress(OSError):
                one.path.unlink()
    for left in folder.glob(".*.part*"):  # by a process that was killed
        with suppress(OSError):
            if datetime.fromtimestamp(left.stat().st_mtime) < now - DAY:
                left.unlink()


def back_up(desk: Desk, why: str, *, every_page: bool = True) -> Backup:
    """A second folder that is out of reach stops nothing. Today shows how old its latest copy is."""
    made = take(desk, why, every_page=every_page)
    _thin(made.path.parent, made.taken)
    if second := second_folder_of(desk):
        with suppress(Refusal, OSError), closing(SqliteFile(made.path)) as first, first.connection() as source:
            second.mkdir(exist_ok=True)
            copying.copy_to_file(
                source, second / made.path.name, partial(desk.progress, "Copying the backup"), every_page=every_page
            )
            _thin(second, made.taken)
    return made


def before(desk: Desk, work: str) -> None:
    if desk.backs_up:
        try:
            back_up(desk, f"before {work}", every_page=False)  # the day's backup reads them all
        except Refusal as refusal:
            raise Refusal(f"A backup must be taken before {work}, and it failed. {refusal}") from refusal


@contextmanager
def alongside(desk: Desk, work: str) -> Iterator[Callable[[], None]]:
    """Back up on the other core while the work goes on. Call what this gives before the work commits."""
    with ThreadPoolExecutor(1, "backup") as thread:
        yield thread.submit(before, desk.unwatched(), work).result


def daily(desk: Desk) -> Backup | None:
    proved = (one for one in in_folder(folder_of(desk)) if not one.why.startswith("before "))
    if any(one.taken.date() == desk.today for one in proved):
        return None
    return back_up(desk, "daily")


def save_copy(desk: Desk, path: Path) -> None:
    if path.exists():
        raise Refusal(f"{path} already exists, and was left as it is. Choose another name.")
    with desk.reading("billing clerk") as books:
        copying.copy_to_file(books.connection, path, partial(desk.progress, "Backing up"), notes=_notes_of(desk))


class Ages(NamedTuple):
    last: datetime | None
    is_second_behind: bool


def ages(desk: Desk) -> Ages:
    last = next((one.taken for one in in_folder(folder_of(desk))), None)
    second = second_folder_of(desk)
    return Ages(last, bool(second and last and not any(one.taken >= last for one in in_folder(second))))
