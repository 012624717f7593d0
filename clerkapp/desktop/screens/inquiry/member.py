"""A member is one page: who is on the membership, every account with its standing, the total, and notes."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from clerkapp.desktop.screens.capital.member_capital import MemberCapital
from clerkapp.desktop.screens.groups.group_form import GroupDialog
from clerkapp.desktop.screens.inquiry import account_lists, member_lists
from clerkapp.desktop.screens.members import account_forms, member_forms
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.matters_strip import MattersStrip
from clerkapp.desktop.widgets.member_summary import MemberSummary
from clerkapp.office.billing import statements
from clerkapp.office.inquiry.member_page import MemberPage, OwnAccount, Sent, member_page
from clerkapp.rules.members.group import Group
from clerkapp.rules.members.membership import Person

Row = TypeVar("Row")


class MemberScreen(Screen):
    page: MemberPage

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title = look.title()
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.strip, self.alike, self.summary, self.tabs = MattersStrip(), Banner(), MemberSummary(), QTabWidget()
        self._add_tabs()
        self.tabs.currentChanged.connect(lambda: self.tabs.currentWidget().setFocus())
        top = look.row(self._title, *self._buttons(), grow=self._title)
        self.lay_out(top, self.strip, self.alike, self.summary, self.tabs, grow=self.tabs)

    def _on_page(self, act: Callable[[Screen, MemberPage], object]) -> Callable[[], object]:
        return lambda: act(self, self.page)

    def _on_row(self, listing: Callable[[], Listing[Row]], act: Callable[[Row], object]) -> Callable[[], object]:
        return lambda: act(row) if (row := listing().current()) else self.banner.say("Choose a row in the list first.")

    def _buttons(self) -> list[QWidget]:
        on = self._on_page
        return [
            look.as_next_step(look.button("Take a &payment", self._on_row(lambda: self.accounts, self._take_payment))),
            look.button("Statement gro&up…", lambda: GroupDialog(self, self.page, self._chosen_group())),
            look.menu_button(
                "&Edit",
                ("Name and address…", on(member_forms.edit_contact)),
                ("Seasonal address…", on(member_forms.edit_seasonal_address)),
                (
                    "End the seasonal address",
                    on(member_forms.end_seasonal_address),
                    lambda: bool(self.page.member.away),
                ),
                None,
                ("Open another account…", lambda: account_forms.new_account(self, self.page.member.number)),
                ("Start another group…", lambda: GroupDialog(self, self.page, None), lambda: bool(self.page.groups)),
                None,
                ("Merge another record into this…", on(member_forms.merge)),
            ),
        ]

    def _chosen_group(self) -> Group | None:
        """That of the account that is chosen, or else the member's first."""
        row = self.accounts.current()
        return min(self.page.groups, key=lambda group: row is None or group.number != row.group, default=None)

    def _take_payment(self, row: OwnAccount) -> None:
        self.shell.go("payments", row.group or row.account.number)

    def _show_statement(self, sent: Sent) -> None:
        preview(self, lambda desk: statements.render(desk, [sent.lead_id], f"Statement {sent.group} {sent.day}"))

    def _add_tabs(self) -> None:
        shell, lists = self.shell, member_lists

        def add(name: str, listing: Listing[Row]) -> Listing[Row]:
            look.add_tab(self.tabs, name, look.row(listing), listing)
            return listing

        def change(person: Person) -> None:
            member_forms.edit_person(self, self.page, person)

        def remove(person: Person) -> None:
            member_forms.remove_person(self, self.page, person)

        none = "This member has no account."
        self.accounts: Listing[OwnAccount] = add(
            "&Accounts",
            Listing(
                shell,
                "Accounts",
                lists.accounts(shell.today),
                none,
                choose=lambda row: shell.open_account(row.account.id),
            ),
        )
        tools = [
            look.button("Add…", self._on_page(member_forms.edit_person)),
            look.button("Ed&it the row…", self._on_row(lambda: self.people, change)),
            look.button("Take off…", self._on_row(lambda: self.people, remove)),
        ]
        none = "Joint members, others who may ask about the accounts, and more phones go here. Choose Add."
        self.people: Listing[Person] = add(
            "Pe&ople and phones", Listing(shell, "People", lists.PEOPLE, none, choose=change, tools=tools)
        )
        show = look.button("Show the statement", self._on_row(lambda: self.statements, self._show_statement))
        none = "A statement group's statements appear here. An account's own are on its page."
        self.statements: Listing[Sent] = add(
            "Group &statements",
            Listing(shell, "Group statements", lists.STATEMENTS, none, choose=self._show_statement, tools=[show]),
        )
        none = "This member is nobody's landlord. To name one, choose Service, Landlord on the tenant's page."
        self.lets = add(
            "&Rentals", Listing(shell, "Rentals", lists.LETS, none, choose=lambda a: shell.open_account(a.id))
        )
        self.capital = MemberCapital(self, self.tabs, lambda: self.page.member)
        write = look.button("Add a note…", self._on_page(member_forms.add_note))
        self.notes = add("&Notes", Listing(shell, "Notes", lists.NOTES, "No notes. Choose Add a note.", tools=[write]))
        none = "Edits to this member will be listed here."
        self.changes = add("&Changes", Listing(shell, "Changes", account_lists.CHANGES, none))

    def arrive(self, subject: Any) -> None:
        self._show(member_page(self.shell.desk, subject))
        for listing in self.findChildren(Listing):
            listing.filter.clear()
        first = self.accounts if self.page.accounts else self.capital.years
        self.tabs.setCurrentIndex(0 if self.page.accounts else self.capital.tab)
        self.setFocusProxy(first)
        self.setFocus()

    def refresh(self) -> None:
        self._show(member_page(self.shell.desk, self.page.member.id))
        self.tabs.currentWidget().setFocus()

    def _show(self, page: MemberPage) -> None:
        self.page = page
        self._title.setText(f"Member {page.member.number}  {page.member.contact.name}")
        self.strip.show_matters(page.matters)
        alike = [
            f"Member {other.number}, {other.contact.name}, has {why}. If they are one, choose Edit, Merge."
            for other, why in page.alike[:1]
        ]
        self.alike.say("".join(alike), "info")
        self.summary.show_page(page, self.shell.today())
        self.accounts.set_records(page.accounts)
        self.people.set_records(page.member.people)
        self.statements.set_records(page.statements)
        self.lets.set_records(page.lets)
        self.capital.show(page.capital)
        self.notes.set_records(page.notes)
        self.changes.set_records(page.changes)
