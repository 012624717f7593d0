"""Accounts whose books break a law, as an earlier release could leave them, and putting each one right."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office import trail
from clerkapp.office.billing.rebilling import rebill_in
from clerkapp.office.billing.repricing import Request, leaning_on_a_correction
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.group_money import lacking_transfers
from clerkapp.office.ledger.posting import after_change
from clerkapp.office.moves.reopening import funds_spent_on_closing, reverse_all
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.deposits import is_on_closing
from clerkapp.rules.ledger.entries import FEE_KINDS, FUND_NAMES, Entry, standing
from clerkapp.rules.ledger.history import History
from clerkapp.rules.ledger.owing import Owing
from clerkapp.rules.ledger.reconciling import what_follows
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories
from clerkapp.store.members import accounts

_AT_A_TIME = 500
_HELD_AGAIN = "The account was reopened, so this is held for the member again."
_REASON = "Put right after a check of the books."


class Harmed(NamedTuple):
    account: Account
    findings: Sequence[str]


class Remedy(NamedTuple):
    """What putting an account right posts."""

    account: Account
    entries: Sequence[Entry]
    balance_before_cents: int  # with the late fees that have fallen due, as on its page
    balance_after_cents: int
    news: Sequence[str]


def _in_words(lacking: Entry) -> str:
    cents = lacking.amount_cents
    if lacking.kind in FEE_KINDS:
        subject, is_too_high = f"The late fee on the {lacking.reference[0].lower()}{lacking.reference[1:]}", cents < 0
    elif lacking.fund:
        subject, is_too_high = f"The {FUND_NAMES[lacking.fund].lower()}", cents > 0
    else:
        subject, is_too_high = "The write-off" if lacking.kind == "recovery" else "The deposit interest", cents > 0
    return f"{subject} is {dollars(abs(cents))} too {'high' if is_too_high else 'low'}."


def _spent_though_open(books: Books, history: History) -> list[Entry]:
    if not any(map(is_on_closing, history.entries)) or accounts.one(books, history.account_id).end_date:
        return []
    return funds_spent_on_closing(books, standing(history.entries))


def _histories(desk: Desk, books: Books) -> Iterator[History]:
    ids = histories.eventful(books)
    for first in range(0, len(ids), _AT_A_TIME):
        desk.progress("Living each account's history again", first, len(ids))
        yield from histories.load(books, ids[first : first + _AT_A_TIME]).values()


def _findings(desk: Desk, books: Books) -> Iterator[tuple[int, str]]:
    for history in _histories(desk, books):
        for entry in what_follows(history, desk.today):
            yield history.account_id, _in_words(entry)
        for entry in filter(is_on_closing, _spent_though_open(books, history)):
            named = f"{FUND_NAMES[entry.fund or 'deposit'].lower()} of {dollars(-entry.amount_cents)}"
            yield history.account_id, f"The account was reopened, but its {named} stays spent."
    for (day, giver, taker), cents in lacking_transfers(books, None, desk.today).items():
        named = f"Its transfer of {spoken(day)} to account {accounts.one(books, taker).number}"
        yield giver, f"{named} is {dollars(abs(cents))} too {'low' if cents > 0 else 'high'}."
    for stale in leaning_on_a_correction(books):
        named = f"The bill of {spoken(stale.before.bill_date)} leans on a demand that has been corrected"
        yield stale.account.id, f"{named}, and should be {dollars(stale.after.total_cents)}."


def list_harmed(desk: Desk) -> list[Harmed]:
    with desk.reading() as books:
        findings = defaultdict(list)
        for key, words in _findings(desk, books):
            findings[key].append(words)
        found = accounts.load(books, findings.keys()) if findings else []
        return [Harmed(account, findings[account.id]) for account in found]


def put_right(desk: Desk, account_id: int, *, rehearse: bool = False, reviewed: Remedy | None = None) -> Remedy:
    """Given the rehearsal that was reviewed, this posts only if it still comes to the same."""
    with desk.transaction("billing clerk", rehearse=rehearse) as books:
        account, before = accounts.one(books, account_id), histories.one(books, account_id)
        reverse_all(books, _spent_though_open(books, before), desk.today, _HELD_AGAIN)
        if stale := [one.before.bill_date for one in leaning_on_a_correction(books) if one.account.id == account_id]:
            rebill_in(desk, books, Request([account_id], desk.today, _REASON, min(stale), date.max))
        news = after_change(books, [account_id], desk.today).news
        after = histories.one(books, account_id)
        posted, balance = after.entries[len(before.entries) :], Owing(after, desk.today).balance_cents
        remedy = Remedy(account, posted, balance - sum(entry.amount_cents for entry in posted), balance, news)
        if reviewed and _figures(reviewed) != _figures(remedy):
            raise Refusal("The account has changed since this was shown. Nothing was posted. Look at it again.")
        change = f"{dollars(remedy.balance_before_cents)} became {dollars(remedy.balance_after_cents)}"
        trail.record(books, trail.of_account(account), {}, {"put right": change}, _REASON)
        return remedy


def _figures(remedy: Remedy) -> list[tuple[str, int]]:
    return [(entry.kind, entry.amount_cents) for entry in remedy.entries]
