"""Importing a file: choose it, see what it would do, then take it."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.tables import Table
from clerkapp.office import importing
from clerkapp.office.desk import Desk
from clerkapp.office.import_report import ImportReport, Remark
from clerkapp.rules.wording import counted

_COLUMNS: list[Column[tuple[str, Remark]]] = [
    Column("Line", lambda row: row[1].line, "number"),
    Column("Row", lambda row: row[0]),
    Column("Column", lambda row: row[1].column),
    Column("Cause", lambda row: row[1].cause[0].upper() + row[1].cause[1:], "wide"),
]


def import_file(screen: Screen, kind: str) -> None:
    def rehearse(path: Path) -> None:
        def work(desk: Desk) -> tuple[Table, ImportReport]:
            table = importing.load_table(kind, path)
            return table, importing.import_table(desk, kind, table, path.name, rehearse=True)

        screen.run(work, lambda found: _review(screen, kind, *found))

    dialogs.choose_file(screen, f"Import {kind}", {"CSV": "csv txt tsv"}, rehearse)


def _review(screen: Screen, kind: str, table: Table, report: ImportReport) -> None:
    skip_bad = QCheckBox(f"Take the good rows, and leave out the {counted(len(report.bad), 'bad one')}")
    repeats = QCheckBox(f"Take the {counted(len(report.skipped), 'repeated payment')} too")

    def take() -> None:
        skip, allow = skip_bad.isChecked(), repeats.isChecked()
        screen.run(
            lambda desk: importing.import_table(
                desk, kind, table, report.file_name, skip_bad=skip, allow_repeats=allow
            ),
            lambda done: screen.report(
                " ".join([f"Imported {done.what_was_taken} from {done.file_name}.", *done.notes])
            ),
        )

    dialog = dialogs.Dialog(screen, f"Import {report.file_name}", "Import", take)

    def allow() -> None:
        dialog.ok.setEnabled((skip_bad.isChecked() or not report.bad) and (repeats.isChecked() or report.taken > 0))

    verdict = Banner()
    words = [f"{report.what_was_taken} can be imported." if report.taken else "There is nothing new to import."]
    if report.skipped:
        words.append(f"{counted(len(report.skipped), 'row')} will be skipped as already there.")
    if report.bad:
        words.append(
            f"{counted(len(report.bad), 'row')} cannot be taken. "
            "Nothing has been imported: mend the file and try again."
        )
    body: list[look.Placeable] = [verdict]
    remarks = [("Bad", remark) for remark in report.bad] + [("Skipped", remark) for remark in report.skipped]
    listing = Listing(screen.shell, "Rows not imported", _COLUMNS, "") if remarks else None
    if listing:
        listing.model.tone = lambda row: "problem" if row[0] == "Bad" else None
        listing.set_records(remarks)
        listing.setMinimumSize(820, 260)
        body.append(listing)
    for option, is_offered in (
        (skip_bad, report.bad and report.taken),
        (repeats, report.skipped and kind == "payments"),
    ):
        option.toggled.connect(allow)
        if is_offered:
            body.append(option)
    allow()
    dialog.present(*body, grow=listing)
    verdict.say(" ".join(words + report.notes), "problem" if report.bad else "info")
    dialog.adjustSize()
    (dialog.ok if dialog.ok.isEnabled() else listing or dialog).setFocus()
