"""The Windows spooler. It holds jobs for a printer that is off or jammed, and forgets each once it has printed."""

import ctypes
from ctypes import byref, c_uint16, c_uint32, c_void_p, c_wchar_p
from typing import Any

from PySide6.QtPrintSupport import QPrinter, QPrinterInfo

from clerkapp.desktop.paper.spooler import Listed, State

_ERROR, _DELETING, _SPOOLING, _PRINTED, _DELETED, _COMPLETE = 0x2, 0x4, 0x8, 0x80, 0x100, 0x1000
_MOST_JOBS = 10_000
_BINS, _BIN_NAMES, _BIN_NAME_LENGTH = 6, 12, 24
# Qt numbers Windows's standard trays in its own way, and takes a driver's own, from 256 on, as they are.
_QT_TRAYS = {number: number - 1 for number in range(1, 12)} | {14: 11, 15: 12}


class JobInfo(ctypes.Structure):
    """JOB_INFO_1W"""

    _fields_ = (
        ("id", c_uint32),
        *((name, c_wchar_p) for name in ("printer", "machine", "user", "title", "format", "words")),
        *((name, c_uint32) for name in ("status", "priority", "position", "pages", "pages_printed")),
        ("submitted", c_uint16 * 8),
    )


def _state(status: int) -> State:
    if status & (_PRINTED | _COMPLETE):
        return "taken"
    if status & (_DELETING | _DELETED):
        return "canceled"
    return "failed" if status & _ERROR and status & _SPOOLING else "taken"


class WindowsSpooler:
    keeps_finished_jobs = False

    def __init__(self, library: Any) -> None:
        self._library = library

    def jobs(self, printer: str) -> list[Listed] | None:
        handle, needed, count = c_void_p(), c_uint32(), c_uint32()
        if not self._library.OpenPrinterW(printer, byref(handle), None):
            return None
        try:
            for _ in range(5):  # the first call gives the size, and the queue may grow before the next
                room = ctypes.create_string_buffer(needed.value)
                if self._library.EnumJobsW(handle, 0, _MOST_JOBS, 1, room, len(room), byref(needed), byref(count)):
                    found = (JobInfo * count.value).from_buffer(room)
                    return [Listed(job.id, job.title or "", _state(job.status)) for job in found]
            return None
        finally:
            self._library.ClosePrinter(handle)

    def is_stopped(self, printer: str) -> bool:
        """Qt calls even low toner an error, so only a printer that has gone counts."""
        return QPrinterInfo.printerInfo(printer).isNull()

    def trays(self, printer: str) -> dict[str, str]:
        ask = self._library.DeviceCapabilitiesW
        count = max(0, *(ask(printer, None, what, None, None) for what in (_BINS, _BIN_NAMES)))
        numbers, names = (c_uint16 * count)(), (ctypes.c_wchar * _BIN_NAME_LENGTH * count)()
        if not count or min(ask(printer, None, _BINS, numbers, None), ask(printer, None, _BIN_NAMES, names, None)) < 1:
            return {}
        return {str(number): name.value.strip() for number, name in zip(numbers, names, strict=True)}

    def feed_from(self, device: QPrinter, tray: str, *, after_dialog: bool) -> None:
        if not after_dialog:
            device.setPaperSource(QPrinter.PaperSource(_QT_TRAYS.get(int(tray), int(tray))))
