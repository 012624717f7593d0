"""A document on screen, to print or save. Of statements: all of them, a few, or the rest after a jam."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QPointF, QThread
from PySide6.QtGui import QResizeEvent
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QComboBox

from clerkapp.desktop.paper import printer
from clerkapp.desktop.screens.printers import open_printers
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.billing import statements
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Placed, Printout
from clerkapp.office.reports import exports
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_ALL, _SELECTED, _FROM_HERE = "All", "Selected", "From the selected one on"
_THIS_PAGE, _FROM_THIS_PAGE = "This page", "From this page on"
_COLUMNS: list[Column[tuple[int, Placed]]] = [
    Column("Page", lambda row: row[1].pages.start + 1, "number"),
    Column("ZIP", lambda row: row[1].zip),
    Column("Account", lambda row: row[1].account),
    Column("Name", lambda row: row[1].name, "wide"),
]


def _made_ready(
    make: Callable[[Desk], Printout], window_thread: QThread, desk: Desk
) -> tuple[Printout, QByteArray, QPdfDocument]:
    """Qt needs its own copy, which for a large run is too slow to make and open on the window's thread."""
    printout = make(desk)
    pdf, step = QByteArray(), 2**20
    pdf.reserve(len(printout.pdf))
    for start in range(0, len(printout.pdf), step):  # one long copy would hold Python's lock
        pdf.append(QByteArray(printout.pdf[start : start + step]))
    document = printer.open_pdf(pdf)
    document.moveToThread(window_thread)
    return printout, pdf, document


def preview(screen: Screen, make: Callable[[Desk], Printout]) -> None:
    screen.run(partial(_made_ready, make, screen.thread()), lambda ready: screen.shell.go("preview", ready))


class PreviewScreen(Screen):
    _printout: Printout
    pdf: QByteArray

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title = look.title()
        self._page_number = look.label(soft=True)
        self._which = QComboBox()
        self._title.setWordWrap(True)  # or a long one would push the window off a narrow screen
        self._which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._document = QPdfDocument(self)
        self._unprinted: set[int] = set()  # a run counts as printed once each of its pages has been sent
        self.view = QPdfView(self)
        self.view.setAccessibleName("The page")
        self._which_label, self._print_button = look.naming("&Which", self._which), look.button("&Print…", self._print)
        self._workbook_button = look.button("Save for Exce&l…", self._save_workbook)
        self._volume = QComboBox()
        self._volume_label = look.naming("&Volume", self._volume)
        self._volume.activated.connect(self._turn_to_volume)
        self.listing = Listing(shell, "Statements", _COLUMNS, "")
        self.listing.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 56))
        self.listing.current_changed.connect(self._show_current)
        top = look.row(
            *(self._title, self._volume_label, self._volume, self._which_label, self._which),
            *(
                self._print_button,
                look.button("&Save as PDF…", self._save),
                self._workbook_button,
                look.button("&Back", shell.going_back.emit),
            ),
            grow=self._title,
        )
        paging = look.row(
            self._page_number,
            look.STRETCH,
            look.button("Prin&ters…", lambda: open_printers(self)),
            look.button("P&revious page", lambda: self._turn(-1)),
            look.button("&Next page", lambda: self._turn(1)),
        )
        body = look.row(self.listing, look.column(paging, self.view, spacing=6))
        self.lay_out(top, body, grow=body)

    def arrive(self, subject: Any) -> None:
        old, (self._printout, self.pdf, self._document) = self._document, subject
        self._document.setParent(self)
        self.view.setDocument(self._document)
        old.deleteLater()
        self._unprinted = set(range(self._document.pageCount()))
        self._title.setText(self._printout.title)
        self.listing.filter.clear()
        self.listing.set_records(list(enumerate(self._printout.placed)))
        self._show_page(0)
        is_run = len(self._printout.placed) > 1
        self.listing.setVisible(is_run)
        self._which.clear()
        self._which.addItems(
            [f"{_ALL} {len(self._printout.placed):,}", _SELECTED, _FROM_HERE]
            if is_run
            else [_ALL, _THIS_PAGE, _FROM_THIS_PAGE]
        )
        for widget in (self._which, self._which_label):
            widget.setVisible(self._document.pageCount() > 1)
        self._workbook_button.setVisible(bool(self._printout.sheets))
        self._volume.clear()
        self._volume.addItems([str(n) for n in range(1, len(self._printout.volumes) + 1)])
        self._volume.setCurrentIndex(self._printout.volume - 1)
        for widget in (self._volume, self._volume_label):
            widget.setVisible(len(self._printout.volumes) > 1)
        self._fit()
        self.setFocusProxy(self.listing if is_run else self._print_button)
        self.setFocus()

    def _turn_to_volume(self, place: int) -> None:
        def show(ready: object) -> None:
            self.shell.go("preview", ready)
            if self.isVisible():
                self._volume.setFocus()

        self._volume.setCurrentIndex(self._printout.volume - 1)  # until the other is ready
        self.run(partial(_made_ready, self._printout.volumes[place], self.thread()), show)

    def _fit(self) -> None:
        """As wide as there is room for, up to the size of the paper."""
        room = self.width() - (0 if self.listing.isHidden() else self.listing.width()) - 80
        self.view.setZoomFactor(
            min(1.0, room / (max(8.5, self._document.pagePointSize(0).width() / 72) * self.logicalDpiX()))
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _show_page(self, page: int) -> None:
        if 0 <= page < self._document.pageCount():
            self.view.pageNavigator().jump(page, QPointF())
            self._page_number.setText(f"Page {page + 1:,} of {self._document.pageCount():,}")

    def _show_current(self) -> None:
        if row := self.listing.current():
            self._show_page(row[1].pages.start)

    def _turn(self, step: int) -> None:
        self._go_to_page(self.view.pageNavigator().currentPage() + step)

    def _go_to_page(self, page: int) -> None:
        self.listing.go_to(next((n for n, row in enumerate(self.listing.model.shown) if page in row[1].pages), -1))
        self._show_page(page)

    def _places(self) -> list[int] | None:
        """Of a run's statements, in mailing order however the list is sorted. None if the clerk has yet to choose."""
        every, which = range(len(self._printout.placed)), self._which.currentText()
        selected = sorted(place for place, _ in self.listing.selected())
        if which not in (_SELECTED, _FROM_HERE):
            return list(every)
        if not selected:
            self.banner.say("Select a statement in the list first.")
            return None
        return selected if which == _SELECTED else list(every[selected[0] :])

    def _pages(self) -> range:
        here, count = self.view.pageNavigator().currentPage(), self._document.pageCount()
        some = {_THIS_PAGE: range(here, here + 1), _FROM_THIS_PAGE: range(here, count)}
        return some.get(self._which.currentText(), range(count))

    def _print(self) -> None:
        found = self._printout
        pdf = self.pdf
        places = self._places()
        is_run = not self.listing.isHidden()
        if places is None:
            return
        pieces = [found.placed[place].pages for place in places] if is_run else [range(n, n + 1) for n in self._pages()]
        unprinted = self._unprinted - {page for piece in pieces for page in piece}

        def start(chosen: QPrinter) -> None:
            offset = printer.offset_of(chosen.printerName())

            def work(desk: Desk) -> printer.Sent:
                sent = printer.send(chosen, pdf, pieces, offset, desk.progress)
                if not unprinted and not sent.why_stopped:
                    statements.mark_printed(desk, found.whole_runs)
                return sent

            self.run(work, done)

        def done(sent: printer.Sent) -> None:
            if found is self._printout:
                self._unprinted -= {page for piece in pieces[: sent.pieces] for page in piece}
            count = counted(sent.pieces, "statement" if is_run else "page")
            if not sent.why_stopped:
                self.banner.say(f"Sent {count} to the printer.", "done")
            elif not sent.pieces:
                self.banner.say(f"{sent.why_stopped} Nothing is known to have been printed.", "problem")
            else:
                left = pieces[sent.pieces :]
                name = f"account {found.placed[places[sent.pieces]].account}" if is_run else f"page {left[0][0] + 1:,}"
                text = f"{sent.why_stopped} The printer was sent {count}. See what came out, then print from {name} on."
                if found is self._printout and self.isVisible():
                    self._ready_to_resume(left)
                    self.banner.say(text, "warning")
                else:
                    dialogs.inform(self, found.title, text)

        try:
            printer.choose_printer(self, found.kind, found.title, start)
        except Refusal as refusal:
            self.banner.refuse(refusal)

    def _ready_to_resume(self, left: Sequence[range]) -> None:
        if self._which.currentText() != _SELECTED:
            self._which.setCurrentText(_FROM_THIS_PAGE if self.listing.isHidden() else _FROM_HERE)
            self.listing.filter.clear()
            self._go_to_page(left[0][0])
        else:
            wanted = set(left)
            self.listing.select(lambda row: row[1].pages in wanted)
        self._print_button.setFocus()

    def _save_workbook(self) -> None:
        found = self._printout

        def save(path: Path) -> None:
            self.run(
                lambda _: exports.save_sheets(found.sheets, path), lambda _: self.banner.say(f"Saved {path}", "done")
            )

        kinds = {"Excel workbook": "xlsx"} | ({"CSV": "csv"} if len(found.sheets) == 1 else {})
        choose_file(self, "Save for Excel", kinds, save, save_as=found.title)

    def _save(self) -> None:
        found, places = self._printout, self._places()
        by_page = self._which.currentText() in (_THIS_PAGE, _FROM_THIS_PAGE)

        def save(path: Path) -> None:
            self.run(
                lambda desk: statements.save(desk, found, path, places),
                lambda _: self.banner.say(f"Saved {'all the pages in ' * by_page}{path}", "done"),
            )

        if places is not None:
            choose_file(self, "Save as PDF", {"PDF": "pdf"}, save, save_as=f"{found.title}.pdf")
