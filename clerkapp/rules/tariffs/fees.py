"""Other fees: the office's list, and the monthly ones that an account carries."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.rules.metering.usage import Usage
from clerkapp.rules.money import ONE, dollars, from_cents, to_cents
from clerkapp.rules.tariffs.lines import Line

RETURNED_PAYMENT_FEE = "Returned payment fee"
DISCONNECTION_FEE = "Disconnection"
RECONNECTION_FEE = "Reconnection"


class ListedFee(NamedTuple):
    name: str
    amount_cents: int | None = None  # None where it differs each time
    is_monthly: bool = False


class MonthlyFee(NamedTuple):
    name: str
    amount_cents: int
    start: date
    end: date | None = None
    id: int = 0


def fee_lines(fees: Sequence[MonthlyFee], usage: Usage, month_days: int) -> list[Line]:
    lines = []
    for fee in fees:
        days = (min(usage.end, fee.end or usage.end) - max(usage.start, fee.start)).days
        if days <= 0:
            continue
        price, share = from_cents(fee.amount_cents), "" if days == month_days else f"{days}/{month_days}"
        amount = to_cents(price * days / month_days)
        scaled = f", for {days} days of a {month_days}-day month," if share else ""
        working = f"One month at {dollars(fee.amount_cents)}{scaled} is {dollars(amount)}."
        lines.append(Line("other", fee.name, ONE, "month", price, amount, working, share=share))
    return lines
