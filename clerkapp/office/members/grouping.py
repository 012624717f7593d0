"""What an account must be to join a statement group, and numbers that an account and a group may not share."""

from collections.abc import Collection, Mapping
from datetime import date

from clerkapp.office.numbers import bare
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, groups


def must_not_be_an_accounts(books: Books, number: str, field: str) -> None:
    """A number is found without its zeros, so it must differ by more than those."""
    for taken in (one for one in accounts.numbers_like(books, bare(number)) if bare(one) == bare(number)):
        raise Refusal(f"{taken} is already the number of an account, and a group needs one of its own", field)


def must_not_be_a_groups(books: Books, number: str) -> None:
    for taken in (one for one in groups.ids_by_number(books, bare(number)) if bare(one) == bare(number)):
        raise Refusal(f"{taken} is already the number of a statement group", "account")


def must_be_in_no_group(books: Books, account: Account, what: str) -> None:
    if group := groups.of_accounts(books, [account.id]).get(account.id):
        raise Refusal(
            f"Account {account.number} is in statement group {group.number}, which cannot have {what}. "
            "Take it out of the group first, on the member's page."
        )


class Joining:
    """The groups that new accounts name. A number that is not yet a group's starts one."""

    def __init__(self, books: Books, new_numbers: Collection[str]) -> None:
        self._books, self._new_numbers = books, {bare(number): number for number in new_numbers}
        found = groups.load(books)
        self._known = {bare(group.number): group for group in found}
        owners = accounts.member_numbers(books, {group.member_id for group in found})
        self._members = {bare(group.number): owners[group.member_id] for group in found}
        self._taken: set[str] | None = None

    def must_fit(self, account: str, member: str, number: str, *, is_prepaid: bool) -> None:
        if group := self._known.get(bare(account)):
            raise Refusal(f"{group.number} is already the number of a statement group", "account")
        if not number:
            return
        if self._taken is None:
            self._taken = {*map(bare, accounts.ids_by_number(self._books)), *self._new_numbers}
        if bare(number) in self._taken:
            cause = f"{number} is already the number of an account, and a group needs one of its own"
            raise Refusal(cause, "statement_group")
        if is_prepaid:
            raise Refusal(f"account {account} is prepaid, and a prepaid account joins no group", "statement_group")
        if (owner := self._members.setdefault(bare(number), member)) != member:
            cause = f"group {number} is member {owner}'s, and account {account} is member {member}'s"
            raise Refusal(f"{cause}; a group cannot mix members", "statement_group")

    def store(self, joining: Mapping[int, tuple[str, int]]) -> None:
        """By account: its group's number, and its member."""
        new = {bare(row[0]): row for row in [*joining.values()][::-1] if bare(row[0]) not in self._known}
        ids = {key: group.id for key, group in self._known.items()}
        ids |= zip(new, groups.add(self._books, list(new.values())), strict=True)
        groups.join(self._books, [(ids[bare(number)], key, date.min) for key, (number, _) in joining.items()])
