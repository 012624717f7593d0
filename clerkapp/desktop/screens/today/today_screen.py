"""Today: where the month stands and what to do next. Every figure opens its list."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.screens.today import unattended_tiles
from clerkapp.desktop.screens.today.waiting_counts import counts_of
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.access_keys import MENU_KEYS, assign_access_keys
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.bar_chart import BarChart
from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office.desk import Desk
from clerkapp.office.meter_system.standing import Standing, standing
from clerkapp.office.setup import setting_up
from clerkapp.office.today.glance import Glance, glance
from clerkapp.office.today.next_steps import CycleStatus, Run, Tally, Today, today
from clerkapp.rules.calendar import MONTHS, month_and_day
from clerkapp.rules.ledger.aging import AGES
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import counted, listed

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
if TYPE_CHECKING:
    from clerkapp.desktop.screens.setup.guide import Guide
    from clerkapp.office.today.work_waiting import Outlook

Step = tuple[str, str, bool, Callable[[], object]]  # its name, its state in words, whether it is done, where it leads


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(6)
    for place in range(5):
        grid.setColumnStretch(place, 1)
        grid.setColumnMinimumWidth(place, 120)
    return grid


def _section(title: str, *rows: list[Tile]) -> look.Placeable:
    grid = _grid()
    for row, tiles in enumerate(own[n : n + 5] for own in rows for n in range(0, len(own), 5)):
        for place, tile in enumerate(tiles):
            tile.setObjectName(f"{title}: {tile.text()}")
            grid.addWidget(tile, row, place)
        for place in range(len(tiles), 5):  # or an empty column would lose its spacing
            grid.addWidget(QWidget(), row, place)
    return look.column(look.heading(title), grid, spacing=5)


def _outlook(desk: Desk) -> "Outlook":
    """This brings in most of the office, which the first sight of Today need not wait for."""
    from clerkapp.office.today.work_waiting import outlook

    return outlook(desk)


def _in_words(tally: Tally | None, none: str = "None") -> str:
    return "Counting…" if tally is None else f"{tally.items:,}, for {dollars(tally.cents)}" if tally.items else none


def _what_waits(unprinted: Sequence[Run], cycle: CycleStatus) -> str:
    if any(run in cycle.runs for run in unprinted):
        return "Ready"
    return "Corrected statements" if all(run.kind == "correction" for run in unprinted) else "Other statements"


class TodayScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title = look.title("Today")
        self._page = QScrollArea(widgetResizable=True)
        self._page.setFrameShape(QFrame.Shape.NoFrame)
        self._page.setAccessibleName("Today")
        self._outlook: Outlook | None = None
        self._glance: Glance | None = None
        self._warning = Banner()
        shell.backed_up.connect(self.refresh_if_shown)
        shell.mail.ended.connect(self.refresh_if_shown)
        shell.looked.connect(self._look_for_alerts)
        self._status: Today | None = None
        self.guide: Guide | None = None
        self._guide_column = look.column(look.heading("Getting started"))
        self._guide_room = look.panel(self._guide_column, 2)
        self._guide_room.hide()
        self.lay_out(self._title, self._warning, self._guide_room, self._page, grow=self._page)

    def refresh(self) -> None:
        self.load(today, self._show_first)

    def _look_for_alerts(self) -> None:
        """They come with the passing of time, and from other desks."""

        def show(found: Standing) -> None:
            if self._status and found != self._status.unattended:
                self._show(self._status._replace(unattended=found), self._outlook)

        if self.isVisible() and self._status:
            self.load(standing, show, "alerts", lambda _: None)

    def _show_first(self, status: Today) -> None:
        """The slower figures stay as they last were, or say that they are coming."""
        self._show(status, self._outlook)
        self.load(_outlook, partial(self._show_slower, status), "outlook")
        self.help_topic = "setting up" if status.is_setting_up else ""
        if status.is_setting_up:
            self.load(setting_up.standing, partial(self._show_guide, status), "guide")
        else:
            self._guide_room.hide()

    def _show_slower(self, status: Today, slower: "Outlook") -> None:
        def show_charts(found: Glance) -> None:
            self._glance = found
            self._show(status, slower)

        self._show(status, slower)
        self.shell.counted.emit(counts_of(status, slower))
        if status.has_accounts and not status.is_setting_up:
            self.load(glance, show_charts, "glance")

    def _at_a_glance(self, status: Today) -> look.Placeable:
        backup, found, go = self._backup(status), self._glance, self.shell.go
        if found is None:
            return _section("Safekeeping", [backup])
        months = [MONTHS[month.month - 1][:3] for month in found.months]
        money = {"Billed": found.billed_cents, "Collected": found.collected_cents}
        tiles = (
            BarChart("Billed and collected", months, money, partial(go, "reports")),
            BarChart("Owed, by age", AGES, {"": found.aged_cents}, partial(go, "members", "owing")),
            backup,
        )
        grid = _grid()
        for place, tile in enumerate(tiles):
            tile.setObjectName(f"{'Safekeeping' if tile is backup else 'Chart'}: {tile.text()}")
            grid.addWidget(tile, 0, 2 * place, 1, 1 if tile is backup else 2, Qt.AlignmentFlag.AlignTop)
        return look.column(look.heading("At a glance, in dollars"), grid, spacing=5)

    def _show_guide(self, status: Today, so_far: setting_up.Standing) -> None:
        from clerkapp.desktop.screens.setup.guide import Guide

        if self.guide is None:
            self.guide = Guide(self)
            self._guide_column.addWidget(self.guide)
            assign_access_keys(self._guide_room, MENU_KEYS)
            self.guide.show()
        self._guide_room.show()
        self.guide.show_standing(status, so_far)

    def _show(self, status: Today, slower: "Outlook | None") -> None:
        self._status, self._outlook, day = status, slower, status.day
        self._title.setText(f"{_WEEKDAYS[day.weekday()]}, {MONTHS[day.month - 1]} {day.day}")
        self._warning.say(status.warning, "warning")
        sections = [self._cycle(status, cycle, slower.unusual[cycle.cycle] if slower else 0) for cycle in status.cycles]
        if alerts := unattended_tiles.alerts(status.unattended, self.shell.go):
            sections.insert(0, _section("Needs attention", alerts))
        if status.has_accounts:
            sections += [
                self._money(status, slower),
                *(self._service(status, slower) if slower else ()),
                self._at_a_glance(status),
            ]
        had_focus, focused = self.has_the_keyboard, self.window().focusWidget()
        was_on = focused.objectName() if isinstance(focused, Tile) else None
        self._page.setWidget(body := look.panel(look.column(*sections, look.STRETCH, spacing=14), 2))
        tiles = body.findChildren(Tile)
        wanted = [tile for tile in tiles if tile.objectName() == was_on]
        if not status.is_setting_up:
            wanted += [tile for tile in tiles if tile.tone == "info"] + tiles
        if wanted:
            self.setFocusProxy(wanted[0])
            if had_focus:
                self.setFocus()

    def _print_return_letters(self) -> None:
        from clerkapp.desktop.screens.ledger.account_money import print_return_letters  # Today must load quickly

        print_return_letters(self)

    def _money(self, status: Today, slower: "Outlook | None") -> look.Placeable:
        go = self.shell.go
        tiles = [
            Tile("Payments today", _in_words(status.payments, "None yet"), partial(go, "payments")),
            Tile("Late fees to assess", _in_words(slower.late_fees if slower else None), partial(go, "late fees")),
            Tile("Owed by members", _in_words(slower.owed if slower else None), partial(go, "members", "owing")),
        ]
        if status.open_drawers:
            tiles.insert(1, Tile("Drawers to count", f"{status.open_drawers:,} open", partial(go, "drawers")))
        if slower and (late := slower.overdue_drafts):
            named = listed([*late[:2], f"{len(late) - 2:,} more"] if late[3:] else late)
            tiles.append(Tile(f"{counted(len(late), 'draft')} overdue", named, partial(go, "bank"), "problem"))
        if slower and (due := slower.draft_due):
            tiles.append(Tile("Bank draft to write", f"For {month_and_day(due)}", partial(go, "bank"), "warning"))
        if slower and slower.unmatched_returns:
            unmatched = counted(slower.unmatched_returns, "return")
            tiles.append(Tile("Returns to match", unmatched, partial(go, "bank", "answers"), "problem"))
        if slower and slower.return_letters:
            letters = f"{counted(slower.return_letters, 'letter')} to print"
            tiles.append(Tile("Return letters", letters, self._print_return_letters, "warning"))
        if status.unprinted and (not slower or slower.to_print):
            count = counted(slower.to_print, "statement") if slower and slower.to_print else "Counting…"
            tiles.append(Tile("Still to print", count, partial(go, "billing", "unprinted"), "warning"))
        tiles += unattended_tiles.mail_tiles(slower.mail, go) if slower else []
        if slower and slower.capital_checks:
            to_write = f"{counted(slower.capital_checks, 'check')} to write"
            tiles.append(Tile("Capital credits", to_write, partial(go, "capital credits", "checks"), "warning"))
        if month := status.month_to_close:
            tiles.append(Tile("Month end", f"{MONTHS[month.month - 1]} is not closed", partial(go, "month end")))
        if slower and slower.final_bills:
            closed = counted(slower.final_bills, "closed account")
            tiles.append(Tile("Final bills to post", closed, partial(go, "members", "closed"), "warning"))
        return _section("Money", tiles)

    def _backup(self, status: Today) -> Tile:
        last, is_second_behind = status.backups
        days = (status.day - last.date()).days if last else None
        when = "None yet" if last is None else f"Today at {last:%H:%M}" if not days else f"{counted(days, 'day')} ago"
        tone: look.Tone = "done" if days == 0 and not is_second_behind else "warning"
        return Tile(
            "Last backup",
            "Not in the second folder" if is_second_behind else when,
            partial(self.shell.go, "backups"),
            tone,
        )

    def _service(self, status: Today, slower: "Outlook") -> list[look.Placeable]:
        go, prepaid, due, tiles = self.shell.go, slower.prepaid, slower.due_for_cutoff, []
        if prepaid.accounts:
            is_run = prepaid.last_run == status.day
            low = sum(row.is_low for row in prepaid.accounts)
            ordered = sum(row.is_disconnect_unsent for row in prepaid.accounts)
            off = sum(row.account.service == "off" for row in prepaid.accounts) - ordered
            credit = f"{low:,} low, {off:,} off" + f", {ordered:,} ordered off" * bool(ordered)
            tiles.append(
                Tile(
                    "Prepaid run",
                    "Done" if is_run else "Not yet run today",
                    partial(go, "prepaid"),
                    "done" if is_run else "warning",
                )
            )
            tiles.append(Tile("Prepaid credit", credit, partial(go, "prepaid")))
        if status.orders_to_send:
            tiles.append(
                Tile(
                    "Orders to send",
                    counted(status.orders_to_send, "order"),
                    partial(go, "prepaid", "orders"),
                    "warning",
                )
            )
        if due.items:
            tiles.append(Tile("Due for cut-off", _in_words(due), partial(go, "collections")))
        if slower.broken_agreements:
            tiles.append(
                Tile(
                    "Broken agreements",
                    f"{slower.broken_agreements:,}",
                    partial(go, "collections", "agreements"),
                    "warning",
                )
            )
        tiles += unattended_tiles.last_runs(status.unattended, self.shell.desk.clock(), go)
        return [_section("Prepaid and collections", tiles)] if tiles else []

    def _cycle(self, status: Today, cycle: CycleStatus, unusual: int) -> look.Placeable:
        go, name, run = self.shell.go, cycle.cycle, cycle.runs[0] if cycle.runs else None
        read = cycle.to_bill - cycle.unread
        # Accounts left over from a run do not start the month again until one of them can be billed.
        is_posted = run is not None and cycle.to_bill <= cycle.held
        # Corrections, final bills and earlier runs belong to no cycle's month, so they hold up every one.
        others = {posted.id for other in status.cycles for posted in other.runs} - {posted.id for posted in cycle.runs}
        to_print = [posted for posted in status.unprinted if posted.id not in others]
        is_printed = is_posted and not to_print
        is_email_next = is_posted and bool(to_print and self._outlook and not self._outlook.to_print)
        bills = counted(sum(posted.bills for posted in cycle.runs), "bill")
        missing = cycle.riders_without_value
        steps: list[Step] = [
            (
                "Riders",
                f"No value for {listed(missing)}" if missing else "All have values",
                is_posted or not missing,
                partial(go, "tariffs", "riders"),
            ),
            (
                "Reads",
                "Billed" if is_posted else f"{read:,} of {cycle.to_bill:,}",
                is_posted or not cycle.unread,
                partial(go, "reads", ("all", name)),
            ),
            (
                "Review",
                "Done" if is_posted else f"{counted(read, 'account')} ready",
                is_posted,
                partial(go, "billing", name),
            ),
            (
                "Post",
                f"{bills}, {month_and_day(run.date)}" if run and is_posted else "After the review",
                is_posted,
                partial(go, "billing", "runs" if is_posted else name),
            ),
            (
                "E-mail" if is_email_next else "Print",
                "Done" if is_printed else _what_waits(to_print, cycle) if is_posted else "After posting",
                is_printed,
                partial(go, "e-mail") if is_email_next else partial(go, "billing", "unprinted"),
            ),
        ]
        now = next((step for step in steps if not step[2]), None)
        accented = None if status.is_setting_up else now  # the guide has the one accent while it is up
        tiles = [
            Tile(
                f"Now: {step[0]}" if step is now else step[0],
                step[1],
                step[3],
                "done" if step[2] else "info" if step is accented else None,
            )
            for step in steps
        ]
        exceptions = [
            (cycle.unread, "meter", "unread", partial(go, "reads", ("unread", name))),
            (unusual, "unusual read", "", partial(go, "reads", ("unusual", name))),
            (cycle.held, "account", "held", partial(go, "members", "held")),
        ]
        flagged = [
            Tile(f"{counted(count, noun)} {state}".strip(), "", act, "warning")
            for count, noun, state, act in exceptions
            if count
        ]
        return _section(f"{MONTHS[status.day.month - 1]}, cycle {name}", tiles, flagged)
