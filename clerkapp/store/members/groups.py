"""Statement groups, and the accounts that are in them or have been."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from sqlalchemy import ColumnElement, exists, select, update

from clerkapp.rules.members.group import Group, Span
from clerkapp.rules.wording import in_number_order
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.schema.groups import group_account, statement_group
from clerkapp.store.schema.members import account

_IS_IN = group_account.c.end_date.is_(None)
_GROUPS = select(*statement_group.c["id", "number", "member_id"], account.c.id, account.c.number).select_from(
    statement_group.outerjoin(group_account, (group_account.c.group_id == statement_group.c.id) & _IS_IN).outerjoin(
        account, account.c.id == group_account.c.account_id
    )
)
_ANY = select(exists().select_from(group_account))
_SPANS = select(statement_group.c.member_id, account.c.number, *group_account.c[1:], account.c.end_date).select_from(
    group_account.join(statement_group).join(account, account.c.id == group_account.c.account_id)
)


def in_use(books: Books) -> bool:
    """An office with no groups asks only this."""
    return bool(books.value(_ANY))


def _load(books: Books, *which: ColumnElement[bool]) -> list[Group]:
    found = defaultdict[tuple[object, ...], list[int]](list)
    for row in sorted(books.rows(narrowed(_GROUPS, *which)), key=lambda row: in_number_order(row[4] or "")):
        found[tuple(row[:3])] += [row[3]] if row[3] else []
    return sorted((Group._make((*key, ids)) for key, ids in found.items()), key=lambda g: in_number_order(g.number))


def load(books: Books, ids: Ids = None) -> list[Group]:
    return _load(books, books.among(statement_group.c.id, ids))


def one(books: Books, group_id: int) -> Group:
    return load(books, [group_id])[0]


def of_member(books: Books, member_id: int) -> list[Group]:
    return _load(books, statement_group.c.member_id == member_id)


def of_accounts(books: Books, ids: Ids) -> dict[int, Group]:
    """By account, for those that are in one now."""
    if not in_use(books):
        return {}
    query = select(*group_account.c["account_id", "group_id"]).where(_IS_IN)
    own = dict(books.rows(query.where(books.among(group_account.c.account_id, ids))))
    found = {group.id: group for group in load(books, set(own.values()))} if own else {}
    return {key: found[group_id] for key, group_id in own.items()}


def ids_by_number(books: Books, ending: str = "") -> dict[str, int]:
    query = select(*statement_group.c["number", "id"])
    return dict(books.rows(query.where(statement_group.c.number.iendswith(ending, autoescape=True))))


def sharing_money(books: Books, ids: Ids) -> list[list[Span]]:
    """For each member who has had any of these accounts in a group: every span of theirs, lowest account first."""
    if not in_use(books):
        return []
    theirs = select(statement_group.c.member_id).join(group_account).where(books.among(group_account.c.account_id, ids))
    rows = books.rows(_SPANS.where(statement_group.c.member_id.in_(theirs.correlate(None))))
    found = defaultdict(list)
    for member_id, _, *span in sorted(rows, key=lambda row: (in_number_order(row[1]), row[2], row[4])):
        found[member_id].append(Span._make(span))
    return list(found.values())


def add(books: Books, new: Sequence[tuple[str, int]]) -> range:
    """Each is a number and its member."""
    return books.add(statement_group, new)


def join(books: Books, rows: Sequence[tuple[int, int, date]]) -> None:
    """Each is a group, an account and its first day."""
    books.add(group_account, [(*row, None) for row in rows])


def leave(books: Books, ids: Collection[int], last_day: date) -> None:
    books.run(
        update(group_account).where(books.among(group_account.c.account_id, ids), _IS_IN).values(end_date=last_day)
    )
