"""Starting the window, moving between cooperatives, and the last resort when something goes wrong."""

import getpass
import os
import sys
import traceback
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from clerkapp.desktop.memory import Memory
from clerkapp.desktop.start import StartWindow
from clerkapp.desktop.widgets import dialogs
from clerkapp.desktop.window import MainWindow
from clerkapp.office.desk import Clock, Desk
from clerkapp.office.this_pc import home
from clerkapp.rules.refusal import Refusal
from clerkapp.shipped import RESOURCES


class Program:
    def __init__(self, user: str, clock: Clock) -> None:
        self._user, self._clock = user, clock
        self.start: StartWindow | None = None
        self.window: MainWindow | None = None

    def begin(self, path: Path | None) -> None:
        """Open this cooperative, or the last one used; failing that, offer the choices."""
        path = path or (Path(last) if (last := Memory().recall("cooperative")) else None)
        start = self._new_start()
        if path is None or not start.open_path(path):
            start.show()

    def _new_start(self) -> StartWindow:
        if self.start is not None:
            self.start.close()
            self.start.deleteLater()
        self.start = StartWindow(self._user, self._clock)
        self.start.opened.connect(self._show)
        return self.start

    def _show(self, desk: Desk) -> None:
        if self.window is not None:
            if not self.window.close():
                desk.close()
                raise Refusal("The open cooperative has unfinished work. Finish that first.")
            self.window.deleteLater()
        Memory().keep("cooperative", str(desk.path.absolute()))
        self.window = MainWindow(desk)
        self.window.switching.connect(lambda: self._new_start().show())
        self.window.show()
        if self.start is not None:
            self.start.close()

    def report_fault(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """No traceback reaches the clerk. The log leaves out the error's own text, which may quote a member's data."""
        if isinstance(error, Refusal):
            text = error.sentence()
        else:
            log = home() / "errors.log"
            with log.open("a", encoding="utf-8") as file:
                file.write(
                    f"{self._clock():%Y-%m-%d %H:%M:%S} {kind.__name__}\n{''.join(traceback.format_tb(trace))}\n"
                )
            text = (
                "Something went wrong in the program. Work is saved whole or not at all, so the books are as they were "
                f"before it or after it. Look to see which, then try again.\n\nDetails for support are in {log}"
            )
        if parent := QApplication.activeWindow() or self.window or self.start:
            dialogs.inform(parent, "Not done", text)


def run(path: Path | None) -> int:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        print("There is no display for the window. For the commands, run: clerkapp --help", file=sys.stderr)
        return 1
    # Painting a table calls into Python thousands of times, and each call waits its turn behind a bill run.
    sys.setswitchinterval(0.0002)
    app = QApplication(sys.argv[:1])
    app.setApplicationDisplayName("clerkapp")
    app.setWindowIcon(QIcon(str(RESOURCES / "icons" / "clerkapp.png")))
    program = Program(getpass.getuser(), datetime.now)
    sys.excepthook = program.report_fault
    program.begin(path or (Path(named) if (named := os.environ.get("CLERKAPP_DB")) else None))
    return app.exec()
