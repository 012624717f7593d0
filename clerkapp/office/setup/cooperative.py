"""Making a cooperative's database, and opening one."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from clerkapp.formats.cells import Cells, words
from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.desk import Clock, Desk
from clerkapp.office.safekeeping import backups
from clerkapp.office.safekeeping.database_address import Place, database_at
from clerkapp.office.this_pc import home
from clerkapp.rules.policy import Letterhead
from clerkapp.rules.tariffs.fees import DISCONNECTION_FEE, RECONNECTION_FEE, RETURNED_PAYMENT_FEE, ListedFee
from clerkapp.shipped import RESOURCES
from clerkapp.store import opening, settings
from clerkapp.store.members import fees
from clerkapp.store.safekeeping import copying
from clerkapp.store.tariffs import tariffs

DEFAULT_NAME = Letterhead().name
# The rate sheets give no amounts, so those are the office's to enter.
_USUAL_FEES = (
    *map(ListedFee, (DISCONNECTION_FEE, RECONNECTION_FEE, RETURNED_PAYMENT_FEE, "Power-factor facilities")),
    *(ListedFee(name, is_monthly=True) for name in ("Security light", "Metering")),
)


def shipped_sheets() -> list[str]:
    return [sheet.read_text(encoding="utf-8") for sheet in sorted((RESOURCES / "tariffs").glob("*.toml"))]


@contextmanager
def founding(place: Place, name: str, user: str, clock: Clock) -> Iterator[Desk]:
    """A desk at a new database with the shipped tariffs. It appears only if the block succeeds."""
    letterhead = Letterhead(Cells({"name": name}).need("name", words(70)))
    with (
        closing(database_at(place)) as target,
        opening.scratch_file(place.parent if isinstance(place, Path) else home(), target.name) as database,
    ):
        copying.must_be_empty(target)
        database.set_journal("WAL")
        opening.migrate(database)
        desk = Desk(database, user, clock, backs_up=False)
        with desk.transaction("supervisor") as books:
            settings.save(books, letterhead)
            for toml in shipped_sheets():
                version = read_version(toml)
                tariffs.add_version(books, version.code, version.effective, toml)
            for fee in _USUAL_FEES:
                fees.add_to_list(books, fee)
        yield desk
        copying.move_into_place(database, target)


def create(place: Place, name: str, user: str, clock: Clock) -> None:
    with founding(place, name, user, clock):
        pass


def open_desk(place: Place, user: str, clock: Clock, password: str | None = None) -> Desk:
    """Where there are logins, the desk can do nothing until someone signs in."""
    desk = Desk(database_at(place, password), user, clock)
    try:
        if not opening.is_up_to_date(desk.database):
            backups.take(desk, "before an upgrade")
            opening.migrate(desk.database)
    except BaseException:
        desk.close()
        raise
    return desk
