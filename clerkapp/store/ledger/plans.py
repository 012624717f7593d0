"""Payment agreements and budget plans."""

from collections import defaultdict
from datetime import date

from sqlalchemy import bindparam, select, update

from clerkapp.rules.ledger.plans import Agreement, Budget
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.schema.collections import agreement, budget

_AGREEMENTS = select(*(agreement.c[name] for name in Agreement._fields)).order_by(agreement.c.id)


def agreements(books: Books, ids: Ids = None) -> dict[int, list[Agreement]]:
    found = defaultdict(list)
    for row in books.rows(narrowed(_AGREEMENTS, books.among(agreement.c.account_id, ids))):
        found[row[0]].append(Agreement(*row))
    return dict(found)


def add_agreement(books: Books, new: Agreement) -> None:
    books.add(agreement, [new[:-1]])


def end_agreement(books: Books, agreement_id: int, day: date | None) -> None:
    books.run(update(agreement).where(agreement.c.id == agreement_id).values(ended=day))


def budgets(books: Books, ids: Ids = None) -> dict[int, Budget]:
    """Those in force."""
    query = select(*(budget.c[name] for name in Budget._fields)).where(
        books.among(budget.c.account_id, ids), budget.c.end.is_(None)
    )
    return {row[0]: Budget(*row) for row in books.rows(query)}


def add_budget(books: Books, new: Budget) -> None:
    books.add(budget, [(*new[:-1], False)])


def save_budgets(books: Books, changed: list[Budget]) -> None:
    if changed:
        rows = [{"key": one.id, "level_cents": one.level_cents, "end": one.end} for one in changed]
        books.connection.execute(update(budget).where(budget.c.id == bindparam("key")), rows)


def end_budget(books: Books, budget_id: int, day: date, *, by_closing: bool) -> None:
    books.run(update(budget).where(budget.c.id == budget_id).values(end=day, ended_by_closing=by_closing))


def resume_budget(books: Books, account_id: int) -> date | None:
    """Take up the plan that closing the account ended, if there is one. Returns the day that it had ended."""
    which = (budget.c.account_id == account_id, budget.c.ended_by_closing)
    ended: date | None = books.value(select(budget.c.end).where(*which))
    books.run(update(budget).where(*which).values(end=None, ended_by_closing=False))
    return ended
