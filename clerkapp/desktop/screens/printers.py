"""This PC's printers: which takes each kind of document, and how far each must be moved to line up."""

from decimal import Decimal
from typing import get_args

from PySide6.QtWidgets import QComboBox, QDialogButtonBox

from clerkapp.desktop.paper import printer
from clerkapp.desktop.paper.sending import Sent, Stack, send
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.access_keys import assign_access_keys
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.cells import Cells, number
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Kind, ruler_page
from clerkapp.rules.refusal import Refusal

_ANY_TRAY = {"": "The printer's choice"}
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
        trays = [Field(f"{kind} tray", f"Tray for {kind}", "choice", choices=_ANY_TRAY) for kind in _KINDS]
        lining_up = [
            Field("printer", "Printer", "choice", choices=each),
            Field("right", "Move right", "short", "inches; minus for left"),
            Field("down", "Move down", "short", "inches; minus for up"),
        ]
        self._shown = printer.or_default(printer.name_for("statements"))
        self._shown = self._shown if self._shown in names else names[0]
        self._typed = {
            name: {side: f"{inches:g}" for side, inches in printer.offset_of(name)._asdict().items()} for name in names
        }
        values = {kind: printer.name_for(kind) for kind in _KINDS} | {"printer": self._shown} | self._typed[self._shown]
        sections = [
            Section("What prints where", kinds),
            Section("From which tray", trays),
            Section("Lining up", lining_up),
        ]
        intro = "These are for this PC alone. The ruler page shows how far a printer is out."
        super().__init__(screen, "Printers", sections, values, self._keep, screen.shell.today, intro=intro)
        ruler = look.button("Print the ruler page", self._print_ruler)
        self.buttons.addButton(ruler, QDialogButtonBox.ButtonRole.ActionRole)
        assign_access_keys(self)
        self._trays: dict[str, dict[str, str]] = {}
        for kind in _KINDS:
            self._offer_trays(kind)
        self.take_as_unedited()
        self.form.edited.connect(self._edited)

    def _printer_for(self, kind: Kind) -> str:
        return printer.or_default(self.form.value(kind))

    def _offer_trays(self, kind: Kind) -> None:
        name, box = self._printer_for(kind), self.form.editors[f"{kind} tray"]
        assert isinstance(box, QComboBox)
        if name not in self._trays:
            self._trays[name] = printer.spooler().trays(name) if name else {}
        box.clear()
        for key, words in (_ANY_TRAY | self._trays[name]).items():
            box.addItem(words, key)
        self.form.fill({f"{kind} tray": printer.tray_for(kind, name)})

    def _edited(self, name: str) -> None:
        if kind := next((kind for kind in _KINDS if kind == name), None):
            self._offer_trays(kind)
        elif name == "printer":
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
            printer.keep_tray(kind, self._printer_for(kind), form[f"{kind} tray"])
        self._screen.banner.say("The printers are saved for this PC.", "done")

    def _print_ruler(self) -> None:
        try:
            offset = self._offset(name := self._shown)
        except Refusal as refusal:
            self.refuse(refusal)
            return
        device, shell = printer.named(name, "Ruler page"), self._screen.shell
        if name == self._printer_for("statements"):  # on the paper that it is to line up with
            for after_dialog in (False, True):
                printer.feed_from(device, self.form.value("statements tray"), after_dialog=after_dialog)

        def work(desk: Desk) -> Sent:
            page = ruler_page(desk, f"{name}, moved {offset.right:g} inch right and {offset.down:g} inch down")
            return send(device, page.pdf, [Stack([[0]])], offset, desk.progress)

        def done(sent: Sent) -> None:
            self.say(sent.why_stopped or f"Sent the ruler page to {name}.", "problem" if sent.why_stopped else "done")

        shell.run(work, done, self.refuse)
        self.wait(shell.jobs)
