import gc
import os
import shutil
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import argon2
import pytest
from hypothesis import HealthCheck, Phase, settings

from clerkapp.cli import main
from clerkapp.office.setup import cooperative
from tests import mail_server, meter_server
from tests.compiled_queries import share_compiled_queries
from tests.like_windows import hold_to_windows_rules
from tests.postgresql import running_server, spare_port
from tests.sample_office import SampleOffice, noon

# The path is relative, because Qt would split it at a drive's colon.
os.environ.setdefault(
    "QT_QPA_PLATFORM", f"offscreen:configfile={os.path.relpath(Path(__file__).parent)}/desktop/screen.json"
)
os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"  # never the real one
os.environ["CUPS_SERVER"] = f"127.0.0.1:{spare_port()}"  # nor the real printers

share_compiled_queries()

# Shrinking a failure that needs a database takes minutes, so it is left for whoever has one to look into.
settings.register_profile(
    "seeded",
    derandomize=True,
    phases=(Phase.explicit, Phase.generate),
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full pass of the collector would look through every module again


def pytest_addoption(parser):
    parser.addoption("--postgresql", action="store_true", help="put every sample office on PostgreSQL")


@pytest.fixture(scope="session")
def server():
    with running_server() as running:
        yield running


@pytest.fixture(autouse=True)
def _private_home(tmp_path, monkeypatch):
    monkeypatch.setenv("CLERKAPP_HOME", str(tmp_path / "home"))
    for name in (
        "DB",
        "BANK_PASSPHRASE",
        "USER",
        "PASSWORD",
        "APPROVER",
        "NEW_PASSWORD",
        "METER_PASSWORD",
        "MAIL_PASSWORD",
    ):
        monkeypatch.delenv(f"CLERKAPP_{name}", raising=False)


@pytest.fixture(autouse=True)
def _open_files_stay_put(monkeypatch):
    hold_to_windows_rules(monkeypatch)


@pytest.fixture(autouse=True)
def _quick_passwords(monkeypatch):
    """Argon2 is slow on purpose, and the tests sign in a thousand times. A hash carries its own cost."""
    monkeypatch.setattr(argon2, "PasswordHasher", partial(argon2.PasswordHasher, 1, 64, 1))


@pytest.fixture(scope="session")
def blank_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "blank.db"
    cooperative.create(path, "Fairmead Electric", "clerk", lambda: noon("2026-01-01"))
    return path


@pytest.fixture
def office(request, blank_database, tmp_path):
    """On SQLite, unless the test is marked for both databases or pytest is given --postgresql."""
    folder = tmp_path / "Café & Co #1"  # a path with a space, an accent and what a URL would trip on
    folder.mkdir()
    kind = getattr(request, "param", "postgresql" if request.config.getoption("--postgresql") else "sqlite")
    place = request.getfixturevalue("server").new_database(blank_database) if kind == "postgresql" else None
    made = SampleOffice(shutil.copy(blank_database, folder / "coop.db"), place=place)
    yield made
    made.desk.close()


@pytest.fixture
def meters(office):
    """A meter system, which the office is linked to."""
    with meter_server.serving() as running:
        meter_server.link(office, running)
        yield running


@pytest.fixture
def mailbox(office, tmp_path, monkeypatch):
    """A mail server, which the office is set up to use."""
    with mail_server.receiving(tmp_path, monkeypatch) as box:
        mail_server.use(office, box)
        yield box


@pytest.fixture
def month(office):
    """The worked month, with its reads in and nothing billed."""
    office.load_month()
    return office


@pytest.fixture
def clerkapp(office, capsys):
    """Run a command on the sample office, in this process."""

    def run(*words, db=office.place):
        try:
            code = main.run(main.parse(["--db", str(db), *map(str, words)]))
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run
