"""Statements on screen, to print or save: all of them, a few, or the rest after a jam."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPointF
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
from clerkapp.office import statements
from clerkapp.office.desk import Desk
from clerkapp.office.statements import Placed, Statements
from clerkapp.rules.wording import counted

_ALL, _SELECTED, _FROM_HERE = "All", "Selected", "From the selected one on"
_COLUMNS: list[Column[tuple[int, Placed]]] = [
    Column("Page", lambda row: row[1].pages.start + 1, "number"),
    Column("ZIP", lambda row: row[1].zip),
    Column("Account", lambda row: row[1].account),
    Column("Name", lambda row: row[1].name, "wide"),
]


def preview_bills(screen: Screen, bill_ids: Sequence[int], title: str) -> None:
    screen.run(lambda desk: statements.render(desk, bill_ids, title), lambda found: screen.shell.go("preview", found))


class PreviewScreen(Screen):
    _statements: Statements

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title, self._page_number, self._which = look.title(), look.label(soft=True), QComboBox()
        self._which.addItems([_ALL, _SELECTED, _FROM_HERE])
        self._document: QPdfDocument | None = None
        self.view = QPdfView(self)
        self.view.setAccessibleName("The page")
        self.view.setZoomMode(QPdfView.ZoomMode.FitToWidth)
        self.listing = Listing(shell, "Statements", _COLUMNS, "")
        self.listing.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 56))
        self.listing.current_changed.connect(self._show_current)
        top = look.row(
            *(self._title, look.STRETCH, look.naming("&Which", self._which), self._which),
            *(
                look.button("&Print…", self._print),
                look.button("&Save as PDF…", self._save),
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
        self.setFocusProxy(self.listing)

    def arrive(self, subject: Any) -> None:
        self._statements, old = subject, self._document
        self._document = printer.open_pdf(self._statements.pdf, self)
        self.view.setDocument(self._document)
        if old is not None:
            old.deleteLater()
        self._title.setText(self._statements.title)
        self._which.setCurrentText(_ALL)
        self.listing.filter.clear()
        self.listing.set_records(list(enumerate(self._statements.placed)))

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

    def _places(self) -> list[int]:
        """Always in mailing order, however the list is sorted."""
        every, which = range(len(self._statements.placed)), self._which.currentText()
        selected = sorted(place for place, _ in self.listing.selected())
        if which != _ALL and not selected:
            self.banner.say("Select a statement in the list first.")
            return []
        return list(every) if which == _ALL else selected if which == _SELECTED else list(every[selected[0] :])

    def _print(self) -> None:
        found, places = self._statements, self._places()

        def send(chosen: QPrinter) -> None:
            def work(desk: Desk) -> None:
                printer.print_pages(
                    chosen, found.pdf, [page for place in places for page in found.placed[place].pages], desk.progress
                )
                if len(places) == len(found.placed):
                    statements.mark_printed(desk, found.whole_runs)

            self.run(
                work, lambda _: self.banner.say(f"Sent {counted(len(places), 'statement')} to the printer.", "done")
            )

        if places:
            printer.choose_printer(self, found.title, send)

    def _save(self) -> None:
        found, places = self._statements, self._places()

        def save(path: Path) -> None:
            saved = f"Saved {counted(len(places), 'statement')} to {path}"
            self.run(lambda desk: statements.save(desk, found, path, places), lambda _: self.banner.say(saved, "done"))

        if places:
            dialogs.choose_file(self, "Save as PDF", {"PDF": "pdf"}, save, save_as=f"{found.title}.pdf")
