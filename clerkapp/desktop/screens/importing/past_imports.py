"""Past imports, to undo; and moving in from an old system, with its control totals."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QTabWidget

from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.files import choose_folder
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.importing import import_undo
from clerkapp.office.importing.conversion import ControlTotal, control_totals, print_control_totals, save_samples
from clerkapp.office.importing.importers import title_of
from clerkapp.rules.wording import counted

_IMPORTS: list[Column[import_undo.Import]] = [
    Column("Import", lambda one: one.id, "number"),
    Column("When", lambda one: one.entered_at),
    Column("By", lambda one: one.entered_by),
    Column("Of", lambda one: title_of(one.kind)),
    Column("File", lambda one: one.name, "wide"),
    Column("Rows", lambda one: one.taken, "number"),
    Column("Total", lambda one: one.total_cents, "money"),
    Column("Status", lambda one: f"Undone: {one.undone_why}" if one.undone_why else "", "wide"),
]
_TOTALS: list[Column[ControlTotal]] = [
    Column("Brought in", lambda total: total.name, "wide"),
    Column("Count", lambda total: total.items, "number"),
    Column("Total", lambda total: total.total, "number"),
]
_STEPS = {
    "accounts": "1  Accounts and meters…",
    "balances": "2  Balances…",
    "deposits": "3  Deposits…",
    "usage": "4  Past use…",
}
_UNDOING = {
    "bank-accounts": "Their bank draft ends. A draft file that has already been written is not called back.",
    "confirmations": "Their orders are open again, and each service is shown as it was. No meter is switched.",
}
_ADVICE = (
    "Start each account at the last read that the old system billed. Step 2 is for balances that are not in the "
    "accounts file. Then check these totals against the old system's reports."
)


def offer_samples(screen: Screen) -> None:
    def save(folder: Path) -> None:
        screen.attempt(
            lambda: save_samples(folder),
            f"The sample files are in {folder}. Copy their columns. Their members are invented, so import "
            "them only into a cooperative made for practice.",
        )

    choose_folder(screen, "Save sample files in", save)


class ImportsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        empty = "Nothing has been imported. Choose File, Import, or drop a file on this window."
        self.imports = Listing(shell, "Imports", _IMPORTS, empty, tools=[look.button("&Undo this import…", self._undo)])
        self.totals = Listing(shell, "Control totals", _TOTALS, "", tools=None)
        self.totals.most_spare = 80
        steps = look.row(
            *(look.button(text, partial(import_dialog.import_file, self, kind)) for kind, text in _STEPS.items()),
            look.button("5  &Print the totals…", lambda: preview(self, print_control_totals)),
            look.STRETCH,
            look.button("Save sample files…", lambda: offer_samples(self)),
        )
        self.tabs = QTabWidget()
        self.tabs.addTab(look.panel(look.row(self.imports)), "Past &imports")
        self.tabs.addTab(
            look.panel(look.column(steps, look.label(_ADVICE, soft=True, wrap=True), self.totals, grow=self.totals)),
            "&Moving in",
        )
        self.tabs.currentChanged.connect(self.refresh)
        self.lay_out(look.title("Imports"), self.tabs, grow=self.tabs)

    def arrive(self, subject: Any) -> None:
        self.tabs.setCurrentIndex(subject == "moving in")
        self.refresh()

    def refresh(self) -> None:
        if self.tabs.currentIndex():
            self.load(control_totals, self.totals.set_records)
        else:
            self.load(import_undo.list_imports, self.imports.set_records)
        self.setFocusProxy(self.totals if self.tabs.currentIndex() else self.imports)
        self.setFocus()

    def _undo(self) -> None:
        if one := self.imports.current():
            effect = _UNDOING.get(one.kind, "Money is reversed, and the rest stays on record as withdrawn.")
            intro = f"All of {one.name}, {counted(one.taken, 'row')}. {effect}"
            self.ask_then_run(
                "Undo the import",
                [REASON],
                lambda desk, form: import_undo.undo_import(desk, one.id, form),
                self.report,
                ok="Undo",
                intro=intro,
            )
