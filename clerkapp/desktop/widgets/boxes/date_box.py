"""A date field for a ten-key: 0203, 020326 or 2/3; T for today; plus and minus to step a day."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

from clerkapp.formats.cells import parse_date
from clerkapp.rules.calendar import DAY, slashed, spoken
from clerkapp.rules.refusal import Refusal


def spelled_out(typed: str, today: date) -> str:
    """With no year, the date meant is the nearest one: 1231 keyed in January is last month's."""
    if typed.lower() == "t":
        return slashed(today)
    if found := re.fullmatch(r"(\d\d)(\d\d)(\d\d)", typed):
        return "/".join(found.groups())
    if found := re.fullmatch(r"(\d\d?)[/-](\d\d?)", typed) or re.fullmatch(r"(\d\d)(\d\d)", typed):
        days = []
        for year in (today.year - 1, today.year, today.year + 1):
            with suppress(ValueError):
                days.append(date(year, int(found[1]), int(found[2])))
        return slashed(min(days, key=lambda day: abs(day - today))) if days else typed
    return typed


class DateBox(QLineEdit):
    settled = Signal()  # the clerk has finished changing it

    def __init__(self, today: Callable[[], date]) -> None:
        super().__init__()
        self._today, self._last_followed = today, date.min
        self.setPlaceholderText("mm/dd/yyyy")
        self.setToolTip("Type 0203, 020326 or 2/3/2026. T is today. Plus and minus step a day.")
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("mm/dd/yyyy") + 26)
        self.settled.connect(self._keep_for_today)  # first, before any screen refreshes
        self.returnPressed.connect(self._settle)  # first, so that others who hear Enter see the settled date
        self.editingFinished.connect(self._settle)

    def typed(self) -> str:
        return spelled_out(self.text().strip(), self._today())

    def day(self) -> date | None:
        with suppress(Refusal):
            return parse_date(self.typed())
        return None

    def set_day(self, day: date) -> None:
        self.setText(slashed(day))

    def follow_today(self) -> None:
        """A typed date lasts for the day. A window left open overnight must not go on with yesterday's."""
        if self._last_followed != (today := self._today()):
            self._last_followed = today
            self.set_day(today)

    def _keep_for_today(self) -> None:
        self._last_followed = self._today()

    def needed_day(self, *, may_be_ahead: bool = False) -> date:
        if (day := self.day()) is None:
            raise Refusal(f'"{self.text().strip()}" is not a date. Type it as 2/3/2026.')
        if day > self._today() and not may_be_ahead:
            raise Refusal(f"{spoken(day)} has not come yet.")
        return day

    def _settle(self) -> None:
        if self.isModified():
            if day := self.day():
                self.set_day(day)
            self.setModified(False)
            self.settled.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step, day = {Qt.Key.Key_Plus.value: DAY, Qt.Key.Key_Minus.value: -DAY}.get(event.key()), self.day()
        if step and day and self.text() == slashed(day):
            self.set_day(day + step)
            self.selectAll()
            self.settled.emit()
        else:
            super().keyPressEvent(event)
