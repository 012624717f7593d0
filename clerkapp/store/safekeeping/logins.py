"""Staff logins, and who approved what."""

from collections.abc import Collection, Iterable
from datetime import datetime

from sqlalchemy import case, exists, func, select, update

from clerkapp.rules.safekeeping.staff import Login
from clerkapp.store.books import Books
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.safekeeping import approval, login

_LOGINS = select(login).order_by(login.c.name)


def every(books: Books) -> list[Login]:
    return [Login._make((*row[1:], row.id)) for row in books.rows(_LOGINS)]


def save(books: Books, one: Login) -> int:
    if not one.id:
        return books.add(login, [one[:-1]])[0]
    books.run(update(login).where(login.c.id == one.id).values(one._asdict()))
    return one.id


def add_approvals(books: Books, entry_ids: Iterable[int], approver: str) -> None:
    books.insert(approval, [(key, approver) for key in entry_ids])


def approvers(books: Books) -> dict[int, str]:
    return dict(books.rows(select(approval)))


def unapproved_cents(books: Books, ids: Collection[int], kinds: Collection[str], since: datetime) -> int:
    """What entries of these kinds, entered since then with no second person, have given to these accounts."""
    given = case(
        (entry.c.kind.in_(("refund", "returned")), entry.c.amount_cents - entry.c.fund_cents),
        else_=func.abs(entry.c.amount_cents),
    )
    which = (
        books.among(entry.c.account_id, ids),
        entry.c.kind.in_(kinds),
        entry.c.entered_at >= since,
        entry.c.receipt_number.is_(None),
    )
    return int(
        books.value(select(func.sum(given)).where(*which, ~exists().where(approval.c.entry_id == entry.c.id))) or 0
    )
