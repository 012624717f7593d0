"""Putting an account on a generation plan or taking it off, and recording its system."""

from collections.abc import Mapping
from datetime import date
from itertools import takewhile

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, number, one_of, parse_date
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.members.account_edits import meters_of
from clerkapp.office.members.dated_changes import reach_back
from clerkapp.office.members.new_accounts import fill_in_received
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import figure
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.tariffs.generation import KINDS, Generator, OnPlan, plan_on
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import kwh_bank
from clerkapp.store.ledger.kwh_bank import KwhEntry
from clerkapp.store.members import accounts
from clerkapp.store.tariffs import generation


def system_in_words(system: Generator | None) -> str:
    return f"{KINDS[system.kind]}, {figure(system.kw)} kW, connected {spoken(system.connected)}" if system else ""


def _set_system(books: Books, account: Account, form: Mapping[str, str]) -> None:
    cells, new = Cells(form), None
    if kw := cells.optional("system_kw", number(0, 100_000, 3)):
        new = Generator(cells.need("kind", one_of(tuple(KINDS))), kw, cells.need("connected", parse_date))
        if kw > 2 * (kva := account.terms[-1].kva):
            ask_first(
                form,
                f"{figure(kw)} kW is far more than its transformer of {figure(kva)} kVA. Is that watts?",
                "system_kw",
            )
    elif cells.text("connected"):
        raise Refusal("it must be filled in; or, for no system, clear the date too", "system_kw")
    old = generation.generators(books, [account.location_id]).get(account.location_id)
    generation.set_generator(books, account.location_id, new)
    trail.record(books, trail.of_account(account), {"system": system_in_words(old)}, {"system": system_in_words(new)})


def _start_the_register(books: Books, account: Account, day: date, cells: Cells) -> None:
    """The first bill on the plan needs a received read at its start."""
    starts = [use.start for use in bills.past_use(books, [account.id], date.min, with_old_system=False)[account.id]]
    start = (
        account.billed_through
        if day >= account.billed_through
        else max((s for s in starts if s <= day), default=account.start_date)
    )
    for installed in (one for one in meters_of(books, account) if one.start <= day < (one.end or date.max)):
        reading = records.start_received(cells, installed.meter, is_wanted=True)
        before = [read for read in installed.reads if start <= read.date <= day]
        for read in takewhile(lambda read: read.received is None, before):
            fill_in_received(books, installed.meter_id, read.date, reading)


def set_generation(desk: Desk, account_id: int, form: Mapping[str, str]) -> set[int]:
    """`generation_plan` from `effective`, with the system. Returns the account if it now needs a rebill."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        account, book = accounts.one(books, account_id), load_rate_book(books)
        day, touched = cells.get("effective", parse_date, account.billed_through), set[int]()
        desk.must_be_near(day, "effective")
        if day < account.start_date:
            raise Refusal(f"the account starts on {spoken(account.start_date)}", "effective")
        plan = records.plan_from(cells, book, book.terms_of_rate(account.terms[-1].rate, day))
        history = generation.on_plans(books, [account_id]).get(account_id, [])
        _set_system(books, account, form)
        if later := {one.effective for one in history if one.effective >= day and one.plan != plan} | (
            {day} if plan_on(history, day) != plan else set()
        ):
            touched = reach_back(books, account, day, cells)
            generation.put_on_plans(books, [(account_id, OnPlan(since, plan)) for since in sorted(later)])
            field, reason = f"generation plan from {day}", cells.text("reason", 200)
            trail.record(
                books,
                trail.of_account(account),
                {field: plan_on(history, day) or "none"},
                {field: plan or "none"},
                reason,
            )
        if plan:
            _start_the_register(books, account, day, cells)
        if "opening_bank" in form:
            touched |= _set_opening_bank(
                books, account, cells, plan_on([*history, OnPlan(day, plan)], account.start_date)
            )
        return touched


def _set_opening_bank(books: Books, account: Account, cells: Cells, first_plan: str) -> set[int]:
    old = kwh_bank.opening_kwh(kwh_bank.entries(books, [account.id])[account.id])
    if cells.text("opening_bank") and cells.text("generation_plan") and not first_plan:
        raise Refusal(
            f"an opening bank needs the plan to be from the account's start, {spoken(account.start_date)}", "effective"
        )
    new = records.opening_bank(cells, load_rate_book(books), first_plan, account.start_date)
    if new == old:
        return set()
    touched, reason = reach_back(books, account, account.start_date, cells), cells.text("reason", 200)
    kwh_bank.post(books, [KwhEntry(account.id, account.start_date, "opening", new - old, reason)])
    trail.record(books, trail.of_account(account), {"opening bank": old}, {"opening bank": new}, reason)
    return touched
