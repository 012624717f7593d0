"""Whatever a reader is given, it ends in records or in a refusal."""

import io
import json
import os
import re
import zipfile
from contextlib import suppress
from datetime import date, datetime
from random import Random

import pytest

from clerkapp.formats import addresses, cells, records
from clerkapp.formats.bank import nacha
from clerkapp.formats.grids import open_source
from clerkapp.formats.layouts import PAYMENTS
from clerkapp.formats.metering.intervals import read_intervals
from clerkapp.formats.tables import guess, read_table
from clerkapp.formats.tariffs import urdb
from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.formats.text import decode
from clerkapp.rules.bank.banking import Originator
from clerkapp.rules.metering.intervals import local_days
from clerkapp.rules.refusal import Refusal
from clerkapp.shipped import RESOURCES
from tests.formats.metering.test_intervals import feed, value
from tests.public_data import hourly_csv
from tests.sample_office import account_row
from tests.saved_files import xls, xlsx

TABLE = [["account", "date", "amount"], ["000101", "2026-02-03", "5.25"], ["000102", "2026-02-04", "7"]]
GREEN_BUTTON = (
    "<feed><entry><content><LocalTimeParameters><dstOffset>3600</dstOffset><tzOffset>-21600</tzOffset>"
    "</LocalTimeParameters></content></entry><entry><content><ReadingType><uom>72</uom><powerOfTenMultiplier>0"
    "</powerOfTenMultiplier></ReadingType></content></entry><entry><content><IntervalBlock><IntervalReading>"
    "<timePeriod><duration>86400</duration><start>1767247200</start></timePeriod><value>5</value>"
    "</IntervalReading></IntervalBlock></content></entry></feed>"
)
URDB = {
    "label": "a",
    "startdate": 1767247200,
    "fixedchargefirstmeter": 10.5,
    "energyratestructure": [[{"rate": 0.1, "max": 500}, {"rate": 0.2}]],
    "energyweekdayschedule": [[0] * 24] * 12,
    "energyweekendschedule": [[0] * 24] * 12,
}
DEBIT = nacha.Debit("PPD", date(2026, 2, 23), "checking", "071000013", "12345678", 500, "1", "A", "071000010000001")
BANK = nacha.write_debits(Originator("B", "071000013", "C", "1234567890"), datetime(2026, 2, 20), "A", [DEBIT])
PROCESSOR = (
    "Account,Date (UTC),Time,Amount (cents),Status,Dr/Cr,Txn ID,Currency,Void\n"
    "101,2/3/2026,02:30,525,Settled,C,T1,USD,\n102,2/4/2026,23:00,-700,Returned,D,T2,USD,Y\n"
)
CHANGE = "\n".join(
    [
        f"101 071000013 1370000002602240900A094101{'':54}\n5\n{'6260710000131234':29}{0:010}",
        f"{'798C07':35}071000013{'55512345':17}27\n8\n9{1:06}{1:06}{2:08}{7100001:010}{0:024}",
    ]
)
TOTALS = feed(("<accumulationBehaviour>1</accumulationBehaviour>", [value(1000), value(3000, 8), value(7000)]))
WITH_UNITS = "Meter,Date,Start Time,Time Zone,Usage,Units\n" + "".join(
    f"M1,6/1/2026,{n}:00,CDT,5e-05,Wh\n" for n in range(24)
)


def table(data):
    with suppress(Refusal):
        read_table(data, PAYMENTS, guess(open_source(data), PAYMENTS))
    return read_table(data, PAYMENTS).rows


def inside_xlsx(sheet):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as whole, zipfile.ZipFile(out, "w") as changed:
        for name in whole.namelist():
            changed.writestr(name, sheet if name == SHEET else whole.read(name))
    return table(out.getvalue())


WORKBOOK, SHEET = xlsx(TABLE), "xl/worksheets/sheet2.xml"
READERS = {
    "csv": (table, "\n".join(map(",".join, TABLE)).encode()),
    "a processor's csv": (table, PROCESSOR.encode()),
    "xlsx": (table, WORKBOOK),
    "a sheet of an xlsx": (inside_xlsx, zipfile.ZipFile(io.BytesIO(WORKBOOK)).read(SHEET)),
    "xls": (table, xls(TABLE)),
    "nacha": (nacha.read_entries, BANK[: 96 * 5]),
    "a notice of change": (lambda data: [entry.corrections for entry in nacha.read_entries(data)], CHANGE.encode()),
    "toml": (lambda data: read_version(decode(data)), (RESOURCES / "tariffs" / "24-2026-01-15.toml").read_bytes()),
    "urdb": (lambda data: urdb.read_record(decode(data)), json.dumps(URDB).encode()),
    "green button": (lambda data: local_days(read_intervals(data).intervals).days, GREEN_BUTTON.encode()),
    "running totals": (lambda data: local_days(read_intervals(data).intervals).days, TOTALS.encode()),
    "intervals with units": (lambda data: local_days(read_intervals(data).intervals).days, WITH_UNITS.encode()),
    "interval csv": (
        lambda data: local_days(read_intervals(data).intervals).days,
        hourly_csv("2026-03-07", [1] * 26).encode(),
    ),
}
TRICKY = [
    b"",
    b"-",
    b"0",
    b"9" * 30,
    b"9" * 5000,
    b"1e999999",
    b"nan",
    b"inf",
    b'"',
    b"\n",
    b"\0",
    b"[" * 3000,
    "²".encode(),
    b"{}",
    b"[]",
    b"null",
    b"-1",
    b"e-99",
    b" +99:00",
    b"(",
    b",",
    b"9999-12-31T23:59-23:00",
]


@pytest.mark.parametrize("name", READERS)
def test_any_bytes_end_in_records_or_a_refusal(name):
    read, good = READERS[name]
    assert read(good)
    chance = Random(1)
    tokens = [found.span() for found in re.finditer(rb"[\d.]+", good)]
    for _ in range(int(os.environ.get("CLERKAPP_FUZZ", 300))):
        data = bytearray(good if chance.random() < 0.95 else chance.randbytes(chance.randrange(300)))
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(data) + 1)
            start, end = chance.choice(
                [(start, start + 1), (start, start + chance.randrange(40)), chance.choice(tokens)]
            )
            data[start:end] = chance.choice([chance.choice(TRICKY), chance.randbytes(end - start)])
        try:
            read(bytes(data))
        except Refusal as refusal:
            assert len(str(refusal)) > 10


CELLS = {
    "2026-02-24T02:30:00-06:00": (cells.parse_date, cells.parse_moment),
    "2/1/2026 1:05:00 PM America/Chicago": (cells.parse_date, cells.parse_moment),
    "($1,234.50)": (cells.cents(None), cells.cents_paid(None), cells.number(), cells.whole(0, 9)),
    "5.25e-05": (cells.number(places=12), records.parse_power_factor, cells.identifier),
    "Jun-Sep, 12": (cells.parse_months, cells.words()),
    "61999.0": (lambda text: addresses.contact_from(cells.Cells(account_row(zip=text, state="MA"))),),
}


@pytest.mark.parametrize("good", CELLS)
def test_any_cell_ends_in_a_value_or_a_refusal(good):
    chance, pieces = (
        Random(good),
        [*"0123456789-+/:. ,TZ$%eE", *(one.decode() for one in TRICKY), "\u0661", "0001", "9999"],
    )
    outcomes = set()
    for _ in range(int(os.environ.get("CLERKAPP_FUZZ", 1500))):
        text = list(good)
        for _ in range(chance.randint(0, 3)):
            start = chance.randrange(len(text) + 1)
            text[start : start + chance.randrange(5)] = chance.choice(pieces)
        for parse in CELLS[good]:
            try:
                outcomes.add(parse("".join(text)) is not None)
            except Refusal:
                outcomes.add(False)
    assert outcomes == {True, False}
