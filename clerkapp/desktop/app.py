"""Starting the window, moving between cooperatives, and the last resort when something goes wrong."""

import os
import sys
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from clerkapp.desktop.memory import Memory
from clerkapp.desktop.start import StartWindow
from clerkapp.desktop.widgets import dialogs, theme
from clerkapp.desktop.window import MainWindow
from clerkapp.office.desk import Clock, Desk
from clerkapp.office.garbage_collection import tune_collector
from clerkapp.office.safekeeping.database_address import Place, place_of
from clerkapp.office.this_pc import log_fault, user_name
from clerkapp.rules.refusal import Refusal
from clerkapp.shipped import APP_ID, RESOURCES


class Program:
    def __init__(self, user: str, clock: Clock) -> None:
        theme.apply()  # the start window comes before the main one
        self._user, self._clock = user, clock
        self.start: StartWindow | None = None
        self.window: MainWindow | None = None

    def begin(self, place: Place | None, password: str | None = None, news: str = "") -> None:
        """Open this cooperative, or the last one used; failing that, offer the choices."""
        start = self._new_start()
        # Only a file that was asked for by name: the last one used, if it has gone, is lost and not new.
        if isinstance(place, Path) and not place.exists() and place.parent.is_dir():
            start.offer_to_create(place)
            return
        place = place or (place_of(last) if (last := Memory().recall("cooperative")) else None)
        if place is None or not start.open_place(place, password, news):
            start.show()

    def _reopen(self, how: tuple[Place, str | None, str]) -> None:
        if self.window is not None and self.window.close():
            self.window.deleteLater()
            self.window = None
            self.begin(*how)

    def _new_start(self) -> StartWindow:
        if self.start is not None:
            self.start.close()
            self.start.deleteLater()
        self.start = StartWindow(self._user, self._clock)
        self.start.opened.connect(self._show)
        self.start.replacing.connect(self._let_go_of)
        return self.start

    def _let_go_of(self, path: Path) -> None:
        """Windows cannot set a damaged file aside while the main window has it open."""
        place = self.window and self.window.shell.desk.place
        if self.window and isinstance(place, Path) and place.resolve() == path.resolve() and self.window.close():
            self.window.deleteLater()
            self.window = None

    def _show(self, desk: Desk, news: str) -> None:
        if self.window is not None:
            if not self.window.close():
                desk.close()
                raise Refusal("The open cooperative has unfinished work. Finish that first.")
            self.window.deleteLater()
        Memory().keep("cooperative", str(desk.place.absolute() if isinstance(desk.place, Path) else desk.place))
        self.window = MainWindow(desk)
        self.window.switching.connect(lambda: self._new_start().show())
        self.window.shell.reopening.connect(self._reopen)
        self.window.show()
        if self.start is not None:
            self.start.close()
        if news:
            dialogs.inform(self.window, "Done", news)

    def report_fault(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """No traceback reaches the clerk."""
        text = error.sentence() if isinstance(error, Refusal) else log_fault(error.with_traceback(trace), self._clock())
        if parent := QApplication.activeWindow() or self.window or self.start:
            dialogs.inform(parent, "Not done", text)


def application() -> QApplication:
    # Painting a table calls into Python thousands of times, and each call waits its turn behind a bill run.
    sys.setswitchinterval(0.0002)
    tune_collector()
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(APP_ID)  # or the taskbar shows Python's icon
        if hasattr(ctypes.windll.ntdll, "wine_get_version"):
            QApplication.setDesktopSettingsAware(False)  # Wine 8 aborts when Qt asks it for the theme
    app = QApplication(sys.argv[:1])
    app.setApplicationDisplayName("clerkapp")
    app.setWindowIcon(QIcon(str(RESOURCES / "icons" / "clerkapp.png")))
    return app


def run(named: str | None) -> int:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        print("There is no display for the window. For the commands, run: clerkapp --help", file=sys.stderr)
        return 1
    app = application()
    program = Program(user_name(), datetime.now)
    sys.excepthook = program.report_fault
    named = named or os.environ.get("CLERKAPP_DB")
    try:
        program.begin(place_of(named) if named else None)
    except Exception as error:  # from the Start menu there is no console to say it in
        if program.start is None:
            raise
        program.start.show()
        program.report_fault(type(error), error, error.__traceback__)
    return app.exec()
