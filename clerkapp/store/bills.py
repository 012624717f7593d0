"""Bill runs, bills and their lines."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import ColumnElement, exists, func, select

from clerkapp.rules.late_fees import PaymentTerms
from clerkapp.rules.lines import Line
from clerkapp.rules.policy import Letterhead
from clerkapp.rules.statement import Bill, Statement
from clerkapp.rules.unusual import PastUse
from clerkapp.store.books import Books, Ids
from clerkapp.store.meters import BILLED_THROUGH
from clerkapp.store.schema import account, bill, bill_line, bill_run, held, printed, statement, unassessed

_decode_statement = msgspec.json.Decoder(Statement).decode


class Run(NamedTuple):
    id: int
    date: date
    cycle: str | None
    letterhead: Letterhead
    bills: int
    total_cents: int
    entered_by: str
    printed: bool


class LastBill(NamedTuple):
    id: int
    bill_date: date
    due_date: date
    end: date
    rate: str
    kwh: Decimal
    total_cents: int
    amount_due_cents: int


class Addressed(NamedTuple):
    """A statement's place in the mail."""

    bill_id: int
    account_id: int
    account: str
    zip: str
    amount_due_cents: int


def add_run(books: Books, day: date, cycle: str | None, letterhead: Letterhead, bills: Sequence[Bill]) -> int:
    total_cents = sum(one.total_cents for one in bills)
    return books.add(bill_run, [(day, cycle, msgspec.json.encode(letterhead).decode(), len(bills), total_cents)])[0]


def add_bills(books: Books, run_id: int, bills: Sequence[Bill], last_entry_id: int) -> range:
    rows = [
        (
            *(run_id, b.account_id, b.bill_date, b.terms.due_date, b.cutoff_date, b.start, b.end),
            *(b.rate, b.revenue_class, b.kwh, b.billed_kw, b.total_cents, b.amount_due_cents),
            *(b.terms.overlook_cents, b.terms.percent, b.terms.base, last_entry_id),
        )
        for b in bills
    ]
    ids = books.add(bill, rows)
    keyed = list(zip(ids, bills, strict=True))
    books.insert(statement, [(key, b.statement.zip, msgspec.json.encode(b.statement).decode()) for key, b in keyed])
    books.insert(bill_line, [(key, place, *line) for key, b in keyed for place, line in enumerate(b.lines)])
    books.insert(unassessed, [(key,) for key, b in keyed if b.terms.percent])
    return ids


def add_held(books: Books, run_id: int, reasons: dict[int, str]) -> None:
    books.insert(held, [(run_id, account_id, reason) for account_id, reason in reasons.items()])


def held_by_latest_run(books: Books) -> dict[int, str]:
    latest = select(func.max(bill_run.c.id)).scalar_subquery()
    return dict(books.rows(select(held.c.account_id, held.c.reason).where(held.c.run_id == latest)))


def still_held(books: Books, ids: Ids = None) -> dict[int, str]:
    """Accounts that some run held and no later run has billed, each with its latest reason."""
    billed_since = exists().where(bill.c.account_id == held.c.account_id, bill.c.run_id > held.c.run_id)
    query = select(held.c.account_id, held.c.reason).where(books.among(held.c.account_id, ids), ~billed_since)
    return dict(books.rows(query.order_by(held.c.run_id)))


def runs(books: Books) -> list[Run]:
    """Newest first."""
    c = bill_run.c
    query = select(bill_run, exists().where(printed.c.run_id == c.id).label("printed"))
    return [
        Run(
            *(row.id, row.date, row.cycle, msgspec.json.decode(row.letterhead, type=Letterhead)),
            *(row.bills, row.total_cents, row.entered_by, row.printed),
        )
        for row in books.rows(query.order_by(c.date.desc(), c.id.desc()))
    ]


def mark_printed(books: Books, run_ids: Collection[int]) -> None:
    books.add(printed, [(run_id,) for run_id in run_ids])


def last_bills(books: Books, ids: Ids = None) -> dict[int, LastBill]:
    last = bill.alias("last")
    last_id = select(last.c.id).where(last.c.account_id == account.c.id).order_by(last.c.start_date.desc()).limit(1)
    c = bill.c
    query = (
        select(
            account.c.id,
            c.id,
            c.bill_date,
            c.due_date,
            c.end_date,
            c.rate,
            c.kwh,
            c.total_cents,
            c.amount_due_cents,
        )
        .select_from(account.join(bill, c.id == last_id.scalar_subquery()))
        .where(books.among(account.c.id, ids))
    )
    return {row[0]: LastBill._make(row[1:]) for row in books.rows(query)}


def past_use(books: Books, ids: Ids, since: date) -> dict[int, list[PastUse]]:
    c = bill.c
    query = select(c.account_id, c.start_date, c.end_date, c.kwh).where(
        books.among(c.account_id, ids), c.start_date >= since
    )
    found = defaultdict(list)
    for account_id, start, end, kwh in books.rows(query.order_by(c.account_id, c.start_date)):
        found[account_id].append(PastUse(start, end, kwh))
    return found


def mailing_order(books: Books, run_ids: Collection[int]) -> list[Addressed]:
    query = (
        select(bill.c.id, account.c.id, account.c.number, statement.c.zip, bill.c.amount_due_cents)
        .select_from(bill.join(account).join(statement))
        .where(bill.c.run_id.in_(run_ids))
        .order_by(statement.c.zip, account.c.number, bill.c.id)
    )
    return [Addressed(*row) for row in books.rows(query)]


def _bill(row: Any, lines: Sequence[Line]) -> Bill:
    terms = PaymentTerms(row.due_date, row.late_fee_percent, row.late_fee_base, row.overlook_cents)
    return Bill(
        *(row.account_id, row.bill_date, row.cutoff_date, terms, row.start_date, row.end_date),
        *(row.rate, row.revenue_class, row.kwh, row.billed_kw, row.total_cents, row.amount_due_cents),
        *(_decode_statement(row.body), lines, row.id, row.run_id),
    )


def _load(books: Books, which: ColumnElement[bool]) -> list[Bill]:
    lines = defaultdict(list)
    for row in books.rows(select(bill_line).join(bill).where(which).order_by(bill_line.c.bill_id, bill_line.c.place)):
        lines[row[0]].append(Line._make(row[2:]))
    query = select(bill, statement.c.body).join(statement).where(which)
    return [_bill(row, lines[row.id]) for row in books.rows(query.order_by(bill.c.start_date, bill.c.id))]


def load(books: Books, bill_ids: Collection[int]) -> list[Bill]:
    return _load(books, books.among(bill.c.id, bill_ids))


def of_accounts(books: Books, ids: Ids = None) -> list[Bill]:
    """Oldest first."""
    return _load(books, books.among(bill.c.account_id, ids))


def billed_through_by_location(books: Books) -> dict[int, date]:
    query = select(account.c.location_id, func.max(BILLED_THROUGH)).group_by(account.c.location_id)
    return dict(books.rows(query))
