from decimal import Decimal
from pathlib import Path

import pypdfium2
import pytest

from clerkapp.office import settings
from clerkapp.office.billing import statements
from clerkapp.office.members import account_edits
from clerkapp.rules.refusal import Refusal
from clerkapp.shipped import RESOURCES
from tests.printing.reading import barcodes, last_amounts, overlaps, pages_of, text_in
from tests.sample_office import MONTH, account_row, day, rows_of

WINDOW = (1.0, 2.17, 4.25, 3.04)


def pdf_of(office, when="2026-02-03", account=None):
    return statements.of_date(office.desk, day(when), account).pdf


def charges(text):
    rows = last_amounts(text.partition("Current charges")[2].partition("Total current charges")[0])
    return [amount for words, amount in rows if "subtotal" not in words]


def summary(page):
    return last_amounts(text_in(page, 5.4, 2.95, 8.5, 7.5))


@pytest.fixture
def billed(month):
    month.bill("2026-02-03", due="2026-02-23")
    return month


def test_the_worked_month_adds_up_on_paper(billed):
    expected = [row for row in rows_of(MONTH / "expected.csv") if row["total"]]
    openings = {row["account"]: Decimal(row["balance"] or 0) for row in rows_of(MONTH / "accounts.csv")}
    pdf = pdf_of(billed)
    for number, (page, row) in enumerate(zip(pages_of(pdf), expected, strict=True)):
        body, total, previous = text_in(page, 0, 3.6, 5.35, 7.5), Decimal(row["total"]), openings[row["account"]]
        assert (page.width, page.height) == (612, 792)
        assert charges(body) == [Decimal(line.split()[1]) for line in row["lines"].split("; ")]
        assert ("Total current charges", total) in last_amounts(body)
        assert [amount for _, amount in summary(page)] == [previous, 0, total, previous + total]
        assert barcodes(pdf, number) == [f"{row['account']}${previous + total:.2f}"]
        assert overlaps(page) == []


def test_rate_24_has_subtotals_demand_and_the_gross_amount(billed):
    (page,) = pages_of(pdf_of(billed, account="116"))
    body, due = text_in(page, 0, 3.6, 5.35, 7.5), text_in(page, 5.4, 1.4, 8.5, 2.9)
    assert {("Distribution subtotal", Decimal("1535.58")), ("Electric Supply subtotal", Decimal("4756.80"))} < set(
        last_amounts(body)
    )
    assert "01000 01600 80 48,000\nActual read, demand 180 kW, power factor 87.1%" in body
    assert due.splitlines() == [
        "Amount due",
        "$6,617.81",
        "Due by Feb 23, 2026",
        "If paid after Feb 23 $6,948.70",
        "Cut-off date if unpaid Mar 5, 2026",
    ]


@pytest.mark.parametrize(("account", "name"), [("102", "B&B Farms <North>"), ("103", "Nguyễn Łukasik Nursery")])
def test_fault_22_names_print_as_typed_in_an_embedded_font(billed, account, name):
    (page,) = pages_of(pdf_of(billed, account=account))
    assert text_in(page, *WINDOW).splitlines()[0] == name
    assert all("SourceSansPro" in letter["fontname"] for letter in page.chars)


def test_a_name_that_the_font_lacks_is_a_warning(office):
    office.account(name="王 Garden")
    office.read("2026-02-01", 1100)
    assert any("cannot print 王" in text for _, text in office.bill("2026-02-03").warnings)


def test_fault_23_a_five_line_address_fits_and_a_reprint_is_the_original(office):
    lines = [
        "c/o Whitlock, Ingersoll & Thornquist Farm Management",
        "Attn: Accounts Payable",
        "Building 4",
        "Suite 1200",
        "2200 County Road 1200 N",
    ]
    account = office.account(name="The Estate of Wilhelmina Vandermeer", address="\n".join(lines))
    office.read("2026-02-01", 1100)
    office.bill("2026-02-03")
    original = pdf_of(office)
    (page,) = pages_of(original)
    assert text_in(page, *WINDOW).splitlines() == ["The Estate of Wilhelmina Vandermeer", *lines, "Fairmead IL 61999"]
    assert text_in(page, 0, 2.0, 5.38, 3.64) == text_in(page, *WINDOW)  # nothing else can show in the window
    account_edits.edit_contact(office.desk, account, {k: str(v) for k, v in account_row(address="9 New St").items()})
    office.set(name="Renamed Electric", message="New message")
    settings.set_logo(office.desk, RESOURCES / "icons" / "demo-logo.png")
    office.pay("2026-02-01", "20.00")
    assert pdf_of(office) == original


def test_a_credit_says_do_not_pay(office):
    office.account(balance="-100.00")
    office.read("2026-02-01", 1000)
    office.bill("2026-02-03")
    (page,) = pages_of(pdf_of(office))
    assert text_in(page, 5.4, 1.4, 8.5, 2.9).splitlines() == ["Credit balance", "$38.50", "Do not pay"]
    assert "Do not pay" in text_in(page, top=7.5)


def test_a_long_bill_flows_on_and_nothing_overlaps(office):
    office.set(name="N" * 70, address="\n".join(["Long Road " * 6] * 3), message="Annual meeting. " * 18)
    settings.set_logo(office.desk, RESOURCES / "icons" / "demo-logo.png")
    office.account(
        "9" * 24,
        meter="M000001",
        name="W" * 70,
        address="W " * 34,
        service_address="Far Field " * 30,
        start_date="2025-06-01",
    )
    for n, month in enumerate([*(f"2025-{m:02}" for m in range(7, 13)), "2026-01", "2026-02"], 1):
        office.read(f"{month}-01", 1000 + 1000 * n)
        office.pay(f"{month}-02", "10.00", "9" * 24)
    office.bill("2026-02-03")
    first, second = pages_of(pdf := pdf_of(office))
    body = text_in(first, 0, 3.6, 5.35, 7.5) + "\n" + text_in(second)
    assert "Continued on page 2" in body and "Page 2 of 2" in body
    assert charges(body) == [Decimal("61.50"), Decimal("117.30"), Decimal("3.20")] * 8
    assert [amount for _, amount in summary(first)] == [0, -80, 1456, 1376]
    assert body.count("Payment -$10.00") == 8
    assert overlaps(first) + overlaps(second) == []
    assert barcodes(pdf) == ["9" * 24 + "$1376.00"]


def test_a_run_is_in_zip_order_with_a_bookmark_each(office):
    office.bring(
        "accounts", account_row("1", zip="61999"), account_row("2", zip="60001"), account_row("3", zip="61500-1234")
    )
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 1100} for n in "123"))
    office.bill("2026-02-03")
    marks = pypdfium2.PdfDocument(pdf_of(office)).get_toc()
    assert [(mark.get_title().split()[0], mark.get_dest().get_index()) for mark in marks] == [
        ("2", 0),
        ("3", 1),
        ("1", 2),
    ]


def test_a_pdf_that_is_open_elsewhere_is_left_whole(billed, tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")  # what Windows says of a file that a viewer holds

    folder = tmp_path / "out"
    folder.mkdir()
    (path := folder / "statements.pdf").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(Refusal, match="it is open in another program"):
        statements.save(billed.desk, statements.of_date(billed.desk, day("2026-02-03")), path)
    assert (path.read_bytes(), list(folder.iterdir())) == (b"old", [path])
