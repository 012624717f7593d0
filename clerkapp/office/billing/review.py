"""What a clerk looks over before posting: totals by rate against last month, and the exceptions."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.office.billing.rebilling import Rebilled
from clerkapp.office.billing.run_plan import Draft, RunPlan
from clerkapp.printing.pen import unprintable
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.possible_use import passed_over_in_words
from clerkapp.rules.money import ZERO, dollars, figure
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.tariffs.odd_prices import unusual_rider_value
from clerkapp.rules.tariffs.tariff import RateBook
from clerkapp.rules.wording import counted


class Notice(NamedTuple):
    """With no account, it concerns the whole run."""

    account: Account | None
    text: str


class RateTotal(NamedTuple):
    """`last_kwh` and `last_cents` are from the same accounts' previous bills."""

    rate: str
    bills: int
    kwh: Decimal
    total_cents: int
    last_bills: int
    last_kwh: Decimal
    last_cents: int


def _rate_total(rate: str, drafts: Sequence[Draft]) -> RateTotal:
    lasts = [draft.last for draft in drafts if draft.last]
    return RateTotal(
        rate=rate,
        bills=len(drafts),
        kwh=sum((draft.bill.kwh for draft in drafts), ZERO),
        total_cents=sum(draft.bill.total_cents for draft in drafts),
        last_bills=len(lasts),
        last_kwh=sum((last.kwh for last in lasts), ZERO),
        last_cents=sum(last.total_cents for last in lasts),
    )


def totals_by_rate(drafts: Sequence[Draft]) -> list[RateTotal]:
    by_rate = defaultdict(list)
    for draft in drafts:
        by_rate[draft.bill.rate].append(draft)
    return [_rate_total(rate, by_rate[rate]) for rate in sorted(by_rate)]


def total_of(name: str, totals: Sequence[RateTotal]) -> RateTotal:
    return RateTotal._make((name, *map(sum, zip(*(total[1:] for total in totals), strict=True))))


def _date_warnings(plan: RunPlan, policy: Policy, today: date) -> Iterator[str]:
    if plan.bill_date > today:
        yield f"The bill date, {spoken(plan.bill_date)}, has not come yet."
    days = (plan.due_date - plan.bill_date).days
    if abs(days - policy.due_days) > 10:
        yield f"The due date is {counted(days, 'day')} after the bill date, where {policy.due_days} is usual."


def _rider_warnings(drafts: Sequence[Draft], plan: RunPlan, book: RateBook, policy: Policy) -> Iterator[str]:
    days = defaultdict(set)
    for draft in drafts:
        for rider in draft.versions[-1].riders:
            days[rider].add(plan.bill_date if policy.rider_day == "bill_date" else draft.bill.end - DAY)
    for rider, used in days.items():
        for day in sorted(used):
            value = book.rider_value(rider.code, day)
            if value is None:
                yield f"{rider.code} has no value in force on {spoken(day)}, so those bills have no line for it."
            elif warning := unusual_rider_value(rider, value, book):
                yield warning


def _tax_warnings(drafts: Sequence[Draft], plan: RunPlan, book: RateBook) -> Iterator[str]:
    for town, count in Counter(draft.account.municipality_on(draft.bill.end - DAY) for draft in drafts).items():
        if town and book.municipal_tax(town, plan.bill_date) is None:
            yield f"No tax is entered for {town}, so {counted(count, 'bill')} there will carry none."


def _account_warnings(draft: Draft, plan: RunPlan, policy: Policy) -> Iterator[str]:
    bill, days = draft.bill, (draft.bill.end - draft.bill.start).days
    if draft.warning:
        yield draft.warning
    for use in bill.statement.meters:
        for day, reading in use.passed_over:
            yield passed_over_in_words(use.meter, day, reading)
    if draft.last and not policy.is_whole_month(days) and bill.end != draft.account.end_date:
        yield f"The period is {counted(days, 'day')}, from {spoken(bill.start)} to {spoken(bill.end)}."
    if (plan.bill_date - bill.end).days >= policy.shortest_month_days:
        yield f"The latest read is from {spoken(bill.end)}."
    if not (bill.statement.meters or bill.lines):
        yield "It has no meter and no lights, so the bill is for nothing."
    if any(use.estimated for use in bill.statement.meters[-1:]):
        yield "The read is an estimate."
    netted = bill.statement.netted
    if bill.received_kwh and not (netted and netted.plan):
        yield f"{figure(bill.received_kwh)} kWh were received, and earn nothing: the account is on no generation plan."
    if bill.total_cents < 0 and not netted:
        yield f"The charges come to {dollars(bill.total_cents)}."
    if letters := unprintable("".join(bill.statement.mail_to) + bill.statement.service_address):
        yield f"The statement's font cannot print {letters} in the name or address."


def warnings(
    drafts: Sequence[Draft], plan: RunPlan, book: RateBook, policy: Policy, letterhead: Letterhead, today: date
) -> list[Notice]:
    of_run = [
        *_date_warnings(plan, policy, today),
        *_rider_warnings(drafts, plan, book, policy),
        *_tax_warnings(drafts, plan, book),
    ]
    if drafts and not (letterhead.address or letterhead.remit_address):
        of_run.append("The cooperative's address is not in Settings, so the stubs will not say where to pay.")
    found = [Notice(None, text) for text in dict.fromkeys(of_run)]
    return found + [Notice(d.account, text) for d in drafts for text in _account_warnings(d, plan, policy)]


def true_ups(rebilled: Rebilled | None) -> list[Notice]:
    return [
        Notice(
            account,
            f"The estimated bill of {spoken(before.bill_date)} is trued up from "
            f"{dollars(before.total_cents)} to {dollars(after.total_cents)}.",
        )
        for account, before, after, too_old in (rebilled.corrections if rebilled else ())
        if not too_old
    ]
