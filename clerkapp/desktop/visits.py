"""The screens and accounts that the clerk has been to, for Back and Forward."""

from typing import Any, NamedTuple

_MOST = 50


class Visit(NamedTuple):
    screen: str
    subject: Any = None


class Visits:
    def __init__(self) -> None:
        self._visits, self._at = list[Visit](), -1

    def note(self, visit: Visit) -> None:
        if not self._visits or self._visits[self._at] != visit:
            self._visits = [*self._visits[: self._at + 1], visit][-_MOST:]
            self._at = len(self._visits) - 1

    def beside(self, step: int) -> Visit | None:
        """The one before, for -1, or the one after."""
        return self._visits[self._at + step] if 0 <= self._at + step < len(self._visits) else None

    def move(self, step: int) -> None:
        self._at += step

    def last_subject(self, screen: str) -> Any:
        return next((one.subject for one in reversed(self._visits[: self._at + 1]) if one.screen == screen), None)
