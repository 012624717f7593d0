"""Making a cooperative's database, and opening one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from clerkapp.formats.cells import Cells, words
from clerkapp.formats.tariff_toml import read_version
from clerkapp.office.desk import Clock, Desk
from clerkapp.rules.fees import DISCONNECTION_FEE, RECONNECTION_FEE, RETURNED_PAYMENT_FEE, ListedFee
from clerkapp.rules.policy import Letterhead
from clerkapp.shipped import RESOURCES
from clerkapp.store import fees, settings, tariffs
from clerkapp.store.database import new_database, open_database

DEFAULT_NAME = Letterhead().name
# The rate sheets give no amounts, so those are the office's to enter.
_USUAL_FEES = (
    *map(ListedFee, (DISCONNECTION_FEE, RECONNECTION_FEE, RETURNED_PAYMENT_FEE, "Power-factor facilities")),
    *(ListedFee(name, is_monthly=True) for name in ("Security light", "Metering")),
)


@contextmanager
def founding(path: Path, name: str, user: str, clock: Clock) -> Iterator[Desk]:
    """A desk at a new database with the shipped tariffs. The file appears only if the block succeeds."""
    letterhead = Letterhead(Cells({"name": name}).need("name", words(70)))
    with new_database(path) as database:
        desk = Desk(database, user, clock)
        with desk.transaction() as books:
            settings.save(books, letterhead)
            for sheet in sorted((RESOURCES / "tariffs").glob("*.toml")):
                toml = sheet.read_text(encoding="utf-8")
                version = read_version(toml)
                tariffs.add_version(books, version.code, version.effective, toml)
            for fee in _USUAL_FEES:
                fees.add_to_list(books, fee)
        yield desk


def create(path: Path, name: str, user: str, clock: Clock) -> None:
    with founding(path, name, user, clock):
        pass


def open_desk(path: Path, user: str, clock: Clock) -> Desk:
    return Desk(open_database(path), user, clock)
