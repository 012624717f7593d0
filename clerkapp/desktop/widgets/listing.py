"""A list that sorts, filters, copies to Excel and exports, and says how to fill it when it is empty."""

from collections.abc import Callable, Sequence
from typing import Generic

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QRect, Qt, Signal
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLineEdit, QMenu, QTableView, QWidget

from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.chips import ChipDelegate
from clerkapp.desktop.widgets.rows_model import Column, Record, RowsModel
from clerkapp.formats.exports import Sheet, delimited

ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_MEASURED_ROWS = 60
_PADDING = 18  # of a cell, on both sides together


class Table(QTableView):
    chosen = Signal()
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.empty_text = ""
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.setMinimumHeight(
            2 * self.fontMetrics().height()
        )  # on a short screen, lists give way before the window grows
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setHighlightSections(False)
        # Without this, a figure set right runs into the text set left beside it.
        self.setStyleSheet("QTableView::item { padding: 0 5px; } QHeaderView::section { padding: 3px 7px; }")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:
            self.chosen.emit()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setOpacity(0.7)
                area = self.viewport().rect().adjusted(24, 0, -24, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty_text)


class Listing(QWidget, Generic[Record]):
    current_changed = Signal()

    def __init__(
        self,
        shell: Shell,
        name: str,
        columns: Sequence[Column[Record]],
        empty: str,
        *,
        choose: Callable[[Record], object] | None = None,
        tools: Sequence[look.Placeable] | None = (),
    ) -> None:
        """`tools` go in the bar above. With None there is no bar until Ctrl+L asks for the filter."""
        super().__init__()
        self._shell, self._name, self._choose, self.empty = shell, name, choose, empty
        self._widths: list[int] = []
        self.most_spare = 10_000  # pixels for the wide columns to take up
        self.model = RowsModel(columns, self)
        self.table = Table()
        self.table.setAccessibleName(name)
        self.table.setModel(self.model)
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.table.horizontalHeader().setSortIndicatorClearable(True)
        self.table.setSortingEnabled(True)
        self.table.chosen.connect(self._chosen)
        self.table.doubleClicked.connect(self._chosen)
        self.table.resized.connect(self._share_width)
        self.table.selectionModel().currentRowChanged.connect(self.current_changed)
        self.model.modelReset.connect(self._arranged)
        self.table.verticalScrollBar().valueChanged.connect(self.fit_rows)
        self._chips = ChipDelegate(self)
        self._give_chips()

        self.filter = QLineEdit(clearButtonEnabled=True, placeholderText="Filter (Ctrl+L)")
        self.filter.setAccessibleName(f"Filter {name}")
        self.filter.setFixedWidth(190)
        self.filter.textChanged.connect(self.model.set_filter)
        self.filter.returnPressed.connect(self.table.setFocus)
        self._count = look.label(soft=True)
        export = look.button("E&xport…", self.export) if tools is not None else look.label()
        self._bar = look.panel(look.row(*(tools or ()), look.STRETCH, self._count, self.filter, export), 0)
        layout = look.column(self._bar, self.table, grow=self.table, spacing=6)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._bar.setHidden(tools is None)
        self.setFocusProxy(self.table)
        self.add_action("&Copy", "Ctrl+C", self.copy)
        self.add_action("&Filter", "Ctrl+L", self._go_to_filter)
        self.add_action("E&xport…", "Ctrl+E", self.export)
        self.set_records([])

    def set_columns(self, columns: Sequence[Column[Record]]) -> None:
        self._widths, self._least_widths = [100] * len(columns), dict[int, int]()
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.model.set_columns(columns)
        self._give_chips()
        self.set_records([])

    def _give_chips(self) -> None:
        for place in (place for place, column in enumerate(self.model.columns) if column.chip):
            self.table.setItemDelegateForColumn(place, self._chips)

    def fit_rows(self) -> None:
        """A text that is too long for its column gets more lines. Only the rows in view are measured."""
        table, metrics, usual = self.table, self.table.fontMetrics(), self.table.verticalHeader().defaultSectionSize()
        wide = [
            (one, table.columnWidth(n) - _PADDING) for n, one in enumerate(self.model.columns) if one.kind == "wide"
        ]
        first = max(0, table.rowAt(0))
        for row, record in enumerate(self.model.shown[first : first + table.height() // usual + 1], first):
            heights = [
                metrics.boundingRect(QRect(0, 0, width, 9999), Qt.TextFlag.TextWordWrap, text).height() + 8
                for column, width in wide
                if metrics.horizontalAdvance(text := column.text(record)) > width or "\n" in text
            ]
            if (height := max([usual, *heights])) != table.rowHeight(row):
                table.setRowHeight(row, height)

    def add_action(self, text: str, keys: str, act: Callable[[], object]) -> None:
        action = QAction(text, self, shortcut=QKeySequence(keys))
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        action.triggered.connect(lambda: act())
        self.addAction(action)

    def set_records(self, records: Sequence[Record], *, keep_place: bool = False) -> None:
        place = self.table.currentIndex().row() if keep_place else 0
        self.model.set_records(records)
        metrics, step = self.table.fontMetrics(), max(1, len(records) // _MEASURED_ROWS)
        sample = [*records[:10], *records[::step], *records[-1:]]
        self._widths = [
            max(
                [
                    metrics.horizontalAdvance(c.least or c.title) + 26,
                    *(int(metrics.horizontalAdvance(c.text(r)) * 1.06) + 22 for r in sample),
                ]
            )
            for c in self.model.columns
        ]
        self._least_widths = {  # a line cannot break inside an e-mail address
            place: max(130, min(260, _PADDING + max(map(metrics.horizontalAdvance, words), default=0)))
            for place, c in enumerate(self.model.columns)
            if c.kind == "wide"
            for words in [{word for r in sample for word in c.text(r).split() if "@" in word}]
        }
        self._share_width()
        self.go_to(min(max(place, 0), len(self.model.shown) - 1))

    def _share_width(self) -> None:
        widths = [width * (not self.table.isColumnHidden(place)) for place, width in enumerate(self._widths)]
        if len(widths) != len(self.model.columns):
            return
        wide = [place for place, column in enumerate(self.model.columns) if column.kind == "wide"]
        spare = self.table.viewport().width() - sum(widths)
        wanted = sum(widths[place] for place in wide)
        # A name half a screen away from its figures is hard to follow.
        extra = min(40, spare // 3 // len(widths)) if wide and spare > 0 else 0
        left = min(self.most_spare, spare - extra * len(widths))
        # Narrowest first, so that what one cannot give up is asked of the others.
        for place in sorted(wide, key=widths.__getitem__):
            own = widths[place]
            widths[place] = max(min(self._least_widths.get(place, 130), own), own + left * own // wanted)
            left, wanted = left - (widths[place] - own), wanted - own
        widths = [width + extra for width in widths]
        for place, width in enumerate(widths):
            if not self.table.isColumnHidden(place):
                self.table.setColumnWidth(place, width)
        self.fit_rows()

    def _arranged(self) -> None:
        shown, every = len(self.model.shown), len(self.model.records)
        self._count.setText("" if every < 2 else f"{every:,} rows" if shown == every else f"{shown:,} of {every:,}")
        self.table.empty_text = "Nothing matches the filter." if every else self.empty
        self.go_to(0)
        self.fit_rows()
        self.current_changed.emit()

    def go_to(self, row: int, column: int | None = None) -> None:
        if column is None:
            column = next((place for place, c in enumerate(self.model.columns) if c.editable), 0)
        if 0 <= row < len(self.model.shown):
            flags = QItemSelectionModel.SelectionFlag.ClearAndSelect
            if self.table.selectionBehavior() == QAbstractItemView.SelectionBehavior.SelectRows:
                flags |= QItemSelectionModel.SelectionFlag.Rows
            self.table.selectionModel().setCurrentIndex(self.model.index(row, column), flags)

    def select(self, is_wanted: Callable[[Record], bool]) -> None:
        rows, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for row, record in enumerate(self.model.shown):
            if is_wanted(record):
                rows.select(self.model.index(row, 0), self.model.index(row, 0))
        self.table.selectionModel().select(rows, flag.ClearAndSelect | flag.Rows)

    def current(self) -> Record | None:
        row = self.table.currentIndex().row()
        return self.model.shown[row] if 0 <= row < len(self.model.shown) else None

    def selected(self) -> list[Record]:
        spans = self.table.selectionModel().selection().toList()
        return [self.model.shown[row] for row in sorted({r for s in spans for r in range(s.top(), s.bottom() + 1)})]

    def _chosen(self) -> None:
        if self._choose and (record := self.current()) is not None:
            self._choose(record)

    def _go_to_filter(self) -> None:
        self._bar.show()
        self.filter.setFocus()
        self.filter.selectAll()

    def _sheet(self, records: Sequence[Record]) -> Sheet:
        columns = self.model.columns
        return Sheet(self._name, [c.title for c in columns], [[c.exported(r) for c in columns] for r in records])

    def copy(self) -> None:
        sheet = self._sheet(self.selected())
        QApplication.clipboard().setText(delimited([sheet.columns, *sheet.rows], "\t", "\n"))

    def export(self) -> None:
        records = list(self.model.shown)
        self._shell.export(self._name, lambda _: self._sheet(records))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu, header = QMenu(self), self.table.horizontalHeader()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.actions())
        sort = menu.addMenu("&Sort by")
        for place, column in enumerate(self.model.columns):
            again = (
                header.sortIndicatorSection() == place and header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
            )
            order = Qt.SortOrder.DescendingOrder if again else Qt.SortOrder.AscendingOrder
            sort.addAction(column.title).triggered.connect(
                lambda _=False, p=place, o=order: self.table.sortByColumn(p, o)
            )
        menu.popup(event.globalPos())
