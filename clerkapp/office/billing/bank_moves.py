"""What bills and their corrections move in the banks of kWh."""

from collections.abc import Collection, Sequence
from datetime import date

from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import ZERO
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import kwh_bank
from clerkapp.store.ledger.kwh_bank import KwhEntry
from clerkapp.store.tariffs import generation


def post_for_bills(books: Books, issued: Sequence[Bill]) -> None:
    entries = []
    for bill in issued:
        if netted := bill.statement.netted:
            key, day, period = bill.account_id, bill.bill_date, f"{spoken(bill.start)} to {spoken(bill.end)}"
            entries += [
                KwhEntry(key, day, "used", -netted.used_kwh, period),
                KwhEntry(key, day, "banked", netted.banked_kwh, period),
                KwhEntry(key, day, "settled", -netted.settled_kwh, period),
            ]
    kwh_bank.post(books, entries)


def post_for_corrections(books: Books, ids: Collection[int], day: date, reason: str) -> None:
    """Once they are stored: bring each bank to what its account's last bill now leaves."""
    if ids := generation.on_plans(books, ids).keys():
        moves, last = kwh_bank.entries(books, ids), {bill.account_id: bill for bill in bills.of_accounts(books, ids)}
        closing = {
            key: bill.statement.netted.closing_kwh if bill.statement.netted else ZERO for key, bill in last.items()
        }
        changes = {key: kwh - kwh_bank.held_kwh(moves[key]) for key, kwh in closing.items()}
        kwh_bank.post(books, [KwhEntry(key, day, "corrected", kwh, reason) for key, kwh in changes.items()])
