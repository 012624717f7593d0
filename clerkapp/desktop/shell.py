"""What every screen needs from the window around it: the desk, background work, and the way to other screens."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from clerkapp.desktop.jobs import Jobs, Result
from clerkapp.desktop.memory import Memory
from clerkapp.desktop.widgets import dialogs
from clerkapp.formats.exports import Sheet
from clerkapp.office import exports
from clerkapp.office.desk import Desk
from clerkapp.rules.refusal import Refusal

# How long the window's own thread will wait for the database before saying that it is busy.
_PATIENCE_SECONDS = 0.25


class Shell(QObject):
    going = Signal(str, object)
    going_back = Signal()
    search_ended = Signal()
    settings_changed = Signal()
    noted = Signal(str)

    def __init__(self, desk: Desk, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.desk = replace(desk, patience_seconds=_PATIENCE_SECONDS)
        self.jobs = Jobs(self)
        self.memory = Memory(desk.path)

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
        self.jobs.run(lambda progress: work(self.desk.watched_by(progress)), done, refused or self.refuse)

    def export(self, name: str, gather: Callable[[Desk], Sheet]) -> None:
        def save(path: Path) -> None:
            self.run(lambda desk: exports.save_sheet(gather(desk), path), lambda _: self.noted.emit(f"Saved {path}"))

        kinds = {"Excel workbook": "xlsx", "CSV": "csv", "JSON": "json"}
        dialogs.choose_file(self._window, f"Export {name}", kinds, save, save_as=name)
