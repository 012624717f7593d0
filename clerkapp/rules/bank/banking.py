"""Bank draft: whose account is drawn on, by whom, and what the bank's answers mean."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import folded

BankKind = Literal["checking", "savings"]
SecCode = Literal["PPD", "CCD"]  # a consumer's account, or a business's
PRENOTE_BANKING_DAYS = 3

RETURNS = {
    "R01": "not enough funds",
    "R02": "the account is closed",
    "R03": "there is no such account",
    "R04": "the account number is not valid",
    "R05": "not authorized",
    "R06": "returned at our bank's request",
    "R07": "the authorization was revoked",
    "R08": "payment was stopped",
    "R09": "the funds are not yet collected",
    "R10": "not authorized",
    "R11": "not as authorized",
    "R12": "the account has moved to another bank",
    "R13": "the routing number is not valid",
    "R14": "the payee has died",
    "R15": "the holder has died",
    "R16": "the account is frozen",
    "R17": "a field of the entry could not be read",
    "R18": "its date was not valid",
    "R19": "its amount could not be read",
    "R20": "the account takes no drafts",
    "R24": "a duplicate",
    "R26": "a field of the entry was missing or wrong",
    "R27": "its trace number was not valid",
    "R29": "not authorized",
}
# The bank's fault or our file's, so the draft counts as never tried.
TO_MEND = {
    "R12": "Get the member's new routing and account numbers, and enter them",
    "R17": "Check the account number and the name against the member's authorization",
    "R18": "Check this PC's date, and ask the bank how far ahead it takes a file",
    "R19": "Ask the bank what was wrong with the amount",
    "R26": "Check the member's bank details, and ours under Set up",
    "R27": "Check our bank's routing number under Set up",
}
NOT_THE_MEMBERS_FAULT = ("R06", "R11", "R24", *TO_MEND)
# After any other return, drawing on the same account again would fail, or break the network's rules.
MAY_DRAFT_AGAIN = ("R01", "R09", *NOT_THE_MEMBERS_FAULT)
# A member has 60 days to dispute a debit. Other returns come within two banking days.
DISPUTES = ("R05", "R06", "R07", "R10", "R11", "R29")


@dataclass(frozen=True, slots=True)
class Originator:
    """The cooperative, as its bank knows it."""

    bank_name: str = ""
    routing: str = ""
    company_name: str = ""
    company_id: str = ""
    origin: str = ""  # the file header's, where the bank wants another than the company's
    offset_account: str = ""  # our own checking account, where the bank wants a balanced file


@dataclass(frozen=True, slots=True)
class KeyLock:
    """The key to the bank account numbers, sealed with the office's passphrase."""

    fingerprint: str = ""
    salt: str = ""
    sealed_key: str = ""


class BankAccount(NamedTuple):
    account_id: int
    holder: str
    routing: str
    sealed_number: str
    last_digits: str
    kind: BankKind
    sec_code: SecCode
    ready_on: date | None
    start: date
    end: date | None = None
    corrects_id: int | None = None  # the details as the member gave them, where the bank has corrected those
    draw_day: int | None = None  # of the month, in place of the due date
    cap_cents: int | None = None  # the most to draw for one statement
    id: int = 0

    @property
    def enrolled_as(self) -> int:
        return self.corrects_id or self.id

    @property
    def masked(self) -> str:
        return masked(self.last_digits)

    @property
    def status(self) -> str:
        if self.ready_on is None:
            return "Its prenote has not gone"
        return f"Ready from {spoken(max(self.ready_on, self.start))}"

    @property
    def choices(self) -> str:
        day = f"drawn on day {self.draw_day} of the month" if self.draw_day else ""
        return ", ".join(filter(None, (day, f"at most {dollars(self.cap_cents)}" if self.cap_cents else "")))

    def is_ready_by(self, day: date) -> bool:
        return self.end is None and self.ready_on is not None and self.ready_on <= day


def last_digits(number: str) -> str:
    """At most four, and never more than half of a short number."""
    return number[len(number) - min(4, len(number) // 2) :]


def masked(digits: str) -> str:
    return f"****{digits}"


def is_routing_number(text: str) -> bool:
    if not (len(text) == 9 and text.isascii() and text.isdigit() and int(text)):
        return False
    return sum(int(digit) * weight for digit, weight in zip(text, (3, 7, 1) * 3, strict=True)) % 10 == 0


def as_the_bank_writes(text: str) -> str:
    """Its files hold plain capitals and no other script."""
    return re.sub(r"[^ -~]", " ", folded(text)).upper()


def is_legible(name: str) -> bool:
    return any(map(str.isalnum, as_the_bank_writes(name)))


def name_for_the_bank(holder: str, member: str, account: str) -> str:
    return next(filter(is_legible, (holder, member)), f"ACCOUNT {account}")


@cache
def _holidays_in(year: int) -> frozenset[date]:
    """The Federal Reserve's. One on a Sunday closes the Monday, but one on a Saturday does not close the Friday."""

    def first(weekday: int, month: int, from_day: int) -> date:
        return date(year, month, from_day) + DAY * ((weekday - date(year, month, from_day).weekday()) % 7)

    fixed = (date(year, month, day) for month, day in ((1, 1), (6, 19), (7, 4), (11, 11), (12, 25)))
    mondays = (first(0, month, from_day) for month, from_day in ((1, 15), (2, 15), (5, 25), (9, 1), (10, 8)))
    return frozenset((*(day + DAY * (day.weekday() == 6) for day in fixed), *mondays, first(3, 11, 22)))


def banking_day_from(day: date) -> date:
    while day.weekday() > 4 or day in _holidays_in(day.year):
        day += DAY
    return day


def banking_days_after(day: date, count: int) -> date:
    for _ in range(count):
        day = banking_day_from(day + DAY)
    return day
