"""Accounts of one member that share a statement, a stub and a bank draft."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple


class Group(NamedTuple):
    id: int
    number: str
    member_id: int
    account_ids: Sequence[int]  # those in it now, lowest number first


class Span(NamedTuple):
    """The days on which an account shares a group's money. One that has left still does, until its statement is due."""

    group_id: int
    account_id: int
    start: date
    end: date | None
    closed: date | None = None  # when the account did

    def is_closed_on(self, day: date) -> bool:
        return self.closed is not None and self.closed <= day

    def covers(self, day: date) -> bool:
        return self.start <= day <= (self.end or day)
