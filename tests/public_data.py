"""Other people's tariffs and meter files. They lie beside the project, and tests that need them skip without them."""

from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

import pytest

from clerkapp.formats.metering.intervals import read_intervals
from clerkapp.rules.metering.intervals import local_days
from tests.sample_office import rows_of

DATA = Path(__file__).parents[2] / "shared" / "data"
needs_public_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"the public test data is not at {DATA}")


def hourly_csv(start, values, minutes=60):
    first = datetime.fromisoformat(start)
    return "start,kwh\n" + "".join(
        f"{first + timedelta(minutes=n * minutes):%Y-%m-%dT%H:%M},{value}\n" for n, value in enumerate(values)
    )


def days_of(text):
    return local_days(read_intervals(text.encode()).intervals).days


@cache
def hourly_kw(name):
    return [row["kw"] for row in rows_of(DATA / "loads" / name)]


@cache
def year_of(name):
    """2018 starts on a Monday, as the profiles do."""
    return days_of(hourly_csv("2018-01-01", hourly_kw(name)))
