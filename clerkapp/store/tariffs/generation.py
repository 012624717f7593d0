"""Generation plans, the accounts that are on them, and the systems at their locations."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from sqlalchemy import delete, select

from clerkapp.rules.tariffs.generation import GenerationPlan, Generator, OnPlan
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.importing.imports import not_undone
from clerkapp.store.schema.generation import account_plan, generation_plan, generator
from clerkapp.store.schema.members import account

_PLANS = (
    select(generation_plan).where(not_undone(generation_plan)).order_by(*generation_plan.c["plan", "effective", "id"])
)
_ON_PLANS = (
    select(account_plan).join(account).where(~account.c.is_withdrawn).order_by(*account_plan.c["effective", "id"])
)


def plans(books: Books) -> dict[str, list[GenerationPlan]]:
    found = defaultdict(list)
    for plan in {row[1:3]: GenerationPlan(*row[1:6]) for row in books.rows(_PLANS)}.values():
        found[plan.plan].append(plan)
    return dict(found)


def add_plans(books: Books, new: Sequence[GenerationPlan]) -> None:
    books.add(generation_plan, new)


def on_plans(books: Books, ids: Ids = None) -> dict[int, list[OnPlan]]:
    """For the accounts that have ever been on one."""
    found = defaultdict[int, dict[date, OnPlan]](dict)
    for row in books.rows(narrowed(_ON_PLANS, books.among(account_plan.c.account_id, ids))):
        found[row.account_id][row.effective] = OnPlan(row.effective, row.plan)
    return {key: list(own.values()) for key, own in found.items()}


def put_on_plans(books: Books, rows: Sequence[tuple[int, OnPlan]]) -> None:
    books.add(account_plan, [(key, *one) for key, one in rows])


def generators(books: Books, location_ids: Collection[int] | None) -> dict[int, Generator]:
    rows = books.rows(select(generator).where(books.among(generator.c.location_id, location_ids)))
    return {row[0]: Generator._make(row[1:]) for row in rows}


def set_generator(books: Books, location_id: int, new: Generator | None) -> None:
    books.run(delete(generator).where(generator.c.location_id == location_id))
    books.insert(generator, [(location_id, *new)] if new else [])
