"""Sending a PDF's pages to a printer at true size, and learning how much of it the spooler took."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple
from uuid import uuid4

from PySide6.QtCore import QMarginsF, QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrinter

from clerkapp.desktop.paper import printer
from clerkapp.desktop.paper.painting import draw_page
from clerkapp.desktop.paper.printer import Offset
from clerkapp.desktop.paper.spooler import Listed
from clerkapp.office.desk import Progress
from clerkapp.printing.marks import Mark, Pages, Text
from clerkapp.rules.refusal import Cancelled, Refusal

# A long run goes as several jobs, so that paper starts to come out at once and no spool file grows without end.
JOB_SIZE = 200


class Stack(NamedTuple):
    """A piece is the pages that start on a new sheet: a statement, or a sheet of a report."""

    pieces: Sequence[Sequence[int]]
    divider: Sequence[str] = ()  # the lines of a sheet that goes before it


class Sent(NamedTuple):
    """The pieces that the spooler took, counted through all the stacks, and why if that is not all of them."""

    taken: Sequence[int]
    why_stopped: str = ""


class _Queue:
    """The jobs of one printing. Qt says nothing when one is turned away or canceled, so the spooler is asked."""

    def __init__(self, device: QPrinter) -> None:
        self.name = device.outputFileName() or device.printerName()
        self._spooler = None if device.outputFileName() else printer.spooler()
        self._seen: dict[int, Listed] = {}
        self.jobs: dict[str, range] = {}  # each one's pieces, by the mark that ends its title

    def must_be_ready(self) -> None:
        if self._spooler and self._spooler.is_stopped(self.name):
            raise Refusal(f"{self.name} is stopped, or cannot be reached.")

    def _look(self) -> set[int]:
        listed = self._spooler.jobs(self.name) if self._spooler else None
        for job in listed or ():
            # CUPS may forget the title of a job that has ended.
            self._seen[job.id] = job._replace(title=self._seen.get(job.id, job).title)
        return {job.id for job in listed or ()}

    def _job(self, mark: str) -> Listed | None:
        return next((job for job in self._seen.values() if job.title.endswith(mark)), None)

    def must_still_spool(self, mark: str) -> None:
        """Windows lists a job from its first page, so one that has gone before its last was canceled."""
        if self._spooler and not self._spooler.keeps_finished_jobs:
            listed = self._look()
            if (job := self._job(mark)) and (job.id not in listed or job.state == "canceled"):
                raise Refusal(f"The job was canceled at {self.name}.")

    def must_have_taken(self, mark: str, pieces: range) -> None:
        self._look()
        if self._spooler and self._spooler.keeps_finished_jobs and not self._job(mark):
            self.must_be_ready()
            raise Refusal(f"{self.name} did not take the job. Check that it is switched on and accepts jobs.")
        self.jobs[mark] = pieces

    def outcome(self, why_stopped: str = "") -> Sent:
        taken = list[int]()
        for mark, pieces in reversed(self.jobs.items()):
            state = job.state if (job := self._job(mark)) else "taken"
            if state == "taken":
                taken += pieces
            else:
                why_stopped = f"A job {'was canceled' if state == 'canceled' else 'failed'} at {self.name}."
        return Sent(sorted(taken), why_stopped)


@contextmanager
def _qt_warnings() -> Iterator[list[str]]:
    def note(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        said.append(message)

    said = list[str]()
    before = qInstallMessageHandler(note)
    try:
        yield said
    finally:
        qInstallMessageHandler(before)


def _end(painter: QPainter, device: QPrinter) -> bool:
    """On Windows, a warning is Qt's only word that the end of a job could not be spooled."""
    with _qt_warnings() as warnings:
        has_ended = painter.end()
    has_failed = device.printerState() in (QPrinter.PrinterState.Error, QPrinter.PrinterState.Aborted)
    return has_ended and not has_failed and not any("PrintEngine::end" in warning for warning in warnings)


def _one_job(device: QPrinter, queue: _Queue, mark: str, sides: Iterator[Sequence[Mark]], offset: Offset) -> None:
    queue.must_be_ready()
    painter = QPainter()
    if not painter.begin(device):
        raise Refusal(f"{queue.name} did not take the job. Check that it is set up and switched on.")
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        queue.must_still_spool(mark)
        for place, marks in enumerate(sides):
            if place and not device.newPage():
                raise Refusal(f"{queue.name} stopped taking pages.")
            draw_page(painter, marks, offset)
        queue.must_still_spool(mark)
    finally:
        has_ended = _end(painter, device)
    if not has_ended:
        raise Refusal(f"{queue.name} did not finish the job.")


def _at_true_size(device: QPrinter, pdf: bytes) -> None:
    with closing(Pages(pdf)) as pages:
        is_wide = pages.is_wide(0)
    device.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))  # the dialog may have put back the queue's own
    device.setPageOrientation(QPageLayout.Orientation.Landscape if is_wide else QPageLayout.Orientation.Portrait)
    # With any margin Qt would shrink the page, and the address would leave the envelope's window.
    device.setFullPage(True)
    device.setPageMargins(QMarginsF(), QPageLayout.Unit.Point)


def is_two_sided(device: QPrinter) -> bool:
    return device.duplex() != QPrinter.DuplexMode.DuplexNone


class _Sender:
    def __init__(self, device: QPrinter, pdf: bytes, stacks: Sequence[Stack], progress: Progress) -> None:
        self._device, self._pdf, self._progress = device, pdf, progress
        self.pieces = list[Sequence[int]]()
        self._dividers = dict[int, Sequence[str]]()  # by the piece that each stack starts with
        for stack in stacks:
            self._dividers[len(self.pieces)] = stack.divider if self.pieces else ()
            self.pieces += stack.pieces
        self.drawn, self.is_cancelled = 0, False

    def _end_of_job(self) -> int:
        if self._device.outputFileName():
            return len(self.pieces)
        next_stack = (start for start in self._dividers if start > self.drawn)
        return min(len(self.pieces), self.drawn + JOB_SIZE, *next_stack)

    def _whole_sheets(self, sides: list[Sequence[Mark]]) -> list[Sequence[Mark]]:
        """Or one member's statement would be on the back of another's."""
        return [*sides, ()] if is_two_sided(self._device) and len(sides) % 2 else sides

    def sides_of_a_job(self) -> Iterator[Sequence[Mark]]:
        end, copies = self._end_of_job(), 1 if self._device.supportsMultipleCopies() else self._device.copyCount()
        with closing(Pages(self._pdf)) as pages:
            while self.drawn < end and not self.is_cancelled:
                if lines := self._dividers.get(self.drawn):
                    words = [Text((72, 170 + 34 * n), line, 16 if n else 26, not n) for n, line in enumerate(lines)]
                    yield from self._whole_sheets([words])
                yield from self._whole_sheets([pages.marks_on(page) for page in self.pieces[self.drawn]]) * copies
                self.drawn += 1
                try:
                    self._progress("Printing", self.drawn, len(self.pieces))
                except Cancelled:
                    self.is_cancelled = True


def send(device: QPrinter, pdf: bytes, stacks: Sequence[Stack], offset: Offset, progress: Progress) -> Sent:
    """Cancel takes effect between pieces, so none is left half printed."""
    sender, queue, title = _Sender(device, pdf, stacks, progress), _Queue(device), device.docName()
    _at_true_size(device, pdf)
    progress("Printing", 0, len(sender.pieces))
    while (first := sender.drawn) < len(sender.pieces):
        if sender.is_cancelled or queue.outcome().why_stopped:
            return queue.outcome("Canceled.")
        mark = f"[{uuid4().hex[:6]}]"
        device.setDocName(f"{title[:50]}, part {len(queue.jobs) + 1} {mark}")
        try:
            _one_job(device, queue, mark, sender.sides_of_a_job(), offset)
            queue.must_have_taken(mark, range(first, sender.drawn))
        except Refusal as refusal:
            return queue.outcome(str(refusal))
    return queue.outcome()
