"""Living the demo's months through the real use cases, up to this month's reads."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from random import Random

from clerkapp.formats.exports import as_text
from clerkapp.formats.tables import Row, Table
from clerkapp.office import settings
from clerkapp.office.billing import bill_run, statements
from clerkapp.office.closing import month_end
from clerkapp.office.collections import plans, protections
from clerkapp.office.demo import capital, email, house_rate, lights, prepaid, solar
from clerkapp.office.demo.memberships import paid_by_groups, tell_of
from clerkapp.office.demo.people import PREPAID_HOME, TOWNS, Member, invent
from clerkapp.office.desk import Clock, Desk, Progress
from clerkapp.office.generation.account_generation import set_generation
from clerkapp.office.importing.importers import import_table
from clerkapp.office.inquiry.lookup import account_page
from clerkapp.office.ledger import reversals, service_orders
from clerkapp.office.members import fees
from clerkapp.office.meter_system import links
from clerkapp.office.numbers import find_account
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.safekeeping.database_address import Place
from clerkapp.office.setup.cooperative import founding
from clerkapp.office.tariffs import new_rates, rates
from clerkapp.rules.calendar import DAY, add_months
from clerkapp.rules.money import from_cents
from clerkapp.rules.refusal import CONFIRMED
from clerkapp.shipped import RESOURCES

NAME = "Prairie Lark Electric Cooperative"
_DETAILS = {
    "address": "100 Meridian Street\nFairmead, IL 61999",
    "remit_address": "PO Box 40\nFairmead, IL 61999",
    "phone": "(217) 555-0100",
    "website": "prairielark.example",
    "message": "This is a sample. The cooperative and its members are invented, "
    "and so are the residential rate, the solar plan, the lights' prices, and the rider and municipal tax values.",
    "charity": "Lark Neighbors Fund",
}
_READ_BEFORE_BILL = timedelta(days=2)
_FEES = {"Disconnection": "30", "Reconnection": "50", "Returned payment fee": "25", "Security light": "11.50"}
_BLOCK_CENTS = ("0.61", "0.40", "0.36", "0.35", "0.34", "0.32", "0.315", "0.31", "0.305", "0.30")


def _on(desk: Desk, day: date) -> Desk:
    return replace(desk, clock=lambda: datetime.combine(day, time(9)))


def _import(desk: Desk, kind: str, rows: Iterable[dict[str, str]]) -> None:
    import_table(desk, kind, Table([Row(line, row) for line, row in enumerate(rows, 2)]), f"demo {kind}")


def _set_up(desk: Desk, first_day: date) -> None:
    settings.save_some(desk, _DETAILS)
    settings.set_logo(desk, RESOURCES / "icons" / "demo-logo.png")
    for fee in fees.list_fees(desk):
        fees.save_listed_fee(
            desk, {"name": fee.name, "amount": _FEES.get(fee.name, ""), "is_monthly": as_text(fee.is_monthly)}, fee
        )
    since = {"effective": first_day.isoformat()}
    new_rates.add_rate(desk, house_rate.SHEET | since | {CONFIRMED: "yes"})  # no account starts before it
    new_rates.add_rate(desk, lights.SHEET | since | {CONFIRMED: "yes"})
    _import(desk, "devices", lights.prices(first_day))
    _import(desk, "generation-plans", [solar.PLAN | since])
    blocks = {f"block{place}": cents for place, cents in enumerate(_BLOCK_CENTS)}
    rates.set_municipal_tax(desk, since | blocks | {"municipality": TOWNS[0][0]})
    rates.set_municipal_tax(desk, since | {"municipality": TOWNS[1][0], "percent": "2"})


def _riders(day: date, chance: Random) -> list[dict[str, str]]:
    values = {
        "PCA": f"{chance.uniform(0.004, 0.012):.4f}",
        "DCA": "-0.0015",
        "RIDER2": f"{chance.uniform(0.002, 0.004):.4f}",
        "RIDER3": "1.5",
    }
    return [
        {"rider": rider, "effective": day.replace(day=1).isoformat(), "value": value} for rider, value in values.items()
    ]


def _read(member: Member, start: date, end: date, chance: Random, swing: float = 1) -> dict[str, str]:
    kwh = member.use(start, end, chance) * swing
    member.reading = (member.reading + round(kwh / member.trade.multiplier)) % 100_000
    row = {"meter": member.row["meter"], "date": end.isoformat(), "read": str(member.reading)}
    if member.row.get("generation_plan"):
        member.received += solar.sent_back_kwh(member.trade.monthly_kwh * member.size, start, end)
        row["received"] = str(member.received)
    if member.trade.rate == "24":
        kw = kwh / (end - start).days / 24 / chance.uniform(0.38, 0.46)
        row |= {
            "kw": f"{kw / member.trade.multiplier:.2f}",
            "power_factor": f"{member.power_factor + chance.uniform(-1, 1):.1f}",
        }
    return row


def _payments(
    result: bill_run.RunResult, members: dict[str, Member], before: date, chance: Random
) -> Iterable[dict[str, str]]:
    plan = result.plan
    for draft in result.drafts:
        cents, is_late = draft.bill.amount_due_cents, chance.random() < members[draft.account.number].lateness
        day = plan.bill_date + DAY * chance.randint(3, (plan.due_date - plan.bill_date).days)
        if is_late:
            day = plan.due_date + DAY * chance.randint(1, 14)
            cents += draft.bill.statement.late_fee_cents
        elif chance.random() < 0.03:
            cents += -cents % 1000
        if cents > 0 and day < before:
            method = chance.choices(("check", "card", "ach", "cash"), (55, 20, 15, 10))[0]
            reference = str(chance.randrange(1000, 9999)) if method == "check" else ""
            yield {
                "account": draft.account.number,
                "date": day.isoformat(),
                "amount": str(from_cents(cents)),
                "method": method,
                "reference": reference,
            }


def _first_month(rate: str, bill_dates: Sequence[date], desk: Desk) -> int:
    """An account starts once its rate has a version: Rate 24's is recent."""
    book = rates.rate_book(desk)
    priced = (book.version_for(rate, start - _READ_BEFORE_BILL, billed) for start, billed in pairwise(bill_dates))
    return next((month for month, version in enumerate(priced) if version), len(bill_dates) - 2)


def _start_budgets(desk: Desk, numbers: Sequence[str]) -> None:
    for account_id in (find_account(desk, number) for number in numbers):
        if plans.suggested_level(desk, account_id) and not account_page(desk, account_id).group:
            plans.set_budget(desk, account_id, {})


def _bounce_two_checks(desk: Desk, number: str) -> None:
    for reference, days_ago in (("2041", 13), ("2047", 6)):
        paid_on, then = desk.today - days_ago * DAY, _on(desk, desk.today - (days_ago - 4) * DAY)
        row = {"account": number, "date": paid_on.isoformat(), "amount": "150", "method": "check"}
        _import(_on(desk, paid_on), "payments", [row | {"reference": reference}])
        ledger = account_page(then, find_account(desk, number)).ledger
        payment = next(one.entry for one in reversed(ledger) if one.entry.reference == reference)
        reversals.reverse(then, payment.id, then.today, {"reason": "Invented", "cause": "funds"})


def _arrange(desk: Desk, behind: Sequence[str]) -> None:
    """Of those who are behind, one is cash only, one has a medical certificate, and one has made an agreement."""
    then = _on(desk, desk.today - 3 * DAY)
    for number in behind[:1]:
        _bounce_two_checks(desk, number)
    for number in behind[1:2]:
        protections.protect(
            then, find_account(desk, number), {"kind": "medical", "start": then.today.isoformat(), "note": "Invented"}
        )
    for number in behind[2:3]:
        if (owed := account_page(then, account_id := find_account(desk, number)).balance_cents) > 0:
            plans.make_agreement(then, account_id, {"kind": "arrears", "amount": str(from_cents(owed)), "months": "4"})


def _prepaid(desk: Desk, homes: Sequence[Member], chance: Random) -> None:
    today = desk.today
    start = today - prepaid.DAYS * DAY
    _import(_on(desk, start), "accounts", (home.row | {"start_date": start.isoformat()} for home in homes))
    rows = list(prepaid.live(homes, today, chance))
    for kind in ("reads", "payments"):
        _import(_on(desk, today - DAY), kind, (row for its_kind, row in rows if its_kind == kind))
    for back in (4, 3, 2, 1) if homes else ():
        then = _on(desk, today - back * DAY)
        run_prepaid(then, then.today)
        for _, order in service_orders.list_orders(then):
            if order.status == "new":  # an office would have seen to it that day
                service_orders.confirm(then, order)


def make_demo(
    place: Place,
    clock: Clock,
    progress: Progress,
    accounts: int = 300,
    months: int = 13,
    seed: int = 1,
) -> None:
    chance, today = Random(seed), clock().date()
    everyone = invent(accounts, chance)
    members = [member for member in everyone if member.trade is not PREPAID_HOME]
    by_number = {member.row["account"]: member for member in members}
    bill_dates = [add_months(today, back) for back in range(-months - 1, 1)]
    read_dates = [day - _READ_BEFORE_BILL for day in bill_dates]
    behind = [member.row["account"] for member in members[11::35]]  # these stopped paying two months ago
    with founding(place, NAME, "demo", clock) as desk:
        _set_up(_on(desk, read_dates[0]), read_dates[0])
        first = {rate: _first_month(rate, bill_dates, desk) for rate in {member.trade.rate for member in members}}
        _import(
            _on(desk, read_dates[0]),
            "accounts",
            (m.row | {"start_date": read_dates[first[m.trade.rate]].isoformat()} for m in members),
        )
        _import(_on(desk, read_dates[0]), "account-devices", lights.on_accounts([m.row for m in members]))
        deposits = [m.row["account"] for m in members[2::12] if not first[m.trade.rate]]
        _import(_on(desk, read_dates[0]), "deposits", ({"account": number, "amount": "250"} for number in deposits))
        _import(
            _on(desk, read_dates[0]),
            "capital",
            capital.allocations([m for m in members if not first[m.trade.rate]], read_dates[0].year),
        )
        for month in range(months + 1):
            progress("Inventing a cooperative's history", month, months + 1)
            start, end, day = read_dates[month], read_dates[month + 1], bill_dates[month + 1]
            served, then = [m for m in members if first[m.trade.rate] <= month and m.row["meter"]], _on(desk, day)
            _import(then, "riders", _riders(day, chance))
            if month == months:
                # Leave the clerk something to find: a few meters unread, and a few odd reads.
                swings = {17: 3.4, 48: 0.0, 71: 0.2}
                _import(
                    then,
                    "reads",
                    (
                        _read(m, start, end, chance, swings.get(n % 150, 1))
                        for n, m in enumerate(served)
                        if n % 60 != 29
                    ),
                )
                break
            _import(then, "reads", (_read(member, start, end, chance) for member in served))
            if month == months - 1:
                capital.retire_the_oldest(read_dates[0].year, then)
            result = bill_run.post_bills(then, bill_run.plan_run(then, {"date": day.isoformat()}))
            if result.run_id:
                statements.mark_printed(then, [result.run_id])
            bought = sum(draft.bill.kwh + draft.bill.device_kwh for draft in result.drafts) * (105 + month % 4) // 100
            month_end.enter_purchase(then, day.replace(day=1), {"kwh": f"{bought:f}"})
            next_day = bill_dates[month + 2]
            _import(
                _on(desk, next_day - DAY),
                "payments",
                (
                    row
                    for row in paid_by_groups(_payments(result, by_number, next_day, chance), by_number)
                    if month < months - 2 or row["account"] not in behind
                ),
            )
            if month == months - 2:
                _start_budgets(_on(desk, next_day - DAY), [member.row["account"] for member in members[9::40]])
        _arrange(desk, behind)
        tell_of(members, desk)
        for row in (member.row for member in members if member.row.get("generation_plan")):
            system = {"kind": "solar", "system_kw": "9.6", "connected": read_dates[0].isoformat()}
            set_generation(
                desk, find_account(desk, row["account"]), system | {"generation_plan": row["generation_plan"]}
            )
        _prepaid(desk, [member for member in everyone if member.trade is PREPAID_HOME], chance)
        links.use_the_stand_in(desk)
        email.sign_up(members, desk)
