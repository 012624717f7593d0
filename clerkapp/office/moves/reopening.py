"""Undoing what closing an account did to its deposit, its membership fee and its plans."""

from collections.abc import Sequence
from datetime import date

from clerkapp.office.billing.plan_charges import NO_MORE_BILLS
from clerkapp.office.ledger.posting import after_change
from clerkapp.rules.ledger.deposits import is_on_closing
from clerkapp.rules.ledger.entries import FUND_NAMES, Entry, reversal_of, standing
from clerkapp.rules.ledger.plans import REST_OF_AGREEMENT
from clerkapp.rules.members.account import Account
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, plans


def funds_spent_on_closing(books: Books, entries: Sequence[Entry]) -> list[Entry]:
    """Of standing entries: the deposit with its last interest, and the membership fee. Not what was refunded since."""
    by_id, found = {entry.id: entry for entry in entries}, []
    last_refund = max((entry.id for entry in entries if entry.kind == "refund"), default=0)
    for entry in entries:
        if is_on_closing(entry) and entry.id > last_refund:
            found.append(entry)
            before = by_id.get(entry.id - 1)
            if entry.fund == "deposit" and before and (before.kind, before.date) == ("interest", entry.date):
                found.append(before)
        elif entry.kind == "carried" and entry.fund_cents < 0 and (arrived := ledger.one(books, entry.id + 1)):
            still_there = ledger.held_in(books, "membership", [arrived.account_id])[arrived.account_id]
            if still_there >= arrived.fund_cents:
                found += [entry, arrived]
    return found


def _resume_plans(books: Books, account: Account, entries: Sequence[Entry]) -> list[Entry]:
    """Returns the entries that had settled them."""
    assert account.end_date
    last = bills.latest_as_issued(books, [account.id]).get(account.id)
    final_bill = last.id if last and last.statement.is_final and last.end == account.end_date else None
    found = []
    for agreement in plans.agreements(books, [account.id]).get(account.id, ()):
        if agreement.ended is None or agreement.ended < account.end_date:
            continue
        own = [entry for entry in entries if entry.link_id == agreement.entry_id]
        settled = [entry for entry in own if entry.kind == "settled" and not entry.reference]
        billed = [entry for entry in own if entry.reference == REST_OF_AGREEMENT and entry.bill_id == final_bill]
        was_ended_by_a_clerk = settled and not billed and settled[0].reason != NO_MORE_BILLS
        if not was_ended_by_a_clerk:
            plans.end_agreement(books, agreement.id, None)
            found += [*settled, *billed]
    if ended := plans.resume_budget(books, account.id):
        last_level_bill = max((e.id for e in entries if (e.kind, e.fund) == ("bill", "budget")), default=0)
        since = [entry for entry in entries if entry.id > last_level_bill and entry.date >= ended]
        found += [entry for entry in since if (entry.kind, entry.fund) == ("settled", "budget")]
    return found


def reverse_all(books: Books, entries: Sequence[Entry], day: date, reason: str) -> list[Entry]:
    undoing = [
        reversal_of(entry, max(day, entry.date), f"{entry.label} reversed", reason)
        for entry in ledger.with_postings(books, [entry.id for entry in entries])
    ]
    ledger.post(books, undoing)
    return undoing


def undo_settlement(books: Books, account: Account, reason: str, *, with_plans: bool) -> list[str]:
    """`account` is as it was while closed. Returns the names of what has come back."""
    assert account.end_date
    today, entries = books.now.date(), standing(ledger.entries(books, [account.id])[account.id])
    found = funds_spent_on_closing(books, [entry for entry in entries if entry.date >= account.end_date])
    if with_plans:
        found += _resume_plans(books, account, entries)
    reverse_all(books, found, today, reason)
    after_change(books, [account.id], max(today, account.end_date))
    return list(dict.fromkeys(FUND_NAMES[entry.fund].lower() for entry in found if entry.fund))
