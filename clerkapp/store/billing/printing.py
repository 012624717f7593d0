"""Which statements have gone out."""

from collections.abc import Collection
from typing import Literal

from sqlalchemy import exists, func, select

from clerkapp.store.books import Books, insert_rows
from clerkapp.store.schema.billing import bill, bill_run, printed, printed_statement
from clerkapp.store.schema.groups import group_bill
from clerkapp.store.schema.mail import outbox

How = Literal["printed", "saved", "mail house", "with their run", "e-mail"]


def back_on_paper(books: Books) -> set[int]:
    """The runs with a statement that was to go by e-mail alone, and did not."""
    is_printed = exists().where(printed_statement.c.bill_id == outbox.c.bill_id)
    query = select(bill.c.run_id).join(outbox).where(outbox.c.status == "failed", outbox.c.is_alone, ~is_printed)
    return {key for (key,) in books.rows(query)}


def unprinted_runs(books: Books) -> list[int]:
    query = select(bill_run.c.id).where(bill_run.c.bills > 0, ~exists().where(printed.c.run_id == bill_run.c.id))
    return sorted({key for (key,) in books.rows(query)} | back_on_paper(books))


def gone_out(books: Books, bill_ids: Collection[int]) -> set[int]:
    """Of bills in unprinted runs. The runs of format 0001 were marked only as a whole."""
    query = select(printed_statement.c.bill_id).where(books.among(printed_statement.c.bill_id, bill_ids))
    return {key for (key,) in books.rows(query)}


def seen_in_any_form(books: Books, account_ids: Collection[int]) -> set[int]:
    """These accounts' bills that have gone out, or are in the outbox, as first issued or as corrected."""
    with_it, lead = group_bill.alias("with_it"), group_bill.alias("lead")
    is_in_a_groups = exists().where(
        with_it.c.bill_id == bill.c.id,
        lead.c.statement_id == with_it.c.statement_id,
        outbox.c.bill_id == lead.c.bill_id,
    )
    is_seen = (
        exists().where(printed_statement.c.bill_id == bill.c.id)
        | exists().where(outbox.c.bill_id == bill.c.id)
        | is_in_a_groups
    )
    query = select(func.coalesce(bill.c.original_id, bill.c.id)).where(books.among(bill.c.account_id, account_ids))
    return {key for (key,) in books.rows(query.where(is_seen))}


def mark_statements(books: Books, bill_ids: Collection[int]) -> None:
    books.insert(printed_statement, [(key,) for key in sorted(bill_ids)])


def mark_runs(books: Books, run_ids: Collection[int], how: How) -> None:
    keyed = zip(books.new_ids(printed, len(run_ids)), run_ids, strict=True)
    insert_rows(books.connection, printed, [(key, run_id, books.user, books.now, how) for key, run_id in keyed])
