"""Importing a table: all of its rows or none, on record so that it can be undone."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from clerkapp.formats import layouts, limits
from clerkapp.formats.cells import cents
from clerkapp.formats.exports import Sheet
from clerkapp.formats.grids import FileMapping, Source, open_source
from clerkapp.formats.masking import hide_numbers
from clerkapp.formats.metering import cmep
from clerkapp.formats.questions import DATES, Answers, Question, answer_to, must_be_answered, order_of_dates
from clerkapp.formats.tables import Layout, Row, Table, arrange, to_table
from clerkapp.office import saved_answers
from clerkapp.office.bank import bank_import
from clerkapp.office.capital.capital_import import take_capital
from clerkapp.office.desk import Desk
from clerkapp.office.devices import device_import
from clerkapp.office.files import read_file
from clerkapp.office.generation import generation_plans
from clerkapp.office.import_report import ImportReport, naming
from clerkapp.office.importing import conversion, import_rows, payment_import
from clerkapp.office.importing.date_order import doubt_of_dates, doubt_of_day_first
from clerkapp.office.ledger.service_orders import take_confirmations
from clerkapp.office.metering.interval_import import take_registers
from clerkapp.office.metering.read_import import take_reads
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.books import Books
from clerkapp.store.importing import imports


class ReturnsMatch(Refusal):
    """The file takes back payments that stand, and nobody has said whether to reverse them."""


class Importer(NamedTuple):
    noun: str
    layout: Layout
    take: Callable[[Books, Iterable[Row], ImportReport], None]


IMPORTERS: Mapping[str, Importer] = {
    "accounts": Importer("account", layouts.ACCOUNTS, import_rows.take_accounts),
    "reads": Importer("read", layouts.READS, take_reads),
    "payments": Importer("payment", layouts.PAYMENTS, payment_import.take_payments),
    "confirmations": Importer("confirmation", layouts.CONFIRMATIONS, take_confirmations),
    "registers": Importer("register", layouts.REGISTERS, take_registers),
    "riders": Importer("rider value", layouts.RIDERS, import_rows.take_riders),
    "devices": Importer("device price", layouts.DEVICES, device_import.take_devices),
    "account-devices": Importer("device row", layouts.ACCOUNT_DEVICES, device_import.take_account_devices),
    "generation-plans": Importer("plan version", layouts.GENERATION_PLANS, generation_plans.take_plans),
    "balances": Importer("opening balance", layouts.BALANCES, conversion.take_balances),
    "deposits": Importer("deposit", layouts.DEPOSITS, conversion.take_deposits),
    "usage": Importer("period", layouts.USAGE, conversion.take_usage),
    "capital": Importer("allocation", layouts.CAPITAL, take_capital),
    "bank-accounts": Importer("bank account", layouts.BANK_ACCOUNTS, bank_import.take_bank_accounts),
}


def title_of(kind: str) -> str:
    return kind.replace("-", " ").capitalize()


def source_of(data: bytes) -> Source:
    return [cmep.as_reads(data)] if cmep.is_cmep(data) else open_source(data)


def load_table(
    kind: str, path: Path, mapping: FileMapping | None = None, answers: Callable[[Sequence[str]], Answers] | None = None
) -> Table:
    """`answers` is given the file's headings."""
    data, layout = read_file(path, limits.TABLE), IMPORTERS[kind].layout
    with naming(path.name):
        grid = arrange(source_of(data), layout, mapping or FileMapping())
        return to_table(grid, layout, mapping, answers(grid.headings) if answers else {})


def _questions(books: Books, kind: str, table: Table) -> list[Question]:
    if answer_to(DATES, table.answers):
        doubts = [order_of_dates("Its dates can be read either way."), doubt_of_day_first(books, kind, table.rows)]
    else:
        doubts = [doubt_of_dates(books, kind, IMPORTERS[kind].layout, table.rows)]
    return [*table.questions, *(doubt.answered_from(table.answers) for doubt in doubts if doubt)]


def _must_be_told_about_returns(report: ImportReport) -> None:
    """Left standing, they are money that we do not have."""
    if report.returns_cents:
        named = [remark.in_file(report.file_name) for remark in report.returns]
        raise ReturnsMatch("\n".join([*named, f"{report.what_came_back} came back. Nothing was imported."]))


def _notes_on_totals(table: Table, report: ImportReport) -> Iterator[str]:
    if not table.total_rows:
        return
    lines = [str(row.line) for row in table.total_rows]
    yield f"Passed over as totals: line {listed(lines[:5] + ['more'] * bool(lines[5:]))}."
    cells = table.total_rows[-1].cells
    with suppress(Refusal):
        stated = cents(None)(cells.get("amount") or cells.get("balance", ""))
        if report.rows_cents not in (None, stated):
            yield f"The file's total is {dollars(stated)}, but its good rows come to {dollars(report.rows_cents or 0)}."


def import_table(
    desk: Desk,
    kind: str,
    table: Table,
    name: str,
    *,
    skip_bad: bool = False,
    allow_repeats: bool = False,
    reverse_returns: bool | None = None,
    mapping_name: str = "",
    rehearse: bool = False,
) -> ImportReport:
    importer = IMPORTERS[kind]
    report = ImportReport(importer.noun, name, desk, allow_repeats, bool(reverse_returns))
    if table.ignored_columns:
        report.notes.append(f"Columns not used: {listed(table.ignored_columns)}.")
    if table.other_sheets:
        report.notes.append(f"Sheets not used: {listed(table.other_sheets)}.")
    with desk.transaction("billing clerk", rehearse=rehearse) as books:
        before, report.questions = imports.next_keys(books), _questions(books, kind, table)
        if not rehearse:
            must_be_answered(name, report.questions)
        if importer.layout.vocabulary.takes_returns:
            importer.take(books, [*table.rows, *table.set_aside], report)
        else:
            importer.take(books, desk.each(f"Reading {name}", table.rows), report)
            for row in table.set_aside:
                report.leave_out(row)
        report.bad.sort()
        if report.bad and not (skip_bad or rehearse):
            raise Refusal("\n".join(remark.in_file(name) for remark in report.bad) + " Nothing was imported.")
        if reverse_returns is None and not (skip_bad or rehearse):
            _must_be_told_about_returns(report)
        if report.has_work:
            imports.add(books, kind, name, report.taken, report.total_cents, before)
        if not rehearse and (kept_as := saved_answers.keep(books, kind, table.mapping, mapping_name, name)):
            report.notes.append(f'Your answers are saved with the mapping "{kept_as}".')
        desk.step("Saving")
    report.notes += _notes_on_totals(table, report)
    return report


def shown(layout: Layout, column: str, text: str, report: ImportReport | None) -> str:
    """A cell as the clerk may see it. A secret may be in the wrong column, so only a known number is left whole."""
    if not layout.secret or (report and column != layout.secret and text.strip() in report.may_show):
        return text
    return hide_numbers(text)


def bad_rows(kind: str, table: Table, report: ImportReport) -> Sheet:
    """Under our own headings, so that it imports with no mapping once it is mended."""
    layout = IMPORTERS[kind].layout
    causes = {
        remark.line: f"Line {remark.line}{f', {remark.column}' * bool(remark.column)}: {remark.cause}"
        for remark in report.bad
    }
    rows = [row for row in table.rows if row.line in causes]
    columns = [c for c in layout.columns if c in layout.required or any(c in row.cells for row in rows)]

    def cells_of(row: Row) -> list[str]:
        own = [shown(layout, column, row.cells.get(column, ""), report) for column in columns]
        # Cells that ran past the headings stay past them, so that the row is refused until it is put right.
        return [causes[row.line], *own, *(shown(layout, "", text, report) for text in row.overflow)]

    return Sheet("Bad rows", ["problem", *columns], [cells_of(row) for row in rows])
