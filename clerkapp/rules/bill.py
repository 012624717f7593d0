"""From an account's reads to its charges: choose the period, split it where it must be, and price it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.account import Account, Terms
from clerkapp.rules.calendar import DAY, add_months, spoken
from clerkapp.rules.charges import Part, Period, RiderShare, days_of_use
from clerkapp.rules.demand import past_peaks
from clerkapp.rules.fees import MonthlyFee, fee_lines
from clerkapp.rules.lines import Line, total_cents
from clerkapp.rules.money import ZERO, round_to, trimmed
from clerkapp.rules.policy import Policy
from clerkapp.rules.possible_use import Limit, excesses, is_as_billed, without_strays
from clerkapp.rules.pricing import price
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariff import RateBook, Version
from clerkapp.rules.time_of_use import ByPeriod, by_period
from clerkapp.rules.usage import Installation, MeterUse, Usage, measure, months_marked_off, read_dates

PASS_OVER_DAYS = 20


class Facts(NamedTuple):
    """What is known of one account, for pricing."""

    account: Account
    installations: Sequence[Installation]
    monthly_fees: Sequence[MonthlyFee] = ()


class Charges(NamedTuple):
    start: date
    end: date
    kwh: Decimal
    billed_kw: Decimal | None
    lines: Sequence[Line]
    meters: Sequence[MeterUse]
    versions: Sequence[Version]

    @property
    def total_cents(self) -> int:
        return total_cents(self.lines)


def is_due_a_bill(account: Account, last_bill_date: date | None, day: date) -> bool:
    """Whether a run dated `day` takes this account, to bill it or to hold it."""
    if account.is_prepaid or account.billed_through >= (account.end_date or date.max):
        return False
    if last_bill_date is None:
        return account.billed_through < day
    is_final = account.end_date is not None and account.end_date <= day
    return (day - last_bill_date).days >= (0 if is_final else PASS_OVER_DAYS)


def _screened(facts: Facts, start: date, end: date, policy: Policy) -> list[Installation]:
    limit = Limit(facts.account.terms, policy.possible_kwh_per_kva)
    return [without_strays(installed, start, end, limit) for installed in facts.installations]


def closing_date(facts: Facts, billed_through: date, bill_date: date, policy: Policy) -> date:
    """The date of the latest read that the bill may use. A read after the bill date may show that one is a stray."""
    dates = read_dates(facts.installations, billed_through, min(bill_date, facts.account.end_date or bill_date))
    if not dates:
        meter = facts.installations[-1].meter.number
        raise Held(f"No new read: meter {meter} has not been read since {spoken(billed_through)}.")
    return (read_dates(_screened(facts, billed_through, date.max, policy), billed_through, dates[-1]) or dates)[-1]


def charges_for(
    facts: Facts,
    start: date,
    end: date,
    bill_date: date,
    book: RateBook,
    policy: Policy,
    *,
    billed_kwh: Decimal | None = None,
) -> Charges:
    """Stray reads are passed over. Impossible use is held, unless it comes to what was already billed for the span."""
    screened = _screened(facts, start, end, policy)
    limit = Limit(facts.account.terms, policy.possible_kwh_per_kva)
    for found in excesses(screened, start, end, limit):
        if not is_as_billed(screened, start, end, billed_kwh):
            raise Held(found.why_held)
    return charges_as_read(facts._replace(installations=screened), start, end, bill_date, book, policy)


def charges_as_read(facts: Facts, start: date, end: date, bill_date: date, book: RateBook, policy: Policy) -> Charges:
    """With every read taken at its word."""
    account = facts.account
    months = months_marked_off([start, *read_dates(facts.installations, start, end - DAY), end], policy)
    lines: list[Line] = []
    meters: list[MeterUse] = []
    versions: list[Version] = []
    demands = []
    for first, last in months:
        usage = measure(facts.installations, first, last)
        parts = _split(usage, facts, bill_date, bill_date if policy.rider_day == "bill_date" else last - DAY, book)
        month_days = usage.days if policy.is_whole_month(usage.days) else policy.standard_month_days
        has_ratchet = any(part.version.ratchet for part in parts)
        priced = price(
            Period(
                usage,
                parts,
                month_days,
                account.profile,
                fee_lines(facts.monthly_fees, usage, month_days),
                book.municipal_tax(account.location.municipality, bill_date),
                past_peaks(_screened(facts, date.min, first, policy), first) if has_ratchet else (),
            )
        )
        if len(months) > 1 or len(parts) > 1:
            dates = days_of_use(first, last)
            lines += [line._replace(period=line.period or dates) for line in priced.lines]
        else:
            lines += priced.lines
        meters += usage.meters
        versions += [part.version for part in parts]
        if priced.billed_kw is not None:
            demands.append(priced.billed_kw)
    kwh = sum((meter.kwh for meter in meters), ZERO)
    return Charges(start, end, kwh, max(demands, default=None), lines, meters, versions)


def _priced_alike(one: Terms, other: Terms) -> bool:
    return (one.kva, one.contract_kw, one.contract_minimum_cents) == (
        other.kva,
        other.contract_kw,
        other.contract_minimum_cents,
    )


def stretches(
    account: Account, start: date, end: date, bill_date: date | None, book: RateBook
) -> list[tuple[date, date, Version, Terms]]:
    """Cut a span wherever its tariff version, season or terms change. With no bill date, each day goes by its own."""
    changes = set()
    for terms in account.terms:
        changes.add(terms.effective)
        for one in book.versions.get(terms.rate, ()):
            changes.add(one.effective)
            if one.has_seasons:
                changes.update(add_months(start.replace(day=1), n) for n in range(1, (end - start).days // 28 + 2))
    found: list[tuple[date, date, Version, Terms]] = []
    for since, until in pairwise([start, *sorted([day for day in changes if start < day < end]), end]):
        terms = account.terms_on(since)
        version = book.version_for(terms.rate, since, bill_date or since)
        if version is None:
            billed = f" billed on {spoken(bill_date)}" if bill_date else ""
            raise Held(f"No tariff version: rate {terms.rate} has none for use on {spoken(since)}{billed}.")
        if (
            found
            and found[-1][2] is version
            and _priced_alike(found[-1][3], terms)
            and version.charges_in(found[-1][0].month) == version.charges_in(since.month)
        ):
            since = found.pop()[0]
        found.append((since, until, version, terms))
    return found


def _split(usage: Usage, facts: Facts, bill_date: date, rider_day: date, book: RateBook) -> list[Part]:
    """Each part but the last gets its share of the kWh by days, in whole kWh."""
    parts, kwh_left = [], usage.kwh
    for start, end, version, terms in stretches(facts.account, usage.start, usage.end, bill_date, book):
        days = (end - start).days
        kwh = kwh_left if end == usage.end else min(kwh_left, round_to(usage.kwh * days / usage.days, 0))
        timed = by_period(facts.installations, version, usage, start, end) if version.periods else ByPeriod()
        kwh = trimmed(sum(timed.kwh.values(), ZERO)) if timed.kwh else kwh
        values = ((rider, book.rider_value(rider.code, rider_day)) for rider in version.riders)
        parts.append(
            Part(start, end, version, terms, kwh, [RiderShare(r, v.value, kwh, days) for r, v in values if v], timed)
        )
        kwh_left -= kwh
    return parts
