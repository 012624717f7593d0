"""Capital credits: the balance of each year, what has been done, and the checks."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QTabWidget

from clerkapp.desktop.screens.capital import capital_forms, check_forms
from clerkapp.desktop.screens.capital.act_dialog import show_act
from clerkapp.desktop.screens.importing.import_dialog import import_file
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.capital import papers
from clerkapp.office.capital.capital_standing import Standing, YearTotal, standing
from clerkapp.rules.capital.acts import USUAL_POOL, Act
from clerkapp.rules.capital.checks import Check
from clerkapp.rules.money import dollars

_YEARS: list[Column[YearTotal]] = [
    Column("Year", lambda one: str(one.year)),
    Column("Pool", lambda one: one.pool, "wide"),
    Column("Members", lambda one: one.members, "number"),
    Column("Allocated", lambda one: one.allocated_cents, "money"),
    Column("Retired", lambda one: one.retired_cents, "money"),
    Column("Balance", lambda one: one.balance_cents, "money"),
]
_ACTS: list[Column[Act]] = [
    Column("Date", lambda one: one.date),
    Column("What", lambda one: one.title, "wide"),
    Column("Amount", lambda one: one.cents, "money"),
    Column(
        "Status", lambda one: "Posted" if one.stands else "Undone", chip=lambda one: "done" if one.stands else "warning"
    ),
    Column("Approved by", lambda one: one.approver),
    Column("Why", lambda one: one.undone_why or one.reason, "wide"),
]


def _in_words(now: Standing) -> str:
    words = [f"Members hold {dollars(sum(one.balance_cents for one in now.years))}."]
    for status, name in (("due", "To write"), ("issued", "Outstanding"), ("unclaimed", "Unclaimed")):
        if own := [one for one in now.checks if one.status == status]:
            words.append(f"{name}: {check_forms.in_all(own)}.")
    return " ".join(words + [f"Too little for a check yet: {dollars(now.gathered_cents)}."] * bool(now.gathered_cents))


class CapitalScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._now, self._state, self.tabs = Standing((), (), (), 0, None), look.label(wrap=True), QTabWidget()
        self._write = look.button("&Write checks…", self._write_checks)
        retire = look.menu_button(
            "&Retire",
            ("A percent of a year…", lambda: self._retire(self.years.current())),
            ("The oldest years that a sum covers…", partial(capital_forms.retire_sum, self)),
            ("An estate…", partial(capital_forms.retire_estate, self)),
        )
        more = look.menu_button(
            "&More",
            ("Transfer…", partial(capital_forms.transfer, self)),
            ("Add an heir…", partial(capital_forms.add_heir, self)),
            ("Bring in from a file…", partial(import_file, self, "capital")),
        )
        self._add_the_ledger()
        self._add_the_checks()
        self.tabs.currentChanged.connect(lambda: self.tabs.currentWidget().setFocus())
        allocate = look.button("&Allocate…", partial(capital_forms.allocate, self))
        top = look.row(look.title("Capital credits"), look.STRETCH, allocate, retire, self._write, more)
        self.lay_out(top, self._state, self.tabs, grow=self.tabs)
        self.setFocusProxy(self.years)

    def _add_the_ledger(self) -> None:
        def on_row(act: Callable[[Act], object]) -> Callable[[], object]:
            return lambda: act(row) if (row := self.acts.current()) else self.banner.say("Choose a row first.")

        def letters(to_all: bool) -> Callable[[], object]:
            return on_row(lambda act: preview(self, lambda desk: papers.print_letters(desk, act, to_all=to_all)))

        empty = "No capital yet. To start from your old system's records, choose More, Bring in from a file."
        self.years = Listing(self.shell, "Capital by year", _YEARS, empty, choose=self._retire)
        self.years.most_spare = 60
        tools = [
            look.menu_button(
                "&Letters", ("To those with no statement", letters(False)), ("To everyone", letters(True))
            ),
            look.button("Undo…", on_row(partial(capital_forms.undo, self))),
        ]
        empty = "Allocations, retirements and transfers will be listed here."
        self.acts: Listing[Act] = Listing(
            self.shell, "History", _ACTS, empty, choose=partial(show_act, self), tools=tools
        )
        look.add_tab(self.tabs, "&Years", look.row(self.years), self.years)
        look.add_tab(self.tabs, "H&istory", look.row(self.acts), self.acts)

    def _add_the_checks(self) -> None:
        def chosen(act: Callable[..., object], *more: str) -> Callable[[], object]:
            def run() -> None:
                if some := (self.uncashed if self.uncashed.isVisible() else self.checks).selected():
                    act(self, some, *more)
                else:
                    self.banner.say("Choose a check first.")

            return run

        def listing(name: str, columns: list[Column[Check]], empty: str, *tools: look.Placeable) -> Listing[Check]:
            made = Listing(self.shell, name.replace("&", ""), columns, empty, choose=self._open, tools=tools)
            look.add_tab(self.tabs, name, look.row(made), made)
            return made

        self.checks = listing(
            *("&Checks", check_forms.COLUMNS, "A retirement makes a check for each member who has no open account."),
            look.button("Cashed…", lambda: check_forms.mark_cashed(self, self.checks.selected())),
            look.button("Void and reissue…", chosen(check_forms.reissue)),
            look.menu_button(
                "Other",
                ("Print again", chosen(check_forms.print_checks)),
                ("Unclaimed…", chosen(check_forms.mark, "unclaimed")),
                ("Not cashed after all…", chosen(check_forms.mark, "issued")),
            ),
        )
        age: Column[Check] = Column("Days old", lambda one: (self.shell.today() - one.date).days, "number")
        self.uncashed = listing(
            *(
                "&Not cashed",
                [age, *check_forms.COLUMNS],
                "Outstanding and unclaimed checks are listed here, oldest first.",
            ),
            look.button("Unclaimed…", chosen(check_forms.mark, "unclaimed")),
            look.button("Pay it again…", chosen(check_forms.reissue)),
        )

    def _open(self, check: Check) -> None:
        self.shell.go("member", check.member_id)

    def _retire(self, row: YearTotal | None) -> None:
        row = row if row and row.balance_cents else next((one for one in self._now.years if one.balance_cents), None)
        capital_forms.retire_percent(self, row.year if row else None, row.pool if row else USUAL_POOL)

    def _write_checks(self) -> None:
        if due := [one for one in self._now.checks if one.status == "due"]:
            check_forms.write(self, due, self._now.next_check)
        else:
            self.banner.say("There is no check to write.")

    def arrive(self, subject: Any) -> None:
        if subject == "checks":
            self.tabs.setCurrentIndex(2)
        self.setFocusProxy(self.tabs.currentWidget())
        self.refresh()

    def refresh(self) -> None:
        self.load(standing, self._show)

    def _show(self, now: Standing) -> None:
        self._now = now
        self._state.setText(_in_words(now))
        look.as_next_step(self._write, any(one.status == "due" and one.to.address for one in now.checks))
        self.years.set_records(now.years, keep_place=True)
        self.acts.set_records(now.acts)
        self.checks.set_records(now.checks, keep_place=True)
        waiting = (one for one in now.checks if one.status in ("issued", "unclaimed"))
        self.uncashed.set_records(sorted(waiting, key=lambda one: (one.date, one.id)), keep_place=True)
