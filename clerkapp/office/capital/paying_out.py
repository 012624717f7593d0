"""Where retired money goes: to write-offs, to closed accounts, to the lowest open account, or toward a check."""

from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import date

from clerkapp.office.capital.proposals import Proposal
from clerkapp.office.ledger import late_fees
from clerkapp.rules.capital.acts import Payout
from clerkapp.rules.ledger.entries import CAPITAL_PAYABLE, Entry, against, recovery, written_off_cents
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.billing import bills, rebills
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks, holders
from clerkapp.store.capital.capital_checks import Share
from clerkapp.store.capital.holders import OwnAccount
from clerkapp.store.ledger import ledger
from clerkapp.store.prepaid import prepaid


def _owed_by(books: Books, closed: Collection[int], day: date) -> dict[int, int]:
    """With the late fees that have fallen due. A debt counts even if the retirement is dated before it."""
    owing = [key for key, cents in ledger.balances(books, closed).items() if cents > 0]
    late_fees.assess(books, owing, min(day, books.now.date()))
    return {key: max(0, cents) for key, cents in ledger.balances(books, owing).items()}


def unsettled(books: Books, closed: Collection[int]) -> set[int]:
    """Those that have yet to get their final bill, or a rebill. What they owe is not known."""
    to_come = {*bills.awaiting_final_bill(books), *(stint.account_id for stint in prepaid.unsettled(books, closed))}
    return (to_come | rebills.flagged(books, closed).keys()) & set(closed)


class _Payer:
    def __init__(self, books: Books, member_ids: Collection[int], day: date, label: str) -> None:
        found = holders.accounts_of(books, member_ids)
        self._day, self._label, self._accounts = day, label, defaultdict[int, list[OwnAccount]](list)
        for one in found:
            self._accounts[one.member_id].append(one)
        self._owed = _owed_by(books, [one.id for one in found if not one.is_open], day)
        self._unsettled = unsettled(books, [one.id for one in found if not one.is_open])
        ledgers = ledger.entries(books, ledger.with_any(books, "write_off", [one.id for one in found]))
        self._written_off = {key: written_off_cents(own) for key, own in ledgers.items()}
        self._since = {key: max(e.date for e in own if e.kind == "write_off") for key, own in ledgers.items()}
        self.entries: list[Entry] = []

    def _credit(self, account_id: int, cents: int) -> Entry:
        return Entry(account_id, self._day, "capital", -cents, self._label, postings=against(CAPITAL_PAYABLE, -cents))

    def pay(self, member_id: int, cents: int) -> Payout:
        own, recovered, closed = self._accounts[member_id], 0, 0
        for key in (one.id for one in own):
            if (part := min(cents - recovered, self._written_off.get(key, 0))) > 0:
                day = max(self._day, self._since[key])
                self.entries.append(recovery(key, day, part, "Retired capital goes first to what was written off."))
                self.entries.append(self._credit(key, part)._replace(kind="offset", date=day))
                recovered += part
        for key in (one.id for one in own):
            if part := min(cents - recovered - closed, self._owed.get(key, 0)):
                self.entries.append(self._credit(key, part))
                closed += part
        to_be_billed = [one.id for one in own if one.is_open] or [one.id for one in own if one.id in self._unsettled]
        rest, lowest = cents - recovered - closed, next(iter(to_be_billed), None)
        if rest and lowest:
            self.entries.append(self._credit(lowest, rest))
            return Payout(member_id, recovered, closed, rest)
        return Payout(member_id, recovered, closed, check_cents=rest)


def paid_out(books: Books, proposal: Proposal, label: str) -> Proposal:
    """`label` is what statements call it. An estate has no least check, since nothing more can gather."""
    paid = Counter[int]()
    for one in proposal.changes:
        paid[one.member_id] += one.basis_cents
    payer = _Payer(books, paid.keys(), proposal.act.date, label)
    payouts = [payer.pay(key, paid[key]) for key in proposal.holders]
    least = 1 if proposal.act.kind == "estate" else settings.load(books, Policy).least_check_cents
    by_check = {one.member_id: one.check_cents for one in payouts if one.check_cents}
    gathered = capital_checks.gathered(books, by_check.keys())
    shares = {key: [*sorted(gathered[key]), Share(key, 0, cents)] for key, cents in by_check.items()}
    checks = {key: own for key, own in shares.items() if sum(one.cents for one in own) >= least}
    whole, notes = sum(one.cents for own in checks.values() for one in own), list(proposal.notes)
    if checks:
        earlier = whole - sum(by_check[key] for key in checks)
        also = f", with {dollars(earlier)} that had gathered before" * bool(earlier)
        notes.append(f"It makes {counted(len(checks), 'check')} for {dollars(whole)}{also}.")
    if waiting := [cents for key, cents in by_check.items() if key not in checks]:
        whose = f"{dollars(sum(waiting))} for {counted(len(waiting), 'former member')}"
        notes.append(f"{whose} waits until each has {dollars(least)}.")
    return proposal._replace(payouts=payouts, credits=payer.entries, checks=checks, notes=notes)
