"""Thirteen months of use, as bars. Drawn by hand because QtCharts is GPL-only."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from clerkapp.desktop.widgets.look import ink
from clerkapp.rules.billing.statement import CHART_MONTHS
from clerkapp.rules.calendar import MONTHS, add_months, month_and_year
from clerkapp.rules.money import figure

_Bars = Sequence[tuple[date, Decimal]]


class UsageChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._used: dict[date, Decimal] = {}
        self._received: dict[date, Decimal] = {}
        self._empty = ""
        self.setMinimumSize(390, 112)
        self.setAccessibleName("Use by month")

    def set_use(self, use_by_month: _Bars | None, received: _Bars = ()) -> None:
        """None for an account with no meter."""
        self._used, self._received = dict(use_by_month or ()), dict(received)
        self._empty = (
            "No meter, so no use to chart." if use_by_month is None else "Use appears here after the first bill."
        )
        back = {month: f", and {figure(kwh)} received" for month, kwh in self._received.items()}
        words = "\n".join(
            f"{month_and_year(month)}: {figure(kwh)} kWh{back.get(month, '')}" for month, kwh in self._used.items()
        )
        self.setAccessibleDescription(words)
        self.setToolTip(words)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        center = Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            if not self._used:
                painter.setOpacity(0.7)
                painter.drawText(self.rect(), center, self._empty)
                return
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 0.82)
            painter.setFont(font)
            line, step = painter.fontMetrics().height(), self.width() / CHART_MONTHS
            base = self.height() - line - 2
            latest = max(self._used)
            most, room = max([*self._used.values(), *self._received.values()]) or 1, base - line - 2
            if self._received:
                painter.drawText(
                    QRectF(0, 0, self.width(), line),
                    Qt.AlignmentFlag.AlignLeft,
                    "Figures: delivered. Outline: received",
                )
                room -= line
            for place in range(CHART_MONTHS):
                month, x = add_months(latest, place + 1 - CHART_MONTHS), place * step
                painter.drawText(QRectF(x, base + 2, step, line), center, MONTHS[month.month - 1][:3])
                if (kwh := self._used.get(month)) is not None:
                    height, color = float(kwh / most) * room, ink("info")
                    color.setAlpha(255 if month == latest else 130)
                    width = step * (0.4 if self._received else 0.7)
                    painter.fillRect(QRectF(x + step * 0.12, base - height, width, max(height, 1)), color)
                    if back := float(self._received.get(month, 0) / most) * room:
                        painter.drawRect(QRectF(x + step * 0.56, base - back, step * 0.3, back))
                    amount = f"{kwh / 1000:,.0f}k" if most >= 10_000 else f"{kwh:.0f}"
                    painter.drawText(QRectF(x - 4, base - max(height, back) - line, step + 8, line), center, amount)
