"""Pricing bills again as of their own dates, with the facts as corrected."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.facts import load_facts
from clerkapp.office.tariffs import load_rate_book
from clerkapp.rules.account import Account
from clerkapp.rules.bill import Charges, charges_for
from clerkapp.rules.calendar import spoken
from clerkapp.rules.corrections import back_billing_limit, compare
from clerkapp.rules.ledger import Postings, postings_between
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.sales import Sale, sales_between
from clerkapp.rules.statement import Bill
from clerkapp.store import accounts, bills, rebills, settings, tariffs
from clerkapp.store.books import Books


class Request(NamedTuple):
    """The bills of these accounts (None: of all) dated from `first` to `last`, and any others of theirs that wait."""

    account_ids: Collection[int] | None
    day: date
    reason: str
    first: date = date.min
    last: date = date.max


class Correction(NamedTuple):
    account: Account
    before: Bill
    after: Bill
    too_old: bool = False  # an increase past the back-billing limit, which is not posted

    @property
    def change_cents(self) -> int:
        return 0 if self.too_old else self.after.total_cents - self.before.total_cents

    @property
    def postings(self) -> Postings:
        return postings_between(self.before.lines, self.after.lines, self.before.revenue_class)

    @property
    def sales(self) -> list[Sale]:
        return sales_between(self.before.sales, self.after.sales)


def bills_to_price(books: Books, request: Request) -> list[Bill]:
    dated = bills.originals_dated(books, request.account_ids, request.first, request.last)
    ids = set(dated.values()) if request.account_ids is None else request.account_ids
    waiting = {bill_id for flagged in rebills.flagged(books, ids).values() for bill_id in flagged}
    return bills.standing(books, dated.keys() | waiting)


def _repriced(before: Bill, charges: Charges) -> Bill:
    version = charges.versions[-1]
    return before._replace(
        end=charges.end,
        rate=version.code,
        kwh=charges.kwh,
        billed_kw=charges.billed_kw,
        total_cents=charges.total_cents,
        lines=charges.lines,
        statement=replace(before.statement, meters=tuple(charges.meters), rate_name=version.name),
        revision=before.revision + 1,
        original_id=before.first_id,
    )


def corrections_to(desk: Desk, books: Books, chosen: Sequence[Bill], day: date) -> list[Correction]:
    ids = {bill.account_id for bill in chosen}
    found = {account.id: account for account in accounts.load(books, ids)}
    book, policy, last_bills = load_rate_book(books), settings.load(books, Policy), bills.last_bills(books, ids)
    policies, corrections, used = (
        bills.policies_as_issued(books, [bill.first_id for bill in chosen]),
        [],
        set[tuple[str, date]](),
    )
    loaded = load_facts(books, found.values(), book, all_reads=True)
    for before in desk.each("Pricing bills again", chosen):
        account = found[before.account_id]
        latest = last_bills[account.id].bill_date
        if day < latest:
            raise Refusal(
                f"Account {account.number} has a statement of {spoken(latest)}, so a rebill cannot be dated earlier."
            )
        try:
            facts = loaded[account.id]
            charges = charges_for(
                facts,
                before.start,
                min(before.end, account.end_date or before.end),
                before.bill_date,
                book,
                replace(policies[before.first_id], possible_kwh_per_kva=policy.possible_kwh_per_kva),
                billed_kwh=before.kwh,
            )
        except Held as cause:
            raise Refusal(
                f"The bill of {spoken(before.bill_date)} for account {account.number} "
                f"cannot be priced. {cause} Nothing was posted."
            ) from None
        after = _repriced(before, charges)
        if after.end != before.end or any(change.differs for change in compare(before.lines, after.lines)):
            is_too_old = after.end == before.end and before.bill_date < back_billing_limit(
                account.profile.revenue_class, day, policy
            )
            corrections.append(
                Correction(account, before, after, is_too_old and after.total_cents > before.total_cents)
            )
            used.update((version.code, version.effective) for version in charges.versions)
    tariffs.mark_billed(books, used)
    return sorted(corrections, key=lambda correction: (correction.account.number, correction.before.start))
