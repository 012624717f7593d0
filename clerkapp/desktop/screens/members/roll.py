"""The membership list: one line a member, for the annual meeting and its mailing."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.boxes.date_box import DateBox
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.desk import Desk
from clerkapp.office.members import roll
from clerkapp.office.members.roll import OnTheRoll
from clerkapp.office.printouts import Printout

_COLUMNS: list[Column[OnTheRoll]] = [
    Column("Member", lambda row: row.member.number),
    Column("Name", lambda row: row.names, "wide"),
    Column("Mailing address", lambda row: row.address, "wide"),
    Column("Phone", lambda row: row.mail.phone),
    Column("Accounts", lambda row: row.accounts, "number"),
    Column("Served since", lambda row: row.since),
]


class RollScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.day = DateBox(shell.today)
        self.day.settled.connect(self.refresh)
        self.listing = Listing(
            shell,
            "Membership list",
            _COLUMNS,
            "No member had service on that day.",
            choose=lambda row: shell.go("member", row.member.id),
            tools=[look.naming("Served &on", self.day), self.day],
        )
        buttons = (
            look.as_next_step(look.button("&Print the list", lambda: self._print(roll.print_roll))),
            look.button("Mailing &labels", lambda: self._print(roll.print_labels)),
        )
        self.lay_out(look.row(look.title("Membership list"), look.STRETCH, *buttons), self.listing, grow=self.listing)
        self.setFocusProxy(self.listing)

    def _chosen_day(self) -> date | None:
        if (day := self.day.day()) is None:
            self.banner.say(f'"{self.day.text()}" is not a date.', "problem")
        return day

    def _print(self, make: Callable[[Desk, date], Printout]) -> None:
        if day := self._chosen_day():
            preview(self, lambda desk: make(desk, day))

    def arrive(self, subject: Any) -> None:
        self.day.follow_today()
        self.refresh()

    def refresh(self) -> None:
        if day := self._chosen_day():
            self.load(lambda desk: roll.roll(desk, day), self._show)

    def _show(self, found: Sequence[OnTheRoll]) -> None:
        self.listing.set_records(found, keep_place=True)
