"""Reports of capital credits: the year's roll-forward, tied to the journal, and the balance of each year."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from clerkapp.office.reports.shape import Figure, Pick, Report, ReportRow, Scope
from clerkapp.rules.calendar import add_months
from clerkapp.rules.ledger.entries import CAPITAL_ASSIGNED, CAPITAL_DISCOUNTS, CAPITAL_PAYABLE
from clerkapp.store.capital import capital_ledger

_MOVEMENTS = {
    "brought": "Brought from the old system",
    "allocation": "Allocated",
    "retirement": "General retirements",
    "estate": "Estates, at face value",
    "undoing": "Undone",
}


def _roll_forward(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    """Its own figures come from the members' ledger, and only the last lines from the journal."""
    books, to_date, earlier = scope.books, replace(pick, first=date.min), add_months(scope.first, -1)
    so_far, before = (set(capital_ledger.booked_through(books, month)) for month in (scope.last, earlier))
    if not so_far:
        return
    changes, acts = capital_ledger.changes(books), capital_ledger.acts(books)
    opening, closing = (sum(changes.get(key, 0) for key in keys) for keys in (before, so_far))
    yield ReportRow(("opening", "Members' capital at the start of the year", opening), None, True)
    for kind, name in _MOVEMENTS.items():
        if own := [act for act in acts if act.kind == kind and act.id in so_far - before]:
            yield ReportRow((kind, name, sum(changes.get(act.id, 0) for act in own)))
    yield ReportRow(("closing", "Members' capital at the month's end", closing), None, True)

    def booked(book: str) -> tuple[str, int]:
        return "In the journal, {} {}".format(*scope.labels.chart[book]), -scope.sums(to_date.where(book=book))[
            ()
        ].cents

    yield ReportRow(("journal", *(assigned := booked(CAPITAL_ASSIGNED))))
    yield ReportRow(("difference", "Difference", closing - assigned[1]), None, True)
    yield ReportRow(("discounts", *booked(CAPITAL_DISCOUNTS)))
    yield ReportRow(("payable", *booked(CAPITAL_PAYABLE)))


def _by_year(scope: Scope, _: Pick) -> Iterator[ReportRow]:
    for one in capital_ledger.by_year(scope.books, capital_ledger.booked_through(scope.books, scope.last)):
        yield ReportRow((str(one.year), one.pool, one.allocated_cents, one.retired_cents, one.balance_cents))


REPORTS = {
    "capital": Report(
        "Capital rolled forward",
        (Figure("key", "", "text"), Figure("line", "Line", "wide"), Figure("amount", "Amount")),
        lambda scope: scope.pick("postings", kind=("capital", "reversal")),
        _roll_forward,
        "year so far",
        "Payable is retired capital that has no check written for it, or whose check is unclaimed.",
        has_total=False,
    ),
    "capital-years": Report(
        "Capital by year",
        (
            *(Figure("year", "Year", "text"), Figure("pool", "Pool", "wide")),
            *(Figure(name, name.capitalize()) for name in ("allocated", "retired", "balance")),
        ),
        lambda scope: replace(scope.pick("postings", book=CAPITAL_ASSIGNED), first=date.min),
        _by_year,
        "month end",
    ),
}
