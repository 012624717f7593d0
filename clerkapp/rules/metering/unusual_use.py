"""Use that is odd against the account's own history, which a reviewer should look at twice."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.money import ZERO, figure
from clerkapp.rules.policy import Policy

# A swing this small is noise on a small account, whatever its percent.
_SMALL_SWING_KWH = 100
_A_YEAR, _NEAR = timedelta(days=365), timedelta(days=15)


_BEST_DAY_HOURS = 7  # at full output: more than a roof in Illinois averages over any month


class PastUse(NamedTuple):
    start: date
    end: date
    kwh: Decimal


def usual_daily_kwh(history: Sequence[PastUse], end: date) -> list[Decimal]:
    """The yardsticks for a period: the last three bills, then the same time last year if it is known."""
    first, last = end - _A_YEAR - _NEAR, end - _A_YEAR + _NEAR
    year_ago = [use for use in history if first <= use.end <= last]
    return [
        sum([use.kwh for use in uses], ZERO) / sum([(use.end - use.start).days for use in uses])
        for uses in (history[-3:], year_ago)
        if uses
    ]


def unusual_use(use: PastUse, history: Sequence[PastUse], policy: Policy, kva: Decimal) -> str | None:
    """Use is odd only against every yardstick, so a grain dryer's October is not flagged each year."""
    days = (use.end - use.start).days
    usual = [daily * days for daily in usual_daily_kwh(history, use.end)]
    if not usual and use.kwh > kva * 24 * days:
        return f"High use: {figure(use.kwh)} kWh is more than {figure(kva)} kVA can deliver in {days} days."
    if not usual:
        return None if use.kwh else "Zero use."
    low, high = min(usual), max(usual)
    if not use.kwh:
        return f"Zero use; about {low:,.0f} kWh is usual." if low else None
    if use.kwh * 100 > high * policy.high_use_percent and use.kwh - high > _SMALL_SWING_KWH:
        return f"High use: {figure(use.kwh)} kWh, where about {high:,.0f} is usual."
    if use.kwh * 100 < low * policy.low_use_percent and low - use.kwh > _SMALL_SWING_KWH:
        return f"Low use: {figure(use.kwh)} kWh, where about {low:,.0f} is usual."
    return None


def unusual_received(kwh: Decimal, days: int, system_kw: Decimal | None, kva: Decimal) -> str | None:
    """Where the system's size is not on record, the transformer's stands for it."""
    size, named = (system_kw, f"{figure(system_kw)} kW system") if system_kw else (kva, f"{figure(kva)} kVA service")
    return f"High received: {figure(kwh)} kWh, from a {named}." if kwh > size * _BEST_DAY_HOURS * days else None
