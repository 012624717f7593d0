"""Backups: those that there are, taking one, restoring one, and moving the books to a server or back."""

from collections.abc import Sequence
from pathlib import Path

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.connecting import ask_for_server
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.desk import Desk
from clerkapp.office.safekeeping import backups, restoring
from clerkapp.office.safekeeping.backups import Backup
from clerkapp.office.safekeeping.database_address import Place

_FILES = {"Cooperative": "db"}
_COLUMNS: list[Column[Backup]] = [
    Column("Taken", lambda one: one.taken),
    Column("Why", lambda one: one.why.capitalize()),
    Column("File", lambda one: one.path.name, "wide"),
]


class BackupsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._where = look.label(soft=True, wrap=True)
        tools = [
            look.button(
                "&Back up now",
                lambda: self.run(
                    lambda desk: backups.back_up(desk, "by hand"), lambda _: self.report("Backed up, and proved.")
                ),
            ),
            look.button(
                "Save a &copy…",
                lambda: choose_file(
                    self, "Save a copy", _FILES, self._save, save_as=f"Backup {shell.today()}.db", may_replace=False
                ),
            ),
            look.button(
                "&Restore this one…", lambda: self._confirm(one.path) if (one := self.listing.current()) else None
            ),
            look.button("Restore &another file…", lambda: choose_file(self, "Restore", _FILES, self._confirm)),
        ]
        self.listing: Listing[Backup] = Listing(
            shell, "Backups", _COLUMNS, "There are none yet. Choose Back up now.", tools=tools
        )
        is_file = isinstance(shell.desk.place, Path)
        move = (
            look.button("&Move to PostgreSQL…", self._ask_server)
            if is_file
            else look.button("&Move to a file…", self._ask_file)
        )
        self.lay_out(look.row(look.title("Backups"), look.STRETCH, move), self.listing, self._where, grow=self.listing)
        self.setFocusProxy(self.listing)
        shell.backed_up.connect(self.refresh)

    def refresh(self) -> None:
        def gather(desk: Desk) -> tuple[list[Backup], str]:
            folder, second = backups.folder_of(desk), backups.second_folder_of(desk)
            copied = (
                f"A second copy goes to {second}."
                if second
                else "Name a second folder, on another disk, under Settings, Safeguards."
            )
            behind = " The latest did not get there." * backups.ages(desk).is_second_behind
            return backups.in_folder(folder), f"They are in {folder}. {copied}{behind}"

        def show(found: tuple[list[Backup], str]) -> None:
            self.listing.set_records(found[0])
            self._where.setText(found[1])

        self.load(gather, show)

    def _save(self, path: Path) -> None:
        self.run(lambda desk: backups.save_copy(desk, path), lambda _: self.report(f"Saved and proved {path}"))

    def _confirm(self, path: Path) -> None:
        def reopen(kept: Path | None) -> None:
            books, said = self.shell.desk.database, f"Restored {path.name}. What it replaced is kept as {kept}"
            self.shell.reopening.emit((books.place, books.password, said))

        question = (
            f"Put {path.name} in the place of the books as they are now? Everything entered since it was taken must be "
            "entered again. Have the other desks stop first. The present books are kept aside."
        )
        dialogs.confirm(
            self,
            "Restore",
            question,
            "Restore",
            lambda: self.run(lambda desk: restoring.restore(desk, path), reopen),
            is_risky=True,
        )

    def _move(self, place: Place, password: str | None = None) -> None:
        def reopen(totals: Sequence[tuple[str, str]]) -> None:
            lines = "\n".join(f"{name}: {total}" for name, total in totals)
            self.shell.reopening.emit((place, password, f"Moved. These totals agree, and the check passes.\n\n{lines}"))

        self.run(lambda desk: restoring.move(desk, place, password), reopen)

    def _ask_server(self) -> None:
        intro = "Name an empty database. The books are copied and proved, and this file takes no more work."
        ask_for_server(self, "Move to PostgreSQL", intro, "Move", self._move)

    def _ask_file(self) -> None:
        choose_file(self, "Move to a file", _FILES, self._move, save_as="Cooperative.db", may_replace=False)
