"""Pricing bills again as of their own dates, with the facts as corrected."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.tariffs.pricing_inputs import load_facts
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import Charges, charges_for, received_by_month
from clerkapp.rules.billing.differences import back_billing_limit, compare
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import DAY, add_months, spoken
from clerkapp.rules.ledger.entries import Postings, bill_postings, postings_between
from clerkapp.rules.members.account import Account
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.tariffs.sales import Sale, sales_between
from clerkapp.rules.tariffs.tariff import RateBook
from clerkapp.rules.wording import in_number_order
from clerkapp.store import settings
from clerkapp.store.billing import bills, rebills
from clerkapp.store.books import Books, Ids
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.tariffs import generation, tariffs

_A_BANK_REACHES_MONTHS = 1200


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
        return postings_between(*(bill_postings(bill.lines, bill.revenue_class) for bill in (self.before, self.after)))

    @property
    def sales(self) -> list[Sale]:
        return sales_between(self.before.sales, self.after.sales)


def _look_back_months(account: Account, book: RateBook) -> int:
    """How far back a ratchet or a yearly minimum on any of the account's rates may reach."""
    versions = (version for terms in account.terms for version in book.versions.get(terms.rate, ()))
    return max((version.look_back_months for version in versions), default=0)


def _looking_back(books: Books, ids: Ids) -> dict[int, int]:
    """Each such account's look-back, in months."""
    book = load_rate_book(books)
    rates = [code for code, versions in book.versions.items() if any(version.look_back_months for version in versions)]
    found = accounts.load(books, accounts.ever_on_rates(books, rates, ids)) if rates else []
    return {account.id: _look_back_months(account, book) for account in found}


def _leans_on(bill: Bill, day: date, look_back_months: int) -> bool:
    """Whether the bill can see a peak that was read on this day, or a bill that ended then."""
    return add_months(bill.start, -look_back_months) <= day <= bill.start


def _with_those_that_lean(books: Books, chosen: Sequence[Bill]) -> list[Bill]:
    ids, ends = {bill.account_id for bill in chosen}, defaultdict(list)
    look_back = _looking_back(books, ids) | dict.fromkeys(generation.on_plans(books, ids), _A_BANK_REACHES_MONTHS)
    for bill in chosen:
        ends[bill.account_id].append(bill.end)
    found = {bill.id: bill for bill in chosen}
    for bill in bills.of_accounts(books, look_back.keys()):
        if any(_leans_on(bill, end, look_back[bill.account_id]) for end in ends[bill.account_id]):
            found[bill.id] = bill
    return sorted(found.values(), key=lambda bill: (bill.start, bill.id))


def bills_to_price(books: Books, request: Request) -> list[Bill]:
    """Those asked for, those that wait, and every later one that may lean on any of them. Oldest first."""
    dated = bills.originals_dated(books, request.account_ids, request.first, request.last)
    ids = set(dated.values()) if request.account_ids is None else request.account_ids
    waiting = {bill_id for flagged in rebills.flagged(books, ids).values() for bill_id in flagged}
    return _with_those_that_lean(books, bills.standing(books, dated.keys() | waiting))


def _repriced(before: Bill, charges: Charges, account: Account) -> Bill:
    version = charges.versions[-1]
    return before._replace(
        end=charges.end,
        rate=version.code,
        revenue_class=account.class_on(charges.end - DAY),
        kwh=charges.kwh,
        billed_kw=charges.billed_kw,
        total_cents=charges.total_cents,
        lines=charges.lines,
        statement=replace(
            before.statement, meters=tuple(charges.meters), rate_name=version.name, netted=charges.netted
        ),
        revision=before.revision + 1,
        original_id=before.first_id,
    )


class _Repricer:
    """Prices these bills again from facts loaded in bulk. It writes nothing."""

    def __init__(self, books: Books, chosen: Sequence[Bill]) -> None:
        found = accounts.load(books, {bill.account_id for bill in chosen})
        self._book, self._policy = load_rate_book(books), settings.load(books, Policy)
        self._policies = bills.policies_as_issued(books, [bill.first_id for bill in chosen])
        self._facts = load_facts(books, found, self._book, all_reads=True)
        self.versions_used: set[tuple[str, date]] = set()

    def account_of(self, bill: Bill) -> Account:
        return self._facts[bill.account_id].account

    def correction_to(self, before: Bill, day: date) -> Correction | None:
        """None if the bill is right as it stands. Raises Held if it cannot be priced."""
        facts, account = self._facts[before.account_id], self.account_of(before)
        # What is possible goes by today's setting, as it does when a clerk accepts the use.
        policy = replace(self._policies[before.first_id], possible_kwh_per_kva=self._policy.possible_kwh_per_kva)
        end = min(before.end, account.end_date or before.end)
        charges = charges_for(
            facts,
            before.start,
            end,
            before.bill_date,
            self._book,
            policy,
            billed_kwh=before.kwh,
            takes_long_intervals=before.billed_kw is not None,  # a demand once billed stands until a register is read
        )
        after = _repriced(before, charges, account)
        is_sold_alike = (after.end, after.rate, after.revenue_class) == (before.end, before.rate, before.revenue_class)
        is_netted_alike = (after.statement.netted, after.received_kwh) == (before.statement.netted, before.received_kwh)
        is_sold_alike = is_sold_alike and is_netted_alike and (after.kwh == before.kwh or not charges.netted)
        if is_sold_alike and not any(change.differs for change in compare(before.lines, after.lines)):
            return None
        self.versions_used.update((version.code, version.effective) for version in charges.versions)
        is_old = before.bill_date < back_billing_limit(after.revenue_class, day, self._policy)
        too_old = is_old and end == before.end and after.total_cents > before.total_cents
        if facts.earlier and not too_old:
            self._facts[account.id] = facts = facts.after(charges)
        if charges.netted:
            back = received_by_month([one for one in facts.earlier if one.start <= before.start])
            after = after._replace(statement=replace(after.statement, received_history=back))
        return Correction(account, before, after, too_old)


def _in_order(corrections: Iterable[Correction]) -> list[Correction]:
    return sorted(
        corrections, key=lambda correction: (in_number_order(correction.account.number), correction.before.start)
    )


def corrections_to(desk: Desk, books: Books, chosen: Sequence[Bill], day: date) -> list[Correction]:
    repricer, corrections = _Repricer(books, chosen), []
    last_bills = bills.last_bills(books, {bill.account_id for bill in chosen})
    for before in desk.each("Pricing bills again", chosen):
        number, latest = repricer.account_of(before).number, last_bills[before.account_id].bill_date
        if day < latest:
            raise Refusal(f"Account {number} has a statement of {spoken(latest)}, so a rebill cannot be dated earlier.")
        try:
            if correction := repricer.correction_to(before, day):
                corrections.append(correction)
        except Held as cause:
            raise Refusal(
                f"The bill of {spoken(before.bill_date)} for account {number} "
                f"cannot be priced. {cause} Nothing was posted."
            ) from None
    tariffs.mark_billed(books, repricer.versions_used)
    return _in_order(corrections)


def _looking_back_on_a_correction(books: Books) -> list[Bill]:
    """The standing bills whose ratchet can see a replaced read, or a bill corrected after them."""
    look_back, found = _looking_back(books, None), []
    for account_id in look_back.keys() - rebills.flagged(books, look_back.keys()).keys():
        own = bills.of_accounts(books, [account_id])
        replaced = [record.read.date for record in meters.read_records(books, account_id) if not record.stands]
        for bill in own:
            corrected = [other.end for other in own if other.revision and other.id > bill.id]
            if any(_leans_on(bill, day, look_back[account_id]) for day in (*replaced, *corrected)):
                found.append(bill)
    return found


def leaning_on_a_correction(books: Books) -> list[Correction]:
    """The standing bills whose ratchet still leans on a figure that has since been corrected. It writes nothing.

    A rebill from `before.bill_date` puts each right. Accounts that already wait for a rebill are left out, and so are
    increases past the back-billing limit.
    """
    suspects, found = _looking_back_on_a_correction(books), []
    if not suspects:
        return []
    repricer = _Repricer(books, suspects)
    for bill in suspects:
        with suppress(Held):
            correction = repricer.correction_to(bill, books.now.date())
            if correction and not correction.too_old and correction.after.billed_kw != bill.billed_kw:
                found.append(correction)
    return _in_order(found)
