"""Times when service must not be cut off, and the decision to cut off a prepaid account."""

from collections.abc import Container, Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import is_business_day, spoken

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

    def covers(self, day: date) -> bool:
        return self.start <= day <= (self.last_day or date.max)


def why_protected(protections: Sequence[Protection], account_id: int, day: date) -> str | None:
    for protection in protections:
        if protection.account_id in (None, account_id) and protection.covers(day):
            return protection.name + (f", through {spoken(protection.last_day)}." if protection.last_day else ".")
    return None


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
