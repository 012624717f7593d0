"""Whether an account may take a rate."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from clerkapp.rules.members.account import Account
from clerkapp.rules.money import ZERO
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.eligibility import Applicant, missing_approval, why_not
from clerkapp.rules.tariffs.tariff import RateBook


def must_qualify(book: RateBook, service: Applicant, *, is_joining: bool = True) -> bool:
    """Whether it is allowed only by its override."""
    terms = service.terms
    if is_joining and terms.rate in book.retired:
        raise Refusal(f"Rate {terms.rate} is retired, and takes no new accounts.", "rate")
    version = book.terms_of_rate(terms.rate, terms.effective)
    if version.unmetered != (service.meter is None):
        kind, has = ("is for accounts with no meter", "one") if version.unmetered else ("needs a meter", "none")
        raise Refusal(f"Rate {terms.rate} {kind}, and this account has {has}. Close it, and open another.", "rate")
    others = [book.terms_of_rate(code, terms.effective) for code in book.versions if code not in book.retired]
    reason = why_not(version, service, others)
    if reason and not terms.override_reason:
        raise Refusal(f"{reason} To allow it all the same, record a supervisor's override reason.", "rate")
    if missing := missing_approval(version, service.profile):
        raise Refusal(missing[1], missing[0])
    return bool(reason)


def open_kva(accounts_of_member: Sequence[Account], day: date) -> Decimal:
    return sum((a.terms_on(day).kva for a in accounts_of_member if a.end_date is None or a.end_date > day), ZERO)
