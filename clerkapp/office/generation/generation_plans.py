"""The office's generation plans, from a form or a file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from typing import NamedTuple

from clerkapp.formats.cells import Cells
from clerkapp.formats.tables import Row
from clerkapp.formats.tariffs.generation_records import plan_from
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.import_report import ImportReport
from clerkapp.office.ledger.overdue import hold_for_rebill
from clerkapp.rules.calendar import DAY
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import GenerationPlan, plan_on, version_on
from clerkapp.rules.wording import counted, listed
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.tariffs import generation

Plans = Mapping[str, Sequence[GenerationPlan]]


class ListedPlan(NamedTuple):
    plan: GenerationPlan
    status: str
    accounts: int  # on it today, beside the version in force


def list_plans(desk: Desk) -> list[ListedPlan]:
    with desk.reading() as books:
        plans, on_plans = generation.plans(books), generation.on_plans(books)
        now = [plan_on(on_plans[a.id], desk.today) for a in accounts.load(books, on_plans.keys()) if not a.end_date]
    found = []
    for code, versions in plans.items():
        for one in reversed(versions):
            is_in_force = one == version_on(versions, desk.today)
            status = "In force" if is_in_force else "To come" if one.effective > desk.today else "Earlier"
            found.append(ListedPlan(one, status, now.count(code) * is_in_force))
    return found


def _hold_those_billed(books: Books, before: Plans, reason: str) -> set[int]:
    """The accounts with a bill that the plans, as they now are, would price otherwise."""
    after, held = generation.plans(books), set[int]()
    for bill in bills.of_accounts(books, generation.on_plans(books).keys()):
        if (netted := bill.statement.netted) and netted.plan:
            was, now = (version_on(plans.get(netted.plan, ()), bill.bill_date) for plans in (before, after))
            if (was and was[2:]) != (now and now[2:]):
                held |= hold_for_rebill(books, [bill.account_id], bill.start + DAY, bill.start, reason)
    return held


def _add(books: Books, new: Sequence[GenerationPlan], reason: str) -> set[int]:
    before = generation.plans(books)
    for one in new:
        old, field = version_on(before.get(one.plan, ()), one.effective), f"from {one.effective}"
        trail.record(books, f"generation plan {one.plan}", {field: old and old.in_words}, {field: one.in_words}, reason)
    generation.add_plans(books, new)
    return _hold_those_billed(books, before, reason)


def save_plan(desk: Desk, form: Mapping[str, str]) -> set[int]:
    """A new version, or the right one for a date that has one. Returns the accounts to rebill.

    With `is_new`, the plan's code must not be in use.
    """
    cells = Cells(form)
    with desk.transaction("supervisor") as books:
        known = generation.plans(books)
        plan, reason = plan_from(cells, known), cells.text("reason", 200)
        if plan.effective > desk.today:
            desk.must_be_near(plan.effective, "effective")
        if cells.flag("is_new") and plan.plan in known:
            raise Refusal(f"there is already a plan {plan.plan}; to change it, choose New version", "plan")
        touched = set() if plan in known.get(plan.plan, ()) else _add(books, [plan], reason)
        if touched and not reason:
            billed = f"That date is already billed on {counted(len(touched), 'account')}."
            raise Refusal(f"{billed} To correct those bills, give a reason.", "reason")
        return touched


def take_plans(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    stored = generation.plans(books)
    known, in_file, taken = set(stored), dict[tuple[str, date], GenerationPlan](), []

    def parse(cells: Cells) -> GenerationPlan:
        known.add((plan := plan_from(cells, known)).plan)
        return plan

    for row, plan in report.parse(rows, parse):
        if (earlier := in_file.setdefault((plan.plan, plan.effective), plan)) != plan:
            report.refuse(row.line, Refusal("this file gives that plan other terms for the same date", "effective"))
        elif earlier is not plan or plan in stored.get(plan.plan, ()):
            report.skip(row.line, "this version is already there")
        else:
            taken.append(plan)
    if held := _add(books, taken, f"Plans from {report.file_name}."):
        report.notes.append(f"It reaches bills already made, so it holds {counted(len(held), 'account')} for a rebill.")
    never = sorted({plan.plan for plan in taken if plan.method == "kwh_bank" and not plan.settle_month})
    report.notes += (
        [f"With no settle_month, the bank of {listed(never)} is settled only on a final bill."] if never else []
    )
    report.taken = len(taken)


@contextmanager
def undoing(books: Books, reason: str) -> Iterator[None]:
    """Around the marking of an import as undone, which is what takes its rows out of use."""
    before = generation.plans(books)
    yield
    in_use = {one.plan for own in generation.on_plans(books).values() for one in own if one.plan}
    if orphans := sorted(in_use - generation.plans(books).keys()):
        raise Refusal(f"This import cannot be undone, because accounts are on {listed(orphans)}. Nothing was changed.")
    _hold_those_billed(books, before, reason)
