import io
from contextlib import suppress
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clerkapp.formats.cells import parse_date, parse_number
from clerkapp.formats.exports import Sheet, write
from clerkapp.formats.records import PAYMENTS
from clerkapp.formats.tables import read_table
from clerkapp.rules.refusal import Refusal
from tests.sample_office import day

CLEAN = "account,date,amount,reference\n000101,2026-02-03,5.00,Café\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        f"Lockbox, by account\n\n{CLEAN},,,\nTotal,,5.00,\n".encode(),
        CLEAN.replace("account,date,amount", "Acct #, DATE ,Amount").encode(),
        CLEAN.replace("000101", '"=""000101"""').encode(),
    ],
)
def test_a_file_as_offices_save_it_reads_as_the_clean_one(data):
    (row,) = read_table(data, PAYMENTS).rows
    assert row.cells == {"account": "000101", "date": "2026-02-03", "amount": "5.00", "reference": "Café"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"account,date\n1,2\n", 'no column is headed "amount"'),
        (b"account,acct,date,amount\n", 'could each be "account"'),
        (b'account,date,amount\n1,"2026-02-03,5\n2,2026-02-03,5\n', "line 2 has a quotation mark"),
        (b"\x89PNG\0\0\0", "not a text file"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(data, cause):
    with pytest.raises(Refusal, match=cause):
        read_table(data, PAYMENTS)


def test_an_unquoted_thousands_comma_is_a_bad_row_and_not_one_dollar():
    assert (
        "4 cells under 3 headings"
        in read_table(b"account,date,amount\n1,2026-02-03,1,234.50\n", PAYMENTS).rows[0].fault
    )


@given(st.binary(max_size=200))
def test_any_bytes_end_in_rows_or_a_refusal(tail):
    with suppress(Refusal):
        assert read_table(CLEAN.encode() + tail, PAYMENTS).rows[0].cells["account"] == "000101"


@pytest.mark.parametrize(
    "text", ["2026-02-01", "2/1/26", "02/01/2026 9:30 AM", "1-Feb-2026", "February 1, 2026", "20260201"]
)
def test_us_dates(text):
    assert parse_date(text) == day("2026-02-01")


@pytest.mark.parametrize(
    ("text", "value"), [("$1,234.50", "1234.50"), ("(12.00)", "-12"), ("-$3", "-3"), (".5", "0.5")]
)
def test_amounts(text, value):
    assert parse_number(text, money=True) == Decimal(value)


@pytest.mark.parametrize("text", ["1,23", "0,012", "1.234,50", "1e3", "1_000", "--1", "Infinity", "١٢"])
def test_an_ambiguous_number_is_refused(text):
    with pytest.raises(Refusal):
        parse_number(text, money=True)


def test_exports_keep_zeros_and_never_hold_a_formula():
    sheet = Sheet("s", ["account", "name", "balance"], [["000101", "=1+1", Decimal("-5.10")]])
    assert write(sheet, "csv") == b"\xef\xbb\xbfaccount,name,balance\r\n000101,'=1+1,-5.10\r\n"
    cells = openpyxl.load_workbook(io.BytesIO(write(sheet, "xlsx"))).active[2]
    assert [(cell.value, cell.data_type) for cell in cells] == [("000101", "s"), ("=1+1", "s"), (-5.1, "n")]
