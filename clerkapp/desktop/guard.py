"""What runs by itself beside the window: the idle lock, the day's backup, and waiting payments, arms and mail."""

from datetime import date, timedelta

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QWindow
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QWidget
from shiboken6 import isValid

from clerkapp.desktop.meter_watch import MeterWatch
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.waiting_payments import Waiting
from clerkapp.desktop.widgets import dialogs
from clerkapp.desktop.widgets.signing import SignIn
from clerkapp.office import settings
from clerkapp.office.desk import Desk, Progress
from clerkapp.office.payments.counter import Paid
from clerkapp.office.safekeeping import backups, staff
from clerkapp.office.safekeeping.backups import Backup
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal

_LOOK_EVERY_MS = 20_000
_INPUT = (QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress, QEvent.Type.Wheel)


class Guard(QObject):
    another_user = Signal()

    def __init__(self, window: QMainWindow, shell: Shell) -> None:
        super().__init__(window)
        self._window, self._shell, self._backed_up_on = window, shell, date.min
        self._used_at, self._hidden = shell.desk.clock(), list[QWidget]()
        self.is_locked, self._idle_minutes = False, Policy().idle_minutes
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self.look)
        self._timer.start()
        # Input reaches the native window that has the focus first, so one filter there sees it all.
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusWindowChanged.connect(self._watch)
        self.meters = MeterWatch(shell)
        shell.waiting.posted.connect(self._posted)
        shell.waiting.refused.connect(self._not_posted)

    def stop(self) -> None:
        self._timer.stop()
        self._shell.waiting.stop()

    def _watch(self, window: QWindow | None) -> None:
        self._used_at = self._shell.desk.clock()
        if window:
            window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _INPUT:
            self._used_at = self._shell.desk.clock()
        return False

    def look(self) -> None:
        desk = self._shell.desk

        def decide(found: tuple[bool, int]) -> None:
            has_logins, self._idle_minutes = found
            self._lock_if_idle(has_logins)

        def ask(_: Progress) -> tuple[bool, int]:
            has_logins = staff.has_logins(desk)
            return has_logins, settings.policy(desk).idle_minutes if staff.may(desk, "auditor") else 0

        # With the server out of reach, the last answer stands.
        self._shell.jobs.load(self, ask, decide, lambda _: self._lock_if_idle(desk.login_id is not None))
        if self._backed_up_on != desk.today:
            self._backed_up_on = desk.today
            self._shell.jobs.load(
                "daily backup",
                lambda progress: backups.daily(desk.watched_by(progress)),
                self._backed_up,
                self._backup_failed,
            )
        self.meters.look()
        self._shell.mail.look(desk)
        self._shell.looked.emit()
        if not self.is_locked:
            self._shell.waiting.post_next()

    def _lock_if_idle(self, has_logins: bool) -> None:
        if has_logins and self._shell.desk.clock() - self._used_at >= timedelta(minutes=self._idle_minutes):
            self.lock()

    def _backed_up(self, made: Backup | None) -> None:
        if made:
            self._shell.backed_up.emit()

    def _backup_failed(self, refusal: Refusal) -> None:
        self._shell.noted.emit(f"Today's backup failed. {refusal}")

    def lock(self) -> None:
        if self.is_locked:
            return
        self.is_locked = True
        while popup := QApplication.activePopupWidget():
            popup.close()
        self._hidden = [
            *filter(None, [self._window.centralWidget()]),
            *(one for one in self._window.findChildren(QDialog) if one.isVisible()),
        ]
        self._had_focus = QApplication.focusWidget()
        for widget in self._hidden:
            QWidget.setVisible(widget, False)
        self._window.menuBar().setEnabled(False)
        self._window.statusBar().clearMessage()
        self._ask()

    def _ask(self) -> None:
        SignIn(self._window, self._shell.desk, self._unlock, is_locked=True).rejected.connect(self._leave)

    def _leave(self) -> None:
        if not self._window.close():
            self._ask()

    def _unlock(self, desk: Desk) -> None:
        is_same, self.is_locked = desk.login_id == self._shell.desk.login_id, False
        self._used_at = desk.clock()
        self._window.menuBar().setEnabled(True)
        self._shell.seat(desk)
        for widget in filter(isValid, self._hidden):
            if is_same or not isinstance(widget, QDialog):
                widget.show()
            else:
                widget.deleteLater()
        if not is_same:
            self.another_user.emit()
        elif self._had_focus and isValid(self._had_focus):
            self._had_focus.setFocus()

    def _posted(self, paid: Paid) -> None:
        self._shell.noted.emit(f"Posted receipt {paid.taken.number}: {dollars(paid.taken.receipt.amount_cents)}.")
        if paid.followed.news and not self.is_locked:
            dialogs.alert(self._window, f"Receipt {paid.taken.number}", " ".join(paid.followed.news))

    def _not_posted(self, one: Waiting, refusal: Refusal) -> None:
        if self.is_locked or QApplication.activeModalWidget():
            return  # it is tried again at the next look
        text = (
            f"The payment of {one.form['amount']} for account "
            f"{one.form['account']} could not be posted. {refusal.sentence()}"
            "\n\nIt is kept, and will be tried again. Drop it only if you will key it again, or hand the money back."
        )
        dialogs.confirm(
            self._window, "A waiting payment", text, "Drop it", lambda: self._shell.waiting.remove(one), is_risky=True
        )
