"""A desk: the open database, who is at it, and the clock. Every use case starts from one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from pathlib import Path
from typing import TypeVar

from clerkapp.office.garbage_collection import collector_paused
from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.safekeeping.staff import Role
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.database import PATIENCE_SECONDS, Asker, Database
from clerkapp.store.safekeeping import logins

Item = TypeVar("Item")
Clock = Callable[[], datetime]
# Told the step, how much is done, and how much there is. It raises Cancelled to stop the work.
Progress = Callable[[str, int, int], None]


def _unwatched(step: str, done: int, total: int) -> None:
    pass


def _admit(books: Books, least: Role) -> None:
    """Asked in every transaction, so that a change of role counts at once at every desk."""
    staff = [one for one in logins.every(books) if one.is_active]
    own = next((one for one in staff if one.id == books.login_id), None)
    if staff and own is None:
        raise Refusal("This cooperative has staff logins. Sign in first.")
    if own and not own.may(least):
        needed = "a supervisor" if least == "supervisor" else f"at least a {least}"
        raise Refusal(f"This needs {needed}, and {own.name} is signed in as {own.role}. Nothing was changed.")


@dataclass(frozen=True, slots=True)
class Desk:
    database: Database
    user: str
    clock: Clock
    progress: Progress = _unwatched
    patience_seconds: float = PATIENCE_SECONDS
    login_id: int | None = None
    approvers: list[str] = field(default_factory=list)  # whoever has just approved the next transaction
    next_change: int | None = None  # as it was when the clerk's form was filled
    backs_up: bool = True
    saving: Callable[[], AbstractContextManager[None]] = nullcontext  # is around each commit

    @property
    def today(self) -> date:
        return self.clock().date()

    @property
    def place(self) -> Path | str:
        return self.database.place

    @contextmanager
    def reading(self, least: Role | None = "auditor") -> Iterator[Books]:
        """With no role, it is for signing in."""
        with collector_paused(), self.database.connection() as connection:
            books = Books(connection, self.user, self.clock(), self.login_id)
            if least:
                _admit(books, least)
            yield books

    @contextmanager
    def transaction(self, least: Role | None, *, rehearse: bool = False) -> Iterator[Books]:
        """A rehearsal does the real work and then takes it all back, so a preview cannot differ from it."""
        asker = Asker(self.user, self.clock, self.step)
        with (
            collector_paused(),
            self.database.connection(to_write=True, patience=self.patience_seconds, asker=asker) as connection,
        ):
            approver = self.approvers.pop() if self.approvers and least and not rehearse else None
            books = Books(connection, self.user, self.clock(), self.login_id, approver, rehearse)
            if least:
                _admit(books, least)
                if moved_to := settings.text_of(books, settings.MOVED_TO):
                    raise Refusal(f"This cooperative has moved to {moved_to}. Open it there. Nothing was changed.")
            if self.next_change is not None:
                books = replace(books, seen=range(self.next_change, settings.next_change(books)))
            yield books
            if not rehearse:
                with self.saving():
                    self.database.commit(connection)

    def home(self, books: Books) -> str:
        """Which books these are. Only those that were named for it may reach members and meters."""
        return self.database.home(books.connection)

    def on(self, day: date) -> "Desk":
        """For a command that is told its date."""
        return self if day == self.today else replace(self, clock=lambda: datetime.combine(day, self.clock().time()))

    def must_be(self, least: Role) -> None:
        with self.reading(least):
            pass

    def watched_by(self, progress: Progress) -> "Desk":
        return replace(self, progress=progress, patience_seconds=PATIENCE_SECONDS)

    def unwatched(self) -> "Desk":
        """For what must be done even after Cancel."""
        return replace(self, progress=_unwatched)

    def must_have_come(self, day: date, field: str) -> None:
        if day > self.today:
            raise Refusal(f"{spoken(day)} has not come yet", field)

    def must_be_near(self, day: date, field: str) -> None:
        """Commands and files may work ahead of the calendar, but 2062 is a slip for 2026."""
        if (day - self.today).days > 5 * 365:
            raise Refusal(f"{spoken(day)} is years from now", field)

    def step(self, step: str) -> None:
        self.progress(step, 0, 0)

    def each(self, step: str, items: Sequence[Item], every: int = 100) -> Iterator[Item]:
        for done, item in enumerate(items):
            if done % every == 0:
                self.progress(step, done, len(items))
            yield item

    def close(self) -> None:
        self.database.close()
