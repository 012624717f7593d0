"""The one search box: matches appear as the clerk types, and Enter opens the best one."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets.listing import ENTER_KEYS
from clerkapp.office.inquiry import lookup


class SearchBox(QLineEdit):
    def __init__(self, shell: Shell, window: QWidget) -> None:
        super().__init__()
        self._shell = shell
        self._found: list[lookup.Match] = []
        self.setPlaceholderText("Find a name, account, meter, address or phone (Ctrl+F)")
        self.setAccessibleName("Find")
        # Laid over the window rather than a pop-up, so that the keyboard never leaves the box.
        self.matches = QTreeWidget(window)
        self.matches.setAccessibleName("Matches")
        self.matches.setColumnCount(3)
        self.matches.setHeaderHidden(True)
        self.matches.setRootIsDecorated(False)
        self.matches.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.matches.setStyleSheet("QTreeView::item { padding: 3px 6px; }")
        self.matches.hide()
        self.matches.itemPressed.connect(self._open)
        self.textEdited.connect(self._search)

    def _search(self, text: str) -> None:
        self._found = lookup.find(self._shell.desk, text)
        self.matches.clear()
        rows = [[match.number, match.name, match.service_address] for match in self._found]
        self.matches.addTopLevelItems([QTreeWidgetItem(row) for row in rows or [["", "No account matches."]]])
        self._move_to(0)
        for place in (0, 1):
            self.matches.resizeColumnToContents(place)
        corner = self.mapTo(self.window(), QPoint(0, self.height()))
        self.matches.setGeometry(
            corner.x(), corner.y(), self.width(), self.matches.sizeHintForRow(0) * max(1, len(rows)) + 6
        )
        self.matches.setVisible(bool(text.strip()))
        self.matches.raise_()

    def _move_to(self, row: int) -> None:
        if self._found:
            self.matches.setCurrentIndex(self.matches.model().index(row % len(self._found), 0))

    def _open(self) -> None:
        if self._found:
            match, self._found = self._found[self.matches.currentIndex().row()], []
            self.matches.hide()
            self.clear()
            self._shell.open_account(match.account_id)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:
            self._open()
        elif event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            self._move_to(self.matches.currentIndex().row() + (1 if event.key() == Qt.Key.Key_Down else -1))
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
