"""How long what an account owes has been owed."""

from collections.abc import Sequence
from datetime import date

from clerkapp.rules.late_fees import replay
from clerkapp.rules.ledger import Entry

AGES = ("To 30 days", "31 to 60", "61 to 90", "Over 90")


def aged(entries: Sequence[Entry], day: date) -> list[int]:
    """The unpaid cents in each of AGES, by the date of each charge. A late fee goes by its own date."""
    allocation, cents = replay(entries, {}).allocation, [0] * len(AGES)
    fee_dates = {entry.bill_id: entry.date for entry in reversed(entries) if entry.kind == "late_fee"}
    for entry in entries:
        unpaid = [(entry.date, allocation.unpaid_cents(entry.id))]
        if entry.kind == "bill" and entry.bill_id in fee_dates:
            unpaid.append((fee_dates[entry.bill_id], allocation.unpaid_cents(entry.id, late_fee=True)))
        for since, amount in unpaid:
            cents[min(max(0, (day - since).days - 1) // 30, len(AGES) - 1)] += amount
    return cents
