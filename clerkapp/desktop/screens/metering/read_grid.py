"""The grid that reads are keyed into. Enter saves and moves on; an odd read is flagged as it is typed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.listing import ENTER_KEYS, Listing
from clerkapp.desktop.widgets.rows_model import Column, Index
from clerkapp.formats.exports import as_text
from clerkapp.formats.records import power_factor_text
from clerkapp.office.metering import reads
from clerkapp.office.metering.reads import Stop, Verdict
from clerkapp.rules.metering.usage import FIGURES, Read, on_dials
from clerkapp.rules.refusal import Refusal

_READ = 6
_FIELDS = dict(enumerate(("read", *FIGURES), _READ))
_RARE = ("coincident_kw", "kvar", "received")  # their columns show only where a meter on the sheet has them
_GIVE_WAY = (0, 4)  # the route and the last read's date, so that the note still has room


def _label_of(refusal: Refusal) -> str:
    names = {"kw": "The kW", "kvar": "The kVAR", "coincident_kw": "Peak kW"}
    return names.get(refusal.field, refusal.field.replace("_", " "))


@dataclass(eq=False)
class SheetLine:
    stop: Stop
    day: date
    is_today: bool  # a sheet left at today's date says nothing of when its meters were read
    typed: dict[str, str] = field(default_factory=dict)  # not yet saved
    refusal: str = ""

    def cell(self, name: str) -> str:
        present = self.stop.present
        if name in self.typed or present is None:
            return self.typed.get(name, "")
        if name == "read":
            return on_dials(present.reading, self.stop.meter.dials)
        return power_factor_text(present) if name == "power_factor" else as_text(getattr(present, name))

    @property
    def form(self) -> dict[str, str]:
        is_estimate = self.stop.present and self.stop.present.estimated and "read" not in self.typed
        return {name: self.cell(name) for name in _FIELDS.values()} | {"type": "estimated" if is_estimate else ""}

    def as_keyed(self) -> Read:
        return reads.read_as_keyed(self.stop, self.day, self.form, keep_date=self.is_today)

    @property
    def verdict(self) -> Verdict:
        if not any(self.typed.values()):
            return self.stop.verdict(self.stop.present)
        try:
            return self.stop.verdict(self.as_keyed())
        except Refusal as refusal:
            return Verdict(None, refusal.sentence(_label_of(refusal)), True)

    @property
    def tone(self) -> look.Tone | None:
        return "problem" if self.refusal else "warning" if self.verdict.is_odd else None

    @property
    def note(self) -> str:
        words = f"Not saved. {self.refusal}" if self.refusal else self.verdict.note
        return look.SIGNS[self.tone or "info"] + " ".join(filter(None, (words, self._last_received)))

    @property
    def _last_received(self) -> str:
        last = self.stop.previous.received
        return (
            ""
            if last is None or self.refusal or not self.stop.has_received
            else f"Last received read: {on_dials(last, self.stop.meter.dials)}."
        )


_COLUMNS: list[Column[SheetLine]] = [
    Column("Route", lambda line: line.stop.account.location.route),
    Column("Account", lambda line: line.stop.account.number),
    Column("Name", lambda line: line.stop.account.contact.name, "wide"),
    Column("Meter", lambda line: line.stop.meter.number),
    Column("Last read on", lambda line: line.stop.previous.date),
    Column("Last read", lambda line: on_dials(line.stop.previous.reading, line.stop.meter.dials), "number"),
    Column("New read", lambda line: line.cell("read"), "number", editable=True),
    Column("kW read", lambda line: line.cell("kw"), "number", editable=True),
    Column("PF %", lambda line: line.cell("power_factor"), "number", editable=True),
    Column("Peak kW", lambda line: line.cell("coincident_kw"), "number", editable=True),
    Column("kVAR", lambda line: line.cell("kvar"), "number", editable=True),
    Column("Received", lambda line: line.cell("received"), "number", editable=True),
    Column("Use, kWh", lambda line: line.verdict.kwh, "number"),
    Column("Note", lambda line: line.note, "wide", least="⚠ High use: 10,000 kWh, where about 1,000"),
]


class _Keying(QStyledItemDelegate):
    typed = Signal(str)
    moved = Signal(int)  # 0 for Enter, or a row up or down
    abandoned = Signal()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent, frame=False, alignment=Qt.AlignmentFlag.AlignRight)
        editor.setAccessibleName(_COLUMNS[index.column()].title)
        editor.textEdited.connect(self.typed)
        return editor

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Each key has already reached the line."""

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            steps = dict.fromkeys((*ENTER_KEYS, Qt.Key.Key_Tab), 0) | {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}
            if event.key() in steps:
                self.closeEditor.emit(editor)
                self.moved.emit(steps[Qt.Key(event.key())])
                return True
            if event.key() == Qt.Key.Key_Escape:
                self.closeEditor.emit(editor)
                self.abandoned.emit()
                return True
        return super().eventFilter(editor, event)


class ReadGrid(Listing[SheetLine]):
    saved = Signal()
    ended = Signal()

    def __init__(self, shell: Shell, tools: Sequence[look.Placeable]) -> None:
        super().__init__(shell, "Reads", _COLUMNS, "", tools=tools)
        self.lines: list[SheetLine] = []
        self._editing: SheetLine | None = None
        self._is_at_end = False
        self._before: list[tuple[SheetLine, Read | None]] = []  # each change, with the read that it replaced
        self.add_action("&Undo the last read", "Ctrl+Z", self.undo)
        self.table.installEventFilter(self)
        self.model.tone = lambda line: line.tone
        triggers, keying = QAbstractItemView.EditTrigger, _Keying(self)
        self.table.setEditTriggers(triggers.AnyKeyPressed | triggers.EditKeyPressed | triggers.DoubleClicked)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.table.setShowGrid(True)
        for place in _FIELDS:
            self.table.setItemDelegateForColumn(place, keying)
        keying.typed.connect(self._type)
        keying.moved.connect(self._move)
        keying.abandoned.connect(self._abandon)
        self.table.pressed.connect(self._look_ahead)
        self.table.chosen.connect(lambda: self._move(0))
        self.current_changed.connect(self.save_line_left)
        self.current_changed.connect(self._look_ahead)

    def set_stops(self, stops: Sequence[Stop], day: date) -> None:
        """What was typed and never saved, before a refusal or a crash, comes back to its line."""
        unsaved = self._shell.memory.recall("reads") or {}
        self._editing, self.lines = None, [SheetLine(stop, day, day == self._shell.today()) for stop in stops]
        self._unsaved: dict[str, dict[str, str]] = unsaved
        self._before = []
        wanted = {name for stop in stops for name in stop.figures}
        for place, name in _FIELDS.items():
            self.table.setColumnHidden(place, name in _RARE and name not in wanted)
        for place in _GIVE_WAY:
            self.table.setColumnHidden(place, len(wanted.intersection(_RARE)) > 1)
        for line in self.lines:
            if typed := unsaved.get(line.stop.meter.number):
                line.typed, line.refusal = typed, "Press Enter on it to save it."

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            at, is_typing = self.table.currentIndex(), event.text().isprintable() and bool(event.text())
            if is_typing and self._is_at_end:  # or the next read would land on the last one
                QApplication.beep()
                return True
            self._is_at_end &= event.key() in ENTER_KEYS
            if is_typing and at.column() not in _FIELDS:
                self.go_to(at.row(), _READ)
        return False

    def _look_ahead(self) -> None:
        self._is_at_end = False
        at = self.table.currentIndex()
        self.table.scrollTo(at.siblingAtRow(min(at.row() + 4, len(self.model.shown) - 1)))

    def _changed(self, line: SheetLine) -> None:
        self._unsaved.pop(line.stop.meter.number, None)
        if line.typed:
            self._unsaved[line.stop.meter.number] = line.typed
        self._shell.memory.keep("reads", self._unsaved)
        self.fit_rows()
        self.table.viewport().update()

    def _type(self, text: str) -> None:
        if line := self.current():
            line.typed[_FIELDS[self.table.currentIndex().column()]], line.refusal = text, ""
            self._editing = line
            self._changed(line)

    def _abandon(self) -> None:
        if line := self.current():
            line.typed, line.refusal = {}, ""
            self._changed(line)

    def apply(self, line: SheetLine, change: Callable[[], Stop]) -> str | None:
        """Make a change to a line's read. Returns the field that was refused, if one was."""
        before = line.stop.present
        try:
            line.stop, line.typed, line.refusal = change(), {}, ""
            if line.stop.present != before:
                self._before.append((line, before))
        except Refusal as refusal:
            line.refusal = refusal.sentence(_label_of(refusal))
            QApplication.beep()
            return refusal.field
        finally:
            self._changed(line)
        self.saved.emit()
        return None

    def undo(self) -> None:
        """Put back what the last changed line had, and go to it."""
        if not self._before:
            QApplication.beep()
            return
        (line, before), earlier = self._before[-1], self._before[:-1]
        desk, account_id, present = self._shell.desk, line.stop.account.id, line.stop.present

        def put_back() -> Stop:
            if before is None:
                return reads.withdraw_read(desk, account_id, line.day, present.date) if present else line.stop
            return reads.enter_read(desk, account_id, line.day, before, present.date if present else None)

        if self.apply(line, put_back) is None:
            self._before = earlier
        if line in self.model.shown:
            self.go_to(self.model.shown.index(line), _READ)
        self._is_at_end = False

    def _save(self, line: SheetLine) -> str | None:
        self._editing = None
        if not line.typed or not any(line.cell(name) for name in _FIELDS.values()):
            return self.apply(line, lambda: line.stop) if line.typed else None
        desk, stop = self._shell.desk, line.stop
        refused = self.apply(
            line,
            lambda: reads.enter_read(
                desk, stop.account.id, line.day, line.as_keyed(), stop.present.date if stop.present else None
            ),
        )
        if refused is None and line.verdict.is_odd:
            QApplication.beep()  # the clerk's eyes are on the reading sheet
        return refused

    def save_line_left(self) -> None:
        if self._editing:
            self._save(self._editing)

    def _move(self, step: int) -> None:
        line, at = self.current(), self.table.currentIndex()
        if line is None:
            return
        later = [place for place, name in _FIELDS.items() if place > at.column() and name in line.stop.figures]
        if not step and later and line.typed and at.column() in _FIELDS:
            self.go_to(at.row(), later[0])
        elif (refused := self._save(line)) is not None and not step:
            self.go_to(at.row(), next((place for place, name in _FIELDS.items() if name == refused), _READ))
        else:
            self.go_to(min(at.row() + (step or 1), len(self.model.shown) - 1), _READ)
            if not step and at.row() == len(self.model.shown) - 1:
                self._is_at_end = True
                self.ended.emit()
