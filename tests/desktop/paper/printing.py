"""What the printing tests do at the window, and how they measure the paper."""

from PySide6.QtPrintSupport import QPrintDialog, QPrinter

from clerkapp.desktop.jobs import Job
from clerkapp.office.members import fees
from tests.printing.reading import barcodes, pages_of, picture

AROUND_THE_ADDRESS, WHOLE_PAGE = (70, 190, 480, 340), (40, 20, 830, 1090)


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


def lengthen(office, account, fees_count):
    """Each fee is a line of the statement, and enough of them carry it on to further pages."""
    form = {"name": f"Light at {account}", "amount": "1", "date": "2026-01-01"}
    fees.save_listed_fee(office.desk, form)
    for _ in range(fees_count):
        fees.charge_fee(office.desk, office.id_of(account), form)
