"""A document on screen, to print or save. Of statements: all of them, a few, or the rest after a jam."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, QPointF, QThread
from PySide6.QtGui import QResizeEvent
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QComboBox

from clerkapp.desktop.paper import printer, stacks
from clerkapp.desktop.paper.sending import Sent, Stack, is_two_sided, send
from clerkapp.desktop.screens.printers import open_printers
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.billing import mailing, statements
from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Placed, Printout
from clerkapp.office.reports import exports
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_ALL, _UNPRINTED, _ONE_SHEET, _LONGER = "All", "Not yet printed", "One sheet", "More than one sheet"
_SELECTED, _FROM_HERE, _THIS_PAGE, _FROM_THIS_PAGE = (
    "Selected",
    "From the selected one on",
    "This page",
    "From this page on",
)
_COLUMNS: list[Column[Placed]] = [
    Column("Page", lambda one: one.pages.start + 1, "number"),
    Column("ZIP", lambda one: one.zip),
    Column("Account", lambda one: one.account),
    Column("Name", lambda one: one.name, "wide"),
]


def _made_ready(make: Callable[[Desk], Printout], window_thread: QThread, desk: Desk) -> tuple[Printout, QPdfDocument]:
    """Qt needs its own copy, which for a large run is too slow to make and open on the window's thread."""
    printout, document = make(desk), QPdfDocument()
    pdf, step, source = QByteArray(), 2**20, QBuffer(document)
    pdf.reserve(len(printout.pdf))
    for start in range(0, len(printout.pdf), step):  # one long copy would hold Python's lock
        pdf.append(QByteArray(printout.pdf[start : start + step]))
    source.setData(pdf)
    source.open(QIODevice.OpenModeFlag.ReadOnly)
    document.load(source)
    document.moveToThread(window_thread)
    return printout, document


def _send(
    device: QPrinter, printout: Printout, stacks: Sequence[Stack], statements: Sequence[Placed], desk: Desk
) -> tuple[Sent, str]:
    """With why, if what was taken could not be recorded."""
    mailing.must_be_current(desk, printout)
    sent = send(device, printout.pdf, stacks, printer.offset_of(device.printerName()), desk.progress)
    try:
        mailing.mark_sent(
            desk.unwatched(), [statements[place].bill_id for place in sent.taken if statements], "printed"
        )
    except Refusal as refusal:
        return sent, f"They still show as unprinted, because {refusal}"
    return sent, ""


def preview(screen: Screen, make: Callable[[Desk], Printout]) -> None:
    screen.run(partial(_made_ready, make, screen.thread()), lambda ready: screen.shell.go("preview", ready))


class PreviewScreen(Screen):
    printout: Printout

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title = look.title()
        self._page_number = look.label(soft=True)
        self._which = QComboBox()
        self._title.setWordWrap(True)  # or a long one would push the window off a narrow screen
        self._which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._document = QPdfDocument(self)
        self._unprinted: set[int] = set()  # bills
        self._in_order: list[Placed] = []
        self.view = QPdfView(self)
        self.view.setAccessibleName("The page")
        self._which_label, self._print_button = (
            look.naming("&Which", self._which),
            look.as_next_step(look.button("&Print…", self._print)),
        )
        self._workbook_button = look.button("Save for Exce&l…", self._save_workbook)
        self._mailing_button = look.button("Save for &mailing…", self._save_for_mailing)
        self._volume = QComboBox()
        self._volume_label = look.naming("&Volume", self._volume)
        self._volume.activated.connect(self._turn_to_volume)
        self.listing = Listing(shell, "Statements", _COLUMNS, "")
        self.listing.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 56))
        self.listing.current_changed.connect(self._show_current)
        top = look.row(
            self._title,
            self._print_button,
            look.button("&Save as PDF…", self._save),
            self._mailing_button,
            self._workbook_button,
            look.button("&Back", shell.going_back.emit),
            grow=self._title,
        )
        paging = look.row(
            *(self._volume_label, self._volume, self._which_label, self._which),
            look.STRETCH,
            self._page_number,
            look.button("Prin&ters…", lambda: open_printers(self)),
            look.button("P&revious page", lambda: self._turn(-1)),
            look.button("&Next page", lambda: self._turn(1)),
        )
        body = look.row(self.listing, self.view)
        self.lay_out(top, paging, body, grow=body)

    def arrive(self, subject: Any) -> None:
        old, (self.printout, self._document) = self._document, subject
        self._document.setParent(self)
        self.view.setDocument(self._document)
        old.deleteLater()
        self._unprinted = set(self.printout.unprinted)
        self._in_order = stacks.in_print_order(self.printout.placed, self.printout.two_sided)
        self._title.setText(self.printout.heading)
        self.listing.filter.clear()
        self.listing.set_records(self._in_order)
        self._show_page(self._in_order[0].pages.start if self._in_order else 0)
        is_run = len(self._in_order) > 1
        self.listing.setVisible(is_run)
        self._offer_choices()
        if self._which.currentData() == _UNPRINTED:
            done = len(self._in_order) - len(self._unprinted)
            self.banner.say(
                f"{counted(done, 'statement')} went out before, so only the other {len(self._unprinted):,} will print. "
                "To print every one, choose All under Which.",
                "warning",
            )
        for widget in (self._which, self._which_label):
            widget.setVisible(self._document.pageCount() > 1)
        self._mailing_button.setVisible(bool(self._in_order))
        self._workbook_button.setVisible(bool(self.printout.sheets))
        self._volume.clear()
        self._volume.addItems([str(n) for n in range(1, len(self.printout.volumes) + 1)])
        self._volume.setCurrentIndex(self.printout.volume - 1)
        for widget in (self._volume, self._volume_label):
            widget.setVisible(len(self.printout.volumes) > 1)
        self._fit()
        self._scroll_to_the_start()
        self.setFocusProxy(self.listing if is_run else self._print_button)
        self.setFocus()

    def _scroll_to_the_start(self) -> None:
        """Qt does not move for a jump to the page that the last document was on."""
        self.view.horizontalScrollBar().setValue(0)
        if not (self._in_order and self._in_order[0].pages.start):
            self.view.verticalScrollBar().setValue(0)

    def _groups(self) -> dict[str, list[Placed]]:
        """Besides all of them, only those groups that are a part."""
        every, two_sided = self._in_order, self.printout.two_sided
        parts = {
            _UNPRINTED: [one for one in every if one.bill_id in self._unprinted],
            _ONE_SHEET: [one for one in every if one.sheets(two_sided) == 1],
            _LONGER: [one for one in every if one.sheets(two_sided) > 1],
        }
        return {_ALL: every} | {name: part for name, part in parts.items() if 0 < len(part) < len(every)}

    def _offer_choices(self) -> None:
        self._which.clear()
        groups = self._groups() if len(self._in_order) > 1 else {}
        for name, group in groups.items():
            self._which.addItem(f"{name} ({len(group):,})", name)
        for name in (_SELECTED, _FROM_HERE) if groups else (_ALL, _THIS_PAGE, _FROM_THIS_PAGE):
            self._which.addItem(name, name)
        self._choose(_UNPRINTED)

    def _choose(self, name: str) -> None:
        self._which.setCurrentIndex(max(0, self._which.findData(name)))

    def _turn_to_volume(self, place: int) -> None:
        def show(ready: object) -> None:
            self.shell.go("preview", ready)
            if self.isVisible():
                self._volume.setFocus()

        self._volume.setCurrentIndex(self.printout.volume - 1)  # until the other is ready
        self.run(partial(_made_ready, self.printout.volumes[place], self.thread()), show)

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
        if one := self.listing.current():
            self._show_page(one.pages.start)

    def _turn(self, step: int) -> None:
        self._go_to_page(self.view.pageNavigator().currentPage() + step)

    def _go_to_page(self, page: int) -> None:
        self.listing.go_to(next((n for n, one in enumerate(self.listing.model.shown) if page in one.pages), -1))
        self._show_page(page)

    def _statements(self) -> list[Placed] | None:
        """In print order, however the list is sorted. None if the clerk has yet to choose."""
        which = self._which.currentData()
        if which not in (_SELECTED, _FROM_HERE):
            return self._groups().get(which, self._in_order)
        selected = stacks.in_print_order(self.listing.selected(), self.printout.two_sided)
        if not selected:
            self.banner.say("Select a statement in the list first.")
            return None
        return selected if which == _SELECTED else self._in_order[self._in_order.index(selected[0]) :]

    def _pages(self) -> range | None:
        """None for whole statements."""
        here, count = self.view.pageNavigator().currentPage(), self._document.pageCount()
        some = {_THIS_PAGE: range(here, here + 1), _FROM_THIS_PAGE: range(here, count)}
        return some.get(self._which.currentData(), None if self._in_order else range(count))

    def _print(self) -> None:
        found, chosen, pages = self.printout, self._statements(), self._pages()

        def start(device: QPrinter) -> None:
            two_sided = is_two_sided(device)
            in_order = [] if pages else stacks.in_print_order(chosen or (), two_sided)
            piled = stacks.of_pages(found, pages, two_sided) if pages else stacks.of_statements(in_order, two_sided)
            self.run(partial(_send, device, found, piled, in_order), partial(self._tell, found, piled, in_order))

        if chosen is not None:
            try:
                printer.choose_printer(self, found.kind, found.title, start, two_sided=found.two_sided)
            except Refusal as refusal:
                self.banner.refuse(refusal)

    def _tell(
        self, found: Printout, piled: Sequence[Stack], in_order: Sequence[Placed], outcome: tuple[Sent, str]
    ) -> None:
        (sent, not_recorded), pieces = outcome, [piece for stack in piled for piece in stack.pieces]
        left = sorted(set(range(len(pieces))).difference(sent.taken))
        is_shown, which = found is self.printout and self.isVisible(), self._which.currentData()
        if is_shown and in_order:
            self._unprinted -= {in_order[place].bill_id for place in sent.taken}
            self._offer_choices()
            self._choose(which)
        pages = sum(len(pieces[place]) for place in sent.taken)
        count = counted(len(sent.taken), "statement") if in_order else counted(pages, "page")
        if not left:
            by_hand = f" The last {len(piled[-1].pieces):,} must be stuffed by hand, after a divider sheet." * (
                len(piled) > 1
            )
            text = f"Sent {count} to the printer.{by_hand}"
        else:
            name = f"account {in_order[left[0]].account}" if in_order else f"page {pieces[left[0]][0] + 1:,}"
            so_far = f"The printer took {count}." if sent.taken else "Nothing is known to have been printed."
            text = f"{sent.why_stopped} {so_far} See what came out, then print from {name} on."
        text = f"{text} {not_recorded}".strip()
        if not is_shown and (left or not_recorded):
            dialogs.inform(self, found.heading, text)
            return
        if left:
            self._ready_to_resume([pieces[place] for place in left])
        self.banner.say(text, "problem" if not sent.taken else "warning" if left or not_recorded else "done")

    def _ready_to_resume(self, left: Sequence[Sequence[int]]) -> None:
        self.listing.filter.clear()
        self._go_to_page(left[0][0])
        starts = [piece[0] for piece in left]
        if self.listing.isHidden():
            self._choose(_FROM_THIS_PAGE if starts[0] else _ALL)
        elif starts == [one.pages.start for one in self._in_order[-len(left) :]]:
            self._choose(_FROM_HERE)
        else:
            wanted = set(starts)
            self._choose(_SELECTED)
            self.listing.select(lambda one: one.pages.start in wanted)
        self._print_button.setFocus()

    def _save_workbook(self) -> None:
        found = self.printout

        def save(path: Path) -> None:
            self.run(
                lambda _: exports.save_sheets(found.sheets, path), lambda _: self.banner.say(f"Saved {path}", "done")
            )

        kinds = {"Excel workbook": "xlsx"} | ({"CSV": "csv"} if len(found.sheets) == 1 else {})
        choose_file(self, "Save for Excel", kinds, save, save_as=found.title)

    def _places(self) -> list[int] | None:
        """Of the chosen statements, in mailing order."""
        if (chosen := self._statements()) is None:
            return None
        starts = {one.pages.start for one in chosen}
        return [place for place, one in enumerate(self.printout.placed) if one.pages.start in starts]

    def _save(self) -> None:
        found, places = self.printout, self._places()
        whole = "all the pages in " * (self._which.currentData() in (_THIS_PAGE, _FROM_THIS_PAGE))
        caution = ". A copy does not count as printed. To mail it, use Save for mailing." * bool(self._unprinted)

        def save(path: Path) -> None:
            self.run(
                lambda desk: statements.save(desk, found, path, places),
                lambda _: self.banner.say(f"Saved {whole}{path}{caution}", "done"),
            )

        if places is not None:
            choose_file(self, "Save as PDF", {"PDF": "pdf"}, save, save_as=f"{found.title}.pdf")

    def _save_for_mailing(self) -> None:
        found, places = self.printout, self._places()

        def save(path: Path, listed: Path) -> None:
            def done(count: int) -> None:
                if found is self.printout:
                    self._unprinted -= {found.placed[place].bill_id for place in places or ()}
                    self._offer_choices()
                self.banner.say(
                    f"Saved {counted(count, 'statement')} in {path}, and their list in {listed.name}.", "done"
                )

            self.run(lambda desk: statements.save_for_mailing(desk, found, path, listed, places), done)

        def chosen(path: Path) -> None:
            act = partial(save, path, listed := path.with_suffix(".csv"))
            if listed.exists():
                text = f"The list of these statements goes in {listed.name}, which already exists."
                dialogs.confirm(self, "Save for mailing", text, "Replace it", act, is_risky=True)
            else:
                act()

        if places is not None:
            choose_file(self, "Save for mailing", {"PDF": "pdf"}, chosen, save_as=f"{found.title}.pdf")
