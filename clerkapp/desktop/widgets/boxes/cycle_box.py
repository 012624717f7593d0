"""A choice of one billing cycle, or all."""

from PySide6.QtWidgets import QComboBox

from clerkapp.office.desk import Desk
from clerkapp.office.inquiry import lookup


class CycleBox(QComboBox):
    @property
    def cycle(self) -> str | None:
        return self.currentText() if self.currentIndex() > 0 else None

    def offer(self, desk: Desk, chosen: str | None) -> None:
        cycles = lookup.cycles(desk)
        self.clear()
        self.addItems(["All", *cycles])
        self.setCurrentIndex(cycles.index(chosen) + 1 if chosen in cycles else 0)
