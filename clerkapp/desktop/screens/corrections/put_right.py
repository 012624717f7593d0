"""Accounts to put right: what is wrong with each, and what would be posted, before anything is."""

from collections.abc import Sequence

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.corrections.putting_right import Harmed, Remedy, list_harmed, put_right
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.money import dollars

TITLE = "Accounts to put right"
_ACCOUNTS: list[Column[Harmed]] = [
    Column("Account", lambda one: one.account.number),
    Column("Name", lambda one: one.account.contact.name),
    Column("What is wrong", lambda one: " ".join(one.findings), "wide"),
]
_ENTRIES: list[Column[Entry]] = [
    Column("Dated", lambda entry: entry.date),
    Column("Entry", lambda entry: entry.label),
    Column("Amount", lambda entry: entry.amount_cents, "money"),
    Column("Why", lambda entry: entry.reason, "wide"),
]


def _balance(cents: int) -> str:
    return f"a credit of {dollars(-cents)}" if cents < 0 else dollars(cents)


def _change(remedy: Remedy) -> str:
    return f"from {_balance(remedy.balance_before_cents)} to {_balance(remedy.balance_after_cents)}"


class PutRightScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._previewed: Remedy | None = None
        self.accounts = Listing(shell, TITLE, _ACCOUNTS, "", choose=lambda one: shell.open_account(one.account.id))
        self.entries = Listing(shell, "What would be posted", _ENTRIES, "", tools=None)
        self.accounts.current_changed.connect(self._preview)
        self._effect, self._post = look.label(), look.as_next_step(look.button("&Put it right", self._put_right))
        heading = look.row(look.heading("What would be posted"), look.STRETCH, self._effect, self._post)
        self.lay_out(look.title(TITLE), self.accounts, heading, self.entries)
        self.setFocusProxy(self.accounts)

    def refresh(self) -> None:
        self._show_remedy(None)
        self.accounts.empty = "Looking over every account…"
        self.accounts.set_records([])
        self.load(list_harmed, self._show)

    def _show(self, harmed: Sequence[Harmed]) -> None:
        self.accounts.empty = "Every account keeps the laws. There is nothing to put right."
        self.accounts.set_records(harmed)
        self._preview()

    def _preview(self) -> None:
        self._show_remedy(None)
        if one := self.accounts.current():
            self.load(lambda desk: put_right(desk, one.account.id, rehearse=True), self._show_remedy, "preview")

    def _show_remedy(self, remedy: Remedy | None) -> None:
        self._previewed = remedy
        self.entries.set_records(remedy.entries if remedy else [])
        self._effect.setText(f"The balance would go {_change(remedy)}." if remedy else "")
        self._post.setEnabled(remedy is not None)

    def _put_right(self) -> None:
        if reviewed := self._previewed:
            self.run(lambda desk: put_right(desk, reviewed.account.id, reviewed=reviewed), self._posted)

    def _posted(self, remedy: Remedy) -> None:
        """Looking over every account again would keep the clerk waiting."""
        self._show([one for one in self.accounts.model.records if one.account.id != remedy.account.id])
        self.accounts.setFocus()
        done = f"Account {remedy.account.number} is put right. Its balance went {_change(remedy)}."
        self.banner.say(" ".join([done, *remedy.news]), "warning" if remedy.news else "done")
