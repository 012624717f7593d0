"""From an account's reads to its charges: choose the period, split it where it must be, and price it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.account import Account, Terms
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.fees import MonthlyFee, fee_lines
from clerkapp.rules.lines import Line, total_cents
from clerkapp.rules.money import ZERO, round_to
from clerkapp.rules.policy import Policy
from clerkapp.rules.pricing import Part, Period, days_of_use, price
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariff import RateBook, Version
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


def is_due_a_bill(account: Account, last_bill_date: date | None, billed_through: date, day: date) -> bool:
    """Whether a run dated `day` takes this account, to bill it or to hold it."""
    if account.start_date >= day or billed_through == account.end_date:
        return False
    if last_bill_date is None:
        return True
    is_final = account.end_date is not None and account.end_date <= day
    return (day - last_bill_date).days >= (0 if is_final else PASS_OVER_DAYS)


def closing_date(facts: Facts, billed_through: date, bill_date: date) -> date:
    """The date of the latest read that the bill may use."""
    dates = read_dates(facts.installations, billed_through, min(bill_date, facts.account.end_date or bill_date))
    if not dates:
        meter = facts.installations[-1].meter.number
        raise Held(f"No new read: meter {meter} has not been read since {spoken(billed_through)}.")
    return dates[-1]


def charges_for(facts: Facts, start: date, end: date, bill_date: date, book: RateBook, policy: Policy) -> Charges:
    account = facts.account
    months = months_marked_off([start, *read_dates(facts.installations, start, end - DAY), end], policy)
    lines: list[Line] = []
    meters: list[MeterUse] = []
    versions: list[Version] = []
    demands = []
    for first, last in months:
        usage = measure(facts.installations, first, last)
        parts = split(usage, account, bill_date, book)
        rider_day = bill_date if policy.rider_day == "bill_date" else last - DAY
        values = (book.rider_value(rider.code, rider_day) for part in parts for rider in part.version.riders)
        month_days = usage.days if policy.is_whole_month(usage.days) else policy.standard_month_days
        priced = price(
            Period(
                usage,
                parts,
                month_days,
                account.profile,
                {value.rider: value.value for value in values if value},
                fee_lines(facts.monthly_fees, usage, month_days),
                book.municipal_tax(account.location.municipality, bill_date),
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


def split(usage: Usage, account: Account, bill_date: date, book: RateBook) -> list[Part]:
    """Cut a period wherever its tariff version or terms change, and share out the kWh by days."""
    changes = {terms.effective for terms in account.terms}
    changes.update(v.effective for terms in account.terms for v in book.versions.get(terms.rate, ()))
    stretches: list[tuple[date, Version, Terms]] = []
    for day in sorted({usage.start, *(day for day in changes if usage.start < day < usage.end)}):
        terms = account.terms_on(day)
        version = book.version_for(terms.rate, day, bill_date)
        if version is None:
            raise Held(
                f"No tariff version: rate {terms.rate} has none for use on {spoken(day)} billed on {spoken(bill_date)}."
            )
        if stretches and stretches[-1][1] is version and _priced_alike(stretches[-1][2], terms):
            day = stretches.pop()[0]
        stretches.append((day, version, terms))
    parts, kwh_left = [], usage.kwh
    ends = [day for day, _, _ in stretches[1:]] + [usage.end]
    for (start, version, terms), end in zip(stretches, ends, strict=True):
        kwh = kwh_left
        if end != usage.end:
            kwh = min(kwh_left, round_to(usage.kwh * (end - start).days / usage.days, 0))
        parts.append(Part(start, end, version, terms, kwh))
        kwh_left -= kwh
    return parts
