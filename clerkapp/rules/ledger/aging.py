"""How long an account's posted balance has been owed.

It goes by the ledger alone, with money paying the oldest charge, so that a closed month's aging never changes.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from clerkapp.rules.ledger.entries import FEE_KINDS, Entry, standing
from clerkapp.rules.ledger.late_fees import posted_fees

AGES = ("To 30 days", "31 to 60", "61 to 90", "Over 90")


@dataclass(slots=True)
class _Item:
    entry: Entry
    cents: int


def _with_rebills_folded_in(entries: Sequence[Entry]) -> list[_Item]:
    """A decrease is as old as its bill. So is an increase that puts one back before any bill or payment follows."""
    items: list[_Item] = []
    of_bill: dict[int | None, list[_Item]] = {}
    recent_cuts: Counter[int | None] = Counter()
    for entry in sorted(standing(entries), key=lambda entry: entry.id):
        if entry.kind in FEE_KINDS:
            continue
        if entry.kind != "rebill":
            items.append(_Item(entry, entry.amount_cents))
            if entry.kind == "bill":
                of_bill[entry.bill_id] = [items[-1]]
            if entry.kind in ("bill", "payment"):
                recent_cuts.clear()
            continue
        own, *increases = of_bill[entry.bill_id]
        change = entry.amount_cents
        if change > 0:
            change = min(change, recent_cuts[entry.bill_id])
            items.append(_Item(entry, entry.amount_cents - change))
            of_bill[entry.bill_id].append(items[-1])
        for increase in reversed(increases):
            undone = min(max(0, -change), increase.cents)
            increase.cents -= undone
            change += undone
        own.cents += change
        recent_cuts[entry.bill_id] -= change
    return items


def _unpaid(entries: Sequence[Entry]) -> list[_Item]:
    fees = posted_fees(entries)
    first_fees = {entry.bill_id: entry for entry in reversed(entries) if entry.kind == "late_fee"}
    by_day: dict[date, list[_Item]] = defaultdict(list)
    for item in [*(_Item(fee, fees[fee.bill_id]) for fee in first_fees.values()), *_with_rebills_folded_in(entries)]:
        by_day[item.entry.date].append(item)
    charges = deque[_Item]()
    late_fees = deque[_Item]()
    credit = 0
    for day in sorted(by_day):
        for item in by_day[day]:
            if item.cents > 0:
                (late_fees if item.entry.kind == "late_fee" else charges).append(item)
            else:
                credit -= item.cents
        for queue in (charges, late_fees):
            while queue and credit:
                paid = min(credit, queue[0].cents)
                credit -= paid
                queue[0].cents -= paid
                if not queue[0].cents:
                    queue.popleft()
    return [*charges, *late_fees]


def unpaid_by_age(entries: Sequence[Entry], day: date) -> Iterator[tuple[Entry, int, int]]:
    """Each charge with its place in AGES and its unpaid cents. A late fee goes by its own date."""
    for item in _unpaid(entries):
        age = max(0, (day - item.entry.date).days - 1) // 30
        yield item.entry, min(age, len(AGES) - 1), item.cents


def aged(entries: Sequence[Entry], day: date) -> list[int]:
    totals = [0] * len(AGES)
    for _, age, cents in unpaid_by_age(entries, day):
        totals[age] += cents
    return totals
