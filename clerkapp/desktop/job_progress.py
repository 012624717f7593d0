"""How far long work has come, and the button that cancels it."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from clerkapp.desktop.jobs import Jobs
from clerkapp.desktop.widgets import look


class JobProgress(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._step, self._bar = look.label(), QProgressBar(textVisible=False)
        self._bar.setFixedWidth(260)
        self._bar.setAccessibleName("Progress")
        cancel = look.button("Cancel (Esc)", jobs.cancel)
        cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = look.row(self._step, self._bar, cancel)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._ticker = QTimer(self, interval=150)
        self._ticker.timeout.connect(self._show_step)
        jobs.started.connect(self._ticker.start)
        jobs.stopped.connect(self._stopped)

    def _show_step(self) -> None:
        if job := self._jobs.current:
            step, done, total = job.progress
            self._step.setText(
                "Stopping…" if job.cancelled else f"{step}: {done:,} of {total:,}" if total else f"{step}…"
            )
            self._bar.setRange(0, total)
            self._bar.setValue(done)
            self.show()

    def _stopped(self) -> None:
        self._ticker.stop()
        self.hide()
