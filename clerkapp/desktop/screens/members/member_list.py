"""Members: every account, to sort, filter and open."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox

from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.members import account_forms
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.inquiry.lookup import ListedAccount, list_accounts
from clerkapp.office.ledger.adjustments import credit_deposit_interest
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import counted

_LISTS = ("&Membership list", "&Empty locations")
_VIEWS: dict[str, Callable[[ListedAccount], object]] = {
    "all": lambda _: True,
    "owing": lambda row: row.balance_cents > 0,
    "in credit": lambda row: row.balance_cents < 0,
    "held": lambda row: row.held,
    "closed": lambda row: row.account.end_date,
}


def _status(row: ListedAccount) -> str:
    if row.held or not row.account.end_date:
        return "Held" if row.held else ""
    return "Closed" if row.is_billed_out else "Closing"


def _why(row: ListedAccount) -> str:
    return row.held or "No final bill yet" * (_status(row) == "Closing")


class MembersScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._accounts: Sequence[ListedAccount] = []
        self._view = QComboBox()
        self._view.addItems([view.capitalize() for view in _VIEWS])
        self._view.currentIndexChanged.connect(lambda: self._show(self._accounts))
        columns: list[Column[ListedAccount]] = [
            Column("Account", lambda row: row.account.number),
            Column("Name", lambda row: row.account.contact.name, "wide"),
            Column("Service address", lambda row: row.account.location.service_address, "wide"),
            Column("Phone", lambda row: row.account.contact.phone),
            Column("Rate", lambda row: row.account.terms_on(shell.today()).rate),
            Column("Cycle", lambda row: row.account.profile.cycle),
            Column("Balance", lambda row: row.balance_cents, "money"),
            Column("Deposit", lambda row: row.deposit_cents or None, "money"),
            Column("Status", _status, chip=lambda row: "info" if _status(row) == "Closed" else "warning"),
            Column("Why", _why, "wide"),
        ]
        tools = [look.naming("&Show", self._view), self._view]
        self.listing = Listing(
            shell, "Accounts", columns, "", choose=lambda row: shell.open_account(row.account.id), tools=tools
        )
        add = look.as_next_step(look.button("&New account…", lambda: account_forms.new_account(self)))
        bring = look.button("&Import…", lambda: import_dialog.import_file(self, "accounts"))
        interest = look.button("Credit &deposit interest…", self._credit_interest)
        lists = (look.button(text, partial(shell.go, text.replace("&", "").lower())) for text in _LISTS)
        self.lay_out(
            look.row(look.title("Members"), look.STRETCH, add, bring, *lists, interest), self.listing, grow=self.listing
        )
        self.setFocusProxy(self.listing)

    def arrive(self, subject: Any) -> None:
        self._view.setCurrentIndex(list(_VIEWS).index(subject if subject in _VIEWS else "all"))
        self.refresh()
        if subject == "new":
            account_forms.new_account(self)
        elif isinstance(subject, account_forms.Withdrawn):
            self.banner.say(f"Account {subject.number} is withdrawn. Its number and its meter are free.", "done")

    def refresh(self) -> None:
        self.load(list_accounts, self._show)

    def _credit_interest(self) -> None:
        def report(credits: Sequence[Entry]) -> None:
            self.report(
                f"Credited {dollars(-sum(entry.amount_cents for entry in credits))} "
                f"of interest to {counted(len(credits), 'account')}."
            )

        question = (
            "Credit each account with the interest that its deposit has earned up to today? The rate is in Settings."
        )
        dialogs.confirm(
            self, "Deposit interest", question, "Credit it", lambda: self.run(credit_deposit_interest, report)
        )

    def _show(self, accounts: Sequence[ListedAccount]) -> None:
        self._accounts, view = accounts, list(_VIEWS)[self._view.currentIndex()]
        none_yet = "There are no accounts yet. Choose New account, or Import a spreadsheet."
        self.listing.empty = f"No account is {view}." if accounts else none_yet
        self.listing.set_records([row for row in accounts if _VIEWS[view](row)], keep_place=True)
