"""Sharing a closed year's margin among the members, by what each was billed for power."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from clerkapp.formats.cells import Cells, cents
from clerkapp.office.capital.proposals import YEAR, AlreadyDone, Proposal, carry_out, date_of, pool_of
from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import spoken
from clerkapp.rules.capital.acts import USUAL_POOL, Act, Capital, of_year
from clerkapp.rules.capital.shares import shared
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.lines import DEVICE
from clerkapp.rules.tariffs.sales import POWER, RIDER
from clerkapp.rules.wording import counted
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_ledger, holders
from clerkapp.store.ledger import ledger
from clerkapp.store.metering import old_use
from clerkapp.store.prepaid import prepaid
from clerkapp.store.reports import totals


def _must_be_unallocated(books: Books, year: int, pool: str, margin: int) -> None:
    touched = capital_ledger.years(books).get((year, pool), {})
    for act in (act for act in capital_ledger.acts(books) if act.id in touched):
        if act.kind == "brought":
            raise Refusal(f"the old system allocated {of_year(year, pool)}, and that has been brought in", "year")
        done = f"{of_year(year, pool)} was allocated on {spoken(act.date)}, with a margin of {dollars(act.cents)}"
        if act.cents == margin:
            raise AlreadyDone(f"{done}. Nothing was changed.")
        raise Refusal(f"{done}; to change that, undo it first", "year")


def _propose(desk: Desk, books: Books, cells: Cells) -> Proposal:
    years = capital_ledger.years(books)
    year, pool, margin = cells.need("year", YEAR), pool_of(cells, years), cells.need("margin", cents(None))
    if margin <= 0:
        raise Refusal(f"{dollars(margin)} is {'a loss' if margin else 'no margin'}, which is not allocated", "margin")
    first, last, day = date(year, 1, 1), date(year, 12, 1), date_of(desk, cells)
    if ledger.first_open_month(books) <= last:
        raise Refusal(f"{year} is not closed; close December {year} first, under Month end", "year")
    if day.year <= year:
        raise Refusal(f"the margin of {year} is allocated after that year has ended", "date")
    _must_be_unallocated(books, year, pool, margin)
    accounts, old = holders.accounts_of(books), old_use.charged_in(books, year)
    owner, patronage = {one.id: one.member_id for one in accounts}, Counter[int]()
    billed = totals.cents_by_account(books, totals.Pick(first, last, "sales").where(part=(POWER, DEVICE, RIDER)))
    for key, charged in (*billed, *old):
        patronage[owner.get(key, 0)] += charged or 0
    named = holders.named(books, [key for key, charged in patronage.items() if charged > 0])
    if not named:
        raise Refusal(f"nobody was billed for power in {year}", "year")
    weights = [patronage[key] for key in named]
    if margin > sum(weights):
        raise Refusal(f"{dollars(margin)} is more than the year's whole patronage, {dollars(sum(weights))}", "margin")
    shares = zip(named, shared(margin, weights), weights, strict=True)
    changes = [Capital(year, pool, key, share, 0, weight) for key, share, weight in shares if share]
    on_prepaid = {stint.account_id for stint in prepaid.unsettled(books) if not stint.end}
    billed_on = {one.member_id: one.id for one in reversed(accounts) if one.is_open and one.id not in on_prepaid}
    told_on = {one.member_id: billed_on[one.member_id] for one in changes if one.member_id in billed_on}
    letters = counted(len(changes) - len(told_on), "member")
    notes = [f"{counted(len(told_on), 'member')} will be told on the next statement, and {letters} by letter."]
    if from_before := sum(charged or 0 for _, charged in old):
        notes.append(f"The patronage takes in {dollars(from_before)} that the old system billed.")
    warnings = [f'"{pool}" is a new pool.'] * (pool not in {USUAL_POOL, *(name for _, name in years)})
    if blank := sum(charged is None for _, charged in old):
        periods = counted(blank, "period")
        warnings.append(f"{periods} of {year} came from the old system with no charges, and so count for nothing.")
    act = Act("allocation", day, f"Allocation of {of_year(year, pool)}", margin, reason=cells.text("reason", 200))
    return Proposal(act, changes, named, told_on=told_on, notes=notes, warnings=warnings)


def allocate(
    desk: Desk, form: Mapping[str, str], reviewed: Proposal | None = None, *, rehearse: bool = False
) -> Proposal:
    """The form has `year`, `margin`, `date` and perhaps `pool`."""
    return carry_out(desk, lambda books: _propose(desk, books, Cells(form)), reviewed, rehearse=rehearse)
