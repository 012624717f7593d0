"""Months of reads, bills, payments, reversals and rebills in any order, held against a separate model."""

import shutil
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import count
from uuid import uuid4

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from clerkapp.office import closing, rebilling, reversals
from tests.office import model
from tests.sample_office import SampleOffice
from tests.ties import assert_reports_tie, report

RATES = {"1": "RES04", "2": "SC002"}
anyone, any_of = st.sampled_from(sorted(RATES)), st.integers(0, 1000)


def first_of(month):
    return date(2025 + month // 12, month % 12 + 1, 1)


class OfficeLife(RuleBasedStateMachine):
    def __init__(self, path):
        super().__init__()
        self.office, self.order = SampleOffice(path, "2030-01-01"), count()
        self.accounts = {number: model.Account(rate) for number, rate in RATES.items()}
        self.closed = {}
        self.today, self.pca = first_of(0), []  # cents per kWh, by month
        for number, rate in RATES.items():
            self.office.account(
                number, rate=rate, phase=3 if rate == "SC002" else 1, start_date=self.today, start_read=0, dials=6
            )
        self.bill_a_month((700, 900), 10)

    def teardown(self):
        assert_reports_tie(self.office, [f"{first_of(month):%Y-%m}" for month in range(-3, len(self.pca) + 1)])
        for month, reports in self.closed.items():
            assert self.reports_of(month) == reports
        self.office.desk.close()

    def reports_of(self, month):
        return [
            report(self.office, name, f"{month:%Y-%m}")
            for name in ("register", "payments", "adjustments", "aging", "journal")
        ]

    @rule()
    def close_last_month(self):
        month = first_of(len(self.pca) - 1)
        self.closed.setdefault(month, self.reports_of(month))
        closing.close_month(self.office.desk, month)

    def assess(self):
        for account in self.accounts.values():
            for bill in account.bills:
                bill.is_assessed |= bill.due < self.today

    def set_pca(self, month, mills):
        self.pca[month : month + 1] = [Fraction(mills, 10)]
        self.office.rider("PCA", first_of(month + 1), Decimal(mills) / 1000)

    @precondition(lambda self: len(self.pca) < 22)
    @rule(kwh=st.tuples(st.integers(0, 3000), st.integers(0, 3000)), mills=st.integers(-50, 50))
    def bill_a_month(self, kwh, mills):
        month = len(self.pca)
        self.today = first_of(month + 1) + timedelta(2)
        self.set_pca(month, mills)
        self.assess()
        for (number, account), used in zip(self.accounts.items(), kwh, strict=True):
            account.reads.append(account.reads[-1] + used)
            account.bills.append(model.Bill(self.today, account.price(month, self.pca[month]), next(self.order)))
            self.office.read(first_of(month + 1), account.reads[-1], f"M{number}")
        self.office.bill(str(self.today), due=str(self.today + timedelta(20)))

    @rule(day=st.integers(15, 28))
    def run_late_fees(self, day):
        self.today = max(self.today, self.today.replace(day=day))
        self.assess()
        self.office.late_fees(str(self.today))

    @rule(number=anyone, days_ago=st.integers(0, 70), amount=st.one_of(st.none(), st.integers(1, 60_000)))
    def pay(self, number, days_ago, amount):
        account, when = self.accounts[number], self.today - timedelta(days_ago)
        amount = amount or account.corrected_bills()[-1].total
        self.office.pay(when, Decimal(amount) / 100, number)
        account.payments[self.last_payment(number)] = (when, next(self.order), amount)

    def last_payment(self, number):
        return max(row.entry.id for row in self.office.page(number).ledger if row.entry.kind == "payment")

    @rule(number=anyone, which=any_of, fee=st.sampled_from([0, 25]))
    def bounce(self, number, which, fee):
        account = self.accounts[number]
        if account.payments:
            entry_id = sorted(account.payments)[which % len(account.payments)]
            del account.payments[entry_id]
            account.charges.append((self.today, next(self.order), fee * 100))
            self.office.reverse(entry_id, str(self.today), fee=str(fee))

    @rule(number=anyone, which=any_of)
    def move_a_payment(self, number, which):
        account, other = self.accounts[number], next(n for n in RATES if n != number)
        if account.payments:
            entry_id = sorted(account.payments)[which % len(account.payments)]
            when, _, amount = account.payments.pop(entry_id)
            reversals.move_payment(self.office.desk, entry_id, {"account": other, "reason": "Wrong account"})
            self.accounts[other].payments[self.last_payment(other)] = (when, next(self.order), amount)

    @rule(number=anyone, which=any_of)
    def waive(self, number, which):
        account = self.accounts[number]
        if late := [place for place, fee in account.late_fees().items() if fee]:
            bill = account.bills[late[which % len(late)]]
            bill.is_waived = True
            entries = (row.entry for row in self.office.page(number).ledger)
            self.office.reverse(
                next(e.id for e in entries if e.kind == "late_fee" and e.date == bill.due + timedelta(1)),
                str(self.today),
            )

    def reprice(self, account):
        for month, bill in enumerate(account.corrected_bills()):
            if (total := account.price(month, self.pca[month])) != bill.total:
                account.corrections.append((next(self.order), month, self.today, total))

    @rule(number=anyone, which=any_of, share=st.fractions(0, 1))
    def correct_a_read(self, number, which, share):
        reads = self.accounts[number].reads
        place = 1 + which % (len(reads) - 1)
        low, high = reads[place - 1], reads[place + 1] if place + 1 < len(reads) else reads[place] + 500
        reads[place] = low + int((high - low) * share)
        self.office.correct_read(str(first_of(place)), reads[place], f"M{number}")
        self.office.rebill(str(self.today), number)
        self.reprice(self.accounts[number])

    @rule(which=any_of, mills=st.integers(-50, 50))
    def correct_a_rider(self, which, mills):
        month = which % len(self.pca)
        self.set_pca(month, mills)
        billed = first_of(month + 1) + timedelta(2)
        rebilling.rebill(self.office.desk, rebilling.Request(None, self.today, "PCA", billed, billed))
        for account in self.accounts.values():
            self.reprice(account)

    @invariant()
    def the_books_agree_with_the_model_and_prove(self):
        for number, account in self.accounts.items():
            page = self.office.page(number)
            standing = {bill.start: bill.total_cents for bill in page.bills}
            assert list(standing.values()) == [bill.total for bill in account.corrected_bills()]
            assert page.balance_cents == account.balance()
        assert self.office.faults() == []


def test_office_life(blank_database, tmp_path):
    def begin():
        return OfficeLife(shutil.copy(blank_database, tmp_path / f"{uuid4().hex}.db"))

    run_state_machine_as_test(begin, settings=settings(max_examples=6, stateful_step_count=40))
