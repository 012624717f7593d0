"""The accounts that a check or a receipt paid, by its number."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, select, union

from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.sought import Sought
from clerkapp.rules.money import dollars
from clerkapp.store.books import Books
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.payments import LATEST_CORRECTION, METHOD, REFERENCE, receipt, receipt_correction, void

_PADDED_TO = (4, 6)  # a check's face and a bank's file put zeros in front


def _paid(books: Books, which: Sequence[ColumnElement[bool]], limit: int, *, by_check: bool) -> dict[int, str]:
    c = receipt.c
    latest = select(c.number, c.date, METHOD.label("method"), REFERENCE.label("reference"), c.amount_cents)
    latest = latest.select_from(receipt.outerjoin(receipt_correction, LATEST_CORRECTION)).where(*which)
    found = latest.order_by(c.number.desc()).limit(limit).subquery()
    query = (
        select(found, entry.c.account_id, void.c.reason)
        .join(entry, entry.c.receipt_number == found.c.number)
        .outerjoin(void, void.c.number == found.c.number)
        .where(entry.c.account_id.is_not(None))
        .order_by(found.c.number.desc(), entry.c.id)
    )
    paid: dict[int, str] = {}
    for number, day, method, reference, cents, account_id, void_reason in books.rows(query):
        named = f"{method.capitalize()} {reference}" if by_check else f"Receipt {number}"
        paid.setdefault(account_id, f"{named}, {dollars(cents)}, {spoken(day)}{', void' * (void_reason is not None)}")
    return paid


def accounts_paid(books: Books, wanted: Sought, limit: int) -> dict[int, str]:
    """Each with the payment in words. Checks come first, and the latest of them first."""
    paid: dict[int, str] = {}
    if bare := wanted.check.lstrip("0"):
        forms = sorted({wanted.check, bare, *(bare.zfill(width) for width in _PADDED_TO)})
        ever = (select(one.c.number).where(one.c.reference.in_(forms)) for one in (receipt, receipt_correction))
        which = [receipt.c.number.in_(union(*(query.correlate(None) for query in ever))), REFERENCE.in_(forms)]
        paid = _paid(books, which, limit, by_check=True)
    if wanted.receipt:
        by_receipt = _paid(books, [receipt.c.number == wanted.receipt], 1, by_check=False)
        paid |= {key: why for key, why in by_receipt.items() if key not in paid}
    return paid
