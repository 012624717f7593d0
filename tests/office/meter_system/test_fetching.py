"""Reads from a meter system, over real HTTP."""

from datetime import date, timedelta

import pytest

from clerkapp.formats.meter_system import multispeak
from clerkapp.office.importing import import_undo
from clerkapp.office.meter_system import fetching, standing
from clerkapp.office.metering import meter_changes
from clerkapp.rules.refusal import Refusal
from tests.meter_server import envelope, fault, read
from tests.own_rate import own_rate
from tests.plain_rate import open_plain
from tests.postgresql import on_both_databases
from tests.solar import BY_PERIOD, TIME_OF_USE

MIDNIGHT = "2026-02-01T00:00:00-06:00"


@pytest.fixture
def three(office, meters):
    open_plain(office, "1", "2", "3").today = "2026-02-01"
    meters.reads, meters.page = [read(f"M{n}", MIDNIGHT, 1000 + n) for n in (1, 2, 3)], 1
    return office


def taken(office):
    return [(row["meter"], row["date"], row["read"]) for row in office.export("reads") if row["date"] > "2026-01-01"]


ALL = [(f"M{n}", "2026-02-01", f"100{n}") for n in (1, 2, 3)]


@on_both_databases
def test_pages_come_in_once_and_can_be_undone(three, meters):
    meters.reads[0] = read("M1", MIDNIGHT, 1001, negKWh=40, kW="1.2300000190734863E+01")
    assert fetching.get_reads(three.desk).summary == "Took 3 new reads of 3."
    assert fetching.get_reads(three.desk).summary == "Took 0 new reads of 3."
    assert taken(three) == ALL
    assert [three.export("reads")[1][key] for key in ("received", "kw")] == ["40", "12.3"]
    latest = import_undo.list_imports(three.desk)[0]
    assert (latest.name, latest.taken) == ("Meter system", 3)
    import_undo.undo_import(three.desk, latest.id, {"reason": "Wrong day"})
    assert (taken(three), three.faults()) == ([], [])


@pytest.mark.parametrize(
    ("time", "day"),
    [
        ("2026-01-31T23:50:00", "2026-02-01"),
        ("2026-01-31T17:59:00Z", "2026-01-31"),
        ("2026-01-31T18:00:00.1234567Z", "2026-02-01"),
        ("2026-02-01T12:30:00-05:00", "2026-02-01"),
    ],
)
def test_a_read_has_the_date_of_the_nearest_local_midnight(three, meters, time, day):
    meters.reads = [read("M1", time, 1200)]
    fetching.get_reads(three.desk)
    assert taken(three) == [("M1", day, "1200")]


def test_a_bad_read_is_listed_and_stops_nothing(three, meters):
    three.read("2026-01-20", 1500, "M3")
    meters.page, meters.reads = (
        100,
        [
            *meters.reads,
            *(read("M9", MIDNIGHT, 5), read("M1", error="No reply"), read("M1", "2026-01-10T00:00:00", "12x")),
            *(read("M2", "", 7), read("M2", "0001-01-01T00:00:00", 7), read("M2", "2062-02-01T00:00:00", 7)),
            *(read("M2", "2026-01-11T00:00:00", 123456), read("M3", "2026-01-20T00:00:00", 1400), read("M3", MIDNIGHT)),
        ],
    )
    report = fetching.get_reads(three.desk)
    causes = ("no meter", "says: No reply", '"12x"', "no date", "not a time", "not come", "dials", "has 1500", "no kWh")
    assert [cause in line for cause, line in zip(causes, report.passed_over, strict=True)] == [True] * 9
    assert [row for row in taken(three) if row[1] == "2026-02-01"] == ALL
    assert standing.standing(three.desk).runs["reads"].details.splitlines() == report.passed_over


def test_a_meter_that_reports_all_day_keeps_its_read_of_midnight(three, meters):
    fetching.get_reads(three.desk)
    meters.reads = [
        read("M1", "2026-02-01T09:00:00", 1010),
        read("M2", "2026-02-01T15:00:00", 1020),
        read("M3", MIDNIGHT, 9),
    ]
    assert fetching.get_reads(three.desk).passed_over == ["Meter M3: this meter already has 1003 for Feb 1, 2026."]
    assert taken(three) == ALL


def test_a_page_that_comes_twice_is_taken_once(three, meters):
    first = []
    meters.tricks["GetLatestReadings"] += [lambda honest: first.append(honest()) or first[0], lambda _: first[0]]
    assert fetching.get_reads(three.desk).summary == "Took 3 new reads of 3."


def _endless(left):
    def page(number):
        stranger = read(f"X{number}", MIDNIGHT, 1)
        body = f"<GetLatestReadingsResponse><meterRead{stranger}</meterRead></GetLatestReadingsResponse>"
        return lambda _: (200, envelope(body, LastSent=number, ObjectsRemaining=left(number)))

    return [page(number) for number in range(1000)]


ENTITY = b'<!DOCTYPE a [<!ENTITY e SYSTEM "nothing.txt">]><a>&e;</a>'


@pytest.mark.parametrize(
    ("tricks", "cause"),
    [
        (_endless(lambda _: 5), "never come to an end"),
        (_endless(lambda number: 10**9 - number), "never come to an end"),
        ([lambda honest: honest(), lambda _: None], "dropped the connection"),
        ([lambda _: (200, b"<a>", {"Content-Length": 99})], "dropped the connection"),
        ([lambda _: (200, b"<!DOCTYPE html><html>Sign in</html>")], "a web page"),
        ([lambda _: (503, b"")], "HTTP 503"),
        ([lambda _: (401, b"")], "refused the user name or password"),
        ([lambda _: (200, b" " * 30_000_001)], "over 30 MB"),
        ([lambda _: (200, b"<a/>" * 1_000_001)], "too much in one answer"),
        ([lambda _: (200, ENTITY)], "declares a DTD"),
        ([lambda _: (200, envelope("<PingURLResponse/>"))], "not one to GetLatestReadings"),
        ([lambda _: (307, b"", {"Location": "/elsewhere"})], "not followed"),
        ([lambda _: fault("Database offline")], "a fault: Database offline"),
    ],
)
def test_a_server_that_misbehaves_brings_nothing_and_shows_the_link_down(three, meters, tricks, cause):
    meters.tricks["GetLatestReadings"] += tricks
    with pytest.raises(Refusal, match=cause):
        fetching.get_reads(three.desk)
    assert taken(three) == [] and "/elsewhere" not in meters.calls
    assert cause in standing.standing(three.desk).link_fault
    meters.tricks.clear()
    fetching.get_reads(three.desk)
    assert (taken(three), standing.standing(three.desk).link_fault) == (ALL, "")


def test_a_slow_server_is_given_up_on(three, meters, monkeypatch):
    monkeypatch.setattr(multispeak, "PAGE_SECONDS", 0.3)
    meters.tricks["GetLatestReadings"].append(lambda _: meters.closing.wait() and None)
    with pytest.raises(Refusal, match="did not answer within"):
        fetching.get_reads(three.desk)


def _daily(office, meters, meter, days):
    """10 kWh a day from January 1."""
    meters.page, meters.reads = (
        100,
        [read(meter, f"{date(2026, 1, 1) + timedelta(n)}T00:00:00", 1000 + 10 * n) for n in days],
    )
    assert fetching.get_reads(office.desk).passed_over == []


def test_a_meter_that_has_fallen_silent_is_held_and_not_billed_for_three_days(three, meters):
    _daily(three, meters, "M1", range(1, 4))
    assert three.bill("2026-02-01").held[0][1] == "No new read: meter M1 has not been read since Jan 4, 2026."


def test_time_of_use_is_billed_to_the_last_read_that_has_its_periods(office, meters):
    own_rate(office, *BY_PERIOD, more=TIME_OF_USE)
    open_plain(office, rate="OWN").today = "2026-02-03"
    _daily(office, meters, "M000001", range(1, 34))
    figures = (("01", "Day", 0), ("01", "Night", 0), ("02", "Day", 110), ("02", "Night", 200))
    office.bring(
        "registers", *({"meter": "M000001", "date": f"2026-{m}-01", "period": p, "read": n} for m, p, n in figures)
    )
    assert office.bill("2026-02-03").total_cents == 3200


def test_an_exchange_that_is_keyed_late_sets_the_old_meters_later_reads_aside(three, meters):
    _daily(three, meters, "M1", range(9, 15))
    form = {"date": "2026-01-12", "final_read": "1110", "meter": "N1", "start_read": "0"}
    meter_changes.exchange_meter(three.desk, three.id_of("1"), form)
    assert max(row[1] for row in taken(three)) == "2026-01-12"
