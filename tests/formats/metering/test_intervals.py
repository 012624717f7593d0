from datetime import datetime
from decimal import Decimal

import pytest

from clerkapp.formats.metering.intervals import read_intervals
from clerkapp.rules.metering.intervals import local_days
from clerkapp.rules.refusal import Refusal
from tests.public_data import DATA, days_of, hourly_csv, needs_public_data
from tests.sample_office import day, rows_of

FEED = """<feed><entry><content><ReadingType><uom>{uom}</uom></ReadingType></content></entry>
<entry><content><IntervalBlock>
<IntervalReading><timePeriod><start>1780290000</start><duration>86400</duration></timePeriod><value>{value}</value></IntervalReading>
</IntervalBlock></content></entry></feed>"""


@needs_public_data
def test_the_green_button_files():
    expected = rows_of(DATA / "greenbutton" / "expected.csv")
    assert len(expected) == 6
    for row in expected:
        found = read_intervals((DATA / "greenbutton" / row["file"]).read_bytes()).intervals
        assert (len(found), sum(one.kwh for one in found)) == (int(row["intervals"]), Decimal(row["total_kwh"]))
        assert (found[0].start, found[-1].end) == tuple(
            datetime.fromisoformat(row[key]) for key in ("first_start_utc", "last_end_utc")
        )


@needs_public_data
@pytest.mark.parametrize(
    ("name", "whole_days"),
    [("pge-hourly-milli-clock-change", 2), ("openespi-15min-short-day", 1), ("sample-daily", 444)],
)
def test_days_of_23_and_25_hours_are_whole_local_days(name, whole_days):
    found = local_days(read_intervals((DATA / "greenbutton" / f"{name}.xml").read_bytes()).intervals)
    assert (len(found.days), found.gaps, found.partial) == (whole_days, [], [])


@pytest.mark.parametrize(
    ("when", "hours"),
    [
        ("2026-03-08", [0, 1, *range(3, 24)]),
        ("2026-11-01", [0, 1, 1, *range(2, 24)]),
        ("2026-03-08", range(24)),
        ("2026-11-01", range(24)),
    ],
)
def test_local_times_in_csv_with_or_without_the_clock_change(when, hours):
    days = days_of("start,kwh\n" + "".join(f"{when}T{hour:02}:00,1\n" for hour in hours))
    assert (days[day(when)].kwh, days[day(when)].kw) == (len(hours), 1)


def test_demand_is_the_highest_quarter_hour():
    assert days_of(hourly_csv("2026-06-01", [3, 1, 1] + [0] * 285, minutes=5))[day("2026-06-01")].kw == 20


def test_a_gap_is_reported_and_its_day_left_out():
    lines = hourly_csv("2026-06-01", [1] * 72).splitlines()
    found = local_days(read_intervals("\n".join(lines[:30] + lines[32:]).encode()).intervals)
    assert found.gaps == ["There is no data from 05:00 on Jun 2, 2026 to 07:00 on Jun 2, 2026."]
    assert [one.day for one in found.days] == [1, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (hourly_csv("2026-06-01", [1] * 24) + "2026-06-01T05:00,2\n", "overlap at 05:00 on Jun 1"),
        (hourly_csv("2026-06-01", [1, -1]), 'line 3, column "kwh"'),
        (FEED.format(uom=169, value=5), "only readings that are not electricity"),
        (FEED.format(uom=72, value="five"), "impossible time or value"),
        ('<!DOCTYPE feed [<!ENTITY a "5">]>' + FEED.format(uom=72, value="&a;"), "DTD or entities"),
        ("<feed><entry>", "not well-formed"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        days_of(text)


def test_a_green_button_file_with_no_clock_is_on_central_time():
    assert days_of(FEED.format(uom=72, value=5500))[day("2026-06-01")].kwh == Decimal("5.5")
