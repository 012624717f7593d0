"""Sending arms from the window, as soon as anything saved calls for one, and again until the meter confirms it."""

from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from clerkapp.desktop.shell import Shell
from clerkapp.office import settings
from clerkapp.office.desk import Progress

if TYPE_CHECKING:
    from clerkapp.office.job_runs import Report


class MeterWatch(QObject):
    failed = Signal(str)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._is_busy, self._is_wanted_again, self._trouble = shell, False, False, ""
        self._has_link = True  # until a look says otherwise
        shell.saved.connect(self._after_saving, Qt.ConnectionType.QueuedConnection)
        shell.settings_changed.connect(self.look)

    def _after_saving(self) -> None:
        if self._has_link:
            self.look()

    def look(self) -> None:
        if self._is_busy:
            self._is_wanted_again = True
            return
        self._is_busy, desk = True, replace(self._shell.desk, saving=nullcontext)

        def work(progress: Progress) -> "Report | None":
            self._has_link = settings.has_meter_system(desk)
            if not self._has_link:
                return None
            from clerkapp.office.meter_system.syncing import send_arms  # most offices never need it

            return send_arms(desk.watched_by(progress))

        self._shell.jobs.load(self, work, self._ended, lambda _: self._ended(None))

    def _ended(self, report: "Report | None") -> None:
        self._is_busy = False
        if report:
            trouble = next(iter([*report.passed_over, *report.faults]), "")
            if trouble and trouble != self._trouble:
                self.failed.emit(f"A member is waiting for power. {trouble} It is tried again every minute.")
            elif report.done and not trouble:
                self._shell.noted.emit(f"Meter system: {report.summary}")
            self._trouble = trouble
            self._shell.meters_heard.emit()
        if self._is_wanted_again:
            self._is_wanted_again = False
            self.look()
