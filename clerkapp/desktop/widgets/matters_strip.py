"""What matters about an account, as a row of chips that wraps."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from clerkapp.desktop.widgets import look
from clerkapp.office.inquiry.matters import Matter

_GAP = 6


class MattersStrip(QWidget):
    def __init__(self, *, keeps_its_room: bool = False) -> None:
        """With `keeps_its_room`, what is below does not jump as each account number is typed."""
        super().__init__()
        self._keeps_its_room = keeps_its_room
        self._matters: Sequence[Matter] = ()
        self.chips: list[QLabel] = []
        self.setAccessibleName("What matters")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._line_height = look.chip("$", "info").sizeHint().height()
        self.setFixedHeight(self._line_height)
        if not keeps_its_room:
            self.hide()

    def show_matters(self, matters: Sequence[Matter]) -> None:
        if list(matters) != list(self._matters):
            self._matters = matters
            self._make_chips()

    def _make_chips(self) -> None:
        for chip in self.chips:
            chip.hide()
            chip.deleteLater()
        self.chips = [look.chip(words, weight) for words, weight in self._matters]
        for chip in self.chips:
            chip.setParent(self)
            chip.show()
        self.setAccessibleDescription(". ".join(words for words, _ in self._matters))
        self.setHidden(not (self.chips or self._keeps_its_room))
        self._arrange()

    def _arrange(self) -> None:
        x = y = 0
        for chip in self.chips:
            width = chip.sizeHint().width()
            if x and x + width > self.width():
                x, y = 0, y + self._line_height + _GAP
            chip.setGeometry(QRect(x, y, width, self._line_height))
            x += width + _GAP
        self.setFixedHeight(y + self._line_height)

    def sizeHint(self) -> QSize:
        return QSize(0, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()
