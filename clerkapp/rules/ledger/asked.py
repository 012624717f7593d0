"""What is left of what a statement asked. No member is ever late, or behind, by more than that."""

from collections import Counter
from collections.abc import Hashable, Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter

from clerkapp.rules.ledger.entries import Entry, is_our_slip, is_round_up, is_worked_out, reversed_ids, standing
from clerkapp.rules.ledger.history import History, Issued
from clerkapp.rules.ledger.late_fees import is_of_a_fee, is_waiver

_DATE = attrgetter("date")


def left_to_pay_cents(entries: Sequence[Entry], issued: Issued, day: date = date.max) -> int:
    """Payments and credits since the statement lower it. Nothing raises it but the member's own payment coming back."""
    return issued.asked_cents - _paid_since(entries, issued, day) - _let_off_since(entries, issued, day)


def left_of_group_cents(issued: Issued, day: date = date.max) -> int:
    """Of its group's statement. Money counts whichever of the accounts it was keyed to."""
    group = issued.group
    assert group
    if day not in group.left_by_day:
        whole = issued._replace(bill_date=group.day, last_entry_id=group.last_entry_id)
        money = sorted((entry for _, own in group.lines for entry in own if entry.receipt_number), key=attrgetter("id"))
        asked = sum(cents - _let_off_the_group(own, cents, whole, day) for cents, own in group.lines)
        group.left_by_day[day] = asked - _paid_since(money, whole, day)
    return group.left_by_day[day]


def _let_off_the_group(entries: Sequence[Entry], line_cents: int, issued: Issued, day: date) -> int:
    """One account's credit may pay the others. Its write-off or agreement takes no more than was left of its line."""
    if not (let_off := _let_off_since(entries, issued, day)):
        return 0
    credited = _let_off_since([one for one in entries if one.kind not in ("write_off", "deferred")], issued, day)
    return min(let_off, max(credited, line_cents - _paid_since(entries, issued, day)))


def least_left_cents(history: History, issued: Issued, day: date = date.max) -> int:
    """Of what the account was asked, and of what its group was."""
    entries = history.entries
    if issued.group and history.group_receipts:  # which account got a share of those is the group's own affair
        shown = {one.receipt_number for one in entries if issued.shows(one)}
        entries = [
            one for one in entries if one.receipt_number in shown or one.receipt_number not in history.group_receipts
        ]
    own = left_to_pay_cents(entries, issued, day)
    return min(own, left_of_group_cents(issued, min(day, history.as_of))) if issued.group else own


def gifts_raised_since(entries: Sequence[Entry], issued: Issued) -> int:
    """By corrections to the bills that it showed. It did not ask for that much."""
    raised: Counter[int | None] = Counter()
    for entry in entries:
        if is_round_up(entry) and 0 < (entry.bill_id or 0) <= issued.bill_id and not issued.shows(entry):
            raised[entry.bill_id] += entry.amount_cents
    return (+raised).total()


def _paid_since(entries: Sequence[Entry], issued: Issued, day: date) -> int:
    undone = reversed_ids(entries)
    paid: Counter[int] = Counter()
    came_back: dict[int, bool] = {}
    for entry in entries:
        if not (number := entry.receipt_number):
            continue
        if issued.shows(entry):
            paid[number] += entry.amount_cents
        if entry.kind == "reversal":
            came_back[number] = not is_our_slip(entry)
        elif entry.id not in undone and entry.date <= day:
            paid[number] -= entry.amount_cents
    return sum(cents for number, cents in paid.items() if cents > 0 or came_back.get(number))


def _matter_of(entry: Entry) -> Hashable:
    """The same for a charge or credit and for all that corrects it."""
    if entry.kind in ("bill", "rebill"):
        return "bill", entry.bill_id
    if is_round_up(entry):
        return "round-up", entry.bill_id
    if entry.fund == "budget" or entry.kind == "interest":
        return entry.fund or entry.kind
    return entry.link_id if entry.kind == "reversal" else entry.id


def _undone_before_relied_on(entries: Sequence[Entry]) -> set[int]:
    """What was reversed, or put on an agreement and taken off it, before a payment or a bill followed it."""
    amounts, found = {entry.id: entry.amount_cents for entry in entries}, set()
    for undoing in entries:
        if undoing.kind not in ("reversal", "settled") or undoing.receipt_number or is_of_a_fee(undoing):
            continue
        if undoing.link_id and amounts.get(undoing.link_id) == -undoing.amount_cents:
            between = [other for other in entries if undoing.link_id < other.id < undoing.id]
            has_paid = any(other.kind == "payment" and other.date < undoing.date for other in between)
            if not has_paid and all(other.kind != "bill" for other in between):
                found |= {undoing.link_id, undoing.id}
    return found


def _goes_to_what_was_set_aside(entries: Sequence[Entry]) -> set[int]:
    """Corrections that reach back behind an agreement or a write-off. They change that, and not what is asked."""
    dates = {entry.id: entry.date for entry in entries}
    bill_dates = {entry.bill_id: entry.date for entry in entries if entry.kind == "bill"}
    set_aside_on = date.min
    found = set()
    stands = {entry.id for entry in standing(entries)}
    for entry in entries:
        if entry.kind in ("write_off", "deferred"):
            if entry.amount_cents and entry.id in stands and not is_worked_out(entry):
                set_aside_on = max(set_aside_on, entry.date)
        elif entry.date == set_aside_on and not (entry.bill_id or entry.link_id):
            continue  # it corrects nothing earlier, and a day's order must not matter
        elif bill_dates.get(entry.bill_id, dates.get(entry.link_id or 0, entry.date)) <= set_aside_on:
            found.add(entry.id)
    return found


def _let_off_since(entries: Sequence[Entry], issued: Issued, day: date) -> int:
    """The most that credits have come to at the end of any day, since the member may have been told of it.

    Only what a clerk decided counts. What is worked out depends on this, so it must not feed back into it.
    """
    since = [entry for entry in entries if not (entry.receipt_number or issued.shows(entry)) and entry.date <= day]
    if all(entry.amount_cents >= 0 for entry in since):
        return 0
    asked_fees = {entry.bill_id for entry in entries if entry.kind == "late_fee" and issued.shows(entry)}
    left_out = _undone_before_relied_on(entries) | _goes_to_what_was_set_aside(entries)
    worked_out = {entry.id for entry in entries if is_worked_out(entry)}

    def counts(entry: Entry) -> bool:
        if entry.id in left_out:
            return False
        return entry.bill_id in asked_fees if is_waiver(entry) else worked_out.isdisjoint((entry.id, entry.link_id))

    changes: Counter[Hashable] = Counter()
    most = 0
    for _, of_one_day in groupby(sorted(filter(counts, since), key=_DATE), key=_DATE):
        for entry in of_one_day:
            changes[_matter_of(entry)] += entry.amount_cents
        most = max(most, -sum(cents for cents in changes.values() if cents < 0))
    return most
