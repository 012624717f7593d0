"""The dialogs that ask who someone is: to sign in, to approve, and to get back in."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.desk import Desk
from clerkapp.office.safekeeping import staff
from clerkapp.rules.refusal import NeedsApproval

_NAME, _PASSWORD = Field("name", "Name"), Field("password", "Password", "secret")
AGAIN = Field("again", "Again", "secret")


def show_recovery_code(parent: QWidget, code: str) -> None:
    dialogs.alert(
        parent,
        "The recovery code",
        f"{code}\n\nWrite this down, and keep it in the safe. "
        "It sets a new password for a supervisor who has lost theirs. "
        "It is not shown again.",
    )


def ask_approval(parent: QWidget, desk: Desk, why: NeedsApproval, try_again: Callable[[], object]) -> None:
    intro = str(why).removesuffix(" Nothing was changed.")
    dialog = FormDialog(
        parent,
        "A second person",
        [Section("", [_NAME, _PASSWORD])],
        {},
        partial(staff.approve, desk),
        lambda: desk.today,
        "Approve",
        intro,
    )
    dialog.accepted.connect(try_again)


class SignIn(FormDialog):
    def __init__(
        self, parent: QWidget, desk: Desk, signed: Callable[[Desk], object], *, is_locked: bool = False
    ) -> None:
        found: list[Desk] = []
        super().__init__(
            parent,
            "Locked" if is_locked else f"Sign in to {desk.database.name}",
            [Section("", [_NAME, _PASSWORD])],
            {"name": desk.user if is_locked else ""},
            lambda form: found.append(staff.sign_in(desk, form)),
            lambda: desk.today,
            "Sign in",
            "Sign in to go on. What was being typed is kept for you." if is_locked else "",
        )
        self._desk, self._is_locked = desk, is_locked
        self.accepted.connect(lambda: signed(found[0]))
        self.buttons.addButton(
            lost := look.button("&Lost password…", self._recover), QDialogButtonBox.ButtonRole.ResetRole
        )
        lost.setAutoDefault(False)
        if is_locked and self.cancel:
            self.cancel.setText("&Exit")
            self.form.focus("password")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not (self._is_locked and event.key() == Qt.Key.Key_Escape):
            dialogs.Dialog.keyPressEvent(self, event)

    def _recover(self) -> None:
        codes: list[str] = []
        fields = [
            Field("code", "Recovery code"),
            Field("name", "Supervisor's name"),
            Field("password", "New password", "secret"),
            AGAIN,
        ]
        intro = "A supervisor can set anyone's password, under File, Staff. This is for when no supervisor can sign in."
        dialog = FormDialog(
            self,
            "Lost password",
            [Section("", fields)],
            {},
            lambda form: codes.append(staff.recover(self._desk, form)),
            lambda: self._desk.today,
            intro=intro,
        )
        dialog.accepted.connect(lambda: show_recovery_code(self, codes[0]))
