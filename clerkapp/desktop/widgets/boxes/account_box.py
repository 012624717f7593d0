"""A box for an account's number, which offers matches for a name, and leaves a keyed or scanned number alone."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from clerkapp.desktop.widgets.boxes.match_list import MatchList
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry import lookup
from clerkapp.rules.billing.statement import read_stub_code

_PAUSE_MS = 150  # longer than a scanner takes between letters
_MOST = 8
_STEPS: dict[int, int] = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class AccountBox(QLineEdit):
    def __init__(self) -> None:
        super().__init__()
        self.setPlaceholderText("No. or name")
        # A window of its own, so that a small dialog cannot clip it, and of a kind that never takes the keyboard.
        self.matches = MatchList(self)
        self.matches.setWindowFlags(Qt.WindowType.ToolTip)
        self.matches.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.matches.itemClicked.connect(self._take)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._offer)
        self.textChanged.connect(self._changed)

    @property
    def _desk(self) -> Desk:
        """That of the screen or window that the box is in, at any depth of dialogs."""
        holder: QWidget | None = self
        while holder and not hasattr(holder, "shell"):
            holder = holder.parentWidget()
        desk: Desk = vars(holder)["shell"].desk
        return desk

    @property
    def _has_letters(self) -> bool:
        return any(map(str.isalpha, self.text())) and not read_stub_code(self.text())[1]

    @property
    def is_words(self) -> bool:
        """A name or an address, and not a number such as A101."""
        return self._has_letters and (len(self.text().split()) > 1 or not any(map(str.isdigit, self.text())))

    def _changed(self) -> None:
        self.installEventFilter(self)  # again, so that it comes before a screen's own filter for Enter and Esc
        self.matches.clearSelection()
        if self.isModified() and self._has_letters:
            self._pause.start()
        else:
            self._close()

    def _close(self) -> None:
        self._pause.stop()
        self.matches.hide()

    def _offer(self) -> None:
        self._pause.stop()
        found = lookup.find(self._desk, self.text(), _MOST)
        if not self.text().strip() or (found and found[0].number.casefold() == self.text().strip().casefold()):
            self._close()
            return
        room = self.screen().availableGeometry()
        size = self.matches.fill(found, "Press Down to choose, then Enter.").boundedTo(room.size())
        corner = self.mapToGlobal(QPoint(0, self.height()))
        if corner.y() + size.height() > room.bottom():
            corner -= QPoint(0, self.height() + size.height())
        self.matches.setFixedSize(size)
        self.matches.move(min(corner.x(), room.right() - size.width()), corner.y())
        self.matches.show()

    def _take(self) -> None:
        if match := self.matches.chosen:
            self.setText(match.number)
            self._close()

    def _press(self, event: QKeyEvent) -> bool:
        """Whether the key was for the list."""
        key, was_shown = event.key(), self.matches.isVisible()
        if key in _STEPS:
            if self._pause.isActive() or not was_shown:
                self._offer()
            if self.matches.isVisible():
                self.matches.step(_STEPS[key])
            return self.matches.isVisible()
        if was_shown and self.matches.chosen and key in (*_ENTER, Qt.Key.Key_Tab):
            self._take()
            return key in _ENTER
        if key in _ENTER and self.is_words:
            # Enter shows the list and never chooses from it, so keys typed ahead cannot pick an account.
            self._offer()
            if self.matches.isVisible() and self.matches.found:
                return True
        if key in (*_ENTER, Qt.Key.Key_Escape):
            self._close()
        return key == Qt.Key.Key_Escape and was_shown

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            return self._press(event)
        if event.type() in (QEvent.Type.Hide, QEvent.Type.FocusOut):
            self._close()
        return False
