"""The Capital tab of a member's page: each year's balance, and what changed it."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QTabWidget

from clerkapp.desktop.screens.capital import capital_forms
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.capital import checks, papers
from clerkapp.office.capital.capital_standing import OwnAct, OwnCapital
from clerkapp.rules.capital.acts import Capital, of_year
from clerkapp.rules.capital.checks import STATUSES
from clerkapp.rules.members.membership import Membership
from clerkapp.rules.money import dollars

Event = tuple[date, str, int | None]
_YEARS: list[Column[Capital]] = [
    Column("Year", lambda one: of_year(one.year, one.pool), "wide"),
    Column("Allocated", lambda one: one.allocated_cents, "money"),
    Column("Retired", lambda one: one.retired_cents, "money"),
    Column("Balance", lambda one: one.balance_cents, "money"),
]
_EVENTS: list[Column[Event]] = [
    Column("Date", lambda row: row[0]),
    Column("What", lambda row: row[1], "wide"),
    Column("Amount", lambda row: row[2], "money"),
]
_WHERE = ("to write-offs", "to closed accounts", "on the bill", "toward a check")


def _in_words(own: OwnAct) -> str:
    paid = [f"{dollars(cents)} {where}" for cents, where in zip((own.payout or [0])[1:], _WHERE, strict=False) if cents]
    return own.act.title + f": {', '.join(paid)}" * bool(paid)


class MemberCapital:
    def __init__(self, screen: Screen, tabs: QTabWidget, member: Callable[[], Membership]) -> None:
        def print_it() -> None:
            key = member().id
            preview(screen, lambda desk: papers.print_capital(desk, key))

        def pay() -> None:
            done = "A check is ready to write, under Go, Capital credits."
            screen.attempt(lambda: checks.pay_what_has_gathered(screen.shell.desk, member().id), done)

        self._gathered_cents = 0
        more = look.menu_button(
            "Pay or move",
            ("Pay an estate…", lambda: capital_forms.retire_estate(screen, member())),
            ("Transfer…", lambda: capital_forms.transfer(screen, member())),
            ("Add an heir…", lambda: capital_forms.add_heir(screen)),
            ("Pay what has gathered", pay, lambda: bool(self._gathered_cents)),
        )
        self.years = Listing(screen.shell, "Capital by year", _YEARS, "This member holds no capital.", tools=None)
        self.events = Listing(screen.shell, "Capital history", _EVENTS, "", tools=None)
        self._total = look.label()
        top = look.row(look.button("Print", print_it), more, self._total, look.STRETCH)
        both = look.row(self.years, self.events)
        both.setStretch(0, 2)
        both.setStretch(1, 3)
        look.add_tab(tabs, "Capita&l", look.column(top, both, grow=both), self.years)
        self.tab = tabs.count() - 1

    def show(self, own: OwnCapital) -> None:
        self._gathered_cents = own.gathered_cents
        waits = f" {dollars(own.gathered_cents)} more is retired, and waits for a check." * bool(own.gathered_cents)
        self._total.setText(f"Capital held: {dollars(own.balance_cents)}.{waits}")
        self.years.set_records(own.years[::-1])
        events: list[Event] = [(one.act.date, _in_words(one), one.change_cents) for one in own.acts]
        for check in own.checks:
            named = f"Check {check.number or ''}".strip()
            events.append((check.date, f"{named} for {dollars(check.cents)}: {STATUSES[check.status].lower()}", None))
        self.events.set_records(sorted(events, key=lambda row: row[0])[::-1])
