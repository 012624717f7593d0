"""E-mail: the outbox, how sending stands, and the members who cannot be reached."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QTabWidget

from clerkapp.desktop.screens.mail import mail_forms
from clerkapp.desktop.screens.mail.wording_dialog import WordingDialog
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.job_runs import Report
from clerkapp.office.mail import bounces, mail_server
from clerkapp.office.mail.mail_standing import MailStanding, mail_standing
from clerkapp.rules.mail.messages import Message
from clerkapp.rules.members.delivery import Recipient
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_UNREACHABLE: list[Column[Recipient]] = [
    Column("Account", lambda one: one.number),
    Column("Name", lambda one: one.name),
    Column("Address", lambda one: one.address),
    Column("Why", lambda one: one.refused or "It has no e-mail address that can be used.", "wide"),
]


def _in_words(now: MailStanding) -> str:
    server = now.server
    if not server.host:
        return "No mail server is set up, so nothing is sent. Choose Set up."
    pace = f", at most {server.most_a_minute:,} a minute" * bool(server.most_a_minute)
    waiting = f"Waiting: {now.waiting:,}." if now.waiting else "Nothing is waiting."
    return f"Mail goes from {server.sender} through {server.host}{pace}. {waiting}"


def _alert(now: MailStanding) -> str:
    if now.is_a_copy:
        return "These books are a copy, or have been restored or moved, so they send nothing. See More."
    return "Sending is stopped. To go on where it left off, choose Send now." if now.server.is_stopped else now.fault


class OutboxScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._now: MailStanding | None = None
        self._state, self._alert = look.label(wrap=True), Banner()
        self._queue = look.button("&Queue the statements", self._queue_statements)
        self._send, self._stop = look.button("Send &now", self._send_now), look.button("S&top", self._stop_sending)
        self._set_up = look.button("&Set up…", lambda: mail_forms.set_up(self, mail_server.server_of(shell.desk)))
        more = look.menu_button(
            "&More",
            ("Type the password on this PC…", self._ask_password),
            ("These are the live books…", self._ask_if_live, lambda: bool(self._now and self._now.is_a_copy)),
        )
        tools = [
            look.button("&It came back…", self._on_row(lambda one: mail_forms.record_bounce(self, one))),
            look.button("Put on &paper", self._put_on_paper),
            look.button("Open the &account", self._on_row(lambda one: shell.open_account(one.account_id))),
        ]
        empty = (
            "Messages appear here. To have a member take e-mail, choose Edit, Paper or e-mail on the account's page."
        )
        self.messages: Listing[Message] = Listing(
            shell,
            "Outbox",
            mail_forms.MESSAGES,
            empty,
            choose=lambda one: mail_forms.show_message(self, one),
            tools=tools,
        )
        self.unreachable = Listing(
            *(shell, "Cannot be reached", _UNREACHABLE, "Every member who chose e-mail can be reached."),
            choose=lambda one: mail_forms.choose_delivery(self, one.account_id, one),
            tools=[look.label("These get paper for now. Press Enter on one to mend its address.", soft=True)],
        )
        self.tabs = QTabWidget()
        look.add_tab(self.tabs, "&Outbox", look.row(self.messages), self.messages)
        look.add_tab(self.tabs, "&Cannot be reached", look.row(self.unreachable), self.unreachable)
        self.tabs.currentChanged.connect(lambda: self.tabs.currentWidget().setFocus())
        wording = look.button("&Wording and test…", lambda: WordingDialog(self))
        top = look.row(
            look.title("E-mail"), look.STRETCH, self._queue, self._send, self._stop, wording, self._set_up, more
        )
        self.lay_out(top, self._state, self._alert, self.tabs, grow=self.tabs)
        self.setFocusProxy(self.messages)
        shell.mail.ended.connect(self._sent)
        shell.looked.connect(lambda: self.refresh_if_shown() if shell.mail.is_sending else None)

    def _on_row(self, act: Callable[[Message], object]) -> Callable[[], object]:
        return lambda: act(row) if (row := self.messages.current()) else self.banner.say("Choose a message first.")

    def arrive(self, subject: Any) -> None:
        self.tabs.setCurrentIndex(int(subject == "unreachable"))
        self.tabs.currentWidget().setFocus()
        self.refresh()

    def refresh(self) -> None:
        self.load(mail_standing, self._show)

    def _show(self, found: tuple[MailStanding, Sequence[Message]]) -> None:
        now, messages = found
        self._now = now
        self._state.setText(_in_words(now))
        self._alert.say(_alert(now), "warning" if now.server.is_stopped else "problem")
        self._queue.setVisible(bool(now.to_queue))
        self._stop.setEnabled(bool(now.server.host) and not now.server.is_stopped)
        step = (
            self._set_up
            if not now.server.host
            else self._queue
            if now.to_queue
            else self._send
            if now.waiting
            else None
        )
        for button in (self._set_up, self._queue, self._send):
            look.as_next_step(button, button is step)
        self.messages.set_records(messages, keep_place=True)
        self.unreachable.set_records(now.unreachable, keep_place=True)

    def _sent(self, report: Report | Refusal) -> None:
        if not self.isVisible():
            return
        if isinstance(report, Refusal):
            self.report(report.sentence(), "problem")
        else:
            tone: look.Tone = "problem" if report.faults else "warning" if report.passed_over else "done"
            said = [*report.faults, *report.done, *report.passed_over[:2]] or ["Nothing is waiting."]
            self.report("\n".join(said + ["…and more, which are in the list."] * bool(report.passed_over[2:])), tone)

    def _queue_statements(self) -> None:
        mail_forms.email_statements(self, list(self._now.to_queue if self._now else ()))

    def _send_now(self) -> None:
        def go_on() -> None:
            if mail_server.server_of(self.shell.desk).is_stopped:
                mail_server.set_stopped(self.shell.desk, False)
            self.shell.mail.send_now(self.shell.desk)

        self.attempt(go_on, "Sending goes on while you work.")

    def _stop_sending(self) -> None:
        self.run(lambda desk: mail_server.set_stopped(desk, True), lambda _: self.refresh())

    def _put_on_paper(self) -> None:
        def done(count: int) -> None:
            words = f"Took {counted(count, 'message')} out. Any statement is now in the printed run, under Billing."
            self.report(words if count else "Choose messages that are waiting.", "done" if count else "info")

        ids = [one.id for one in self.messages.selected()]
        self.run(lambda desk: bounces.put_on_paper(desk, ids), done)

    def _ask_password(self) -> None:
        def keep(form: dict[str, str]) -> None:
            self.report("Saved." + mail_forms.UNSAVED * (not mail_server.give_password(self.shell.desk, form)))

        self.ask("The mail server's password", [Section("", [Field("password", "Password", "secret")])], {}, keep)

    def _ask_if_live(self) -> None:
        def act() -> None:
            mail_server.let_these_books_send(self.shell.desk)
            self.report("Mail goes out from these books again.")

        question = (
            "Send e-mail from these books? If they were restored, what shows as waiting may have gone "
            "since the backup, and would go again."
        )
        dialogs.confirm(self, "These are the live books", question, "Send from them", act, is_risky=True)
