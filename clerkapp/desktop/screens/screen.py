"""What the screens have in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from clerkapp.desktop.jobs import Result
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.questions import ask_about_file
from clerkapp.desktop.widgets.signing import ask_approval
from clerkapp.formats.questions import Answers, Unanswered
from clerkapp.office.desk import Desk
from clerkapp.rules.refusal import Refusal

REASON = Field("reason", "Reason")


class Screen(QWidget):
    help_topic = ""  # where it is not the screen's own

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.banner = Banner()

    def lay_out(self, top: look.Placeable, *body: look.Placeable, grow: look.Placeable = None) -> None:
        layout = look.column(top, self.banner, *body, grow=grow, spacing=10)
        layout.setContentsMargins(16, 6, 16, 8)
        self.setLayout(layout)

    @property
    def has_the_keyboard(self) -> bool:
        return self.isVisible() and self.isAncestorOf(self.window().focusWidget() or self)

    def arrive(self, subject: Any) -> None:
        """The clerk has come here, perhaps to see something in particular."""
        self.refresh()

    def refresh(self) -> None:
        """Show the books as they now stand."""

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def may_leave(self, to: str = "") -> bool:
        return True

    def load(
        self,
        work: Callable[[Desk], Result],
        done: Callable[[Result], object],
        key: str = "",
        refused: Callable[[Refusal], object] | None = None,
    ) -> None:
        self.shell.jobs.load(
            (id(self), key),
            lambda progress: work(self.shell.desk.watched_by(progress)),
            done,
            refused or self.banner.refuse,
        )

    def run(self, work: Callable[[Desk], Result], done: Callable[[Result], object]) -> None:
        self.shell.run(work, done, self.banner.refuse)

    def run_asking(
        self, name: str, work: Callable[[Desk, Answers], Result], done: Callable[[Result], object], answers: Answers
    ) -> None:
        """For reading the file of this name. It is tried again with the answers to whatever it asks."""

        def again(more: Answers) -> None:
            self.run_asking(name, work, done, {**answers, **more})

        def refused(refusal: Refusal) -> None:
            if isinstance(refusal, Unanswered):
                ask_about_file(self, name, refusal.questions, again)
            else:
                self.banner.refuse(refusal)

        self.shell.run(lambda desk: work(desk, answers), done, refused)

    def report(self, message: str, tone: look.Tone = "done") -> None:
        self.refresh()
        self.banner.say(message, tone)

    def report_news(self, message: str, news: Sequence[str]) -> None:
        """`news` is what the clerk must now act on."""
        self.report(" ".join([message, *news]), "warning" if news else "done")

    def attempt(self, act: Callable[[], object], message: str) -> None:
        try:
            act()
        except Refusal as refusal:
            self.banner.refuse(refusal)
        else:
            self.report(message)

    def ask(
        self,
        title: str,
        sections: Sequence[Section],
        values: Mapping[str, Any],
        submit: Callable[[dict[str, str]], object],
        done: str = "",
        *,
        ok: str = "Save",
        intro: str = "",
    ) -> FormDialog:
        """Open a form. `done` is what to report once it is accepted."""
        dialog = FormDialog(self, title, sections, values, submit, self.shell.today, ok, intro)
        dialog.needs_approval.connect(lambda why: ask_approval(dialog, self.shell.desk, why, dialog.accept))
        if done:
            dialog.accepted.connect(lambda: self.report(done))
        return dialog

    def ask_then_run(
        self,
        title: str,
        fields: Sequence[Field],
        work: Callable[[Desk, dict[str, str]], Result],
        done: Callable[[Result], object],
        *,
        ok: str,
        intro: str = "",
        values: Mapping[str, Any] = {},
    ) -> FormDialog:
        """A form whose work is slow. It stays open until the work is done, so a refusal loses nothing typed."""

        def finish(result: Result) -> None:
            dialog.finish()
            done(result)

        def submit(form: dict[str, str]) -> None:
            self.shell.run(lambda desk: work(desk, form), finish, dialog.refuse)
            dialog.wait(self.shell.jobs)

        dialog = self.ask(title, [Section("", fields)], values, submit, ok=ok, intro=intro)
        return dialog
