"""The board's one page: this month against the last and the year before, and charts of thirteen months."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from clerkapp.office.reports import money
from clerkapp.office.reports.shape import REVENUE, Figure, Pick, Report, ReportRow, Scope
from clerkapp.printing.report_parts import Chart
from clerkapp.rules.calendar import MONTHS, add_months
from clerkapp.rules.ledger.aging import AGES
from clerkapp.rules.ledger.entries import BAD_DEBTS, FUNDS, LATE_FEES
from clerkapp.rules.money import from_cents, round_to
from clerkapp.rules.tariffs.sales import POWER
from clerkapp.store.closing import months


def _back(scope: Scope, count: int) -> Scope:
    return scope._replace(first=add_months(scope.last, -count), last=add_months(scope.last, -count))


def _measures(scope: Scope) -> Iterator[tuple[str, Any, Pick | None]]:
    def cents(name: str, pick: Pick, sign: int = 1) -> tuple[str, Decimal, Pick]:
        return name, from_cents(sign * scope.sums(pick)[()].cents), pick

    power = scope.pick("sales", part=POWER)
    billed = scope.pick("sales", part=REVENUE).where(kind=("bill", "prepaid"))
    yield "Accounts billed", scope.sums(billed)[()].accounts, billed
    yield "kWh billed", int(round_to(Decimal(scope.sums(power)[()].watt_hours) / 1000, 0)), power
    yield "kWh bought", months.purchases(scope.books).get(scope.last), None
    yield cents("Revenue, before fees and taxes", scope.pick("sales", part=REVENUE))
    yield cents("Payments received", scope.pick("receipts"))
    yield cents("Late fees", scope.pick("postings", book=LATE_FEES), -1)
    yield cents("Written off, less recoveries", scope.pick("postings", book=BAD_DEBTS))
    yield cents("Receivables at the month's end", replace(scope.pick(), first=date.min))
    yield cents("Deposits held", replace(scope.pick("postings", book=FUNDS["deposit"]), first=date.min), -1)


def _rows(scope: Scope, _: Pick) -> Iterator[ReportRow]:
    if not scope.sums(scope.pick())[()].entries:
        return
    for now, last, year_before in zip(*(_measures(_back(scope, count)) for count in (0, 1, 12)), strict=True):
        yield ReportRow((now[0], now[1], last[1], year_before[1]), now[2])


def _earlier(count: int) -> Callable[[Pick], Pick]:
    return lambda pick: replace(
        pick,
        first=pick.first if pick.first == date.min else add_months(pick.first, -count),
        last=add_months(pick.last, -count),
    )


def _charts(scope: Scope) -> list[Chart]:
    shown = [add_months(scope.last, back) for back in range(-12, 1)]
    names = [f"{MONTHS[month.month - 1][:3]} {month.year % 100:02}" for month in shown]
    pick = scope._replace(first=shown[0]).pick("sales")
    sold, used = scope.sums(pick.where(part=REVENUE), "month"), scope.sums(pick.where(part=POWER), "month")
    aging = money.REPORTS["aging"]
    owed = [row.values[2:6] for row in aging.rows(scope, aging.whole(scope))]
    return [
        Chart("Revenue, in dollars", names, [round(sold[month].cents / 100) for month in shown]),
        Chart("MWh billed", names, [round(used[month].watt_hours / 10**6) for month in shown]),
        Chart(
            "Dollars owed, by days since the charge",
            AGES,
            [round(sum(row[n] for row in owed) / 100) for n in range(len(AGES))],
        ),
    ]


REPORT = Report(
    "Summary for the board",
    (
        Figure("measure", "Measure", "wide"),
        Figure("this_month", "This month", "mixed"),
        Figure("last_month", "The month before", "mixed", narrow=_earlier(1)),
        Figure("last_year", "A year before", "mixed", narrow=_earlier(12)),
    ),
    Scope.pick,
    _rows,
    has_total=False,
    charts=_charts,
)
