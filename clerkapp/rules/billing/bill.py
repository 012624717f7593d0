"""From an account's reads to its charges: choose the period, split it where it must be, and price it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clerkapp.rules.billing.statement import use_by_month
from clerkapp.rules.calendar import DAY, days_between, spoken
from clerkapp.rules.members.account import Account, Terms
from clerkapp.rules.metering.interval_demand import TooLong, with_interval_peaks
from clerkapp.rules.metering.possible_use import Limit, excesses, impossible_demand, is_as_billed, without_strays
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.metering.usage import (
    Installation,
    MeterUse,
    Usage,
    measure,
    months_marked_off,
    read_dates,
    received_kwh,
    turned_around,
)
from clerkapp.rules.money import ZERO, figure, round_to, trimmed
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.charges import Part, Period, RiderShare, Year, days_of_use
from clerkapp.rules.tariffs.coincident import coincident_demand
from clerkapp.rules.tariffs.demand import Peak, past_peaks
from clerkapp.rules.tariffs.devices import Fitted, device_lines
from clerkapp.rules.tariffs.fees import MonthlyFee, fee_lines
from clerkapp.rules.tariffs.generation import GenerationPlan, Netted, OnPlan, plan_on, version_on
from clerkapp.rules.tariffs.lines import Line, deemed_kwh, total_cents
from clerkapp.rules.tariffs.netting import Carried, kwh_by_name, price_on_a_plan, together
from clerkapp.rules.tariffs.pricing import price
from clerkapp.rules.tariffs.tariff import Ratchet, RateBook, Version, holds_yearly_day
from clerkapp.rules.tariffs.time_of_use import ByPeriod, by_period, past_peaks_in

PASS_OVER_DAYS = 20


class Earlier(NamedTuple):
    """A standing bill, as much of it as a later one may lean on."""

    start: date
    end: date
    rate: str
    lines: Sequence[Line]
    netted: Netted | None = None
    received_kwh: Decimal = ZERO


class Facts(NamedTuple):
    """What is known of one account, for pricing."""

    account: Account
    installations: Sequence[Installation]
    monthly_fees: Sequence[MonthlyFee] = ()
    devices: Sequence[Fitted] = ()
    earlier: Sequence[Earlier] = ()  # in date order, and only where a rate or a plan calls for them
    plans: Sequence[OnPlan] = ()
    opening_bank_kwh: Decimal = ZERO
    system_kw: Decimal | None = None

    def after(self, charges: "Charges") -> "Facts":
        """With these charges in place of any bill for their period."""
        others = [one for one in self.earlier if one.start != charges.start]
        own = Earlier(
            charges.start,
            charges.end,
            charges.versions[-1].code,
            charges.lines,
            charges.netted,
            received_kwh(charges.meters),
        )
        return self._replace(earlier=sorted([*others, own], key=lambda one: one.start))


class Charges(NamedTuple):
    start: date
    end: date
    kwh: Decimal
    billed_kw: Decimal | None
    lines: Sequence[Line]
    meters: Sequence[MeterUse]
    versions: Sequence[Version]
    too_long: TooLong | None = None
    netted: Netted | None = None

    @property
    def total_cents(self) -> int:
        return total_cents(self.lines)


def received_by_month(bills: Sequence[Earlier]) -> tuple[tuple[date, Decimal], ...]:
    return use_by_month([PastUse(one.start, one.end, one.received_kwh) for one in bills])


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
    last_day = min(bill_date, facts.account.end_date or bill_date)
    if not facts.installations:
        if last_day <= billed_through:
            raise Held(f"The account has no meter, and is already billed up to {spoken(billed_through)}.")
        return last_day
    dates = read_dates(facts.installations, billed_through, last_day)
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
    takes_long_intervals: bool = False,
) -> Charges:
    """Stray reads are passed over. Impossible use is held, unless it comes to what was already billed for the span.

    So is demand that only intervals longer than the tariff's window could give, unless it `takes_long_intervals`.
    """
    screened = _screened(facts, start, end, policy)
    found = next(excesses(screened, start, end, Limit(facts.account.terms, policy.possible_kwh_per_kva)), None)
    if found and not is_as_billed(screened, start, end, billed_kwh):
        raise Held(found.why_held)
    charges = charges_as_read(facts._replace(installations=screened), start, end, bill_date, book, policy)
    if charges.too_long and not takes_long_intervals:
        raise Held(charges.too_long.why_held)
    if any(line.kind == "demand" for line in charges.lines):
        for use in charges.meters:
            if why := impossible_demand(use, Limit(facts.account.terms, 0).kva(use.start, use.end)):
                raise Held(why)
    return charges


def _past_peaks(facts: Facts, before: date, version: Version, ratchet: Ratchet, policy: Policy) -> list[Peak]:
    if ratchet.period:
        return past_peaks_in(ratchet.period, facts.installations, version, before)
    screened = _screened(facts, date.min, before, policy)
    return past_peaks(with_interval_peaks(screened, date.min, before, version.window())[0], before)


def other_lines(facts: Facts, usage: Usage, month_days: int, book: RateBook) -> list[Line]:
    """What comes on top of the minimum: devices, and then monthly fees."""
    devices = (
        device_lines(facts.devices, book.device_prices, usage.start, usage.end, month_days) if facts.devices else []
    )
    return devices + fee_lines(facts.monthly_fees, usage, month_days)


def period_of(
    facts: Facts, first: date, last: date, bill_date: date, book: RateBook, policy: Policy
) -> tuple[Period, TooLong | None]:
    account, usage = facts.account, measure(facts.installations, first, last)
    parts = _split(usage, facts, bill_date, bill_date if policy.rider_day == "bill_date" else last - DAY, book)
    too_long = next((part.by_period.too_long for part in parts if part.by_period.too_long), None)
    if any(installed.days for installed in facts.installations) and any(p.version.bills_demand for p in parts):
        with_peaks, found = with_interval_peaks(facts.installations, first, last, parts[-1].version.window())
        usage, too_long = measure(with_peaks, first, last), too_long or found
    month_days = usage.days if policy.is_whole_month(usage.days) else policy.standard_month_days
    others = other_lines(facts, usage, month_days, book)
    tax = book.municipal_tax(account.municipality_on(last - DAY), bill_date)
    period = Period(usage, parts, month_days, account.profile, others, tax)
    if others and policy.deemed_kwh_count:
        period = period._replace(deemed_kwh=deemed_kwh(others))
    for part in parts:
        version = part.version
        if version.all_ratchets:
            peaks = {one.period: _past_peaks(facts, first, version, one, policy) for one in version.all_ratchets}
            period = period._replace(past_peaks={**period.past_peaks, **peaks})
        for charge in version.charges_on(part.start, part.terms.phase) if "coincident" in version.kinds else ():
            if charge.kind == "coincident":
                found_at_peak = coincident_demand(facts.installations, usage, book.peak_hours, charge.minutes or 60)
                period = period._replace(coincident=found_at_peak)
    return period, too_long


def _year_ending(facts: Facts, start: date, end: date, version: Version, so_far: Sequence[Line]) -> Year | None:
    """A yearly minimum is settled by the bill for its last month, and by a final bill. Its year runs from the last."""
    rule = version.yearly_minimum
    if rule is None or not (holds_yearly_day(start, end, rule.ends_in) or end == facts.account.end_date):
        return None
    lines = list(so_far)
    for bill in reversed([one for one in facts.earlier if one.start < start]):
        if bill.end != start or bill.rate != version.code or holds_yearly_day(bill.start, bill.end, rule.ends_in):
            break
        start, lines = bill.start, [*bill.lines, *lines]
    return Year(start, lines)


def _plan_for(facts: Facts, end: date, bill_date: date, book: RateBook) -> GenerationPlan | None:
    """The account's on the bill's last day, in the version of the bill's date."""
    if not (code := plan_on(facts.plans, end - DAY)):
        return None
    if (plan := version_on(book.generation_plans.get(code, ()), bill_date)) is None:
        raise Held(f"Generation plan {code} has no version for {spoken(bill_date)}. Enter one under Tariffs.")
    return plan


def _carried_to(facts: Facts, start: date, bill_date: date, book: RateBook) -> Carried:
    before = [one for one in facts.earlier if one.start < start]
    if not before:
        # An opening bank is worth what the first plan pays, even if the account leaves that before its first bill.
        first = version_on(book.generation_plans.get(facts.plans[0].plan, ()), bill_date)
        return Carried(
            (("", facts.opening_bank_kwh),) if facts.opening_bank_kwh else (), first.price if first else ZERO
        )
    return Carried(last.closing, last.price) if (last := before[-1].netted) else Carried()


def _received(
    facts: Facts, first: date, last: date, bill_date: date, book: RateBook, policy: Policy
) -> dict[str, Decimal]:
    """By time-of-use period, measured and split just as the delivered kWh are."""
    # A meter that has been taken out may never have had the second register.
    turned = map(turned_around, facts.installations)
    back = facts._replace(installations=[one for one in turned if one.reads or one.end is None or one.end >= last])
    try:
        usage = measure(back.installations, first, last)
        kva = Limit(facts.account.terms, 0).kva(first, last)
        if usage.kwh > kva * policy.possible_kwh_per_kva * usage.days:
            raise Held(f"{figure(usage.kwh)} kWh in {usage.days} days cannot pass {figure(kva)} kVA. Correct the read.")
        return kwh_by_name(_split(usage, back, bill_date, bill_date, book))
    except Held as cause:
        raise Held(f"Received kWh: {cause}".replace("has no read dated", "has no received read dated")) from None


def charges_as_read(facts: Facts, start: date, end: date, bill_date: date, book: RateBook, policy: Policy) -> Charges:
    """With every read taken at its word, and the highest interval where nothing else shows the demand."""
    months = months_marked_off([start, *read_dates(facts.installations, start, end - DAY), end], policy)
    lines: list[Line] = []
    meters: list[MeterUse] = []
    versions: list[Version] = []
    demands, first_too_long, netted = [], None, list[Netted]()
    plan, carried = (
        (_plan_for(facts, end, bill_date, book), _carried_to(facts, start, bill_date, book))
        if facts.plans
        else (None, Carried())
    )
    for first, last in months:
        period, too_long = period_of(facts, first, last, bill_date, book, policy)
        if last == end and (year := _year_ending(facts, start, end, period.parts[-1].version, lines)):
            period = period._replace(year=year)
        if plan or carried.bank:
            received = _received(facts, first, last, bill_date, book, policy) if plan else {}
            is_last, taxes = last == facts.account.end_date, policy.taxes_delivered
            month: Netted | None
            (own, billed_kw), month = price_on_a_plan(
                period, received, plan, carried, is_last=is_last, taxes_delivered=taxes
            )
            carried = Carried(month.closing, month.price)
        else:
            own, billed_kw = price(period)
            month = Netted("", None, ZERO, period.usage.kwh, period.usage.kwh) if netted else None
        netted += [month] if month else []
        if len(months) > 1 or len(period.parts) > 1:
            own = [line._replace(period=line.period or days_of_use(first, last)) for line in own]
        if too_long:
            own = [x._replace(working=f"{x.working} {too_long.caveat}") if x.kind == "demand" else x for x in own]
        lines += own
        meters += period.usage.meters
        versions += [part.version for part in period.parts]
        first_too_long = first_too_long or too_long
        if billed_kw is not None:
            demands.append(billed_kw)
    kwh = sum((meter.kwh for meter in meters), ZERO)
    return Charges(
        start,
        end,
        kwh,
        max(demands, default=None),
        lines,
        meters,
        versions,
        first_too_long,
        together(netted) if netted else None,
    )


def _priced_alike(one: Terms, other: Terms, version: Version) -> bool:
    names = ("kva", "contract_kw", "contract_minimum_cents", *["horsepower"] * version.goes_by_horsepower)
    return all(getattr(one, name) == getattr(other, name) for name in names)


def stretches(
    account: Account, start: date, end: date, bill_date: date | None, book: RateBook
) -> list[tuple[date, date, Version, Terms]]:
    """Cut a span wherever its tariff version, season or terms change. With no bill date, each day goes by its own."""
    changes = set()
    for terms in account.terms:
        changes.add(terms.effective)
        for one in book.versions.get(terms.rate, ()):
            changes.add(one.effective)
            if one.season_starts:
                changes.update(day for day in days_between(start, end) if (day.month, day.day) in one.season_starts)
    found: list[tuple[date, date, Version, Terms]] = []
    for since, until in pairwise([start, *sorted([day for day in changes if start < day < end]), end]):
        terms = account.terms_on(since)
        version = book.version_for(terms.rate, since, bill_date or since)
        if version is None:
            billed = f" billed on {spoken(bill_date)}" if bill_date else ""
            first = min((one.effective for one in book.versions.get(terms.rate, ())), default=None)
            remedy = f" It starts on {spoken(first)}: if that is wrong, edit it under Tariffs." if first else ""
            raise Held(f"No tariff version: rate {terms.rate} has none for use on {spoken(since)}{billed}.{remedy}")
        if (
            found
            and found[-1][2] is version
            and _priced_alike(found[-1][3], terms, version)
            and version.charges_on(found[-1][0], found[-1][3].phase) == version.charges_on(since, terms.phase)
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
