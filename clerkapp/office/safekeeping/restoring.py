"""Putting a backup in a database's place, and moving an office between SQLite and PostgreSQL."""

from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.safekeeping import backups, staff
from clerkapp.office.safekeeping.damage import damage
from clerkapp.office.safekeeping.database_address import Place, database_at
from clerkapp.office.this_pc import home
from clerkapp.rules.mail.messages import MailServer
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Busy, Refusal
from clerkapp.store import opening, settings
from clerkapp.store.renaming import rename
from clerkapp.store.safekeeping import copying
from clerkapp.store.sqlite_file import SqliteFile


def _set_file_aside(path: Path, now: datetime) -> Path:
    """For one that cannot be read, and so cannot be backed up."""
    aside = path.with_name(f"{path.stem} replaced {now:%Y-%m-%d %H%M%S}{path.suffix}")
    try:
        if aside.exists():
            raise FileExistsError
        for ending in ("", "-wal", "-shm"):
            if (part := path.with_name(path.name + ending)).exists():
                rename(part, aside.with_name(aside.name + ending), may_replace=False)
    except OSError:
        raise Refusal(f"{path.name} could not be set aside. Close it at every desk, and try again.") from None
    return aside


def _keep_aside(desk: Desk) -> Path | None:
    if copying.is_empty(desk.database):
        return None
    try:
        opening.revision_of(desk.database)
        return backups.take(desk, backups.BEFORE_RESTORING).path
    except Busy:
        raise
    except Refusal:
        if not (isinstance(desk.place, Path) and desk.place.is_file()):
            raise
        desk.close()
        return _set_file_aside(desk.place, desk.clock())


def is_guarded(desk: Desk) -> bool:
    """Whether the database that a restore would replace can be read, and has logins."""
    try:
        return opening.is_up_to_date(desk.database) and staff.has_logins(desk)
    except Busy:
        raise
    except Refusal:
        return False


def restore(desk: Desk, backup: Path) -> Path | None:
    """The desk's database need not exist, or be sound. Returns where the one that was replaced is kept."""
    if is_guarded(desk):
        desk.must_be("supervisor")
    if isinstance(desk.place, Path) and desk.place.resolve() == backup.resolve():
        raise Refusal("That is the database itself, and not a backup of it.")
    step = partial(desk.progress, "Restoring")
    with closing(SqliteFile(backup)) as saved, opening.scratch_file(home(), backup.name) as staged:
        opening.revision_of(saved)
        with saved.connection() as source:
            copying.copy_to_file(source, staged.path, step)
        opening.migrate(staged)
        with Desk(staged, desk.user, desk.clock).transaction(None) as books:
            settings.set_text(books, settings.MOVED_TO, None)
            # Members may have paid, and mail may have gone, since the backup was taken.
            settings.save(books, replace(settings.load(books, MailServer), home=""))
            settings.save(books, replace(settings.load(books, MeterLink), home=""))
            trail.record(books, "database", {}, {"restored from": backup.name})
        kept = _keep_aside(desk)
        with staged.connection() as source:
            copying.copy_over(source, desk.database, step, may_replace=True)
    return kept


def _was_left_behind(target: Desk) -> bool:
    with suppress(Refusal):
        if opening.is_up_to_date(target.database):
            with target.reading(None) as books:
                return settings.text_of(books, settings.MOVED_TO) is not None
    return False


def move(desk: Desk, place: Place, password: str | None = None) -> list[tuple[str, str]]:
    """Copy the books, prove the copy, and bar the old ones from further work. Returns the totals that agree."""
    # The write lock is held throughout, so no payment can land in the old books after they are copied.
    with (
        closing(replace(desk, database=database_at(place, password))) as target,
        desk.transaction("supervisor") as books,
    ):
        if faults := damage(desk):
            raise Refusal("\n".join(["The books must be sound before they are moved:", *faults[:12]]))
        if may_replace := _was_left_behind(target):
            _keep_aside(target)
        with desk.database.connection() as source:
            totals = copying.copy_over(
                source, target.database, partial(desk.progress, "Moving"), may_replace=may_replace
            )
        if faults := damage(target.unwatched()):
            raise Refusal(
                "\n".join(
                    [f"The copy in {target.database.name} fails its check. Go on with the old one.", *faults[:12]]
                )
            )
        if isinstance(place, str):
            with suppress(Refusal):  # a server's first backup is the slow one, and no bill run should wait for it
                backups.take(target.unwatched(), "after a move")
        settings.set_text(books, settings.MOVED_TO, str(target.place))
        trail.record(books, "database", {}, {"moved to": target.place})
    counts = {"Accounts": "account", "Bills": "bill", "Receipts": "receipt", "Ledger entries": "entry", "Reads": "read"}
    balances = [
        (name.removesuffix(" cents").capitalize(), dollars(cents))
        for name, cents in sorted(totals.items())
        if name.endswith(" cents")
    ]
    return [*((name, f"{totals[table]:,}") for name, table in counts.items()), *balances]
