"""Interval tables as meter portals write them. Each has 1 kWh in every hour of June 30."""

from datetime import datetime

import pytest

from clerkapp.formats.layouts import READS
from clerkapp.formats.metering.intervals import read_intervals
from clerkapp.formats.tables import read_table
from clerkapp.rules.refusal import Refusal


def day(head, row):
    return "\n".join([head, *map(row, range(24))]).encode()


@pytest.mark.parametrize(
    "data",
    [
        day("Date,Hour Ending,kWh", lambda h: f"6/30/2026,{h + 1},1"),
        day("Date,Hour,kWh", lambda h: f"6/30/2026,{h},1"),
        day("Date,End Time,kWh", lambda h: f"6/30/2026,{h}:59,1"),
        day("Date,End Time,kWh", lambda h: f"6/30/2026,{(h + 1) % 24}:00,1"),
        day("Date,Time,kWh", lambda h: f"6/30/2026,{h + 1:02}:00,1"),
        day("Date,Time,kWh", lambda h: f"6/30/2026,{h:02}00,1.00E+00"),
        day("Date,Time,kWh", lambda h: f"6/30/2026,{h:02}:00-{h:02}:59,1"),
        day("USAGE_DATE,USAGE_START_TIME,USAGE_END_TIME,USAGE_KWH", lambda h: f"6/30/2026,{h}:00,{h}:59,1"),
        day("Unit of measure,Wh\nStart,Usage", lambda h: f"6/30/2026 {h}:00,1000"),
        day("Time zone,UTC\nStart,Usage", lambda h: f"{'6/30' if h < 19 else '7/1'}/2026 {(h + 5) % 24}:00,1"),
    ],
    ids=lambda data: data.splitlines()[0].decode(),
)
def test_each_hour_lands_where_it_was_used(data):
    found = [(one.start.replace(tzinfo=None), one.kwh) for one in read_intervals(data).intervals]
    assert found == [(datetime(2026, 6, 30, hour), 1) for hour in range(24)]


@pytest.mark.parametrize(
    ("heading", "value", "answer", "kwh"),
    [
        ("Multiplier", "40", "multiply", 80),
        ("Multiplier", "40", "applied", 2),
        ("powerOfTenMultiplier", "1", "multiply", 20),
    ],
)
def test_a_multiplier_is_asked_about(heading, value, answer, kwh):
    data = day(f"Start,Usage,{heading}", lambda h: f"6/30/2026 {h}:00,2,{value}")
    assert read_intervals(data).intervals == []
    assert {one.kwh for one in read_intervals(data, answers=lambda _: {heading: answer}).intervals} == {kwh}


def test_gas_is_known_by_its_title():
    with pytest.raises(Refusal, match="therms"):
        read_intervals(day("Natural gas (therms)\nStart,Usage", lambda h: f"6/30/2026 {h}:00,1"))


def test_too_many_intervals_are_refused():
    with pytest.raises(Refusal, match="1,000,000 rows"):
        read_intervals(b"start,kwh\n" + b"2026-01-01T00:00,1\n" * 1_000_001)


@pytest.mark.parametrize(
    ("heading", "ours", "other"),
    [
        ("OBIS", "1.8.0", "2.8.0"),
        ("Channel ID", "DEL", "REC"),
        ("Service", "Electric", "Water"),
        ("UOM", "kWh", "kVARh"),
    ],
)
def test_only_the_register_of_delivered_kwh_is_taken(heading, ours, other):
    table = read_table(f"Meter,Date,Reading,{heading}\nM1,2/2/26,2000,{ours}\nM1,2/2/26,15,{other}".encode(), READS)
    assert [row.cells["read"] for row in table.rows] == ["2000"] and not table.questions


def test_demand_has_its_own_unit_and_e_is_an_estimate():
    data = b"Meter,Date,Reading,Units,Demand,Demand Units,Read Code\nM1,2/2/26,2000500,Wh,4200,W,E"
    cells = read_table(data, READS).rows[0].cells
    assert (float(cells["read"]), float(cells["kw"]), cells["type"]) == (2000.5, 4.2, "estimated")
