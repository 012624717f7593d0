"""Reports: any of them for any month, where Enter on a figure opens the entries behind it."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QAbstractItemView, QComboBox

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.reports.ledger_accounts import LedgerAccounts
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.boxes.account_box import AccountBox
from clerkapp.desktop.widgets.boxes.month_box import MonthBox
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.reports import output, packet
from clerkapp.office.reports.output import Behind, Ran
from clerkapp.office.reports.shape import Figure, ReportRow
from clerkapp.rules.calendar import month_and_year
from clerkapp.rules.money import dollars, figure, trimmed
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_BEHIND: list[Column[Behind]] = [
    Column("Entry", lambda one: str(one.booked.entry.id), "number"),
    Column("Date", lambda one: one.booked.entry.date),
    Column("Booked in", lambda one: one.booked.month, shown_as=month_and_year),
    Column("Account", lambda one: one.account),
    Column("Name", lambda one: one.name, "wide"),
    Column("Kind", lambda one: one.booked.entry.label),
    Column("Detail", lambda one: one.booked.entry.reason or one.booked.entry.reference, "wide"),
    Column("By", lambda one: one.booked.entered_by),
    Column("kWh", lambda one: trimmed(Decimal(one.booked.watt_hours) / 1000) or None, "number"),
    Column("Amount", lambda one: one.booked.cents, "money"),
]


def _column(place: int, one: Figure) -> Column[ReportRow]:
    if one.kind == "money":
        return Column(one.title, lambda row: row.values[place], "money", shown_as=one.text)
    if one.kind == "kwh":
        return Column(
            one.title,
            lambda row: one.exported(row.values[place]),
            "number",
            shown_as=lambda kwh: one.text(kwh and kwh * 1000),
        )
    return Column(
        one.title,
        lambda row: row.values[place],
        "number" if one.is_number else "wide" if one.kind == "wide" else "text",
        shown_as=one.text,
    )


class ReportsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._ran: Ran | None = None
        self._which = QComboBox()
        self._month = MonthBox()
        self._account = AccountBox()
        self._which.setMaxVisibleItems(len(output.REPORTS))
        for name, report in output.REPORTS.items():
            self._which.addItem(report.title, name)
        self._account.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 12))
        self._account_label = look.naming("&Account", self._account)
        self._period = look.heading()
        self._note = look.label(soft=True, wrap=True)
        for box in (self._which, self._month):
            box.activated.connect(self._run)
        self._account.returnPressed.connect(self._run)
        self.listing: Listing[ReportRow] = Listing(shell, "Report", [], "", choose=self._open, tools=[self._period])
        self.listing.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectItems)
        self.listing.most_spare = 80
        self.listing.model.is_bold = self.listing.model.is_footer = lambda row: row.is_total
        choices = look.row(
            *(look.naming("&Report", self._which), self._which, look.naming("&Month", self._month), self._month),
            *(self._account_label, self._account, look.STRETCH),
            *(look.as_next_step(look.button("&Print…", self._print)), look.button("&Save as…", self._save)),
        )
        top = look.row(
            *(
                look.title("Reports"),
                look.STRETCH,
                look.button("Print the month's pac&ket…", self._ask_packet),
                look.button("Month &end", lambda: shell.go("month end", self._month.month)),
            ),
            look.button("&Ledger accounts…", lambda: LedgerAccounts(self)),
        )
        self.lay_out(look.column(top, choices), self.listing, self._note, grow=self.listing)
        self.setFocusProxy(self._which)

    def arrive(self, subject: Any) -> None:
        """The subject may be an account's number, for its history."""
        if subject:
            self._which.setCurrentIndex(self._which.findData("history"))
            self._account.setText(subject)
        self._month.offer(self.shell.desk, self.shell.today().replace(day=1) if subject else None)
        self._run()

    def refresh(self) -> None:
        self._month.offer(self.shell.desk)
        self._run()

    def _run(self) -> None:
        name = self._which.currentData()
        month = self._month.month
        account = self._account.text()
        report, self._ran = output.REPORTS[name], None
        self._figures = [one for one in report.figures if one.title]
        for widget in (self._account, self._account_label):
            widget.setVisible(report.is_of_account)
        self.banner.dismiss()
        self._period.clear()
        self._note.setText(f"{report.note} Press Enter on a figure to see the entries behind it.".strip())
        is_ready = account.strip() or not report.is_of_account
        self.listing.empty = "Gathering the report…" if is_ready else "Type an account number, and press Enter."
        self.listing.set_columns([_column(place, one) for place, one in enumerate(report.figures) if one.title])
        self.load(
            lambda desk: output.run_report(desk, name, month, account) if is_ready else None,
            self._show,
            refused=self._refuse,
        )

    def _refuse(self, refusal: Refusal) -> None:
        self.listing.empty = ""
        self.listing.set_records([])
        self.banner.refuse(refusal)

    def _show(self, ran: Ran | None) -> None:
        if ran:
            self._ran, self.listing.empty = ran, ran.empty_words
            self._period.setText(ran.period + ("" if ran.is_closed else " (not closed)"))
            self.listing.set_records([*ran.rows, *([ran.total] if ran.total else [])])

    def _open(self, row: ReportRow) -> None:
        column, ran = self._figures[self.listing.table.currentIndex().column()], self._ran

        def show(found: Sequence[Behind]) -> None:
            def open_account(one: Behind) -> None:
                if one.account:
                    dialog.reject()
                    self.shell.open_account(one.booked.entry.account_id)

            kwh = Decimal(sum(one.booked.watt_hours for one in found)) / 1000
            cents = sum(one.booked.cents for one in found)
            total = look.heading(
                f"{counted(len(found), 'entry', 'entries')}: {dollars(cents)}" + f", {figure(kwh)} kWh" * bool(kwh)
            )
            listing = Listing(
                self.shell, "Entries", _BEHIND, "No entry is behind this figure.", choose=open_account, tools=[total]
            )
            listing.set_records(found)
            listing.setMinimumSize(1100, 440)
            dialog = dialogs.Dialog(self, "The entries behind the figure", "Close", lambda: None, cancel="")
            dialog.present(listing, grow=listing)
            listing.setFocus()

        if ran:
            self.run(lambda desk: output.entries_behind(desk, ran, row, column), show)

    def _print(self) -> None:
        if ran := self._ran:
            preview(self, lambda desk: output.printout(desk, ran))

    def _ask_packet(self) -> None:
        month, memory = self._month.month, self.shell.memory

        def keep(form: dict[str, str]) -> None:
            if not (wanted := [name for name, is_wanted in form.items() if is_wanted == "yes"]):
                raise Refusal("Check at least one report.")
            memory.keep("packet", wanted)

        def show() -> None:
            form = dialog.form.values()
            preview(self, lambda desk: packet.print_packet(desk, month, form))

        fields = [Field(name, output.REPORTS[name].title, "flag") for name in packet.OFFERED]
        half = (len(fields) + 1) // 2
        dialog = self.ask(
            f"Packet for {month_and_year(month)}",
            [Section("", fields[:half]), Section("", fields[half:])],
            dict.fromkeys(memory.recall("packet") or packet.USUAL, True),
            keep,
            ok="Preview",
            intro="The reports that are checked print as one document. This PC remembers your choice.",
        )
        dialog.accepted.connect(show)

    def _save(self) -> None:
        def save(ran: Ran, path: Path) -> None:
            self.run(
                lambda desk: output.save_report(desk, ran, path), lambda _: self.banner.say(f"Saved {path}", "done")
            )

        if ran := self._ran:
            kinds = {"PDF": "pdf", "Excel workbook": "xlsx", "CSV": "csv"} | (
                {"QuickBooks": "iif"} if ran.name == "journal" else {}
            )
            choose_file(self, "Save the report", kinds, partial(save, ran), save_as=ran.title)
