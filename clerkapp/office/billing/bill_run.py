"""The bill run: review, then post."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from heapq import nlargest
from typing import NamedTuple

from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office.billing import review
from clerkapp.office.billing.estimates import true_up
from clerkapp.office.billing.plan_charges import close_plans
from clerkapp.office.billing.rebilling import Rebilled
from clerkapp.office.billing.review import Notice
from clerkapp.office.billing.statement_making import Draft, Drafter, RunPlan
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import late_fees
from clerkapp.office.ledger.overdue import WAITS_FOR_REBILL, call_off_with_an_alert
from clerkapp.office.ledger.posting import follow
from clerkapp.office.numbers import find_account
from clerkapp.office.safekeeping import backups
from clerkapp.office.settings import holidays_of
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import PASS_OVER_DAYS, is_due_a_bill
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.wording import counted, listed
from clerkapp.store import settings
from clerkapp.store.billing import bills, rebills
from clerkapp.store.billing.bills import Run as Run
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, plans
from clerkapp.store.members import accounts
from clerkapp.store.tariffs import tariffs

_STALE_DAYS = 90


class RunResult(NamedTuple):
    plan: RunPlan
    drafts: Sequence[Draft]
    held: Sequence[tuple[Account, str]]
    warnings: Sequence[Notice]
    late_fees: Sequence[Entry]
    passed_over: int
    trued_up: Rebilled | None
    totals: Sequence[review.RateTotal]
    run_id: int | None = None

    @property
    def total_cents(self) -> int:
        return sum(total.total_cents for total in self.totals)

    @property
    def what_it_bills(self) -> str:
        return f"{counted(len(self.drafts), 'bill')} totaling {dollars(self.total_cents)}"

    @property
    def what_it_passes_over(self) -> str:
        return (
            f"Passed over {counted(self.passed_over, 'account')} already billed within {PASS_OVER_DAYS} days, or later."
        )

    def largest(self, count: int) -> list[Draft]:
        return nlargest(count, self.drafts, key=lambda draft: draft.bill.total_cents)

    @property
    def charges(self) -> dict[int, int]:
        return {draft.account.id: draft.bill.total_cents for draft in self.drafts}


def plan_run(desk: Desk, form: Mapping[str, str]) -> RunPlan:
    """From `date`, and `due`, `cutoff`, `cycle` and `account` if they are given. Dates given are used as typed."""
    cells = Cells(form)
    with desk.reading() as books:
        policy, cycles = settings.load(books, Policy), accounts.cycles(books)
    day, holidays = cells.need("date", parse_date), holidays_of(policy)
    due = cells.optional("due", parse_date) or policy.due_date(day, holidays)
    cutoff = cells.optional("cutoff", parse_date) or policy.cutoff_date(due, holidays)
    if due < day:
        raise Refusal(f"The due date, {spoken(due)}, is before the bill date, {spoken(day)}.", "due")
    if cutoff < due:
        raise Refusal(f"The cut-off date, {spoken(cutoff)}, is before the due date, {spoken(due)}.", "cutoff")
    cycle = cells.text("cycle") or None
    if cycle is not None and cycle not in cycles:
        cycle = cycle.lstrip("0")
        if cycle not in cycles:
            known = f" The cycles are {listed(cycles)}." if cycles else ""
            raise Refusal(f"No account is in cycle {cells.text('cycle')}.{known}", "cycle")
    return RunPlan(day, due, cutoff, cycle, cells.optional("account", lambda text: find_account(desk, text)))


def _draft_run(desk: Desk, books: Books, plan: RunPlan) -> RunResult:
    desk.step("Gathering accounts and reads")
    day, book, policy = plan.bill_date, load_rate_book(books), settings.load(books, Policy)
    only = None if plan.account_id is None else [plan.account_id]
    last_bills, due, passed_over = bills.last_bills(books, only), [], 0
    waiting, closed_but_waiting = rebills.flagged(books, only), []
    for account in accounts.load(books, only) if only else accounts.in_cycle(books, plan.cycle):
        last = last_bills.get(account.id)
        last_date = last.bill_date if last else None
        if is_due_a_bill(account, last_date, day) or (plan.prepaid_from and day >= (last_date or day)):
            due.append(account)
        elif account.id in waiting and account.end_date:
            closed_but_waiting.append((account, WAITS_FOR_REBILL))
        elif last and account.is_open_on(day) and not account.is_prepaid:
            passed_over += 1
    ids = [account.id for account in due]
    if trued_up := true_up(desk, books, ids, day):
        last_bills = bills.last_bills(books, only)
    fees = late_fees.assess(books, ids, day)
    drafter, drafts, held = Drafter(books, due, plan, book, policy, last_bills), [], closed_but_waiting
    for account in desk.each("Pricing bills", due):
        try:
            drafts.append(drafter.draft(account))
        except Held as reason:
            held.append((account, str(reason)))
    if drafts and day > desk.today and (day - (latest := max(draft.bill.end for draft in drafts))).days > _STALE_DAYS:
        raise Refusal(
            f"The bill date, {spoken(day)}, has not come yet, "
            f"and the latest read is from {spoken(latest)}. Is the year right?",
            "date",
        )
    warnings = review.warnings(drafts, plan, book, policy, settings.load(books, Letterhead), desk.today)
    return RunResult(
        plan,
        drafts,
        held,
        [*warnings, *review.true_ups(trued_up)],
        fees,
        passed_over,
        trued_up,
        review.totals_by_rate(drafts),
    )


def _store(books: Books, result: RunResult) -> int | None:
    reasons = {account.id: reason for account, reason in result.held}
    if not result.drafts and (not reasons or result.plan.account_id or reasons == bills.held_by_latest_run(books)):
        return None
    drafted = [draft.bill for draft in result.drafts]
    plan = result.plan
    run_id = bills.add_run(
        books, "account" if plan.account_id else "cycle", plan.bill_date, plan.cycle, len(drafted), result.total_cents
    )
    ledger.post(books, [entry for draft in result.drafts for entry in draft.settlement])
    bills.add_held(books, run_id, reasons)
    count = sum(1 + len(draft.plans.entries) + len(draft.followed) for draft in result.drafts)
    ids = bills.add_bills(books, run_id, drafted, ledger.last_entry_id(books) + count)
    ledger.post(books, [entry for key, draft in zip(ids, result.drafts, strict=True) for entry in draft.entries(key)])
    plans.save_budgets(books, [d.plans.budget for d in result.drafts if d.plans.budget and d.plans.is_level])
    tariffs.mark_billed(books, {(v.code, v.effective) for draft in result.drafts for v in draft.versions})
    final = [bill.account_id for bill in drafted if bill.statement.is_final]
    follow(books, dict.fromkeys(close_plans(books, final, plan.bill_date, by_closing=True), plan.bill_date))
    call_off_with_an_alert(books, [bill.account_id for bill in drafted], "a new statement has been issued")
    return run_id


def post_in(desk: Desk, books: Books, plan: RunPlan, reviewed: RunResult | None = None) -> RunResult:
    result = _draft_run(desk, books, plan)
    if reviewed is not None and result.drafts and result.charges != reviewed.charges:
        raise Refusal("A read, a rate or an account has changed since the review. Nothing was posted. Review again.")
    desk.step("Posting bills")
    run_id = _store(books, result)
    desk.step("Saving")
    return result._replace(run_id=run_id)


def review_bills(desk: Desk, plan: RunPlan) -> RunResult:
    with desk.transaction("billing clerk", rehearse=True) as books:
        return _draft_run(desk, books, plan)


def post_bills(desk: Desk, plan: RunPlan, reviewed: RunResult | None = None) -> RunResult:
    """Given the review, this posts only if the bills still come to what was reviewed."""
    desk.must_be("billing clerk")
    whole_run = replace(desk, backs_up=desk.backs_up and plan.account_id is None)
    with backups.alongside(whole_run, "a bill run") as wait_for_backup, desk.transaction("billing clerk") as books:
        result = post_in(desk, books, plan, reviewed)
        wait_for_backup()
        return result


def list_runs(desk: Desk, day: date | None = None) -> list[Run]:
    """Newest first, leaving out those that billed nobody."""
    with desk.reading() as books:
        return [run for run in bills.runs(books) if run.bills and day in (None, run.date)]
