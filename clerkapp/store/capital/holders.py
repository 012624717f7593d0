"""Who holds capital: members, former members and heirs. A merged record's capital is that of the one that was kept."""

from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Table, exists, func, select, true, update

from clerkapp.rules.wording import in_number_order
from clerkapp.store.books import Books, Ids
from clerkapp.store.schema.members import account, member
from clerkapp.store.schema.memberships import merged_member


class Holder(NamedTuple):
    number: str
    name: str


class OwnAccount(NamedTuple):
    id: int
    number: str
    member_id: int
    is_open: bool


def kept(table: Table) -> ColumnElement[int]:
    """The member that a row of this table now belongs to."""
    into = select(merged_member.c.into_id).where(merged_member.c.member_id == table.c.member_id)
    return func.coalesce(into.scalar_subquery(), table.c.member_id)


def merged(books: Books) -> dict[int, int]:
    return dict(books.rows(select(merged_member.c.member_id, merged_member.c.into_id)))


def theirs(books: Books, table: Table, ids: Ids) -> ColumnElement[Any]:
    if ids is None:
        return true()
    wanted = set(ids)
    return books.among(table.c.member_id, wanted | {gone for gone, into in merged(books).items() if into in wanted})


def named(books: Books, ids: Ids = None) -> dict[int, Holder]:
    """In order of number."""
    rows = books.rows(select(member.c.id, member.c.number, member.c.name).where(books.among(member.c.id, ids)))
    return {key: Holder(number, name) for key, number, name in sorted(rows, key=lambda row: in_number_order(row[1]))}


def accounts_of(books: Books, ids: Ids = None) -> list[OwnAccount]:
    """In order of number."""
    query = select(account.c.id, account.c.number, account.c.member_id, account.c.end_date.is_(None))
    rows = books.rows(query.where(books.among(account.c.member_id, ids), ~account.c.is_withdrawn))
    return sorted(map(OwnAccount._make, rows), key=lambda one: in_number_order(one.number))


def withdraw(books: Books, ids: Collection[int], mark: str) -> None:
    """Free the numbers of those that have no account."""
    in_use = exists().where(account.c.member_id == member.c.id) | exists().where(
        (merged_member.c.member_id == member.c.id) | (merged_member.c.into_id == member.c.id)
    )
    books.run(update(member).where(books.among(member.c.id, ids), ~in_use).values(number=member.c.number + mark))
