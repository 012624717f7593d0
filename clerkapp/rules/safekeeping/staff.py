"""Who may do what, when a second person is needed, and how a wrong password slows the next try."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple, get_args

Role = Literal["auditor", "cashier", "billing clerk", "supervisor"]
ROLES: tuple[Role, ...] = get_args(Role)  # each may do all that those before it may
FREE_TRIES, _LONGEST_WAIT_SECONDS = 3, 900


class Login(NamedTuple):
    name: str
    role: Role
    password_hash: str
    is_active: bool = True
    failures: int = 0
    wait_until: datetime | None = None
    id: int = 0

    def may(self, least: Role) -> bool:
        return self.is_active and ROLES.index(self.role) >= ROLES.index(least)

    def may_approve_for(self, other: "Login") -> bool:
        """One of the two must be a supervisor."""
        return self.id != other.id and self.may("cashier") and "supervisor" in (self.role, other.role)

    def after_a_failure(self, now: datetime) -> "Login":
        over = self.failures + 1 - FREE_TRIES
        wait = timedelta(seconds=min(5 * 2 ** min(over, 10), _LONGEST_WAIT_SECONDS))
        return self._replace(failures=self.failures + 1, wait_until=now + wait if over >= 0 else None)
