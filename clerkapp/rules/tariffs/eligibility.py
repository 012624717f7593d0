"""Who may take a rate."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.members.account import PHASES, Profile, Terms
from clerkapp.rules.metering.usage import Meter
from clerkapp.rules.money import figure
from clerkapp.rules.tariffs.tariff import Eligible, Version
from clerkapp.rules.wording import listed


class Applicant(NamedTuple):
    terms: Terms
    profile: Profile
    meter: Meter | None
    member_kva: Decimal


def describe(kind: Eligible) -> str:
    words = [f"{PHASES[kind.phase]} service" if kind.phase else "service"]
    if kind.kva_above is not None:
        words.append(f"above {figure(kind.kva_above)} kVA")
    if kind.kva_below is not None:
        words.append(f"under {figure(kind.kva_below)} kVA")
    if kind.member_kva_above is not None:
        words.append(f"above {figure(kind.member_kva_above)} kVA over all the member's accounts")
    if kind.plain_meter:
        words.append("with no CT and no multiplier")
    if kind.demand_meter:
        words.append("with a demand meter")
    if kind.not_classes:
        words.append(f"that is not {listed(kind.not_classes, 'or')}")
    return " ".join(words)


def _mismatches(kind: Eligible, service: Applicant) -> list[str]:
    terms, profile, meter, member_kva = service
    meter = meter or Meter("")
    kva = f"has {figure(terms.kva)} kVA"
    checks = [
        (kind.phase not in (None, terms.phase), f"is {PHASES[terms.phase]}"),
        (kind.kva_above is not None and terms.kva <= kind.kva_above, kva),
        (kind.kva_below is not None and terms.kva >= kind.kva_below, kva),
        (
            kind.member_kva_above is not None and member_kva <= kind.member_kva_above,
            f"has {figure(member_kva)} kVA in all",
        ),
        (profile.revenue_class in kind.not_classes, f"is {profile.revenue_class}"),
        (kind.plain_meter and meter.ct, "has a CT"),
        (kind.plain_meter and meter.multiplier != 1, f"has a multiplier of {figure(meter.multiplier)}"),
        (kind.demand_meter and not meter.demand, "has no demand meter"),
    ]
    return [words for fails, words in checks if fails]


def why_not(version: Version, service: Applicant, other_rates: Iterable[Version] = ()) -> str | None:
    """The reason that this service may not take the rate, or None if it may."""
    mismatches = [_mismatches(kind, service) for kind in version.eligible]
    if mismatches and all(mismatches):
        allowed = ", or for ".join(map(describe, version.eligible))
        facts = list(dict.fromkeys(words for found in mismatches for words in found))
        return f"Rate {version.code} is for {allowed}. This account {listed(facts)}."
    for other in other_rates:
        if other.code != version.code and other.utility and other.utility == version.utility:
            for kind in other.eligible:
                if kind.required and not _mismatches(kind, service):
                    return f"{other.utility} requires rate {other.code} of all {describe(kind)}."
    return None


def missing_approval(version: Version, profile: Profile) -> tuple[str, str] | None:
    """The field that lacks an approval which the rate calls for, and why it is needed."""
    limit = version.approvals.motor_above_amps
    if limit is not None and (profile.motor_amps or 0) > limit and not profile.motor_approval:
        return "motor_approval", (
            f"Rate {version.code} needs the cooperative's approval of a motor above {limit} A starting "
            f"current, and this one draws {profile.motor_amps} A. Record who approved it."
        )
    if version.approvals.own_generation and profile.own_generation and not profile.generation_approval:
        return "generation_approval", (
            f"Rate {version.code} needs the cooperative's approval of the member's own generation. "
            "Record who approved it."
        )
    return None
