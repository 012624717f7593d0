"""Editing what each kind of message says, beside a preview, and sending a test of it."""

from PySide6.QtWidgets import QPlainTextEdit

from clerkapp.desktop.screens.mail.mail_forms import MessageView
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.office.mail import mail_server
from clerkapp.rules.mail.messages import KINDS, Kind
from clerkapp.rules.mail.wording import BLANKS, USUAL, Words
from clerkapp.rules.refusal import Refusal

_FIELDS = (
    Field("kind", "Message", "choice", choices={str(kind): name for kind, name in KINDS.items()}),
    Field("subject", "Subject"),
    Field("text", "Text", "lines"),
    Field("to", "Send a test to"),
)


class WordingDialog(dialogs.Dialog):
    def __init__(self, screen: Screen) -> None:
        super().__init__(screen, "Wording and test", "Save", self._save)
        self._shell, self.view = screen.shell, MessageView()
        self._saved = mail_server.wording_of(self._shell.desk)
        self._typed: dict[Kind, Words] = {kind: self._saved.of(kind) for kind in KINDS}
        self._kind: Kind = "statement"
        self.form = Form([Section("", _FIELDS)], self._shell.today)
        text = self.form.editors["text"]
        assert isinstance(text, QPlainTextEdit)
        text.setFixedHeight(text.fontMetrics().lineSpacing() * 13)
        text.setMinimumWidth(380)
        self.form.fill({"to": mail_server.server_of(self._shell.desk).sender, **self._typed[self._kind]._asdict()})
        self.form.edited.connect(self._edited)
        blanks = look.label(f"These are filled in: {' '.join(f'{{{one}}}' for one in BLANKS)}", soft=True, wrap=True)
        tools = look.row(
            look.button("Use the usual words", lambda: self.form.fill(USUAL[self._kind]._asdict())),
            look.button("Send the test", self._test),
            look.STRETCH,
        )
        beside = look.column(look.heading("Preview, with invented figures"), self.view, grow=self.view)
        self.accepted.connect(lambda: screen.report("The wording is saved."))
        self.present(look.row(look.column(self.form, blanks, tools), beside, grow=beside))
        self._edited("text")
        self.form.focus()

    def explain(self, refusal: Refusal) -> str:
        return self.form.point_at(refusal)

    def _edited(self, field: str) -> None:
        if field == "kind":
            self._kind = next(kind for kind in KINDS if kind == self.form.value("kind"))
            self.form.fill(self._typed[self._kind]._asdict())
        self._typed[self._kind] = Words(self.form.value("subject"), self.form.value("text"))
        try:
            self.view.show_message(mail_server.sample(self._shell.desk, self.form.values()))
        except Refusal as refusal:
            self.view.setPlainText(refusal.sentence(self.form.label_of(refusal.field)))

    def _test(self) -> None:
        form = self.form.values()
        self._shell.run(
            lambda desk: mail_server.send_test(desk, form),
            lambda _: self.say(f"The mail server took the test for {form['to']}.", "done"),
            self.refuse,
        )
        self.wait(self._shell.jobs)

    def _save(self) -> None:
        for kind, words in list(self._typed.items()):
            if words != self._saved.of(kind):
                self.form.fill({"kind": kind})
                mail_server.save_wording(self._shell.desk, self.form.values())
