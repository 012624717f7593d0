"""Running any report, opening the entries behind a figure, and sending it out as PDF, xlsx, CSV, JSON or IIF."""

from collections.abc import Sequence
from datetime import date
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from clerkapp.formats.cells import Cells
from clerkapp.formats.exports import Sheet, as_json, write
from clerkapp.formats.reports import iif
from clerkapp.office import numbers
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.printouts import Printout
from clerkapp.office.reports import board, capital, generation, money, sales
from clerkapp.office.reports.shape import Figure, Pick, Report, ReportRow, Scope, Span
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Chapter, Chart, Heading, Listing, fitted
from clerkapp.rules.calendar import add_months, month_and_year, month_end, spoken
from clerkapp.rules.ledger.aging import unpaid_by_age
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.closing import months
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.reports import totals

_ALL = sales.REPORTS | money.REPORTS | generation.REPORTS | capital.REPORTS | {"board": board.REPORT}
REPORTS = {
    name: _ALL[name]
    for name in (
        *("register", "payments", "adjustments", "receivables", "aging", "credits", "deposits", "prepaid", "sales"),
        *(
            "classes",
            "eia-861",
            "riders",
            "lights",
            "round-up",
            *("generation", "kwh-banks", "net-metering"),
            "losses",
            "state-tax",
            "municipal-tax",
            "journal",
            "history",
            *("patronage", "capital", "capital-years"),
            "board",
        ),
    )
}
REPORT_FORMATS = ("pdf", "csv", "json", "xlsx", "iif")


class Ran(NamedTuple):
    name: str
    month: date
    cooperative: str
    period: str
    is_closed: bool
    rows: Sequence[ReportRow]
    total: ReportRow | None
    charts: Sequence[Chart]

    @property
    def report(self) -> Report:
        return REPORTS[self.name]

    @property
    def title(self) -> str:
        return f"{self.report.title} {self.month.isoformat()[:7]}"

    @property
    def empty_words(self) -> str:
        return f"There is nothing to report. {self.period}."


class Behind(NamedTuple):
    booked: totals.Booked
    account: str
    name: str


def _period(span: Span, month: date) -> tuple[date, str]:
    first = {"year so far": month.replace(month=1), "twelve months": add_months(month, -11)}.get(span, month)
    if span == "month end":
        return first, f"As of {spoken(month_end(month))}"
    return first, month_and_year(
        month
    ) if first == month else f"{month_and_year(first)} through {month_and_year(month)}"


def _total(report: Report, rows: Sequence[ReportRow], whole: Pick) -> ReportRow:
    sums = [
        sum(row.values[place] or 0 for row in rows)
        if one.is_number and one.is_summed and one.kind != "percent"
        else None
        for place, one in enumerate(report.figures)
    ]
    return ReportRow(("Total", *sums[1:]), whole, True)


def run_in(books: Books, name: str, month: date, account: str = "") -> Ran:
    report = REPORTS[name]
    first, period = _period(report.span, month)
    scope = Scope(books, first, month, months.labels(books, month))
    if report.is_of_account:
        known = numbers.Numbers("account", {named.number: key for key, named in scope.labels.accounts.items()})
        scope = scope._replace(account_id=Cells({"account": account}).need("account", known.find))
        period += f", account {' '.join(scope.named(scope.account_id))}"
    whole = report.whole(scope)
    rows = list(report.rows(scope, whole))
    total = _total(report, rows, whole) if report.has_total and rows else None
    is_closed, charts = month < ledger.first_open_month(books), report.charts(scope) if report.charts else ()
    return Ran(name, month, scope.labels.cooperative, period, is_closed, rows, total, charts)


def run_report(desk: Desk, name: str, month: date, account: str = "") -> Ran:
    with desk.reading() as books:
        desk.step("Gathering the report")
        return run_in(books, name, month, account)


def _pick_for(ran: Ran, row: ReportRow, column: Figure) -> Pick | None:
    pick, place = row.behind, ran.report.figures.index(column)
    if pick and row is ran.total and column.is_number and (ran.report.span == "month end" or ran.name == "journal"):
        # Only the accounts, or the books, that have something in this column.
        chosen = [one.behind.having[-1] for one in ran.rows if one.behind and one.values[place]]
        pick = pick.where(**{chosen[0][0]: tuple(values[0] for _, values in chosen)}) if chosen else None
    return column.narrow(pick) if pick and column.narrow else pick


def entries_behind(desk: Desk, ran: Ran, row: ReportRow, column: Figure) -> list[Behind]:
    if (pick := _pick_for(ran, row, column)) is None:
        return []
    with desk.reading() as books:
        found = totals.entries(books, pick)
        if column.age is not None:
            ledgers = ledger.booked_by(books, {one.entry.account_id for one in found}, ran.month).values()
            charges = (charge for entries in ledgers for charge in unpaid_by_age(entries, month_end(ran.month)))
            unpaid = {entry.id: cents for entry, age, cents in charges if age == column.age}
            found = [one._replace(cents=unpaid[one.entry.id]) for one in found if one.entry.id in unpaid]
        names = accounts.names(books, {one.entry.account_id for one in found if one.entry.account_id})
    return [Behind(one, *names.get(one.entry.account_id, ("", ""))) for one in found]


def as_sheet(ran: Ran, *, for_people: bool) -> Sheet:
    """For people: under titles, and ending in the total. For programs: under keys, with data rows alone."""
    places = [place for place, one in enumerate(ran.report.figures) if one.title or not for_people]
    figures, rows = ran.report.figures, [*ran.rows, *([ran.total] if ran.total and for_people else [])]
    values = [[figures[place].exported(row.values[place]) for place in places] for row in rows]
    return Sheet(ran.title, [figures[place].title if for_people else figures[place].key for place in places], values)


def as_chapter(ran: Ran) -> Chapter:
    places = [place for place, one in enumerate(ran.report.figures) if one.title]
    figures = ran.report.figures
    texts = [
        [figures[n].text(row.values[n]) for n in places] for row in (*ran.rows, *([ran.total] if ran.total else []))
    ]
    headings = fitted(
        [Heading(figures[n].title, 0, figures[n].is_number) for n in places],
        texts,
        [figures[n].kind == "wide" for n in places],
    )
    bold = {place for place, row in enumerate(ran.rows) if row.is_total}
    table = Listing("", headings, texts[: len(ran.rows)], texts[-1] if ran.total else (), bold_rows=bold)
    words = [ran.report.note] * bool(ran.report.note) if ran.rows else [ran.empty_words]
    period = ran.period + ("" if ran.is_closed else " (not closed)")
    return Chapter(ran.report.title, period, [table, *ran.charts] if ran.rows else [], words)


def _pdf(ran: Ran, desk: Desk) -> bytes:
    return report_pdf(ran.cooperative, *as_chapter(ran), on_page=lambda page: desk.step(f"Laying out page {page:,}"))


def printout(desk: Desk, ran: Ran) -> Printout:
    return Printout(ran.title, _pdf(ran, desk), sheets=[as_sheet(ran, for_people=True)], month=ran.month)


def as_bytes(desk: Desk, ran: Ran, form: str, *, for_excel: bool = True) -> bytes:
    sheet = as_sheet(ran, for_people=form == "xlsx")
    if form == "pdf":
        return _pdf(ran, desk)
    if form == "iif":
        if ran.name != "journal":
            raise Refusal("Only the journal goes out as IIF.")
        return iif.write_journal(
            month_end(ran.month),
            ran.period,
            [(r.values[0], r.values[1], r.values[2] - r.values[3]) for r in ran.rows],
        )
    if form == "json" and ran.name == "receivables":
        lines = list(takewhile(lambda row: row[0] != "members_owe", sheet.rows))
        return as_json({key: amount for key, _, amount in lines} or dict.fromkeys(("opening", "closing"), "0.00"))
    return write(sheet, "xlsx" if form == "xlsx" else "json" if form == "json" else "csv", for_excel=for_excel)


def save_report(desk: Desk, ran: Ran, path: Path, form: str | None = None) -> None:
    ending = path.suffix.lower().lstrip(".")
    save_file(path, as_bytes(desk, ran, form or (ending if ending in REPORT_FORMATS else "csv")))
