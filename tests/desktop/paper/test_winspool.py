"""Windows's spooler, imitated from its documentation. Wine's lists no jobs."""

import ctypes

import pytest
from PySide6.QtCore import qWarning
from PySide6.QtGui import QPainter
from PySide6.QtPrintSupport import QPrinter

from clerkapp.desktop.paper import printer, sending
from clerkapp.desktop.paper.winspool import JobInfo, WindowsSpooler
from clerkapp.printing.ruler import draw_ruler

ERROR, DELETING, SPOOLING, PRINTING, PAPER_OUT, PRINTED = 0x2, 0x4, 0x8, 0x10, 0x40, 0x80


class Winspool:
    def __init__(self):
        self.jobs, self.handles, self._listed = {}, 0, None

    def OpenPrinterW(self, name, handle, defaults):
        self.handles += 1
        return 1

    def ClosePrinter(self, handle):
        self.handles -= 1

    def EnumJobsW(self, handle, first, most, level, room, size, needed, count):
        jobs = [JobInfo(id=key, title=title, status=status) for key, (title, status) in self.jobs.items()]
        self._listed = (JobInfo * len(jobs))(*jobs)
        needed._obj.value = ctypes.sizeof(self._listed)
        if size < needed._obj.value:
            return 0
        ctypes.memmove(room, self._listed, needed._obj.value)
        count._obj.value = len(jobs)
        return 1

    def DeviceCapabilitiesW(self, name, port, what, out, settings):
        for place, (number, words) in enumerate([(15, " Automatically Select"), (2, "Tray 2"), (260, "T" * 24)]):
            if out is not None and what == 6:
                out[place] = number
            elif out is not None:
                out[place].value = words
        return 3


class Device(QPrinter):
    """It writes a file, but passes for a queue. Each job is listed from when it begins."""

    def __init__(self, windows, path):
        super().__init__()
        self.setOutputFileName(str(path))
        self._windows, self._count, self.tray = windows, 0, None

    def outputFileName(self):
        return ""

    def printerName(self):
        return "Front"

    def setDocName(self, title):
        self._count += 1
        self._windows.jobs[self._count] = [title, SPOOLING]

    def setPaperSource(self, source):
        self.tray = source.value


@pytest.fixture
def windows(qapp, monkeypatch):
    library = Winspool()
    monkeypatch.setattr(printer, "spooler", lambda: WindowsSpooler(library))
    monkeypatch.setattr(WindowsSpooler, "is_stopped", lambda *_: False)
    monkeypatch.setattr(sending, "JOB_SIZE", 2)
    yield library
    assert library.handles == 0


def send_six(windows, tmp_path, after_piece=0, act=None):
    def progress(step, done, total):
        if act and done == after_piece:
            act()

    stacks = [sending.Stack([[0]] * 6)]
    return sending.send(Device(windows, tmp_path / "spool.pdf"), draw_ruler("", 3), stacks, printer.Offset(), progress)


@pytest.mark.parametrize(
    ("job", "status", "taken", "why"),
    [
        (1, None, [0, 1, 2, 3, 4, 5], ""),  # it has printed, and is forgotten
        (1, DELETING | PRINTED, [0, 1, 2, 3, 4, 5], ""),
        (1, ERROR | PRINTING | PAPER_OUT, [0, 1, 2, 3, 4, 5], ""),  # Windows holds it until there is paper
        (1, DELETING | PRINTING, [2, 3], "A job was canceled at Front."),
        (2, None, [0, 1], "The job was canceled at Front."),
        (2, DELETING | SPOOLING, [0, 1], "The job was canceled at Front."),
        (2, ERROR | SPOOLING, [0, 1], "A job failed at Front."),
    ],
)
def test_what_becomes_of_a_job_while_the_second_is_being_spooled(windows, tmp_path, job, status, taken, why):
    def act():
        if status is None:
            del windows.jobs[job]
        else:
            windows.jobs[job][1] = status

    assert send_six(windows, tmp_path, 3, act) == (taken, why)


def test_a_job_whose_end_cannot_be_spooled_though_qt_says_that_it_ended(windows, tmp_path, monkeypatch):
    class Painter(QPainter):
        def end(self):
            if len(windows.jobs) == 2:
                qWarning("QWin32PrintEngine::end: EndDoc failed (There is not enough space on the disk.)")
            return super().end()

    monkeypatch.setattr(sending, "QPainter", Painter)
    assert send_six(windows, tmp_path) == ([0, 1], "Front did not finish the job.")


def test_trays_have_their_drivers_names_and_reach_qt_by_its_numbers(windows, tmp_path):
    spooler, device = printer.spooler(), Device(windows, tmp_path / "spool.pdf")
    assert spooler.trays("Front") == {"15": "Automatically Select", "2": "Tray 2", "260": "T" * 24}
    for tray, expected in (
        ("15", QPrinter.PaperSource.FormSource.value),
        ("2", QPrinter.PaperSource.Lower.value),
        ("260", 260),
    ):
        spooler.feed_from(device, tray, after_dialog=False)
        assert device.tray == expected
