"""Prepaid service. A day's charge is the price of the month so far, less what the month has been charged."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

from clerkapp.rules.billing.bill import Facts, other_lines, stretches
from clerkapp.rules.calendar import DAY, add_months, days_between, spoken
from clerkapp.rules.ledger.entries import Entry, Postings, bill_postings, postings_between
from clerkapp.rules.members.account import RevenueClass
from clerkapp.rules.metering.possible_use import Limit, excess, passed_over_in_words, reads_that_count, without_strays
from clerkapp.rules.metering.usage import Installation, Usage, advance, fall_in_words, on_dials
from clerkapp.rules.money import ZERO, figure, trimmed
from clerkapp.rules.policy import Policy
from clerkapp.rules.tariffs.charges import Part, Period, RiderShare
from clerkapp.rules.tariffs.lines import Line, deemed_kwh, total_cents
from clerkapp.rules.tariffs.pricing import price
from clerkapp.rules.tariffs.sales import Sale, sales_between, sales_of
from clerkapp.rules.tariffs.tariff import RateBook, Version

# 100 kWh over three days must add up to 100 again, and not to 99.999. So a day's share is cut off at 18 places, and a
# sum of shares is rounded up at 12.
_SHARE, _SUM = Decimal("1e-18"), Decimal("1e-12")


class Stint(NamedTuple):
    """One unbroken time on prepaid service."""

    id: int
    account_id: int
    start: date
    end: date | None
    charged_through: date  # the first day not yet charged
    open_from: date | None  # months before this are settled; None once all are

    def to_be_charged_through(self, run_day: date) -> date:
        """A run never goes back, but an end that is dated back does."""
        return min(max(run_day, self.charged_through), self.end or date.max)


class Month(NamedTuple):
    """A calendar month of a stint, as last priced."""

    start: date
    end: date
    lines: Sequence[Line] = ()
    daily_kwh: Sequence[Decimal | None] = ()  # None for a day that no read has reached
    rate: str = ""
    revenue_class: RevenueClass = "residential"  # with the rate, where the books have its sales

    @property
    def kwh(self) -> Decimal:
        return _total(self.daily_kwh)

    @property
    def sales(self) -> list[Sale]:
        return sales_of(self.lines, self.kwh, self.rate, self.revenue_class)

    @property
    def postings(self) -> Postings:
        return bill_postings(self.lines, self.revenue_class)


class Metered(NamedTuple):
    daily_kwh: Mapping[date, Decimal]
    true_reads: Sequence[date]
    passed_over: Mapping[date, str]  # each stray read, in words
    fault: str = ""


class Charged(NamedTuple):
    stint: Stint
    entries: Sequence[Entry]
    months: Sequence[Month]
    versions: Sequence[Version]


def _total(shares: Sequence[Decimal | None]) -> Decimal:
    return trimmed(sum(filter(None, shares), ZERO).quantize(_SUM, ROUND_UP))


def meter_days(installations: Sequence[Installation], start: date, through: date, limit: Limit) -> Metered:
    """Each day's use, spread evenly between reads, as far as the first read that falls or is impossible."""
    daily: dict[date, Decimal] = {}
    true_reads: list[date] = []
    passed_over: dict[date, str] = {}
    for as_read in installations:
        installed = without_strays(as_read, start, through, limit)
        reads, meter = reads_that_count(installed, start, through), installed.meter
        if not reads:
            continue
        for stray in installed.passed_over:
            passed_over[stray.date] = passed_over_in_words(
                meter.number, stray.date, on_dials(stray.reading, meter.dials)
            )
        true_reads.append(reads[0].date)
        for before, after in pairwise(reads):
            turned = advance(before.reading, after.reading, meter.dials)
            if turned is None:
                return Metered(daily, true_reads, passed_over, fall_in_words(meter, before, after))
            if found := excess(installed, before, after, limit):
                return Metered(daily, true_reads, passed_over, found.why_held)
            share = (turned * meter.multiplier / (after.date - before.date).days).quantize(_SHARE, ROUND_DOWN)
            daily.update(dict.fromkeys(days_between(before.date, after.date), share))
            if not after.estimated:
                true_reads.append(after.date)
    return Metered(daily, true_reads, passed_over)


def newly_passed_over(metered: Metered, stint: Stint, priced: Mapping[date, Month]) -> list[str]:
    """A stray is named by the run that first charges its day, and not by every run of the month."""
    charged: dict[date, Decimal | None] = {}
    for month in priced.values():
        charged.update(zip(days_between(month.start, month.end), month.daily_kwh, strict=True))
    return [
        words
        for day, words in metered.passed_over.items()
        if day >= (stint.open_from or day) and charged.get(day) != metered.daily_kwh.get(day)
    ]


def _rider_shares(
    version: Version, days: Sequence[date], daily: Mapping[date, Decimal], book: RateBook
) -> list[RiderShare]:
    """One for each run of days on which a rider had one value."""
    shares = []
    for rider in version.riders:
        for value, run in groupby(days, key=partial(book.rider_value, rider.code)):
            if value is not None:
                used = [daily.get(day) for day in run]
                shares.append(RiderShare(rider, value.value, _total(used), len(used)))
    return shares


def month_so_far(
    facts: Facts, start: date, end: date, daily: Mapping[date, Decimal], book: RateBook, policy: Policy
) -> tuple[Month, list[Version]]:
    """Monthly figures count as days of service / days in the month, and each day's kWh at that day's prices."""
    if end <= start:
        return Month(start, start), []
    account, first = facts.account, start.replace(day=1)
    month_days = (add_months(first, 1) - first).days
    parts = []
    for since, until, version, terms in stretches(account, start, end, None, book):
        days = days_between(since, until)
        kwh = _total([daily.get(day) for day in days])
        parts.append(Part(since, until, version, terms, kwh, _rider_shares(version, days, daily, book)))
    used = [daily.get(day) for day in days_between(start, end)]
    usage = Usage(start, end, _total(used))
    tax = book.municipal_tax(account.municipality_on(end - DAY), end - DAY)
    others = other_lines(facts, usage, month_days, book)
    deemed = deemed_kwh(others) if policy.deemed_kwh_count else ZERO
    lines = price(Period(usage, parts, month_days, account.profile, others, tax, deemed_kwh=deemed)).lines
    month = Month(start, end, lines, used, account.terms_on(start).rate, account.class_on(end - DAY))
    return month, [part.version for part in parts]


def _difference(account_id: int, before: Month, after: Month, what: str) -> Entry | None:
    sales, postings = sales_between(before.sales, after.sales), postings_between(before.postings, after.postings)
    if not (sales or postings):
        return None
    cents = total_cents(after.lines) - total_cents(before.lines)
    return Entry(account_id, _last_day(after), "prepaid", cents, what, postings=postings, sales=sales)


def _last_day(month: Month) -> date:
    return max(month.start, month.end - DAY)


def _use_in_words(kwh: Decimal | None) -> str:
    return "No read yet" if kwh is None else f"{figure(_total([kwh]))} kWh"


def charge_days(
    facts: Facts,
    stint: Stint,
    priced: Mapping[date, Month],
    metered: Metered,
    day: date,
    book: RateBook,
    policy: Policy,
) -> Charged:
    """Price the open months again, then charge each day before `day` that has not been."""
    through = stint.to_be_charged_through(day)
    entries, months, versions = [], [], []
    start = stint.open_from or through
    while start < max(through, stint.charged_through):
        month_end = add_months(start.replace(day=1), 1)
        month = priced.get(start, Month(start, start))
        charged_to = max(start, min(month_end, stint.charged_through, through))
        new_days = days_between(charged_to, min(month_end, through))
        for end in [charged_to, *(new_day + DAY for new_day in new_days)]:
            now, used = month_so_far(facts, start, end, metered.daily_kwh, book, policy)
            if end == charged_to:
                what = f"The month priced again, through {spoken(_last_day(now))}"
            else:
                what = _use_in_words(metered.daily_kwh.get(end - DAY))
            if entry := _difference(stint.account_id, month, now, what):
                entries.append(entry)
            month = now
            versions += used
        months.append(month)
        start = month_end
    last_read = max(metered.true_reads, default=stint.start)
    is_settled = stint.end == through and last_read >= through
    open_from = None if is_settled else max(stint.open_from or stint.start, min(last_read, through).replace(day=1))
    return Charged(stint._replace(charged_through=through, open_from=open_from), entries, months, versions)
