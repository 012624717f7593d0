"""Bank draft: whose account is drawn on, by whom, and what the bank's answers mean."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import DAY, business_day_from, spoken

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
    "R13": "the routing number is not valid",
    "R14": "the payee has died",
    "R15": "the holder has died",
    "R16": "the account is frozen",
    "R20": "the account takes no drafts",
    "R24": "a duplicate",
    "R29": "not authorized",
}
# After any other return, drawing on the same account again would fail, or break the network's rules.
MAY_DRAFT_AGAIN = ("R01", "R06", "R09", "R11", "R24")
NOT_THE_MEMBERS_FAULT = ("R06", "R11", "R24")


@dataclass(frozen=True, slots=True)
class Originator:
    """The cooperative, as its bank knows it."""

    bank_name: str = ""
    routing: str = ""
    company_name: str = ""
    company_id: str = ""
    origin: str = ""  # the file header's, where the bank wants another than the company's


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


def banking_days_after(day: date, count: int, holidays: Container[date]) -> date:
    for _ in range(count):
        day = business_day_from(day + DAY, holidays)
    return day
