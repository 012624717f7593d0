"""A document on screen, to print or save. Of statements: all of them, a few, or the rest after a jam."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPointF
from PySide6.QtGui import QResizeEvent
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QComboBox

from clerkapp.desktop import printer
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office import exports, statements
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Placed, Printout
from clerkapp.rules.wording import counted

_ALL, _SELECTED, _FROM_HERE = "All", "Selected", "From the selected one on"
_COLUMNS: list[Column[tuple[int, Placed]]] = [
    Column("Page", lambda row: row[1].pages.start + 1, "number"),
    Column("ZIP", lambda row: row[1].zip),
    Column("Account", lambda row: row[1].account),
    Column("Name", lambda row: row[1].name, "wide"),
]


def preview(screen: Screen, make: Callable[[Desk], Printout]) -> None:
    screen.run(make, lambda printout: screen.shell.go("preview", printout))


class PreviewScreen(Screen):
    _printout: Printout

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title, self._page_number, self._which = look.title(), look.label(soft=True), QComboBox()
        self._which.addItems([_ALL, _SELECTED, _FROM_HERE])
        self._document: QPdfDocument | None = None
        self.view = QPdfView(self)
        self.view.setAccessibleName("The page")
        self._which_label, self._print_button = look.naming("&Which", self._which), look.button("&Print…", self._print)
        self._workbook_button = look.button("Save for Exce&l…", self._save_workbook)
        self._volume = QComboBox()
        self._volume_label = look.naming("&Volume", self._volume)
        self._volume.activated.connect(self._turn_to_volume)
        self._is_turning_volume = False
        self.listing = Listing(shell, "Statements", _COLUMNS, "")
        self.listing.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 56))
        self.listing.current_changed.connect(self._show_current)
        top = look.row(
            *(self._title, look.STRETCH, self._volume_label, self._volume, self._which_label, self._which),
            *(
                self._print_button,
                look.button("&Save as PDF…", self._save),
                self._workbook_button,
                look.button("&Back", shell.going_back.emit),
            ),
        )
        paging = look.row(
            self._page_number,
            look.STRETCH,
            look.button("P&revious page", lambda: self._turn(-1)),
            look.button("&Next page", lambda: self._turn(1)),
        )
        body = look.row(self.listing, look.column(paging, self.view, spacing=6))
        self.lay_out(top, body, grow=body)

    def arrive(self, subject: Any) -> None:
        self._printout, old = subject, self._document
        self._document = printer.open_pdf(self._printout.pdf, self)
        self.view.setDocument(self._document)
        if old is not None:
            old.deleteLater()
        self._title.setText(self._printout.title)
        self._which.setCurrentText(_ALL)
        self.listing.filter.clear()
        self.listing.set_records(list(enumerate(self._printout.placed)))
        self._show_page(0)
        is_run = len(self._printout.placed) > 1
        for widget in (self.listing, self._which, self._which_label):
            widget.setVisible(is_run)
        self._workbook_button.setVisible(bool(self._printout.sheets))
        self._volume.clear()
        self._volume.addItems([str(n) for n in range(1, len(self._printout.volumes) + 1)])
        self._volume.setCurrentIndex(self._printout.volume - 1)
        for widget in (self._volume, self._volume_label):
            widget.setVisible(len(self._printout.volumes) > 1)
        self._fit()
        self.setFocusProxy(self.listing if is_run else self._print_button)
        (self._volume if self._is_turning_volume else self).setFocus()
        self._is_turning_volume = False

    def _turn_to_volume(self, place: int) -> None:
        def show(printout: Printout) -> None:
            self._is_turning_volume = True
            self.shell.go("preview", printout)

        self._volume.setCurrentIndex(self._printout.volume - 1)  # until the other is ready
        self.run(self._printout.volumes[place], show)

    def _fit(self) -> None:
        """As wide as there is room for, up to the size of the paper."""
        room = self.width() - (0 if self.listing.isHidden() else self.listing.width()) - 80
        self.view.setZoomFactor(min(1.0, room / (8.5 * self.logicalDpiX())))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _show_page(self, page: int) -> None:
        if self._document and 0 <= page < self._document.pageCount():
            self.view.pageNavigator().jump(page, QPointF())
            self._page_number.setText(f"Page {page + 1:,} of {self._document.pageCount():,}")

    def _show_current(self) -> None:
        if row := self.listing.current():
            self._show_page(row[1].pages.start)

    def _turn(self, step: int) -> None:
        page = self.view.pageNavigator().currentPage() + step
        self.listing.go_to(next((n for n, row in enumerate(self.listing.model.shown) if page in row[1].pages), -1))
        self._show_page(page)

    def _places(self) -> list[int] | None:
        """Always in mailing order, however the list is sorted. None if the clerk has yet to choose."""
        every, which = range(len(self._printout.placed)), self._which.currentText()
        selected = sorted(place for place, _ in self.listing.selected())
        if which != _ALL and not selected:
            self.banner.say("Select a statement in the list first.")
            return None
        return list(every) if which == _ALL else selected if which == _SELECTED else list(every[selected[0] :])

    def _print(self) -> None:
        found, places = self._printout, self._places()
        if places is None or self._document is None:
            return
        pages = [page for place in places for page in found.placed[place].pages] or range(self._document.pageCount())
        sent = f"Sent {counted(len(places), 'statement') if places else counted(len(pages), 'page')} to the printer."

        def work(chosen: QPrinter, desk: Desk) -> None:
            printer.print_pages(chosen, found.pdf, pages, desk.progress)
            if len(places) == len(found.placed):
                statements.mark_printed(desk, found.whole_runs)

        printer.choose_printer(
            self, found.title, lambda chosen: self.run(partial(work, chosen), lambda _: self.banner.say(sent, "done"))
        )

    def _save_workbook(self) -> None:
        found = self._printout

        def save(path: Path) -> None:
            self.run(
                lambda _: exports.save_sheets(found.sheets, path), lambda _: self.banner.say(f"Saved {path}", "done")
            )

        kinds = {"Excel workbook": "xlsx"} | ({"CSV": "csv"} if len(found.sheets) == 1 else {})
        dialogs.choose_file(self, "Save for Excel", kinds, save, save_as=found.title)

    def _save(self) -> None:
        found, places = self._printout, self._places()

        def save(path: Path) -> None:
            self.run(
                lambda desk: statements.save(desk, found, path, places),
                lambda _: self.banner.say(f"Saved {path}", "done"),
            )

        if places is not None:
            dialogs.choose_file(self, "Save as PDF", {"PDF": "pdf"}, save, save_as=f"{found.title}.pdf")
