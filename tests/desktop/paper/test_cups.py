"""Printing to real CUPS queues."""

import re

import pytest
from PySide6.QtCore import QSize

from clerkapp.desktop.paper import sending
from clerkapp.office.billing import bill_run, statements
from tests.cups import running_spooler
from tests.desktop.clipping import clipped
from tests.desktop.keyboard import assert_reachable
from tests.desktop.paper.printing import (
    AROUND_THE_ADDRESS,
    WHOLE_PAGE,
    accounts_on,
    after_piece,
    ink_box,
    lengthen,
    open_run,
    print_it,
)
from tests.printing.reading import barcodes, pages_of, text_in
from tests.sample_office import day


def test_real_queues_print_at_true_size_with_offsets_and_a_stopped_one_is_named(clerk, month, monkeypatch):
    with running_spooler("Counter", "Statements") as spooler:
        clerk.go("Settings")
        clerk.use("Printers")
        assert_reachable(clerk)
        assert not clipped(clerk.dialog, QSize(960, 470))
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

        monkeypatch.setattr(sending, "JOB_SIZE", 1)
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


def test_two_sided_statements_each_start_a_sheet_from_their_own_tray(launch, month):
    lengthen(month, "119", 25), lengthen(month, "118", 70)
    month.bill("2026-02-03")
    with running_spooler("Office") as spooler:
        (clerk := launch()).go("Settings")
        clerk.use("Two-sided: print on the back too")
        clerk.use("Save")
        clerk.use("Printers")
        clerk.fill({"Tray for statements": "Tray 2, perforated"})
        clerk.use("Save")
        spooler.run("lpadmin", "-p", "Office", "-o", "job-hold-until-default=indefinite")
        open_run(clerk, "000117")
        clerk.fill({"Which": "From the selected one on"})
        print_it(clerk)
        single, longer = ([text_in(page) for page in pages_of(job.read_bytes())] for job in spooler.waiting())
        fronts = [re.search(r"Account (\d+)", text)[1] for text in single[::2]]
        assert fronts == ["000117", "000119", "000120"] and [bool(back) for back in single[1::2]] == [
            False,
            True,
            False,
        ]
        assert "Stuff the rest" in longer[0] and not longer[1] and "Page 3 of 3" in longer[4] and longer[5:] == [""]
        back_of_the_stub = text_in(pages_of(spooler.waiting()[1].read_bytes())[3], top=7.5)
        assert back_of_the_stub == ""
        assert spooler.last_job_has("InputSlot", "Lower") and spooler.last_job_has("sides", "two-sided-long-edge")
        assert all(job.stat().st_size < 100_000 for job in spooler.waiting())

        clerk.go("Reports")
        clerk.use("Print")
        print_it(clerk)
        assert spooler.last_job_has("sides", "one-sided") and not spooler.last_job_has("InputSlot", "Lower")
        spooler.run("cancel", "-a")


def test_jobs_that_the_spooler_refuses_or_loses_are_not_counted_as_printed(clerk, month, monkeypatch):
    with running_spooler("Office") as spooler:
        spooler.run("lpadmin", "-p", "Office", "-o", "job-hold-until-default=indefinite")
        spooler.run("cupsreject", "Office")
        open_run(clerk)
        print_it(clerk)
        assert "Office did not take the job" in clerk.message and "print from account 000101 on" in clerk.message
        spooler.run("cupsaccept", "Office")
        monkeypatch.setattr(sending, "JOB_SIZE", 5)
        after_piece(monkeypatch, 12, lambda _: spooler.run("cancel", "2"))
        print_it(clerk)
        assert "A job was canceled at Office. The printer took 10 statements." in clerk.message
        assert "print from account 000106 on" in clerk.message and not bill_run.list_runs(month.desk)[0].printed
        print_it(clerk)
        in_the_spooler = accounts_on(*(job.read_bytes() for job in spooler.waiting()))
        assert sorted(in_the_spooler) == sorted(bill["account"] for bill in month.export("bills"))
        assert bill_run.list_runs(month.desk)[0].printed
        spooler.run("cancel", "-a")
