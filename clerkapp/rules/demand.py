"""Billed demand: the metered kW, raised for a poor power factor, but never under the contract."""

from decimal import Decimal

from clerkapp.rules.account import Profile, Terms
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import figure, round_to, trimmed
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariff import PowerFactor, Version
from clerkapp.rules.usage import Usage


def _why_spared(rule: PowerFactor, profile: Profile, usage: Usage) -> str | None:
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


def billed_demand(usage: Usage, version: Version, terms: Terms, profile: Profile) -> tuple[Decimal, str]:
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
            kw = round_to(kw * rule.required_percent / factor, 2)
            working += f"so it counts × {figure(rule.required_percent)} / {figure(factor)} = {kw:,} kW."
    if terms.contract_kw is not None and terms.contract_kw > kw:
        kw = terms.contract_kw
        working += f" The contract demand of {figure(kw)} kW is greater."
    return trimmed(kw, 2), working
