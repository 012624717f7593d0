"""Payments that were taken while the database was busy. They are kept on this PC, and posted in turn."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from clerkapp.desktop.jobs import Jobs
from clerkapp.desktop.memory import Memory
from clerkapp.office.desk import Desk
from clerkapp.office.payments import counter
from clerkapp.office.payments.counter import Paid
from clerkapp.rules.payments.receipt import Share
from clerkapp.rules.refusal import Busy, Refusal


class Waiting(NamedTuple):
    user: str
    once: str
    form: dict[str, str]
    earlier: list[Share]


class WaitingPayments(QObject):
    posted = Signal(object)
    refused = Signal(object, object)  # the payment, and why

    def __init__(self, jobs: Jobs, memory: Memory, desk: Callable[[], Desk]) -> None:
        super().__init__(jobs)
        self._jobs, self._memory, self._desk, self._is_posting = jobs, memory, desk, False
        self.holder = ""  # who was in the way at the last try
        self._all = [
            Waiting(user, once, form, [Share(*share) for share in earlier])
            for user, once, form, earlier in memory.recall("waiting") or ()
        ]
        self._retry = QTimer(self, interval=500, singleShot=True)
        self._retry.timeout.connect(self.post_next)

    @property
    def own(self) -> list[Waiting]:
        return [one for one in self._all if one.user == self._desk().user]

    def _keep(self, waiting: list[Waiting]) -> None:
        self._all = waiting
        self._memory.keep("waiting", waiting)
        self._memory.write_now()

    def stop(self) -> None:
        self._retry.stop()

    def add(self, one: Waiting) -> None:
        self._keep([*self._all, one])
        self._retry.start()

    def remove(self, one: Waiting) -> None:
        self._keep([other for other in self._all if other.once != one.once])
        self.post_next()

    def post_next(self) -> None:
        if self._is_posting or not self.own:
            return
        one, desk, self._is_posting = self.own[0], replace(self._desk(), patience_seconds=0.5), True

        def done(paid: Paid) -> None:
            self._is_posting = False
            self.remove(one)
            self.posted.emit(paid)

        def refused(refusal: Refusal) -> None:
            self._is_posting = False
            if isinstance(refusal, Busy):
                self.holder = refusal.holder
                self._retry.start()
            else:
                self.refused.emit(one, refusal)

        self._jobs.load(
            self,
            lambda _: counter.take_payment(desk, one.form, one.once, one.earlier, is_confirmed=True),
            done,
            refused,
        )
