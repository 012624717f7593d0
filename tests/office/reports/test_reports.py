"""The worked month's reports, against sums of its expected lines."""

import re
import sqlite3
from contextlib import closing as closing_file
from decimal import Decimal

import openpyxl
import pytest

from clerkapp.office.closing import month_end
from clerkapp.office.demo.history import make_demo
from clerkapp.office.members import account_edits
from clerkapp.office.reports import output
from clerkapp.office.safekeeping import backups
from clerkapp.rules.calendar import add_months
from clerkapp.rules.refusal import Refusal
from tests.postgresql import on_sqlite
from tests.printing.reading import pages_of, text_in
from tests.sample_office import MONTH, SampleOffice, account_row, day, noon, rows_of
from tests.ties import assert_reports_tie, report, total

FEBRUARY = day("2026-02-01")


@pytest.fixture
def worked(month):
    month.bill("2026-02-03", due="2026-02-23")
    month.import_file("payments", MONTH / "payments.csv")
    month.late_fees("2026-02-26")
    return month


def expected(*kinds):
    lines = (
        line.split() for row in rows_of(MONTH / "expected.csv") if row["total"] for line in row["lines"].split("; ")
    )
    return sum(Decimal(amount) for kind, amount in lines if kind in kinds)


def test_the_journal_of_the_worked_month(worked):
    rows, bills = (
        {row["ledger_account"]: row for row in report(worked, "journal", "2026-02")},
        rows_of(MONTH / "expected.csv"),
    )
    paid = total([row for row in rows_of(MONTH / "payments.csv") if row["date"].startswith("2026-02")], "amount")
    assert Decimal(rows["131.1"]["debit"]) == paid == total(report(worked, "payments", "2026-02"), "net")
    assert Decimal(rows["241.1"]["credit"]) == expected("tax")
    assert Decimal(rows["450"]["credit"]) == total(bills, "late_fee")
    assert total(report(worked, "riders", "2026-02"), "revenue") == expected("rider")
    assert total(report(worked, "patronage", "2026-12"), "patronage") == expected(
        "fixed", "capacity", "demand", "energy", "rider", "discount", "minimum"
    )
    assert total(report(worked, "register", "2026-02"), "kwh") == total(bills, "kwh")
    assert Decimal(report(worked, "receivables", "2026-02")["closing"]) == total(bills, "balance")
    assert_reports_tie(worked, ["2025-12", "2026-01", "2026-02"])


def test_the_demos_months_all_tie(tmp_path):
    make_demo(tmp_path / "demo.db", lambda: noon("2026-12-21"), lambda *_: None, accounts=60)
    demo = SampleOffice(tmp_path / "demo.db")
    assert_reports_tie(demo, [f"{add_months(day('2025-10-01'), n):%Y-%m}" for n in range(15)])
    for name in output.REPORTS:
        ran = output.run_report(demo.desk, name, day("2026-11-01"), "1001")
        pages = pages_of(output.as_bytes(demo.desk, ran, "pdf"))
        assert all("Prairie Lark" in text_in(page, right=page.width / 72, bottom=1) for page in pages)
        assert name != "board" or len(pages) == 1
    demo.desk.close()


def test_the_state_tax_is_split_by_the_leg_that_won_and_by_exemption(office):
    for number, exempt in (("1", "no"), ("2", "yes")):
        office.account(number, tax_exempt=exempt)
        office.read("2026-02-01", 2000, f"M{number}")
    office.bill("2026-02-03")
    office.rider("PCA", "2026-02-04", "-0.0673")  # which leaves five cents a kWh, so that 5% is the lesser
    office.account("3")
    office.read("2026-02-01", 3000, "M3")
    office.bill("2026-02-05")
    assert [list(row.values())[1:] for row in report(office, "state-tax", "2026-02")] == [
        [1, "1000", None, "3.20"],
        [1, "2000", "100.00", "5.00"],
        [1, "1000", None, "0.00"],
    ]


def test_aging_goes_by_each_charges_date_as_of_any_months_end(office):
    office.account()
    for month in (2, 3, 4, 5):
        office.month(month, 1000 * month)  # $182.00 on the 3rd, and $9.10 on the 24th
    office.pay("2026-05-10", "100")
    ages = ("to_30", "to_60", "to_90", "over_90")
    assert [report(office, "aging", "2026-03")[0][age] for age in ages] == ["191.10", "191.10", "0.00", "0.00"]
    assert [report(office, "aging", "2026-05")[0][age] for age in ages] == ["182.00", "191.10", "191.10", "91.10"]
    assert [
        (row["month"], row["charges"], row["other"], row["payments"], row["balance"])
        for row in report(office, "history", "2026-05", "1")
    ][-2:] == [("April 2026", "182.00", "9.10", "0.00", "573.30"), ("May 2026", "182.00", "0.00", "-100.00", "655.30")]


def every_report(office):
    ran = [output.run_report(office.desk, name, FEBRUARY, "101") for name in output.REPORTS]
    return [output.as_bytes(office.desk, one, form) for one in ran for form in ("json", "pdf")]


def test_a_closed_months_reports_never_change(worked):
    month_end.enter_purchase(worked.desk, FEBRUARY, {"kwh": "400000"})
    month_end.close_month(worked.desk, FEBRUARY)
    before, key = every_report(worked), worked.id_of("102")
    worked.pay("2026-02-20", "500", "000104")
    worked.correct_read("2026-02-01", 2600, "M0000101")
    worked.rebill("2026-02-27", "101")
    worked.reverse(worked.entry_id("payment", "000101"), "2026-02-28")
    account_edits.edit_contact(worked.desk, key, {k: str(v) for k, v in account_row().items()})
    account_edits.edit_profile(worked.desk, key, {"class": "irrigation"})
    month_end.renumber(worked.desk, "cash", {"number": "1000", "name": "Checking"})
    worked.set(name="Renamed Electric")
    with pytest.raises(Refusal, match="February 2026 is closed"):
        month_end.enter_purchase(worked.desk, FEBRUARY, {"kwh": "1"})
    assert every_report(worked) == before and worked.faults() == []
    assert ("2026-02-20", "500.00") in [(row["date"], row["taken"]) for row in report(worked, "payments", "2026-03")]
    assert "1000" in [row["ledger_account"] for row in report(worked, "journal", "2026-03")]
    assert_reports_tie(worked, ["2025-12", "2026-01", "2026-02", "2026-03"])


def test_every_summed_figure_is_what_the_entries_behind_it_come_to(worked):
    for name, keys in {
        "register": ("power", "state_tax", "total"),
        "sales": ("riders", "revenue"),
        "payments": ("net",),
        "receivables": ("amount",),
        "aging": ("to_30", "to_60", "credit", "balance"),
        "journal": ("debit",),
    }.items():
        ran = output.run_report(worked.desk, name, FEBRUARY)
        for row in [*ran.rows[:3], *([ran.total] if ran.total else [])]:
            for place, column in enumerate(ran.report.figures):
                if column.key in keys and row.values[place]:
                    assert (
                        sum(one.booked.cents for one in output.entries_behind(worked.desk, ran, row, column))
                        == row.values[place]
                    )


@on_sqlite
def test_closing_is_refused_before_the_month_ends_or_when_the_check_fails(worked, clerkapp):
    assert "has not ended" in clerkapp("close", "--month", "2199-01").err
    with closing_file(sqlite3.connect(worked.path)) as raw:
        raw.executescript(
            "DROP TRIGGER posting_no_update; "
            "UPDATE posting SET cents = cents + 1 WHERE entry_id = 3 AND book = 'state tax'"
        )
    refused = clerkapp("close", "--month", "2026-02")
    assert (
        refused.code == 1
        and "Put these right first" in refused.err
        and "Entry 3: its debits and credits differ" in refused.err
    )
    assert not month_end.checklist(worked.desk, FEBRUARY).closed


def test_closing_takes_a_backup_closes_earlier_months_and_can_be_repeated(worked, clerkapp):
    assert [clerkapp("close", "--month", month).out for month in ("2026-02", "2026-01")] == [
        "February 2026 is closed.\n",
        "January 2026 was already closed.\n",
    ]
    assert [one.why for one in backups.in_folder(backups.folder_of(worked.desk))].count("before closing") == 1


def test_the_journal_goes_out_as_csv_xlsx_and_iif(office, clerkapp, tmp_path):
    office.account()
    office.month(2, 2000)
    command = ("report", "journal", "--month", "2026-02")
    assert clerkapp(*command).out.splitlines()[1:] == [
        "142.1,Receivable from members,182.00,0.00",
        "241.1,State tax collected,0.00,3.20",
        '442.1,"Sales, commercial",0.00,178.80',
    ]
    rows = [line.split("\t") for line in clerkapp(*command, "--format", "iif").out.splitlines()]
    assert [row[0] for row in rows] == ["!TRNS", "!SPL", "!ENDTRNS", "TRNS", "SPL", "SPL", "ENDTRNS"]
    assert [dict(zip(rows[0], row, strict=True))["AMOUNT"] for row in rows[3:6]] == ["182.00", "-3.20", "-178.80"]
    assert rows[3][2:5] == ["GENERAL JOURNAL", "02/28/2026", "142.1"]
    clerkapp(*command, "--out", tmp_path / "j.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "j.xlsx").active.values)[-1] == ("Total", None, 182, 182)


def test_an_empty_month_says_so(office, clerkapp, tmp_path):
    done = clerkapp("report", "register", "--month", "2020-01", "--out", tmp_path / "r.pdf")
    assert done.code == 0 and "nothing to report" in done.err
    assert "There is nothing to report. January 2020." in text_in(pages_of((tmp_path / "r.pdf").read_bytes())[0])


def test_a_long_report_repeats_its_headings_numbers_its_pages_loses_no_row_and_ends_in_its_total(office):
    office.bring(
        "accounts",
        *(account_row(f"{n:06}", balance="-1.25", name="B&B <Farms> " * (n % 6 or 1)) for n in range(1, 131)),
    )
    texts = [
        text_in(page)
        for page in pages_of(output.as_bytes(office.desk, output.run_report(office.desk, "credits", FEBRUARY), "pdf"))
    ]
    assert len(texts) > 2 and all(
        f"Page {n}" in text and "Account Name Credit" in text and "Fairmead Electric" in text
        for n, text in enumerate(texts, 1)
    )
    assert re.findall(r"(\d{6}) B&B <Farms>", "".join(texts)) == [f"{n:06}" for n in range(1, 131)]
    assert "Total $162.50" in texts[-1]


def test_the_checklist_reaches_back_over_the_months_that_close_too(worked):
    worked.account("7", start_date="2025-12-01")
    with pytest.raises(Refusal, match="In February 2026, 1 account neither billed nor explained"):
        month_end.close_month(worked.desk, day("2026-03-01"), by_checklist=True)
