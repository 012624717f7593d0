"""Rebill: each bill before and after, line by line, before anything is posted."""

from collections.abc import Collection
from datetime import date
from typing import Any

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office.billing import rebilling, statements
from clerkapp.office.billing.bill_run import Run
from clerkapp.office.billing.rebilling import Correction, Rebilled, Request
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.rules.billing.differences import LineChange, compare
from clerkapp.rules.calendar import spoken
from clerkapp.rules.wording import counted


def _effect(correction: Correction) -> str:
    if correction.too_old:
        return "Too old to back-bill: it stands"
    if correction.change_cents:
        return "Due with the next bill" if correction.change_cents > 0 else "Counts from the bill's date"
    before, after = correction.before, correction.after
    if before.revenue_class != after.revenue_class:
        return f"Sales move to {after.revenue_class}"
    return f"Sales move to rate {after.rate}" if before.rate != after.rate else ""


_BILLS: list[Column[Correction]] = [
    Column("Account", lambda row: row.account.number),
    Column("Name", lambda row: row.account.contact.name, "wide"),
    Column("Bill date", lambda row: row.before.bill_date),
    Column("kWh before", lambda row: row.before.kwh, "number"),
    Column("kWh after", lambda row: row.after.kwh, "number"),
    Column("Before", lambda row: row.before.total_cents, "money"),
    Column("After", lambda row: row.after.total_cents, "money"),
    Column("Change", lambda row: row.change_cents, "money"),
    Column("Effect", _effect, "wide"),
]
_LINES: list[Column[LineChange]] = [
    Column("Line", lambda row: row.label, "wide"),
    Column("Was priced at", lambda row: row.before.basis if row.before else "", "number"),
    Column("Before", lambda row: row.before.amount_cents if row.before else None, "money"),
    Column("Is priced at", lambda row: row.after.basis if row.after else "", "number"),
    Column("After", lambda row: row.after.amount_cents if row.after else None, "money"),
    Column("Change", lambda row: row.change_cents or None, "money"),
]


def rebill_waiting(screen: Screen, account_ids: Collection[int], reason: str) -> None:
    """Go on from a correction to the bills that it touched."""
    screen.shell.go("rebill", Request(account_ids, screen.shell.today(), reason, first=date.max))


def rebill_account(screen: Screen, page: AccountPage, since: date) -> None:
    def show(form: dict[str, str]) -> None:
        cells = Cells(form)
        screen.shell.go(
            "rebill", Request([page.account.id], screen.shell.today(), cells.reason(), cells.need("first", parse_date))
        )

    intro = (
        "The bills are priced again with the reads, rates and rider values as they now stand. "
        "You will see the changes before anything is posted."
    )
    sections = [Section("", [REASON, Field("first", "Bills dated from", "date")])]
    screen.ask(
        f"Rebill {page.account.number}",
        sections,
        {"first": since, "reason": page.rebill_reason},
        show,
        ok="Show the changes",
        intro=intro,
    )


def rebill_run(screen: Screen, run: Run) -> None:
    def show(form: dict[str, str]) -> None:
        screen.shell.go("rebill", Request(None, screen.shell.today(), Cells(form).reason(), run.date, run.date))

    intro = (
        f"Every bill dated {spoken(run.date)} is priced again. "
        "Correct the rider value or the tariff first, under Tariffs."
    )
    screen.ask("Rebill a run", [Section("", [REASON])], {}, show, ok="Show the changes", intro=intro)


class RebillScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._result: Rebilled | None = None
        self._why = look.label(soft=True)
        self.bills = Listing(shell, "Corrected bills", _BILLS, "", tools=[self._why])
        self.lines = Listing(shell, "Lines before and after", _LINES, "", tools=None)
        self.lines.model.is_bold = lambda row: row.differs
        self.bills.current_changed.connect(
            lambda: self.lines.set_records(
                compare(c.before.lines, c.after.lines) if (c := self.bills.current()) else []
            )
        )
        self._post = look.as_next_step(look.button("&Post the corrections", self._post_corrections))
        self._print = look.button("Corrected &statements", self._preview)
        top = look.row(
            look.title("Rebill"), look.STRETCH, self._post, self._print, look.button("&Back", shell.going_back.emit)
        )
        self.lay_out(top, self.bills, look.heading("Line by line"), self.lines)
        self.setFocusProxy(self.bills)

    def arrive(self, subject: Any) -> None:
        self._result, self.bills.empty = None, ""
        self.bills.set_records([])
        self._post.setEnabled(False)
        self._print.setEnabled(False)
        self._why.setText(f"Reason: {subject.reason}")
        self.run(lambda desk: rebilling.rebill(desk, subject, rehearse=True), self._show)

    def _show(self, result: Rebilled) -> None:
        self._result, self.bills.empty = result, "No bill changes."
        self.bills.set_records(result.corrections)
        self._post.setEnabled(True)
        if result.corrections:
            self.banner.say(f"Not posted yet: {result.summary}.")
        else:
            self.banner.say(
                f"{counted(result.priced, 'bill')} priced again, and none changes. "
                "Posting ends any hold, and charges nothing."
            )

    def _post_corrections(self) -> None:
        if reviewed := self._result:
            self.run(lambda desk: rebilling.rebill(desk, reviewed.request, reviewed=reviewed), self._posted)

    def _posted(self, result: Rebilled) -> None:
        self._result = result
        self._print.setEnabled(result.run_id is not None)
        self._print.setFocus()
        self._post.setEnabled(False)
        self.banner.say(f"Posted {result.summary}.", "done")

    def _preview(self) -> None:
        if (result := self._result) and (run_id := result.run_id):
            preview(self, lambda desk: statements.of_runs(desk, [run_id], result.request.day))
