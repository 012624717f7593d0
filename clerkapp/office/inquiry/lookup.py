"""Finding accounts, and all that an account's page shows."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from clerkapp.formats.cells import Cells
from clerkapp.office import trail
from clerkapp.office.collections.plans import ListedAgreement, ListedBudget, agreements_in, budgets_in
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.matters import Matter, of_several, what_matters
from clerkapp.office.ledger.adjustments import written_off_by_member
from clerkapp.office.ledger.late_fees import balances_with_fees
from clerkapp.office.ledger.overdue import WAITS_FOR_REBILL
from clerkapp.office.ledger.owed import Owed, owed_by
from clerkapp.office.metering.impossible_use import Doubts, doubts_of, holds
from clerkapp.office.numbers import bare
from clerkapp.office.payments.counter import Payer, payer_of
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.bank.banking import BankAccount
from clerkapp.rules.billing.statement import Bill, use_by_month
from clerkapp.rules.collections.protections import Protection, why_protected
from clerkapp.rules.ledger.deposits import held_cents
from clerkapp.rules.ledger.entries import DEFERRED, FUNDS, Entry, Fund, deferred_cents, reversed_ids
from clerkapp.rules.ledger.owing import Owing
from clerkapp.rules.mail.messages import Message
from clerkapp.rules.members.account import Account, Contact, Terms
from clerkapp.rules.members.delivery import Recipient
from clerkapp.rules.members.group import Group
from clerkapp.rules.members.membership import Landlord, Membership
from clerkapp.rules.meter_system.link import MeterLink, State
from clerkapp.rules.metering.possible_use import IMPOSSIBLE
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.metering.usage import Installation, meter_number
from clerkapp.rules.tariffs.devices import DevicePrice, Fitted, nearest_price
from clerkapp.rules.tariffs.fees import MonthlyFee
from clerkapp.rules.tariffs.generation import Generator, OnPlan, plan_on
from clerkapp.rules.tariffs.tariff import Version
from clerkapp.store import settings
from clerkapp.store.bank import bank
from clerkapp.store.billing import bills, rebills
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import histories, kwh_bank, ledger, orders
from clerkapp.store.ledger.kwh_bank import KwhEntry as KwhEntry
from clerkapp.store.mail import deliveries, outbox
from clerkapp.store.members import accounts, fees, groups, landlords, memberships, notes, search
from clerkapp.store.members.notes import Note as Note
from clerkapp.store.members.search import Match as Match
from clerkapp.store.meter_system import progress
from clerkapp.store.metering import meters
from clerkapp.store.metering.meters import ReadRecord as ReadRecord
from clerkapp.store.payments import receipts
from clerkapp.store.prepaid import prepaid
from clerkapp.store.settings import Change as Change
from clerkapp.store.tariffs import devices, generation


class ListedAccount(NamedTuple):
    account: Account
    balance_cents: int
    deposit_cents: int
    held: str
    is_billed_out: bool


class LedgerRow(NamedTuple):
    entry: Entry
    balance_cents: int
    is_reversed: bool
    entered_by: str
    entered_at: datetime
    reference: str  # of a payment, as it has been corrected


class AccountPage(NamedTuple):
    account: Account
    terms: Terms
    version: Version
    others_of_member: Sequence[Account]
    balance_cents: int  # as posted
    owed: Owed
    matters: Sequence[Matter]
    funds: dict[Fund, int]
    deferred: dict[Fund, int]
    held: str
    rebill_reason: str
    ledger: Sequence[LedgerRow]
    bills: Sequence[Bill]  # every revision
    unpaid_cents: dict[int, int]  # by bill
    installations: Sequence[Installation]
    reads: Sequence[ReadRecord]
    doubts: Doubts
    monthly_fees: Sequence[MonthlyFee]
    devices: Sequence[tuple[Fitted, DevicePrice]]
    use_by_month: Sequence[tuple[date, Decimal]]
    has_been_prepaid: bool
    agreements: Sequence[ListedAgreement]
    budget: ListedBudget | None
    bank: BankAccount | None
    protections: Sequence[Protection]
    protected: str
    written_off_cents: int  # over all the member's accounts
    notes: Sequence[Note]
    changes: Sequence[tuple[Change, str, datetime]]
    next_change: int
    landlord: tuple[Membership, Landlord] | None
    third_party: Contact | None
    mail: Contact  # today, which may be the seasonal address
    group: Group | None
    generation_plans: Sequence[OnPlan]
    system: Generator | None
    kwh_bank: Sequence[KwhEntry]
    group_draft: BankAccount | None  # where another of its group's accounts is the one enrolled
    recipient: Recipient  # itself, or its group
    emails: Sequence[Message]
    has_meter_system: bool
    meter_said: tuple[State, datetime] | None

    @property
    def has_received(self) -> bool:
        return bool(plan_on(self.generation_plans, date.max)) or any(r.read.received for r in self.reads[-3:])

    @property
    def received_by_month(self) -> Sequence[tuple[date, Decimal]]:
        standing = {bill.first_id: bill for bill in sorted(self.bills, key=lambda bill: (bill.start, bill.revision))}
        uses = [PastUse(bill.start, bill.end, bill.received_kwh) for bill in standing.values()]
        return use_by_month(uses) if any(use.kwh for use in uses) else ()

    @property
    def billed_through(self) -> date:
        return self.account.billed_through

    @property
    def past_due_cents(self) -> int:
        return self.owed.past_due_cents


def held_accounts(books: Books, ids: Ids = None) -> dict[int, str]:
    """Those that a run held and has not billed since, and those that wait for a rebill now."""
    held = {key: why for key, why in bills.still_held(books, ids).items() if why != WAITS_FOR_REBILL}
    # Impossible use is looked at afresh, because it may have been accepted or corrected since the run.
    doubted = {key for key, why in held.items() if why.startswith(IMPOSSIBLE)}
    held = {key: why for key, why in held.items() if key not in doubted}
    held |= holds(books, doubted | prepaid.left_unsettled(books, ids))
    return held | dict.fromkeys(rebills.flagged(books, ids), WAITS_FOR_REBILL)


def find(desk: Desk, text: str, limit: int = 12) -> list[Match]:
    with desk.reading() as books:
        return search.find(books, text, limit)


def find_members_too(desk: Desk, text: str, limit: int = 12) -> list[Match]:
    with desk.reading() as books:
        found = search.with_members(books, text, search.find(books, text, limit))
        former = search.without_an_account(books, text, limit)
    sure = [one for one in found if not one.is_near][: limit - min(len(former), limit // 3)]
    by_number = [one for one in former[:1] if bare(one.number) == bare(text.strip())]
    by_number *= not any(bare(one.number) == bare(text.strip()) for one in found)
    return list(dict.fromkeys([*by_number, *sure, *former, *found] if former else found))[:limit]


def list_accounts(desk: Desk) -> list[ListedAccount]:
    with desk.reading() as books:
        balances, held = balances_with_fees(books, None), held_accounts(books)
        deposits, unbilled = ledger.held_in(books, "deposit"), bills.awaiting_final_bill(books)
        return [
            ListedAccount(a, balances[a.id], deposits.get(a.id, 0), held.get(a.id, ""), a.id not in unbilled)
            for a in accounts.load(books)
        ]


def cycles(desk: Desk) -> list[str]:
    with desk.reading() as books:
        return accounts.cycles(books)


def last_write_off_cents(desk: Desk, account_id: int) -> int:
    with desk.reading() as books:
        made = [entry for entry in ledger.entries(books, [account_id])[account_id] if entry.kind == "write_off"]
    return -max(made, key=lambda entry: entry.id).amount_cents if made else 0


def matters_of(books: Books, payer: Payer) -> list[Matter]:
    held = held_accounts(books, [one.account.id for one in payer.each or [payer]])
    found = {
        one.number: what_matters(books, one.account, one.owing, one.owed, is_held=one.account.id in held)
        for one in payer.each or [payer]
    }
    return of_several(found, payer.owed) if payer.each else found[payer.number]


def at_the_counter(desk: Desk, typed: str) -> tuple[Payer, list[Matter]]:
    with desk.reading() as books:
        payer = payer_of(books, Cells({"account": typed}))
        return payer, matters_of(books, payer)


def account_page(desk: Desk, account_id: int) -> AccountPage:
    with desk.reading() as books:
        account, issued = accounts.one(books, account_id), bills.of_accounts(books, [account_id], with_replaced=True)
        signed = ledger.signed_entries(books, account_id)
        entries = [entry for entry, _, _ in signed]
        rows, balance, undone = [], 0, reversed_ids(entries)
        corrected = receipts.corrected_references(books, account_id)
        for entry, entered_by, entered_at in signed:
            balance += entry.amount_cents
            reference = corrected.get(entry.receipt_number or 0, entry.reference)
            rows.append(LedgerRow(entry, balance, entry.id in undone, entered_by, entered_at, reference))
        owing = Owing(histories.one(books, account_id), desk.today)
        uses = bills.past_use(books, [account_id], date.min)[account_id]
        protections, book = orders.protections(books), load_rate_book(books)
        waiting = rebills.flagged(books, [account_id]).get(account_id, {})
        owed, held = owed_by(books, account, owing), held_accounts(books, [account_id]).get(account_id, "")
        let_by, group = (
            landlords.at(books, account.location_id),
            groups.of_accounts(books, [account_id]).get(account_id),
        )
        drawn_from = bank.enrolled(books, group.account_ids if group else [account_id])
        installations = meters.serving(books, [account_id])[account_id]
        has_link = bool(installations and settings.load(books, MeterLink).url)
        return AccountPage(
            recipient=deliveries.for_accounts(books, [account_id])[account_id],
            emails=outbox.of_account(books, account_id, group.id if group else None),
            has_meter_system=has_link,
            meter_said=progress.last_state(books, meter_number(installations)) if has_link else None,
            landlord=(memberships.one(books, let_by.member_id), let_by) if let_by else None,
            third_party=landlords.third_parties(books, [account_id]).get(account_id),
            mail=account.mail_on(desk.today),
            group=group,
            generation_plans=generation.on_plans(books, [account_id]).get(account_id, ()),
            system=generation.generators(books, [account.location_id]).get(account.location_id),
            kwh_bank=kwh_bank.entries(books, [account_id])[account_id],
            group_draft=next((one for key, one in drawn_from.items() if key != account_id), None),
            account=account,
            terms=account.terms_on(desk.today),
            version=book.terms_of_rate(account.terms_on(desk.today).rate, desk.today),
            others_of_member=[a for a in accounts.of_members(books, [account.member_id]) if a.id != account_id],
            balance_cents=balance,
            owed=owed,
            matters=what_matters(books, account, owing, owed, is_held=bool(held)),
            funds={fund: held_cents(entries, fund) for fund in FUNDS},
            deferred={fund: deferred_cents(entries, fund) for fund in DEFERRED},
            held=held,
            rebill_reason=" ".join(dict.fromkeys(waiting.values())),
            ledger=rows,
            bills=issued,
            unpaid_cents={bill.id: owing.unpaid_cents(bill.id) for bill in issued if not bill.revision},
            installations=installations,
            reads=meters.read_records(books, account_id),
            doubts=doubts_of(books, account),
            monthly_fees=fees.monthly(books, [account_id])[account_id],
            devices=[
                (one, nearest_price(book.device_prices[one.device], desk.today))
                for one in devices.fitted(books, [account_id])[account_id]
                if one.device in book.device_prices
            ],
            use_by_month=use_by_month(sorted([*uses, *prepaid.past_use(books, [account_id])[account_id]])),
            has_been_prepaid=bool(prepaid.stints(books, [account_id])),
            agreements=agreements_in(books, desk.today, [account_id]),
            budget=next(iter(budgets_in(books, [account_id])), None),
            bank=drawn_from.get(account_id),
            protections=[protection for protection in protections if protection.account_id == account_id],
            protected=why_protected(protections, account_id, desk.today) or "",
            written_off_cents=sum(
                written_off_by_member(books, [account.member_id]).get(account.member_id, {}).values()
            ),
            notes=notes.of_account(books, account_id),
            next_change=settings.next_change(books),
            changes=settings.changes_to(books, [trail.of_account(account), f"member {account.member}"]),
        )
