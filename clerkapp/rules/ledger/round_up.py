"""Rounding a bill up to the dollar for the cooperative's charity. It is a gift, so it never makes a member late."""

from collections.abc import Sequence
from datetime import date

from clerkapp.rules.ledger.entries import CHARITY, ROUND_UP, Entry, against, is_round_up
from clerkapp.rules.money import dollars


def round_up_cents(bill_cents: int) -> int:
    return -bill_cents % 100 if bill_cents > 0 else 0


def round_up(account_id: int, day: date, bill_cents: int, charity: str) -> Entry:
    """One of no cents is posted too, since it says that a corrected bill is to be rounded up."""
    cents = round_up_cents(bill_cents)
    reason = f"Charges of {dollars(bill_cents)}, rounded up to {dollars(bill_cents + cents)}."
    name = f"{ROUND_UP} for {charity or 'charity'}"
    return Entry(account_id, day, "round_up", cents, name, reason, postings=against(CHARITY, cents))


def round_up_again(entries: Sequence[Entry], bill_id: int, bill_cents: int, day: date) -> list[Entry]:
    """What a corrected bill's gift changes by. A gift that has been given back stays so."""
    own = [entry for entry in entries if entry.bill_id == bill_id and is_round_up(entry)]
    if not own or any(entry.kind == "reversal" for entry in own):
        return []
    wanted = round_up(own[0].account_id, day, bill_cents, "")
    cents = wanted.amount_cents - sum(entry.amount_cents for entry in own)
    changed = wanted._replace(amount_cents=cents, reference=f"{ROUND_UP} corrected", bill_id=bill_id)
    return [changed._replace(postings=against(CHARITY, cents))] if cents else []
