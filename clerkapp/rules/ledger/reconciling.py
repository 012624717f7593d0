"""What follows from an account's history: the entries that bring its ledger to what the replay gives."""

from collections.abc import Iterator
from datetime import date

from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.deposits import interest_correction
from clerkapp.rules.ledger.entries import (
    Entry,
    debt_brought_in,
    deferred_cents,
    is_worked_out,
    recovery,
    shift,
    written_off_cents,
)
from clerkapp.rules.ledger.history import History
from clerkapp.rules.ledger.late_fees import fee_change, posted_fees
from clerkapp.rules.ledger.replay import Outcome, Replay, replay
from clerkapp.rules.money import dollars, figure


def replay_of(history: History, day: date) -> Replay:
    return Replay.of(history.with_unposted(_put_right_first(history, day)))


def outcome_of(history: History, day: date) -> Outcome:
    return replay_of(history, day).to_the_end()


def what_follows(history: History, day: date) -> list[Entry]:
    """Nothing, for an account that is right. `day` is the date of whatever has just changed."""
    first = _put_right_first(history, day)
    outcome = replay(history.with_unposted(first))
    return [
        *first,
        *_late_fees(history, outcome),
        *_agreements(history, outcome, day),
        *_prepaid_debt(history, outcome, day),
        *_write_offs(history, outcome, day),
    ]


def _put_right_first(history: History, day: date) -> list[Entry]:
    """These are charges and credits like any other, so the replay must see them."""
    found = interest_correction(history.entries, history.policy.deposit_rates)
    if history.budget_until != date.max and (behind := deferred_cents(history.entries, "budget")):
        reason = "The budget balance, now that budget billing has ended."
        found.append(shift(history.account_id, max(day, history.budget_until), "settled", "budget", behind, reason))
    return found


def _late_fees(history: History, outcome: Outcome) -> Iterator[Entry]:
    posted = posted_fees(history.entries)
    for bill_id, lateness in outcome.lateness.items():
        if change := lateness.fee_cents - posted[bill_id]:
            yield fee_change(lateness, change, history.entries)


def _agreements(history: History, outcome: Outcome, day: date) -> Iterator[Entry]:
    for agreement in history.agreements:
        cents = agreement.unbilled_cents(history.entries) - outcome.in_agreements.get(agreement.entry_id, 0)
        if not cents:
            continue
        named = f"agreement of {spoken(agreement.start)}"
        if agreement.ended:
            label, reason = "", f"What was left of the {named}, which has ended."
        elif cents > 0:
            label, reason = "Agreement reduced", f"Less is owed of what was put on the {named}."
        else:
            label, reason = "", f"This is part of the {named} again."
        dated = max(day, agreement.ended or agreement.start)
        entry = shift(history.account_id, dated, "settled" if cents > 0 else "deferred", "agreement", cents, reason)
        yield entry._replace(reference=label, link_id=agreement.entry_id)


def _prepaid_debt(history: History, outcome: Outcome, day: date) -> Iterator[Entry]:
    key, times = history.account_id, history.prepaid_times
    cents = deferred_cents(history.entries, "debt") - outcome.debt_cents
    if not cents:
        return
    day = max(day, times[-1].end or times[-1].start)
    if times[-1].end:
        yield shift(key, day, "settled", "debt", cents, "What was left on leaving prepaid service.")
        return
    has_given = {entry.link_id for entry in history.entries if entry.kind == "debt_share"}
    for payment in history.entries:
        share = outcome.debt_shares.get(payment.id)
        if share and payment.id not in has_given and payment.date >= times[-1].start:
            percent = figure(history.policy.debt_percent_on(payment.date))
            reason = f"Up to {percent}% of the payment of {dollars(-payment.amount_cents)} on {spoken(payment.date)}."
            yield shift(key, payment.date, "debt_share", "debt", share, reason)._replace(link_id=payment.id)
            cents -= share
    if cents > 0:
        entry = shift(key, day, "debt_share", "debt", cents, "Less is owed from before prepaid service.")
        yield entry._replace(reference="Earlier debt reduced")
    elif cents:
        yield debt_brought_in(key, day, -cents)


def _write_offs(history: History, outcome: Outcome, day: date) -> Iterator[Entry]:
    if cents := written_off_cents(history.entries) - outcome.written_off_cents:
        write_offs = [entry for entry in history.entries if entry.kind == "write_off"]
        last = write_offs[-1]
        cause = next(entry for entry in reversed(history.entries) if not is_worked_out(entry))
        if cents > 0 and cause.kind in ("rebill", "reversal", "prepaid"):
            label, reason = "Write-off reduced", "Less was owed than was written off."
        elif cents > 0:
            label, reason = "", "A payment or a credit goes first to what was written off."
        else:
            label = "Recovery undone"
            reason = "The money or the write-off has been reversed, or a charge needs the money."
        entry = recovery(history.account_id, max(day, last.date), cents, reason)
        yield entry._replace(reference=label, link_id=last.id)
