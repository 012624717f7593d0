"""An account is one page: balance and status, ledger, bills with their working, use, meters and notes."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from clerkapp.desktop.screens import account_forms, account_lists
from clerkapp.desktop.screens.preview import preview_bills
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.account_summary import AccountSummary
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.bill_working import BillWorking
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.office import notes
from clerkapp.office.lookup import AccountPage, account_page


class AccountScreen(Screen):
    page: AccountPage

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title, self.summary, self.standing = look.title(), AccountSummary(), Banner()
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.tabs = QTabWidget()
        self._add_tabs()
        self.tabs.currentChanged.connect(lambda: self.tabs.currentWidget().setFocus())
        top = look.row(self._title, *self._buttons(), grow=self._title)
        self.lay_out(top, self.standing, self.summary, self.tabs, grow=self.tabs)

    def _with_page(self, act: Callable[[Screen, AccountPage], object]) -> Callable[[], object]:
        return lambda: act(self, self.page)

    def _buttons(self) -> list[QWidget]:
        form = self._with_page
        edit = look.menu_button(
            "&Edit",
            ("Name and address…", form(account_forms.edit_contact)),
            ("Account details…", form(account_forms.edit_profile)),
            ("Rate and terms…", form(account_forms.change_terms)),
            ("Location…", form(account_forms.edit_location)),
            ("Meter…", form(account_forms.edit_meter)),
            None,
            (
                "Open another account for this member…",
                lambda: account_forms.new_account(self, self.page.account.member),
            ),
        )
        return [look.button("Take a &payment", lambda: self.shell.go("payments", self.page.account.number)), edit]

    def _add_tab(self, name: str, layout: Any, focus: QWidget) -> None:
        page = look.panel(layout)
        page.setFocusProxy(focus)
        self.tabs.addTab(page, name)

    def _add_tabs(self) -> None:
        shell, lists = self.shell, account_lists
        self.ledger = Listing(shell, "Ledger", lists.LEDGER, "Bills and payments will appear here.")
        self._add_tab("&Ledger", look.row(self.ledger), self.ledger)

        reprint = look.button("Show the statement", self._preview)
        self.bills = Listing(
            shell,
            "Bills",
            lists.bills(lambda: self.page),
            "Not billed yet.",
            choose=lambda _: self._preview(),
            tools=None,
        )
        self.bills.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 58))
        self.working = BillWorking()
        self.bills.current_changed.connect(lambda: self.working.show_bill(self.bills.current()))
        self._add_tab(
            "&Bills",
            look.row(look.column(look.row(reprint, look.STRETCH), self.bills), self.working, grow=self.working),
            self.bills,
        )

        self.reads = Listing(shell, "Reads", lists.reads(lambda: self.page), "")
        self._add_tab("&Reads", look.row(self.reads), self.reads)

        self.installations = Listing(shell, "Meters", lists.INSTALLATIONS, "", tools=None)
        self.terms = Listing(shell, "Terms", lists.TERMS, "", tools=None)
        self._add_tab("&Meters and terms", look.column(self.installations, self.terms), self.installations)

        tools = [
            look.button("Add a note…", self._with_page(account_forms.add_note)),
            look.button("End the alert", self._end_alert),
        ]
        self.notes = Listing(shell, "Notes", lists.NOTES, "No notes. Choose Add a note.", tools=tools)
        self._add_tab("&Notes", look.row(self.notes), self.notes)

        self.changes = Listing(shell, "Changes", lists.CHANGES, "Edits to this account will be listed here.")
        self._add_tab("&Changes", look.row(self.changes), self.changes)

    def arrive(self, subject: Any) -> None:
        self._show(account_page(self.shell.desk, subject))
        self.tabs.setCurrentIndex(0)
        self.setFocusProxy(self.ledger)
        self.setFocus()

    def refresh(self) -> None:
        self._show(account_page(self.shell.desk, self.page.account.id))
        self.tabs.currentWidget().setFocus()

    def _show(self, page: AccountPage) -> None:
        self.page = page
        self._title.setText(f"{page.account.number}  {page.account.contact.name}")
        self.summary.show_page(page)
        alerts = [note.text for note in page.notes if note.is_alert]
        self.standing.say("\n".join([f"Held by the last bill run. {page.held}"] * bool(page.held) + alerts), "warning")
        self.ledger.set_records(page.ledger[::-1])
        self.bills.set_records(page.bills[::-1])
        self.reads.set_records(page.reads[::-1])
        self.installations.set_records(page.installations[::-1])
        self.terms.set_records(page.account.terms[::-1])
        self.notes.set_records(page.notes)
        self.changes.set_records(page.changes)

    def _preview(self) -> None:
        if bill := self.bills.current():
            preview_bills(self, [bill.id], f"Statement {self.page.account.number} {bill.bill_date.isoformat()}")

    def _end_alert(self) -> None:
        if (note := self.notes.current()) and note.is_alert:
            self.attempt(lambda: notes.end_alert(self.shell.desk, note.id), "The alert is now an ordinary note.")
        else:
            self.banner.say("Choose an alert in the list first.")
