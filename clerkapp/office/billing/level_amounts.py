"""A budget's level amount leans on the bills that its last review counted, so a rebill reviews it again."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from clerkapp.office import trail
from clerkapp.office.billing.repricing import Correction
from clerkapp.rules.calendar import add_months
from clerkapp.rules.ledger.entries import Entry, deferred_cents
from clerkapp.rules.ledger.plans import REVIEW_LOOKS_BACK_MONTHS, Budget, level_amount, months_asked
from clerkapp.rules.money import dollars
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, plans


def _last_review(books: Books, budget: Budget, level_bills: Sequence[Entry]) -> Entry | None:
    policies = bills.policies_as_issued(books, [entry.bill_id or 0 for entry in level_bills])
    reviews = (e for e in level_bills if budget.is_reviewed_on(e.date, policies[e.bill_id or 0].budget_review_months))
    return max(reviews, key=lambda entry: entry.id, default=None)


def _reviewed_again(
    books: Books, budget: Budget, entries: Sequence[Entry], corrections: Sequence[Correction]
) -> tuple[int, set[int | None]] | None:
    """The level amount on the corrected charges, and the bills that asked it. None if a clerk has since typed one."""
    level_bills = [entry for entry in entries if (entry.kind, entry.fund) == ("bill", "budget")]
    if (review := _last_review(books, budget, level_bills)) is None:
        return None
    earlier = {entry.bill_id for entry in level_bills if entry.id < review.id}
    behind = deferred_cents((e for e in entries if e.id < review.id or e.bill_id in earlier), "budget")
    (reviewing,) = bills.standing(books, [review.bill_id or 0])
    since = add_months(review.date, -REVIEW_LOOKS_BACK_MONTHS)
    past = bills.past_charges(books, [budget.account_id], since)[budget.account_id]
    counted = [(use, cents) for use, cents in past if use.start <= reviewing.start]
    if level_amount(counted, behind) != budget.level_cents:
        return None
    changes = {one.before.start: one.change_cents for one in corrections}
    behind += sum(one.change_cents for one in corrections if one.before.first_id in earlier)
    level = level_amount([(use, cents + changes.get(use.start, 0)) for use, cents in counted], behind)
    return level or 0, {entry.bill_id for entry in level_bills} - earlier


def review_again(books: Books, corrections: Sequence[Correction], reason: str) -> Mapping[int, int]:
    """Call it before they are posted. Returns how much more each corrected bill asks, by its first number."""
    by_account, asks_more = defaultdict(list), {}
    for one in corrections:
        by_account[one.account.id].append(one)
    budgets = plans.budgets(books, by_account.keys())
    for key, entries in ledger.entries(books, budgets.keys()).items():
        budget, own = budgets[key], by_account[key]
        level, asked_by = _reviewed_again(books, budget, entries, own) or (budget.level_cents, set())
        if level == budget.level_cents:
            continue
        plans.save_budgets(books, [budget._replace(level_cents=level)])
        before, after = ({"budget": dollars(cents)} for cents in (budget.level_cents, level))
        trail.record(books, trail.of_account(own[0].account), before, after, reason)
        for bill in (one.before for one in own if one.before.first_id in asked_by):
            asked = sum(e.amount_cents for e in entries if e.bill_id == bill.first_id and e.kind in ("bill", "rebill"))
            asks_more[bill.first_id] = level * months_asked(bill.start, bill.end) - asked
    return asks_more
