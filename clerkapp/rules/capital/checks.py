"""A capital credit check, and what may become of it."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.members.account import Contact

Status = Literal["due", "issued", "cashed", "unclaimed", "void"]
STATUSES: dict[Status, str] = {
    "due": "To write",
    "issued": "Outstanding",
    "cashed": "Cashed",
    "unclaimed": "Unclaimed",
    "void": "Void",
}
OUT_OF_CASH: tuple[Status, ...] = ("issued", "cashed")  # in the others, the money is still payable
_ONES = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"),
    *("thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = ((10**9, "billion"), (10**6, "million"), (1000, "thousand"), (100, "hundred"))


class Check(NamedTuple):
    id: int
    member_id: int
    member: str
    to: Contact  # as it was written; or until then, as the member's record stands
    cents: int
    made_on: date
    status: Status
    since: date
    number: int | None = None
    written_on: date | None = None
    note: str = ""

    @property
    def date(self) -> date:
        return self.written_on or self.made_on

    @property
    def named(self) -> str:
        return f"check {self.number}" if self.number else f"the check for member {self.member}"


class Voucher(NamedTuple):
    check: Check
    lines: Sequence[tuple[str, int]]  # what it pays


def _spelled(number: int) -> str:
    for size, name in _SCALES:
        if number >= size:
            return f"{_spelled(number // size)} {name}" + (f" {_spelled(number % size)}" if number % size else "")
    if number < len(_ONES):
        return _ONES[number]
    return _TENS[number // 10 - 2] + (f"-{_ONES[number % 10]}" if number % 10 else "")


def in_words(cents: int) -> str:
    return f"{_spelled(cents // 100).capitalize()} and {cents % 100:02}/100"
