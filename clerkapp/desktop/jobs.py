"""The one helper for slow work: it runs a use case off the window's thread, with progress and Cancel."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from clerkapp.office.desk import Progress
from clerkapp.rules.refusal import Cancelled, Refusal

Result = TypeVar("Result")


@dataclass(eq=False)
class Job:
    done: Callable[[Any], object]
    refused: Callable[[Refusal], object]
    progress: tuple[str, int, int] = ("Working", 0, 0)
    cancelled: bool = False
    result: Any = None
    error: BaseException | None = None

    def report(self, step: str, done: int, total: int) -> None:
        if self.cancelled:
            raise Cancelled
        self.progress = (step, done, total)


class Jobs(QObject):
    started = Signal()
    stopped = Signal(bool)  # whether it was cancelled
    _finished = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads = ThreadPoolExecutor(4, "job")
        self._running: set[Job] = set()
        self._loads: dict[object, Job] = {}
        self.current: Job | None = None
        self._is_shut = False
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_idle(self) -> bool:
        return not self._running

    def run(
        self, work: Callable[[Progress], Result], done: Callable[[Result], object], refused: Callable[[Refusal], object]
    ) -> None:
        """Work that the clerk asked for. One runs at a time, so a double click cannot start two."""
        if self.current is not None:
            refused(Refusal(f"Wait for this to finish, or cancel it: {self.current.progress[0].lower()}."))
            return
        self.current = self._start(work, Job(done, refused))
        self.started.emit()

    def load(
        self,
        key: object,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object],
        refused: Callable[[Refusal], object],
    ) -> None:
        """Fill a screen. A later load with the same key takes this one's place."""
        if key in self._loads:
            self._loads[key].cancelled = True
        self._loads[key] = self._start(work, Job(done, refused))

    def let_go(self, records: Sequence[object]) -> None:
        """Hold these until all else has dropped them, then free them one by one. All at once would stall the window."""
        held = list(records)

        def drain(_: Progress) -> None:
            while held:
                held.pop()

        if held:
            QTimer.singleShot(500, self, lambda: self._start(drain, Job(lambda _: None, lambda _: None)))

    def forget_loads(self) -> None:
        """Those of screens, which are keyed by a pair."""
        for key, job in self._loads.items():
            job.cancelled |= isinstance(key, tuple)

    def cancel(self) -> None:
        if self.current is not None:
            self.current.cancelled = True

    def shut_down(self) -> None:
        self._is_shut = True
        for job in self._running:
            job.cancelled = True
        self._threads.shutdown(cancel_futures=True)
        self._running.clear()

    def _start(self, work: Callable[[Progress], Any], job: Job) -> Job:
        def attempt() -> None:
            try:
                job.result = work(job.report)
            except BaseException as error:  # carried to the window's thread, and raised there
                job.error = error
            self._finished.emit(job)

        if not self._is_shut:  # a timer may fire just after the window has closed
            self._running.add(job)
            self._threads.submit(attempt)
        return job

    def _deliver(self, job: Job) -> None:
        if job not in self._running:
            return
        self._running.remove(job)
        if job is self.current:
            # Work that had passed its last chance to stop is done, and is reported as done.
            self.current = None
            self.stopped.emit(isinstance(job.error, Cancelled))
        elif job.cancelled:
            return
        if job.error is None:
            job.done(job.result)
        elif isinstance(job.error, Refusal):
            job.refused(job.error)
        elif not isinstance(job.error, Cancelled):
            raise job.error
