"""The audit trail: who changed what, when, and from what."""

from collections.abc import Sequence
from datetime import datetime
from difflib import ndiff
from functools import partial

from clerkapp.desktop.screens.inquiry import account_lists
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office import trail
from clerkapp.office.inquiry.lookup import Change

_MOST = 5000
_SUBJECT: Column[tuple[Change, str, datetime]] = Column(
    "Of", lambda row: row[0].subject[0].upper() + row[0].subject[1:]
)


class AuditScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        fields = (
            Field("search", "Search", hint="A name, account or value"),
            Field("since", "From", "date"),
            Field("until", "Through", "date"),
        )
        self.form = Form([Section("", [field]) for field in fields], shell.today)
        self.form.edited.connect(self.refresh)
        columns = [*account_lists.CHANGES[:2], _SUBJECT, *account_lists.CHANGES[2:]]
        self.listing = Listing(shell, "Audit trail", columns, "No change matches.", choose=self._open)
        self.lay_out(
            look.column(look.title("Audit trail"), look.row(self.form, look.STRETCH)), self.listing, grow=self.listing
        )
        self.setFocusProxy(self.form.editors["search"])

    def refresh(self) -> None:
        self.load(partial(trail.search, form=self.form.values(), limit=_MOST), self._show)

    def _show(self, found: Sequence[tuple[Change, str, datetime]]) -> None:
        self.listing.set_records(found)
        self.banner.say(
            f"These are the latest {_MOST:,}. Narrow the search to see earlier ones." if len(found) == _MOST else ""
        )

    def _open(self, row: tuple[Change, str, datetime]) -> None:
        """A tariff's change is too long for a row."""
        lines = ndiff(row[0].old.splitlines(), row[0].new.splitlines())
        changed = [f"{'Was' if line[0] == '-' else 'Became'}: {line[2:]}" for line in lines if line[0] in "+-"]
        dialogs.inform(self, _SUBJECT.text(row), "\n".join([*changed[:30], *(["…"] if changed[30:] else [])]))
