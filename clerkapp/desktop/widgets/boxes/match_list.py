"""The accounts that match what is being typed, listed under a box that keeps the keyboard."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from clerkapp.desktop.widgets import look
from clerkapp.office.inquiry.lookup import Match

_NOTE = 3
_WIDEST_LETTERS = (16, 30, 36, 44)


class MatchList(QTreeWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.found: Sequence[Match] = []
        self.setAccessibleName("Matches")
        self.setColumnCount(len(_WIDEST_LETTERS))
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setStyleSheet(
            f"QTreeView {{ border: 1px solid {look.ink('info').name()}; border-radius: 0; }}"
            "QTreeView::item { padding: 5px 8px; }"
            "QTreeView::item:selected { background: palette(highlight); color: palette(highlighted-text); }"
        )
        self.header().setMinimumSectionSize(0)
        self.hide()

    def fill(self, found: Sequence[Match], advice: str = "") -> QSize:
        """With none chosen. Returns the size that shows them all."""
        self.found = found
        self.clear()
        bold = self.font()
        bold.setBold(True)
        for match in found:
            item = QTreeWidgetItem([match.number, match.name, " ".join(match.service_address.split()), match.note])
            item.setForeground(_NOTE, look.ink("warning" if match.is_near else "info"))
            item.setFont(_NOTE, bold if match.is_near else self.font())
            self.addTopLevelItem(item)
        for place, letters in enumerate(_WIDEST_LETTERS):
            self.setColumnWidth(
                place, min(self.sizeHintForColumn(place), self.fontMetrics().horizontalAdvance("0" * letters))
            )
        width = sum(self.columnWidth(place) for place in range(_NOTE)) + self.sizeHintForColumn(_NOTE)
        if last_line := advice if found else "No account matches.":
            item = QTreeWidgetItem([last_line])
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            self.addTopLevelItem(item)
            item.setFirstColumnSpanned(True)
            width = max(width, self.fontMetrics().horizontalAdvance(last_line) + 28)
        return QSize(width + 4, self.sizeHintForRow(0) * self.topLevelItemCount() + 4)

    @property
    def chosen(self) -> Match | None:
        rows = self.selectionModel().selectedRows()
        return self.found[rows[0].row()] if rows else None

    def step(self, by: int) -> None:
        """Down or up, and round. From none, to the first or the last."""
        if self.found:
            row = self.currentIndex().row() + by if self.chosen else min(by, 0)
            self.setCurrentIndex(self.model().index(row % len(self.found), 0))
