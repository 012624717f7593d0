"""Sending a PDF's pages to a printer, at true size and one at a time."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QObject, QRect, QRectF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocument, QPdfDocumentRenderOptions
from PySide6.QtPrintSupport import QAbstractPrintDialog, QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QWidget

from clerkapp.office.desk import Progress
from clerkapp.rules.refusal import Cancelled, Refusal

# Finer would not show. A page is drawn in bands, which bounds the memory and lets the window's thread in between.
_FINEST_DPI, _BAND_DOTS = 600, 150


def open_pdf(pdf: bytes, parent: QObject | None = None) -> QPdfDocument:
    document = QPdfDocument(parent) if parent else QPdfDocument()
    source = QBuffer(document)
    source.setData(pdf)
    source.open(QIODevice.OpenModeFlag.ReadOnly)
    document.load(source)
    return document


def choose_printer(parent: QWidget, title: str, chosen: Callable[[QPrinter], object]) -> None:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(title)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    printer.setDuplex(QPrinter.DuplexMode.DuplexNone)  # or one member's statement would be on the back of another's
    dialog = QPrintDialog(printer, parent.window())
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setOption(QAbstractPrintDialog.PrintDialogOption.PrintPageRange, False)
    dialog.finished.connect(lambda accepted: chosen(printer) if accepted else None)
    QDialog.open(dialog)


def _draw_page(painter: QPainter, document: QPdfDocument, page: int, printer: QPrinter) -> None:
    dpi = min(printer.resolution(), _FINEST_DPI)
    size, options = (document.pagePointSize(page) / 72 * dpi).toSize(), QPdfDocumentRenderOptions()
    across, down = printer.logicalDpiX() / dpi, printer.logicalDpiY() / dpi
    options.setScaledSize(size)
    for top in range(0, size.height(), _BAND_DOTS):
        band = QRect(0, top, size.width(), min(_BAND_DOTS, size.height() - top))
        options.setScaledClipRect(band)
        paper = QImage(band.size(), QImage.Format.Format_RGB32)
        paper.fill(Qt.GlobalColor.white)
        blank = paper.copy()
        with QPainter(paper) as backing:
            backing.drawImage(0, 0, document.render(page, band.size(), options))
        if paper != blank:
            painter.drawImage(QRectF(0, top * down, band.width() * across, band.height() * down), paper)


def print_pages(printer: QPrinter, pdf: bytes, pages: Sequence[int], progress: Progress) -> None:
    # With any margin Qt would shrink the page, and the address would leave the envelope's window.
    printer.setFullPage(True)
    printer.setPageMargins(QMarginsF(), QPageLayout.Unit.Point)
    document, painter = open_pdf(pdf), QPainter()
    if not painter.begin(printer):
        raise Refusal("The printer did not take the job. Check that it is set up and switched on. Nothing was printed.")
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    try:
        for done, page in enumerate(list(pages) * copies):
            progress("Printing pages", done, len(pages) * copies)
            if done and not printer.newPage():
                raise Refusal(
                    f"The printer stopped after page {done:,}. See what came out, and print from the next one on."
                )
            _draw_page(painter, document, page, printer)
    except Cancelled:
        printer.abort()
        raise
    finally:
        painter.end()
