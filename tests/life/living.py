"""Living a history: a list of steps, each with its choices."""

import shutil
import tempfile
from contextlib import contextmanager
from datetime import timedelta
from importlib import import_module
from pathlib import Path

from tests.life.founding import FIRST_DAY
from tests.life.steps import step, take
from tests.life.steps.billing import reports_of
from tests.life.town import Town
from tests.ties import assert_reports_tie

for _subject in (
    "accounts",
    "bank",
    "billing",
    "capital",
    "comparisons",
    "generation",
    "groups",
    "lights",
    "meter_system",
    "money",
    "plans",
    "reads",
    "routine",
    "service",
):
    import_module(f"tests.life.steps.{_subject}")
import_module("tests.life.steps.new_accounts")


@contextmanager
def new_town(founded, server=None):
    with tempfile.TemporaryDirectory() as folder:
        place = server.new_database(founded) if server else None
        town = Town(Path(shutil.copy(founded, folder)), place)
        try:
            yield town
        finally:
            town.desk.close()
            if place:
                server.run(f"DROP DATABASE {place.rpartition('/')[2]}")


@step
def audit(town, every_month=(False,)):
    for month, reports in town.world.closed_reports.items():
        assert reports_of(town, month) == reports, f"The reports of {month:%B %Y} have changed since it was closed"
    if every_month:
        days = (FIRST_DAY + timedelta(n) for n in range(-62, (town.day - FIRST_DAY).days + 62))
        assert_reports_tie(town, sorted({f"{day:%Y-%m}" for day in days}))


def live(town, history):
    for name, chosen in history:
        take(town, name, **chosen)
