"""What a report is made of."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from clerkapp.printing.report_parts import Chart
from clerkapp.rules.calendar import DAY, add_months, slashed
from clerkapp.rules.money import dollars, from_cents, round_to, to_cents, trimmed
from clerkapp.rules.tariffs.lines import DEVICE
from clerkapp.rules.tariffs.sales import POWER, RIDER
from clerkapp.rules.wording import in_number_order
from clerkapp.store.books import Books
from clerkapp.store.closing.months import Labels
from clerkapp.store.reports import totals

Pick = totals.Pick
Span = Literal["month", "month end", "year so far", "twelve months"]


class Figure(NamedTuple):
    """A column. Money is in cents, and energy in watt-hours. A mixed one has counts, and dollars as decimals."""

    key: str
    title: str
    kind: Literal["text", "wide", "date", "money", "count", "kwh", "percent", "mixed"] = "money"
    is_summed: bool = True
    narrow: Callable[[Pick], Pick] | None = None  # from a row's entries to those behind this column

    shows_zero: bool = True
    age: int | None = None  # in the aging, where a figure is what is unpaid of its entries

    @property
    def is_number(self) -> bool:
        return self.kind not in ("text", "wide", "date")

    def exported(self, value: Any) -> Any:
        if value is None or self.kind not in ("money", "kwh"):
            return value
        return from_cents(value) if self.kind == "money" else trimmed(Decimal(value).scaleb(-3))

    def text(self, value: Any) -> str:
        if value is None or isinstance(value, str) or not (value or self.shows_zero):
            return value or ""
        if isinstance(value, date):
            return slashed(value)
        if self.kind == "money" or (self.kind == "mixed" and isinstance(value, Decimal)):
            return dollars(value if self.kind == "money" else to_cents(value))
        return f"{round_to(self.exported(value), 0) + 0 if self.kind == 'kwh' else value:,}"


class ReportRow(NamedTuple):
    values: Sequence[Any]
    behind: Pick | None = None
    is_total: bool = False


class Scope(NamedTuple):
    books: Books
    first: date
    last: date  # the accounting months, each by its first day
    labels: Labels
    account_id: int | None = None

    @property
    def last_day(self) -> date:
        return add_months(self.last, 1) - DAY

    def pick(self, of: Literal["entries", "postings", "receipts", "sales"] = "entries", **keys: Any) -> Pick:
        return Pick(self.first, self.last, of).where(**keys)

    def sums(self, pick: Pick, *by: str) -> dict[Any, totals.Sum]:
        return totals.sums(self.books, pick, *by)

    def named(self, account_id: int | None) -> tuple[str, str]:
        return self.labels.accounts[account_id][:2] if account_id else ("", "")

    def in_order(self, ids: Iterable[int]) -> list[int]:
        return sorted(ids, key=lambda key: in_number_order(self.named(key)[0]))


class Report(NamedTuple):
    title: str
    figures: Sequence[Figure]
    whole: Callable[[Scope], Pick]  # the entries behind all of it
    rows: Callable[[Scope, Pick], Iterable[ReportRow]]
    span: Span = "month"
    note: str = ""
    has_total: bool = True
    is_of_account: bool = False
    charts: Callable[[Scope], Sequence[Chart]] | None = None


ACCOUNT = (Figure("account", "Account", "text"), Figure("name", "Name", "wide"))
REVENUE = (POWER, DEVICE, RIDER)


def only(**keys: Any) -> Callable[[Pick], Pick]:
    return lambda pick: pick.where(**keys)
