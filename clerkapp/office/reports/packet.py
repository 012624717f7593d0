"""The month's reports as one document."""

from collections.abc import Mapping
from datetime import date

from clerkapp.formats.cells import Cells
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout
from clerkapp.office.reports.output import REPORTS, as_chapter, as_sheet, run_in
from clerkapp.printing.report import packet_pdf
from clerkapp.rules.refusal import Refusal

# In the packet's order, which has the board's page first.
OFFERED = sorted(
    (name for name, one in REPORTS.items() if not one.is_of_account and name != "capital-years"),
    key=lambda name: name != "board",
)
# These have a row for nearly every account, or are wanted once a year, or by few offices.
_UNUSUAL = (
    "register",
    "aging",
    "deposits",
    "round-up",
    "patronage",
    "capital",
    "eia-861",
    "generation",
    "kwh-banks",
    "net-metering",
)
USUAL = [name for name in OFFERED if name not in _UNUSUAL]


def print_packet(desk: Desk, month: date, form: Mapping[str, str]) -> Printout:
    """The form has a yes for each report that is wanted. All are read at one moment, so that they tie."""
    cells = Cells(form)
    with desk.reading() as books:
        wanted = [name for name in OFFERED if cells.flag(name)]
        if not wanted:
            raise Refusal("Check at least one report.")
        reports = [run_in(books, name, month) for name in desk.each("Gathering the reports", wanted, every=1)]
    title, chapters = f"Reports {month.isoformat()[:7]}", [as_chapter(ran) for ran in reports]
    pdf = packet_pdf(reports[0].cooperative, title, chapters, lambda page: desk.step(f"Laying out page {page:,}"))
    return Printout(title, pdf, sheets=[as_sheet(ran, for_people=True) for ran in reports], month=month)
