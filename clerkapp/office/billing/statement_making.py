"""Drafting a run's bills from facts loaded in bulk. Nothing here writes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from clerkapp.office.billing.plan_charges import BillPlans, PlanEffect
from clerkapp.office.ledger.adjustments import closing_entries
from clerkapp.office.ledger.overdue import WAITS_FOR_REBILL
from clerkapp.office.metering.reads import history_since
from clerkapp.office.tariffs.pricing_inputs import load_facts
from clerkapp.rules.billing.bill import Charges, charges_for, closing_date
from clerkapp.rules.billing.statement import Activity, Bill, Statement, activity_of, use_by_month
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger.entries import Entry, bill_postings, levelled
from clerkapp.rules.ledger.history import History, Issued, PrepaidTime
from clerkapp.rules.ledger.late_fees import PaymentTerms
from clerkapp.rules.ledger.owing import Schedule, foretell
from clerkapp.rules.ledger.reconciling import what_follows
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.unusual_use import PastUse, unusual_use
from clerkapp.rules.money import ZERO
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.tariff import RateBook, Version
from clerkapp.store.bank import bank
from clerkapp.store.billing import bills, rebills
from clerkapp.store.billing.bills import LastBill
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories, ledger

_NOT_POSTED = -1  # stands for the number that the bill will get


class RunPlan(NamedTuple):
    bill_date: date
    due_date: date
    cutoff_date: date
    cycle: str | None = None
    account_id: int | None = None  # to bill this one alone
    prepaid_from: date | None = None  # this is its last ordinary bill, up to that day


class Draft(NamedTuple):
    account: Account
    bill: Bill
    versions: Sequence[Version]
    last: LastBill | None
    warning: str | None
    settlement: Sequence[Entry]  # of a closed account's deposit, to be posted with its final bill
    plans: PlanEffect
    followed: Sequence[Entry] = ()  # what the bill's posting brings about, such as a write-off recovered

    def entries(self, bill_id: int) -> list[Entry]:
        bill, period = self.bill, f"{spoken(self.bill.start)} to {spoken(self.bill.end)}"
        own = Entry(
            bill.account_id,
            bill.bill_date,
            "bill",
            bill.total_cents,
            period,
            bill_id=bill_id,
            postings=bill_postings(bill.lines, bill.revenue_class),
            sales=bill.sales,
        )
        if self.plans.is_level:
            own = levelled(own, self.plans.levelling_cents)
        return [own, *(entry._replace(bill_id=bill_id) for entry in self.plans.entries), *self.followed]


class Drafter:
    def __init__(
        self,
        books: Books,
        due: Sequence[Account],
        plan: RunPlan,
        book: RateBook,
        policy: Policy,
        last_bills: dict[int, LastBill],
    ) -> None:
        self._plan, self._book, self._policy, self._last_bills = plan, book, policy, last_bills
        ids, day = [account.id for account in due], plan.bill_date
        self._facts = load_facts(books, due, book)
        self._waiting, self._plans = rebills.flagged(books, ids), BillPlans(books, ids, day, policy)
        self._settlements = closing_entries(books, [account for account in due if account.end_date], day)
        self._banks = bank.enrolled(books, ids)
        self._history = bills.past_use(books, ids, history_since(day))
        self._activity = ledger.not_yet_on_a_statement(books, ids, day)
        self._histories = histories.load(books, self._needing_a_replay(books, ids))

    def _needing_a_replay(self, books: Books, ids: Sequence[int]) -> set[int]:
        """For the rest, who owe nothing from before, the balance alone tells what the statement must say."""
        found = {*self._settlements, *self._plans.account_ids, *ledger.with_a_write_off(books, ids)}
        for key in ids:
            last, since = self._last_bills.get(key), self._activity.get(key, ())
            forward = (last.amount_due_cents if last else 0) + sum(entry.amount_cents for entry in since)
            is_plain = all(entry.kind == "payment" and entry.date < self._plan.bill_date for entry in since)
            if forward > 0 or not is_plain or self._plan.prepaid_from:
                found.add(key)
        return found

    def draft(self, account: Account) -> Draft:
        """Raises Held if the account cannot be billed yet."""
        plan, start = self._plan, account.billed_through
        if account.id in self._waiting:
            raise Held(WAITS_FOR_REBILL)
        facts = self._facts[account.id]
        end = plan.prepaid_from or closing_date(facts, start, plan.bill_date, self._policy)
        charges = charges_for(facts, start, end, plan.bill_date, self._book, self._policy)
        warning = unusual_use(
            PastUse(start, end, charges.kwh), self._history[account.id], self._policy, account.terms_on(end).kva
        )
        if warning and any(r.checked and r.date == end for i in facts.installations for r in i.reads):
            warning = None
        if warning and self._policy.hold_unusual_use and not plan.prepaid_from:
            raise Held(f"{warning} Correct the read, or mark it as checked.")
        settlement = self._settlements[account.id] if end == account.end_date else []
        effect = self._plans.effect(account.id, charges, is_last=end in (account.end_date, plan.prepaid_from))
        bill = self._bill(account, charges, settlement, effect)
        draft = Draft(account, bill, charges.versions, self._last_bills.get(account.id), warning, settlement, effect)
        if account.id in self._histories:
            return self._with_what_follows(draft)
        return draft

    def _bill(self, account: Account, charges: Charges, settlement: Sequence[Entry], effect: PlanEffect) -> Bill:
        plan, version, last = self._plan, charges.versions[-1], self._last_bills.get(account.id)
        entries = [*self._activity.get(account.id, ()), *settlement]
        previous = (last.amount_due_cents if last else 0) + sum(e.amount_cents for e in entries if e.kind == "opening")
        activity, asked = activity_of(entries), charges.total_cents + effect.levelling_cents
        after = [Activity(plan.bill_date, "Budget billing", effect.levelling_cents)] if effect.levelling_cents else []
        after += [Activity(entry.date, entry.label, entry.amount_cents) for entry in effect.entries]
        amount_due = previous + charges.total_cents + sum(item.amount_cents for item in (*activity, *after))
        rule = None if account.profile.late_fee_exempt or plan.prepaid_from else version.late_fee
        terms = PaymentTerms(
            plan.due_date,
            rule.percent if rule else ZERO,
            rule.base if rule else "unpaid_part",
            self._policy.overlook_cents,
        )
        statement = Statement(
            account.number,
            account.contact.mailing_lines,
            account.contact.zip,
            account.location.service_address,
            version.name,
            previous,
            activity,
            terms.fee_cents(asked, min(asked, amount_due)),
            tuple(charges.meters),
            use_by_month([*self._history[account.id], PastUse(charges.start, charges.end, charges.kwh)]),
            is_final=charges.end == account.end_date,
            is_drafted=self._is_drafted(account.id, amount_due),
            after_charges=tuple(after),
            plan=tuple(effect.rows(amount_due)),
            schedule=Schedule(by_date=((plan.due_date, amount_due),) if amount_due > 0 else ()),
        )
        dated = (account.id, plan.bill_date, plan.cutoff_date, terms, charges.start, charges.end)
        priced = (
            version.code,
            account.class_on(charges.end - DAY),
            charges.kwh,
            charges.billed_kw,
            charges.total_cents,
        )
        return Bill(*dated, *priced, amount_due, statement, charges.lines)

    def _is_drafted(self, account_id: int, amount_due_cents: int) -> bool:
        details = self._banks.get(account_id)
        return amount_due_cents > 0 and details is not None and details.is_ready_by(self._plan.due_date)

    def _as_if_posted(self, draft: Draft) -> History:
        bill, history = draft.bill, self._histories[draft.account.id]
        settlement = [entry for entry in draft.settlement if entry.account_id == bill.account_id]
        history = history.with_unposted([*settlement, *draft.entries(_NOT_POSTED)])
        issued = Issued(
            _NOT_POSTED, bill.bill_date, bill.cutoff_date, bill.terms, bill.amount_due_cents, history.entries[-1].id
        )
        history = history._replace(statements=[*history.statements, issued])
        if start := self._plan.prepaid_from:
            return history._replace(prepaid_times=[*history.prepaid_times, PrepaidTime(start, None)])
        return history

    def _with_what_follows(self, draft: Draft) -> Draft:
        """The statement shows what its own posting brings about, and when each part of the amount is due."""
        bill, day = draft.bill, self._plan.bill_date
        followed = what_follows(self._as_if_posted(draft), day)
        shown = activity_of([entry for entry in followed if entry.date <= day])
        amount_due = bill.amount_due_cents + sum(item.amount_cents for item in shown)
        draft = draft._replace(bill=bill._replace(amount_due_cents=amount_due), followed=followed)
        foretold = foretell(self._as_if_posted(draft), day, _NOT_POSTED)
        statement = replace(
            bill.statement,
            late_fee_cents=foretold.fee_cents,
            is_drafted=self._is_drafted(bill.account_id, amount_due),
            after_charges=(*bill.statement.after_charges, *shown),
            plan=tuple(draft.plans.rows(amount_due)),
            schedule=foretold.schedule,
            first_cutoff=foretold.first_cutoff,
        )
        return draft._replace(bill=draft.bill._replace(statement=statement))
