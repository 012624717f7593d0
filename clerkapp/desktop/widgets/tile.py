"""A figure on Today that opens its list."""

from collections.abc import Callable

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QPushButton, QSizePolicy

from clerkapp.desktop.widgets import icons, theme
from clerkapp.desktop.widgets.look import TONE_ICONS, Tone, card, ink


class Tile(QPushButton):
    def __init__(self, title: str, detail: str, act: Callable[[], object], tone: Tone | None = None) -> None:
        super().__init__(title)
        self.detail, self.tone = detail, tone
        self.setAccessibleDescription(f"Done. {detail}" if tone == "done" else detail)
        self.setToolTip(detail)
        self.setAutoDefault(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.clicked.connect(lambda: act())

    def sizeHint(self) -> QSize:
        return QSize(160, round(self.fontMetrics().height() * (2.4 if self.detail else 1.1)) + 21)

    def draw_detail(self, painter: QPainter, inside: QRect) -> None:
        detail = painter.fontMetrics().elidedText(self.detail, Qt.TextElideMode.ElideRight, inside.width())
        painter.drawText(inside, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom, detail)

    def _draw_title(self, painter: QPainter, inside: QRect, color: QColor) -> None:
        font, left = QFont(self.font()), inside.left()
        font.setWeight(QFont.Weight.DemiBold)
        painter.setFont(font)
        painter.setPen(color)
        line = QRect(left, inside.top(), inside.width(), painter.fontMetrics().height())
        square = QRect(left, line.center().y() - 7, icons.SIZE, icons.SIZE)
        if self.tone and self.tone != "info":
            icons.icon(TONE_ICONS[self.tone], color).paint(painter, square)
            line.setLeft(left + icons.SIZE + 6)
        title = painter.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, line.width())
        painter.drawText(line, Qt.AlignmentFlag.AlignLeft, title)
        if painter.fontMetrics().horizontalAdvance(title) + icons.SIZE < line.width():
            square.moveRight(inside.right() + 4)
            icons.icon("chevron-right", color).paint(painter, square)

    def paintEvent(self, event: QPaintEvent) -> None:
        own, is_next = theme.colors(), self.tone == "info"
        text = QColor(own.on_accent) if is_next else QApplication.palette().windowText().color()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            edge = QColor(own.text if self.hasFocus() else own.accent if self.underMouse() or is_next else own.line)
            painter.setPen(QPen(edge, 2 if self.hasFocus() else 1))
            painter.setBrush(QColor(own.accent) if is_next else card())
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5), 6, 6)
            inside = self.rect().adjusted(13, 10, -12, -10)
            painter.setPen(text)
            self.draw_detail(painter, inside)
            self._draw_title(painter, inside, ink(self.tone) if self.tone and not is_next else text)
