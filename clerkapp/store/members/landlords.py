"""Locations' landlords, and the third parties who get a copy of an account's cut-off notices."""

from collections.abc import Collection

from sqlalchemy import delete, select

from clerkapp.rules.members.account import Contact
from clerkapp.rules.members.membership import Landlord
from clerkapp.store.books import Books
from clerkapp.store.schema.memberships import landlord, third_party


def of_locations(books: Books, location_ids: Collection[int]) -> dict[int, Landlord]:
    rows = books.rows(select(landlord).where(books.among(landlord.c.location_id, location_ids)))
    return {row[0]: Landlord._make(row[1:]) for row in rows}


def at(books: Books, location_id: int) -> Landlord | None:
    return of_locations(books, [location_id]).get(location_id)


def locations_of(books: Books, member_id: int) -> list[int]:
    return [key for (key,) in books.rows(select(landlord.c.location_id).where(landlord.c.member_id == member_id))]


def set_landlord(books: Books, location_id: int, new: Landlord | None) -> None:
    books.run(delete(landlord).where(landlord.c.location_id == location_id))
    books.insert(landlord, [(location_id, *new)] if new else [])


def third_parties(books: Books, ids: Collection[int]) -> dict[int, Contact]:
    rows = books.rows(select(third_party).where(books.among(third_party.c.account_id, ids)))
    return {r.account_id: Contact(r.name, r.address, r.city, r.state, r.zip, country=r.country) for r in rows}


def set_third_party(books: Books, account_id: int, new: Contact | None) -> None:
    books.run(delete(third_party).where(third_party.c.account_id == account_id))
    books.insert(third_party, [(account_id, *new[:5], new.country)] if new else [])
