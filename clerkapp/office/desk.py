"""A desk: the open database, who is at it, and the clock. Every use case starts from one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import TypeVar

from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.database import PATIENCE_SECONDS, Database

Item = TypeVar("Item")
Clock = Callable[[], datetime]
# Told the step, how much is done, and how much there is. It raises Cancelled to stop the work.
Progress = Callable[[str, int, int], None]


def _unwatched(step: str, done: int, total: int) -> None:
    pass


@dataclass(frozen=True, slots=True)
class Desk:
    database: Database
    user: str
    clock: Clock
    progress: Progress = _unwatched
    patience_seconds: float = PATIENCE_SECONDS

    @property
    def today(self) -> date:
        return self.clock().date()

    @property
    def path(self) -> Path:
        return self.database.path

    def reading(self) -> AbstractContextManager[Books]:
        return self.database.reading(self.user, self.clock())

    def transaction(self, *, rehearse: bool = False) -> AbstractContextManager[Books]:
        """A rehearsal does the real work and then takes it all back, so a preview cannot differ from it."""
        return self.database.writing(self.user, self.clock(), keep=not rehearse, patience=self.patience_seconds)

    def watched_by(self, progress: Progress) -> "Desk":
        return replace(self, progress=progress, patience_seconds=PATIENCE_SECONDS)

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
