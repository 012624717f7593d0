"""What we ask of the system's print spooler, which Qt does not report on."""

from typing import Literal, NamedTuple, Protocol

from PySide6.QtPrintSupport import QPrinter

State = Literal["taken", "canceled", "failed"]


class Listed(NamedTuple):
    id: int
    title: str
    state: State


class Spooler(Protocol):
    keeps_finished_jobs: bool  # if so, a job that is not listed was never taken

    def jobs(self, printer: str) -> list[Listed] | None:
        """None if it cannot be asked."""

    def is_stopped(self, printer: str) -> bool: ...

    def trays(self, printer: str) -> dict[str, str]:
        """Each one's key, and its name."""

    def feed_from(self, device: QPrinter, tray: str, *, after_dialog: bool) -> None: ...
