"""What a draft may draw, and when, by the rules of the banks' network and the member's own choices."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from clerkapp.rules.calendar import add_months, month_end
from clerkapp.rules.ledger.entries import Entry, reversed_ids, standing
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE

Purpose = Literal["", "retry", "fee"]
# A member must have this much notice of a debit whose amount varies (12 CFR 1005.10(d)). The statement is that notice.
NOTICE = timedelta(days=10)
MOST_RETRIES, RETRY_WITHIN = 2, timedelta(days=180)
# Any later, and the next statement could come before the draft.
_LATEST_CHOSEN = timedelta(days=26)
NO_CODE = "R??"  # nobody has said why it came back, so it may not be tried again
_SETTLES_A_RETURN = ("payment", "applied", "deferred", "write_off", "transfer", "capital")


class Drawn(NamedTuple):
    """One of an account's earlier debits, on its present bank details."""

    id: int
    receipt_number: int
    effective: date
    amount_cents: int
    purpose: Purpose
    follows_id: int | None
    code: str  # of its return, if it has had one


class Part(NamedTuple):
    """One entry of the bank's file."""

    amount_cents: int
    purpose: Purpose = ""
    follows_id: int | None = None


def chosen_day(bill_date: date, day_of_month: int | None) -> date | None:
    """None where the member's day would come too soon after this statement, or too long after."""
    if day_of_month is None:
        return None
    firsts = (add_months(bill_date.replace(day=1), months) for months in (0, 1, 2))
    days = (first.replace(day=min(day_of_month, month_end(first).day)) for first in firsts)
    return next((day for day in days if NOTICE <= day - bill_date <= _LATEST_CHOSEN), None)


class _Owed(NamedTuple):
    part: Part
    since_id: int  # of the entry that made it owed
    may_be_drawn: bool


def _fee_after(reversal: Entry, entries: Sequence[Entry]) -> Entry | None:
    """It is posted right behind its reversal."""
    fee = next((entry for entry in entries if entry.id == reversal.id + 1), None)
    is_its_fee = fee and (fee.kind, fee.reference) == ("fee", RETURNED_PAYMENT_FEE)
    return fee if fee and is_its_fee and fee.id not in reversed_ids(entries) else None


def _returned(drawn: Sequence[Drawn], entries: Sequence[Entry], day: date) -> list[_Owed]:
    """The debits that came back for want of funds and have not since gone through, and the fees not yet drawn."""
    stands = {entry.receipt_number for entry in standing(entries)}
    reversals = {entry.receipt_number: entry for entry in entries if entry.kind == "reversal"}
    owed = []
    for first in (one for one in drawn if one.purpose != "retry" and one.code in ("R01", "R09", NO_CODE)):
        if (reversal := reversals.get(first.receipt_number)) is None:
            continue
        later = [one for one in drawn if one.follows_id == first.id]
        tries = [first, *(one for one in later if one.purpose == "retry")]
        if stands.isdisjoint(one.receipt_number for one in tries):
            may_retry = len(tries) <= MOST_RETRIES and day - first.effective <= RETRY_WITHIN
            may_retry = may_retry and all(one.code != NO_CODE for one in tries)
            owed.append(_Owed(Part(first.amount_cents, "retry", first.id), reversal.id, may_retry))
        has_fee_gone = any(one.purpose == "fee" and (one.code or one.receipt_number in stands) for one in later)
        if (fee := _fee_after(reversal, entries)) and not has_fee_gone:
            owed.append(_Owed(Part(fee.amount_cents, "fee", first.id), fee.id, first.code != NO_CODE))
    return owed


def _unpaid(owed: Sequence[_Owed], drawn: Sequence[Drawn], entries: Sequence[Entry]) -> list[int]:
    """What the member has paid in other ways since goes to these first."""
    left, by_draft = [one.part.amount_cents for one in owed], {one.receipt_number for one in drawn}
    for entry in sorted(standing(entries), key=lambda entry: entry.id):
        if entry.kind in _SETTLES_A_RETURN and entry.amount_cents < 0 and entry.receipt_number not in by_draft:
            credit = -entry.amount_cents
            for place in (place for place, one in enumerate(owed) if one.since_id < entry.id):
                paid = min(credit, left[place])
                left[place], credit = left[place] - paid, credit - paid
    return left


def parts_of(
    due_cents: int, most_cents: int | None, drawn: Sequence[Drawn], entries: Sequence[Entry], day: date
) -> list[Part]:
    """A returned debit is tried again only whole and by itself, and so is its fee. The member must pay what is left."""
    owed = _returned(drawn, entries, day)
    unpaid = _unpaid(owed, drawn, entries)
    room, parts = due_cents if most_cents is None else min(due_cents, most_cents), []
    if (current := min(room, due_cents - sum(unpaid))) > 0:
        parts.append(Part(current))
        room -= current
    for one, cents in zip(owed, unpaid, strict=True):
        if one.may_be_drawn and cents == one.part.amount_cents <= room:
            parts.append(one.part)
            room -= cents
    return parts
