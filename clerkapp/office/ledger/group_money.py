"""A group's money: sharing out a payment to its number, and moving one account's credit to the others."""

from collections.abc import Mapping, Sequence
from datetime import date

from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.ledger.owing import Owing
from clerkapp.rules.ledger.pooling import Transfer, shared_by_the_group, transfer_entries, transfers_due
from clerkapp.rules.members.account import Account
from clerkapp.rules.members.group import Group
from clerkapp.rules.refusal import Refusal
from clerkapp.store.billing import group_statements
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import histories, ledger
from clerkapp.store.members import accounts, groups

_MOST_ROUNDS = 4


def with_their_groups(books: Books, days: Mapping[int, date]) -> dict[int, date]:
    """Each account that has shared money with one of these, which a change may reach."""
    found = dict(days)
    for spans in groups.sharing_money(books, days.keys()):
        latest = max(days.get(span.account_id, date.min) for span in spans)
        found |= {span.account_id: days.get(span.account_id, latest) for span in spans}
    return found


def lacking_transfers(books: Books, ids: Ids, day: date) -> dict[Transfer, int]:
    found: dict[Transfer, int] = {}
    if members := groups.sharing_money(books, ids):
        loaded = histories.load(books, {span.account_id for spans in members for span in spans})
        for spans in members:
            found |= transfers_due(loaded, spans, day)
    return found


def _post_transfers(books: Books, due: Mapping[Transfer, int]) -> list[Entry]:
    named = accounts.names(books, {key for transfer in due for key in transfer[1:]})
    numbers, first_id = {key: number for key, (number, _) in named.items()}, ledger.last_entry_id(books) + 1
    entries: list[Entry] = []
    for transfer, cents in due.items():
        entries += transfer_entries(transfer, cents, numbers, first_id + len(entries))
    ledger.post(books, entries)
    return entries


def pool_credit(books: Books, ids: Ids, day: date) -> list[Entry]:
    """Post the transfers that these accounts' groups call for, and undo those that they no longer do."""
    entries: list[Entry] = []
    for _ in range(_MOST_ROUNDS):
        if not (due := lacking_transfers(books, ids, day)):
            break
        entries += _post_transfers(books, due)
        # They may change which charges the day's agreement or write-off took, and so what is called for after it.
        moved = {key for transfer in due for key in transfer[1:]}
        if not (ids := ledger.with_any(books, "write_off", moved) | ledger.with_any(books, "deferred", moved)):
            break
    return entries


class Payee:
    """The accounts that a group's number pays. Until its next statement, one that has left is among them."""

    def __init__(self, books: Books, group: Group, asked: Sequence[int] | None = None) -> None:
        self.group = group
        self._asked = set(group_statements.still_asked_for(books, group.id) if asked is None else asked)
        self.accounts = accounts.load(books, self._asked.union(group.account_ids))
        self.accounts = [account for account in self.accounts if not account.is_prepaid]
        if not self.accounts:
            raise Refusal(f"group {group.number} has no accounts left")
        self.histories = histories.load(books, [account.id for account in self.accounts])

    @property
    def lowest_open(self) -> Account:
        return min(self.accounts, key=lambda one: (one.id not in self.group.account_ids, one.end_date is not None))

    def share_out(self, cents: int, day: date) -> list[tuple[Account, int]]:
        """On the facts of its own day."""
        claims = {a.id: Owing(self.histories[a.id].through(day), day).claims for a in self.accounts}
        shares = shared_by_the_group(cents, claims, self._asked, self.lowest_open.id)
        for key, paid in shares.items():  # a file may bring the group another payment
            self.histories[key] = self.histories[key].with_unposted([Entry(key, day, "payment", -paid)])
        return [(account, shares[account.id]) for account in self.accounts if shares[account.id]]
