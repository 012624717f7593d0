"""A choice of accounting month."""

from datetime import date

from PySide6.QtWidgets import QComboBox

from clerkapp.office.closing import month_end
from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import add_months, month_and_year


class MonthBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self._months: list[date] = []
        self.setMinimumContentsLength(22)

    @property
    def month(self) -> date:
        return self._months[self.currentIndex()]

    def offer(self, desk: Desk, chosen: date | None = None) -> None:
        """It stays on the month that it had, and starts on last month."""
        chosen = chosen or (self.month if self._months else add_months(desk.today.replace(day=1), -1))
        offered = month_end.offered_months(desk)
        self._months = list(offered)
        self.clear()
        self.addItems([month_and_year(month) + ", closed" * is_closed for month, is_closed in offered.items()])
        self.setCurrentIndex(self._months.index(chosen) if chosen in offered else 0)
