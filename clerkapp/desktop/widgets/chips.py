"""A list's column of statuses, drawn as labeled chips."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.rows_model import CHIP, Index


class ChipDelegate(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if not ((tone := index.data(CHIP)) and (text := index.data())):
            super().paint(painter, option, index)
            return
        cell = QStyleOptionViewItem(option)
        self.initStyleOption(cell, index)
        cell.text = ""
        option.widget.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, cell, painter, option.widget)
        height, width = option.fontMetrics.height() + 3, option.fontMetrics.horizontalAdvance(text) + 14
        chip = QRectF(option.rect.left() + 3, option.rect.center().y() - height / 2 + 1, width, height)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for fill in (look.card(), look.wash(tone)):
            painter.setBrush(fill)
            painter.drawRoundedRect(chip, height / 2, height / 2)
        painter.setPen(look.ink(tone))
        painter.drawText(chip, Qt.AlignmentFlag.AlignCenter, text)
        painter.restore()
