"""The one search box: matches appear as the clerk types, and Enter opens the best one."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets.boxes.match_list import MatchList
from clerkapp.desktop.widgets.listing import ENTER_KEYS
from clerkapp.office.inquiry import lookup


class SearchBox(QLineEdit):
    def __init__(self, shell: Shell, window: QWidget) -> None:
        super().__init__()
        self._shell = shell
        self.setPlaceholderText("Find a name, account, address, meter, phone, check or receipt (Ctrl+F)")
        self.setAccessibleName("Find")
        # Laid over the window rather than a pop-up, so that the keyboard never leaves the box.
        self.matches = MatchList(window)
        self.matches.itemPressed.connect(self._open)
        self.textEdited.connect(self._search)

    def _search(self, text: str) -> None:
        size = self.matches.fill(lookup.find_members_too(self._shell.desk, text))
        self.matches.step(1)
        corner = self.mapTo(self.window(), QPoint(0, self.height()))
        width = min(max(self.width(), size.width()), self.window().width() - corner.x())
        self.matches.setGeometry(corner.x(), corner.y(), width, size.height())
        self.matches.setVisible(bool(text.strip()))
        self.matches.raise_()

    def _open(self) -> None:
        if match := self.matches.chosen:
            self.matches.hide()
            self.matches.clearSelection()
            self.matches.found = []
            self.clear()
            self._shell.go("member" if match.member_id else "account", match.member_id or match.account_id)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:
            self._open()
        elif event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            self.matches.step(1 if event.key() == Qt.Key.Key_Down else -1)
        elif event.key() == Qt.Key.Key_Escape:
            self.clear()
            self._search("")
            self._shell.search_ended.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if not self.matches.underMouse():
            self.matches.hide()
        super().focusOutEvent(event)
