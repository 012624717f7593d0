"""Collections: the cut-off list with the protected accounts apart, who is off, agreements and budgets."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QPushButton, QTabWidget

from clerkapp.desktop.screens.collections import account_plans, collections_lists
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.boxes.date_box import DateBox
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.office.collections import cutoffs
from clerkapp.office.collections.cutoffs import Overview
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.overdue import Overdue
from clerkapp.office.printouts import Printout
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

Paper = Callable[[Desk, Collection[int]], Printout]


class CollectionsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._date, self._total = DateBox(shell.today), look.label(soft=True)
        self._date.set_day(shell.today())
        self._date.settled.connect(self.refresh)
        self.tabs = QTabWidget()
        self._add_cutoff_tab()
        self._add_other_tabs()
        self.tabs.currentChanged.connect(lambda: self.tabs.currentWidget().setFocus())
        top = look.row(
            look.title("Collections"), self._total, look.STRETCH, look.naming("As &of", self._date), self._date
        )
        self._date.returnPressed.connect(lambda: self.tabs.currentWidget().setFocus())
        self.lay_out(top, self.tabs, grow=self.tabs)

    def _open(self, row: Any) -> None:
        if row[0] is not None:
            self.shell.open_account(row[0].id)

    def _add_cutoff_tab(self) -> None:
        def papers(text: str, make: Paper, what: str) -> QPushButton:
            everyone = partial(self._print, make, what, every=True)
            chosen = partial(self._print, make, what, every=False)
            return look.menu_button(text, ("For the whole list…", everyone), ("For the selected accounts…", chosen))

        self._steps = [
            papers("&Notices", cutoffs.cutoff_notices, "cut-off notices"),
            papers("F&ield orders", cutoffs.field_orders, "field orders"),
            look.button(
                "&Disconnect…",
                lambda: account_plans.disconnect(self, row.account) if (row := self.due.current()) else None,
            ),
        ]
        self.due: Listing[Any] = Listing(
            self.shell, "Due for cut-off", collections_lists.DUE, "", choose=self._open, tools=self._steps
        )
        self.protected = Listing(
            self.shell, "Protected accounts", collections_lists.PROTECTED, "None.", choose=self._open, tools=None
        )
        self.protected.setFixedHeight(self.protected.table.verticalHeader().defaultSectionSize() * 6 + 8)
        look.add_tab(
            self.tabs,
            "&Cut-off list",
            look.column(self.due, look.heading("Behind, but protected: do not cut off"), self.protected),
            self.due,
        )

    def _add_other_tabs(self) -> None:
        shell, lists = self.shell, collections_lists
        self._reconnect = look.button(
            "&Reconnect…", lambda: account_plans.reconnect(self, row[0]) if (row := self.off.current()) else None
        )
        self.off = Listing(
            shell,
            "Disconnected",
            lists.OFF,
            "No ordinary account is disconnected.",
            choose=self._open,
            tools=[self._reconnect],
        )
        look.add_tab(self.tabs, "Disconnec&ted", look.row(self.off), self.off)
        self.agreements = Listing(
            shell, "Agreements", lists.AGREEMENTS, "None. Make one with Plans, on an account's page.", choose=self._open
        )
        self.agreements.model.tone = lambda row: "problem" if row.state == "Broken" else None
        look.add_tab(self.tabs, "&Agreements", look.row(self.agreements), self.agreements)
        self.budgets = Listing(
            shell,
            "Budget billing",
            lists.BUDGETS,
            "None. Start it with Plans, on an account's page.",
            choose=self._open,
        )
        look.add_tab(self.tabs, "&Budget billing", look.row(self.budgets), self.budgets)
        tools = [
            look.button("&Suspend all cut-offs…", lambda: account_plans.protect(self, None)),
            look.button(
                "&End…",
                lambda: account_plans.end_protection(self, row[1]) if (row := self.protections.current()) else None,
            ),
        ]
        self.protections: Listing[Any] = Listing(
            shell,
            "Protections",
            lists.protections(shell.today),
            "None. Protect one account with Plans, on its page.",
            choose=self._open,
            tools=tools,
        )
        look.add_tab(self.tabs, "&Protections", look.row(self.protections), self.protections)

    def arrive(self, subject: Any) -> None:
        self._date.set_day(self.shell.today())
        self.tabs.setCurrentIndex(2 if subject == "agreements" else 0)
        self.refresh()

    def refresh(self) -> None:
        if not self._date.hasFocus():
            self.tabs.currentWidget().setFocus()
        try:
            day = self._date.needed_day(may_be_ahead=True)
        except Refusal as refusal:
            self.banner.refuse(refusal)
        else:
            self.load(lambda desk: cutoffs.overview(desk, day), self._show)

    def _show(self, overview: Overview) -> None:
        due = [row for row in overview.overdue if not row.protected]
        self.due.empty = f"No account is due for cut-off on {spoken(overview.day)}."
        total = f"   {counted(len(due), 'account')} due for cut-off, {dollars(sum(row.arrears.cents for row in due))}"
        if waiting := sum(not row.may_be_ordered_on(overview.day) for row in due):
            total += f". {waiting:,} may not be ordered yet"
        self._total.setText(total if due else "")
        self.due.set_records(due, keep_place=True)
        self._point_to_the_next_step(due, overview)
        self.protected.set_records([row for row in overview.overdue if row.protected])
        self.protected.table.clearSelection()
        self.off.set_records(overview.off)
        self.agreements.set_records(overview.agreements)
        self.budgets.set_records(overview.budgets)
        self.protections.set_records(overview.protections)

    def _point_to_the_next_step(self, due: Sequence[Overdue], overview: Overview) -> None:
        """The earliest that some account waits for: a notice, an order, or word of what the crew did."""
        waited_for = [
            any(row.order_from is None for row in due),
            any(row.may_be_ordered_on(overview.day) and not row.is_ordered for row in due),
            any(row.is_ordered for row in due),
        ]
        first = next((step for step, waits in zip(self._steps, waited_for, strict=True) if waits), None)
        for step in self._steps:
            look.as_next_step(step, step is first)
        look.as_next_step(self._reconnect, bool(overview.off))

    def _print(self, make: Paper, what: str, *, every: bool) -> None:
        ids = [row.account.id for row in (self.due.model.shown if every else self.due.selected())]
        question = (
            f"Issue {what} for {counted(len(ids), 'account')}? Any that is not due for cut-off today is left out."
        )
        dialogs.confirm(
            self, what.capitalize(), question, "Issue them", lambda: preview(self, lambda desk: make(desk, ids))
        )
