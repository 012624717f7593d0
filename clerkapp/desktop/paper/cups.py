"""The CUPS spooler, through the library that Qt prints with."""

import ctypes
import os
import re
from ctypes import POINTER, c_char_p, c_int, c_long
from functools import cache
from pathlib import Path

from PySide6.QtPrintSupport import QPrintEngine, QPrinter, QPrinterInfo

from clerkapp.desktop.paper.spooler import Listed, State

_ALL_JOBS = -1
_STATES: dict[int, State] = {6: "failed", 7: "canceled", 8: "failed"}  # IPP's stopped, canceled and aborted
_OPTIONS = QPrintEngine.PrintEnginePropertyKey(0xFE00)  # Qt's list of names and values to give CUPS
_TRAY = re.compile(r"^\*InputSlot ([^/:]+)(?:/([^:]+))?:", re.MULTILINE)


class _Job(ctypes.Structure):
    _fields_ = (
        ("id", c_int),
        *((name, c_char_p) for name in ("queue", "title", "user", "format")),
        *((name, c_int) for name in ("state", "size", "priority")),
        *((name, c_long) for name in ("completed", "created", "begun")),
    )


@cache
def _library() -> ctypes.CDLL:
    from ctypes.util import find_library

    library = ctypes.CDLL(find_library("cups") or "libcups.so.2")
    library.cupsGetPPD.restype = c_char_p
    return library


class Cups:
    keeps_finished_jobs = True

    def jobs(self, printer: str) -> list[Listed] | None:
        found = POINTER(_Job)()
        count = _library().cupsGetJobs(ctypes.byref(found), printer.encode(), 1, _ALL_JOBS)
        if count < 0:
            return None
        listed = [
            Listed(job.id, job.title.decode(errors="replace"), _STATES.get(job.state, "taken")) for job in found[:count]
        ]
        _library().cupsFreeJobs(count, found)
        return listed

    def is_stopped(self, printer: str) -> bool:
        queue = QPrinterInfo.printerInfo(printer)
        return queue.isNull() or queue.state() == QPrinter.PrinterState.Error

    def trays(self, printer: str) -> dict[str, str]:
        if not (name := _library().cupsGetPPD(printer.encode())):
            return {}
        copy = Path(os.fsdecode(name))
        try:
            return {key: words or key for key, words in _TRAY.findall(copy.read_text(errors="replace"))}
        finally:
            copy.unlink()

    def feed_from(self, device: QPrinter, tray: str, *, after_dialog: bool) -> None:
        """The dialog throws away options that were set before it, and adds a tray only if the clerk chose one."""
        options = device.printEngine().property(_OPTIONS) or []
        if after_dialog and "InputSlot" not in options:
            device.printEngine().setProperty(_OPTIONS, [*options, "InputSlot", tray])
