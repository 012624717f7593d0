"""The first start: create a cooperative, open one, or try the demo."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QCommandLinkButton, QProgressBar, QWidget

from clerkapp.desktop.jobs import Jobs
from clerkapp.desktop.manual import open_manual
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.connecting import ask_for_server
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.signing import SignIn
from clerkapp.formats.cells import Cells, words
from clerkapp.office.desk import Clock, Desk, Progress
from clerkapp.office.safekeeping import database_address, restoring, staff
from clerkapp.office.safekeeping.database_address import Place, database_at
from clerkapp.office.setup import cooperative
from clerkapp.office.this_pc import home
from clerkapp.rules.refusal import Refusal

_DATABASES = {"Cooperative": "db"}


class StartWindow(QWidget):
    replacing = Signal(object)  # the file that a backup is about to be restored over
    opened = Signal(object, str)  # a desk, and anything to tell its clerk

    def __init__(self, user: str, clock: Clock) -> None:
        super().__init__()
        self._user, self._clock = user, clock
        self._named: Path | None = None  # a file that was asked for and is not there
        self.jobs = Jobs(self)
        self.banner = Banner()
        self._bar = QProgressBar(textVisible=False, maximum=0)
        self._bar.hide()
        self._bar.setAccessibleName("Progress")
        self.jobs.started.connect(self._bar.show)
        self.jobs.stopped.connect(self._bar.hide)
        choices = [
            self._choice(
                "&Create a cooperative", "A guide takes you from your rate sheet to your first bills.", self._ask_name
            ),
            self._choice("&Open a cooperative", "Choose a file that clerkapp made before.", self._choose),
            self._choice("Connect to a &server", "For several desks, on PostgreSQL.", self._ask_server),
            self._choice("&Restore a backup", "On a new PC, or in the place of a damaged file.", self._ask_backup),
            self._choice(
                "Try the &demo", "An invented cooperative, with this month's reads waiting to be billed.", self._demo
            ),
        ]
        intro = look.label("Billing for an electric cooperative's office. F1 opens the manual.", soft=True)
        layout = look.column(
            look.title("Welcome to clerkapp"), intro, self.banner, *choices, self._bar, look.STRETCH, spacing=10
        )
        layout.setContentsMargins(28, 24, 28, 24)
        self.setLayout(layout)
        self.setWindowTitle("Welcome")
        self.resize(520, 460)
        choices[0].setFocus()

    def _choice(self, text: str, description: str, act: Callable[[], None]) -> QCommandLinkButton:
        choice = QCommandLinkButton(text, description)
        choice.setAutoDefault(True)
        choice.clicked.connect(lambda: act())
        return choice

    def open_place(self, place: Place, password: str | None = None, news: str = "") -> bool:
        """Whether it opened with no need of this window."""
        try:
            return self._open(place, password, news)
        except Refusal as refusal:
            self.banner.refuse(refusal)
            return False

    def _open(self, place: Place, password: str | None = None, news: str = "") -> bool:
        desk = cooperative.open_desk(place, self._user, self._clock, password)
        if password and not database_address.remember_password(desk.place, password):
            news += "\n\nThis PC has no keyring, so the database's password must be typed each time."
        if not staff.has_logins(desk):
            self.opened.emit(desk, news.strip())
            return True
        self.show()
        # Once any form that led here has closed.
        QTimer.singleShot(
            0,
            self,
            lambda: SignIn(self, desk, lambda signed: self.opened.emit(signed, news.strip())).rejected.connect(
                lambda: desk.close()
            ),
        )
        return False

    def _ask_server(self) -> None:
        intro = (
            "The password is kept in this PC's keyring. "
            "To put a cooperative on a server, open it and choose File, Backups, Move."
        )
        ask_for_server(self, "Connect to a server", intro, "Connect", self._open)

    def _ask_backup(self) -> None:
        def restore(backup: Path, path: Path) -> None:
            def work(progress: Progress) -> Path | None:
                with closing(Desk(database_at(path), self._user, self._clock, progress)) as desk:
                    return restoring.restore(desk, backup)

            self.replacing.emit(path)
            self.jobs.run(
                work,
                lambda kept: self.open_place(path, news=f"What it replaced is kept as {kept}" * bool(kept)),
                self.banner.refuse,
            )

        def ask_place(backup: Path) -> None:
            choose_file(
                self, "Restore it as", _DATABASES, partial(restore, backup), save_as="Cooperative.db", may_replace=False
            )

        choose_file(self, "The backup to restore", _DATABASES, ask_place)

    def _choose(self) -> None:
        choose_file(self, "Open a cooperative", _DATABASES, self.open_place)

    def offer_to_create(self, path: Path) -> None:
        self._named = path.absolute()
        self.banner.say(f"There is no {path.name} yet. Create a cooperative makes it.")
        self.show()
        self._ask_name()

    def _ask_name(self) -> None:
        def check(form: dict[str, str]) -> None:
            Cells(form).need("name", words(70))

        intro = "Next you will choose where its file is kept. Pick a folder on this PC, not a shared or synced one."
        if named := self._named:
            intro = f"There is no {named.name} in {named.parent}. Create a new cooperative there?"
        sections = [Section("", [Field("name", "Cooperative's name")])]
        dialog = dialogs.FormDialog(
            self,
            "Create a cooperative",
            sections,
            {},
            check,
            lambda: self._clock().date(),
            "Create" if named else "Next",
            intro,
        )
        dialog.accepted.connect(lambda: self._ask_place(dialog.form.value("name").strip()))

    def _ask_place(self, name: str) -> None:
        def create(path: Path) -> None:
            self._make(path, lambda _: cooperative.create(path, name, self._user, self._clock))

        if named := self._named:
            self._named = None  # if it cannot be made there, the next try asks where
            create(named)
            return
        choose_file(self, "Keep the cooperative in", _DATABASES, create, save_as=f"{name}.db", may_replace=False)

    def _demo(self) -> None:
        from clerkapp.office.demo.history import make_demo  # which loads the whole office

        path = home() / "demo.db"
        if path.exists():
            self.open_place(path)
        else:
            self.banner.say("Inventing a cooperative and its history. Esc cancels.")
            self._make(path, lambda progress: make_demo(path, self._clock, progress))

    def _make(self, path: Path, work: Callable[[Progress], None]) -> None:
        self.jobs.run(work, lambda _: self.open_place(path), self.banner.refuse)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.jobs.cancel()
            self.banner.dismiss()
        elif event.key() == Qt.Key.Key_F1:
            open_manual("start")
        super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.jobs.shut_down()
        super().closeEvent(event)
