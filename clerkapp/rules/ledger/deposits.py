"""Deposits and membership fees: the member's money, held apart from what the member owes."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import (
    CARRIED,
    DEPOSIT_INTEREST,
    FUND_NAMES,
    FUNDS,
    Entry,
    Fund,
    against,
    shift,
    standing,
)
from clerkapp.rules.money import ZERO, dollars, from_cents, to_cents

_ON_CLOSING = ", on closing."


def held_cents(entries: Sequence[Entry], fund: Fund) -> int:
    return sum(entry.fund_cents for entry in entries if entry.fund == fund)


def interest_earned_cents(entries: Sequence[Entry], rates: Sequence[tuple[date, Decimal]], day: date) -> int:
    """Simple interest by the day, on a 365-day year, from the first deposit up to `day`. It is rounded once."""
    moves = [entry for entry in standing(entries) if entry.fund == "deposit" and entry.date < day]
    changes = sorted({*(entry.date for entry in moves), *(since for since, _ in rates if since < day), day})
    earned = ZERO
    for start, end in pairwise(changes):
        held = sum(entry.fund_cents for entry in moves if entry.date <= start)
        percent = next((percent for since, percent in reversed(rates) if since <= start), ZERO)
        earned += from_cents(held) * percent * (end - start).days
    return to_cents(earned / 36_500)


def interest_due(entries: Sequence[Entry], rates: Sequence[tuple[date, Decimal]], day: date) -> list[Entry]:
    """The entry that brings what has been credited to what has been earned, if they differ."""
    credited = -sum(entry.amount_cents for entry in standing(entries) if entry.kind == "interest")
    cents = interest_earned_cents(entries, rates, day) - credited
    if not cents:
        return []
    reason = f"Earned on the deposit up to {spoken(day)}."
    return [
        Entry(entries[0].account_id, day, "interest", -cents, reason=reason, postings=against(DEPOSIT_INTEREST, -cents))
    ]


def interest_correction(entries: Sequence[Entry], rates: Sequence[tuple[date, Decimal]]) -> list[Entry]:
    """For when a deposit has been undone, put back or dated back since interest was last credited."""
    credited = [entry for entry in standing(entries) if entry.kind == "interest"]
    if not credited:
        return []
    through, last_id = max(entry.date for entry in credited), max(entry.id for entry in credited)
    since = (entry for entry in entries if entry.fund == "deposit" and entry.id > last_id)
    if any(entry.kind == "reversal" or entry.date < through for entry in since):
        return interest_due(entries, rates, through)
    return []


def is_on_closing(entry: Entry) -> bool:
    return entry.kind == "applied" and entry.reason.endswith(_ON_CLOSING)


def settlement(
    entries: Sequence[Entry], rates: Sequence[tuple[date, Decimal]], day: date, still_member_at: int | None
) -> list[Entry]:
    """What closing an account does with its funds. A membership stays with a member who has another account."""
    settled = interest_due(entries, rates, day)
    for fund in FUNDS:
        if not (cents := held_cents(entries, fund)):
            continue
        account_id = entries[0].account_id
        if fund == "membership" and still_member_at is not None:
            reason = "The membership fee follows the member to an account that is still open."
            settled += [
                Entry(
                    key,
                    day,
                    "carried",
                    0,
                    reason=reason,
                    fund=fund,
                    fund_cents=change,
                    postings=((FUNDS[fund], -change), (CARRIED, change)),
                )
                for key, change in ((account_id, -cents), (still_member_at, cents))
            ]
        else:
            settled.append(
                shift(
                    account_id,
                    day,
                    "applied",
                    fund,
                    -cents,
                    f"The {FUND_NAMES[fund].lower()} of {dollars(cents)}{_ON_CLOSING}",
                )
            )
    return settled
