"""Checks for retired capital, and the money that has gathered toward one."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, exists, func, select

from clerkapp.rules.capital.checks import Check, Status
from clerkapp.rules.members.account import Contact
from clerkapp.store.books import Books, Ids
from clerkapp.store.capital.capital_ledger import stands
from clerkapp.store.capital.holders import kept, theirs
from clerkapp.store.schema.capital import capital_check, capital_payout, check_share, check_status, check_written
from clerkapp.store.schema.members import member

_MAIL = ("name", "address", "city", "state", "zip", "country")
_OTHER = check_status.alias("other")
_LATEST = select(func.max(_OTHER.c.id)).where(_OTHER.c.check_id == capital_check.c.id).correlate(capital_check)
WITH_STATUS = capital_check.outerjoin(check_status, check_status.c.id == _LATEST.scalar_subquery())
STATUS = func.coalesce(check_status.c.status, "due")
PAYS = (check_share.c.member_id == capital_payout.c.member_id) & (check_share.c.act_id == capital_payout.c.act_id)


class Share(NamedTuple):
    """What one act left to be paid to a member by check."""

    member_id: int
    act_id: int
    cents: int


def _check(row: Any) -> Check:
    key, member_id, number, payee, cents, made_on, status, since, note, written, written_on = row[:11]
    name, *where, country = row[17:] if written else row[11:17]
    to = Contact(name if written else payee or name, *where)._replace(country=country)
    return Check(key, member_id, number, to, cents, made_on, status, since or made_on, written, written_on, note or "")


def _load(books: Books, *which: ColumnElement[bool]) -> list[Check]:
    c, latest = capital_check.c, check_status.c
    query = select(
        *(c.id, member.c.id, member.c.number, c.payee, c.cents, c.date, STATUS, latest.date, latest.note),
        *(*check_written.c["number", "date"], *member.c[*_MAIL], *check_written.c[*_MAIL]),
    ).select_from(
        WITH_STATUS.join(member, member.c.id == kept(capital_check)).outerjoin(
            check_written, check_written.c.check_id == c.id
        )
    )
    return [_check(row) for row in books.rows(query.where(*which).order_by(c.id))]


def load(
    books: Books, ids: Ids = None, *, member_ids: Ids = None, statuses: Collection[str] | None = None
) -> list[Check]:
    which = [books.among(capital_check.c.id, ids), theirs(books, capital_check, member_ids)]
    return _load(books, *which, *([STATUS.in_(statuses)] if statuses else []))


def of_act(books: Books, act_id: int) -> list[Check]:
    """Those that are not void."""
    own = select(check_share.c.check_id).where(check_share.c.act_id == act_id)
    return _load(books, capital_check.c.id.in_(own), STATUS != "void")


def count_due(books: Books) -> int:
    has_moved = exists().where(check_status.c.check_id == capital_check.c.id)
    return int(books.value(select(func.count()).select_from(capital_check).where(~has_moved)))


def shares(books: Books, check_ids: Collection[int]) -> dict[int, list[Share]]:
    query = select(check_share, capital_payout.c.check_cents).join(capital_payout, PAYS)
    found = defaultdict(list)
    for member_id, act_id, key, cents in books.rows(query.where(books.among(check_share.c.check_id, check_ids))):
        found[key].append(Share(member_id, act_id, cents))
    return found


def payees(books: Books, ids: Ids) -> dict[int, str]:
    return dict(books.rows(select(*capital_check.c["id", "payee"]).where(books.among(capital_check.c.id, ids))))


def gathered(books: Books, member_ids: Ids = None) -> dict[int, list[Share]]:
    """By member: what is on no check yet."""
    c, is_void = (
        capital_payout.c,
        (check_status.c.check_id == check_share.c.check_id) & (check_status.c.status == "void"),
    )
    query = select(kept(capital_payout), c.member_id, c.act_id, c.check_cents).where(
        theirs(books, capital_payout, member_ids),
        c.check_cents > 0,
        stands(c.act_id),
        ~exists().where(PAYS, ~exists().where(is_void).correlate(check_share)),
    )
    found = defaultdict(list)
    for key, *share in books.rows(query):
        found[key].append(Share(*share))
    return found


def add(books: Books, day: date, paying: Mapping[int, Sequence[Share]], payee: str = "") -> None:
    """By member."""
    rows = [(key, payee, sum(share.cents for share in own), day) for key, own in paying.items()]
    made = zip(books.add(capital_check, rows), paying.values(), strict=True)
    books.insert(check_share, [(share.member_id, share.act_id, key) for key, own in made for share in own])


def set_status(books: Books, checks: Sequence[Check], status: Status, day: date, note: str = "") -> None:
    books.add(check_status, [(one.id, status, day, note) for one in checks])


def record_written(books: Books, checks: Sequence[Check]) -> None:
    rows = [(one.id, one.number, one.written_on, *(getattr(one.to, name) for name in _MAIL)) for one in checks]
    books.insert(check_written, rows)


def last_number(books: Books) -> int | None:
    last = select(check_written.c.number).order_by(check_written.c.date.desc(), check_written.c.number.desc())
    number: int | None = books.value(last.limit(1))
    return number


def ids_by_number(books: Books, first: int, last: int) -> dict[int, int]:
    c = check_written.c
    return dict(books.rows(select(c.number, c.check_id).where(c.number.between(first, last)).order_by(c.number)))
