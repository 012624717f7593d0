"""Sending a PDF's pages to a printer, at true size and one at a time."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QObject, QRectF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPrintSupport import QAbstractPrintDialog, QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QWidget

from clerkapp.office.desk import Progress
from clerkapp.rules.refusal import Cancelled, Refusal

# A page at 600 dpi is 135 MB while it is drawn. Finer would not show, and would take four times that.
_FINEST_DPI = 600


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
            inches = document.pagePointSize(page) / 72
            drawn = document.render(page, (inches * min(printer.resolution(), _FINEST_DPI)).toSize())
            sheet = QImage(drawn.size(), QImage.Format.Format_RGB32)
            sheet.fill(Qt.GlobalColor.white)
            with QPainter(sheet) as backing:
                backing.drawImage(0, 0, drawn)
            painter.drawImage(
                QRectF(0, 0, inches.width() * printer.logicalDpiX(), inches.height() * printer.logicalDpiY()), sheet
            )
    except Cancelled:
        printer.abort()
        raise
    finally:
        painter.end()
