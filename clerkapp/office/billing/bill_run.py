"""The bill run. From `post_bills` down, it reads in the order that it works: choose, load, measure, price, store."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from datetime import date
from heapq import nlargest
from typing import NamedTuple

from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office.billing import bank_moves, group_statements, review
from clerkapp.office.billing.draft_promises import promising_for_groups
from clerkapp.office.billing.estimates import true_up
from clerkapp.office.billing.plan_charges import close_plans
from clerkapp.office.billing.rebilling import Rebilled
from clerkapp.office.billing.review import Notice
from clerkapp.office.billing.run_plan import Draft, RunPlan
from clerkapp.office.billing.statement_making import StatementMaker
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import late_fees
from clerkapp.office.ledger.overdue import WAITS_FOR_REBILL, call_off_with_an_alert
from clerkapp.office.ledger.posting import follow
from clerkapp.office.metering.reads import history_since
from clerkapp.office.numbers import find_account
from clerkapp.office.safekeeping import backups
from clerkapp.office.settings import holidays_of
from clerkapp.office.tariffs.pricing_inputs import load_facts
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import PASS_OVER_DAYS, Charges, Facts, charges_for, closing_date, is_due_a_bill
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.members.account import Account
from clerkapp.rules.meter_system.link import STAND_IN, MeterLink
from clerkapp.rules.metering.daily_reads import among_daily_reads
from clerkapp.rules.metering.unusual_use import PastUse, unusual_received, unusual_use
from clerkapp.rules.metering.usage import received_kwh
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.tariffs.tariff import RateBook
from clerkapp.rules.wording import counted, listed
from clerkapp.store import settings
from clerkapp.store.billing import bills, rebills
from clerkapp.store.billing.bills import Run as Run
from clerkapp.store.billing.bills import RunKind
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, plans
from clerkapp.store.members import accounts, groups
from clerkapp.store.tariffs import tariffs

_STALE_DAYS, _MONTH_DAYS = 90, 31
_LONGEST_WAIT_DAYS = 120  # for a due date or a cut-off; the settings allow 90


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
    for field, later, earlier in (("due", due, day), ("cutoff", cutoff, due)):
        if (later - earlier).days > _LONGEST_WAIT_DAYS:
            raise Refusal(
                f"{spoken(later)} is {(later - earlier).days:,} days after {spoken(earlier)}. Is it a slip?", field
            )
    cycle = cells.text("cycle") or None
    if cycle is not None and cycle not in cycles:
        cycle = cycle.lstrip("0")
        if cycle not in cycles:
            known = f" The cycles are {listed(cycles)}." if cycles else ""
            raise Refusal(f"No account is in cycle {cells.text('cycle')}.{known}", "cycle")
    return RunPlan(day, due, cutoff, cycle, cells.optional("account", lambda text: find_account(desk, text)))


def list_runs(desk: Desk, day: date | None = None) -> list[Run]:
    """Newest first, leaving out those that billed nobody."""
    with desk.reading() as books:
        return [run for run in bills.runs(books) if run.bills and day in (None, run.date)]


def review_bills(desk: Desk, plan: RunPlan) -> RunResult:
    with desk.transaction("billing clerk", rehearse=True) as books:
        return _make_bills(desk, books, plan)


def post_bills(desk: Desk, plan: RunPlan, reviewed: RunResult | None = None) -> RunResult:
    """Given the review, this posts only if the bills still come to what was reviewed."""
    desk.must_be("billing clerk")
    whole_run = replace(desk, backs_up=desk.backs_up and plan.account_id is None)
    with backups.alongside(whole_run, "a bill run") as wait_for_backup, desk.transaction("billing clerk") as books:
        result = post_in(desk, books, plan, reviewed)
        wait_for_backup()
        return result


def post_in(desk: Desk, books: Books, plan: RunPlan, reviewed: RunResult | None = None) -> RunResult:
    result = _make_bills(desk, books, plan)
    if reviewed is not None and result.drafts and result.charges != reviewed.charges:
        raise Refusal("A read, a rate or an account has changed since the review. Nothing was posted. Review again.")
    desk.step("Posting bills")
    run_id = _store(books, result)
    desk.step("Saving")
    return result._replace(run_id=run_id)


def _make_bills(desk: Desk, books: Books, plan: RunPlan) -> RunResult:
    desk.step("Gathering accounts and reads")
    due, held, passed_over = _choose(books, plan)
    ids = [account.id for account in due]
    # Both come first, so that what they post is on these statements.
    trued_up = true_up(desk, books, ids, plan.bill_date)
    fees = late_fees.assess(books, ids, plan.bill_date)

    inputs = _load(books, due, plan)
    statements = StatementMaker(books, due, plan, inputs.policy)
    drafts = []
    for account in desk.each("Pricing bills", due):
        try:
            charges = _measure_and_price(account, plan, inputs)
            warning = _judge_the_use(account, charges, plan, inputs)
        except Held as reason:
            held.append((account, str(reason)))
        else:
            earlier = inputs.facts[account.id].earlier
            drafts.append(statements.make(account, charges, inputs.past_use[account.id], warning, earlier))

    drafts = promising_for_groups(books, drafts, statements.groups)
    _must_be_the_right_year(plan.bill_date, drafts, desk.today)
    warnings = review.warnings(drafts, plan, inputs.book, inputs.policy, settings.load(books, Letterhead), desk.today)
    warnings += review.true_ups(trued_up)
    return RunResult(plan, drafts, held, warnings, fees, passed_over, trued_up, review.totals_by_rate(drafts))


class _Chosen(NamedTuple):
    due: list[Account]
    held: list[tuple[Account, str]]
    passed_over: int


def _choose(books: Books, plan: RunPlan) -> _Chosen:
    only = None if plan.account_id is None else [plan.account_id]
    day = plan.bill_date
    last_bills = bills.last_bills(books, only)
    waiting = rebills.flagged(books, only)
    due, held, passed_over = [], [], 0
    for account in accounts.load(books, only) if only else accounts.in_cycle(books, plan.cycle):
        last = last_bills.get(account.id)
        goes_prepaid = plan.prepaid_from is not None and (last is None or last.bill_date <= day)
        if goes_prepaid or is_due_a_bill(account, last.bill_date if last else None, day):
            due.append(account)
        elif account.id in waiting and account.end_date:
            held.append((account, WAITS_FOR_REBILL))
        elif last and account.is_open_on(day) and not account.is_prepaid:
            passed_over += 1
    return _Chosen(due, held, passed_over)


class _Inputs(NamedTuple):
    book: RateBook
    policy: Policy
    facts: Mapping[int, Facts]
    past_use: Mapping[int, Sequence[PastUse]]
    waiting_for_rebill: Container[int]
    has_daily_reads: bool


def _load(books: Books, due: Sequence[Account], plan: RunPlan) -> _Inputs:
    ids, book = [account.id for account in due], load_rate_book(books)
    return _Inputs(
        book=book,
        policy=settings.load(books, Policy),
        facts=load_facts(books, due, book),
        past_use=bills.past_use(books, ids, history_since(plan.bill_date)),
        waiting_for_rebill=rebills.flagged(books, ids),
        has_daily_reads=settings.load(books, MeterLink).url not in ("", STAND_IN),
    )


def _measure_and_price(account: Account, plan: RunPlan, inputs: _Inputs) -> Charges:
    """From the last billed read to the latest one. Raises Held if the account cannot be billed yet."""
    if account.id in inputs.waiting_for_rebill:
        raise Held(WAITS_FOR_REBILL)
    facts, start = inputs.facts[account.id], account.billed_through
    end = plan.prepaid_from or closing_date(facts, start, plan.bill_date, inputs.policy)
    if (
        inputs.has_daily_reads
        and facts.installations
        and not (plan.prepaid_from or account.end_date or plan.account_id)
    ):
        version = inputs.book.terms_of_rate(account.terms_on(end).rate, end)
        end = among_daily_reads(
            facts.installations[-1], start, end, plan.bill_date, inputs.policy, by_period=bool(version.periods)
        )
    return charges_for(facts, start, end, plan.bill_date, inputs.book, inputs.policy)


def _judge_the_use(account: Account, charges: Charges, plan: RunPlan, inputs: _Inputs) -> str | None:
    """A warning of odd use, unless a clerk has checked the read. Raises Held if the office holds such bills."""
    if not charges.meters:
        return None
    use, kva = PastUse(charges.start, charges.end, charges.kwh), account.terms_on(charges.end).kva
    if charges.netted:  # the sun decides how much such a member takes from us, so only what came back is judged
        days, system_kw = (charges.end - charges.start).days, inputs.facts[account.id].system_kw
        warning = unusual_received(received_kwh(charges.meters), days, system_kw, kva)
    else:
        warning = unusual_use(use, inputs.past_use[account.id], inputs.policy, kva)
    reads = (read for installed in inputs.facts[account.id].installations for read in installed.reads)
    if warning is None or any(read.checked and read.date == charges.end for read in reads):
        return None
    if inputs.policy.hold_unusual_use and not plan.prepaid_from:
        raise Held(f"{warning} Correct the read, or mark it as checked.")
    return warning


def _must_be_the_right_year(bill_date: date, drafts: Sequence[Draft], today: date) -> None:
    if not drafts or bill_date <= today:
        return
    latest = max(draft.bill.end for draft in drafts)
    if (bill_date - latest).days > (_MONTH_DAYS if (bill_date - today).days > _MONTH_DAYS else _STALE_DAYS):
        raise Refusal(
            f"The bill date, {spoken(bill_date)}, has not come yet, "
            f"and the latest read is from {spoken(latest)}. Is the year right, and the month?",
            "date",
        )


def _store(books: Books, result: RunResult) -> int | None:
    """A run that bills nobody is kept only if it has news of who is held."""
    plan, drafts = result.plan, result.drafts
    reasons = {account.id: reason for account, reason in result.held}
    if not drafts and (not reasons or plan.account_id or reasons == bills.held_by_latest_run(books)):
        return None
    kind: RunKind = "account" if plan.account_id else "cycle"
    run_id = bills.add_run(books, kind, plan.bill_date, plan.cycle, len(drafts), result.total_cents)
    bills.add_held(books, run_id, reasons)

    ledger.post(books, [entry for draft in drafts for entry in draft.settlement])
    # Each bill records the last entry that its statement shows, and its own entries are yet to be posted.
    last_entry_id = ledger.last_entry_id(books) + sum(draft.entry_count for draft in drafts)
    bill_ids = bills.add_bills(books, run_id, [draft.bill for draft in drafts], last_entry_id)
    ledger.post(books, [entry for key, draft in zip(bill_ids, drafts, strict=True) for entry in draft.entries(key)])

    bank_moves.post_for_bills(books, [draft.bill for draft in drafts])
    plans.save_budgets(books, [draft.plans.budget for draft in drafts if draft.plans.budget and draft.plans.is_level])
    tariffs.mark_billed(books, {(version.code, version.effective) for draft in drafts for version in draft.versions})
    closed = [draft.account.id for draft in drafts if draft.bill.statement.is_final]
    had_plans = close_plans(books, closed, plan.bill_date, by_closing=True)
    follow(books, dict.fromkeys(had_plans, plan.bill_date))
    if groups.in_use(books):
        stored = [draft.bill._replace(id=key) for key, draft in zip(bill_ids, drafts, strict=True)]
        group_statements.issue_for_run(books, run_id, stored, plan.bill_date)
    call_off_with_an_alert(books, [draft.account.id for draft in drafts], "a new statement has been issued")
    return run_id
