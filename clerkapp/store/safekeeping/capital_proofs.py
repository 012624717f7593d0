"""The proofs of the capital ledger, against itself and against the journal."""

from collections import Counter
from collections.abc import Iterator

from sqlalchemy import or_, select

from clerkapp.rules.capital.acts import Act, of_year
from clerkapp.rules.capital.checks import OUT_OF_CASH
from clerkapp.rules.ledger.entries import CAPITAL_ASSIGNED, CAPITAL_PAYABLE
from clerkapp.rules.money import dollars
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks, capital_ledger, holders
from clerkapp.store.capital.capital_checks import PAYS, STATUS, WITH_STATUS
from clerkapp.store.capital.capital_ledger import stands, total
from clerkapp.store.schema.capital import capital_check, capital_entry, capital_payout, check_share, check_status
from clerkapp.store.schema.ledger import entry, posting

GUARDED = (
    *("capital_act", "capital_year", "capital_entry", "capital_payout", "capital_notice"),
    *("capital_check", "check_share", "check_written", "check_status"),
)
_C, _PAID = capital_entry.c, capital_payout.c
_SIGNS = {"brought": 1, "allocation": 1, "retirement": -1, "estate": -1, "transfer": 0}


def _booked(books: Books, book: str) -> Counter[int]:
    """Credits, by entry."""
    return Counter({key: -cents for key, cents in books.rows(select(*posting.c[0, 2]).where(posting.c.book == book))})


def _acts_add_up(books: Books, acts: list[Act]) -> Iterator[str]:
    query = select(_C.act_id, total(_C.allocated_cents - _C.retired_cents), total(_C.basis_cents)).group_by(_C.act_id)
    sums, assigned = {key: rest for key, *rest in books.rows(query)}, _booked(books, CAPITAL_ASSIGNED)
    to_accounts = _PAID.recovered_cents + _PAID.closed_cents + _PAID.credit_cents
    query = select(_PAID.act_id, total(to_accounts), total(_PAID.check_cents)).group_by(_PAID.act_id)
    paid, by_id = {key: rest for key, *rest in books.rows(query)}, {act.id: act for act in acts}
    for act in acts:
        change, worth = sums.get(act.id, (0, 0))
        wanted = -_SIGNS[by_id[act.undoes_id].kind] * act.cents if act.undoes_id else _SIGNS[act.kind] * act.cents
        booked = assigned.pop(act.entry_id or 0, 0)
        if not change == wanted == booked:
            figures = f"{dollars(wanted)}, but members have {dollars(change)} and the journal {dollars(booked)}"
            yield f"Capital, {act.title}: it is for {figures}."
        if act.kind in ("retirement", "estate"):
            own = entry.c.id.between(act.entry_id, act.last_entry_id) & entry.c.kind.in_(("capital", "offset"))
            credited, (applied, by_check) = (
                -books.value(select(total(entry.c.amount_cents)).where(own)),
                paid.get(act.id, (0, 0)),
            )
            if (applied, applied + by_check) != (credited, worth):
                yield f"Capital, {act.title}: {dollars(credited + by_check)} is paid, and not {dollars(worth)}."
    for key in assigned:
        yield f"Entry {key} changes the capital assigned, but no member's."


def _none_is_overdrawn(books: Books) -> Iterator[str]:
    keys, retired = (_C.year, _C.pool, _C.member_id), total(_C.retired_cents)
    query = select(*keys).group_by(*keys).having(or_(retired < 0, retired > total(_C.allocated_cents)))
    merged = holders.merged(books)  # one of these may be overdrawn alone, and right together with the other
    for year, pool, key in {(year, pool, merged.get(key, key)) for year, pool, key in books.rows(query)}:
        for one in capital_ledger.held(books, year=(year, pool), member_ids=[key]):
            if not 0 <= one.retired_cents <= one.allocated_cents:
                figures = f"{dollars(one.retired_cents)} is retired of {dollars(one.allocated_cents)}"
                yield f"Member {holders.named(books, [key])[key].number}: {figures}, for {of_year(year, pool)}."


def _checks_add_up(books: Books) -> Iterator[str]:
    c = capital_check.c
    shares = select(total(_PAID.check_cents)).join(check_share, PAYS).where(check_share.c.check_id == c.id)
    query = select(c.id).select_from(WITH_STATUS)
    wrong = query.where(STATUS != "void", c.cents != shares.where(stands(_PAID.act_id)).scalar_subquery())
    for one in capital_checks.load(books, [key for (key,) in books.rows(wrong)]):
        yield f"Capital: {one.named} is for {dollars(one.cents)}, which is not what was retired for it."
    by_status = Counter(
        dict(books.rows(select(STATUS, total(c.cents)).select_from(WITH_STATUS).group_by(check_status.c.status)))
    )
    owed = books.value(select(total(_PAID.check_cents)).where(stands(_PAID.act_id)))
    gathered = sum(share.cents for own in capital_checks.gathered(books).values() for share in own)
    if (on_checks := by_status.total() - by_status["void"]) != owed - gathered:
        yield f"Capital checks come to {dollars(on_checks)}, but {dollars(owed - gathered)} was retired for them."
    owed -= sum(by_status[status] for status in OUT_OF_CASH)
    if owed != (booked := _booked(books, CAPITAL_PAYABLE).total()):
        yield f"Members are owed {dollars(owed)} of retired capital, but the journal has {dollars(booked)}."


def capital_adds_up(books: Books) -> Iterator[str]:
    if acts := capital_ledger.acts(books):
        yield from _acts_add_up(books, acts)
        yield from _none_is_overdrawn(books)
        yield from _checks_add_up(books)
