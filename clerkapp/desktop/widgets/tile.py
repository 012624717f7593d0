"""A figure on Today that opens its list."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QPushButton, QSizePolicy

from clerkapp.desktop.widgets.look import SIGNS, Tone, ink, wash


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
        return QSize(160, round(self.fontMetrics().height() * (2.6 if self.detail else 1.2)) + 24)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            text, is_lit = self.palette().windowText().color(), self.hasFocus() or self.underMouse()
            edge = ink("info") if is_lit else self.palette().mid().color()
            painter.setPen(QPen(edge, 2 if self.hasFocus() else 1))
            frame = QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5)
            for fill in (
                self.palette().base().color(),
                *([wash(self.tone)] if self.tone in ("info", "warning", "problem") else []),
            ):
                painter.setBrush(fill)
                painter.drawRoundedRect(frame, 6, 6)
            inside = self.rect().adjusted(14, 11, -12, -11)
            painter.setPen(text)
            painter.drawText(inside, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop, "›")
            detail = painter.fontMetrics().elidedText(self.detail, Qt.TextElideMode.ElideRight, inside.width())
            painter.drawText(inside, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom, detail)
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 1.1)
            font.setWeight(QFont.Weight.DemiBold)
            painter.setFont(font)
            painter.setPen(ink(self.tone) if self.tone else text)
            painter.drawText(
                inside, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, SIGNS[self.tone or "info"] + self.text()
            )
