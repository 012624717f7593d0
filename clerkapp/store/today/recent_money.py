"""The sums behind Today's charts."""

from datetime import date

from sqlalchemy import case, func, select

from clerkapp.store.books import Books
from clerkapp.store.schema.ledger import entry, sale


def billed_by_month(books: Books, first: date) -> dict[date, int]:
    """Power and its taxes, prepaid days and corrections included."""
    query = select(entry.c.month, func.sum(sale.c.cents)).join(sale).where(entry.c.month >= first)
    return {month: int(cents) for month, cents in books.rows(query.group_by(entry.c.month))}


def collected_by_month(books: Books, first: date) -> dict[date, int]:
    """Payments, less those that were reversed. A deposit lowers no balance, so it is not among them."""
    query = select(entry.c.month, func.sum(entry.c.amount_cents))
    query = query.where(entry.c.month >= first, entry.c.receipt_number.is_not(None))
    return {month: -int(cents) for month, cents in books.rows(query.group_by(entry.c.month))}


def billed_lately(books: Books, since: date, day: date) -> dict[int, int]:
    """By account: its bills of these days, if its last five months have held only bills and payments."""
    is_lately = (entry.c.kind == "bill") & entry.c.date.between(since, day)
    is_plain = func.min(case((entry.c.kind.in_(("bill", "payment")), 1), else_=0)) == 1
    query = select(entry.c.account_id, func.sum(case((is_lately, entry.c.amount_cents), else_=0)))
    query = query.where(entry.c.month >= date.fromordinal(since.toordinal() - 125)).group_by(entry.c.account_id)
    return {key: int(cents) for key, cents in books.rows(query.having(is_plain))}
