"""The list of screens at the window's side, with a count of what waits in each."""

from collections.abc import Mapping

from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from clerkapp.desktop.widgets import icons, look
from clerkapp.desktop.widgets.rows_model import Index

Counts = Mapping[str, tuple[int, str]]  # by screen: how many wait there, and that in words
_ICONS = {
    "today": "house",
    "members": "users",
    "reads": "gauge",
    "billing": "receipt-text",
    "payments": "hand-coins",
    "late fees": "clock-alert",
    "prepaid": "zap",
    "collections": "unplug",
    "tariffs": "tags",
    "reports": "chart-column",
    "settings": "settings",
}
_COUNT = Qt.ItemDataRole.UserRole


class _Entry(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, option.fontMetrics.height() + 19)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        area, palette = option.rect.adjusted(2, 1, -2, -1), option.palette
        is_current = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        if is_current or option.state & QStyle.StateFlag.State_MouseOver:
            painter.setBrush(look.card())
            painter.drawRoundedRect(area, 5, 5)
        if is_current:
            painter.setBrush(look.ink("info"))
            painter.drawRoundedRect(QRectF(area.left(), area.center().y() - 7, 3, 16), 1.5, 1.5)
        text, font = palette.windowText().color(), QFont(option.font)
        place = QRect(area.left() + 12, area.center().y() - 7, icons.SIZE, icons.SIZE)
        icons.icon(_ICONS[index.data().lower()], look.ink("info") if is_current else text).paint(painter, place)
        font.setWeight(QFont.Weight.DemiBold if is_current else QFont.Weight.Normal)
        painter.setFont(font)
        painter.setPen(text)
        painter.drawText(area.adjusted(38, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, index.data())
        if count := index.data(_COUNT):
            self._draw_count(painter, area, "999+" if count > 999 else str(count))
        painter.restore()

    def _draw_count(self, painter: QPainter, area: QRect, count: str) -> None:
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        font.setWeight(QFont.Weight.DemiBold)
        painter.setFont(font)
        width, height = painter.fontMetrics().horizontalAdvance(count) + 12, painter.fontMetrics().height() + 3
        badge = QRectF(area.right() - width - 4, area.center().y() - height / 2 + 1, width, height)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(look.wash("warning"))
        painter.drawRoundedRect(badge, height / 2, height / 2)
        painter.setPen(look.ink("warning"))
        painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, count)


class SideBar(QListWidget):
    chosen = Signal(str)

    def __init__(self, keys: Mapping[str, str]) -> None:
        super().__init__()
        self._keys = keys
        self.setAccessibleName("Screens")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMouseTracking(True)
        self.setStyleSheet("QListWidget { background: transparent; border: none; }")
        self.setItemDelegate(_Entry(self))
        for name in keys:
            QListWidgetItem(name.capitalize(), self)
        self.show_counts(dict.fromkeys(keys, (0, "")))
        self.itemClicked.connect(lambda item: self.chosen.emit(item.text().lower()))

    def mark(self, name: str) -> None:
        self.setCurrentRow(list(self._keys).index(name) if name in self._keys else -1)

    def show_counts(self, counts: Counts) -> None:
        for name, (count, words) in counts.items():
            item = self.item(list(self._keys).index(name))
            item.setData(_COUNT, count)
            item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, words if count else "")
            item.setToolTip(f"{words}. " * bool(count) + f"Ctrl+{self._keys[name]}")

    @property
    def counts(self) -> dict[str, int]:
        return {name: count for row, name in enumerate(self._keys) if (count := self.item(row).data(_COUNT))}
