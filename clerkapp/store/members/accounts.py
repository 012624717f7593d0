"""Members, accounts, locations and dated terms."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, delete, exists, func, select, update

from clerkapp.rules.members.account import Account, Away, Contact, Dated, Location, Profile, Terms
from clerkapp.rules.wording import in_number_order
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.metering.meters import BILLED_THROUGH
from clerkapp.store.schema.groups import group_account, group_statement, statement_group
from clerkapp.store.schema.members import account, account_search, dated_fact, location, member, terms
from clerkapp.store.schema.memberships import merged_member, seasonal_address
from clerkapp.store.schema.metering import meter
from clerkapp.store.schema.prepaid import stint

FactName = Literal["municipality", "revenue_class"]
NAME = func.coalesce(account.c.name, member.c.name)
# Terms are never deleted. A row with this date says that the account's terms start afresh with the next one entered.
RESTATED = date(1800, 1, 1)


class Member(NamedTuple):
    id: int
    number: str
    contact: Contact


class AccountRow(NamedTuple):
    number: str
    member_id: int
    location_id: int
    start_date: date
    own_contact: Contact | None
    profile: Profile


def _contact_columns(contact: Contact | None) -> Sequence[str | None]:
    return contact or (None,) * len(Contact._fields)


def _term(name: str) -> ColumnElement[Any]:
    return terms.c[name] | terms.c.tax_exempt if name.endswith("_tax_exempt") else terms.c[name]


_TERMS = (
    select(terms.c.account_id, *map(_term, Terms._fields), terms.c.id)
    .join(account)
    .order_by(terms.c.account_id, terms.c.effective, terms.c.id)
)
_DATED_FACTS = (
    select(*dated_fact.c["account_id", "name", "effective", "value"])
    .join(account)
    .order_by(dated_fact.c.effective, dated_fact.c.id)
)
_ACCOUNTS = select(
    *account.c["id", "number", "member_id"],
    member.c.number,
    *account.c["location_id", "start_date", "end_date"],
    BILLED_THROUGH.label("billed_through"),
    exists().where(stint.c.account_id == account.c.id, stint.c.end_date.is_(None)),
    *(account.c.service, account.c.service_since, account.c.name.is_not(None)),
    *(func.coalesce(account.c[name], member.c[name]) for name in Contact._fields),
    *location.c[*Location._fields],
    *account.c[*Profile._fields],
).select_from(account.join(member).join(location))
_STANDS = ~account.c.is_withdrawn
_AWAY = (
    select(account.c.id, *seasonal_address.c[1:])
    .select_from(seasonal_address.join(member).join(account))
    .where(func.coalesce(account.c.address, member.c.address) == member.c.address)
)


def _dated_facts(books: Books, which: ColumnElement[bool]) -> dict[tuple[int, FactName], tuple[Dated, ...]]:
    """Of two for one date, the one entered later stands."""
    found = defaultdict[tuple[int, FactName], dict[date, Dated]](dict)
    for account_id, name, effective, value in books.rows(narrowed(_DATED_FACTS, which)):
        found[account_id, name][effective] = Dated(effective, value)
    return {key: tuple(own.values()) for key, own in found.items()}


def _away(books: Books, which: ColumnElement[bool]) -> dict[int, Away]:
    rows = books.rows(narrowed(_AWAY, which))
    return {row[0]: Away(divmod(row[1], 100), divmod(row[2], 100), *row[3:]) for row in rows}


def _load(books: Books, which: ColumnElement[bool]) -> list[Account]:
    dated: dict[int, dict[date, Terms]] = defaultdict(dict)
    restated_at: dict[int, int] = {}
    for row in books.rows(narrowed(_TERMS, which)):
        if row[1] == RESTATED:
            restated_at[row[0]] = row[-1]
        elif row[-1] > restated_at.get(row[0], 0):
            dated[row[0]][row[1]] = Terms._make(row[1:-1])
    facts, away = _dated_facts(books, which), _away(books, which)
    return [
        Account._make(
            (
                *row[:12],
                Contact._make(row[12:20]),
                Location._make(row[20:24]),
                Profile._make(row[24:]),
                tuple(dated[row[0]].values()),
                facts.get((row[0], "municipality"), ()),
                facts.get((row[0], "revenue_class"), ()),
                away.get(row[0]),
            )
        )
        for row in sorted(books.rows(narrowed(_ACCOUNTS, which)), key=lambda row: in_number_order(row[1]))
    ]


def load(books: Books, ids: Ids = None) -> list[Account]:
    """In account order."""
    return _load(books, _STANDS if ids is None else books.among(account.c.id, ids))


def one(books: Books, account_id: int) -> Account:
    return load(books, [account_id])[0]


def in_cycle(books: Books, cycle: str | None) -> list[Account]:
    return load(books) if cycle is None else _load(books, (account.c.cycle == cycle) & ~account.c.is_withdrawn)


def numbered(books: Books, numbers: Collection[str]) -> list[Account]:
    return _load(books, books.among(account.c.number, numbers))


def of_members(books: Books, member_ids: Collection[int]) -> list[Account]:
    return _load(books, books.among(account.c.member_id, member_ids) & ~account.c.is_withdrawn)


def at_locations(books: Books, location_ids: Collection[int]) -> list[Account]:
    return _load(books, books.among(account.c.location_id, location_ids))


def ever_on_rates(books: Books, rates: Collection[str], ids: Ids) -> set[int]:
    query = select(terms.c.account_id).where(books.among(terms.c.rate, rates), books.among(terms.c.account_id, ids))
    return {key for (key,) in books.rows(query)}


def ids_by_number(books: Books) -> dict[str, int]:
    return dict(books.rows(select(account.c.number, account.c.id)))


def start_dates(books: Books) -> dict[int, date]:
    return dict(books.rows(select(account.c.id, account.c.start_date)))


def numbers_like(books: Books, ending: str) -> dict[str, int]:
    """Accounts whose number ends this way, in any case: the candidates for a number typed without its zeros."""
    query = select(account.c.number, account.c.id).where(account.c.number.iendswith(ending, autoescape=True))
    return dict(books.rows(query))


def with_number_starting(books: Books, text: str, letters: int) -> list[int]:
    """Those whose first so many letters are this text, in any case and with or without zeros in front."""
    shortened = func.ltrim(func.upper(func.substr(account.c.number, 1, letters)), "0")
    query = select(account.c.id).where(func.rtrim(shortened) == text.upper().lstrip("0"))
    return [key for (key,) in books.rows(query)] if text else []


def names(books: Books, ids: Ids = None) -> dict[int, tuple[str, str]]:
    """Each account's number and name, in account order."""
    query = select(account.c.id, account.c.number, NAME).join(member).where(books.among(account.c.id, ids))
    rows = sorted(books.rows(query), key=lambda row: in_number_order(row[1]))
    return {key: (number, name) for key, number, name in rows}


class Reached(NamedTuple):
    """How far a location is billed; and if it is on prepaid now, which account and since when."""

    day: date
    prepaid_id: int | None
    prepaid_from: date


def billed_through_by_location(books: Books) -> dict[int, Reached]:
    current = account.outerjoin(stint, (stint.c.account_id == account.c.id) & stint.c.end_date.is_(None))
    columns = (func.max(BILLED_THROUGH), func.max(stint.c.account_id), func.max(stint.c.start_date))
    query = select(account.c.location_id, *columns).select_from(current).group_by(account.c.location_id)
    return {row[0]: Reached._make(row[1:]) for row in books.rows(query)}


def cycles(books: Books) -> list[str]:
    found = [cycle for (cycle,) in books.rows(select(account.c.cycle).where(~account.c.is_withdrawn).distinct())]
    return sorted(found, key=lambda cycle: (len(cycle), cycle))


def ever_closed_at(books: Books) -> set[int]:
    """The locations where an account has closed."""
    query = select(account.c.location_id).where(account.c.end_date.is_not(None), _STANDS)
    return {key for (key,) in books.rows(query)}


def highest_number(books: Books) -> str | None:
    query = select(account.c.number).order_by(func.length(account.c.number).desc(), account.c.number.desc())
    number: str | None = books.value(query.where(~account.c.is_withdrawn).limit(1))
    return number


def members(books: Books, numbers: Collection[str]) -> dict[str, Member]:
    """By the number asked for. That of a record which was merged into another finds the one that was kept."""
    asked = member.alias("asked")
    kept = asked.outerjoin(merged_member, merged_member.c.member_id == asked.c.id).join(
        member, member.c.id == func.coalesce(merged_member.c.into_id, asked.c.id)
    )
    rows = books.rows(select(asked.c.number, member).select_from(kept).where(books.among(asked.c.number, numbers)))
    return {row[0]: Member(row[1], row[2], Contact._make(row[3:])) for row in rows}


def member_numbers(books: Books, member_ids: Collection[int]) -> dict[int, str]:
    return dict(books.rows(select(member.c.id, member.c.number).where(books.among(member.c.id, member_ids))))


def add_members(books: Books, new: Sequence[tuple[str, Contact]]) -> list[Member]:
    ids = books.add(member, [(number, *contact) for number, contact in new])
    return [Member(key, *row) for key, row in zip(ids, new, strict=True)]


def add_locations(books: Books, locations: Sequence[Location]) -> range:
    return books.add(location, locations)


def add_accounts(books: Books, rows: Sequence[AccountRow]) -> range:
    return books.add(
        account,
        [
            (
                *row[:4],
                None,
                row.start_date,
                "on",
                row.start_date,
                False,
                *_contact_columns(row.own_contact),
                *row.profile,
                None,
            )
            for row in rows
        ],
    )


def add_terms(books: Books, rows: Sequence[tuple[int, Terms]]) -> None:
    books.add(terms, [(key, *one, one.state_tax_exempt and one.municipal_tax_exempt) for key, one in rows])


def add_dated(books: Books, name: FactName, rows: Sequence[tuple[int, Dated]]) -> None:
    books.add(dated_fact, [(account_id, name, *dated) for account_id, dated in rows])


def _update_account(books: Books, account_id: int, values: dict[str, Any]) -> None:
    books.run(update(account).where(account.c.id == account_id).values(values))


def set_member_contact(books: Books, member_id: int, contact: Contact) -> None:
    books.run(update(member).where(member.c.id == member_id).values(contact._asdict()))


def set_own_contact(books: Books, account_id: int, contact: Contact | None) -> None:
    _update_account(books, account_id, dict(zip(Contact._fields, _contact_columns(contact), strict=True)))


def set_profile(books: Books, account_id: int, profile: Profile) -> None:
    _update_account(books, account_id, profile._asdict())


def set_late_fees_from(books: Books, account_id: int, day: date) -> None:
    _update_account(books, account_id, {"late_fees_from": day})


def set_end(books: Books, account_id: int, day: date | None) -> None:
    _update_account(books, account_id, {"end_date": day})


def set_location(books: Books, location_id: int, place: Location) -> None:
    books.run(update(location).where(location.c.id == location_id).values(place._asdict()))


def withdraw(books: Books, added: Mapping[str, range], mark: str) -> None:
    """Close these accounts on their first day. Their numbers, and those of new members and meters, are freed."""
    ids = added["account"]
    closed = {"number": account.c.number + mark, "end_date": account.c.start_date, "is_withdrawn": True}
    books.run(update(account).where(books.within(account.c.id, ids), _STANDS).values(closed))
    in_use = exists().where(account.c.member_id == member.c.id, ~account.c.is_withdrawn)
    books.run(
        update(member).where(books.within(member.c.id, added["member"]), ~in_use).values(number=member.c.number + mark)
    )
    books.run(update(meter).where(books.within(meter.c.id, added["meter"])).values(number=meter.c.number + mark))
    books.run(
        update(stint).where(books.within(stint.c.account_id, ids)).values(end_date=stint.c.start_date, open_from=None)
    )
    books.run(delete(group_account).where(books.within(group_account.c.account_id, ids)))
    is_unused = [
        ~exists().where(table.c.group_id == statement_group.c.id) for table in (group_account, group_statement)
    ]
    books.run(delete(statement_group).where(*is_unused))
    books.run(delete(account_search).where(books.within(account_search.c.account_id, ids)))
