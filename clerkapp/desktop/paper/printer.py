"""Sending a PDF's pages to a printer, at true size and one at a time."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, QMarginsF, QRect, QRectF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocument, QPdfDocumentRenderOptions
from PySide6.QtPrintSupport import QAbstractPrintDialog, QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QDialog, QWidget

from clerkapp.desktop.memory import Memory
from clerkapp.office.desk import Progress
from clerkapp.office.printouts import Kind
from clerkapp.rules.refusal import Cancelled, Refusal

# Finer would not show. A page is drawn in bands, which bounds the memory and lets the window's thread in between.
_FINEST_DPI, _BAND_DOTS = 600, 150
# A long run goes as several jobs, so that paper starts to come out at once and no spool file grows without end.
JOB_SIZE = 200
NO_PRINTER = "No printer is set up on this PC. Add one in the system's settings. Meanwhile, you can save a PDF."


class Offset(NamedTuple):
    """In inches."""

    right: float = 0
    down: float = 0


class Sent(NamedTuple):
    """How many pieces the printer was given and, if that is not all of them, why."""

    pieces: int
    why_stopped: str = ""


def installed() -> list[str]:
    return QPrinterInfo.availablePrinterNames()


def name_for(kind: Kind) -> str:
    return str((Memory().recall("printers") or {}).get(kind, ""))


def keep_name(kind: Kind, name: str) -> None:
    Memory().keep("printers", (Memory().recall("printers") or {}) | {kind: name})


def offset_of(name: str) -> Offset:
    return Offset(*(Memory().recall("offsets") or {}).get(name, ()))


def keep_offset(name: str, offset: Offset) -> None:
    Memory().keep("offsets", (Memory().recall("offsets") or {}) | {name: offset})


def open_pdf(pdf: QByteArray) -> QPdfDocument:
    document = QPdfDocument()
    source = QBuffer(document)
    source.setData(pdf)
    source.open(QIODevice.OpenModeFlag.ReadOnly)
    document.load(source)
    return document


def named(name: str, title: str) -> QPrinter:
    """The system's default, if there is none of this name."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    if name in installed():
        printer.setPrinterName(name)
    printer.setDocName(title)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    printer.setDuplex(QPrinter.DuplexMode.DuplexNone)  # or one member's statement would be on the back of another's
    return printer


def choose_printer(parent: QWidget, kind: Kind, title: str, chosen: Callable[[QPrinter], object]) -> None:
    def take() -> None:
        if printer.printerName():
            keep_name(kind, printer.printerName())
        chosen(printer)

    if not installed():
        raise Refusal(NO_PRINTER)
    printer = named(name_for(kind), title)
    dialog = QPrintDialog(printer, parent.window())
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setOption(QAbstractPrintDialog.PrintDialogOption.PrintPageRange, False)
    dialog.finished.connect(lambda accepted: take() if accepted else None)
    QDialog.open(dialog)


def _draw_page(painter: QPainter, document: QPdfDocument, page: int, printer: QPrinter, offset: Offset) -> None:
    dpi = min(printer.resolution(), _FINEST_DPI)
    size, options = (document.pagePointSize(page) / 72 * dpi).toSize(), QPdfDocumentRenderOptions()
    across, down = printer.logicalDpiX() / dpi, printer.logicalDpiY() / dpi
    options.setScaledSize(size)
    for top in range(0, size.height(), _BAND_DOTS):
        band = QRect(0, top, size.width(), min(_BAND_DOTS, size.height() - top))
        # Qt measures to the last dot and not past it, which would shrink the page by one dot a band.
        options.setScaledClipRect(band.adjusted(0, 0, 1, 1))
        paper = QImage(band.size(), QImage.Format.Format_RGB32)
        paper.fill(Qt.GlobalColor.white)
        blank = paper.copy()
        with QPainter(paper) as backing:
            backing.drawImage(0, 0, document.render(page, band.size(), options))
        if paper != blank:
            where = (offset.right * dpi * across, (offset.down * dpi + top) * down)
            painter.drawImage(QRectF(*where, band.width() * across, band.height() * down), paper)


def _must_be_ready(printer: QPrinter) -> None:
    if not printer.outputFileName():
        queue = QPrinterInfo.printerInfo(printer.printerName())
        # Windows holds jobs for a printer that is out of paper, and Qt calls even low toner an error.
        if queue.isNull() or (os.name != "nt" and queue.state() == QPrinter.PrinterState.Error):
            raise Refusal(f"{printer.printerName()} is stopped, or cannot be reached.")


def _one_job(printer: QPrinter, document: QPdfDocument, pages: Iterator[int], offset: Offset) -> None:
    _must_be_ready(printer)
    name, painter = printer.outputFileName() or printer.printerName(), QPainter()
    if not painter.begin(printer):
        raise Refusal(f"{name} did not take the job. Check that it is set up and switched on.")
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)  # JPEG would blur the barcode
        for place, page in enumerate(pages):
            if place and not printer.newPage():
                raise Refusal(f"{name} stopped taking pages.")
            _draw_page(painter, document, page, printer, offset)
    finally:
        has_ended = painter.end()
    if not has_ended or printer.printerState() in (QPrinter.PrinterState.Error, QPrinter.PrinterState.Aborted):
        raise Refusal(f"{name} did not finish the job.")
    _must_be_ready(printer)  # Qt says nothing when CUPS turns a job away


def send(
    printer: QPrinter, pdf: QByteArray, pieces: Sequence[Sequence[int]], offset: Offset, progress: Progress
) -> Sent:
    """A piece is the pages of one statement. Cancel takes effect between pieces, so none is left half printed."""
    drawn = sent = 0
    is_cancelled = False

    def pages_until(end: int) -> Iterator[int]:
        nonlocal drawn, is_cancelled
        while drawn < end and not is_cancelled:
            yield from list(pieces[drawn]) * (1 if printer.supportsMultipleCopies() else printer.copyCount())
            drawn += 1
            try:
                progress("Printing", drawn, len(pieces))
            except Cancelled:
                is_cancelled = True

    document, job_size = open_pdf(pdf), len(pieces) if printer.outputFileName() else JOB_SIZE
    size, turned = document.pagePointSize(0), QPageLayout.Orientation
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))  # the dialog may have put back the queue's own
    printer.setPageOrientation(turned.Landscape if size.width() > size.height() else turned.Portrait)
    # With any margin Qt would shrink the page, and the address would leave the envelope's window.
    printer.setFullPage(True)
    printer.setPageMargins(QMarginsF(), QPageLayout.Unit.Point)
    progress("Printing", 0, len(pieces))
    while sent < len(pieces):
        if is_cancelled:
            return Sent(sent, "Canceled.")
        try:
            _one_job(printer, document, pages_until(min(sent + job_size, len(pieces))), offset)
        except Refusal as refusal:
            return Sent(sent, str(refusal))
        sent = drawn
    return Sent(sent)
