"""What an act of capital would do, or did; and posting it with a supervisor's approval."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.formats.cells import Cells, parse_date, whole, words
from clerkapp.office import approvals, trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.posting import after_posting
from clerkapp.rules.calendar import spoken
from clerkapp.rules.capital.acts import USUAL_POOL, Act, Capital, Payout
from clerkapp.rules.ledger import entries
from clerkapp.rules.ledger.entries import Entry, Postings
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks, capital_ledger, holders
from clerkapp.store.capital.capital_checks import Share
from clerkapp.store.capital.capital_ledger import Year
from clerkapp.store.capital.holders import Holder
from clerkapp.store.ledger import ledger
from clerkapp.store.safekeeping import logins

YEAR = whole(1900, 2200)


class AlreadyDone(Refusal):
    """Just this has been posted before."""


class Proposal(NamedTuple):
    """One that has been posted has an `act.id`, and only its first four fields."""

    act: Act
    changes: Sequence[Capital]
    holders: Mapping[int, Holder]  # in order of number
    payouts: Sequence[Payout] = ()
    percents: Mapping[Year, Decimal] = {}
    credits: Sequence[Entry] = ()
    checks: Mapping[int, Sequence[Share]] = {}  # by member; the share of this act has no act yet
    payee: str = ""
    told_on: Mapping[int, int] = {}  # by member, the account whose statement will tell of it
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @property
    def paid_cents(self) -> int:
        return sum(sum(one[1:]) for one in self.payouts)

    @property
    def totals(self) -> list[tuple[str, int]]:
        act = self.act
        if act.kind == "allocation":
            return [("Patronage", sum(one.basis_cents for one in self.changes)), ("Margin allocated", act.cents)]
        if act.kind not in ("retirement", "estate"):
            return [("Capital", act.cents)]
        _, recovered, closed, credit, check = map(sum, zip(*self.payouts, Payout(0), strict=True))
        discount = [("Discount kept", act.cents - self.paid_cents)] * (act.kind == "estate")
        where = [("To write-offs", recovered), ("To closed accounts", closed), ("To bills", credit)]
        return [("Capital retired", act.cents), *discount, *where, ("To checks", check)]

    @property
    def summary(self) -> str:
        members = counted(len({one.member_id for one in self.changes}), "member")
        return f"{self.act.title}: {dollars(self.act.cents)}" + f", for {members}" * (self.act.kind != "estate") + "."


class Line(NamedTuple):
    """One member's part in an act."""

    member_id: int
    holder: Holder
    cents: int
    basis_cents: int
    payout: Payout


def lines_of(proposal: Proposal) -> list[Line]:
    cents, basis, paid = Counter[int](), Counter[int](), Counter[tuple[int, int]]()
    for one in proposal.changes:
        cents[one.member_id] += one.retired_cents if proposal.payouts else one.balance_cents
        basis[one.member_id] += one.basis_cents
    for payout in proposal.payouts:  # two may have become one member since
        paid.update({(payout.member_id, place): payout[place] for place in range(1, 5)})
    return [
        Line(key, holder, cents[key], basis[key], Payout(key, *(paid[key, place] for place in range(1, 5))))
        for key, holder in proposal.holders.items()
        if key in cents
    ]


def pool_named(typed: str, known: Sequence[str]) -> str:
    return next((pool for pool in (*known, USUAL_POOL) if pool.lower() == typed.lower()), typed)


def pool_of(cells: Cells, years: Mapping[Year, object]) -> str:
    return pool_named(cells.get("pool", words(20), USUAL_POOL), [pool for _, pool in years])


def date_of(desk: Desk, cells: Cells) -> date:
    desk.must_be_near(day := cells.get("date", parse_date, desk.today), "date")
    if (desk.today - day).days > 5 * 365:
        raise Refusal(f"{spoken(day)} is years ago", "date")
    return day


def must_be_new(acts: Sequence[Act], new: Act) -> None:
    for act in acts:
        if act.stands and (act.kind, act.terms, act.date) == (new.kind, new.terms, new.date):
            raise AlreadyDone(f"This has already been done, by {act.entered_by}: {act.title}. Nothing was changed.")


def approver_of(books: Books, what: str) -> str:
    """A supervisor at the desk approves it by posting it."""
    staff = [one for one in logins.every(books) if one.is_active]
    if not staff or any(one.id == books.login_id and one.may("supervisor") for one in staff):
        return books.user
    if (approver := approvals.require(books, what)) is None:
        raise Refusal(f"{what} needs a supervisor. Nothing was changed.")
    return approver


def _postings(proposal: Proposal) -> Postings:
    cents, paid = proposal.act.cents, proposal.paid_cents
    if proposal.act.kind in ("brought", "allocation"):
        source = entries.OPENING_BALANCES if proposal.act.kind == "brought" else entries.CAPITAL_ASSIGNABLE
        return (source, cents), (entries.CAPITAL_ASSIGNED, -cents)
    legs = (
        (entries.CAPITAL_ASSIGNED, cents),
        (entries.CAPITAL_DISCOUNTS, paid - cents),
        (entries.CAPITAL_PAYABLE, -paid),
    )
    return tuple(leg for leg in legs if leg[1])


def store(books: Books, proposal: Proposal) -> tuple[Act, Sequence[str]]:
    """Returns it, and what the clerk must now act on."""
    act = proposal.act
    if act.kind != "transfer":
        ledger.post_general(books, act.date, "capital", act.title, act.reason, _postings(proposal))
        act = act._replace(entry_id=ledger.last_entry_id(books))
        ledger.post(books, proposal.credits)
        act = act._replace(last_entry_id=ledger.last_entry_id(books))
    act = capital_ledger.add(books, act, proposal.changes, proposal.percents)
    capital_ledger.add_payouts(books, act.id, proposal.payouts)
    capital_ledger.add_notices(books, act.id, proposal.told_on)
    paying = {key: [one._replace(act_id=one.act_id or act.id) for one in own] for key, own in proposal.checks.items()}
    capital_checks.add(books, act.date, paying, proposal.payee)
    subjects = [f"member {one.number}" for one in proposal.holders.values()] if act.member_id else ["capital credits"]
    approved = f" Approved by {act.approver}." * (act.approver not in ("", books.user))
    for subject in subjects:
        trail.record(books, subject, {}, {"capital": proposal.summary}, (act.reason + approved).strip())
    return act, after_posting(books, proposal.credits).news


def carry_out(
    desk: Desk, propose: Callable[[Books], Proposal], reviewed: Proposal | None, *, rehearse: bool
) -> Proposal:
    """What is posted comes back with its key, and with what the clerk must act on as its warnings."""
    with desk.transaction("billing clerk", rehearse=rehearse) as books:
        desk.step("Working out each member's part")
        proposal = propose(books)
        if rehearse:
            return proposal
        if reviewed and proposal != reviewed:
            raise Refusal("The books have changed since this was shown. Nothing was posted. Preview it again.")
        approver = approver_of(books, proposal.act.title)
        desk.step("Posting")
        act, news = store(books, proposal._replace(act=proposal.act._replace(approver=approver)))
        return proposal._replace(act=act, warnings=news)


def as_posted(desk: Desk, act: Act) -> Proposal:
    with desk.reading() as books:
        changes = capital_ledger.held(books, act_ids=[act.id])
        payouts = [one for _, one in capital_ledger.payouts(books, act_id=act.id)]
        return Proposal(act, changes, holders.named(books, {one.member_id for one in changes}), payouts)
