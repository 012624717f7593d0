"""The proofs behind `check`. Each yields the faults that it finds, in plain words."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import Column, Select, case, exists, func, or_, select, text

from clerkapp.rules.calendar import add_months, month_and_year, spoken
from clerkapp.rules.ledger.entries import (
    BOOKS,
    FUNDS,
    MUNICIPAL_TAX,
    PURCHASED_POWER,
    RECEIVABLE,
    SALE_KINDS,
    SERVICE_FEES,
    STATE_TAX,
    book_of,
)
from clerkapp.rules.money import ZERO, dollars, figure
from clerkapp.rules.payments.receipt import CHECK_METHODS
from clerkapp.rules.tariffs.lines import DEVICE
from clerkapp.store.billing import bills, rebills
from clerkapp.store.billing.bills import STANDS
from clerkapp.store.books import Books
from clerkapp.store.closing import months
from clerkapp.store.ledger import kwh_bank
from clerkapp.store.payments import drawers, receipts
from clerkapp.store.payments.receipts import AS_TAKEN
from clerkapp.store.safekeeping import capital_proofs
from clerkapp.store.schema.billing import bill, bill_line, bill_run, statement
from clerkapp.store.schema.devices import device_price
from clerkapp.store.schema.ledger import entry, posting, sale
from clerkapp.store.schema.members import account
from clerkapp.store.schema.payments import receipt, void
from clerkapp.store.schema.prepaid import prepaid_month, stint
from clerkapp.store.tariffs import generation

Query = Select[*tuple[Any, ...]]
FILE_IS_DAMAGED = "The database file is damaged"
_GUARDED = (
    "bill",
    "bill_line",
    "change",
    "closing",
    "entry",
    "group_bill",
    "group_line",
    "group_statement",
    "kwh_entry",
    "posting",
    "read",
    "receipt",
    "receipt_correction",
    "sale",
    "statement",
    *capital_proofs.GUARDED,
)


def file_is_sound(books: Books) -> Iterator[str]:
    if not books.is_sqlite:
        return
    for (finding,) in books.rows(text("PRAGMA integrity_check(10)")):
        if finding != "ok":
            yield f"{FILE_IS_DAMAGED}: {finding}."
    for table, _, parent, _ in books.rows(text("PRAGMA foreign_key_check")):
        yield f"A row of {table} points to a missing row of {parent}."


def guards_are_in_place(books: Books) -> Iterator[str]:
    query = (
        "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        if books.is_sqlite
        else "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' AND pg_table_is_visible(tgrelid)"
    )
    triggers = {name for (name,) in books.rows(text(query))}
    for table in _GUARDED:
        for action in ("update", "delete"):
            if f"{table}_no_{action}" not in triggers:
                yield f"The guard against any {action} of the {table} table has been removed."


@cache
def _unbalanced_entries() -> Query:
    total = func.coalesce(func.sum(posting.c.cents), 0)
    receivable = func.coalesce(func.sum(case((posting.c.book == RECEIVABLE, posting.c.cents))), 0)
    query = select(entry.c.id, entry.c.amount_cents, total, receivable).outerjoin(posting).group_by(entry.c.id)
    return query.having((total != 0) | (receivable != entry.c.amount_cents))


def entries_balance(books: Books) -> Iterator[str]:
    for key, cents, off, posted in books.rows(_unbalanced_entries()):
        if off:
            yield f"Entry {key}: its debits and credits differ by {dollars(abs(int(off)))}."
        if posted != cents:
            yield f"Entry {key} is for {dollars(cents)}, but posts {dollars(int(posted))} to receivables."


@cache
def _count_and_last(key: Column[int]) -> Query:
    return select(func.count(), func.coalesce(func.max(key), 0))


def none_is_missing(books: Books) -> Iterator[str]:
    for noun, key in (("Entries", entry.c.id), ("Receipts", receipt.c.number), ("Bills", bill.c.id)):
        count, last = books.rows(_count_and_last(key))[0]
        if count != last:
            yield f"{noun} are numbered up to {last:,}, but {last - count:,} of them cannot be found."


@cache
def _bills_that_differ() -> dict[str, Query]:
    lines = select(func.sum(bill_line.c.amount_cents)).where(bill_line.c.bill_id == bill.c.id)
    charged = select(func.sum(entry.c.amount_cents - entry.c.fund_cents)).where(
        entry.c.account_id == bill.c.account_id,
        entry.c.bill_id == func.coalesce(bill.c.original_id, bill.c.id),
        entry.c.kind.in_(("bill", "rebill")),
        entry.c.id <= bill.c.last_entry_id,
    )
    queries = {}
    for what, cents in (("its lines add up to", lines), ("the ledger has", charged)):
        found = func.coalesce(cents.scalar_subquery(), 0)
        query = select(account.c.number, bill.c.bill_date, bill.c.total_cents, found).join(account)
        queries[what] = query.where(found != bill.c.total_cents)
    return queries


def bills_add_up(books: Books) -> Iterator[str]:
    for what, query in _bills_that_differ().items():
        for number, day, total, other in books.rows(query):
            named = f"Account {number}: the bill of {spoken(day)}"
            yield f"{named} is for {dollars(total)}, but {what} {dollars(int(other))}."


@cache
def _statements_that_differ() -> Query:
    seen = (
        entry.c.account_id == bill.c.account_id,
        entry.c.date <= bill_run.c.date,
        entry.c.id <= bill.c.last_entry_id,
    )
    owed = select(func.coalesce(func.sum(entry.c.amount_cents), 0)).where(*seen).scalar_subquery()
    query = select(account.c.number, bill_run.c.date, bill.c.amount_due_cents, owed)
    return query.select_from(bill.join(account).join(bill_run)).where(owed != bill.c.amount_due_cents)


@cache
def _bills_with_no_statement() -> Query:
    query = select(account.c.number, bill.c.bill_date).select_from(bill.join(account).outerjoin(statement))
    return query.where(statement.c.bill_id.is_(None))


def statements_agree_with_the_ledger(books: Books) -> Iterator[str]:
    for number, day, due, cents in books.rows(_statements_that_differ()):
        named = f"Account {number}: the statement of {spoken(day)}"
        yield f"{named} asks {dollars(due)}, but the ledger gives {dollars(int(cents))}."
    for number, day in books.rows(_bills_with_no_statement()):
        yield f"Account {number}: the bill of {spoken(day)} has no statement."


@cache
def _gaps_and_overlaps() -> Query:
    before = func.lag(bill.c.end_date, type_=bill.c.end_date.type).over(
        partition_by=bill.c.account_id, order_by=bill.c.start_date
    )
    follows = func.coalesce(before, account.c.start_date).label("follows")
    periods = select(account.c.id, account.c.number, bill.c.start_date, follows).join(account).where(STANDS).subquery()
    after_prepaid = exists().where(stint.c.account_id == periods.c.id, stint.c.end_date == periods.c.start_date)
    return select(periods).where(periods.c.start_date != periods.c.follows, ~after_prepaid)


def each_day_is_billed_once(books: Books) -> Iterator[str]:
    for _, number, start, expected in books.rows(_gaps_and_overlaps()):
        yield f"Account {number}: a bill starts on {spoken(start)}, where billing had reached {spoken(expected)}."


@cache
def _receipts_that_differ() -> Query:
    own = (entry.c.receipt_number == receipt.c.number, AS_TAKEN)
    posted = select(func.coalesce(func.sum(entry.c.fund_cents - entry.c.amount_cents), 0)).where(*own).scalar_subquery()
    return select(receipt.c.number, receipt.c.amount_cents, posted).where(posted != receipt.c.amount_cents)


def receipts_are_posted(books: Books) -> Iterator[str]:
    for number, cents, found in books.rows(_receipts_that_differ()):
        yield f"Receipt {number} is for {dollars(cents)}, but the ledger has {dollars(int(found))} of it."


def closed_drawers_agree(books: Books) -> Iterator[str]:
    totals = receipts.totals_by_drawer(books)
    for drawer in drawers.every(books):
        if count := drawer.last_count:
            expected = count.cash_cents - count.starting_cents + count.checks_cents - count.over_cents
            if (found := sum(totals[drawer.id][method] for method in ("cash", *CHECK_METHODS))) != expected:
                named = f"The drawer of {drawer.clerk}, {spoken(drawer.day)},"
                yield f"{named} was closed against {dollars(expected)} of cash and checks, but has {dollars(found)}."


@cache
def _inexact_reversals() -> Query:
    undone = entry.alias("undone")
    differs = or_(
        entry.c.amount_cents != -undone.c.amount_cents,
        entry.c.fund_cents != -undone.c.fund_cents,
        entry.c.account_id != undone.c.account_id,
    )
    query = select(entry.c.id, undone.c.id).select_from(entry.join(undone, entry.c.link_id == undone.c.id))
    # A waiver takes off what is left of a late fee, which may be less than was first charged.
    return query.where(entry.c.kind == "reversal", undone.c.kind != "late_fee", differs)


@cache
def _voids_with_money_left() -> Query:
    left = func.sum(entry.c.fund_cents - entry.c.amount_cents)
    query = select(void.c.number, left).join(entry, entry.c.receipt_number == void.c.number)
    return query.group_by(void.c.number).having(left != 0)


def reversals_mirror_their_entries(books: Books) -> Iterator[str]:
    for key, other in books.rows(_inexact_reversals()):
        yield f"Entry {key} does not undo entry {other} exactly."
    for number, cents in books.rows(_voids_with_money_left()):
        yield f"Receipt {number} is void, but {dollars(int(cents))} of it is still in the ledger."


_BY_BOOK = select(posting.c.book, func.sum(posting.c.cents)).group_by(posting.c.book)
_BY_FUND = (
    select(entry.c.fund, account.c.number, func.sum(entry.c.fund_cents))
    .join(entry)
    .where(entry.c.fund.is_not(None))
    .group_by(entry.c.fund, account.c.number)
)


def funds_are_held(books: Books) -> Iterator[str]:
    held: Counter[str] = Counter()
    for fund, number, cents in books.rows(_BY_FUND):
        held[BOOKS[fund]] += int(cents)
        if (cents < 0 and fund in FUNDS) or (cents > 0 and fund in ("debt", "agreement")):
            yield f"Account {number}: {BOOKS[fund]} come to {dollars(int(cents))}."
    posted = {book: -int(cents) for book, cents in books.rows(_BY_BOOK)}
    for book in BOOKS.values():
        if held[book] != posted.get(book, 0):
            in_ledger = dollars(posted.get(book, 0))
            yield f"The accounts' {book} come to {dollars(held[book])}, but the ledger has {in_ledger}."


@cache
def _prepaid_that_differs() -> Query:
    priced = select(func.sum(prepaid_month.c.total_cents)).select_from(prepaid_month.join(stint))
    priced = priced.where(stint.c.account_id == account.c.id)
    charged = select(func.sum(entry.c.amount_cents)).where(
        entry.c.account_id == account.c.id, entry.c.kind == "prepaid"
    )
    months, days = (func.coalesce(query.scalar_subquery(), 0) for query in (priced, charged))
    return select(account.c.number, months, days).where(months != days)


def prepaid_days_add_up(books: Books) -> Iterator[str]:
    for number, one, other in books.rows(_prepaid_that_differs()):
        named = f"Account {number}: its prepaid months"
        yield f"{named} come to {dollars(int(one))}, but its days to {dollars(int(other))}."


@cache
def _overlapping_accounts() -> Query:
    one, other = account.alias("one"), account.alias("other")
    query = select(one.c.number, other.c.number).where(one.c.location_id == other.c.location_id, one.c.id < other.c.id)
    for a, b in ((one, one), (one, other), (other, one), (other, other)):
        query = query.where(or_(b.c.end_date.is_(None), a.c.start_date < b.c.end_date))
    return query


def accounts_never_overlap(books: Books) -> Iterator[str]:
    for first, second in books.rows(_overlapping_accounts()):
        yield f"Accounts {first} and {second} have the same location on the same days."


@cache
def _sales_that_differ() -> Query:
    sold = select(func.coalesce(func.sum(sale.c.cents), 0)).where(sale.c.entry_id == entry.c.id).scalar_subquery()
    charged = entry.c.amount_cents - entry.c.fund_cents
    return select(entry.c.id, charged, sold).where(entry.c.kind.in_(SALE_KINDS), sold != charged)


_SALES = select(sale.c.part, sale.c.revenue_class, func.sum(sale.c.cents)).group_by(sale.c.part, sale.c.revenue_class)


def sales_agree_with_the_ledger(books: Books) -> Iterator[str]:
    for key, cents, other in books.rows(_sales_that_differ()):
        yield f"Entry {key} charges {dollars(cents)}, but its sales and taxes come to {dollars(int(other))}."
    owed: Counter[str] = Counter()
    for part, revenue_class, cents in books.rows(_SALES):
        owed[book_of(part, revenue_class)] += int(cents)
    for book, cents in books.rows(_BY_BOOK):
        owed[book] += int(cents) * (book in (STATE_TAX, MUNICIPAL_TAX, PURCHASED_POWER) or book.startswith("sales"))
    for book, cents in owed.items():
        if cents and book != SERVICE_FEES:  # which one-time fees go to as well
            yield f"The reports and the ledger differ by {dollars(abs(cents))} on {book}."


@cache
def _lights_billed_and_sold() -> tuple[Query, Query]:
    c, is_light = bill_line.c, bill_line.c.deemed_kwh.is_not(None)
    billed = select(bill.c.account_id, c.code, c.amount_cents, c.deemed_kwh).join(bill).where(is_light, STANDS)
    sold = select(entry.c.account_id, sale.c.part, sale.c.cents, sale.c.watt_hours).join(entry)
    return billed, sold.where(sale.c.part.startswith(DEVICE), entry.c.kind != "prepaid")


def lights_are_sold(books: Books) -> Iterator[str]:
    if not books.value(select(exists().select_from(device_price))):
        return
    billed, sold = _lights_billed_and_sold()
    left: Counter[tuple[int, str, str]] = Counter()
    for key, part, cents, kwh in books.rows(billed):
        left.update({(key, part, "dollars"): cents, (key, part, "kWh"): int(kwh * 1000)})
    for key, part, cents, watt_hours in books.rows(sold):
        left.subtract({(key, part, "dollars"): cents, (key, part, "kWh"): watt_hours})
    for key, part, what in (found for found, off in left.items() if off):
        number = books.value(select(account.c.number).where(account.c.id == key))
        yield f"Account {number}: its bills and the reports differ on the {what} of device {part.removeprefix(DEVICE)}."


@cache
def _gifts_that_differ() -> Query:
    undone = entry.alias("undone")
    given_back = exists().where(undone.c.account_id == entry.c.account_id, undone.c.link_id == entry.c.id)
    gifts = select(entry.c.bill_id, func.sum(entry.c.amount_cents).label("cents"))
    given = gifts.where(entry.c.kind == "round_up", ~given_back).group_by(entry.c.bill_id).subquery()
    first = bill.alias("first")
    its_period = (bill.c.account_id == first.c.account_id) & (bill.c.start_date == first.c.start_date)
    joined = (
        given.join(first, first.c.id == given.c.bill_id)
        .join(bill, its_period)
        .join(account, account.c.id == bill.c.account_id)
    )
    wanted = case((bill.c.total_cents > 0, (100 - bill.c.total_cents % 100) % 100), else_=0)
    query = select(account.c.number, bill.c.bill_date, bill.c.total_cents, given.c.cents).select_from(joined)
    return query.where(STANDS, given.c.cents != wanted)


def gifts_round_bills_up(books: Books) -> Iterator[str]:
    for number, day, total, cents in books.rows(_gifts_that_differ()):
        named = f"Account {number}: the bill of {spoken(day)}"
        yield f"{named}, for {dollars(total)}, is rounded up by {dollars(int(cents))}."


def banks_add_up(books: Books) -> Iterator[str]:
    if not (ids := generation.on_plans(books).keys()):
        return
    moves, last = kwh_bank.entries(books, ids), {one.account_id: one for one in bills.of_accounts(books, ids)}
    for key in sorted(last.keys() - rebills.flagged(books, ids).keys()):
        statement, held = last[key].statement, kwh_bank.held_kwh(moves[key])
        if held != (closing := statement.netted.closing_kwh if statement.netted else ZERO):
            named = f"Account {statement.account}: its last bill leaves {figure(closing)} kWh in its bank"
            yield f"{named}, but the bank's ledger has {figure(held)}."


def closed_months_stand(books: Books) -> Iterator[str]:
    for month, day in books.rows(select(entry.c.month, func.max(entry.c.date)).group_by(entry.c.month)):
        if day >= add_months(month, 1):
            yield f"An entry dated {spoken(day)} is booked in {month_and_year(month)}."
    closed = months.closings(books)
    counts = Counter[date]()
    totals = defaultdict[date, Counter[str]](Counter)
    if not closed:
        return
    counts.update(dict(books.rows(select(entry.c.month, func.count()).group_by(entry.c.month))))
    query = (
        select(entry.c.month, posting.c.book, func.sum(posting.c.cents))
        .join(posting)
        .group_by(entry.c.month, posting.c.book)
    )
    for month, book, cents in books.rows(query):
        totals[month][book] = int(cents)
    for one in closed:
        now: Counter[str] = Counter()
        for month in (month for month in counts if month <= one.month):
            now.update(totals[month])
        if (sum(n for month, n in counts.items() if month <= one.month), dict(now)) != (one.entries, one.totals):
            yield f"The books up to {month_and_year(one.month)} have changed since {one.entered_by} closed them."
            return


PROOFS: tuple[Callable[[Books], Iterator[str]], ...] = (
    file_is_sound,
    guards_are_in_place,
    entries_balance,
    none_is_missing,
    bills_add_up,
    statements_agree_with_the_ledger,
    each_day_is_billed_once,
    receipts_are_posted,
    closed_drawers_agree,
    reversals_mirror_their_entries,
    funds_are_held,
    prepaid_days_add_up,
    accounts_never_overlap,
    sales_agree_with_the_ledger,
    lights_are_sold,
    gifts_round_bills_up,
    banks_add_up,
    capital_proofs.capital_adds_up,
    closed_months_stand,
)
