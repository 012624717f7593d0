"""The one table model: a list of records, and columns that say how to show them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Generic, Literal, TypeVar

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont

from clerkapp.desktop.widgets.look import Tone, wash
from clerkapp.rules.calendar import slashed
from clerkapp.rules.money import dollars, figure, from_cents
from clerkapp.rules.wording import folded, in_number_order

Record = TypeVar("Record")
Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# Qt asks for every role of every cell, and plain numbers compare far faster than its enums.
_DISPLAY, _EDIT, _TIP, _ALIGN, _BACKGROUND, _FONT = (
    role.value
    for role in (
        _ROLE.DisplayRole,
        _ROLE.EditRole,
        _ROLE.ToolTipRole,
        _ROLE.TextAlignmentRole,
        _ROLE.BackgroundRole,
        _ROLE.FontRole,
    )
)
CHIP = _ROLE.UserRole.value


@dataclass(frozen=True)
class Column(Generic[Record]):
    """A money column's values are cents. A wide column takes up the spare width."""

    title: str
    value: Callable[[Record], Any]
    kind: Literal["text", "wide", "money", "number"] = "text"
    editable: bool = False
    least: str = ""  # text that the column must be wide enough for
    shown_as: Callable[[Any], str] | None = None  # in place of the kind's own way
    chip: Callable[[Record], Tone | None] | None = None  # for a status

    def text(self, record: Record) -> str:
        value = self.value(record)
        if self.shown_as:
            return self.shown_as(value)
        if value is None:
            return ""
        if isinstance(value, str):
            return value
        if isinstance(value, datetime):
            return f"{slashed(value.date())} {value:%H:%M}"
        if isinstance(value, date):
            return slashed(value)
        return dollars(value) if self.kind == "money" else figure(Decimal(value))

    def exported(self, record: Record) -> Any:
        value = self.value(record)
        return from_cents(value) if self.kind == "money" and value is not None else value


class RowsModel(QAbstractTableModel, Generic[Record]):
    """It holds every row, so a sort or a filter is always of the whole list."""

    def __init__(self, columns: Sequence[Column[Record]], parent: QObject) -> None:
        super().__init__(parent)
        self.columns = columns
        self.tone: Callable[[Record], Tone | None] = lambda _: None
        self.is_bold: Callable[[Record], bool] = lambda _: False
        self.is_footer: Callable[[Record], bool] = lambda _: False
        self.records: Sequence[Record] = []
        self.shown: list[Record] = []
        self._searchable: list[str] = []
        self._words: list[str] = []
        self._order: tuple[int, bool] | None = None
        self._bold = QFont()
        self._bold.setWeight(QFont.Weight.DemiBold)

    def set_records(self, records: Sequence[Record]) -> None:
        self.records, self._searchable = records, []
        self._arrange()

    def set_columns(self, columns: Sequence[Column[Record]]) -> None:
        self.beginResetModel()
        self.columns, self.records, self.shown, self._order = columns, [], [], None
        self.endResetModel()

    def set_filter(self, text: str) -> None:
        self._words = folded(text).split()
        self._arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = (column, order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        self._arrange()

    def _arrange(self) -> None:
        self.beginResetModel()
        self.shown = list(self.records)
        if self._words:
            self._searchable = self._searchable or [
                folded(" ".join(c.text(r) for c in self.columns)) for r in self.records
            ]
            pairs = zip(self.records, self._searchable, strict=True)
            self.shown = [record for record, text in pairs if all(word in text for word in self._words)]
        if self._order:
            # A total stays at the foot.
            pinned = self.shown[-1:] if self.shown and self.is_footer(self.shown[-1]) else []
            del self.shown[len(self.shown) - len(pinned) :]
            column = self.columns[self._order[0]]

            def key(record: Record) -> tuple[bool, Any]:
                value = column.value(record)
                if isinstance(value, str) and column.kind == "number":
                    return True, (len(value), value)
                return value is not None, in_number_order(folded(value)) if isinstance(value, str) else value

            self.shown.sort(key=key, reverse=self._order[1])
            self.shown += pinned
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if self.columns[index.column()].editable else flags

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _EDIT) or (role == _TIP and self.columns[index.column()].kind == "wide"):
            return self.columns[index.column()].text(self.shown[index.row()])
        if role == _ALIGN:
            return _RIGHT if self.columns[index.column()].kind in ("money", "number") else _LEFT
        if role == _BACKGROUND and (tone := self.tone(self.shown[index.row()])):
            return wash(tone)
        if role == _FONT and self.is_bold(self.shown[index.row()]):
            return self._bold
        if role == CHIP and (chip := self.columns[index.column()].chip):
            return chip(self.shown[index.row()])
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _ALIGN) and orientation == Qt.Orientation.Horizontal:
            column = self.columns[section]
            return column.title if role == _DISPLAY else _RIGHT if column.kind in ("money", "number") else _LEFT
        return None
