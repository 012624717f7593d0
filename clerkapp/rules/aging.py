"""How long what an account owes has been owed."""

from collections.abc import Iterator, Sequence
from datetime import date

from clerkapp.rules.late_fees import replay
from clerkapp.rules.ledger import Entry

AGES = ("To 30 days", "31 to 60", "61 to 90", "Over 90")


def unpaid_by_age(entries: Sequence[Entry], day: date) -> Iterator[tuple[Entry, int, int]]:
    """Each charge with its place in AGES and its unpaid cents. A late fee goes by its own date."""
    allocation = replay(entries, {}).allocation
    fees = {entry.bill_id: entry for entry in reversed(entries) if entry.kind == "late_fee"}
    for entry in entries:
        unpaid = [(entry, allocation.unpaid_cents(entry.id))]
        if entry.kind == "bill" and entry.bill_id in fees:
            unpaid.append((fees[entry.bill_id], allocation.unpaid_cents(entry.id, late_fee=True)))
        for charge, cents in unpaid:
            if cents:
                yield charge, min(max(0, (day - charge.date).days - 1) // 30, len(AGES) - 1), cents


def aged(entries: Sequence[Entry], day: date) -> list[int]:
    totals = [0] * len(AGES)
    for _, age, cents in unpaid_by_age(entries, day):
        totals[age] += cents
    return totals
