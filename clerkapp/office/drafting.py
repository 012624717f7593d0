"""Drafting a run's bills from facts loaded in bulk. Nothing here writes."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.adjustments import closing_entries
from clerkapp.office.reads import history_since
from clerkapp.rules.account import Account
from clerkapp.rules.bill import Charges, Facts, charges_for, closing_date
from clerkapp.rules.late_fees import PaymentTerms, replay
from clerkapp.rules.ledger import Entry
from clerkapp.rules.money import ZERO
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held
from clerkapp.rules.statement import Activity, Bill, Statement, use_by_month
from clerkapp.rules.tariff import RateBook, Version
from clerkapp.rules.unusual import PastUse, unusual_use
from clerkapp.store import bills, fees, ledger, meters, rebills
from clerkapp.store.bills import LastBill
from clerkapp.store.books import Books

WAITS_FOR_REBILL = "A correction touches its bills, and they have not been rebilled yet."


class RunPlan(NamedTuple):
    bill_date: date
    due_date: date
    cutoff_date: date
    cycle: str | None = None
    account_id: int | None = None  # to bill this one alone


class Draft(NamedTuple):
    account: Account
    bill: Bill
    versions: Sequence[Version]
    last: LastBill | None
    warning: str | None
    settlement: Sequence[Entry]  # of a closed account's deposit, to be posted with its final bill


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
        ids = [account.id for account in due]
        self._serving, self._monthly_fees = meters.serving(books, ids), fees.monthly(books, ids)
        self._waiting = rebills.flagged(books, ids)
        self._settlements = closing_entries(books, [account for account in due if account.end_date], plan.bill_date)
        self._history = bills.past_use(books, ids, history_since(plan.bill_date))
        self._activity = ledger.not_yet_on_a_statement(books, ids, plan.bill_date)
        paid_on_the_day = [key for key, found in self._activity.items() if found[-1].date == plan.bill_date]
        self._ledgers = ledger.entries(books, [*paid_on_the_day, *self._settlements])

    def draft(self, account: Account) -> Draft:
        """Raises Held if the account cannot be billed yet."""
        plan, last = self._plan, self._last_bills.get(account.id)
        if account.id in self._waiting:
            raise Held(WAITS_FOR_REBILL)
        facts = Facts(account, self._serving[account.id], self._monthly_fees[account.id])
        start = last.end if last else account.start_date
        charges = charges_for(
            facts, start, closing_date(facts, start, plan.bill_date), plan.bill_date, self._book, self._policy
        )
        use = PastUse(charges.start, charges.end, charges.kwh)
        warning = unusual_use(use, self._history[account.id], self._policy, account.terms_on(use.end).kva)
        if warning and any(r.checked and r.date == use.end for i in facts.installations for r in i.reads):
            warning = None
        if warning and self._policy.hold_unusual_use:
            raise Held(f"{warning} Mend the read, or mark it as checked.")
        settlement = self._settlements[account.id] if charges.end == account.end_date else []
        return Draft(
            account, self._bill(account, charges, last, settlement), charges.versions, last, warning, settlement
        )

    def _bill(self, account: Account, charges: Charges, last: LastBill | None, settlement: Sequence[Entry]) -> Bill:
        plan, version, total = self._plan, charges.versions[-1], charges.total_cents
        entries = [*self._activity.get(account.id, ()), *settlement]
        previous = last.amount_due_cents if last else 0
        previous += sum(entry.amount_cents for entry in entries if entry.kind == "opening")
        activity = tuple(
            Activity(e.date, e.label, e.amount_cents) for e in entries if e.kind != "opening" and e.amount_cents
        )
        amount_due = previous + sum(item.amount_cents for item in activity) + total
        rule = None if account.profile.late_fee_exempt else version.late_fee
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
            self._fee_if_unpaid(account.id, terms, total, amount_due, settlement),
            tuple(charges.meters),
            use_by_month([*self._history[account.id], PastUse(charges.start, charges.end, charges.kwh)]),
            is_final=charges.end == account.end_date,
        )
        return Bill(
            *(account.id, plan.bill_date, plan.cutoff_date, terms, charges.start, charges.end, version.code),
            *(
                account.profile.revenue_class,
                charges.kwh,
                charges.billed_kw,
                total,
                amount_due,
                statement,
                charges.lines,
            ),
        )

    def _fee_if_unpaid(
        self, account_id: int, terms: PaymentTerms, total_cents: int, amount_due_cents: int, settlement: Sequence[Entry]
    ) -> int:
        if account_id not in self._ledgers:
            return terms.fee_cents(total_cents, min(total_cents, amount_due_cents))
        # Money dated on the bill date goes to this bill ahead of an old late fee, so the balance does not tell.
        day = self._plan.bill_date
        so_far = [e for e in self._ledgers[account_id] if e.date <= day or e.kind == "reversal"]
        unposted = [
            *(e for e in settlement if e.account_id == account_id),
            Entry(account_id, day, "bill", total_cents, bill_id=-1),
        ]
        next_id = max((entry.id for entry in self._ledgers[account_id]), default=0) + 1
        return (
            replay([*so_far, *(entry._replace(id=key) for key, entry in enumerate(unposted, next_id))], {-1: terms})
            .lateness[-1]
            .fee_cents
        )
