"""CMEP files, as reads and as interval data."""

from decimal import Decimal

import pytest

from clerkapp.formats.metering.intervals import read_intervals
from clerkapp.office.importing import import_undo, importers
from clerkapp.office.metering.interval_import import import_intervals
from clerkapp.rules.refusal import Refusal
from tests.plain_rate import open_plain
from tests.public_data import DATA, needs_public_data


def line(unit, *values, meter="M000001", constant=1, interval="00000100", commodity="E"):
    return (
        f"MEPMD01,20080501,A,B,C,D,202602020000,{meter},OK,{commodity},{unit},{constant},{interval},{len(values)},"
        + ",".join(values)
    )


def file_of(office, *lines):
    path = office.path.with_name("export.dat")
    path.write_text("\r\n".join(lines))
    return path


def reads(office, after="2026-01-01"):
    return [(r["date"], r["read"], r["received"], r["type"]) for r in office.export("reads") if r["date"] > after]


@needs_public_data
@pytest.mark.parametrize(("name", "count", "kwh"), [("smartsynch", 96, "9.12878"), ("sensus", 24, "23")])
def test_the_public_files_as_intervals(name, count, kwh):
    found = read_intervals((DATA / "cmep" / f"{name}.dat").read_bytes()).intervals
    assert (len(found), sum(one.kwh for one in found)) == (count, Decimal(kwh))


@needs_public_data
@pytest.mark.parametrize(
    ("name", "meter", "expected", "left_out"),
    [
        ("smartsynch", "05550268", [("2009-08-17", "5897.1143")], 3),
        ("sensus", "47622887", [("2011-09-20", "698"), ("2011-09-21", "721")], 4),
        ("sensus", "E36525F12SD", [("2011-09-20", "698"), ("2011-09-21", "721")], 4),
    ],
)
def test_the_public_files_as_reads(office, name, meter, expected, left_out):
    office.account(meter=meter, start_date="2009-01-01", start_read=0)
    report = office.import_file("reads", DATA / "cmep" / f"{name}.dat")
    assert ([row[:2] for row in reads(office, "2009-01-01")], len(report.left_out)) == (expected, left_out)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([line("KWHREG", "202602010500,R,1199", ",R,1200", ",N,0", ",R,1202")], ("1200", None, "actual")),
        ([line("KWHREG", "202602010600,E 01,1200") + ",H1F2E"], ("1200", None, "estimated")),
        ([line("KWHREG", "202602010600,,1200500", constant="0.001")], ("1200.5", None, "actual")),
        ([line("GKWHREG", "202602010600,,30"), line("KWHREG", "202602010600,,1200")], ("1200", "30", "actual")),
        ([line("GKWHREG", "202602010600,,30"), line("SKWHREG", "202602010600,,1230")], ("1200", "30", "actual")),
        ([line("GKWHREG", "202602010600,,30"), line("NKWHREG", "202602010600,,1170")], ("1200", "30", "actual")),
        ([line("KWHREG", "202602010600,,1200", *[",,1201"] * 14)], ("1200", None, "actual")),
    ],
    ids=["times left out", "estimated", "watt-hours", "received", "sum", "net", "ending in the afternoon"],
)
def test_registers(office, lines, expected):
    open_plain(office).import_file("reads", file_of(office, *lines))
    assert reads(office) == [("2026-02-01", *expected)]


def test_a_constant_above_one_is_asked_about(office):
    path = file_of(open_plain(office), line("KWHREG", "202602010600,,120", constant=10))
    with pytest.raises(Refusal, match="Is that the meter's multiplier in the books"):
        office.import_file("reads", path)
    table = importers.load_table("reads", path, answers=lambda _: {"CMEP constant": "multiply"})
    importers.import_table(office.desk, "reads", table, path.name)
    assert reads(office)[0][1] == "1200"


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (line("KWHREG", "202602020600,,1200", ",,1201")[:-7], "line 2: it counts 2 values, and has 1"),
        (line("KWHREG", "202602300600,,1200"), 'line 2: "202602300600" is not a time'),
        (line("KWHREG", "202602020600,,12O0"), 'line 2: "12O0" is not a number'),
        (line("KWHREG", "202602010600,,1300"), "line 2: its value for 202602010600 differs from that on line 1"),
        (line("KWHREG", "202602020600,,1300", meter=""), 'line 2, column "meter": there is no meter "C or D"'),
        ("Total: 2", "line 2: it is not a CMEP record"),
    ],
)
def test_a_bad_line_is_named(office, second, cause):
    with pytest.raises(Refusal, match=cause):
        open_plain(office).import_file("reads", file_of(office, line("KWHREG", "202602010600,,1200"), second))
    assert reads(office) == []


def test_files_that_are_cut_at_utc_midnight_make_whole_days_between_them(office):
    def bring(day):
        path = file_of(
            office,
            line("KWH", f"2026010{day}0100,,1", *[",,1"] * 23, constant=2),
            line("GAL", "202601010100,,5", commodity="W"),
        )
        return import_intervals(office.desk, "M000001", path)

    open_plain(office)
    count, notes = bring(1)
    assert count == 0 and "It holds 24 intervals, of 48 kWh in all." in notes
    import_undo.undo_import(office.desk, import_undo.list_imports(office.desk)[0].id, {"reason": "To see"})
    assert [bring(day)[0] for day in (2, 1, 3, 3)] == [0, 1, 1, 0]
    assert [row[:2] for row in reads(office)] == [("2026-01-02", "1048"), ("2026-01-03", "1096")]


def test_each_days_file_of_hourly_registers_follows_the_last(office):
    open_plain(office)
    for day, first in ((5, 1301), (6, 1325)):
        hours = [f",,{first + n}" for n in range(1, 24)]
        office.import_file("reads", file_of(office, line("KWHREG", f"2026020{day}0700,,{first}", *hours)))
    assert [row[:2] for row in reads(office)] == [
        ("2026-02-05", "1301"),
        ("2026-02-06", "1324"),
        ("2026-02-07", "1348"),
    ]
