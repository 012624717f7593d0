"""Finding what does not fit: words cut off in their widget, and widgets cut off by their window."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QScrollArea,
    QTabBar,
    QTableView,
    QWidget,
)

from clerkapp.desktop.widgets.tile import Tile


def _scrolls(widget):
    return widget is not None and (isinstance(widget, QScrollArea) or _scrolls(widget.parentWidget()))


def _cut_cells(table):
    model, metrics = table.model(), table.fontMetrics()
    last = table.rowAt(table.viewport().height() - 1)
    for row in range(max(0, table.rowAt(0)), last if last >= 0 else model.rowCount()):
        for column in range(model.columnCount()):
            text, width = model.index(row, column).data() or "", table.columnWidth(column) - 16
            needed = metrics.boundingRect(QRect(0, 0, width, 9999), Qt.TextFlag.TextWordWrap, text)
            if text and (needed.width() > width or needed.height() > table.rowHeight(row)):
                yield text


def _is_cut(widget):
    if isinstance(widget, Tile):
        metrics = widget.fontMetrics()
        return (
            not widget.toolTip().endswith(widget.detail)
            or metrics.horizontalAdvance(widget.detail) > 2 * widget.width()
        )
    if isinstance(widget, QLabel) and widget.wordWrap():
        return widget.heightForWidth(widget.width()) > widget.height() + 1
    if isinstance(widget, QLabel | QAbstractButton):
        wanted = widget.sizeHint()
        return bool(widget.text()) and (wanted.width() > widget.width() + 1 or wanted.height() > widget.height() + 4)
    if isinstance(widget, QComboBox):
        return widget.fontMetrics().horizontalAdvance(widget.currentText()) + 28 > widget.width()
    return isinstance(widget, QTabBar) and widget.sizeHint().width() > widget.width() + 1


def clipped(window, room):
    for _ in range(4):  # each layout asks its parent's in turn
        QApplication.processEvents()
    found = []
    if window.width() > room.width() or window.height() > room.height():
        found.append(f"the window is {window.width()} x {window.height()}")
    for widget in window.findChildren(QWidget):
        if not widget.isVisible() or widget.window() is not window:
            continue
        name = widget.text() if isinstance(widget, QLabel | QAbstractButton) else widget.accessibleName()
        place = QRect(widget.mapTo(window, QPoint()), widget.size())
        is_outside = bool(name) and not _scrolls(widget) and not window.rect().contains(place)
        if is_outside or _is_cut(widget):
            found.append(f"{type(widget).__name__} {name[:60]!r}")
        if isinstance(widget, QTableView):
            found += [f"the cell {text[:60]!r}" for text in _cut_cells(widget)][:2]
    return found
