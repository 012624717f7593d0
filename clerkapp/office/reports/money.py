"""Reports of the money: what came in, what was put right, what is owed and held, and the journal."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any, Literal, get_args

from clerkapp.office.reports.shape import ACCOUNT, Figure, Pick, Report, ReportRow, Scope, only
from clerkapp.rules.calendar import add_months, month_and_year
from clerkapp.rules.ledger.aging import AGES, aged
from clerkapp.rules.ledger.entries import (
    BOOKS,
    CASH,
    CHARITY,
    FEE_KINDS,
    FUND_NAMES,
    FUNDS,
    RECEIVABLE,
    SALE_KINDS,
    EntryKind,
)
from clerkapp.rules.payments.receipt import METHODS
from clerkapp.rules.tariffs.sales import POWER
from clerkapp.store.ledger import ledger
from clerkapp.store.reports import totals
from clerkapp.store.safekeeping import logins

_PUT_RIGHT = (
    "adjustment",
    "write_off",
    "recovery",
    "reversal",
    "late_fee_credit",
    "rebill",
    "refund",
    "returned",
    "over_short",
)
_MOVEMENTS = {
    "opening_balances": ("Balances brought from the old system", ("opening",)),
    "bills": ("Bills", ("bill",)),
    "corrections": ("Corrections to bills", ("rebill",)),
    "prepaid": ("Prepaid days", ("prepaid",)),
    "late_fees": ("Late fees, less those taken back", FEE_KINDS),
    "fees": ("Other fees", ("fee",)),
    "round_up": ("Round-up for charity", ("round_up",)),
    "payments": ("Payments", ("payment",)),
    "reversals": ("Reversals and waivers", ("reversal",)),
    "refunds": ("Refunds", ("refund",)),
    "adjustments": ("Adjustments", ("adjustment", "group_transfer")),  # a group's transfers come to nothing
    "capital": ("Capital credits retired", ("capital", "offset")),
    "write_offs": ("Write-offs, less recoveries", ("write_off", "recovery", "transfer")),
    "deposits": ("Deposits and their interest applied", ("applied", "interest", "held", "carried", "returned")),
    "plans": ("To and from agreements, budgets and prepaid debt", ("deferred", "debt_share", "installment", "settled")),
}


def _to_date(scope: Scope, of: Literal["entries", "postings"] = "entries", **keys: Any) -> Pick:
    return replace(scope.pick(of, **keys), first=date.min)


def _balances(scope: Scope) -> dict[int, int]:
    """Those that are not zero, in account order."""
    sums = scope.sums(_to_date(scope), "account")
    return {key: sums[key].cents for key in scope.in_order(key for key in sums if key and sums[key].cents)}


def _payments(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    keys = ("date", "method", "clerk")
    taken, later = (scope.sums(pick.where(is_linked=is_linked), *keys) for is_linked in (False, True))
    for key in sorted(taken.keys() | later.keys()):
        day, method, clerk = key
        values = (
            day,
            METHODS[method],
            clerk,
            taken[key].entries,
            taken[key].cents,
            later[key].cents,
            taken[key].cents + later[key].cents,
        )
        yield ReportRow(values, pick.where(date=day, method=method, clerk=clerk))


def _put_right(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    cash = scope.sums(scope.pick("postings", kind=("returned", "over_short", "reversal"), book=CASH), "entry")
    approvers = logins.approvers(scope.books)
    for entry, _, entered_by, cents, _ in totals.entries(scope.books, pick):
        values = (
            entry.date,
            str(entry.id),
            *scope.named(entry.account_id),
            entry.label,
            cents,
            None if cents else cash[entry.id].cents or entry.fund_cents or None,
        )
        yield ReportRow(
            (*values, entered_by, approvers.get(entry.id, ""), entry.reason or entry.reference),
            pick.where(entry=entry.id),
        )


def _receivables(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    before, whole = replace(pick, first=date.min, last=add_months(scope.last, -1)), replace(pick, first=date.min)
    by_kind, closing = scope.sums(pick, "kind"), scope.sums(whole)[()].cents
    if not scope.sums(whole)[()].entries:
        return
    yield ReportRow(("opening", "Opening balance", scope.sums(before)[()].cents), before, True)
    for key, (name, kinds) in _MOVEMENTS.items():
        if not by_kind.keys().isdisjoint(kinds):
            yield ReportRow(
                (key, name, sum(by_kind[kind].cents for kind in kinds if kind in by_kind)), pick.where(kind=kinds)
            )
    yield ReportRow(("closing", "Closing balance", closing), whole, True)
    balances = _balances(scope)
    for key, name, sign in (
        ("members_owe", "Members' balances owed", 1),
        ("members_in_credit", "Members' balances in credit", -1),
    ):
        own = {account: cents for account, cents in balances.items() if cents * sign > 0}
        yield ReportRow((key, name, sum(own.values())), _to_date(scope, account=tuple(own)))
    yield ReportRow(("difference", "Difference from the closing balance", closing - sum(balances.values())), None, True)


def _aging(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    balances = _balances(scope)
    keys = list(balances)
    for start in range(0, len(keys), 2000):  # so that few ledgers are in memory at once
        batch = keys[start : start + 2000]
        ledgers = ledger.booked_by(scope.books, [key for key in batch if balances[key] > 0], scope.last)
        for key in batch:
            ages = aged(ledgers[key], scope.last_day) if balances[key] > 0 else [0] * len(AGES)
            yield ReportRow((*scope.named(key), *ages, min(0, balances[key]), balances[key]), pick.where(account=key))


def _prepaid_ids(scope: Scope) -> set[int]:
    return {key for key, start, end in scope.labels.stints if start <= scope.last_day < (end or date.max)}


def _credits(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    on_prepaid = _prepaid_ids(scope)
    for key, cents in _balances(scope).items():
        if cents < 0 and key not in on_prepaid:
            yield ReportRow((*scope.named(key), -cents), pick.where(account=key))


def _prepaid(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    balances, debts = _balances(scope), scope.sums(_to_date(scope, "postings", book=BOOKS["debt"]), "account")
    for key in scope.in_order(_prepaid_ids(scope)):
        cents = balances.get(key, 0)
        yield ReportRow((*scope.named(key), max(0, -cents), max(0, cents), debts[key].cents), pick.where(account=key))


def _in_book(book: str) -> Callable[[Pick], Pick]:
    return lambda pick: replace(pick, of="postings").where(book=book)


def _deposits(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    held = scope.sums(pick, "account", "book")
    for key in scope.in_order({key for key, _ in held}):
        if any(cents := [-held[key, book].cents for book in FUNDS.values()]):
            yield ReportRow((*scope.named(key), *cents), pick.where(account=key))


def _round_up(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    year = replace(pick, first=pick.last.replace(month=1))
    given, this_year = scope.sums(pick, "account"), scope.sums(year, "account")
    for key in scope.in_order(key for key in this_year if this_year[key].cents or given[key].cents):
        yield ReportRow((*scope.named(key), -given[key].cents, -this_year[key].cents), pick.where(account=key))


def _journal(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    sums = scope.sums(pick, "book")
    for book in sorted(sums, key=scope.labels.chart.__getitem__):
        if cents := sums[book].cents:
            yield ReportRow((*scope.labels.chart[book], max(0, cents), max(0, -cents)), pick.where(book=book))


def _history(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    sales = replace(pick, of="sales")
    charged, used = scope.sums(sales, "month"), scope.sums(sales.where(part=POWER), "month")
    paid, changed = scope.sums(pick.where(has_receipt=True), "month"), scope.sums(pick, "month")
    balance = scope.sums(replace(pick, first=date.min, last=add_months(scope.first, -1)))[()].cents
    for month in (add_months(scope.first, n) for n in range(12)):
        if balance or month in changed:
            change, bills, payments = changed[month].cents, charged[month].cents, paid[month].cents
            balance += change
            values = (
                month_and_year(month),
                used[month].watt_hours,
                bills,
                change - bills - payments,
                payments,
                balance,
            )
            yield ReportRow(values, replace(pick, first=month, last=month))


REPORTS = {
    "payments": Report(
        "Payments by day, method and clerk",
        (
            *(Figure("date", "Date", "date"), Figure("method", "Method", "text"), Figure("clerk", "Clerk", "wide")),
            Figure("payments", "Payments", "count", narrow=only(is_linked=False)),
            Figure("taken", "Taken", narrow=only(is_linked=False)),
            Figure("reversed", "Reversed or put back", narrow=only(is_linked=True)),
            Figure("net", "Net"),
        ),
        lambda scope: scope.pick("receipts"),
        _payments,
        note="Deposits and membership fees are included. Refunds are on the adjustments report.",
    ),
    "adjustments": Report(
        "Adjustments, waivers and reversals",
        (
            *(
                Figure("date", "Date", "date"),
                Figure("entry", "Entry", "text"),
                ACCOUNT[0],
                Figure("name", "Name", "text"),
            ),
            *(Figure("what", "What", "text"), Figure("amount", "Amount"), Figure("apart", "Apart")),
            *(
                Figure("by", "By", "text"),
                Figure("approved_by", "Approved by", "text"),
                Figure("reason", "Why", "wide"),
            ),
        ),
        lambda scope: scope.pick(kind=_PUT_RIGHT),
        _put_right,
        note="Apart is money on no balance: a deposit refunded or undone, or a drawer over or short.",
    ),
    "round-up": Report(
        "Round-up owed to the charity",
        (
            *ACCOUNT,
            Figure("given", "This month"),
            Figure("year", "This year", narrow=lambda pick: replace(pick, first=pick.last.replace(month=1))),
        ),
        lambda scope: scope.pick("postings", book=CHARITY),
        _round_up,
        note="The month's total is what to pay the charity. It is as billed, less corrections and gifts given back.",
    ),
    "receivables": Report(
        "Receivables",
        (Figure("key", "", "text"), Figure("line", "Line", "wide"), Figure("amount", "Amount")),
        lambda scope: scope.pick("postings", book=RECEIVABLE),
        _receivables,
        has_total=False,
    ),
    "aging": Report(
        "Aging",
        (
            *ACCOUNT,
            *(
                Figure(key, AGES[age], shows_zero=False, age=age)
                for age, key in enumerate(("to_30", "to_60", "to_90", "over_90"))
            ),
            *(Figure("credit", "In credit", shows_zero=False), Figure("balance", "Balance")),
        ),
        _to_date,
        _aging,
        "month end",
        "Days are counted from the date of each charge. Payments go to the oldest first.",
    ),
    "credits": Report(
        "Credit balances",
        (*ACCOUNT, Figure("credit", "Credit")),
        _to_date,
        _credits,
        "month end",
        "Prepaid credit has its own report.",
    ),
    "deposits": Report(
        "Deposits held",
        (*ACCOUNT, *(Figure(fund, FUND_NAMES[fund], narrow=only(book=book)) for fund, book in FUNDS.items())),
        lambda scope: _to_date(scope, "postings", book=tuple(FUNDS.values())),
        _deposits,
        "month end",
    ),
    "prepaid": Report(
        "Prepaid credit",
        (
            *ACCOUNT,
            Figure("credit", "Credit"),
            Figure("owed", "Owed"),
            Figure("debt", "Earlier debt", narrow=_in_book(BOOKS["debt"])),
        ),
        _to_date,
        _prepaid,
        "month end",
    ),
    "journal": Report(
        "Journal",
        (
            Figure("ledger_account", "Ledger account", "text"),
            Figure("name", "Name", "wide"),
            Figure("debit", "Debit", shows_zero=False),
            Figure("credit", "Credit", shows_zero=False),
        ),
        lambda scope: scope.pick("postings"),
        _journal,
    ),
    "history": Report(
        "Twelve-month history",
        (
            *(
                Figure("month", "Month", "wide"),
                Figure("kwh", "kWh", "kwh", narrow=lambda pick: replace(pick, of="sales").where(part=POWER)),
            ),
            Figure("charges", "Charges", narrow=lambda pick: replace(pick, of="sales")),
            Figure(
                "other",
                "Fees and other",
                narrow=only(has_receipt=False, kind=tuple(set(get_args(EntryKind)) - set(SALE_KINDS))),
            ),
            Figure("payments", "Payments", narrow=only(has_receipt=True)),
            Figure("balance", "Balance", is_summed=False, narrow=lambda pick: replace(pick, first=date.min)),
        ),
        lambda scope: scope.pick(account=scope.account_id),
        _history,
        "twelve months",
        "Each month has what was billed and paid in it. Charges include taxes.",
        is_of_account=True,
    ),
}
