"""How capital stands: for the whole cooperative, and for one member."""

from collections.abc import Sequence
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.rules.capital.acts import Act, Capital, Payout
from clerkapp.rules.capital.checks import Check
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks, capital_ledger
from clerkapp.store.capital.capital_ledger import YearTotal as YearTotal


class Standing(NamedTuple):
    years: Sequence[YearTotal]
    acts: Sequence[Act]  # newest first
    checks: Sequence[Check]
    gathered_cents: int
    next_check: int | None


class OwnAct(NamedTuple):
    act: Act
    change_cents: int
    payout: Payout | None


class OwnCapital(NamedTuple):
    years: Sequence[Capital]
    acts: Sequence[OwnAct]
    checks: Sequence[Check]
    gathered_cents: int

    @property
    def balance_cents(self) -> int:
        return sum(one.balance_cents for one in self.years)


def standing(desk: Desk) -> Standing:
    with desk.reading() as books:
        last, acts = capital_checks.last_number(books), capital_ledger.acts(books)
        return Standing(
            capital_ledger.by_year(books),
            [act for act in reversed(acts) if act.kind != "undoing"],
            capital_checks.load(books)[::-1],
            sum(one.cents for own in capital_checks.gathered(books).values() for one in own),
            last and last + 1,
        )


def capital_of(books: Books, member_id: int) -> OwnCapital:
    if not (changes := capital_ledger.changes(books, [member_id])):
        return OwnCapital((), (), (), 0)
    paid = dict(capital_ledger.payouts(books, member_ids=[member_id]))
    return OwnCapital(
        capital_ledger.held(books, member_ids=[member_id]),
        [OwnAct(act, changes[act.id], paid.get(act.id)) for act in capital_ledger.acts(books) if act.id in changes],
        capital_checks.load(books, member_ids=[member_id]),
        sum(one.cents for one in capital_checks.gathered(books, [member_id])[member_id]),
    )
