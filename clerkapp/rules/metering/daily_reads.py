"""Which read closes a bill, where a meter system brings one every day."""

from datetime import date

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.metering.usage import Installation
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held

_SILENT_DAYS = 10


def among_daily_reads(
    installed: Installation, start: date, latest: date, bill_date: date, policy: Policy, *, by_period: bool
) -> date:
    """The latest; or on time of use, the latest that can be split. A meter that has fallen silent is unread."""
    if (latest - start).days < policy.shortest_month_days and (bill_date - latest).days > _SILENT_DAYS:
        raise Held(f"No new read: meter {installed.meter.number} has not been read since {spoken(latest)}.")
    if not by_period:
        return latest
    split = {day for day, _ in installed.registers} | {day + DAY for day in installed.days}
    ends = (read.date for read in installed.reads if read.date in split and read.date <= latest)
    return max((end for end in ends if (end - start).days >= policy.shortest_month_days), default=latest)
