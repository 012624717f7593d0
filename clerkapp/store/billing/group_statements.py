"""The statements that groups were sent."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

import msgspec
from sqlalchemy import ColumnElement, exists, func, select

from clerkapp.rules.billing.group_statement import Cut, GroupStatement, Summary
from clerkapp.store.books import Books
from clerkapp.store.schema.billing import bill
from clerkapp.store.schema.groups import group_bill, group_line, group_statement, statement_group

_decode = msgspec.json.Decoder(Summary).decode
_OWN = group_statement.c


class Sent(NamedTuple):
    day: date
    group: str
    is_correction: bool
    accounts: int
    amount_due_cents: int
    lead_id: int


def add(books: Books, new: Sequence[GroupStatement]) -> None:
    rows = [
        (
            *(one.group_id, one.run_id, one.cut.day, one.cut.last_entry_id, one.is_correction, one.replaces_id),
            *(one.summary.front.zip, msgspec.json.encode(one.summary).decode()),
        )
        for one in new
    ]
    keyed = list(zip(books.add(group_statement, rows), new, strict=True))
    books.insert(group_line, [(key, x.account_id, x.amount_cents) for key, one in keyed for x in one.summary.lines])
    books.insert(group_bill, [(bill_id, key) for key, one in keyed for bill_id in one.bill_ids])


def _load(books: Books, *which: ColumnElement[bool]) -> list[GroupStatement]:
    """Oldest first."""
    rows, bill_ids = books.rows(select(group_statement).where(*which).order_by(_OWN.id)), defaultdict(list)
    for bill_id, key in books.rows(select(group_bill).join(group_statement).where(*which)) if rows else ():
        bill_ids[key].append(bill_id)
    return [
        GroupStatement(
            *(row.group_id, row.run_id, Cut(row.last_entry_id, row.date), row.is_correction, row.replaces_id),
            *(_decode(row.body), sorted(bill_ids[row.id]), row.id),
        )
        for row in rows
    ]


def of_bills(books: Books, bill_ids: Collection[int]) -> dict[int, GroupStatement]:
    """By bill: the first statement that it was on. A bill that went out by itself has none."""
    query = select(group_bill.c.bill_id, func.min(group_bill.c.statement_id)).group_by(group_bill.c.bill_id)
    firsts = dict(books.rows(query.where(books.among(group_bill.c.bill_id, bill_ids))))
    found = {one.id: one for one in _load(books, books.among(_OWN.id, set(firsts.values())))} if firsts else {}
    return {bill_id: found[key] for bill_id, key in firsts.items()}


def as_they_stand(books: Books, bill_ids: Collection[int]) -> dict[int, GroupStatement]:
    """The same, but each gives way to any that has taken its place."""
    found = of_bills(books, bill_ids)
    while found and (newer := _load(books, books.among(_OWN.replaces_id, {one.id for one in found.values()}))):
        in_place_of = {one.replaces_id: one for one in newer}
        found = {bill_id: in_place_of.get(one.id, one) for bill_id, one in found.items()}
    return found


def recent(books: Books, group_ids: Collection[int], most: int) -> dict[int, list[GroupStatement]]:
    """By group, oldest first: this many of its last regular statements that stand, and its corrections since."""
    query = select(*_OWN["id", "group_id", "is_correction", "replaces_id"]).where(books.among(_OWN.group_id, group_ids))
    kept, regular, replaced = [], defaultdict[int, int](int), set()
    for key, group_id, is_correction, replaces_id in books.rows(query.order_by(_OWN.id.desc())):
        replaced.add(replaces_id)
        if key not in replaced and regular[group_id] < most:
            kept.append(key)
            regular[group_id] += not is_correction
    found = defaultdict(list)
    for one in _load(books, books.among(_OWN.id, kept)):
        found[one.group_id].append(one)
    return found


def still_asked_for(books: Books, group_id: int) -> list[int]:
    """The accounts on its last statement, less any that has had a statement apart from it since."""
    last = select(func.max(_OWN.id)).where(_OWN.group_id == group_id, ~_OWN.is_correction).correlate(None)
    since = select(bill.c.id).where(
        bill.c.account_id == group_line.c.account_id, bill.c.run_id > _OWN.run_id, bill.c.revision == 0
    )
    query = select(group_line.c.account_id).join(group_statement).where(_OWN.id == last.scalar_subquery())
    return [key for (key,) in books.rows(query.where(~since.exists()))]


def sent_to(books: Books, group_ids: Collection[int]) -> list[Sent]:
    """Newest first, less any whose place another has taken."""
    own, newer = group_line.c.statement_id == _OWN.id, group_statement.alias("newer")
    figures = (func.count(), func.sum(group_line.c.amount_cents))
    query = select(
        *(_OWN.date, statement_group.c.number, _OWN.is_correction),
        *(select(figure).where(own).scalar_subquery() for figure in figures),
        select(func.max(group_bill.c.bill_id)).where(group_bill.c.statement_id == _OWN.id).scalar_subquery(),
    ).join(statement_group)
    stands = ~exists().where(newer.c.group_id == _OWN.group_id, newer.c.replaces_id == _OWN.id)
    rows = books.rows(query.where(books.among(_OWN.group_id, group_ids), stands).order_by(_OWN.id.desc()))
    return [Sent._make((*row[:4], int(row[4]), row[5])) for row in rows]
