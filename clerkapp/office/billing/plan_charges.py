"""What agreements and budget billing add to a bill, and take off it."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.rules.billing.bill import Charges
from clerkapp.rules.calendar import add_months
from clerkapp.rules.ledger.entries import Entry, deferred_cents, shift
from clerkapp.rules.ledger.plans import REVIEW_LOOKS_BACK_MONTHS, Budget, level_amount, months_asked
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.policy import Policy
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, plans

NO_MORE_BILLS = "The account will have no more monthly bills."
_BUDGET_SETTLED = "The budget balance, on leaving budget billing."


class PlanEffect(NamedTuple):
    budget: Budget | None = None  # as it stands after this bill
    levelling_cents: int = 0  # the level amount less the bill's charges
    entries: Sequence[Entry] = ()  # posted after the bill, so that money goes to the bill first
    behind_cents: int = 0  # the budget balance after this bill
    unbilled_cents: int = 0  # left on agreements after this bill
    was_reviewed: bool = False

    @property
    def is_level(self) -> bool:
        return self.budget is not None and self.budget.end is None

    def rows(self, amount_due_cents: int) -> Iterator[tuple[str, int]]:
        """For the statement."""
        if self.budget and self.is_level:
            yield f"Your level amount{', reviewed this month' * self.was_reviewed}", self.budget.level_cents
            yield "Budget balance: charges so far, less level amounts billed", self.behind_cents
            yield "Actual balance, if you left budget billing today", amount_due_cents + self.behind_cents
        if self.unbilled_cents:
            yield "Left on your agreement, to come in later installments", self.unbilled_cents


class BillPlans:
    def __init__(self, books: Books, ids: Sequence[int], day: date, policy: Policy) -> None:
        self._day, self._policy = day, policy
        self._agreements, self._budgets = plans.agreements(books, ids), plans.budgets(books, ids)
        self.account_ids = self._agreements.keys() | self._budgets.keys()
        self._ledgers = ledger.entries(books, self.account_ids)
        self._charges = bills.past_charges(books, self._budgets.keys(), add_months(day, -REVIEW_LOOKS_BACK_MONTHS))

    def effect(self, account_id: int, charges: Charges, *, is_last: bool) -> PlanEffect:
        """On an account's last ordinary bill, all that was put off comes due."""
        if account_id not in self.account_ids:
            return PlanEffect()
        day, entries, agreements = self._day, self._ledgers[account_id], self._agreements.get(account_id, ())
        due = [
            entry
            for a in agreements
            if a.start <= day and (entry := a.next_installment(entries, day, all_the_rest=is_last))
        ]
        unbilled = sum(a.unbilled_cents(entries) for a in agreements) - sum(entry.amount_cents for entry in due)
        budget, behind = self._budgets.get(account_id), deferred_cents(entries, "budget")
        if budget is None or budget.start > day:
            return PlanEffect(entries=due, unbilled_cents=unbilled)
        if is_last:
            return PlanEffect(budget._replace(end=day), entries=[*due, *_settled(account_id, day, behind)])
        reviewed = None
        if budget.is_reviewed_on(day, self._policy.budget_review_months):
            this_one = (PastUse(charges.start, charges.end, charges.kwh), charges.total_cents)
            reviewed = level_amount([*self._charges[account_id], this_one], behind)
        budget = budget if reviewed is None else budget._replace(level_cents=reviewed)
        levelling = budget.level_cents * months_asked(charges.start, charges.end) - charges.total_cents
        return PlanEffect(budget, levelling, due, behind - levelling, unbilled, reviewed is not None)


def _settled(account_id: int, day: date, behind_cents: int) -> list[Entry]:
    return [shift(account_id, day, "settled", "budget", behind_cents, _BUDGET_SETTLED)] if behind_cents else []


def end_agreements(books: Books, account_id: int, day: date, reason: str, only: int | None = None) -> None:
    """What has not been billed goes back into the balance."""
    for agreement in plans.agreements(books, [account_id]).get(account_id, ()):
        if only in (None, agreement.id) and not agreement.ended:
            ended = max(day, agreement.start)
            if left := agreement.unbilled_cents(ledger.entries(books, [account_id])[account_id]):
                rest = shift(account_id, ended, "settled", "agreement", left, reason)
                ledger.post(books, [rest._replace(link_id=agreement.entry_id)])
            plans.end_agreement(books, agreement.id, ended)


def close_plans(books: Books, ids: Collection[int], day: date, *, by_closing: bool) -> set[int]:
    """For accounts that will have no more ordinary bills. Returns those that had plans, to be followed up."""
    if not ids:
        return set()
    agreed, budgets = plans.agreements(books, ids), plans.budgets(books, ids)
    for account_id in agreed:
        end_agreements(books, account_id, day, NO_MORE_BILLS)
    for budget in budgets.values():
        plans.end_budget(books, budget.id, max(day, budget.start), by_closing=by_closing)
    return agreed.keys() | budgets.keys()
