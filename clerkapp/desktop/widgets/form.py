"""Forms from a list of fields. A form holds text; the office parses it, and names the field that is wrong."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QLineEdit, QPlainTextEdit, QTabWidget, QWidget

from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.boxes.account_box import AccountBox
from clerkapp.desktop.widgets.boxes.date_box import DateBox
from clerkapp.formats.exports import as_text
from clerkapp.rules.calendar import slashed
from clerkapp.rules.refusal import Refusal


class Field(NamedTuple):
    name: str
    label: str
    kind: Literal["text", "short", "account", "date", "lines", "flag", "choice", "secret"] = "text"
    hint: str = ""
    choices: Mapping[str, str] = {}  # what is stored, and what is shown


class Section(NamedTuple):
    title: str
    fields: Sequence[Field]
    tab: str = ""  # sections with the same tab stand side by side


def _editor(field: Field, today: Callable[[], date]) -> QWidget:
    if field.kind == "date":
        return DateBox(today)
    if field.kind == "flag":
        return QCheckBox(field.label)
    if field.kind == "choice":
        choice = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        for value, shown in field.choices.items():
            choice.addItem(shown, value)
        return choice
    if field.kind == "lines":
        lines = QPlainTextEdit()
        lines.setTabChangesFocus(True)
        lines.setFixedHeight(lines.fontMetrics().lineSpacing() * 3 + 14)
        return lines
    line = AccountBox() if field.kind == "account" else QLineEdit()
    if field.kind == "secret":
        line.setEchoMode(QLineEdit.EchoMode.Password)
    if field.kind in ("short", "account"):
        line.setFixedWidth(line.fontMetrics().horizontalAdvance("0" * 13) + 12)
    else:
        line.setMinimumWidth(line.fontMetrics().horizontalAdvance("0" * 30))
    return line


class Form(QWidget):
    edited = Signal(str)  # the field's name

    def __init__(self, sections: Sequence[Section], today: Callable[[], date]) -> None:
        super().__init__()
        self.editors: dict[str, QWidget] = {}
        self._labels: dict[str, str] = {}
        self._hints: dict[str, QLabel] = {}
        self._rows: dict[str, tuple[QFormLayout, int]] = {}
        self._tabs: QTabWidget | None = None
        pages: dict[str, list[look.Placeable]] = {}
        for section in sections:
            grid = QFormLayout()
            grid.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.ExpandingFieldsGrow)
            for field in section.fields:
                self._add(grid, field, _editor(field, today))
            headed = [look.heading(section.title)] if section.title else []
            pages.setdefault(section.tab, []).append(look.column(*headed, grid, look.STRETCH))
        rows = {tab: look.row(*columns) for tab, columns in pages.items()}
        for layout in rows.values():
            layout.setSpacing(28)
        if len(rows) > 1:
            self._tabs = QTabWidget()
            for tab, layout in rows.items():
                self._tabs.addTab(look.panel(layout, 14), tab)
        whole = look.row(self._tabs) if self._tabs else next(iter(rows.values()))
        whole.setContentsMargins(0, 0, 0, 0)
        self.setLayout(whole)

    def _add(self, grid: QFormLayout, field: Field, editor: QWidget) -> None:
        self.editors[field.name], self._labels[field.name] = editor, field.label.replace("&", "")
        self._rows[field.name] = (grid, grid.rowCount())
        editor.setAccessibleDescription(field.hint)
        if isinstance(editor, QCheckBox):
            editor.setAccessibleName(self._labels[field.name])
            editor.toggled.connect(lambda: self.edited.emit(field.name))
            grid.addRow(editor)
            return
        if isinstance(editor, QComboBox):
            editor.currentIndexChanged.connect(lambda: self.edited.emit(field.name))
        elif isinstance(editor, QLineEdit | QPlainTextEdit):
            editor.textChanged.connect(lambda: self.edited.emit(field.name))
            if field.kind in ("text", "lines", "secret"):
                editor.setPlaceholderText(field.hint)
        if field.kind in ("short", "account", "date"):
            self._hints[field.name] = look.label(field.hint, soft=True)
            grid.addRow(look.naming(field.label, editor), look.row(editor, self._hints[field.name], look.STRETCH))
        else:
            grid.addRow(look.naming(field.label, editor), editor)

    def show_field(self, name: str, is_shown: bool) -> None:
        grid, row = self._rows[name]
        grid.setRowVisible(row, is_shown)

    def hint(self, name: str, text: str) -> None:
        self._hints[name].setText(text)

    def value(self, name: str) -> str:
        editor = self.editors[name]
        if isinstance(editor, QCheckBox):
            return as_text(editor.isChecked())
        if isinstance(editor, QComboBox):
            return str(editor.currentData() or "")
        if isinstance(editor, QPlainTextEdit):
            return editor.toPlainText()
        assert isinstance(editor, QLineEdit)
        return editor.typed() if isinstance(editor, DateBox) else editor.text()

    def values(self) -> dict[str, str]:
        return {name: self.value(name) for name in self.editors}

    def fill(self, values: Mapping[str, Any]) -> None:
        for name in values.keys() & self.editors.keys():
            value, editor = values[name], self.editors[name]
            text = slashed(value) if isinstance(value, date) else as_text(value)
            if isinstance(editor, QCheckBox):
                editor.setChecked(text == "yes")
            elif isinstance(editor, QComboBox):
                editor.setCurrentIndex(max(0, editor.findData(text)))
            elif isinstance(editor, QPlainTextEdit):
                editor.setPlainText(text)
            elif isinstance(editor, QLineEdit):
                editor.setText(text)

    def take_newer(self, newer: Mapping[str, str], opened_with: Mapping[str, str]) -> None:
        """Another clerk's values, in the fields that this one has not changed."""
        self.fill(
            {
                name: text
                for name, text in newer.items()
                if name in self.editors and self.value(name) == opened_with[name]
            }
        )

    def focus(self, name: str = "") -> None:
        editor = self.editors[name] if name else next(iter(self.editors.values()))
        for place in range(self._tabs.count() if self._tabs else 0):
            if self._tabs and (page := self._tabs.widget(place)) and page.isAncestorOf(editor):
                self._tabs.setCurrentIndex(place)
        editor.setFocus(Qt.FocusReason.TabFocusReason)
        if isinstance(editor, QLineEdit):
            editor.selectAll()

    def label_of(self, name: str) -> str:
        return self._labels.get(name, name)

    def point_at(self, refusal: Refusal) -> str:
        """Go to the field that was refused, and return the message with that field's label."""
        if refusal.field in self.editors:
            self.focus(refusal.field)
        return refusal.sentence(self.label_of(refusal.field))
