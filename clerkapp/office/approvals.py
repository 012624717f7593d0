"""A second person, for a large adjustment or a rate override."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta

from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.members.account import Terms
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import NeedsApproval
from clerkapp.rules.wording import listed
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.safekeeping import logins
from clerkapp.store.settings import Change as Change

_GIVING = ("adjustment", "write_off", "refund", "returned", "reversal")
# Smaller ones add up over this long, so that one cannot be split to get under the limit.
_COUNTED_OVER = timedelta(days=30)


def require(books: Books, what: str) -> str | None:
    """The approver. None where there is nobody to ask, as in an office with no logins."""
    staff = logins.every(books)
    own = next((one for one in staff if one.id == books.login_id and one.is_active), None)
    others = [one.name for one in staff if own and one.may_approve_for(own)]
    if not others or books.is_rehearsal:
        return None
    if books.approver not in others:
        raise NeedsApproval(f"{what} needs a second person: {listed(others[:5], 'or')}. Nothing was changed.")
    return books.approver


def for_entries(books: Books, entries: Sequence[Entry]) -> str | None:
    """Call it before they are posted."""
    cents = sum(abs(entry.amount_cents or entry.fund_cents) for entry in entries if entry.kind in _GIVING)
    limit = settings.load(books, Policy).approval_limit_cents
    earlier = logins.unapproved_cents(
        books, {entry.account_id for entry in entries}, _GIVING, books.now - _COUNTED_OVER
    )
    if not cents or cents + earlier <= limit:
        return None
    so_far = f", with {dollars(earlier)} more in the last 30 days," if cents <= limit else ""
    return require(books, f"{dollars(cents)}{so_far} is above the limit of {dollars(limit)}, and so")


def record(books: Books, entry_ids: Iterable[int], approver: str | None) -> None:
    if approver:
        logins.add_approvals(books, entry_ids, approver)


def for_overrides(books: Books, overridden: Mapping[str, Terms]) -> None:
    """By account number."""
    if overridden and (approver := require(books, "A rate override")):
        settings.record_changes(
            books,
            [
                Change(f"account {number}", "override approved by", "", approver, t.override_reason)
                for number, t in overridden.items()
            ],
        )
