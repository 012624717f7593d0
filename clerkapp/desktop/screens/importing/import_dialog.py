"""The import dialog: see how a file's columns were understood, correct that, and see what it would do."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QCheckBox, QComboBox
from shiboken6 import isValid

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.files import choose_file, dropped_file
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.questions import ask_about_file
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.grids import FileMapping
from clerkapp.office.files import must_not_replace
from clerkapp.office.import_report import ImportReport, Remark
from clerkapp.office.importing import importers, mappings
from clerkapp.office.importing.importers import IMPORTERS, title_of
from clerkapp.office.importing.mappings import FileColumn, Opened, Trial
from clerkapp.office.reports import exports
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

TABLES = {"Spreadsheet or text": "csv xlsx xls txt tsv dat prn"}
_GUESSED, _UNUSED = "None: guess the columns", "Not used"
_TONES: dict[str, look.Tone] = {"Bad": "problem", "Return": "warning"}
_REMARKS: list[Column[tuple[str, Remark]]] = [
    Column("Line", lambda row: row[1].line, "number"),
    Column("Row", lambda row: row[0]),
    Column("Column", lambda row: row[1].column),
    Column("Cause", lambda row: row[1].cause[0].upper() + row[1].cause[1:], "wide"),
]


def _in_row(place: int) -> Column[FileColumn]:
    return Column(
        f"Row {place + 1}", lambda column: "".join(column.first[place : place + 1]).replace("\n", ", "), "wide"
    )


def _remarks_of(report: ImportReport) -> list[tuple[str, Remark]]:
    kinds = {"Bad": report.bad, "Return": report.returns, "Left out": report.left_out, "Skipped": report.skipped}
    return [(kind, remark) for kind, remarks in kinds.items() for remark in remarks]


def import_file(screen: Screen, kind: str) -> None:
    choose_file(screen, f"Import {title_of(kind).lower()}", TABLES, lambda path: open_import(screen, path, kind))


def open_import(screen: Screen, path: Path, kind: str | None = None) -> None:
    screen.run(lambda desk: mappings.open_file(desk, path, kind), lambda opened: ImportDialog(screen, opened))


class ImportDialog(dialogs.Dialog):
    help_topic = "imports"

    def __init__(self, screen: Screen, opened: Opened) -> None:
        super().__init__(screen, f"Import {opened.name}", "Import", self._take)
        self._screen = screen
        self._opened = opened
        self._trial = Trial()
        self._is_filling = False
        self._mapping, self._settled, self._is_first = opened.start.mapping, opened.start.mapping.sources, True
        self._kind = QComboBox()
        self._saved = QComboBox()
        self._read_as = QComboBox()
        self._kind.addItems([title_of(kind) for kind in IMPORTERS])
        self._kind.setCurrentText(title_of(opened.start.kind))
        self._saved.setMinimumContentsLength(24)
        self._read_as.setMinimumContentsLength(20)
        self._skip_bad, self._repeats = QCheckBox("Leave out the bad rows"), QCheckBox("Take repeated payments too")
        self._reverse = QCheckBox("Reverse the payments that came back")
        self._reverse.setChecked(True)
        self._answer = look.button("Answer…", self._ask)
        self._save_bad = look.button("Save the bad rows…", self._ask_where)
        shown = [
            Column[FileColumn]("In the file", lambda c: c.heading),
            Column[FileColumn]("Read as", lambda c: c.read_as or _UNUSED, least="generation_approval"),
        ]
        self.columns = Listing(screen.shell, "The file's columns", [*shown, *map(_in_row, range(3))], "", tools=None)
        self.columns.model.is_bold = lambda column: bool(column.read_as)
        self.remarks = Listing(screen.shell, "Rows not imported", _REMARKS, "Every row can be taken.", tools=None)
        self.remarks.model.tone = lambda row: _TONES.get(row[0])
        self.options = Form([Section("", self._option_fields())], screen.shell.today)
        self.options.editors["constants"].setMinimumWidth(210)
        self._lay_out()
        self._offer_mappings(opened.start.name)
        self._use(self._mapping)
        self._kind.currentIndexChanged.connect(self._kind_changed)
        self._saved.activated.connect(self._mapping_chosen)
        self._read_as.activated.connect(self._column_changed)
        self.columns.current_changed.connect(self._show_column)
        self.options.edited.connect(self._try)
        self._repeats.toggled.connect(self._try)
        self._reverse.toggled.connect(self._try)
        self._skip_bad.toggled.connect(self._allow)
        self.setAcceptDrops(True)

    @property
    def kind(self) -> str:
        return list(IMPORTERS)[self._kind.currentIndex()]

    def _option_fields(self) -> list[Field]:
        source = self._opened.source
        return [
            Field("has_headings", "It has a row of headings", "flag"),
            Field("skip_lines", "Skip", "short", "lines at the top"),
            Field("line_prefix", "Only lines that begin", "short", "such as D or 6"),
            Field("starts", "Fixed columns at", hint="Such as 1, 11, 19")
            if isinstance(source, str)
            else Field("sheet", "Sheet", "choice", choices={"": "Whichever fits"} | {s.name: s.name for s in source}),
            Field("in_cents", "Amounts are in cents, with no point", "flag"),
            Field("constants", "For every row", hint="Such as method = ach"),
        ]

    def _lay_out(self) -> None:
        top = look.row(
            *(look.naming("It holds", self._kind), self._kind, look.naming("Mapping", self._saved), self._saved),
            *(
                look.button("Save the mapping…", self._ask_name),
                look.button("Delete it", self._delete_mapping),
                look.STRETCH,
            ),
        )
        pick = look.row(look.naming("Read this column as", self._read_as), self._read_as, look.STRETCH)
        left = look.column(look.naming("Columns", self.columns.table), self.columns, pick, grow=self.columns, spacing=4)
        middle = look.row(left, look.column(look.label(), self.options, look.STRETCH, spacing=4), grow=left)
        middle.setSpacing(18)
        self.columns.setMinimumSize(640, 170)
        self.remarks.setFixedHeight(130)
        below = look.column(look.naming("Rows not imported", self.remarks.table), self.remarks, spacing=4)
        choices = look.row(self._skip_bad, self._repeats, self._reverse, look.STRETCH, self._answer, self._save_bad)
        self.present(top, middle, below, choices, grow=middle)
        for seldom in (self._reverse, self._answer):
            seldom.hide()
        self.resize(QSize(1080, 640).boundedTo(self.room))

    def _offer_mappings(self, chosen: str) -> None:
        self._known = {
            one.name: one.mapping for one in mappings.saved(self._screen.shell.desk) if one.kind == self.kind
        }
        self._saved.clear()
        self._saved.addItems([_GUESSED, *self._known])
        self._saved.setCurrentText(chosen)
        self._read_as.clear()
        self._read_as.addItems([_UNUSED, *IMPORTERS[self.kind].layout.columns])

    def _kind_changed(self) -> None:
        self._offer_mappings("")
        self._mapping_chosen()

    def _mapping_chosen(self) -> None:
        self._use(self._known.get(self._saved.currentText()) or mappings.guess(self._opened.source, self.kind))

    def _use(self, mapping: FileMapping) -> None:
        self._mapping, self._is_filling = mapping, True
        self.options.fill(mappings.options_of(mapping))
        self._is_filling = False
        self._try()

    def _show_column(self) -> None:
        if (column := self.columns.current()) and not self._is_filling:
            # So that names which are only passed on the way down the list go back to their own columns.
            if not self._read_as.hasFocus():
                self._settled = self._mapping.sources
            self._read_as.setCurrentText(column.read_as or _UNUSED)

    def _column_changed(self) -> None:
        if column := self.columns.current():
            sources = {name: heading for name, heading in self._settled.items() if heading != column.heading}
            if self._read_as.currentIndex():
                sources[self._read_as.currentText()] = column.heading
            self._mapping = replace(self._mapping, sources=sources)
            self._try()

    def _try(self) -> None:
        if self._is_filling:
            return
        self._trial = Trial()
        self._allow()
        try:
            self._mapping = mappings.with_options(self._mapping, self.kind, self.options.values())
        except Refusal as refusal:
            self.say(refusal.sentence(self.options.label_of(refusal.field)), "problem")
            work = None
        else:
            work = partial(
                mappings.try_import,
                opened=self._opened,
                kind=self.kind,
                mapping=self._mapping,
                allow_repeats=self._repeats.isChecked(),
                reverse_returns=self._reverse.isChecked(),
            )
            self.say("Checking the rows…", "info")
        # With no work, this still takes the place of a trial of the options as they were.
        self._screen.load(work or (lambda _: None), self._show, "import")

    def _show(self, found: tuple[FileMapping, Trial] | None) -> None:
        if found is None or not isValid(self):
            return
        self._mapping, self._trial = found
        _, _, report, fault = self._trial
        self._is_filling = True
        self.columns.set_records(mappings.first_cells(self.kind, self._mapping, self._trial, 3), keep_place=True)
        self._is_filling = False
        self._show_column()
        bad, skipped = (report.bad, report.skipped) if report else ([], [])
        self.remarks.empty = "Every row can be taken." if report else ""
        self.remarks.set_records(_remarks_of(report) if report else [])
        is_asking = bool(report and report.unanswered)
        self._answer.setVisible(bool(report and report.questions))
        self._reverse.setVisible(bool(report and report.returns_cents))
        self._skip_bad.setEnabled(bool(bad))
        self._save_bad.setEnabled(bool(bad) and not is_asking)
        self._repeats.setVisible(self.kind == "payments" and (bool(skipped) or self._repeats.isChecked()))
        self._allow()
        by = f'By the mapping "{self._saved.currentText()}": ' * bool(self._saved.currentIndex())
        self.say(
            by + (report.forecast if report else fault),
            "warning" if is_asking else "problem" if bad or fault else "info",
        )
        if self._is_first:
            stuck_at = self._answer if is_asking else self.remarks if bad else self.columns
            (self.ok if self.ok.isEnabled() else stuck_at).setFocus()
        self._is_first = False

    def _allow(self) -> None:
        report = self._trial.report
        is_ready = report and report.has_work and not report.unanswered
        self.ok.setEnabled(bool(report and is_ready and (self._skip_bad.isChecked() or not report.bad)))

    def _ask(self) -> None:
        def take(answers: dict[str, str]) -> None:
            self._mapping, self._is_first = replace(self._mapping, answers={**self._mapping.answers, **answers}), True
            self._try()

        if report := self._trial.report:
            ask_about_file(self, self._opened.name, report.questions, take)

    def _ask_name(self) -> None:
        def save(form: dict[str, str]) -> None:
            mappings.save(self._screen.shell.desk, form["name"], self.kind, self._mapping)
            self._offer_mappings(" ".join(form["name"].split()))

        name = self._saved.currentText() if self._saved.currentIndex() else ""
        fields = [Field("name", "Name", hint="Such as First Bank bill pay")]
        dialogs.FormDialog(
            self, "Save the mapping", [Section("", fields)], {"name": name}, save, self._screen.shell.today
        )

    def _delete_mapping(self) -> None:
        def delete() -> None:
            mappings.save(self._screen.shell.desk, name, self.kind, None)
            self._offer_mappings("")

        if (name := self._saved.currentText()) in self._known:
            dialogs.confirm(self, "Delete the mapping", f'Delete "{name}"?', "Delete", delete, is_risky=True)

    def _ask_where(self) -> None:
        _, table, report, _ = self._trial
        if table is None or report is None:
            return
        sheet = importers.bad_rows(self.kind, table, report)

        def save(path: Path) -> None:
            done = f"Saved {counted(len(sheet.rows), 'bad row')} to {path}. {report.forecast}"
            try:
                must_not_replace([path], [self._opened.path])
            except Refusal as refusal:
                self.refuse(refusal)
                return
            self._screen.shell.run(
                lambda _: exports.save_sheet(sheet, path), lambda _: self.say(done, "info") if isValid(self) else None
            )

        name = f"{Path(self._opened.name).stem} to fix"
        choose_file(self, "Save the bad rows", {"Excel workbook": "xlsx", "CSV": "csv"}, save, save_as=name)

    def _take(self) -> None:
        screen, table = self._screen, self._trial.table
        if table is None:
            raise Refusal("The rows are still being checked.")
        work = partial(
            importers.import_table,
            kind=self.kind,
            table=table,
            name=self._opened.name,
            skip_bad=self._skip_bad.isChecked(),
            allow_repeats=self._repeats.isChecked(),
            reverse_returns=self._reverse.isChecked(),
            mapping_name=self._saved.currentText() if self._saved.currentIndex() else "",
        )
        screen.run(
            work,
            lambda done: screen.report(
                " ".join(
                    [f"Imported {done.what_was_taken} from {done.file_name}.", *done.what_else_was_done, *done.notes]
                ),
                "warning" if done.to_look_into else "done",
            ),
        )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(dropped_file(event) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        if path := dropped_file(event):
            open_import(self._screen, path, self.kind)
            self.reject()
