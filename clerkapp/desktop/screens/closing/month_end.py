"""Month end: a checklist, each step of which leads to its work; then Close."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.boxes.month_box import MonthBox
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.closing import month_end
from clerkapp.office.closing.check import check
from clerkapp.office.closing.month_end import Checklist, Unbilled
from clerkapp.office.safekeeping import backups
from clerkapp.rules.calendar import month_and_year
from clerkapp.rules.wording import counted


class Step(NamedTuple):
    name: str
    is_done: bool
    state: str
    act: Callable[[], object]


_STEPS: list[Column[Step]] = [
    Column(
        "Done",
        lambda step: "Yes" if step.is_done else "Not yet",
        chip=lambda step: "done" if step.is_done else "warning",
    ),
    Column("Step", lambda step: step.name),
    Column("Where it stands", lambda step: step.state, "wide"),
]
_UNBILLED: list[Column[Unbilled]] = [
    Column("Account", lambda one: one.account.number),
    Column("Name", lambda one: one.account.contact.name),
    Column("Billed up to", lambda one: one.account.billed_through),
    Column("Why it has no bill", lambda one: one.why or "Not explained", "wide"),
]


class MonthEndScreen(Screen):
    _list: Checklist

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._month, self._close = MonthBox(), look.as_next_step(look.button("&Close the month…", self._confirm))
        self._month.activated.connect(self.banner.dismiss)
        self._month.activated.connect(self.refresh)
        self._faults: list[str] | None = None
        self.steps = Listing(shell, "Checklist", _STEPS, "", choose=lambda step: step.act(), tools=None)
        self.steps.model.tone = lambda step: None if step.is_done else "warning"
        self.steps.setFixedHeight(self.steps.table.verticalHeader().defaultSectionSize() * 8 + 8)
        tools = [
            look.heading("Accounts with no bill in the month  "),
            look.button("&Explain the selected…", self._explain),
        ]
        self.unbilled = Listing(
            shell,
            "Accounts with no bill",
            _UNBILLED,
            "Every account has its bill.",
            choose=lambda one: shell.open_account(one.account.id),
            tools=tools,
        )
        self.unbilled.model.tone = lambda one: None if one.why else "warning"
        top = look.row(
            look.title("Month end  "), look.naming("&Month", self._month), self._month, look.STRETCH, self._close
        )
        self.lay_out(
            top, self.steps, look.label("Press Enter on a step to do it.", soft=True), self.unbilled, grow=self.unbilled
        )
        self.setFocusProxy(self.steps)

    def arrive(self, subject: Any) -> None:
        self._faults = None
        self._month.offer(self.shell.desk, subject)
        self.refresh()

    def refresh(self) -> None:
        self._month.offer(self.shell.desk)
        self._close.setEnabled(False)
        self.load(partial(month_end.checklist, month=self._month.month), self._show)

    def _show(self, found: Checklist) -> None:
        self._list, go, faults = found, self.shell.go, self._faults
        last = next(
            (
                one
                for one in backups.in_folder(backups.folder_of(self.shell.desk))
                if one.taken.date() == self.shell.today()
            ),
            None,
        )

        def left(name: str, count: int, noun: str, state: str, act: Callable[[], object]) -> Step:
            return Step(name, not count, f"{counted(count, noun)} {state}" if count else "", act)

        bought = (
            "Optional, but it cannot be entered once the month is closed"
            if found.kwh_bought is None
            else f"{found.kwh_bought:,} kWh"
        )
        checked = "Close does this too" if faults is None else " ".join(faults[:2]) or "The books are sound"
        self.steps.set_records(
            [
                left(
                    "Every account billed or explained",
                    found.unexplained,
                    "account",
                    "to bill or explain, below",
                    self.unbilled.setFocus,
                ),
                left(
                    "Prepaid days charged",
                    found.uncharged,
                    "account",
                    "waiting for the daily run",
                    partial(go, "prepaid"),
                ),
                left("Drawers closed", found.open_drawers, "drawer", "to count", partial(go, "drawers")),
                left("Late fees assessed", found.late_fees, "late fee", "to post", partial(go, "late fees")),
                Step("kWh bought entered", found.kwh_bought is not None, bought, self._enter_purchase),
                Step(
                    "Books checked", faults == [] or bool(found.closed), checked, lambda: self.run(check, self._checked)
                ),
                Step(
                    "Backup taken",
                    bool(last or found.closed),
                    f"Today at {last.taken:%H:%M}" if last else "Close does this too",
                    self._back_up,
                ),
            ],
            keep_place=True,
        )
        self.unbilled.set_records(sorted(found.unbilled, key=lambda one: bool(one.why)))
        self._close.setEnabled(not found.closed)
        if found.closed:
            self.banner.say(f"{found.closed} Anything now dated in it is booked in the first open month.", "done")

    def _checked(self, faults: list[str]) -> None:
        self._faults = faults
        self.refresh()

    def _back_up(self) -> None:
        self.run(lambda desk: backups.back_up(desk, "by hand"), lambda made: self.report(f"Backed up to {made.path}"))

    def _enter_purchase(self) -> None:
        sections = [Section("", [Field("kwh", "kWh bought", "short", "from the wholesale power bill")])]
        submit = partial(month_end.enter_purchase, self.shell.desk, self._list.month)
        self.ask(month_and_year(self._list.month), sections, {"kwh": self._list.kwh_bought}, submit, "Saved.")

    def _explain(self) -> None:
        if ids := [one.account.id for one in self.unbilled.selected()]:
            submit = partial(month_end.explain, self.shell.desk, self._list.month, ids)
            self.ask(f"Explain {counted(len(ids), 'account')}", [Section("", [REASON])], {}, submit, "Saved.")

    def _confirm(self) -> None:
        work = partial(month_end.close_month, month=self._list.month, by_checklist=True)
        question = (
            f"Close {month_and_year(self._list.month)}, "
            "and any month before it? Their reports will never change, and this cannot be undone."
        )
        dialogs.confirm(
            self,
            "Close the month",
            question,
            "Close it",
            lambda: self.run(work, lambda _: self.refresh()),
            is_risky=True,
        )
