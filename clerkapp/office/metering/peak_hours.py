"""Entering the hours at which the power supplier's load peaked, which coincident demand is billed on."""

from collections.abc import Iterator, Mapping
from datetime import date

from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.tariffs.clock_hours import hours_in_words, parse_hours
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.overdue import hold_for_rebill
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import DAY, month_and_year, month_of_use, spoken
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.tariffs.coincident import PeakHour
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import supplier_peaks

MOST_PEAKS = 4  # days in a month
_DEAD_OF_NIGHT = range(5)
_LONGEST_PEAK_HOURS = 8


def _typed(desk: Desk, cells: Cells, month: date) -> Iterator[PeakHour]:
    for place in range(MOST_PEAKS):
        if cells.text(f"date{place}") or cells.text(f"hours{place}"):
            day = cells.need(f"date{place}", parse_date)
            desk.must_have_come(day, f"date{place}")
            if day.replace(day=1) != month:
                raise Refusal(f"{spoken(day)} is not in {month_and_year(month)}", f"date{place}")
            yield from (PeakHour(day, hour) for hour in cells.need(f"hours{place}", parse_hours))


def _hold_those_billed(books: Books, month: date, reason: str) -> set[int]:
    """A bill whose read had its own coincident kW does not lean on these hours."""
    versions = load_rate_book(books).versions
    rates = [code for code, own in versions.items() if any("coincident" in version.kinds for version in own)]
    held = set[int]()
    for bill in bills.of_accounts(books, accounts.ever_on_rates(books, rates, None)):
        months = {month_of_use(use.start, use.end) for use in bill.statement.meters if use.coincident_kw is None}
        if bill.rate in rates and month in {*months, *[month_of_use(bill.start, bill.end)] * bool(months)}:
            held |= hold_for_rebill(books, [bill.account_id], bill.start + DAY, bill.start, reason)
    return held


def set_peak_hours(desk: Desk, form: Mapping[str, str]) -> set[int]:
    """For `month`: `date0` with `hours0`, and so on. They replace what it had. Returns the accounts to rebill."""
    cells = Cells(form)
    month, reason = cells.need("month", parse_date).replace(day=1), cells.text("reason", 200)
    hours = sorted(set(_typed(desk, cells, month)))
    for field in (f"hours{place}" for place in range(MOST_PEAKS) if cells.text(f"hours{place}")):
        own, says_which = parse_hours(form[field]), any(map(str.isalpha, form[field].replace("to", "")))
        if len(own) > _LONGEST_PEAK_HOURS:
            ask_first(form, f'"{form[field]}" is {len(own)} hours, which is long for a peak.', field)
        if not says_which and min(own) >= _DEAD_OF_NIGHT.stop and max(own) < 12:
            ask_first(form, f"That is {hours_in_words(own)}. For the evening, type pm.", field)
    if night := next((peak for peak in hours if peak.hour in _DEAD_OF_NIGHT), None):
        ask_first(form, f"{night.in_words} is in the night. For the afternoon, type pm.", "hours0")
    with desk.transaction("billing clerk") as books:
        before = supplier_peaks.by_month(books).get(month, [])
        if not (hours or before):
            raise Refusal("it must be filled in", "date0")
        if hours == before:
            return set()
        supplier_peaks.set_month(books, month, hours)
        was, now = ("; ".join(peak.in_words for peak in own) for own in (before, hours))
        trail.record(books, "supplier's peak", {month_and_year(month): was}, {month_and_year(month): now}, reason)
        touched = _hold_those_billed(books, month, reason) if before else set()
        if touched and not reason:
            raise Refusal("Bills were priced on the old hours. To correct them, give a reason.", "reason")
        return touched
