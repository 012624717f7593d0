"""Whatever a reader is given, it ends in records or in a refusal."""

import io
import json
import re
import zipfile
from contextlib import suppress
from datetime import date, datetime
from random import Random

import pytest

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
from tests.public_data import hourly_csv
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
    "xlsx": (table, WORKBOOK),
    "a sheet of an xlsx": (inside_xlsx, zipfile.ZipFile(io.BytesIO(WORKBOOK)).read(SHEET)),
    "xls": (table, xls(TABLE)),
    "nacha": (nacha.read_entries, BANK[: 96 * 5]),
    "toml": (lambda data: read_version(decode(data)), (RESOURCES / "tariffs" / "24-2026-01-15.toml").read_bytes()),
    "urdb": (lambda data: urdb.read_record(decode(data)), json.dumps(URDB).encode()),
    "green button": (lambda data: local_days(read_intervals(data).intervals).days, GREEN_BUTTON.encode()),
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
]


@pytest.mark.parametrize("name", READERS)
def test_any_bytes_end_in_records_or_a_refusal(name):
    read, good = READERS[name]
    assert read(good)
    chance = Random(1)
    tokens = [found.span() for found in re.finditer(rb"[\d.]+", good)]
    for _ in range(300):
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
