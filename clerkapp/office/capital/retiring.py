"""Retiring a percent of a year, the oldest years that a sum will cover, or an estate at present value."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from clerkapp.formats.cells import Cells, cents, identifier, number, whole
from clerkapp.office.capital.paying_out import paid_out, unsettled
from clerkapp.office.capital.proposals import YEAR, Proposal, carry_out, date_of, must_be_new, pool_of
from clerkapp.office.desk import Desk
from clerkapp.office.members.memberships import numbered
from clerkapp.rules.calendar import spoken
from clerkapp.rules.capital import shares
from clerkapp.rules.capital.acts import USUAL_POOL, Act, Capital, of_year
from clerkapp.rules.capital.shares import WHOLE
from clerkapp.rules.money import ZERO, dollars, figure
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_ledger, holders
from clerkapp.store.capital.capital_ledger import Year


class _Standing(NamedTuple):
    held: Sequence[Capital]
    retired_here: Decimal  # percent
    so_far: Fraction  # with what the old system had retired

    @property
    def left_cents(self) -> int:
        return sum(one.balance_cents for one in self.held)


def _must_follow(acts: Sequence[Act], day: date) -> None:
    """These are the acts that made the capital what it is."""
    for act in acts:
        if act.kind in ("allocation", "transfer") and day < act.date:
            raise Refusal(f'it is before "{act.title}", of {spoken(act.date)}', "date")


def _standing(books: Books, year: Year, touched: Mapping[int, Decimal | None], acts: Sequence[Act]) -> _Standing:
    brought = capital_ledger.as_keyed(
        books, year, [act.id for act in acts if act.id in touched and act.kind == "brought"]
    )
    here = sum(filter(None, touched.values()), ZERO)
    return _Standing(
        capital_ledger.held(books, year=year), here, Fraction(here) + shares.percent_retired_before(brought)
    )


def _general(books: Books, act: Act, changes: Sequence[Capital], percents: Mapping[Year, Decimal]) -> Proposal:
    (first, pool), (last, _) = min(percents), max(percents)
    span = of_year(last, pool) if first == last else f"{first} to {of_year(last, pool)}"
    parts = [f"{figure(percent)}% of {year}" for (year, _), percent in percents.items()]
    title = f"Retirement of {f'{figure(percents[last, pool])}% of ' * (first == last)}{span}"
    act = act._replace(title=title, cents=sum(one.retired_cents for one in changes))
    named = holders.named(books, {one.member_id for one in changes})
    notes = [f"It retires {listed(parts)}."] * (first != last)
    return paid_out(books, Proposal(act, changes, named, percents=percents, notes=notes), f"Capital credits for {span}")


def _by_percent(desk: Desk, books: Books, cells: Cells) -> Proposal:
    years, acts = capital_ledger.years(books), capital_ledger.acts(books)
    year = cells.need("year", YEAR), pool_of(cells, years)
    percent = cells.need("percent", number(0, 100, 4, above=True))
    terms = f"{figure(percent)}% {of_year(*year)}"
    act = Act("retirement", date_of(desk, cells), "", 0, terms, reason=cells.text("reason", 200))
    must_be_new(acts, act)
    if year not in years:
        others = [pool for other, pool in years if other == year[0]]
        there = f"; it has {listed(others)}" if others else ""
        raise Refusal(f'{year[0]} has no capital in the pool "{year[1]}"{there}', "pool" if others else "year")
    _must_follow([one for one in acts if one.id in years[year] and one.kind == "allocation"], act.date)
    now = _standing(books, year, years[year], acts)
    if not now.left_cents:
        raise Refusal(f"nothing is left of {of_year(*year)}: it has all been retired", "year")
    if now.retired_here < WHOLE < now.retired_here + percent:
        left = f"{figure(WHOLE - now.retired_here)}% that is left of {of_year(*year)}"
        raise Refusal(f"{figure(percent)}% is more than the {left}", "percent")
    if not (changes := shares.retired(now.held, percent, now.so_far)):
        raise Refusal(f"{figure(percent)}% comes to less than a cent for every member", "percent")
    proposal = _general(books, act, changes, {year: percent})
    return proposal._replace(
        notes=["This pays all that is left of the year."] * (proposal.act.cents == now.left_cents) + [*proposal.notes]
    )


def _by_sum(desk: Desk, books: Books, cells: Cells) -> Proposal:
    years, acts = capital_ledger.years(books), capital_ledger.acts(books)
    pool, amount = pool_of(cells, years), cells.need("amount", cents(above=True))
    act = Act("retirement", date_of(desk, cells), "", 0, f"{dollars(amount)} {pool}", reason=cells.text("reason", 200))
    must_be_new(acts, act)
    unretired = [one for one in capital_ledger.by_year(books) if one.pool == pool and one.balance_cents]
    if amount > (left := sum(one.balance_cents for one in unretired)):
        of_pool = f' in the pool "{pool}"' * (pool != USUAL_POOL)
        raise Refusal(f"{dollars(amount)} is more than the {dollars(left)} of capital that is left{of_pool}", "amount")
    changes, percents, left = list[Capital](), dict[Year, Decimal](), amount
    for year in ((one.year, pool) for one in unretired):
        now = _standing(books, year, years[year], acts)
        is_covered = now.left_cents <= left
        rest = WHOLE - now.retired_here if now.retired_here < WHOLE else WHOLE
        percent = rest if is_covered else shares.percent_covered(now.held, left, now.so_far)
        if percent and (own := shares.retired(now.held, percent, now.so_far)):
            _must_follow([one for one in acts if one.id in years[year] and one.kind == "allocation"], act.date)
            changes += own
            percents[year], left = percent, left - sum(one.retired_cents for one in own)
        if not (is_covered and left):
            break
    if not changes:
        raise Refusal(f"{dollars(amount)} is too little to retire any of {of_year(unretired[0].year, pool)}", "amount")
    proposal = _general(books, act, changes, percents)
    return proposal._replace(notes=[*proposal.notes, *[f"{dollars(left)} of the sum is not used."] * bool(left)])


def _estate(desk: Desk, books: Books, cells: Cells) -> Proposal:
    member, day = cells.need("member", lambda text: numbered(books, identifier(text))), date_of(desk, cells)
    rate, cycle = cells.need("rate", number(0, 30, 4)), cells.need("cycle", whole(0, 100))
    title, terms = f"Estate of {member.contact.name}, member {member.number}", f"{member.id} {figure(rate)} {cycle}"
    act = Act("estate", day, title, 0, terms, member.id, rate, cycle, cells.text("reason", 200))
    acts, own = capital_ledger.acts(books), capital_ledger.changes(books, [member.id])
    held = [one for one in capital_ledger.held(books, member_ids=[member.id]) if one.balance_cents]
    if not held:
        must_be_new(acts, act)
        raise Refusal(f"member {member.number}, {member.contact.name}, has no capital left", "member")
    _must_follow([one for one in acts if one.id in own and one.stands], day)
    closed = {one.id: one.number for one in holders.accounts_of(books, [member.id]) if not one.is_open}
    for key in unsettled(books, closed):
        raise Refusal(
            f"Account {closed[key]} has a final bill or a rebill to come. Bill it first. Nothing was changed."
        )
    changes = [shares.at_present_value(one, rate, cycle, day.year) for one in held]
    act = act._replace(cents=sum(one.retired_cents for one in changes))
    proposal = Proposal(act, changes, holders.named(books, [member.id]), payee=cells.text("payee", 70))
    proposal = paid_out(books, proposal, "Capital credits, estate")
    warnings = [f"The rate is {figure(rate)}% a year. For {figure(rate * 100)}%, type that."] * (
        0 < rate < Decimal("0.3")
    )
    if proposal.payouts[0].credit_cents:
        warnings.append("This member has an open account, which gets the money. For a check, close the account first.")
    return proposal._replace(warnings=warnings)


def retire(
    desk: Desk, form: Mapping[str, str], reviewed: Proposal | None = None, *, rehearse: bool = False
) -> Proposal:
    """The form has `year` and `percent`, or else `amount`; and `date`, and perhaps `pool`."""
    propose = _by_sum if "amount" in form else _by_percent
    return carry_out(desk, lambda books: propose(desk, books, Cells(form)), reviewed, rehearse=rehearse)


def retire_estate(
    desk: Desk, form: Mapping[str, str], reviewed: Proposal | None = None, *, rehearse: bool = False
) -> Proposal:
    """The form has `member`, `date`, `rate`, `cycle`, and perhaps the `payee` of the check."""
    return carry_out(desk, lambda books: _estate(desk, books, Cells(form)), reviewed, rehearse=rehearse)
