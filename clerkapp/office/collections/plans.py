"""Starting and ending payment agreements and budget billing."""

from collections.abc import Mapping
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.formats.cells import Cells, cents, one_of, parse_date, whole
from clerkapp.office import trail
from clerkapp.office.billing.plan_charges import end_agreements
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import late_fees
from clerkapp.office.ledger.adjustments import must_follow_prepaid, owed_then_and_now
from clerkapp.office.ledger.overdue import owings
from clerkapp.office.ledger.posting import Consequences, after_change, after_posting
from clerkapp.office.members.grouping import must_be_in_no_group
from clerkapp.office.payments.counter import take_with_other_work
from clerkapp.rules.collections.protections import months_to_pay
from clerkapp.rules.ledger.entries import BOOKS, SERVICE_FEES, fee_entry, shift
from clerkapp.rules.ledger.owing import AgreementState
from clerkapp.rules.ledger.plans import PARTICIPATION_MONTHS, Agreement, Budget, level_amount
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Share
from clerkapp.rules.refusal import Refusal
from clerkapp.store.billing import bills
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import ledger, orders, plans
from clerkapp.store.members import accounts

_KINDS: tuple[Literal["arrears", "participation"], ...] = ("arrears", "participation")


class ListedAgreement(NamedTuple):
    account: Account
    agreement: Agreement
    state: AgreementState
    unbilled_cents: int


class ListedBudget(NamedTuple):
    account: Account
    budget: Budget
    behind_cents: int


class Offer(NamedTuple):
    """The terms as the clerk has typed them."""

    kind: Literal["arrears", "participation"]
    amount_cents: int
    down_cents: int
    months: int

    @property
    def spread_cents(self) -> int:
        return self.amount_cents - self.down_cents


def offer_from(form: Mapping[str, str]) -> Offer:
    cells = Cells(form)
    offer = Offer(
        cells.need("kind", one_of(_KINDS)),
        cells.need("amount", cents(above=True)),
        cells.get("down", cents(), 0),
        cells.need("months", whole(1, 60)),
    )
    if offer.kind == "participation" and offer.months > PARTICIPATION_MONTHS:
        raise Refusal(f"a participation fee may be spread over at most {PARTICIPATION_MONTHS} months", "months")
    if offer.spread_cents <= 0:
        raise Refusal(f"{dollars(offer.down_cents)} leaves nothing to spread. Take it under Payments", "down")
    return offer


def _billed_monthly(books: Books, account_id: int) -> Account:
    account = accounts.one(books, account_id)
    if account.is_prepaid or account.end_date:
        raise Refusal(
            f"Account {account.number} is {'prepaid' if account.is_prepaid else 'closed'}, so it has no monthly bills."
        )
    return account


def _take_down_payment(
    books: Books, account: Account, offer: Offer, form: Mapping[str, str]
) -> tuple[int, Consequences]:
    if offer.kind == "participation":  # this part of the fee is charged now, or the payment would be a credit
        ledger.post(
            books, [fee_entry(account.id, books.now.date(), "Participation fee", offer.down_cents, "Paid down.")]
        )
    share = Share(account.id, account.number, account.contact.name, offer.down_cents)
    return take_with_other_work(books, form, [share])


def make_agreement(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    """Spread part of the balance, or a new participation fee, over the coming statements.

    Of the form's `amount`, the part that is `down` is paid now, by its `method` and `reference`.
    """
    day = Cells(form).get("date", parse_date, desk.today)
    desk.must_have_come(day, "date")
    offer = offer_from(form)
    kind, amount, months = offer.kind, offer.spread_cents, offer.months
    with desk.transaction("billing clerk") as books:
        account = _billed_monthly(books, account_id)
        must_follow_prepaid(books, account_id, day)
        least = months_to_pay(orders.protections(books), account_id, day)
        if kind == "arrears" and months < least:
            raise Refusal(
                f"this member is back from military duty, and must be offered at least {least} months", "months"
            )
        late_fees.assess(books, [account_id], day)
        receipt, paid = _take_down_payment(books, account, offer, form) if offer.down_cents else (None, Consequences())
        entry = shift(
            account_id, day, "deferred", "agreement", -amount, f"{dollars(amount)} over {months} monthly statements."
        )
        balance = owed_then_and_now(books, account_id, day)
        if kind == "participation":
            postings = ((BOOKS["agreement"], amount), (SERVICE_FEES, -amount))
            entry = entry._replace(amount_cents=0, reason=f"Participation fee: {entry.reason}", postings=postings)
        elif amount > balance:
            owed = dollars(max(0, balance + offer.down_cents))
            raise Refusal(f"{dollars(offer.amount_cents)} is more than the balance of {owed}", "amount")
        entry_id = ledger.post(books, [entry])[0]
        plans.add_agreement(books, Agreement(account_id, kind, day, amount, months, entry_id, down_receipt=receipt))
        followed = after_posting(books, [entry])
        return followed._replace(news=list(dict.fromkeys([*paid.news, *followed.news])))


def end_agreement(desk: Desk, agreement: Agreement, form: Mapping[str, str]) -> None:
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        end_agreements(books, agreement.account_id, desk.today, reason, agreement.id)
        after_change(books, [agreement.account_id], desk.today)


def agreements_in(books: Books, day: date, ids: Ids = None) -> list[ListedAgreement]:
    """Broken ones first."""
    found = plans.agreements(books, ids)
    owed = owings(books, found.keys(), day)
    listed = [
        ListedAgreement(
            account, one, owed[account.id].state_of(one), one.unbilled_cents(owed[account.id].history.entries)
        )
        for account in accounts.load(books, found.keys())
        for one in found[account.id]
    ]
    return sorted(listed, key=lambda row: ("Broken", "Kept", "Paid off", "Ended").index(row.state))


def budgets_in(books: Books, ids: Ids = None) -> list[ListedBudget]:
    found = plans.budgets(books, ids)
    held = ledger.held_in(books, "budget", found.keys())
    return [
        ListedBudget(account, found[account.id], -held.get(account.id, 0))
        for account in accounts.load(books, found.keys())
    ]


def _suggested(books: Books, account_id: int) -> int | None:
    behind = -ledger.held_in(books, "budget", [account_id]).get(account_id, 0)
    return level_amount(bills.past_charges(books, [account_id], date.min)[account_id], behind)


def suggested_level(desk: Desk, account_id: int) -> int | None:
    with desk.reading() as books:
        return _suggested(books, account_id)


def set_budget(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """Start budget billing, or change its level amount. With no `amount`, it comes from the last twelve months."""
    with desk.transaction("billing clerk") as books:
        account = _billed_monthly(books, account_id)
        must_be_in_no_group(books, account, "a budget account")
        level = Cells(form).optional("amount", cents(above=True)) or _suggested(books, account_id)
        if level is None:
            raise Refusal("The account has under twelve months of bills to work from. Type a level amount.", "amount")
        if old := plans.budgets(books, [account_id]).get(account_id):
            plans.save_budgets(books, [old._replace(level_cents=level)])
        else:
            plans.add_budget(books, Budget(account_id, desk.today, level))
        trail.record(
            books, trail.of_account(account), {"budget": old and dollars(old.level_cents)}, {"budget": dollars(level)}
        )


def leave_budget(desk: Desk, account_id: int) -> None:
    """The budget balance goes onto the next statement, as a charge or a credit."""
    with desk.transaction("billing clerk") as books:
        account, budget = accounts.one(books, account_id), plans.budgets(books, [account_id]).get(account_id)
        if budget is None:
            raise Refusal(f"Account {account.number} is not on budget billing.")
        plans.end_budget(books, budget.id, desk.today, by_closing=False)
        after_change(books, [account_id], desk.today)
        trail.record(books, trail.of_account(account), {"budget": dollars(budget.level_cents)}, {"budget": None})
