"""What every screen needs from the window around it: the desk, background work, and the way to other screens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from clerkapp.desktop.jobs import Jobs, Result
from clerkapp.desktop.mail_watch import MailWatch
from clerkapp.desktop.memory import Memory
from clerkapp.desktop.waiting_payments import WaitingPayments
from clerkapp.desktop.widgets import dialogs
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.signing import ask_approval
from clerkapp.formats.exports import Sheet
from clerkapp.office.desk import Desk
from clerkapp.office.reports import exports
from clerkapp.rules.refusal import NeedsApproval, Refusal

# How long the window's own thread will wait for the database before saying that it is busy.
_PATIENCE_SECONDS = 0.05


class Shell(QObject):
    going = Signal(str, object)
    going_back = Signal()
    search_ended = Signal()
    settings_changed = Signal()
    noted = Signal(str)
    backed_up = Signal()
    saved = Signal()  # from any thread, after each commit
    meters_heard = Signal()
    looked = Signal()  # every few seconds, for what changes by itself
    counted = Signal(object)  # what waits in each screen
    seated = Signal()  # someone has signed in
    reopening = Signal(object)  # after a restore or a move: the place, its password, and what to tell the clerk

    def __init__(self, desk: Desk, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.jobs = Jobs(self)
        self.mail = MailWatch(self.jobs)
        self.memory = Memory(desk.place)
        self.waiting = WaitingPayments(self.jobs, self.memory, lambda: self.desk)
        self.seat(desk)

    def seat(self, desk: Desk) -> None:
        self.desk: Desk = replace(desk, patience_seconds=_PATIENCE_SECONDS, saving=self._saving)
        self.seated.emit()

    @contextmanager
    def _saving(self) -> Iterator[None]:
        yield
        self.saved.emit()

    def today(self) -> date:
        return self.desk.today

    def go(self, screen: str, subject: Any = None) -> None:
        self.going.emit(screen, subject)

    def open_account(self, account_id: int) -> None:
        self.go("account", account_id)

    def refuse(self, refusal: Refusal) -> None:
        dialogs.inform(self._window, "Not done", refusal.sentence())

    def run(
        self,
        work: Callable[[Desk], Result],
        done: Callable[[Result], object],
        refused: Callable[[Refusal], object] | None = None,
    ) -> None:
        def refuse(refusal: Refusal) -> None:
            (refused or self.refuse)(refusal)
            if isinstance(refusal, NeedsApproval) and not QApplication.activeModalWidget():
                ask_approval(self._window, self.desk, refusal, lambda: self.run(work, done, refused))

        self.jobs.run(lambda progress: work(self.desk.watched_by(progress)), done, refuse)

    def export(self, name: str, gather: Callable[[Desk], Sheet]) -> None:
        def save(path: Path) -> None:
            self.run(lambda desk: exports.save_sheet(gather(desk), path), lambda _: self.noted.emit(f"Saved {path}"))

        kinds = {"Excel workbook": "xlsx", "CSV": "csv", "JSON": "json"}
        choose_file(self._window, f"Export {name}", kinds, save, save_as=name)
