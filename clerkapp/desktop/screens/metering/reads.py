"""Reads: the sheet in route order, to key into or import to."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox

from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.meter_system import meter_actions
from clerkapp.desktop.screens.metering.read_grid import ReadGrid, SheetLine
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.boxes.cycle_box import CycleBox
from clerkapp.desktop.widgets.boxes.date_box import DateBox
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import settings
from clerkapp.office.billing.estimates import estimate_reads
from clerkapp.office.desk import Desk
from clerkapp.office.metering import reading_sheets, reads
from clerkapp.office.metering.reads import Stop
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed

_VIEWS: dict[str, Callable[[SheetLine], bool]] = {
    "all": lambda _: True,
    "unread": lambda line: line.stop.is_due and not line.stop.is_read,
    "unusual": lambda line: line.tone is not None,
}


class ReadsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._date = DateBox(shell.today)
        self._cycle = CycleBox()
        self._view = QComboBox()
        self._date.follow_today()
        self._view.addItems([view.capitalize() for view in _VIEWS])
        self._tally, self._whereabouts = look.label(soft=True), look.label(soft=True)
        tools = [look.naming("Read &date", self._date), self._date, look.naming("&Cycle", self._cycle), self._cycle]
        self.grid = ReadGrid(shell, [*tools, look.naming("&Show", self._view), self._view])
        self._date.settled.connect(self.refresh)
        self._date.returnPressed.connect(self.grid.setFocus)
        self._cycle.activated.connect(self.refresh)
        self._view.currentIndexChanged.connect(self._apply_view)
        self.grid.ended.connect(
            lambda: self._whereabouts.setText("That is the end of the sheet. To change this read, press F2.")
        )
        self.grid.saved.connect(self._count)
        self.grid.current_changed.connect(self._say_where)
        self.grid.add_action("&Remove the read", "Del", lambda: self._change_read(reads.withdraw_read))
        self._get = look.button("Get reads", lambda: meter_actions.get_reads(self))
        buttons = (
            look.button("&Mark as checked", lambda: self._change_read(reads.mark_checked)),
            look.menu_button(
                "&Estimate", ("This meter", self._estimate_current), ("Every unread meter…", self._estimate_unread)
            ),
            look.button("&Open the account", self._open_account),
            look.button("Reading sheet…", self._ask_route),
            self._get,
            look.button("&Import…", lambda: import_dialog.import_file(self, "reads")),
        )
        keys = look.label("Enter saves and moves on. Ctrl+Z undoes. Del removes a read.", soft=True)
        top = look.row(look.title("Reads"), self._tally, look.STRETCH, *buttons)
        self.lay_out(top, self.grid, look.row(self._whereabouts, look.STRETCH, keys), grow=self.grid)
        self.setFocusProxy(self.grid)

    def arrive(self, subject: Any) -> None:
        view, cycle = subject or ("all", self._cycle.cycle)
        self._cycle.offer(self.shell.desk, cycle)
        self._get.setVisible(settings.has_meter_system(self.shell.desk))
        self._view.setCurrentIndex(list(_VIEWS).index(view))
        self.grid.set_records([])
        self.refresh()

    def may_leave(self, to: str = "") -> bool:
        self.grid.save_line_left()
        return True

    def refresh(self) -> None:
        self.grid.save_line_left()
        self._date.follow_today()
        cycle, was = self._cycle.cycle, self.grid.current()
        self.banner.dismiss()
        # Until the new sheet is here, nothing can be keyed against the old date.
        self.grid.set_records([])
        try:
            day = self._date.needed_day()
        except Refusal as refusal:
            self.banner.refuse(refusal)
            return
        self.load(lambda desk: reads.reading_sheet(desk, day, cycle), lambda stops: self._show(stops, day, was))

    def _show(self, stops: Sequence[Stop], day: date, was: SheetLine | None) -> None:
        self.grid.set_stops(stops, day)
        self._apply_view()
        self._count()
        if was and was.day == day:
            self.grid.go_to(
                next(
                    (
                        row
                        for row, line in enumerate(self.grid.model.shown)
                        if line.stop.account.id == was.stop.account.id
                    ),
                    -1,
                )
            )

    def _apply_view(self) -> None:
        view, grid = list(_VIEWS)[self._view.currentIndex()], self.grid
        grid.empty = (
            f"No meter is {view}."
            if grid.lines
            else "No meter is in service before this date. Add accounts under Members."
        )
        grid.set_records([line for line in grid.lines if _VIEWS[view](line)])
        waiting = (row for row, line in enumerate(grid.model.shown) if line.typed or _VIEWS["unread"](line))
        grid.go_to(next(waiting, 0))

    def _count(self) -> None:
        due = [line.stop for line in self.grid.lines if line.stop.is_due]
        self._tally.setText(f"   {sum(stop.is_read for stop in due):,} of {len(due):,} read" if due else "")

    def _say_where(self) -> None:
        line = self.grid.current()
        read_on = f" Read on {spoken(line.stop.present.date)}." if line and line.stop.present else ""
        self._whereabouts.setText(f"{line.stop.account.location.service_address}.{read_on}" if line else "")

    def _change_read(self, change: Callable[[Desk, int, date, date], Stop]) -> None:
        self.grid.save_line_left()
        if (line := self.grid.current()) and (read := line.stop.present):
            self.grid.apply(line, lambda: change(self.shell.desk, line.stop.account.id, line.day, read.date))
        elif line:
            self.grid.apply(line, lambda: line.stop)
        self.grid.setFocus()

    def _estimate(self, lines: Sequence[SheetLine]) -> None:
        def report(outcome: tuple[int, list[Account]]) -> None:
            made, left = outcome
            names = f" No history to estimate from: {listed([account.number for account in left[:8]])}." if left else ""
            self.report(f"Estimated {counted(made, 'read')}.{names}", "warning" if left else "done")
            self.grid.setFocus()

        self.run(lambda desk: estimate_reads(desk, lines[0].day, [line.stop.account.id for line in lines]), report)

    def _estimate_current(self) -> None:
        if line := self.grid.current():
            self._estimate([line])

    def _estimate_unread(self) -> None:
        if lines := [line for line in self.grid.lines if _VIEWS["unread"](line)]:
            question = (
                f"Estimate {counted(len(lines), 'unread meter')} as of "
                f"{spoken(lines[0].day)}? Their statements will say so."
            )
            dialogs.confirm(self, "Estimate reads", question, "Estimate", lambda: self._estimate(lines))
        else:
            self.banner.say("Every meter that is due a bill has been read.")

    def _open_account(self) -> None:
        if line := self.grid.current():
            self.shell.open_account(line.stop.account.id)

    def _ask_route(self) -> None:
        def show(form: dict[str, str]) -> None:
            preview(
                self,
                partial(
                    reading_sheets.print_reading_sheet,
                    day=Cells(form).need("date", parse_date),
                    route=form["route"] or None,
                ),
            )

        routes = {line.stop.account.location.route: line.stop.account.location.route for line in self.grid.lines}
        fields = [
            Field("route", "Route", "choice", choices={"": ""} | routes | {"": "Every route"}),
            Field("date", "To be read on", "date"),
        ]
        self.ask("Reading sheet", [Section("", fields)], {"date": self._date.day()}, show, ok="Show")
