"""Which statements have gone out."""

from collections.abc import Collection
from typing import Literal

from sqlalchemy import exists, func, select

from clerkapp.store.books import Books, insert_rows
from clerkapp.store.schema.billing import bill, bill_run, printed, printed_statement

How = Literal["printed", "saved", "mail house", "with their run"]


def unprinted_runs(books: Books) -> list[int]:
    query = select(bill_run.c.id).where(bill_run.c.bills > 0, ~exists().where(printed.c.run_id == bill_run.c.id))
    return [key for (key,) in books.rows(query.order_by(bill_run.c.id))]


def gone_out(books: Books, bill_ids: Collection[int]) -> set[int]:
    """Of bills in unprinted runs. The runs of format 0001 were marked only as a whole."""
    query = select(printed_statement.c.bill_id).where(books.among(printed_statement.c.bill_id, bill_ids))
    return {key for (key,) in books.rows(query)}


def seen_in_any_form(books: Books, account_ids: Collection[int]) -> set[int]:
    """These accounts' bills that have gone out, as first issued or as corrected."""
    query = select(func.coalesce(bill.c.original_id, bill.c.id)).join(printed_statement)
    return {key for (key,) in books.rows(query.where(books.among(bill.c.account_id, account_ids)))}


def mark_statements(books: Books, bill_ids: Collection[int]) -> None:
    books.insert(printed_statement, [(key,) for key in sorted(bill_ids)])


def mark_runs(books: Books, run_ids: Collection[int], how: How) -> None:
    keyed = zip(books.new_ids(printed, len(run_ids)), run_ids, strict=True)
    insert_rows(books.connection, printed, [(key, run_id, books.user, books.now, how) for key, run_id in keyed])
