"""The acts of the capital ledger, and the balances that they come to."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, ColumnElement, exists, func, insert, literal, or_, select

from clerkapp.rules.capital.acts import Act, Capital, Payout
from clerkapp.store.books import Books, Ids
from clerkapp.store.capital.holders import kept, theirs
from clerkapp.store.schema.billing import bill
from clerkapp.store.schema.capital import capital_act, capital_entry, capital_notice, capital_payout, capital_year
from clerkapp.store.schema.ledger import entry

Year = tuple[int, str]  # with its pool
_UNDOING = capital_act.alias("undoing")
_STORED = Act._fields[: Act._fields.index("id")]
_C = capital_entry.c


class YearTotal(NamedTuple):
    year: int
    pool: str
    members: int
    allocated_cents: int
    retired_cents: int

    @property
    def balance_cents(self) -> int:
        return self.allocated_cents - self.retired_cents


def stands(act_id: ColumnElement[int]) -> ColumnElement[bool]:
    undoings = select(_UNDOING.c.id, _UNDOING.c.undoes_id).where(_UNDOING.c.undoes_id.is_not(None)).subquery()
    return act_id.not_in(select(undoings.c.id)) & act_id.not_in(select(undoings.c.undoes_id))


def total(column: ColumnElement[Any]) -> ColumnElement[int]:
    return func.coalesce(func.sum(column), 0).cast(BigInteger)


def acts(books: Books) -> list[Act]:
    """Oldest first."""
    query = select(*capital_act.c[*_STORED, "id", "entered_by"], _UNDOING.c.reason).select_from(
        capital_act.outerjoin(_UNDOING, _UNDOING.c.undoes_id == capital_act.c.id)
    )
    return [Act._make(row) for row in books.rows(query.order_by(capital_act.c.id))]


def add(books: Books, act: Act, changes: Sequence[Capital], percents: Mapping[Year, Decimal] = {}) -> Act:
    (key,) = books.add(capital_act, [act[: len(_STORED)]])
    years = sorted({(one.year, one.pool) for one in changes})
    books.insert(capital_year, [(key, *year, percents.get(year)) for year in years])
    books.insert(capital_entry, ((*one[:3], key, *one[3:]) for one in sorted(changes)))
    return act._replace(id=key, entered_by=books.user)


def add_undoing(books: Books, undoing: Act) -> None:
    key = literal(add(books, undoing, ()).id)
    opposite = select(_C.year, _C.pool, _C.member_id, key, -_C.allocated_cents, -_C.retired_cents, -_C.basis_cents)
    books.run(insert(capital_entry).from_select(capital_entry.c.keys(), opposite.where(_C.act_id == undoing.undoes_id)))


def years(books: Books) -> dict[Year, dict[int, Decimal | None]]:
    """Oldest first: the standing acts that touched each, with any percent that they retired."""
    found: dict[Year, dict[int, Decimal | None]] = {}
    c = capital_year.c
    for key, year, pool, percent in books.rows(select(capital_year).where(stands(c.act_id)).order_by(c.year, c.pool)):
        found.setdefault((year, pool), {})[key] = percent
    return found


def held(books: Books, *, year: Year | None = None, member_ids: Ids = None, act_ids: Ids = None) -> list[Capital]:
    """What the entries come to, for each year and member that has anything."""
    which = [theirs(books, capital_entry, member_ids), books.among(_C.act_id, act_ids)]
    which += [_C.year == year[0], _C.pool == year[1]] if year else []
    rows = (
        select(_C.year, _C.pool, kept(capital_entry).label("member_id"), *capital_entry.c[4:]).where(*which).subquery()
    )
    keys = rows.c["year", "pool", "member_id"]
    query = select(*keys, *map(total, rows.c[3:])).group_by(*keys).order_by(*keys)
    return [Capital._make(row) for row in books.rows(query) if row[3] or row[4]]


def as_keyed(books: Books, year: Year, act_ids: Ids) -> list[Capital]:
    """Under the member numbers of their day, whatever has been merged since."""
    which = (_C.year == year[0], _C.pool == year[1], books.among(_C.act_id, act_ids))
    query = select(_C.year, _C.pool, _C.member_id, *capital_entry.c[4:]).where(*which)
    return [Capital._make(row) for row in books.rows(query)]


def by_year(books: Books, act_ids: Ids = None) -> list[YearTotal]:
    sums = (total(_C.allocated_cents).label("allocated"), total(_C.retired_cents).label("retired"))
    keys = (_C.year, _C.pool, _C.member_id)
    own = select(*keys, *sums).where(books.among(_C.act_id, act_ids)).group_by(*keys).subquery()
    query = select(own.c.year, own.c.pool, func.count(), total(own.c.allocated), total(own.c.retired))
    rows = books.rows(query.where(or_(own.c.allocated != 0, own.c.retired != 0)).group_by(own.c.year, own.c.pool))
    return sorted(map(YearTotal._make, rows))


def booked_through(books: Books, month: date) -> list[int]:
    query = select(capital_act.c.id).join(entry, entry.c.id == capital_act.c.entry_id).where(entry.c.month <= month)
    return [key for (key,) in books.rows(query)]


def changes(books: Books, member_ids: Ids = None) -> dict[int, int]:
    """By act: the change to the capital of these members."""
    query = select(_C.act_id, total(_C.allocated_cents - _C.retired_cents)).group_by(_C.act_id)
    return dict(books.rows(query.where(theirs(books, capital_entry, member_ids))))


def holding_any(books: Books, member_ids: Ids) -> set[int]:
    query = select(kept(capital_entry)).where(theirs(books, capital_entry, member_ids), stands(_C.act_id))
    return {key for (key,) in books.rows(query.distinct())}


def add_payouts(books: Books, act_id: int, paid: Iterable[Payout]) -> None:
    books.insert(capital_payout, ((one.member_id, act_id, *one[1:]) for one in paid))


def payouts(books: Books, *, act_id: int | None = None, member_ids: Ids = None) -> list[tuple[int, Payout]]:
    """Each with its act."""
    c = capital_payout.c
    which = (theirs(books, capital_payout, member_ids), books.among(c.act_id, [act_id] if act_id else None))
    rows = books.rows(select(c.act_id, kept(capital_payout), *c[2:]).where(*which))
    return [(row[0], Payout._make(row[1:])) for row in rows]


def add_notices(books: Books, act_id: int, account_ids: Mapping[int, int]) -> None:
    """By member."""
    books.insert(capital_notice, [(act_id, key, member_id) for member_id, key in account_ids.items()])


def told_on_a_statement(books: Books, act_id: int) -> set[int]:
    return {key for (key,) in books.rows(select(capital_notice.c.member_id).where(capital_notice.c.act_id == act_id))}


def to_tell(books: Books, account_ids: Ids, day: date) -> dict[int, list[Capital]]:
    """By account: the shares that a statement of this day is the first to tell of."""
    found: dict[int, list[Capital]] = {}
    act, notice = capital_act.c, capital_notice.c
    recent = select(act.id, act.date, act.entry_id, capital_year.c.year, capital_year.c.pool).join(capital_year)
    recent = recent.where(act.kind == "allocation", act.date.between(day - timedelta(days=400), day), stands(act.id))
    for key, dated, entry_id, year, pool in books.rows(recent.order_by(act.id)):
        has_told = exists().where(
            bill.c.account_id == notice.account_id,
            bill.c.revision == 0,
            bill.c.last_entry_id >= entry_id,
            bill.c.bill_date >= dated,
        )
        its_share = (_C.year == year) & (_C.pool == pool) & (_C.member_id == notice.member_id) & (_C.act_id == key)
        query = select(notice.account_id, notice.member_id, *capital_entry.c[4:]).join(capital_entry, its_share)
        for account_id, *share in books.rows(
            query.where(notice.act_id == key, books.among(notice.account_id, account_ids), ~has_told)
        ):
            found.setdefault(account_id, []).append(Capital(year, pool, *share))
    return found
