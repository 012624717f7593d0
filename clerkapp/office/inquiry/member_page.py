"""All that a member's page shows."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from clerkapp.office.capital.capital_standing import OwnCapital, capital_of
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.lookup import Change, held_accounts
from clerkapp.office.inquiry.matters import Matter, of_several, what_matters
from clerkapp.office.ledger.overdue import owings
from clerkapp.office.ledger.owed import Owed, owed_by, owed_together
from clerkapp.office.members.duplicates import surely_alike
from clerkapp.office.members.memberships import subject_of
from clerkapp.rules.ledger.deposits import held_cents
from clerkapp.rules.ledger.entries import FUNDS, Fund
from clerkapp.rules.members.account import Account
from clerkapp.rules.members.group import Group
from clerkapp.rules.members.membership import Membership
from clerkapp.store import settings
from clerkapp.store.billing import group_statements
from clerkapp.store.billing.group_statements import Sent as Sent
from clerkapp.store.books import Books
from clerkapp.store.ledger import plans
from clerkapp.store.members import accounts, groups, landlords, memberships, notes


class OwnAccount(NamedTuple):
    account: Account
    owed: Owed
    matters: Sequence[Matter]
    funds: dict[Fund, int]
    written_off_cents: int
    group: str
    is_on_budget: bool


class AnyNote(NamedTuple):
    entered_at: datetime
    entered_by: str
    account: str  # none for the member's own
    text: str


class MemberPage(NamedTuple):
    member: Membership
    accounts: Sequence[OwnAccount]  # the open ones first
    owed: Owed
    matters: Sequence[Matter]
    groups: Sequence[Group]
    statements: Sequence[Sent]
    lets: Sequence[Account]  # the latest at each location of which it is the landlord
    notes: Sequence[AnyNote]
    changes: Sequence[tuple[Change, str, datetime]]
    next_change: int
    alike: Sequence[tuple[Membership, str]]
    capital: OwnCapital

    @property
    def funds(self) -> dict[Fund, int]:
        return {fund: sum(one.funds[fund] for one in self.accounts) for fund in FUNDS}


def _accounts(books: Books, found: Sequence[Account], together: Sequence[Group]) -> list[OwnAccount]:
    ids = [account.id for account in found]
    owing, held, on_budget = owings(books, ids, books.now.date()), held_accounts(books, ids), plans.budgets(books, ids)
    numbers, own = {key: group.number for group in together for key in group.account_ids}, []
    for account in sorted(found, key=lambda account: account.end_date is not None):
        key, owed = account.id, owed_by(books, account, owing[account.id])
        matters = what_matters(books, account, owing[key], owed, is_held=key in held)
        funds = {fund: held_cents(owing[key].history.entries, fund) for fund in FUNDS}
        own.append(
            OwnAccount(
                account, owed, matters, funds, owing[key].written_off_cents, numbers.get(key, ""), key in on_budget
            )
        )
    return own


def member_page(desk: Desk, member_id: int) -> MemberPage:
    with desk.reading() as books:
        member = memberships.one(books, memberships.kept_in_place_of(books, member_id))
        found, together = accounts.of_members(books, [member.id]), groups.of_member(books, member.id)
        own = _accounts(books, found, together)
        owed, numbers = owed_together([one.owed for one in own]), {account.id: account.number for account in found}
        written = [AnyNote(at, by, "", text) for text, by, at in memberships.notes(books, member.id)]
        written += [
            AnyNote(n.entered_at, n.entered_by, numbers[n.account_id], n.text)
            for n in notes.of_accounts(books, numbers)
        ]
        there = sorted(accounts.at_locations(books, landlords.locations_of(books, member.id)), key=lambda a: a.id)
        earlier = memberships.merged_numbers(books, [member.id])[member.id]
        return MemberPage(
            member=member,
            accounts=own,
            owed=owed,
            matters=of_several({one.account.number: one.matters for one in own}, owed),
            groups=[group for group in together if group.account_ids],
            statements=group_statements.sent_to(books, [group.id for group in together]),
            lets=list({a.location_id: a for a in sorted(there, key=lambda a: a.end_date is None)}.values()),
            notes=sorted(written, reverse=True),
            changes=settings.changes_to(books, [subject_of(member), *(f"member {number}" for number in earlier)]),
            next_change=settings.next_change(books),
            alike=surely_alike(books, member),
            capital=capital_of(books, member.id),
        )
