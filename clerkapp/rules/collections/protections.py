"""Times when service must not be cut off, and the decision to cut off a prepaid account."""

from collections.abc import Container, Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import DAY, add_months, is_business_day, spoken

ProtectionKind = Literal["medical", "military", "dispute", "cold", "heat", "winter"]
OF_ONE_ACCOUNT: dict[ProtectionKind, str] = {
    "medical": "Medical certificate",
    "military": "Active military duty",
    "dispute": "Open dispute",
}
OFFICE_WIDE: dict[ProtectionKind, str] = {
    "cold": "Suspension for cold",
    "heat": "Suspension for heat",
    "winter": "Winter suspension",
}


class Protection(NamedTuple):
    account_id: int | None  # None for the whole office
    kind: ProtectionKind
    start: date
    last_day: date | None
    note: str = ""
    id: int = 0

    @property
    def name(self) -> str:
        return (OF_ONE_ACCOUNT | OFFICE_WIDE)[self.kind]

    @property
    def is_removed(self) -> bool:
        """One that was entered by mistake is kept on record, ending before it starts."""
        return self.last_day is not None and self.last_day < self.start

    @property
    def pay_by(self) -> date | None:
        """After active duty, a member has as long to pay as the duty lasted (220 ILCS 5/8-201.5(d))."""
        if self.kind != "military" or self.last_day is None or self.is_removed:
            return None
        return self.last_day + (self.last_day - self.start + DAY)

    @property
    def holds_through(self) -> date:
        return self.pay_by or self.last_day or date.max

    def covers(self, day: date) -> bool:
        return self.start <= day <= self.holds_through

    def in_words(self, day: date) -> str:
        """Why it protects on a day that it covers."""
        if self.last_day is None:
            return f"{self.name}."
        if self.pay_by and day > self.last_day:
            return f"Back from duty, has until {spoken(self.pay_by)} to pay."
        return f"{self.name}, through {spoken(self.last_day)}."

    def remark(self, today: date) -> str:
        """What its dates alone do not tell, and the clerk's note."""
        if self.is_removed:
            return f"Removed: entered by mistake. {self.note}".strip()
        if self.pay_by is None or self.last_day is None:
            return self.note
        lead = "Back from duty" if today >= self.last_day else "Once back from duty"
        verb = "had" if today > self.pay_by else "has"
        return f"{lead}, {verb} until {spoken(self.pay_by)} to pay. {self.note}".strip()

    def runs_into(self, other: "Protection") -> bool:
        """Whether the two overlap, or one starts the day after the other's last."""
        if self.is_removed or other.is_removed:
            return False
        first, second = sorted((self, other), key=lambda one: one.start)
        return first.last_day is None or second.start <= first.last_day + DAY


def why_protected(protections: Sequence[Protection], account_id: int, day: date) -> str | None:
    """Of several reasons, the one that lasts longest."""
    in_force = [one for one in protections if one.account_id in (None, account_id) and one.covers(day)]
    if not in_force:
        return None
    return max(in_force, key=lambda one: one.holds_through).in_words(day)


def months_to_pay(protections: Sequence[Protection], account_id: int, day: date) -> int:
    """The fewest months that an agreement made on this day must offer a member back from duty; otherwise 0.

    It is the whole length of the duty, a part of a month counting as a month.
    """
    months = 0
    for duty in protections:
        if duty.account_id == account_id and duty.last_day and duty.pay_by and duty.last_day <= day <= duty.pay_by:
            while add_months(duty.start, months) <= duty.last_day:
                months += 1
    return months


def why_no_disconnect(
    account_id: int, day: date, last_read: date, protections: Sequence[Protection], holidays: Container[date]
) -> str | None:
    """For a prepaid account whose credit is used up. None means that the disconnect is ordered."""
    if protected := why_protected(protections, account_id, day):
        return protected
    if not is_business_day(day, holidays):
        return "It is a weekend or holiday."
    if last_read != day:
        return f"Its last good read is from {spoken(last_read)}."
    return None
