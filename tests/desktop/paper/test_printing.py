"""Printing, by keyboard: to a file in a printer's place."""

import csv
import io

import pytest

from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office.billing import bill_run, statements
from tests.desktop.keyboard import rows
from tests.desktop.paper.printing import (
    WHOLE_PAGE,
    accounts_on,
    after_piece,
    ink_box,
    lengthen,
    open_run,
    print_it,
)
from tests.printing.reading import overlaps, pages_of, text_in
from tests.sample_office import account_row, day


def test_no_printer_gets_a_plain_message(clerk):
    open_run(clerk)
    clerk.use("Print")
    assert "No printer is set up on this PC" in clerk.message and not clerk.dialog


def test_reprinting_after_a_jam(clerk, with_a_printer, tmp_path):
    open_run(clerk, "000119")
    assert "Page 17 of 18" in clerk.sees
    clerk.fill({"Which": "From the selected one on"})
    clerk.use("Save as PDF")
    clerk.choose_file(tmp_path / "rest.pdf")
    print_it(clerk, tmp_path / "paper.pdf")
    assert "Sent 2 statements to the printer" in clerk.message
    saved, paper = ((tmp_path / name).read_bytes() for name in ("rest.pdf", "paper.pdf"))
    assert accounts_on(saved) == accounts_on(paper) == ["000119", "000120"]
    assert ink_box(paper, WHOLE_PAGE) == pytest.approx(ink_box(saved, WHOLE_PAGE), abs=1)


def test_a_canceled_run_resumes_at_the_next_account_and_only_then_counts_as_printed(
    clerk, month, with_a_printer, tmp_path, monkeypatch
):
    open_run(clerk)
    after_piece(monkeypatch, 16, lambda job: setattr(job, "cancelled", True))
    print_it(clerk, tmp_path / "first.pdf")
    assert (
        "Canceled. The printer took 16 statements. See what came out, then print from account 000119" in clerk.message
    )
    assert len(pages_of((tmp_path / "first.pdf").read_bytes())) == 16 and not bill_run.list_runs(month.desk)[0].printed
    print_it(clerk, tmp_path / "rest.pdf")
    assert accounts_on((tmp_path / "rest.pdf").read_bytes()) == ["000119", "000120"]
    assert bill_run.list_runs(month.desk)[0].printed


def test_a_canceled_selection_resumes_without_printing_any_twice(clerk, with_a_printer, tmp_path, monkeypatch):
    open_run(clerk, "000118")
    clerk.press("Shift+Down", "Shift+Down")
    clerk.fill({"Which": "Selected"})
    after_piece(monkeypatch, 2, lambda job: setattr(job, "cancelled", True))
    for name in ("first.pdf", "rest.pdf"):
        print_it(clerk, tmp_path / name)
    assert accounts_on((tmp_path / "rest.pdf").read_bytes()) == ["000120"]


def test_a_wide_report_is_printed_sideways_and_whole(clerk, with_a_printer, tmp_path):
    clerk.go("Reports")
    clerk.fill({"Month": "February 2026"})
    clerk.use("Print")
    print_it(clerk, tmp_path / "paper.pdf")
    paper, drawn, area = (tmp_path / "paper.pdf").read_bytes(), clerk.screen.printout.pdf, (10, 10, 1090, 840)
    assert (pages_of(paper)[0].width, pages_of(paper)[0].height) == (792, 612)
    assert ink_box(paper, area) == pytest.approx(ink_box(drawn, area), abs=2)


def test_in_a_packet_a_wide_page_is_turned_to_fit_the_upright_paper(clerk, with_a_printer, tmp_path):
    clerk.go("Reports")
    clerk.fill({"Month": "February 2026"})
    clerk.use("Print the month's packet")
    clerk.press("Tab", "Space", "Return")  # the register, which is wide
    print_it(clerk, tmp_path / "paper.pdf")
    paper, drawn = pages_of((tmp_path / "paper.pdf").read_bytes()), pages_of(clerk.screen.printout.pdf)
    wide = next(place for place, page in enumerate(drawn) if page.width == 792)
    assert wide and {page.width for page in paper} == {612} and len(paper[wide].chars) > 500
    rule, turned = drawn[wide].lines[0], (paper[wide].lines + paper[wide].curves + paper[wide].rects)[0]
    expected = (rule["top"], 792 - rule["x1"], 792 - rule["x0"])
    assert (turned["x0"], turned["top"], turned["bottom"]) == pytest.approx(expected, abs=1)


def test_a_long_report_is_printed_by_page(clerk, month, with_a_printer, tmp_path):
    month.bring("accounts", *(account_row(str(number), balance="5.00") for number in range(500, 600)))
    clerk.go("Reports")
    clerk.fill({"Report": "Aging", "Month": "February 2026"})
    clerk.use("Print")
    count = len(pages_of(clerk.screen.printout.pdf))
    clerk.use("Next page")
    for which, expected in (("This page", 1), ("From this page on", count - 1)):
        clerk.fill({"Which": which})
        print_it(clerk, tmp_path / "paper.pdf")
        assert len(pages_of((tmp_path / "paper.pdf").read_bytes())) == expected
    assert count > 2


def test_a_job_that_cannot_start_says_so_and_prints_nothing(clerk, month, with_a_printer, tmp_path):
    open_run(clerk)
    print_it(clerk, tmp_path / "no such folder" / "paper.pdf")
    assert "did not take the job" in clerk.message and not bill_run.list_runs(month.desk)[0].printed


def test_the_stub_follows_the_paper_even_on_a_reprint(clerk, month):
    def advice_from_the_bottom():
        (page,) = pages_of(statements.of_date(month.desk, day("2026-02-03"), "101").pdf)
        (tear,) = [line for line in page.lines if line["width"] == 612]
        assert "Please tear off" in text_in(page, top=tear["top"] / 72) and not overlaps(page)
        return round(11 - tear["top"] / 72, 3)

    assert advice_from_the_bottom() == 3.5
    clerk.go("Settings")
    clerk.fill({"Stub size": "2"})
    clerk.use("Save")
    assert "at least 3.5" in clerk.message
    clerk.fill({"Stub size": "3.667"})
    clerk.use("Save")
    assert advice_from_the_bottom() == 3.667


def tile(clerk, name):
    clerk.go("Today")
    return next((one for one in clerk.screen.findChildren(Tile) if one.isVisible() and name in one.text()), None)


def test_today_is_not_done_until_a_corrected_statement_is_printed_too(launch, office, with_a_printer, tmp_path):
    office.today = "2026-02-05"
    office.account("1"), office.account("2")
    office.read("2026-02-01", 1500, "M2")
    office.month(2, 1400, "1")
    clerk = launch()
    assert (tile(clerk, "Now: Print").detail, tile(clerk, "Still to print").detail) == ("Ready", "2 statements")
    open_run(clerk)
    print_it(clerk, tmp_path / "run.pdf")
    assert tile(clerk, "Print").detail == "Done" and not tile(clerk, "Still to print")
    office.correct_read("2026-02-01", 1300, "M1")
    office.rebill("2026-02-05", "1")
    assert tile(clerk, "Still to print").detail == "1 statement"
    assert tile(clerk, "Now: Print").detail == "Corrected statements"
    clerk.tab_to(tile(clerk, "Now: Print"))
    clerk.press("Return")
    print_it(clerk, tmp_path / "corrected.pdf")
    assert "Corrected statement" in text_in(pages_of((tmp_path / "corrected.pdf").read_bytes())[0])
    assert tile(clerk, "Print").detail == "Done"


def test_a_run_that_was_left_half_printed_goes_on_from_there_another_day(
    clerk, launch, month, with_a_printer, tmp_path
):
    open_run(clerk, "000119")
    clerk.fill({"Which": "From the selected one on"})
    print_it(clerk, tmp_path / "last two.pdf")
    assert not bill_run.list_runs(month.desk)[0].printed
    clerk.window.close()
    open_run(clerk := launch())
    assert "2 statements went out before, so only the other 16 will print" in clerk.message
    print_it(clerk, tmp_path / "rest.pdf")
    assert accounts_on((tmp_path / "rest.pdf").read_bytes())[-2:] == ["000117", "000118"]
    clerk.press("Esc")
    assert rows(clerk.screen.runs)[0]["Statements"] == "Printed"


def test_a_bill_corrected_behind_an_open_preview_is_not_printed_as_it_was(clerk, month, with_a_printer, tmp_path):
    open_run(clerk)
    month.correct_read("2026-02-01", 1100, "M0000101")
    month.rebill("2026-02-04", "101")
    print_it(clerk, tmp_path / "paper.pdf")
    assert "000101 has been corrected since" in clerk.message and not (tmp_path / "paper.pdf").exists()


def test_longer_statements_come_last_behind_a_divider(launch, month, with_a_printer, tmp_path):
    lengthen(month, "102", 25)
    month.bill("2026-02-03")
    open_run(clerk := launch(), "000120")
    assert rows(clerk.screen.listing)[-1]["Account"] == "000102"
    clerk.fill({"Which": "From the selected one on"})
    print_it(clerk, tmp_path / "paper.pdf")
    assert "The last 1 must be stuffed by hand" in clerk.message
    first, divider, *longer = map(text_in, pages_of((tmp_path / "paper.pdf").read_bytes()))
    assert "000120" in first and "Stuff the rest by hand" in divider
    assert [("000102" in text, f"Page {n} of 2" in text) for n, text in enumerate(longer, 1)] == [(True, True)] * 2
    clerk.fill({"Which": "More than one sheet (1)"})
    print_it(clerk, tmp_path / "paper.pdf")
    assert len(pages_of((tmp_path / "paper.pdf").read_bytes())) == 2


@pytest.mark.parametrize("two_sided", [False, True])
def test_a_mail_house_gets_the_pdf_and_whose_pages_are_whose(launch, month, tmp_path, two_sided):
    lengthen(month, "102", 25)
    month.set(two_sided=two_sided)
    month.bill("2026-02-03")
    open_run(clerk := launch())
    clerk.use("Save as PDF")
    clerk.choose_file(tmp_path / "copy.pdf")
    assert "does not count as printed" in clerk.message and not bill_run.list_runs(month.desk)[0].printed
    clerk.use("Save for mailing")
    clerk.choose_file(tmp_path / "mail.pdf")
    assert "Saved 18 statements" in clerk.message and bill_run.list_runs(month.desk)[0].printed
    pdf = (tmp_path / "mail.pdf").read_bytes()
    listed = list(csv.DictReader(io.StringIO((tmp_path / "mail.csv").read_text(encoding="utf-8-sig"))))
    places = [(row["account"], row["first_page"], row["page_count"], row["sheets"]) for row in listed[:3]]
    assert places == (
        [("000101", "1", "2", "1"), ("000102", "3", "2", "1"), ("000103", "5", "2", "1")]
        if two_sided
        else [("000101", "1", "1", "1"), ("000102", "2", "2", "2"), ("000103", "4", "1", "1")]
    )
    pages = pages_of(pdf)
    assert sum(int(row["page_count"]) for row in listed) == len(pages)
    for row in listed[:3]:
        page = pages[int(row["first_page"]) - 1]
        assert f"Account {row['account']}" in text_in(page)
        assert text_in(page, 1, 2.1, 4.3, 3.1).replace("\n", ", ") == " ".join(
            f"{row['name']}, {row['address']}".split()
        )
