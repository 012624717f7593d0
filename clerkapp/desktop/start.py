"""The first start: create a cooperative, open one, or try the demo."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QCommandLinkButton, QProgressBar, QWidget

from clerkapp.desktop.jobs import Jobs
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.cells import Cells, words
from clerkapp.office import cooperative
from clerkapp.office.demo.history import make_demo
from clerkapp.office.desk import Clock, Progress
from clerkapp.office.this_pc import home
from clerkapp.rules.refusal import Refusal

_DATABASES = {"Cooperative": "db"}


class StartWindow(QWidget):
    opened = Signal(object)  # a desk

    def __init__(self, user: str, clock: Clock) -> None:
        super().__init__()
        self._user, self._clock = user, clock
        self.jobs = Jobs(self)
        self.banner = Banner()
        self._bar = QProgressBar(textVisible=False, maximum=0)
        self._bar.hide()
        self._bar.setAccessibleName("Progress")
        self.jobs.started.connect(self._bar.show)
        self.jobs.stopped.connect(self._bar.hide)
        choices = [
            self._choice("&Create a cooperative", "Start with the shipped rates and no accounts.", self._ask_name),
            self._choice("&Open a cooperative", "Choose a file that clerkapp made before.", self._choose),
            self._choice(
                "Try the &demo", "An invented cooperative, with this month's reads waiting to be billed.", self._demo
            ),
        ]
        intro = look.label("Billing for an electric cooperative's office.", soft=True)
        layout = look.column(
            look.title("Welcome to clerkapp"), intro, self.banner, *choices, self._bar, look.STRETCH, spacing=10
        )
        layout.setContentsMargins(28, 24, 28, 24)
        self.setLayout(layout)
        self.setWindowTitle("Welcome")
        self.resize(520, 360)
        choices[0].setFocus()

    def _choice(self, text: str, description: str, act: Callable[[], None]) -> QCommandLinkButton:
        choice = QCommandLinkButton(text, description)
        choice.setAutoDefault(True)
        choice.clicked.connect(lambda: act())
        return choice

    def open_path(self, path: Path) -> bool:
        try:
            self.opened.emit(cooperative.open_desk(path, self._user, self._clock))
        except Refusal as refusal:
            self.banner.refuse(refusal)
            return False
        return True

    def _choose(self) -> None:
        dialogs.choose_file(self, "Open a cooperative", _DATABASES, self.open_path)

    def _ask_name(self) -> None:
        def check(form: dict[str, str]) -> None:
            Cells(form).need("name", words(70))

        intro = "Next you will choose where its file is kept. Pick a folder on this PC, not a shared or synced one."
        sections = [Section("", [Field("name", "Cooperative's name")])]
        dialog = dialogs.FormDialog(
            self, "Create a cooperative", sections, {}, check, lambda: self._clock().date(), "Next", intro
        )
        dialog.accepted.connect(lambda: self._ask_place(dialog.form.value("name").strip()))

    def _ask_place(self, name: str) -> None:
        def create(path: Path) -> None:
            self._make(path, lambda _: cooperative.create(path, name, self._user, self._clock))

        dialogs.choose_file(
            self, "Keep the cooperative in", _DATABASES, create, save_as=f"{name}.db", may_replace=False
        )

    def _demo(self) -> None:
        path = home() / "demo.db"
        if path.exists():
            self.open_path(path)
        else:
            self.banner.say("Inventing a cooperative and its history. Esc cancels.")
            self._make(path, lambda progress: make_demo(path, self._clock, progress))

    def _make(self, path: Path, work: Callable[[Progress], None]) -> None:
        self.jobs.run(work, lambda _: self.open_path(path), self.banner.refuse)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.jobs.cancel()
            self.banner.dismiss()
        super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.jobs.shut_down()
        super().closeEvent(event)
