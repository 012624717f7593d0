import io
from contextlib import suppress
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clerkapp.formats import limits
from clerkapp.formats.cells import parse_date, parse_number
from clerkapp.formats.exports import Sheet, write
from clerkapp.formats.grids import FileMapping
from clerkapp.formats.layouts import BALANCES, PAYMENTS
from clerkapp.formats.tables import guess, read_table
from clerkapp.office.files import read_file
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
        (CLEAN.replace("Café", "Привет").encode("cp1251"), "save it as CSV UTF-8"),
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
    "text",
    [
        "2026-02-01",
        "2/1/26",
        "02/01/2026 9:30 AM",
        "1-Feb-2026",
        "February 1, 2026",
        "20260201",
        "2026-02-01T10:00:00Z",
        "2/1/2026  1:05 PM CST",
        "Feb-1-2026",
        "01FEB2026",
    ],
)
def test_us_dates(text):
    assert parse_date(text) == day("2026-02-01")


@pytest.mark.parametrize(
    ("text", "value"),
    [("$1,234.50", "1234.50"), ("(12.00)", "-12"), ("-$3", "-3"), (".5", "0.5"), ("$ -", "0"), ("20.00 CR", "-20")],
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


def faults(text, mapping=None):
    return [row.fault for row in read_table(text.encode(), PAYMENTS, mapping).rows]


def test_one_day_first_date_makes_the_doubtful_ones_bad_rows():
    found = faults("account,date,amount\n1,13/02/2026,5\n1,03/02/2026,5\n1,02/02/2026,5\n")
    assert found == ["", '"03/02/2026" may have its day first, as line 2 has; the month must come first', ""]


def test_a_row_sorted_above_the_headings_is_not_taken_for_a_title():
    assert "above the headings" in faults("101,2/3/26,5\naccount,date,amount\n102,2/3/26,5\n")[0]


def test_a_member_called_total_is_no_total_row():
    assert len(read_table(b"name,account,date,amount\nTotal Fitness,,2/3/26,5\nTotal,1,2/3/26,5\n", PAYMENTS).rows) == 2


def test_an_excel_error_is_a_bad_row_even_in_free_text():
    assert faults("account,date,amount,reference\n1,2/3/26,5,#N/A\n") == ["it has the Excel error #N/A"]


def test_two_encodings_in_one_file_are_refused():
    with pytest.raises(Refusal, match="UTF-8, except at line 3"):
        read_table(CLEAN.encode() + "2,2/3/26,5,Café".encode("cp1252"), PAYMENTS)


def test_a_fixed_width_file_with_record_types_and_cents():
    sources = {"account": "Column 2", "date": "Column 3", "amount": "Column 4"}
    mapping = FileMapping(sources, False, (1, 2, 8, 16), 0, "D", True, {"method": "ach"})
    text = "HFIRST BANK\nD000101202602030012345\nD00010220260203  12.34\nT2\n"
    good, bad = read_table(text.encode(), PAYMENTS, mapping).rows
    assert good.cells == {"account": "000101", "date": "20260203", "amount": "123.45", "method": "ach"}
    assert (bad.line, bad.fault) == (3, '"12.34" is not a whole number of cents, as the mapping expects')


def test_the_columns_of_a_printed_report_are_guessed():
    text = "Account   Date         Amount\n000101    2/3/2026       5.00\n000102    12/13/2026 1,205.00\n"
    rows = read_table(text.encode(), PAYMENTS, guess(text, PAYMENTS)).rows
    assert [list(row.cells.values()) for row in rows] == [
        ["000101", "2/3/2026", "5.00"],
        ["000102", "12/13/2026", "1,205.00"],
    ]


def test_a_mapping_names_the_heading_that_has_gone():
    with pytest.raises(Refusal, match='no column is headed "Net", as the mapping expects'):
        faults("Who,When,Gross\n1,2/3/26,5\n", FileMapping({"account": "Who", "date": "When", "amount": "Net"}))


def workbook_of(*sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


HEADINGS = ["account", "date", "amount"]


def test_a_sum_in_a_workbook_is_read_as_excel_shows_it():
    assert read_table(workbook_of([HEADINGS, [1, 46056, 0.1 + 0.2]]), PAYMENTS).rows[0].cells == {
        "account": "1",
        "date": "2026-02-03",
        "amount": "0.3",
    }


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ([[HEADINGS, [1, 46056, 5]]] * 2, 'sheets "Sheet1" and "Sheet2" could each be the one'),
        ([[HEADINGS, [1, 46056, "=2+3"]]], "cell C2 has a formula with no value"),
        ([], "it is empty"),
    ],
)
def test_an_ambiguous_workbook_is_refused(sheets, cause):
    with pytest.raises(Refusal, match=cause):
        read_table(workbook_of(*sheets), PAYMENTS)


def test_a_small_workbook_that_unpacks_to_gigabytes_is_refused_unread():
    data = bytearray(workbook_of([HEADINGS]))
    size_at = data.index(b"PK\x01\x02") + 24  # the unpacked size of the first part, as the directory states it
    data[size_at : size_at + 4] = (3 * 10**9).to_bytes(4, "little")
    with pytest.raises(Refusal, match="would unpack to 3,000 MB"):
        read_table(bytes(data), PAYMENTS)


def test_too_many_rows_and_too_large_a_file_are_refused(tmp_path):
    with pytest.raises(Refusal, match="more than 20,000,000 rows"):
        read_table(b"account" + b"\n" * 20_000_001, PAYMENTS)
    with (path := tmp_path / "big.csv").open("wb") as file:
        file.truncate(301_000_000)
    with pytest.raises(Refusal, match="it is over 300 MB, which is the most for a table; split it"):
        read_file(path, limits.TABLE)
    path.unlink()


def test_a_serial_number_is_not_taken_for_the_amount():
    assert (
        read_table(b"Account No,Date,Payment #,Paid\n1,2/3/26,4101,20.00\n", PAYMENTS).rows[0].cells["amount"]
        == "20.00"
    )


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("1,2/3/26,$1,234.50,\n", "may be one number"),
        ("1,2/3/26,1,234.50\n", "may be one number"),
        ('1,2/3/26,20,"\n2,2/3/26,30,x\n3,2/3/26,40,"\n', "has swallowed the lines"),
    ],
)
def test_a_stray_comma_or_quotation_mark_is_caught_even_when_the_cells_count_up(rows, fault):
    assert fault in faults(f"account,date,amount,payer\n{rows}")[0]


def test_a_guessed_fixed_column_cuts_no_value_and_keeps_a_credit_mark():
    text = "ACCOUNT BALANCE\n1       1234.56\n2       120.00  CR\n" + "3       20.00\n" * 6
    rows = read_table(text.encode(), BALANCES, guess(text, BALANCES)).rows
    assert [parse_number(row.cells["balance"], money=True) for row in rows[:3]] == [Decimal("1234.56"), -120, 20]
    cut = FileMapping({"account": "Column 1", "balance": "Column 2"}, False, (1, 9, 15), 1)
    assert "runs across" in read_table(text.encode(), BALANCES, cut).rows[0].fault


def test_a_page_footer_and_a_bare_sum_are_passed_over():
    assert faults("account,date,amount\n1,2/3/26,5\nPage 1 of 2\n2,2/3/26,6\n,,11.00\n") == ["", ""]
