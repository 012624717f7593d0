"""A clerk with no mouse: keys go to whatever has the focus, and controls are reached by their access keys."""

import time

from PySide6.QtCore import QEvent, QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QFileDialog,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QTabBar,
    QTabWidget,
    QWidget,
)

from clerkapp.desktop.manual import Manual
from clerkapp.desktop.widgets.access_keys import MENU_KEYS, key_of
from clerkapp.desktop.widgets.banner import Banner
from tests.printing.reading import pages_of, text_in


def plain(text):
    return text.replace("&&", "\0").replace("&", "").replace("\0", "&").rstrip("…▾ ")


def rows(listing):
    return [{column.title: column.text(record) for column in listing.model.columns} for record in listing.model.shown]


class Clerk:
    patience = 45  # seconds

    def __init__(self, program):
        self.program, self.keys = program, 0

    @property
    def window(self):
        return self.program.window

    @property
    def screen(self):
        return self.window.screen_shown

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    @property
    def front(self):
        start = self.program.start
        reading = (one for one in QApplication.topLevelWidgets() if isinstance(one, Manual) and one.isVisible())
        return next(reading, None) or self.dialog or (start if start and start.isVisible() else self.window)

    @property
    def message(self):
        return "\n".join(banner.text() for banner in self.front.findChildren(Banner) if banner.isVisible())

    @property
    def sees(self):
        return "\n".join(label.text() for label in self.front.findChildren(QLabel) if label.isVisible())

    def wait_for(self, condition):
        deadline = time.monotonic() + self.patience
        QApplication.processEvents()
        while not condition():
            assert time.monotonic() < deadline, "the window never settled"
            time.sleep(0.002)
            QApplication.processEvents()

    def settle(self):
        jobs = [self.program.start and self.program.start.jobs, self.window and self.window.shell.jobs]
        self.wait_for(lambda: all(j.is_idle for j in jobs if j))
        if self.window and not self.window.shell.jobs.is_idle:
            self.settle()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if not QApplication.activePopupWidget() and self.front.isVisible() and not self.front.isActiveWindow():
            self.front.activateWindow()  # what a window manager would do
            self.wait_for(self.front.isActiveWindow)

    def _target(self):
        return QApplication.activePopupWidget() or QApplication.focusWidget() or self.front

    def press(self, *chords, wait=True):
        for chord in chords:
            combination = QKeySequence(chord)[0]
            self.keys += 1
            QTest.keyClick(self._target(), combination.key(), combination.keyboardModifiers())
            if wait:
                self.settle()

    def type(self, text):
        for letter in text:
            if letter in "\n\t":
                self.press("Return" if letter == "\n" else "Tab")
                continue
            self.keys += 1
            if letter.isascii():
                QTest.keyClick(self._target(), letter)
            else:
                QApplication.sendEvent(
                    self._target(), QKeyEvent(QEvent.Type.KeyPress, 0, Qt.KeyboardModifier.NoModifier, letter)
                )
        self.settle()

    def captions(self):
        found = []
        for widget in self.front.findChildren(QAbstractButton) + self.front.findChildren(QLabel):
            if widget.isVisible() and widget.text() and (not isinstance(widget, QLabel) or widget.buddy()):
                found.append((widget.text(), widget))
        for bar in self.front.findChildren(QTabBar):
            found += [(bar.tabText(place), bar) for place in range(bar.count()) if bar.isVisible()]
        return found

    def use(self, name, wait=True):
        """Press the access key of the field, button or tab with this name."""
        found = [(text, widget) for text, widget in self.captions() if plain(text) == name]
        assert found, f"no {name!r} among {[plain(text) for text, _ in self.captions()]}"
        text, widget = found[0]
        assert widget.isEnabled(), f"{name!r} is disabled"
        if not key_of(text):
            return self.tab_to(widget)
        clicks = []
        if isinstance(widget, QAbstractButton):
            widget.clicked.connect(lambda: clicks.append(1))
        self.press(f"Alt+{key_of(text)}", wait=False)
        self.wait_for(lambda: clicks or not isinstance(widget, QAbstractButton))
        return self.settle() if wait else None

    def tab_to(self, widget):
        for _ in range(60):
            if widget.hasFocus():
                return self.press("Space") if isinstance(widget, QAbstractButton) else None
            self.press("Tab")
        raise AssertionError(f"Tab never reaches {widget}")

    def pick(self, *items):
        """Walk down an open menu to each item in turn."""
        for item in items:
            menu = QApplication.activePopupWidget()
            names = [plain(action.text()) for action in menu.actions()]
            assert item in names, f"no {item!r} among {names}"
            assert menu.actions()[names.index(item)].isEnabled()
            while not menu.activeAction() or plain(menu.activeAction().text()) != item:
                self.press("Down")
            self.press("Return")

    def menu(self, button, *items):
        self.use(button)
        self.pick(*items)

    def fill(self, fields):
        for name, value in fields.items():
            self.use(name)
            box = QApplication.focusWidget()
            if isinstance(box, QComboBox):
                wanted = next(n for n in range(box.count()) if box.itemText(n).startswith(value))
                while box.currentIndex() != wanted:
                    assert box.hasFocus()
                    self.press("Down" if box.currentIndex() < wanted else "Up")
            else:
                self.press("Ctrl+A", "Backspace")
                self.type(value)

    def choose_file(self, path):
        assert isinstance(self.dialog, QFileDialog), self.sees
        box = self.dialog.findChild(QLineEdit, "fileNameEdit")
        assert box.hasFocus()
        box.setCompleter(None)  # its pop-up would come and go with the speed of the disk
        self.press("Ctrl+A")
        self.type(f"{path}\n")

    def go_to_part(self, name):
        """In the tariff editor."""
        self.use("Parts")
        self.press("Home")
        while self.screen.part_list.currentItem().text() != name:
            assert self.screen.part_list.currentRow() < self.screen.part_list.count() - 1, f"no part {name!r}"
            self.press("Down")

    def save_and_read(self, path):
        """Save the preview, leave it, and read the PDF back."""
        self.use("Save as PDF")
        self.choose_file(path)
        self.press("Esc")
        return "\n".join(text_in(page) for page in pages_of(path.read_bytes()))

    def go(self, screen):
        self.press("Alt+G")
        self.pick(screen)

    def open_account(self, text):
        self.press("Ctrl+F")
        self.type(f"{text}\n")

    def go_to_row(self, listing, **cells):
        self.tab_to(listing.table)
        self.press("Ctrl+Home")
        wanted = next(
            n for n, row in enumerate(rows(listing)) if all(row[k.replace("_", " ")] == v for k, v in cells.items())
        )
        self.press(*["Down"] * wanted)

    def drop(self, path):
        data, at = QMimeData(), QPoint(300, 200)
        data.setUrls([QUrl.fromLocalFile(str(path))])
        how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        for event in (QDragEnterEvent(at, *how), QDropEvent(at, *how)):
            QApplication.sendEvent(self.front, event)
        self.settle()


def assert_reachable(clerk):
    tabs = [tabs for tabs in clerk.front.findChildren(QTabWidget) if tabs.isVisible()]
    was = tabs[0].currentIndex() if tabs else 0
    for place in range(tabs[0].count() if tabs else 1):
        if tabs:
            tabs[0].setCurrentIndex(place)
        keys = [key_of(text) for text, _ in clerk.captions()] + ([] if clerk.dialog else list(MENU_KEYS))
        assert "" not in keys and len(set(keys)) == len(keys), [text for text, _ in clerk.captions()]
        for field in clerk.front.findChildren(QWidget):
            if isinstance(field, QLineEdit | QComboBox | QPlainTextEdit | QAbstractItemView) and field.isVisible():
                assert field.accessibleName() or isinstance(field, QHeaderView), field
    if tabs:
        tabs[0].setCurrentIndex(was)
    clerk.settle()
    least = clerk.front.minimumSizeHint()
    assert clerk.front is not clerk.dialog or not clerk.dialog.findChild(QScrollArea), "it is too big for the screen"
    assert least.width() <= 1366 and least.height() <= 690
