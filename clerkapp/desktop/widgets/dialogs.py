"""Dialogs. Each opens without a loop of its own, and calls back when the clerk has answered."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLayout,
    QVBoxLayout,
    QWidget,
)

from clerkapp.desktop.jobs import Jobs
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.access_keys import assign_access_keys
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.form import Form, Section
from clerkapp.rules.refusal import CONFIRMED, AskFirst, Conflict, NeedsApproval, Refusal


class Dialog(QDialog):
    """`act` does the work. If it refuses, the dialog stays open and says why."""

    needs_approval = Signal(object)
    help_topic = ""  # where it is not that of the screen behind

    def __init__(self, parent: QWidget, title: str, ok: str, act: Callable[[], object], cancel: str = "Cancel") -> None:
        super().__init__(parent.window())
        self._confirmed: dict[str, str] = {}
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._act, self._has_acted = act, False
        self._jobs: Jobs | None = None
        self.banner = Banner()
        self.buttons = QDialogButtonBox()
        self.ok = self.buttons.addButton(ok, QDialogButtonBox.ButtonRole.AcceptRole)
        self.cancel = self.buttons.addButton(cancel, QDialogButtonBox.ButtonRole.RejectRole) if cancel else None
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def present(self, *body: look.Placeable, grow: look.Placeable = None) -> None:
        layout = look.column(*body, self.banner, self.buttons, grow=grow, spacing=12)
        layout.setContentsMargins(16, 16, 16, 14)
        self.setLayout(layout)
        self._fit_the_screen(layout)
        self.setMinimumWidth(max(440, layout.minimumSize().width()))
        self.ok.setDefault(True)
        look.as_next_step(self.ok)
        assign_access_keys(self)
        self.open()

    @property
    def room(self) -> QSize:
        """The screen, less a window's frame."""
        return self.screen().availableSize() - QSize(16, 48)

    def _fit_the_screen(self, layout: QVBoxLayout) -> None:
        """On a small or highly scaled screen the body scrolls, and the buttons stay in sight."""
        room = self.room
        for child in self.findChildren(QWidget):
            child.setMinimumSize(child.minimumSize().boundedTo(room - QSize(32, 200)))
        if (least := layout.minimumSize()) != least.boundedTo(room):
            body = look.column(spacing=12)
            while layout.count() > 2 and (item := layout.takeAt(0)):
                if inner := item.layout():
                    body.addLayout(inner)
                elif widget := item.widget():
                    body.addWidget(widget)
            layout.insertWidget(0, look.scrolling(look.panel(body, 0)), 1)
            self.resize((least + QSize(24, 24)).boundedTo(room))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest and (layout := self.layout()) and self.isVisible():
            # A hint or a note may grow as the clerk types.
            width = max(self.width(), layout.minimumSize().width())
            wanted = QSize(width, max(self.height(), layout.minimumHeightForWidth(width))).boundedTo(self.room)
            self.resize(wanted.expandedTo(self.size()))
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F1 and (behind := self.parentWidget()):
            QApplication.sendEvent(behind, event)
        else:
            super().keyPressEvent(event)

    def ignore_enter(self) -> None:
        """So that a clerk keying by touch cannot answer it unseen."""
        QApplication.beep()
        look.as_next_step(self.ok, False)
        for button in filter(None, (self.ok, self.cancel)):
            button.setAutoDefault(False)
            button.setDefault(False)

    def explain(self, refusal: Refusal) -> str:
        return refusal.sentence()

    def say(self, text: str, tone: look.Tone) -> None:
        self.banner.say(text, tone)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def accept(self) -> None:
        if self._has_acted or self._is_waiting:
            return
        try:
            self._act()
        except Refusal as refusal:
            self.refuse(refusal)
        else:
            if not self._is_waiting:
                self.finish()

    def wait(self, jobs: Jobs) -> None:
        """The act has started a job, which will `finish` or `refuse`. Meanwhile Cancel stops the job."""
        if jobs.current:
            self._jobs = jobs
            jobs.stopped.connect(self._stop_waiting, Qt.ConnectionType.SingleShotConnection)
            self.say("Working…", "info")

    @property
    def _is_waiting(self) -> bool:
        return self._jobs is not None

    def _stop_waiting(self, was_cancelled: bool) -> None:
        self._jobs = None
        self.say("Canceled. Nothing was changed." if was_cancelled else "", "info")

    def ask_first(self, question: AskFirst, yes: str) -> None:
        """On a yes it acts again, with the answer in `_confirmed`."""

        def go_on() -> None:
            self._confirmed[CONFIRMED] = "yes"
            QTimer.singleShot(0, self, self.accept)

        confirm(self, "Check this", str(question), yes, go_on, is_risky=True)

    def refuse(self, refusal: Refusal) -> None:
        self.say(self.explain(refusal), "problem")
        if isinstance(refusal, NeedsApproval):
            self.needs_approval.emit(refusal)

    def finish(self) -> None:
        self._has_acted = True
        super().accept()

    def reject(self) -> None:
        if self._jobs:
            self._jobs.cancel()
        else:
            super().reject()


class FormDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        sections: Sequence[Section],
        values: Mapping[str, Any],
        submit: Callable[[dict[str, str]], object],
        today: Callable[[], date],
        ok: str = "Save",
        intro: str = "",
    ) -> None:
        super().__init__(parent, title, ok, lambda: submit(self.form.values() | self._confirmed))
        self.form = Form(sections, today)
        self.form.fill(values)
        self.form.edited.connect(lambda: self._confirmed.clear())
        self.present(*([look.label(intro, wrap=True)] if intro else []), self.form, grow=self.form)
        self.form.focus()
        self.take_as_unedited()

    def add_above_the_form(self, row: QLayout) -> None:
        holder = self.form.parentWidget()
        layout = holder.layout() if holder else None
        assert isinstance(layout, QVBoxLayout)
        layout.insertLayout(layout.indexOf(self.form), row)

    def take_as_unedited(self) -> None:
        self._kept = self._opened_with = self.form.values()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.form.values() != self._kept:
            self._kept = self.form.values()
            self.say("This is not saved. Press Esc again to throw it away.", "warning")
        else:
            super().keyPressEvent(event)

    def refuse(self, refusal: Refusal) -> None:
        super().refuse(refusal)
        if isinstance(refusal, AskFirst):
            self.ask_first(refusal, "It is right")

    def explain(self, refusal: Refusal) -> str:
        if isinstance(refusal, Conflict):
            self.form.take_newer(refusal.newer, self._opened_with)
        return self.form.point_at(refusal)


def confirm(
    parent: QWidget, title: str, text: str, ok: str, act: Callable[[], object], *, is_risky: bool = False
) -> None:
    dialog = Dialog(parent, title, ok, act)
    dialog.present(look.label(text, wrap=True))
    (dialog.cancel if is_risky and dialog.cancel else dialog.ok).setFocus()
    if is_risky:
        dialog.ignore_enter()


def alert(parent: QWidget, title: str, text: str) -> None:
    dialog = Dialog(parent, title, "I have read it", lambda: None, cancel="")
    dialog.present(
        look.label(text, scale=1.1, bold=True, wrap=True), look.label("Press Space or Esc to go on.", soft=True)
    )
    dialog.ok.setFocus()
    dialog.ignore_enter()


def inform(parent: QWidget, title: str, text: str) -> None:
    words = look.label(text, wrap=True)
    words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    Dialog(parent, title, "OK", lambda: None, cancel="").present(words)
