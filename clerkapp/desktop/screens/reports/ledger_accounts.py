"""The ledger accounts that the journal is written on, to renumber."""

from functools import partial

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.closing import month_end
from clerkapp.rules.ledger.chart import LedgerAccount

_COLUMNS: list[Column[tuple[str, LedgerAccount]]] = [
    Column("For", lambda row: row[0].capitalize()),
    Column("Ledger account", lambda row: row[1].number),
    Column("Name", lambda row: row[1].name, "wide"),
]


class LedgerAccounts(dialogs.Dialog):
    def __init__(self, screen: Screen) -> None:
        super().__init__(screen, "Ledger accounts", "Close", screen.refresh, cancel="")
        self._shell = screen.shell
        change = look.button("Change…", lambda: self._change(row) if (row := self.listing.current()) else None)
        self.listing = Listing(screen.shell, "Ledger accounts", _COLUMNS, "", choose=self._change, tools=[change])
        self.listing.setMinimumSize(700, 460)
        self._fill()
        self.rejected.connect(screen.refresh)
        self.present(
            self.listing,
            look.label("Closed months keep the numbers that they were closed with.", soft=True),
            grow=self.listing,
        )
        self.listing.setFocus()

    def _fill(self) -> None:
        self.listing.set_records(list(month_end.chart_of_accounts(self._shell.desk).items()), keep_place=True)

    def _change(self, row: tuple[str, LedgerAccount]) -> None:
        fields = [
            Field("number", "Ledger account", hint="Its number, or its name in QuickBooks"),
            Field("name", "Name"),
        ]
        save = partial(month_end.renumber, self._shell.desk, row[0])
        dialogs.FormDialog(
            self, row[0].capitalize(), [Section("", fields)], row[1]._asdict(), save, self._shell.today
        ).accepted.connect(self._fill)
