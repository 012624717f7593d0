"""Rewriting how an account began, which is safe only until it is billed."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import delete, exists, select, update

from clerkapp.rules.members.account import Terms
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.schema.members import account, member
from clerkapp.store.schema.prepaid import stint


def set_start(books: Books, account_id: int, day: date) -> None:
    values = dict.fromkeys(("start_date", "billing_from", "service_since"), day)
    books.run(update(account).where(account.c.id == account_id).values(values))


def renumber(books: Books, account_id: int, number: str, member_id: int) -> None:
    books.run(update(account).where(account.c.id == account_id).values(number=number, member_id=member_id))


def renumber_member_if_idle(books: Books, member_id: int, number: str) -> None:
    """Only a member who has no account left."""
    in_use = exists(select(account.c.id).where(account.c.member_id == member_id, ~account.c.is_withdrawn))
    books.run(update(member).where(member.c.id == member_id, ~in_use).values(number=number))


def restate_terms(books: Books, account_id: int, terms: Sequence[Terms]) -> None:
    """These take the place of all its terms so far, which stay on record."""
    marker = terms[0]._replace(effective=accounts.RESTATED)
    accounts.add_terms(books, [(account_id, one) for one in (marker, *terms)])


def drop_stints(books: Books, account_id: int) -> None:
    books.run(delete(stint).where(stint.c.account_id == account_id))
