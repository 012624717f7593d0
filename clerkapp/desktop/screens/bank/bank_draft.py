"""Bank draft: the next file, the files written, the bank's answers, and who is enrolled."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from clerkapp.desktop.screens.bank import bank_forms
from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.bank import bank_accounts, bank_key, bank_returns, draft_files
from clerkapp.office.bank.bank_accounts import Enrollment
from clerkapp.office.bank.bank_returns import Answer
from clerkapp.office.bank.draft_files import ListedFile, Planned
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import some_of

_NACHA = {"NACHA file": "ach txt"}
_PLANNED: list[Column[Planned]] = [
    Column("Account", lambda one: one.account),
    Column("Name", lambda one: one.name, "wide"),
    Column("Bank account", lambda one: one.bank and one.bank.masked),
    Column("Drawn on", lambda one: None if one.left_out else one.effective),
    Column("Amount", lambda one: one.amount_cents or None, "money"),
    Column("Note", lambda one: f"Left out. {one.note}" if one.left_out else one.note, "wide"),
]
_FILES: list[Column[ListedFile]] = [
    Column("File", lambda one: one.file.id, "number"),
    Column("Written", lambda one: one.file.entered_at),
    Column("By", lambda one: one.file.entered_by),
    Column("Drawn on", lambda one: one.effective),
    Column("Drafts", lambda one: one.debits, "number"),
    Column("Prenotes", lambda one: one.entries - one.debits, "number"),
    Column("Total", lambda one: one.total_cents, "money"),
    Column("Status", lambda one: f"Canceled: {one.file.canceled_why}" if one.file.canceled_why else "", "wide"),
]
_ANSWERS: list[Column[Answer]] = [
    Column("Read on", lambda one: one.read_at.date()),
    Column("Account", lambda one: one.account or f"Trace {one.notice.trace}"),
    Column("Name", lambda one: one.notice.name),
    Column("Code", lambda one: one.notice.code),
    Column("Amount", lambda one: one.notice.amount_cents or None, "money"),
    Column("Outcome", lambda one: one.notice.outcome, "wide"),
]
_ENROLLED: list[Column[Enrollment]] = [
    Column("Account", lambda one: one.account),
    Column("Name", lambda one: one.name, "wide"),
    Column("Routing", lambda one: one.bank.routing),
    Column("Bank account", lambda one: f"{one.bank.kind.capitalize()} {one.bank.masked}"),
    Column("Status", lambda one: ", ".join(filter(None, (one.bank.status, one.bank.choices))), "wide"),
]
_STATES = {
    "not set up": "Bank draft is not set up. Choose Set up, with the details that your bank gave you.",
    "locked": "This PC does not have the key to bank account numbers. Choose Key, Unlock this PC.",
}


def _left_for_a_rebill(planned: Sequence[Planned]) -> list[str]:
    """These have money to draw, so the clerk must come back to them."""
    numbers = [one.account for one in planned if one.left_out == draft_files.WAITS_FOR_REBILL]
    return [f"Left out until rebilled: {some_of(numbers)}."] if numbers else []


def _answer_list(shell: Shell, tools: Sequence[look.Placeable] | None) -> Listing[Answer]:
    listing = Listing(
        shell, "Returns and changes", _ANSWERS, "Choose Read the bank's file when one comes.", tools=tools
    )
    listing.model.tone = lambda one: None if one.notice.is_done else "warning"
    return listing


def read_answers(screen: Screen, path: Path) -> None:
    def done(answers: Sequence[Answer]) -> None:
        screen.shell.go("bank", "answers")
        screen.shell.noted.emit(f"Took {bank_returns.in_words(answers)}.")

    def show(answers: Sequence[Answer]) -> None:
        listing = _answer_list(screen.shell, None)
        listing.set_records(answers)
        listing.setMinimumSize(1120, 300)
        dialog = dialogs.Dialog(
            screen, path.name, "Post", lambda: screen.run(partial(bank_returns.take_answers, path=path), done)
        )
        dialog.present(listing, grow=listing)
        dialog.say(f"{bank_returns.in_words(answers)}. Nothing has been posted yet.", "info")
        dialog.ok.setEnabled(any(answer.is_new for answer in answers))

    screen.run(partial(bank_returns.take_answers, path=path, rehearse=True), show)


class BankScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._state = ""
        self._standing = Banner()
        self._due = QComboBox()
        self._total = look.label()
        self._planned: Sequence[Planned] = ()
        self._due.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._due.setMinimumContentsLength(14)
        self._due.activated.connect(self._plan)
        self._write = look.as_next_step(look.button("&Write the file…", self._ask_where))
        tools = [look.naming("Bills &due", self._due), self._due, self._write, self._total]
        empty = "Nothing is waiting. Enrolled accounts appear here once they are billed, or need a prenote."
        self.planned = Listing(shell, "Next draft file", _PLANNED, empty, choose=self._open, tools=tools)
        self.planned.model.tone = lambda one: "warning" if one.left_out or one.warning else None
        tools = [
            look.button("Print the register", self._print),
            look.button("Save it again…", self._save_again),
            look.button("Cancel it…", self._cancel),
        ]
        self.files = Listing(shell, "Draft files", _FILES, "No file has been written.", tools=tools)
        read = look.button(
            "Read the bank's file…",
            lambda: choose_file(self, "Returns and changes", _NACHA, partial(read_answers, self)),
        )
        self.answers = _answer_list(shell, [read, look.button("Match by hand…", self._match)])
        empty = "Nobody is enrolled. Open an account and choose Plans, Bank draft; or import the old system's list."
        bring = look.button("Import…", lambda: import_dialog.import_file(self, "bank-accounts"))
        self.enrolled = Listing(
            shell,
            "Enrolled",
            _ENROLLED,
            empty,
            choose=lambda one: shell.open_account(one.bank.account_id),
            tools=[bring],
        )
        self.tabs, self._lists = QTabWidget(), list[QWidget]((self.planned, self.files, self.answers, self.enrolled))
        for name, listing in zip(
            ("&Next file", "Files wr&itten", "&Returns and changes", "&Enrolled"), self._lists, strict=True
        ):
            self.tabs.addTab(look.panel(look.row(listing)), name)
        self.tabs.currentChanged.connect(lambda place: self._lists[place].setFocus())
        key = look.menu_button(
            "&Key",
            ("Unlock this PC…", partial(bank_forms.unlock, self), lambda: self._state == "locked"),
            ("New passphrase…", partial(bank_forms.change_passphrase, self), lambda: self._state == "open"),
            ("Start over…", partial(bank_forms.start_over, self), lambda: self._state == "locked"),
        )
        top = look.row(
            look.title("Bank draft"), look.STRETCH, look.button("Set &up…", partial(bank_forms.set_up, self)), key
        )
        self.lay_out(top, self._standing, self.tabs, grow=self.tabs)

    def arrive(self, subject: Any) -> None:
        self.tabs.setCurrentIndex(2 if subject == "answers" else 0)
        self.refresh()

    def refresh(self) -> None:
        self._state = bank_key.state(self.shell.desk)
        self._standing.say(_STATES.get(self._state, ""), "warning")
        self._write.setEnabled(False)
        self.load(draft_files.due_dates, self._offer_dates, "planned")
        self.load(draft_files.list_files, self.files.set_records, "files")
        self.load(bank_returns.list_answers, self.answers.set_records, "answers")
        self.load(bank_accounts.enrollments, self.enrolled.set_records, "enrolled")
        self._lists[self.tabs.currentIndex()].setFocus()

    def _open(self, one: Planned) -> None:
        if known := one.bill or one.bank:
            self.shell.open_account(known.account_id)

    def _offer_dates(self, dates: Sequence[date]) -> None:
        self._dates = [*dates, None]
        self._due.clear()
        self._due.addItems([*map(spoken, dates), "None: prenotes only"])
        self._plan()

    def _plan(self) -> None:
        def show(planned: Sequence[Planned]) -> None:
            self._planned = planned
            self.planned.set_records(sorted(planned, key=lambda one: (not one.left_out, not one.warning)))
            left_out = sum(bool(one.left_out) for one in planned)
            words = draft_files.in_words(planned) + f"; {left_out:,} left out" * bool(left_out)
            self._total.setText(f"  {words}" if planned else "")
            self._write.setEnabled(any(not one.left_out for one in planned))

        self._write.setEnabled(False)
        self.load(partial(draft_files.plan_file, due=self._dates[self._due.currentIndex()]), show, "planned")

    def _ask_where(self) -> None:
        due, reviewed = self._dates[self._due.currentIndex()], self._planned

        def write(path: Path) -> None:
            done = (
                f"Wrote {draft_files.in_words(reviewed)}, "
                f"and posted the payments. Send {path} to the bank, then delete it."
            )
            self.run(
                lambda desk: draft_files.write_file(desk, due, path, reviewed),
                lambda planned: self.report_news(done, _left_for_a_rebill(planned)),
            )

        name = f"Draft {due or self.shell.today()}.ach"
        ask = partial(choose_file, self, "Write the draft file", _NACHA, write, save_as=name, may_replace=False)
        if early := draft_files.too_early(reviewed, self.shell.today()):
            dialogs.confirm(
                self, "It is early", early, "Write it now", lambda: QTimer.singleShot(0, ask), is_risky=True
            )
        else:
            ask()

    def _match(self) -> None:
        one = self.answers.current()
        if one is None or one.notice.is_done or not one.notice.code.startswith("R"):
            self.banner.say("Choose a return that is not matched. A notice of change is entered on the account's page.")
            return
        notice, desk = one.notice, self.shell.desk
        choices = {"": "None of ours: set it aside"} | bank_returns.drafts_like(desk, notice)
        fields = [Field("trace", "It is for", "choice", choices=choices), REASON._replace(hint="To set it aside")]
        self.ask(
            "Match a return",
            [Section("", fields)],
            {},
            lambda form: self.report(bank_returns.match_by_hand(desk, notice.once, form)),
            ok="Post",
            intro=f"{notice.code} for {dollars(notice.amount_cents)}, in the name of {notice.name}. {notice.outcome}",
        )

    def _print(self) -> None:
        if one := self.files.current():
            preview(self, partial(draft_files.print_register, file_id=one.file.id))

    def _save_again(self) -> None:
        def save(file_id: int, path: Path) -> None:
            done = f"Saved {path}. Send it only if the bank does not have it."
            self.run(lambda desk: draft_files.save_again(desk, file_id, path), lambda _: self.report(done))

        if one := self.files.current():
            choose_file(self, "Save it again", _NACHA, partial(save, one.file.id), save_as=f"Draft {one.effective}.ach")

    def _cancel(self) -> None:
        if one := self.files.current():
            self.ask_then_run(
                f"Cancel draft file {one.file.id}",
                [REASON],
                lambda desk, form: draft_files.cancel_file(desk, one.file.id, form),
                lambda _: self.report("Its payments are voided, and its bills can be drafted again."),
                ok="Void its payments",
                intro="Only if the bank never took this file. It does not call back money that has been drawn.",
            )
