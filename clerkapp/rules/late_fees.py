"""Late fees follow the facts, not the order of typing: the ledger is replayed by date to find each one."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.allocation import Allocation
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger import LATE_FEES, Entry, against, standing
from clerkapp.rules.money import dollars, figure, percent_of
from clerkapp.rules.tariff import LateFeeBase

FEE_KINDS = ("late_fee", "late_fee_credit")


class PaymentTerms(NamedTuple):
    """Fixed when a bill is issued, so that a later change of policy never reaches back."""

    due_date: date
    percent: Decimal
    base: LateFeeBase
    overlook_cents: int = 0

    def fee_cents(self, total_cents: int, unpaid_cents: int) -> int:
        if unpaid_cents <= self.overlook_cents:
            return 0
        return percent_of(total_cents if self.base == "whole_bill" else unpaid_cents, self.percent)


class Lateness(NamedTuple):
    bill: Entry
    unpaid_cents: int
    fee_cents: int


class Replay(NamedTuple):
    lateness: dict[int, Lateness]
    allocation: Allocation


def posted_fees(entries: Sequence[Entry]) -> Counter[int | None]:
    """The late fee that stands on each bill."""
    fees: Counter[int | None] = Counter()
    for entry in entries:
        if entry.kind in FEE_KINDS or _is_waiver(entry):
            fees[entry.bill_id] += entry.amount_cents
    return fees


def _is_waiver(entry: Entry) -> bool:
    return entry.kind == "reversal" and entry.bill_id is not None


def _as_they_count(entries: Sequence[Entry]) -> list[Entry]:
    """The ledger with its corrections folded in, and without its late fees.

    A decrease counts from the bill's own date. An increase is a new charge on the day that it was made, unless it
    only puts back a decrease that no payment or statement has yet relied on.
    """
    counted: dict[int, Entry] = {}
    pieces: dict[int | None, list[int]] = {}  # each bill's own entry, then its increases
    recent_cuts: Counter[int | None] = Counter()

    def add(entry_id: int, cents: int) -> None:
        counted[entry_id] = counted[entry_id]._replace(amount_cents=counted[entry_id].amount_cents + cents)

    for entry in sorted(standing(entries), key=lambda entry: entry.id):
        if entry.kind in FEE_KINDS:
            continue
        if entry.kind != "rebill":
            counted[entry.id] = entry
            if entry.kind == "bill":
                pieces[entry.bill_id] = [entry.id]
            if entry.kind in ("bill", "payment"):
                recent_cuts.clear()
            continue
        (own, *increases), change = pieces[entry.bill_id], entry.amount_cents
        if change > 0:
            put_back = min(change, recent_cuts[entry.bill_id])
            counted[entry.id] = entry._replace(amount_cents=change - put_back)
            pieces[entry.bill_id].append(entry.id)
            change = put_back
        for increase in reversed(increases):
            undone = min(max(0, -change), counted[increase].amount_cents)
            add(increase, -undone)
            change += undone
        add(own, change)
        recent_cuts[entry.bill_id] -= change
    return list(counted.values())


def replay(entries: Sequence[Entry], terms: Mapping[int, PaymentTerms], *, may_add: bool = True) -> Replay:
    """Walk one account's ledger. Bills in `terms` get the fee that the rule gives; others keep theirs."""
    posted, counted = posted_fees(entries), _as_they_count(entries)
    bills = {entry.bill_id: entry for entry in counted if entry.kind == "bill"}
    waived = {entry.bill_id for entry in entries if _is_waiver(entry)}
    moves: dict[date, list[Entry]] = defaultdict(list)
    for entry in counted:
        moves[entry.date].append(entry)
    due: dict[date, list[int]] = defaultdict(list)
    for bill_id, bill_terms in terms.items():
        due[bill_terms.due_date].append(bill_id)
    fee_days = {e.bill_id: e.date for e in reversed(entries) if e.kind == "late_fee" and e.bill_id not in terms}
    fees: dict[date, list[tuple[int, int]]] = defaultdict(list)
    for fee_bill_id, day in fee_days.items():
        fees[day].append((bills[fee_bill_id].id, posted[fee_bill_id]))

    allocation, lateness = Allocation(), {}
    for day in sorted({*moves, *due, *fees, *(day + DAY for day in due)}):
        for entry_id, cents in fees.get(day, ()):
            allocation.charge(entry_id, cents, late_fee=True)
        for entry in moves.get(day, ()):
            if entry.amount_cents > 0:
                allocation.charge(entry.id, entry.amount_cents)
            else:
                allocation.pay(-entry.amount_cents)
        allocation.settle()
        for bill_id in due.get(day, ()):
            bill = bills[bill_id]
            unpaid = allocation.unpaid_cents(bill.id)
            fee = 0 if bill_id in waived else terms[bill_id].fee_cents(bill.amount_cents, unpaid)
            fee = fee if may_add else min(fee, posted[bill_id])
            lateness[bill_id] = Lateness(bill, unpaid, fee)
            fees[day + DAY].append((bill.id, fee))
    return Replay(lateness, allocation)


def fee_entries(entries: Sequence[Entry], terms: Mapping[int, PaymentTerms], *, may_add: bool = True) -> list[Entry]:
    """What must be posted for each bill in `terms` to carry the fee that the rule gives."""
    posted, changes = posted_fees(entries), []
    for bill_id, (bill, unpaid, fee) in replay(entries, terms, may_add=may_add).lateness.items():
        change = fee - posted[bill_id]
        if not change:
            continue
        earlier = [e for e in entries if e.kind in FEE_KINDS and e.bill_id == bill_id]
        due, percent, base, _ = terms[bill_id]
        reason = f"{dollars(unpaid)} of the bill of {spoken(bill.date)} was unpaid after {spoken(due)}: "
        if not fee:
            reason = f"The bill of {spoken(bill.date)} was paid by its due date, {spoken(due)}."
        elif base == "whole_bill":
            reason += f"{figure(percent)}% of the whole {dollars(bill.amount_cents)} is {dollars(fee)}."
        else:
            reason += f"{figure(percent)}% of that is {dollars(fee)}."
        changes.append(
            Entry(
                bill.account_id,
                due + DAY,
                "late_fee" if change > 0 else "late_fee_credit",
                change,
                reference=f"Bill of {spoken(bill.date)}",
                reason=reason,
                bill_id=bill_id,
                link_id=earlier[0].id if earlier else bill.id,
                once=f"late fee {bill_id}.{len(earlier)}",
                postings=against(LATE_FEES, change),
            )
        )
    return changes
