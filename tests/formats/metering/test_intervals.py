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


def hours(head, row):
    return "\n".join([head, *(row.format(hour=hour, next=hour + 1) for hour in range(24))])


@pytest.mark.parametrize(
    ("text", "kwh"),
    [
        (hours("start,usage,units", "2026-06-01T{hour:02}:00,1000,Wh"), "24"),
        (hours("Timestamp,Usage (Wh)", "2026-06-01 {hour}:00,500"), "12"),
        (hours("start,MWh", "2026-06-01 {hour}:00,0.002"), "48"),
        (hours("start,kwh", "2026-06-01 {hour}:00,5e-05"), "0.0012"),
        (hours("start,kwh", "2026-06-01 {hour}:00,0.30000000000000004"), "7.2"),
        (
            hours(
                "Name,A Member\nAddress,1 Depot Ave\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST,NOTES",
                "Electric usage,6/1/2026,{hour}:00,{hour}:59,0.5,kWh,$0.06,",
            ),
            "12",
        ),
        (
            hours("start,kwh,Direction", "2026-06-01 {hour}:00,2,Delivered\n2026-06-01 {hour}:00,9,Received"),
            "48",
        ),
    ],
    ids=["f3", "f3 in the heading", "MWh", "f7 exponent", "binary", "f7 date and time apart", "directions"],
)
def test_tables_as_meter_systems_write_them(text, kwh):
    assert days_of(text)[day("2026-06-01")].kwh == Decimal(kwh)


@pytest.mark.parametrize("unit", ["therms", "kW", "gal"])
def test_f3_a_unit_that_is_not_energy_is_refused(unit):
    with pytest.raises(Refusal, match=f'its unit is "{unit}"'):
        days_of(hours("start,usage,units", f"2026-06-01T{{hour:02}}:00,1,{unit}"))


def test_days_that_follow_each_other_only_with_the_day_first_are_asked_about():
    text = hours("start,kwh", "01/06/2026 {hour}:00,1\n02/06/2026 {hour}:00,2").encode()
    assert [question.key for question in read_intervals(text).questions] == ["dates"]
    found = read_intervals(text, answers=lambda _: {"dates": "day-first"})
    assert list(local_days(found.intervals).days) == [day("2026-06-01"), day("2026-06-02")]


JUNE_1 = 1780290000


def feed(*meters):
    """Each meter is the extra tags of its reading type, and its readings."""
    entries = []
    for n, (kind, readings) in enumerate(meters, 1):
        point = f"UsagePoint/{n}"
        entries.append(
            f'<entry><title>Barn {n}</title><link rel="self" href="{point}"/><content><UsagePoint/></content></entry>'
            f'<entry><link rel="self" href="{point}/MeterReading/1"/><link rel="related" href="T{n}"/>'
            "<content><MeterReading/></content></entry>"
            f'<entry><link rel="self" href="T{n}"/><content><ReadingType><uom>72</uom>{kind}</ReadingType></content>'
            f'</entry><entry><link rel="self" href="{point}/MeterReading/1/IntervalBlock/1"/><content><IntervalBlock>'
            f"<interval><start>{JUNE_1}</start><duration>{86400 * len(readings)}</duration></interval>"
            + "".join(f"<IntervalReading>{reading}</IntervalReading>" for reading in readings)
            + "</IntervalBlock></content></entry>"
        )
    return f"<feed>{''.join(entries)}</feed>"


def value(watt_hours, quality=""):
    return f"<value>{watt_hours}</value>" + f"<ReadingQuality><quality>{quality}</quality></ReadingQuality>" * bool(
        quality
    )


@pytest.mark.parametrize("behavior", [1, 3, 9, 13])
def test_f17_running_totals_are_not_added_up(behavior):
    kind = f"<accumulationBehaviour>{behavior}</accumulationBehaviour>"
    days = days_of(feed((kind, [value(90_000), value(95_000), value(102_000)])))
    assert {str(when): load.kwh for when, load in days.items()} == {"2026-06-02": 5, "2026-06-03": 7}


def test_f17_estimates_are_marked_and_forecasts_are_left_out():
    found = read_intervals(feed(("", [value(1000), value(2000, 8), value(3000, 12)])).encode())
    assert [one.kwh for one in found.intervals] == [1, 2] and found.notes == ["Not used: forecasts."]
    assert [start.date() for start in found.estimated] == [day("2026-06-02")]


def test_f17_the_clerk_picks_the_meter():
    data = feed(("", [value(1000)]), ("", [value(7000)])).encode()
    (question,) = read_intervals(data).questions
    assert question.choices["2"] == "Barn 2: 7 kWh, every 1,440 minutes"
    assert [one.kwh for one in read_intervals(data, answers=lambda _: {"meter": "2"}).intervals] == [7]
