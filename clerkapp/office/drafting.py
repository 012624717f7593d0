"""Drafting a run's bills from facts loaded in bulk. Nothing here writes."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.adjustments import closing_entries
from clerkapp.office.bill_plans import BillPlans, PlanEffect
from clerkapp.office.facts import load_facts
from clerkapp.office.reads import history_since
from clerkapp.rules.account import Account
from clerkapp.rules.bill import Charges, charges_for, closing_date
from clerkapp.rules.late_fees import PaymentTerms, replay
from clerkapp.rules.ledger import Entry, debt_brought_in
from clerkapp.rules.money import ZERO
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held
from clerkapp.rules.statement import Activity, Bill, Statement, use_by_month
from clerkapp.rules.tariff import RateBook, Version
from clerkapp.rules.unusual import PastUse, unusual_use
from clerkapp.store import bank, bills, ledger, rebills
from clerkapp.store.bills import LastBill
from clerkapp.store.books import Books

WAITS_FOR_REBILL = "A correction touches its bills, and they have not been rebilled yet."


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
        paid_on_the_day = [key for key, found in self._activity.items() if found[-1].date == day]
        self._ledgers = ledger.entries(books, [*paid_on_the_day, *self._settlements])

    def draft(self, account: Account) -> Draft:
        """Raises Held if the account cannot be billed yet."""
        plan, start = self._plan, account.billed_through
        if account.id in self._waiting:
            raise Held(WAITS_FOR_REBILL)
        facts = self._facts[account.id]
        end = plan.prepaid_from or closing_date(facts, start, plan.bill_date)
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
        bill, effect = self._bill(account, charges, settlement, effect)
        return Draft(account, bill, charges.versions, self._last_bills.get(account.id), warning, settlement, effect)

    def _bill(
        self, account: Account, charges: Charges, settlement: Sequence[Entry], effect: PlanEffect
    ) -> tuple[Bill, PlanEffect]:
        plan, version, last = self._plan, charges.versions[-1], self._last_bills.get(account.id)
        entries = [*self._activity.get(account.id, ()), *settlement]
        previous = (last.amount_due_cents if last else 0) + sum(e.amount_cents for e in entries if e.kind == "opening")
        activity, asked = _activity(entries), charges.total_cents + effect.levelling_cents
        with_this_bill = previous + sum(item.amount_cents for item in activity) + asked
        amount_due = with_this_bill + sum(entry.amount_cents for entry in effect.entries)
        if plan.prepaid_from:
            effect = effect._replace(
                entries=[*effect.entries, *debt_brought_in(account.id, plan.bill_date, amount_due)]
            )
            amount_due = min(0, amount_due)
        after = [Activity(plan.bill_date, "Budget billing", effect.levelling_cents)] if effect.levelling_cents else []
        after += [Activity(entry.date, entry.label, entry.amount_cents) for entry in effect.entries]
        rule = None if account.profile.late_fee_exempt or plan.prepaid_from else version.late_fee
        terms = PaymentTerms(
            plan.due_date,
            rule.percent if rule else ZERO,
            rule.base if rule else "unpaid_part",
            self._policy.overlook_cents,
        )
        credits = [*settlement, *(entry for entry in effect.entries if entry.amount_cents < 0)]
        statement = Statement(
            account.number,
            account.contact.mailing_lines,
            account.contact.zip,
            account.location.service_address,
            version.name,
            previous,
            activity,
            self._fee_if_unpaid(account.id, terms, asked, with_this_bill, credits),
            tuple(charges.meters),
            use_by_month([*self._history[account.id], PastUse(charges.start, charges.end, charges.kwh)]),
            is_final=charges.end == account.end_date,
            is_drafted=amount_due > 0
            and account.id in self._banks
            and self._banks[account.id].is_ready_by(plan.due_date),
            after_charges=tuple(after),
            plan=tuple(_plan_rows(effect, amount_due)),
        )
        dated = (account.id, plan.bill_date, plan.cutoff_date, terms, charges.start, charges.end)
        priced = (version.code, account.profile.revenue_class, charges.kwh, charges.billed_kw, charges.total_cents)
        return Bill(*dated, *priced, amount_due, statement, charges.lines), effect

    def _fee_if_unpaid(
        self, account_id: int, terms: PaymentTerms, asked_cents: int, balance_cents: int, credits: Sequence[Entry]
    ) -> int:
        if account_id not in self._ledgers:
            return terms.fee_cents(asked_cents, min(asked_cents, balance_cents))
        # Money dated on the bill date goes to this bill ahead of an old late fee, so the balance does not tell.
        day, entries = self._plan.bill_date, self._ledgers[account_id]
        unposted = [
            *(e for e in credits if e.account_id == account_id),
            Entry(account_id, day, "bill", asked_cents, bill_id=-1),
        ]
        numbered = (
            entry._replace(id=key) for key, entry in enumerate(unposted, max((e.id for e in entries), default=0) + 1)
        )
        return (
            replay([*(e for e in entries if e.date <= day or e.kind == "reversal"), *numbered], {-1: terms})
            .lateness[-1]
            .fee_cents
        )


def _activity(entries: Sequence[Entry]) -> tuple[Activity, ...]:
    """Prepaid days have their own statements, so here they are one line."""
    items = [
        Activity(e.date, e.label, e.amount_cents)
        for e in entries
        if e.kind not in ("opening", "prepaid") and e.amount_cents
    ]
    if days := [entry for entry in entries if entry.kind == "prepaid"]:
        items.append(Activity(days[-1].date, "Prepaid service", sum(entry.amount_cents for entry in days)))
    return tuple(items)


def _plan_rows(effect: PlanEffect, amount_due_cents: int) -> Iterator[tuple[str, int]]:
    if effect.budget and effect.budget.end is None:
        yield (
            "Your level amount, reviewed this month" if effect.was_reviewed else "Your level amount",
            effect.budget.level_cents,
        )
        yield "Budget balance: charges so far, less level amounts billed", effect.behind_cents
        yield "Actual balance, if you left budget billing today", amount_due_cents + effect.behind_cents
    if effect.unbilled_cents:
        yield "Left on your agreement, to come in later installments", effect.unbilled_cents
