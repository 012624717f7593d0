"""A small chart of dollars on a card that opens its report. Drawn by hand because QtCharts is GPL-only."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter

from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.tile import Tile
from clerkapp.rules.money import dollars

_CENTER = Qt.AlignmentFlag.AlignCenter


def _in_short(cents: int) -> str:
    if abs(cents) >= 10**8:
        return f"{cents / 10**8:.1f}M"
    return f"{cents / 10**5:.{abs(cents) < 10**6:d}f}k" if abs(cents) >= 10**5 else f"{cents / 100:.0f}"


class BarChart(Tile):
    def __init__(
        self, title: str, labels: Sequence[str], series: Mapping[str, Sequence[int]], act: Callable[[], object]
    ) -> None:
        """Each series has cents for each label. A lone series needs no name."""
        super().__init__(title, "", act)
        self.labels, self.series = labels, series
        each = (
            f"{label}: {', '.join(f'{name} {dollars(cents[place])}'.strip() for name, cents in series.items())}"
            for place, label in enumerate(labels)
        )
        self.setToolTip("\n".join(each))
        self.setAccessibleDescription(self.toolTip())

    def sizeHint(self) -> QSize:
        return QSize(300, self.fontMetrics().height() * 8 + 24)

    def _color(self, place: int) -> QColor:
        color = look.ink("info")
        color.setAlpha(255 if place == len(self.series) - 1 else 90)
        return color

    def _draw_key(self, painter: QPainter, inside: QRect) -> None:
        right, line = inside.right() - 22, self.fontMetrics().height()
        for place, name in reversed([found for found in enumerate(self.series) if found[1]]):
            right -= (width := painter.fontMetrics().horizontalAdvance(name))
            painter.drawText(QRect(right, inside.top(), width, line), _CENTER, name)
            painter.fillRect(right - 13, inside.top() + line // 2 - 4, 9, 9, self._color(place))
            right -= 24

    def draw_detail(self, painter: QPainter, inside: QRect) -> None:
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.82)
        painter.setFont(font)
        if inside.width() > 330:
            self._draw_key(painter, inside)
        line, step = painter.fontMetrics().height(), inside.width() / len(self.labels)
        base, width = inside.bottom() - line, min(46.0, step * 0.84 / len(self.series))
        room = base - inside.top() - self.fontMetrics().height() - line - 8
        most = max([1, *(cents for own in self.series.values() for cents in own)])
        for place, label in enumerate(self.labels):
            left = inside.left() + place * step
            painter.drawText(QRectF(left, base + 3, step, line), _CENTER, label)
            for n, own in enumerate(self.series.values()):
                x, height = left + step / 2 + (n - len(self.series) / 2) * width, max(1, room * own[place] / most)
                painter.fillRect(QRectF(x + 1, base - height, width - 2, height), self._color(n))
                if painter.fontMetrics().horizontalAdvance(amount := _in_short(own[place])) <= width + 2:
                    painter.drawText(QRectF(x - 4, base - height - line, width + 8, line), _CENTER, amount)
