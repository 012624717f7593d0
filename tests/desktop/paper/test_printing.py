"""Printing, by keyboard: to a file in a printer's place, and then to real CUPS queues."""

import pytest
from PySide6.QtPrintSupport import QPrintDialog, QPrinter

from clerkapp.desktop.jobs import Job
from clerkapp.desktop.paper import printer
from clerkapp.office.billing import bill_run, statements
from tests.cups import running_spooler
from tests.desktop.keyboard import assert_reachable
from tests.printing.reading import barcodes, overlaps, pages_of, picture, text_in
from tests.sample_office import account_row, day

AROUND_THE_ADDRESS, WHOLE_PAGE = (70, 190, 480, 340), (40, 20, 830, 1090)


@pytest.fixture
def clerk(launch, month):
    month.bill("2026-02-03")
    return launch()


@pytest.fixture
def with_a_printer(monkeypatch):
    monkeypatch.setattr(printer, "installed", lambda: ["Stand-in"])


def ink_box(pdf, area):
    """In hundredths of an inch from the paper's corner."""
    ink = picture(pdf, dpi=400).convert("L").point(lambda shade: 255 if shade < 128 else 0)
    box = ink.crop([4 * edge for edge in area]).getbbox()
    return [edge / 4 + area[place % 2] for place, edge in enumerate(box)]


def accounts_on(*pdfs):
    return [barcodes(pdf, page)[0][:6] for pdf in pdfs for page in range(len(pages_of(pdf)))]


def open_run(clerk, at_account=None):
    clerk.go("Billing")
    clerk.use("3  Print")
    if at_account:
        clerk.go_to_row(clerk.screen.listing, Account=at_account)


def print_it(clerk, to_file=None):
    """The dialog is the system's own, so it is answered and not keyed. Returns the printer that it offered."""
    clerk.use("Print")
    assert isinstance(clerk.dialog, QPrintDialog)
    chosen = clerk.dialog.printer()
    offered = chosen.printerName()
    if to_file:
        chosen.setOutputFormat(QPrinter.OutputFormat.PdfFormat)
        chosen.setOutputFileName(str(to_file))
        chosen.setResolution(200)
    clerk.dialog.done(1) if to_file else clerk.dialog.accept()
    clerk.settle()
    return offered


def after_piece(monkeypatch, number, act):
    def report(job, step, done, total):
        if (step, done) == ("Printing", number):
            act(job)
        as_it_was(job, step, done, total)

    as_it_was = Job.report
    monkeypatch.setattr(Job, "report", report)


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
        "Canceled. The printer was sent 16 statements. See what came out, then print from account 000119"
        in clerk.message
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
    paper, drawn, area = (tmp_path / "paper.pdf").read_bytes(), clerk.screen.pdf.data(), (10, 10, 1090, 840)
    assert (pages_of(paper)[0].width, pages_of(paper)[0].height) == (792, 612)
    assert ink_box(paper, area) == pytest.approx(ink_box(drawn, area), abs=2)


def test_a_long_report_is_printed_by_page(clerk, month, with_a_printer, tmp_path):
    month.bring("accounts", *(account_row(str(number), balance="5.00") for number in range(500, 600)))
    clerk.go("Reports")
    clerk.fill({"Report": "Aging", "Month": "February 2026"})
    clerk.use("Print")
    count = len(pages_of(clerk.screen.pdf.data()))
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


def test_real_queues_print_at_true_size_with_offsets_and_a_stopped_one_is_named(clerk, month, monkeypatch):
    with running_spooler("Counter", "Statements") as spooler:
        clerk.go("Settings")
        clerk.use("Printers")
        assert_reachable(clerk)
        clerk.fill({"Statements": "Statements", "Printer": "Counter", "Move right": "3"})
        clerk.use("Print the ruler page")
        assert "at most 1" in clerk.message
        clerk.fill({"Move right": "0.1", "Move down": "-0.05"})
        clerk.use("Print the ruler page")
        assert "Sent the ruler page to Counter" in clerk.message
        (ruler,) = spooler.take_paper()
        # The box's right, top and bottom edges belong at 4.25, 2.17 and 3.04 inches, and were moved.
        assert ink_box(ruler, (400, 190, 480, 340))[1:] == pytest.approx([212, 435, 299], abs=1)
        clerk.use("Save")

        open_run(clerk, "000120")
        clerk.fill({"Which": "Selected"})
        assert print_it(clerk) == "Statements"
        (paper,), drawn = spooler.take_paper(), statements.of_date(month.desk, day("2026-02-03"), "120").pdf
        assert (pages_of(paper)[0].width, pages_of(paper)[0].height) == (612, 792)
        assert barcodes(paper) == ["000120$550.00"]
        left, top, right, bottom = ink_box(paper, AROUND_THE_ADDRESS)
        assert left >= 100 and right <= 425 and top >= 217 and bottom <= 304
        assert ink_box(paper, WHOLE_PAGE) == pytest.approx(ink_box(drawn, WHOLE_PAGE), abs=1)

        monkeypatch.setattr(printer, "JOB_SIZE", 1)
        after_piece(
            monkeypatch,
            2,
            lambda _: (spooler.run("cupsreject", "Statements"), spooler.run("cupsdisable", "Statements")),
        )
        clerk.go_to_row(clerk.screen.listing, Account="000118")
        clerk.fill({"Which": "From the selected one on"})
        print_it(clerk)
        assert "Statements is stopped" in clerk.message and "print from account 000119" in clerk.message
        spooler.run("cupsaccept", "Statements")
        spooler.run("cupsenable", "Statements")
        assert accounts_on(*spooler.take_paper()) == ["000118"]

        clerk.go("Reports")
        clerk.use("Print")
        assert print_it(clerk) == "Counter"
