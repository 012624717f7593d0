"""Members apart from their accounts: people, seasonal addresses and notes, and merging two records into one."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, delete, exists, select, update

from clerkapp.rules.members.account import Away, Contact
from clerkapp.rules.members.membership import Membership, Person
from clerkapp.rules.wording import in_number_order
from clerkapp.store.books import Books, Ids
from clerkapp.store.schema.groups import statement_group
from clerkapp.store.schema.members import account, member
from clerkapp.store.schema.memberships import landlord, member_note, member_person, merged_member, seasonal_address

_HAS_AN_ACCOUNT = exists().where(account.c.member_id == member.c.id, ~account.c.is_withdrawn)


class MemberNote(NamedTuple):
    text: str
    entered_by: str
    entered_at: datetime


def people(books: Books, member_ids: Ids) -> dict[int, list[Person]]:
    found = defaultdict(list)
    query = select(member_person).where(books.among(member_person.c.member_id, member_ids))
    for row in books.rows(query.order_by(member_person.c.id)):
        found[row.member_id].append(Person._make((*row[2:], row.id)))
    return found


def _load(books: Books, which: ColumnElement[bool], ids: Ids) -> list[Membership]:
    on_it, rows = people(books, ids), books.rows(select(member).where(which))
    away = {
        row[0]: Away(divmod(row[1], 100), divmod(row[2], 100), *row[3:])
        for row in books.rows(select(seasonal_address).where(books.among(seasonal_address.c.member_id, ids)))
    }
    found = (Membership(r.id, r.number, Contact._make(r[2:]), away.get(r.id), tuple(on_it.get(r.id, ()))) for r in rows)
    return sorted(found, key=lambda one: in_number_order(one.number))


def load(books: Books, ids: Collection[int]) -> dict[int, Membership]:
    return {one.id: one for one in _load(books, books.among(member.c.id, ids), ids)}


def one(books: Books, member_id: int) -> Membership:
    return load(books, [member_id])[member_id]


def every(books: Books) -> list[Membership]:
    """Those who have an account, or have had one."""
    return _load(books, _HAS_AN_ACCOUNT, None)


def kept_in_place_of(books: Books, member_id: int) -> int:
    key: int | None = books.value(select(merged_member.c.into_id).where(merged_member.c.member_id == member_id))
    return key or member_id


def merged_numbers(books: Books, member_ids: Ids) -> dict[int, list[str]]:
    """By member: the numbers of the records that were merged into it."""
    query = select(merged_member.c.into_id, member.c.number).join(member, member.c.id == merged_member.c.member_id)
    found = defaultdict(list)
    for key, number in books.rows(query.where(books.among(merged_member.c.into_id, member_ids))):
        found[key].append(number)
    return found


def add_person(books: Books, member_id: int, person: Person) -> None:
    books.add(member_person, [(member_id, *person[:-1])])


def remove_person(books: Books, person_id: int) -> None:
    books.run(delete(member_person).where(member_person.c.id == person_id))


def set_away(books: Books, member_id: int, away: Away | None) -> None:
    books.run(delete(seasonal_address).where(seasonal_address.c.member_id == member_id))
    if away:
        books.insert(
            seasonal_address, [(member_id, *(100 * month + day for month, day in (away.first, away.last)), *away[2:])]
        )


def add_note(books: Books, member_id: int, text: str) -> None:
    books.add(member_note, [(member_id, text)])


def notes(books: Books, member_id: int) -> list[MemberNote]:
    query = select(*member_note.c[*MemberNote._fields]).where(member_note.c.member_id == member_id)
    return [MemberNote._make(row) for row in books.rows(query.order_by(member_note.c.id.desc()))]


def merge(books: Books, gone_id: int, kept_id: int) -> None:
    for table in (account, statement_group, member_person, member_note, landlord):
        books.run(update(table).where(table.c.member_id == gone_id).values(member_id=kept_id))
    books.run(update(merged_member).where(merged_member.c.into_id == gone_id).values(into_id=kept_id))
    books.insert(merged_member, [(gone_id, kept_id)])
