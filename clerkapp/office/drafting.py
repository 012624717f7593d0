"""Drafting a run's bills from facts loaded in bulk. Nothing here writes."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.reads import history_since
from clerkapp.rules.account import Account
from clerkapp.rules.bill import Charges, Facts, charges_for, closing_date
from clerkapp.rules.late_fees import PaymentTerms, replay
from clerkapp.rules.ledger import KIND_NAMES, Entry
from clerkapp.rules.money import ZERO
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held
from clerkapp.rules.statement import Activity, Bill, Statement, use_by_month
from clerkapp.rules.tariff import RateBook, Version
from clerkapp.rules.unusual import PastUse, unusual_use
from clerkapp.store import bills, ledger, meters
from clerkapp.store.bills import LastBill
from clerkapp.store.books import Books


class RunPlan(NamedTuple):
    bill_date: date
    due_date: date
    cutoff_date: date
    cycle: str | None = None


class Draft(NamedTuple):
    account: Account
    bill: Bill
    versions: Sequence[Version]
    last: LastBill | None
    warning: str | None


class Drafter:
    def __init__(
        self,
        books: Books,
        ids: Sequence[int],
        plan: RunPlan,
        book: RateBook,
        policy: Policy,
        last_bills: dict[int, LastBill],
    ) -> None:
        self._plan, self._book, self._policy, self._last_bills = plan, book, policy, last_bills
        self._serving = meters.serving(books, ids)
        self._history = bills.past_use(books, ids, history_since(plan.bill_date))
        self._activity = ledger.not_yet_on_a_statement(books, ids, plan.bill_date)
        paid_on_the_day = [key for key, found in self._activity.items() if found[-1].date == plan.bill_date]
        self._ledgers = ledger.entries(books, paid_on_the_day)

    def draft(self, account: Account) -> Draft:
        """Raises Held if the account cannot be billed yet."""
        plan, last = self._plan, self._last_bills.get(account.id)
        facts, start = Facts(account, self._serving[account.id]), last.end if last else account.start_date
        charges = charges_for(
            facts, start, closing_date(facts, start, plan.bill_date), plan.bill_date, self._book, self._policy
        )
        use = PastUse(charges.start, charges.end, charges.kwh)
        warning = unusual_use(use, self._history[account.id], self._policy)
        if warning and any(r.checked and r.date == use.end for i in facts.installations for r in i.reads):
            warning = None
        if warning and self._policy.hold_unusual_use:
            raise Held(f"{warning} Mend the read, or mark it as checked.")
        return Draft(account, self._bill(account, charges, last), charges.versions, last, warning)

    def _bill(self, account: Account, charges: Charges, last: LastBill | None) -> Bill:
        plan, version, total = self._plan, charges.versions[-1], charges.total_cents
        entries = self._activity.get(account.id, [])
        previous = last.amount_due_cents if last else 0
        previous += sum(entry.amount_cents for entry in entries if entry.kind == "opening")
        activity = tuple(
            Activity(e.date, KIND_NAMES[e.kind], e.amount_cents)
            for e in entries
            if e.kind != "opening" and e.amount_cents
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
            self._fee_if_unpaid(account.id, terms, total, amount_due),
            tuple(charges.meters),
            use_by_month([*self._history[account.id], PastUse(charges.start, charges.end, charges.kwh)]),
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

    def _fee_if_unpaid(self, account_id: int, terms: PaymentTerms, total_cents: int, amount_due_cents: int) -> int:
        if account_id not in self._ledgers:
            return terms.fee_cents(total_cents, min(total_cents, amount_due_cents))
        # Money dated on the bill date goes to this bill ahead of an old late fee, so the balance does not tell.
        day = self._plan.bill_date
        so_far = [entry for entry in self._ledgers[account_id] if entry.date <= day]
        this_bill = Entry(account_id, day, "bill", total_cents, bill_id=-1, id=-1)
        return replay([*so_far, this_bill], {-1: terms}).lateness[-1].fee_cents
