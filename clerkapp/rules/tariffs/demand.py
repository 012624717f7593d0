"""Billed demand: the metered kW, raised for a poor power factor, but never under a ratchet or the contract."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.calendar import add_months, month_and_year, month_of_use, spoken
from clerkapp.rules.members.account import Profile, Terms
from clerkapp.rules.metering.usage import Installation, Usage
from clerkapp.rules.money import ZERO, figure, round_to, trimmed
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.tariff import PowerFactor, Ratchet, Version


class Peak(NamedTuple):
    day: date  # the middle of the span that its read covers
    kw: Decimal


PastPeaks = Mapping[str, Sequence[Peak]]  # by time-of-use period; those of all hours have no name


def past_peaks(installations: Sequence[Installation], before: date) -> list[Peak]:
    spans = ((first, last, installed.meter) for installed in installations for first, last in pairwise(installed.reads))
    return [
        Peak(a.date + (b.date - a.date) / 2, b.kw * meter.multiplier)
        for a, b, meter in spans
        if b.kw and b.date <= before
    ]


def _floor(ratchet: Ratchet, peaks: Sequence[Peak], start: date) -> tuple[Decimal, str]:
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


def ratcheted(kw: Decimal, period: str, version: Version, usage: Usage, peaks: PastPeaks) -> tuple[Decimal, str]:
    """This demand, or the highest ratchet's if that is greater."""
    month, found = month_of_use(usage.start, usage.end).month, (kw, "")
    for ratchet in version.all_ratchets:
        if ratchet.period == period and month in (ratchet.applies_in or (month,)):
            found = max(found, _floor(ratchet, peaks.get(period, ()), usage.start), key=lambda one: one[0])
    return found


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
    usage: Usage, version: Version, terms: Terms, profile: Profile, peaks: PastPeaks
) -> tuple[Decimal, str]:
    """The kW to bill, and how it was reached."""
    if usage.kw is None:
        raise Held(f"Rate {version.code} bills demand, and the read of {spoken(usage.end)} has no kW.")
    kw, rule, factor = usage.kw, version.power_factor, usage.power_factor
    window = version.window()
    working = f"The metered {f'{window}-minute ' * (window != version.demand_minutes)}demand is {figure(kw)} kW."
    if rule and factor is not None and factor < rule.required_percent:
        working += f" The power factor of {figure(factor)}% is under {figure(rule.required_percent)}%, "
        if spared := _why_spared(rule, profile, usage):
            working += f"but {spared}."
        else:
            factor = max(factor, rule.floor_percent)
            kw = round_to(kw * rule.required_percent / factor, 2)
            working += f"so it counts × {figure(rule.required_percent)} / {figure(factor)} = {kw:,} kW."
    if version.all_ratchets:
        kw, how = ratcheted(kw, "", version, usage, peaks)
        working += how
    if terms.contract_kw is not None and terms.contract_kw > kw:
        kw = terms.contract_kw
        working += f" The contract demand of {figure(kw)} kW is greater."
    return trimmed(kw, 2), working


def as_kva(kw: Decimal, usage: Usage, version: Version) -> tuple[Decimal, str]:
    """At the read's power factor, or else at the one that its kW and kVAR give."""
    if usage.power_factor:
        kva, how = kw * 100 / usage.power_factor, f"At a power factor of {figure(usage.power_factor)}%"
    elif usage.kvar is not None:
        metered = (usage.kvar**2 + (usage.kw or ZERO) ** 2).sqrt()
        kva, how = metered * kw / usage.kw if usage.kw else max(kw, metered), f"With {figure(usage.kvar)} kVAR"
        if usage.kw and kw != usage.kw:
            how = f"At the power factor that {figure(usage.kw)} kW and {figure(usage.kvar)} kVAR give"
    elif kw:
        lacks = f"the read of {spoken(usage.end)} has no power factor and no kVAR"
        raise Held(f"Rate {version.code} bills demand in kVA, and {lacks}.")
    else:
        return ZERO, ""
    kva = trimmed(round_to(kva, 2))
    return kva, f" {how}, that is {figure(kva)} kVA."
