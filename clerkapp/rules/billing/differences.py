"""What differs between a bill as it stands and as it should be."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import add_months, spoken
from clerkapp.rules.members.account import RevenueClass
from clerkapp.rules.money import dollars, figure
from clerkapp.rules.policy import Policy
from clerkapp.rules.tariffs.lines import Line


class LineChange(NamedTuple):
    before: Line | None
    after: Line | None

    @property
    def label(self) -> str:
        line = self.after or self.before
        assert line is not None
        label = f"{line.code} minimum charge".strip().capitalize() if line.kind == "minimum" else line.label
        return f"{label}, {line.period}" if line.period else label

    @property
    def change_cents(self) -> int:
        return (self.after.amount_cents if self.after else 0) - (self.before.amount_cents if self.before else 0)

    @property
    def differs(self) -> bool:
        if self.before and self.after and self.before.quantity != self.after.quantity:
            return True
        return self.change_cents != 0 or len({(line and line.deemed_kwh) or 0 for line in self}) > 1


def _keyed(lines: Sequence[Line]) -> dict[tuple[str, str, int], Line]:
    seen: Counter[tuple[str, str]] = Counter()
    keyed = {}
    for line in lines:
        key = (line.period, line.kind + line.code if line.kind == "minimum" else line.label)
        seen[key] += 1
        keyed[*key, seen[key]] = line
    return keyed


def compare(before: Sequence[Line], after: Sequence[Line]) -> list[LineChange]:
    old, new = _keyed(before), _keyed(after)
    return [LineChange(old.get(key), new.get(key)) for key in new | old]


def what_changed(before: Bill, after: Bill) -> Iterator[str]:
    """For the corrected statement."""
    if before.end != after.end:
        yield f"Service ended on {spoken(after.end)}; the bill had run to {spoken(before.end)}."
    if before.rate != after.rate:
        yield f"The rate was {before.rate}, and is now {after.rate}."
    if before.revenue_class != after.revenue_class:
        yield f"The class of service was {before.revenue_class}, and is now {after.revenue_class}."
    if before.kwh != after.kwh:
        yield f"Use was {figure(before.kwh)} kWh, and is now {figure(after.kwh)} kWh."
    if before.received_kwh != after.received_kwh:
        yield f"We received {figure(after.received_kwh)} kWh from you, and not {figure(before.received_kwh)}."
    if (banks := [one.statement.netted.closing_kwh if one.statement.netted else 0 for one in (before, after)])[
        0
    ] != banks[1]:
        yield f"Your bank after this bill was {banks[0]:,} kWh, and is now {banks[1]:,} kWh."
    if before.device_kwh != after.device_kwh:
        yield f"Unmetered use was {figure(before.device_kwh)} kWh, and is now {figure(after.device_kwh)} kWh."
    for change in compare(before.lines, after.lines):
        if change.change_cents:
            was, now = (dollars(line.amount_cents if line else 0) for line in change)
            yield f"{change.label}: was {was}, now {now}."
    yield f"In all: was {dollars(before.total_cents)}, now {dollars(after.total_cents)}."


def back_billing_limit(revenue_class: RevenueClass, day: date, policy: Policy) -> date:
    """The oldest bill date that an increase made on this day may reach."""
    is_home = revenue_class in ("residential", "seasonal")
    return add_months(day, -(policy.back_bill_months if is_home else policy.business_back_bill_months))
