"""This PC's printers: which takes each kind of document, and how far each must be moved to line up."""

from decimal import Decimal
from typing import get_args

from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QDialogButtonBox

from clerkapp.desktop.paper import printer
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.access_keys import assign_access_keys
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.cells import Cells, number
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Kind, ruler_page
from clerkapp.rules.refusal import Refusal

_KINDS: tuple[Kind, ...] = get_args(Kind)
_INCHES = number(None, 1, 3)


def open_printers(screen: Screen) -> None:
    if names := printer.installed():
        _PrintersDialog(screen, names)
    else:
        screen.banner.say(printer.NO_PRINTER, "warning")


class _PrintersDialog(FormDialog):
    help_topic = "preview"

    def __init__(self, screen: Screen, names: list[str]) -> None:
        self._screen, each = screen, {name: name for name in names}
        kinds = [
            Field(kind, kind.capitalize(), "choice", choices={"": "The system's default"} | each) for kind in _KINDS
        ]
        lining_up = [
            Field("printer", "Printer", "choice", choices=each),
            Field("right", "Move right", "short", "inches; minus for left"),
            Field("down", "Move down", "short", "inches; minus for up"),
        ]
        self._shown = printer.named(printer.name_for("statements"), "").printerName()
        self._shown = self._shown if self._shown in names else names[0]
        self._typed = {
            name: {side: f"{inches:g}" for side, inches in printer.offset_of(name)._asdict().items()} for name in names
        }
        values = {kind: printer.name_for(kind) for kind in _KINDS} | {"printer": self._shown} | self._typed[self._shown]
        sections = [Section("What prints where", kinds), Section("Lining up", lining_up)]
        intro = "These are for this PC alone. The ruler page shows how far a printer is out."
        super().__init__(screen, "Printers", sections, values, self._keep, screen.shell.today, intro=intro)
        ruler = look.button("Print the ruler page", self._print_ruler)
        self.buttons.addButton(ruler, QDialogButtonBox.ButtonRole.ActionRole)
        assign_access_keys(self)
        self.form.edited.connect(self._edited)

    def _edited(self, name: str) -> None:
        if name == "printer":
            self._shown = self.form.value("printer")
            self.form.fill(dict(self._typed[self._shown]))
        elif name in printer.Offset._fields:
            self._typed[self._shown][name] = self.form.value(name)

    def _offset(self, name: str) -> printer.Offset:
        cells = Cells(self._typed[name])
        try:
            return printer.Offset(*(float(cells.get(side, _INCHES, Decimal())) for side in printer.Offset._fields))
        except Refusal:
            self.form.fill({"printer": name})
            raise

    def _keep(self, form: dict[str, str]) -> None:
        for name, offset in [(name, self._offset(name)) for name in self._typed]:
            printer.keep_offset(name, offset)
        for kind in _KINDS:
            printer.keep_name(kind, form[kind])
        self._screen.banner.say("The printers are saved for this PC.", "done")

    def _print_ruler(self) -> None:
        try:
            offset = self._offset(name := self._shown)
        except Refusal as refusal:
            self.refuse(refusal)
            return
        device, shell = printer.named(name, "Ruler page"), self._screen.shell

        def work(desk: Desk) -> printer.Sent:
            page = ruler_page(desk, f"{name}, moved {offset.right:g} inch right and {offset.down:g} inch down")
            return printer.send(device, QByteArray(page.pdf), [[0]], offset, desk.progress)

        def done(sent: printer.Sent) -> None:
            self.say(sent.why_stopped or f"Sent the ruler page to {name}.", "problem" if sent.why_stopped else "done")

        shell.run(work, done, self.refuse)
        self.wait(shell.jobs)
