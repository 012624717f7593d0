"""Billed demand: the metered kW, raised for a poor power factor, but never under a ratchet or the contract."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.calendar import add_months, month_and_year, spoken
from clerkapp.rules.members.account import Profile, Terms
from clerkapp.rules.metering.usage import Installation, Usage
from clerkapp.rules.money import ZERO, figure, round_to, trimmed
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.tariff import PowerFactor, Ratchet, Version


class Peak(NamedTuple):
    day: date  # the middle of the span that its read covers
    kw: Decimal


def past_peaks(installations: Sequence[Installation], before: date) -> list[Peak]:
    spans = ((first, last, installed.meter) for installed in installations for first, last in pairwise(installed.reads))
    return [
        Peak(a.date + (b.date - a.date) / 2, b.kw * meter.multiplier)
        for a, b, meter in spans
        if b.kw and b.date <= before
    ]


def _ratcheted(ratchet: Ratchet, peaks: Sequence[Peak], start: date) -> tuple[Decimal, str]:
    since = add_months(start, -ratchet.look_back_months)
    counted = [peak for peak in peaks if peak.day >= since and (not ratchet.months or peak.day.month in ratchet.months)]
    if not counted:
        return ZERO, ""
    day, kw = max(counted, key=lambda peak: peak.kw)
    floor = round_to(kw * ratchet.percent / 100, 2)
    return (
        floor,
        f" The ratchet, {figure(ratchet.percent)}% of {figure(kw)} kW in {month_and_year(day)}, is {figure(floor)} kW.",
    )


def _why_spared(rule: PowerFactor, profile: Profile, usage: Usage) -> str | None:
    if (usage.kw or ZERO) < rule.from_kw:
        return f"the demand is under {figure(rule.from_kw)} kW"
    if usage.leading:
        return "it is leading"
    if profile.pf_facilities_date and profile.pf_facilities_date <= usage.end:
        return "the cooperative chose to install correction"
    if not rule.notice_days:
        return None
    if profile.pf_notice_date is None:
        return "no written notice has been given"
    if (usage.end - profile.pf_notice_date).days < rule.notice_days:
        return f"the notice of {spoken(profile.pf_notice_date)} has not run {rule.notice_days} days"
    return None


def billed_demand(
    usage: Usage, version: Version, terms: Terms, profile: Profile, peaks: Sequence[Peak]
) -> tuple[Decimal, str]:
    """The kW to bill, and how it was reached."""
    if usage.kw is None:
        raise Held(f"Rate {version.code} bills demand, and the read of {spoken(usage.end)} has no kW.")
    kw, rule, factor = usage.kw, version.power_factor, usage.power_factor
    working = f"The metered demand is {figure(kw)} kW."
    if rule and factor is not None and factor < rule.required_percent:
        working += f" The power factor of {figure(factor)}% is under {figure(rule.required_percent)}%, "
        if spared := _why_spared(rule, profile, usage):
            working += f"but {spared}."
        else:
            factor = max(factor, rule.floor_percent)
            kw = round_to(kw * rule.required_percent / factor, 2)
            working += f"so it counts × {figure(rule.required_percent)} / {figure(factor)} = {kw:,} kW."
    if version.ratchet and (ratcheted := _ratcheted(version.ratchet, peaks, usage.start))[0] > kw:
        kw, working = ratcheted[0], working + ratcheted[1]
    if terms.contract_kw is not None and terms.contract_kw > kw:
        kw = terms.contract_kw
        working += f" The contract demand of {figure(kw)} kW is greater."
    return trimmed(kw, 2), working
