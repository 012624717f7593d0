"""This PC's printers: which takes each kind of document, from which tray, and how far it is moved."""

import sys
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QPageSize
from PySide6.QtPrintSupport import QAbstractPrintDialog, QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QDialog, QWidget

from clerkapp.desktop.memory import Memory
from clerkapp.desktop.paper.spooler import Spooler
from clerkapp.office.printouts import Kind
from clerkapp.rules.refusal import Refusal

NO_PRINTER = "No printer is set up on this PC. Add one in the system's settings. Meanwhile, you can save a PDF."


class Offset(NamedTuple):
    """In inches."""

    right: float = 0
    down: float = 0


def spooler() -> Spooler:
    if sys.platform == "win32":
        import ctypes

        from clerkapp.desktop.paper.winspool import WindowsSpooler

        return WindowsSpooler(ctypes.WinDLL("winspool.drv"))
    from clerkapp.desktop.paper.cups import Cups

    return Cups()


def installed() -> list[str]:
    return QPrinterInfo.availablePrinterNames()


def name_for(kind: Kind) -> str:
    return str((Memory().recall("printers") or {}).get(kind, ""))


def keep_name(kind: Kind, name: str) -> None:
    Memory().keep("printers", (Memory().recall("printers") or {}) | {kind: name})


def or_default(name: str) -> str:
    return name if name in installed() else QPrinterInfo.defaultPrinterName()


def tray_for(kind: Kind, name: str) -> str:
    """A tray is one printer's own, so another printer does not inherit it."""
    return str((Memory().recall("trays") or {}).get(f"{kind} on {name}", ""))


def keep_tray(kind: Kind, name: str, tray: str) -> None:
    Memory().keep("trays", (Memory().recall("trays") or {}) | {f"{kind} on {name}": tray})


def offset_of(name: str) -> Offset:
    return Offset(*(Memory().recall("offsets") or {}).get(name, ()))


def keep_offset(name: str, offset: Offset) -> None:
    Memory().keep("offsets", (Memory().recall("offsets") or {}) | {name: offset})


def named(name: str, title: str, *, two_sided: bool = False) -> QPrinter:
    """The system's default, if there is none of this name."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    if name in installed():
        printer.setPrinterName(name)
    printer.setDocName(title)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    printer.setDuplex(QPrinter.DuplexMode.DuplexLongSide if two_sided else QPrinter.DuplexMode.DuplexNone)
    return printer


def feed_from(printer: QPrinter, tray: str, *, after_dialog: bool) -> None:
    if tray and printer.outputFormat() == QPrinter.OutputFormat.NativeFormat:
        spooler().feed_from(printer, tray, after_dialog=after_dialog)


def choose_printer(
    parent: QWidget, kind: Kind, title: str, chosen: Callable[[QPrinter], object], *, two_sided: bool
) -> None:
    def take() -> None:
        if printer.printerName():
            keep_name(kind, printer.printerName())
        feed_from(printer, tray_for(kind, printer.printerName()), after_dialog=True)
        chosen(printer)

    if not installed():
        raise Refusal(NO_PRINTER)
    printer = named(name_for(kind), title, two_sided=two_sided)
    feed_from(printer, tray_for(kind, printer.printerName()), after_dialog=False)
    dialog = QPrintDialog(printer, parent.window())
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setOption(QAbstractPrintDialog.PrintDialogOption.PrintPageRange, False)
    dialog.finished.connect(lambda accepted: take() if accepted else None)
    QDialog.open(dialog)
