"""Matching a typed account or meter number, which may have lost its leading zeros."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from clerkapp.formats.cells import identifier
from clerkapp.formats.telling_words import EITHER
from clerkapp.office.desk import Desk
from clerkapp.rules.members.group import Group
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, groups


def bare(number: str) -> str:
    return number.lstrip("0").lower()


class Numbers:
    def __init__(self, noun: str, ids: Mapping[str, int]) -> None:
        self._noun, self._ids = noun, ids

    @cached_property
    def _by_bare(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for number in self._ids:
            found[bare(number)].append(number)
        return found

    def find(self, typed: str) -> int:
        if typed in self._ids:
            return self._ids[typed]
        fits = self._by_bare.get(bare(identifier(typed)), [])
        if not fits and typed.endswith(".0"):  # it has been through a program that took it for a figure
            fits = self._by_bare.get(bare(typed.removesuffix(".0")), [])
        if len(fits) > 1:
            raise Refusal(f'"{typed}" could be {self._noun} {listed(sorted(fits), "or")}')
        if not fits:
            raise Refusal(f'there is no {self._noun} "{typed}"')
        return self._ids[fits[0]]

    def has(self, typed: str) -> bool:
        return typed in self._ids or bare(typed) in self._by_bare

    def find_either(self, typed: str) -> int:
        """A file may give two numbers, of which only one is ours."""
        if EITHER not in typed or self.has(typed):
            return self.find(typed)
        if len(found := {self.find(one) for one in typed.split(EITHER) if self.has(one)}) > 1:
            raise Refusal(f"it could be {self._noun} {typed}")
        if not found:
            raise Refusal(f'there is no {self._noun} "{typed}"')
        return found.pop()


def payees(books: Books, ending: str = "") -> Numbers:
    """Accounts, and statement groups, whose keys are given below zero."""
    own = accounts.numbers_like(books, ending) if ending else accounts.ids_by_number(books)
    return Numbers("account", own | {number: -key for number, key in groups.ids_by_number(books, ending).items()})


def account_or_group(books: Books, typed: str) -> int | Group:
    key = payees(books, bare(typed)).find(typed)
    return key if key > 0 else groups.one(books, -key)


def account_id(books: Books, typed: str) -> int:
    if isinstance(found := account_or_group(books, typed), Group):
        raise Refusal(f"{found.number} is a statement group; give one of its accounts")
    return found


def find_account(desk: Desk, typed: str) -> int:
    with desk.reading() as books:
        return account_id(books, typed)
