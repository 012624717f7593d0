"""Finding accounts, and all that an account's page shows."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from clerkapp.office.account_edits import subject
from clerkapp.office.desk import Desk
from clerkapp.office.tariffs import load_rate_book
from clerkapp.rules.account import Account, Terms
from clerkapp.rules.late_fees import replay
from clerkapp.rules.ledger import Entry
from clerkapp.rules.statement import Bill, use_by_month
from clerkapp.rules.tariff import Version
from clerkapp.rules.unusual import PastUse
from clerkapp.rules.usage import Installation
from clerkapp.store import accounts, bills, ledger, meters, notes, search, settings
from clerkapp.store.meters import ReadRecord as ReadRecord
from clerkapp.store.notes import Note as Note
from clerkapp.store.search import Match as Match
from clerkapp.store.settings import Change as Change


class ListedAccount(NamedTuple):
    account: Account
    balance_cents: int
    held: str


class LedgerRow(NamedTuple):
    entry: Entry
    balance_cents: int
    entered_by: str
    entered_at: datetime


class AccountPage(NamedTuple):
    account: Account
    terms: Terms
    version: Version
    others_of_member: Sequence[Account]
    balance_cents: int
    past_due_cents: int
    held: str
    ledger: Sequence[LedgerRow]
    bills: Sequence[Bill]
    unpaid_cents: dict[int, int]  # by bill
    installations: Sequence[Installation]
    reads: Sequence[ReadRecord]
    use_by_month: Sequence[tuple[date, Decimal]]
    notes: Sequence[Note]
    changes: Sequence[tuple[Change, str, datetime]]

    @property
    def billed_through(self) -> date:
        return self.bills[-1].end if self.bills else self.account.start_date


def find(desk: Desk, text: str, limit: int = 12) -> list[Match]:
    with desk.reading() as books:
        return search.find(books, text, limit)


def list_accounts(desk: Desk) -> list[ListedAccount]:
    with desk.reading() as books:
        balances, held = ledger.balances(books), bills.still_held(books)
        return [ListedAccount(a, balances[a.id], held.get(a.id, "")) for a in accounts.load(books)]


def cycles(desk: Desk) -> list[str]:
    with desk.reading() as books:
        return accounts.cycles(books)


def account_page(desk: Desk, account_id: int) -> AccountPage:
    with desk.reading() as books:
        account, issued = accounts.one(books, account_id), bills.of_accounts(books, [account_id])
        rows, balance = [], 0
        for entry, entered_by, entered_at in ledger.signed_entries(books, account_id):
            balance += entry.amount_cents
            rows.append(LedgerRow(entry, balance, entered_by, entered_at))
        entries = [row.entry for row in rows]
        allocation = replay(entries, {}).allocation
        unpaid = {e.bill_id: allocation.unpaid_cents(e.id) for e in entries if e.kind == "bill" and e.bill_id}
        not_yet_due = sum(unpaid[bill.id] for bill in issued if bill.terms.due_date >= desk.today)
        return AccountPage(
            account,
            account.terms_on(desk.today),
            load_rate_book(books).terms_of_rate(account.terms_on(desk.today).rate, desk.today),
            [a for a in accounts.of_members(books, [account.member_id]) if a.id != account_id],
            balance,
            max(0, balance - not_yet_due) if issued else 0,
            bills.still_held(books, [account_id]).get(account_id, ""),
            rows,
            issued,
            unpaid,
            meters.serving(books, [account_id])[account_id],
            meters.read_records(books, account_id),
            use_by_month([PastUse(bill.start, bill.end, bill.kwh) for bill in issued]),
            notes.of_account(books, account_id),
            settings.changes_to(books, [subject(account), f"member {account.member}"]),
        )
