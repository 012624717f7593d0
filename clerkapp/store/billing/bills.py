"""Bill runs, bills and their lines."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache, partial
from itertools import groupby
from operator import itemgetter
from typing import Any, Literal, NamedTuple

import msgspec
from sqlalchemy import ColumnElement, Select, exists, func, select, true, tuple_

from clerkapp.rules.billing.statement import Bill, Statement
from clerkapp.rules.ledger.late_fees import PaymentTerms
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.tariffs.lines import Line
from clerkapp.rules.tariffs.penalties import LateFee, LateFeeBase
from clerkapp.rules.tariffs.tariff import Version
from clerkapp.rules.wording import in_number_order
from clerkapp.store import settings
from clerkapp.store.billing.printing import back_on_paper
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.metering import old_use
from clerkapp.store.metering.meters import BILLED_THROUGH
from clerkapp.store.schema.billing import (
    bill,
    bill_line,
    bill_run,
    held,
    printed,
    promised_draft,
    statement,
    unassessed,
)
from clerkapp.store.schema.members import account

RunKind = Literal["cycle", "account", "correction"]
_decode_statement = msgspec.json.Decoder(Statement).decode
_as_use = partial(tuple.__new__, PastUse)  # a third of the cost of its constructor, for each of 200,000
_later = bill.alias("later")
STANDS = ~exists().where(
    _later.c.account_id == bill.c.account_id,
    _later.c.start_date == bill.c.start_date,
    _later.c.revision > bill.c.revision,
)
# Adding zero keeps the planner off the account index, for a query that had better start from a short table.
ACCOUNT_UNINDEXED = bill.c.account_id + 0
_BILLS = select(bill, statement.c.body).join(statement).order_by(bill.c.start_date, bill.c.id)
_LINES = select(bill_line).join(bill).order_by(bill_line.c.bill_id, bill_line.c.place)


class Run(NamedTuple):
    id: int
    kind: RunKind
    date: date
    cycle: str | None
    letterhead: Letterhead
    bills: int
    total_cents: int
    entered_by: str
    printed: bool
    how_printed: str | None
    entered_at: datetime


class LastBill(NamedTuple):
    """Its charges are as last corrected; the amount due is what its own statement asked."""

    bill_date: date
    due_date: date
    end: date
    kwh: Decimal
    total_cents: int
    amount_due_cents: int


class Addressed(NamedTuple):
    """A statement's place in the mail."""

    place: tuple[str, str]  # by ZIP code, and then by number
    bill_id: int
    account_ids: tuple[int, ...]


@lru_cache(maxsize=64)
def _fee_columns(fee: LateFee) -> tuple[Decimal, str, str | None]:
    return fee.percent, fee.base, None if fee.is_a_plain_percent else msgspec.json.encode(fee).decode()


@lru_cache(maxsize=4096)
def payment_terms(
    due: date, percent: Decimal, base: LateFeeBase, rule: str | None, overlook_cents: int
) -> PaymentTerms:
    """From a bill's columns."""
    return PaymentTerms(
        due, msgspec.json.decode(rule, type=LateFee) if rule else LateFee(percent, base), overlook_cents
    )


def add_run(books: Books, kind: RunKind, day: date, cycle: str | None, bills: int, total_cents: int) -> int:
    """A run keeps the settings of its day: its statements print them, and a rebill prices by them."""
    kept = [
        msgspec.json.encode(one).decode() for one in (settings.load(books, Letterhead), settings.load(books, Policy))
    ]
    return books.add(bill_run, [(kind, day, cycle, *kept, bills, total_cents)])[0]


def policies_as_issued(books: Books, bill_ids: Collection[int]) -> dict[int, Policy]:
    query = select(bill.c.id, bill.c.run_id).where(books.among(bill.c.id, bill_ids))
    by_run = {
        key: msgspec.json.decode(text, type=Policy)
        for key, text in books.rows(select(bill_run.c.id, bill_run.c.policy))
    }
    return {bill_id: by_run[run_id] for bill_id, run_id in books.rows(query)}


def add_bills(books: Books, run_id: int, bills: Sequence[Bill], last_entry_id: int) -> range:
    rows = [
        (
            *(run_id, b.account_id, b.bill_date, b.terms.due_date, b.cutoff_date, b.start, b.end),
            *(b.rate, b.revenue_class, b.kwh, b.billed_kw, b.total_cents, b.amount_due_cents),
            *(b.terms.overlook_cents, *_fee_columns(b.terms.fee), last_entry_id, b.revision, b.original_id),
        )
        for b in bills
    ]
    ids = books.add(bill, rows)
    keyed = list(zip(ids, bills, strict=True))
    books.insert(statement, [(key, b.statement.zip, msgspec.json.encode(b.statement).decode()) for key, b in keyed])
    books.insert(bill_line, [(key, place, *line) for key, b in keyed for place, line in enumerate(b.lines)])
    books.insert(unassessed, [(key,) for key, b in keyed if b.terms.fee.charges_anything and not b.revision])
    promised = [(key, b.statement) for key, b in keyed if b.statement.is_drafted and not b.revision]
    books.insert(promised_draft, [(key, one.chosen_day, one.draft_cents is not None) for key, one in promised])
    return ids


def add_held(books: Books, run_id: int, reasons: dict[int, str]) -> None:
    books.insert(held, [(run_id, account_id, reason) for account_id, reason in reasons.items()])


def held_by_latest_run(books: Books) -> dict[int, str]:
    latest = select(func.max(bill_run.c.id)).where(bill_run.c.kind == "cycle").scalar_subquery()
    return dict(books.rows(select(held.c.account_id, held.c.reason).where(held.c.run_id == latest)))


def still_held(books: Books, ids: Ids = None) -> dict[int, str]:
    """Accounts that some run held and no later run has billed, each with its latest reason."""
    billed_since = exists().where(
        bill.c.account_id == held.c.account_id, bill.c.run_id > held.c.run_id, bill.c.revision == 0
    )
    is_done = exists().where(account.c.id == held.c.account_id, account.c.end_date == BILLED_THROUGH)
    query = select(held.c.account_id, held.c.reason).where(books.among(held.c.account_id, ids), ~billed_since, ~is_done)
    return dict(books.rows(query.order_by(held.c.run_id)))


def runs(books: Books) -> list[Run]:
    """Newest first."""
    c = bill_run.c
    how = dict(books.rows(select(printed.c.run_id, printed.c.how).order_by(printed.c.id)))
    for key in back_on_paper(books):
        how.pop(key, None)
    return [
        Run(
            *(row.id, row.kind, row.date, row.cycle, msgspec.json.decode(row.letterhead, type=Letterhead)),
            *(row.bills, row.total_cents, row.entered_by),
            printed=row.id in how,
            how_printed=how.get(row.id),
            entered_at=row.entered_at,
        )
        for row in books.rows(select(bill_run).order_by(c.date.desc(), c.id.desc()))
    ]


@cache
def _last_bills() -> Select[Any]:
    last = bill.alias("last")
    first = bill.alias("first")
    c = bill.c
    last_id = (
        select(last.c.id)
        .where(last.c.account_id == account.c.id)
        .order_by(last.c.start_date.desc(), last.c.revision.desc())
    )
    with_last = account.join(bill, c.id == last_id.limit(1).scalar_subquery())
    query = select(account.c.id, c.bill_date, c.due_date, c.end_date, c.kwh, c.total_cents, first.c.amount_due_cents)
    return query.select_from(with_last.join(first, first.c.id == func.coalesce(c.original_id, c.id)))


def last_bills(books: Books, ids: Ids = None) -> dict[int, LastBill]:
    rows = books.rows(narrowed(_last_bills(), books.among(account.c.id, ids)))
    return {row[0]: LastBill._make(row[1:]) for row in rows}


def past_use(books: Books, ids: Ids, since: date, *, with_old_system: bool = True) -> dict[int, list[PastUse]]:
    c = bill.c
    query = select(c.account_id, c.start_date, c.end_date, c.kwh).where(
        books.among(c.account_id, ids), c.start_date >= since
    )
    old = old_use.since(books, ids, since) if with_old_system else {}
    found: dict[int, list[PastUse]] = defaultdict(list, {key: [use for use, _ in own] for key, own in old.items()})
    for key, rows in groupby(books.rows(query.order_by(c.account_id, c.start_date, c.revision)), key=itemgetter(0)):
        # Of a period's revisions, the last stands.
        found[key] += map(_as_use, {row[1]: row[1:] for row in rows}.values())
    return found


def last_due_date(books: Books) -> date | None:
    day: date | None = books.value(select(func.max(bill.c.due_date)))
    return day


def mailing_order(books: Books, run_ids: Collection[int]) -> list[Addressed]:
    query = select(bill.c.id, account.c.id, statement.c.zip, account.c.number)
    rows = books.rows(query.select_from(bill.join(account).join(statement)).where(bill.c.run_id.in_(run_ids)))
    return sorted(Addressed((row[2], in_number_order(row[3])), row[0], (row[1],)) for row in rows)


def _bill(row: Any, lines: Sequence[Line]) -> Bill:
    terms = payment_terms(row.due_date, row.late_fee_percent, row.late_fee_base, row.late_fee_rule, row.overlook_cents)
    return Bill(
        *(row.account_id, row.bill_date, row.cutoff_date, terms, row.start_date, row.end_date),
        *(row.rate, row.revenue_class, row.kwh, row.billed_kw, row.total_cents, row.amount_due_cents),
        *(_decode_statement(row.body), lines, row.id, row.run_id, row.revision, row.original_id),
    )


def _load(books: Books, *which: ColumnElement[bool]) -> list[Bill]:
    lines = defaultdict(list)
    for row in books.rows(narrowed(_LINES, *which)):
        lines[row[0]].append(Line._make(row[2:]))
    return [_bill(row, lines[row.id]) for row in books.rows(narrowed(_BILLS, *which))]


def load(books: Books, bill_ids: Collection[int]) -> list[Bill]:
    return _load(books, books.among(bill.c.id, bill_ids))


def of_accounts(books: Books, ids: Ids = None, *, with_replaced: bool = False) -> list[Bill]:
    """Oldest first: the bills that stand, or every revision."""
    return _load(books, books.among(bill.c.account_id, ids), true() if with_replaced else STANDS)


def originals_dated(books: Books, ids: Ids, first: date, last: date) -> dict[int, int]:
    """Each such bill's account."""
    which = (books.among(bill.c.account_id, ids), bill.c.bill_date.between(first, last), bill.c.revision == 0)
    return dict(books.rows(select(bill.c.id, bill.c.account_id).where(*which)))


def latest_as_issued(books: Books, ids: Collection[int]) -> dict[int, Bill]:
    """Each account's last regular statement."""
    last = select(func.max(bill.c.id)).where(books.among(bill.c.account_id, ids), bill.c.revision == 0)
    return {
        one.account_id: one for one in load(books, [key for (key,) in books.rows(last.group_by(bill.c.account_id))])
    }


def corrections_of_runs(books: Books, run_ids: Collection[int]) -> list[Bill]:
    """Every correction of these runs' bills, or of the bills that they correct."""
    own = bill.alias("own")
    firsts = select(func.coalesce(own.c.original_id, own.c.id)).where(own.c.run_id.in_(run_ids))
    return _load(books, bill.c.original_id.in_(firsts))


def standing(books: Books, first_ids: Collection[int]) -> list[Bill]:
    """These bills, as last corrected."""
    first = bill.alias("first")
    periods = select(first.c.account_id, first.c.start_date).where(books.among(first.c.id, first_ids))
    return _load(books, tuple_(bill.c.account_id, bill.c.start_date).in_(periods) & STANDS)


def awaiting_final_bill(books: Books) -> set[int]:
    return {key for (key,) in books.rows(select(account.c.id).where(account.c.end_date > BILLED_THROUGH))}


def past_charges(books: Books, ids: Ids, since: date) -> dict[int, list[tuple[PastUse, int]]]:
    c = bill.c
    query = select(c.account_id, c.start_date, c.end_date, c.kwh, c.total_cents).where(
        books.among(c.account_id, ids), c.start_date >= since, STANDS
    )
    old = old_use.since(books, ids, since)
    found = defaultdict(
        list, {key: [(use, cents) for use, cents in own if cents is not None] for key, own in old.items()}
    )
    for row in books.rows(query.order_by(c.start_date)):
        found[row[0]].append((PastUse._make(row[1:4]), row[4]))
    return found


def count_reaching(books: Books, version: Version) -> int:
    """Bills on its rate that a version of this date would have priced."""
    c = bill.c
    reaches = (
        c.bill_date >= version.effective if version.takes_effect == "bill_date" else c.end_date > version.effective
    )
    return int(books.value(select(func.count()).where(c.rate == version.code, c.revision == 0, reaches)))


def held_between(books: Books, first: date, last: date) -> dict[int, str]:
    query = select(held.c.account_id, held.c.reason).join(bill_run).where(bill_run.c.date.between(first, last))
    return dict(books.rows(query.order_by(held.c.run_id)))


def runs_that_corrected(books: Books, ids: Collection[int]) -> set[int]:
    """The runs that hold a later revision of any of these bills."""
    later = bill.alias("later")
    same = (later.c.account_id == bill.c.account_id) & (later.c.start_date == bill.c.start_date)
    query = select(later.c.run_id).join(bill, same).where(books.among(bill.c.id, ids), later.c.id > bill.c.id)
    return {key for (key,) in books.rows(query)}
