"""The check register's columns, and the forms that write checks and record what became of them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.cells import Cells
from clerkapp.office.capital import checks, papers
from clerkapp.rules.capital.checks import STATUSES, Check, Status
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import counted

_TONES: dict[Status, look.Tone] = {"due": "warning", "issued": "info", "cashed": "done", "unclaimed": "problem"}
_DATE = Field("date", "Date", "date")
COLUMNS: list[Column[Check]] = [
    Column("Check", lambda one: str(one.number or "")),
    Column("Date", lambda one: one.date),
    Column("Member", lambda one: one.member),
    Column("Pay to", lambda one: one.to.name, "wide"),
    Column("Amount", lambda one: one.cents, "money"),
    Column("Status", lambda one: STATUSES[one.status], chip=lambda one: _TONES.get(one.status)),
    Column("Note", lambda one: one.note or "No address" * (not one.to.address), "wide"),
]


def in_all(some: Sequence[Check]) -> str:
    return f"{counted(len(some), 'check')} for {dollars(sum(one.cents for one in some))}"


def print_checks(screen: Screen, some: Sequence[Check]) -> None:
    preview(screen, lambda desk: papers.print_checks(desk, [one.id for one in some]))


def write(screen: Screen, due: Sequence[Check], next_number: int | None) -> None:
    def save(form: dict[str, str], path: Path) -> None:
        screen.run(
            lambda desk: checks.write_checks(desk, form, path),
            lambda written: screen.report(f"Saved {in_all(written)} in {path.name}."),
        )

    def to_print(written: list[Check]) -> None:
        dialog.finish()
        print_checks(screen, written)

    def submit(form: dict[str, str]) -> None:
        if form["how"] == "file":
            kinds = {"CSV": "csv", "Excel workbook": "xlsx"}
            Cells(form).need("first_number", checks.CHECK_NUMBER)
            dialog.accepted.connect(
                lambda: choose_file(screen, "Save the checks", kinds, partial(save, form), save_as="Capital checks")
            )
        else:
            screen.shell.run(lambda desk: checks.write_checks(desk, form), to_print, dialog.refuse)
            dialog.wait(screen.shell.jobs)

    ways = {"print": "Print on voucher stock", "file": "Save a file for the accounting program"}
    fields = [Field("first_number", "First check number", "short"), _DATE, Field("how", "How", "choice", choices=ways)]
    ready = [one for one in due if one.to.address]
    intro = f"This writes {in_all(ready)}." + f" {len(due) - len(ready):,} more wait for an address." * (ready != due)
    values = {"first_number": next_number or "", "date": screen.shell.today()}
    dialog = screen.ask("Write the checks", [Section("", fields)], values, submit, ok="Write them", intro=intro)


def mark_cashed(screen: Screen, some: Sequence[Check]) -> None:
    screen.ask_then_run(
        "Checks that have been cashed",
        [Field("numbers", "Check numbers", hint="From the bank's statement, such as 1001-1040, 1043"), _DATE],
        checks.mark_cashed,
        lambda cashed: screen.report(f"Cashed: {in_all(cashed)}."),
        ok="Save",
        values={"numbers": ", ".join(str(one.number) for one in some if one.number), "date": screen.shell.today()},
    )


def mark(screen: Screen, some: Sequence[Check], status: Status) -> None:
    screen.ask(
        f"Mark as {STATUSES[status].lower()}",
        [Section("", [Field("reason", "Note"), _DATE])],
        {"date": screen.shell.today()},
        lambda form: checks.mark(screen.shell.desk, [one.id for one in some], status, form),
        f"{STATUSES[status]}: {in_all(some)}.",
        intro=f"{in_all(some)}." + " The money is still owed, and can be paid later." * (status == "unclaimed"),
    )


def reissue(screen: Screen, some: Sequence[Check]) -> None:
    screen.ask(
        "Void and reissue",
        [Section("", [REASON, Field("payee", "Make it out to", hint="Blank for the same name"), _DATE])],
        {"date": screen.shell.today()},
        lambda form: checks.reissue(screen.shell.desk, [one.id for one in some], form),
        f"Void: {in_all(some)}. For what replaces it, choose Write checks.",
        ok="Void and reissue",
        intro=f"{in_all(some)}. If one has been mailed, have the bank stop payment first.",
    )
