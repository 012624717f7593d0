"""Sending the outbox in the background, for as long as the window is open."""

from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from clerkapp.desktop.jobs import Jobs
from clerkapp.office import settings
from clerkapp.office.desk import Desk, Progress
from clerkapp.rules.refusal import Refusal

if TYPE_CHECKING:
    from clerkapp.office.job_runs import Report

_NOTICES_EVERY, _AFTER_A_FAULT = timedelta(minutes=2), timedelta(minutes=5)


class MailWatch(QObject):
    progressed = Signal(str)  # from the sending thread; empty at the end
    ended = Signal(object)  # the report

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs, self.is_sending = jobs, False
        self._notices_at = self._rests_until = datetime.min
        self._asked: Desk | None = None

    def look(self, desk: Desk) -> None:
        if not self.is_sending and desk.clock() >= self._rests_until:
            self._start(desk, is_asked_for=False)

    def send_now(self, desk: Desk) -> None:
        if self.is_sending:
            self._asked = desk
        else:
            self._start(desk, is_asked_for=True)

    def _start(self, desk: Desk, *, is_asked_for: bool) -> None:
        self.is_sending, now = True, desk.clock()
        if looks_for_notices := is_asked_for or now >= self._notices_at:
            self._notices_at = now + _NOTICES_EVERY

        def work(progress: Progress) -> "Report | None":
            def tell(step: str, done: int, total: int) -> None:
                progress(step, done, total)
                self.progressed.emit(f"{step}: {done:,} of {total:,}" if total else f"{step}…")

            if not (is_asked_for or settings.has_mail_server(desk)):
                return None
            from clerkapp.office.mail import notices, sending  # an office on paper never needs them

            own = replace(desk, saving=nullcontext).watched_by(tell)
            if not is_asked_for:
                return sending.keep_sending(own, looks_for_notices=looks_for_notices)
            notices.queue_notices(own)
            return sending.send_outbox(own, is_asked_for=True)

        def end(report: "Report | Refusal | None") -> None:
            self.is_sending = False
            self.progressed.emit("")
            if isinstance(report, Refusal) or (report and report.faults):
                self._rests_until = desk.clock() + _AFTER_A_FAULT
            if is_asked_for or (report and not isinstance(report, Refusal) and (report.done or report.faults)):
                self.ended.emit(report)
            if asked := self._asked:
                self._asked = None
                self.send_now(asked)

        self._jobs.load(self, work, end, end)
