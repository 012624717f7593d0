"""Reports of members' own generation."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from clerkapp.office.reports.shape import ACCOUNT, Figure, Pick, Report, ReportRow, Scope, only
from clerkapp.rules.ledger.chart import CLASSES
from clerkapp.rules.money import ZERO, round_to, to_cents
from clerkapp.rules.tariffs.generation import KINDS, plan_on, version_on
from clerkapp.rules.tariffs.lines import GENERATION
from clerkapp.rules.tariffs.sales import NETTED, POWER, RECEIVED
from clerkapp.store.ledger import kwh_bank
from clerkapp.store.members import accounts
from clerkapp.store.tariffs import generation

_PARTS = (GENERATION, NETTED, RECEIVED)


def _by_account(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    sold = scope.sums(pick, "account", "part")
    ids = {key for key, _ in sold}
    billed = scope.sums(scope.pick("sales", part=POWER, account=tuple(ids)), "account") if ids else {}
    for key in scope.in_order(ids):
        kwh, credit = billed[key].watt_hours, sold[key, GENERATION]
        values = (
            kwh + sold[key, NETTED].watt_hours,
            sold[key, RECEIVED].watt_hours,
            kwh,
            credit.watt_hours,
            -credit.cents,
        )
        yield ReportRow((*scope.named(key), *values), pick.where(account=key))


def _banks(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    on_plans, plans = generation.on_plans(scope.books), generation.plans(scope.books)
    moves = kwh_bank.entries(scope.books, on_plans.keys(), scope.last)
    for key in scope.in_order(key for key, own in moves.items() if kwh_bank.held_kwh(own)):
        kwh, code = kwh_bank.held_kwh(moves[key]), plan_on(on_plans[key], scope.last_day)
        plan = version_on(plans.get(code, ()), scope.last_day)
        worth, settles = (to_cents(kwh * plan.price), plan.next_settling(scope.last_day)) if plan else (None, None)
        yield ReportRow((*scope.named(key), code, int(kwh * 1000), worth, settles), pick.where(account=key))


def _net_metering(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    on_plans, day = generation.on_plans(scope.books), scope.last_day
    found = accounts.load(scope.books, on_plans.keys())
    systems = generation.generators(scope.books, {account.location_id for account in found})
    received, rows = scope.sums(pick, "account"), defaultdict(list)
    for account in found:
        system = systems.get(account.location_id)
        is_counted = account.is_open_on(day) and bool(plan_on(on_plans[account.id], day))
        if is_counted or received[account.id].watt_hours:
            kw = system.kw if system and is_counted and system.connected <= day else ZERO
            kind = KINDS[system.kind] if system else "Not recorded"
            rows[CLASSES[account.class_on(day)][2], kind].append((account.id, is_counted, kw))
    for (sector, kind), own in sorted(rows.items()):
        ids, kw = tuple(key for key, _, _ in own), sum((kw for _, _, kw in own), ZERO)
        watt_hours = sum(received[key].watt_hours for key in ids)
        in_thousands = (round_to(kw / 1000, 3), round_to(Decimal(watt_hours) / 10**6, 3))
        values = (sum(is_counted for _, is_counted, _ in own), kw, watt_hours, *in_thousands)
        yield ReportRow((sector, kind, *values), pick.where(account=ids))


REPORTS = {
    "generation": Report(
        "Members' generation",
        (
            *ACCOUNT,
            Figure("delivered", "Delivered", "kwh"),
            Figure("received", "Received", "kwh", narrow=only(part=RECEIVED)),
            Figure("billed", "Billed", "kwh"),
            Figure("credited", "kWh paid for", "kwh", narrow=only(part=GENERATION)),
            Figure("credits", "Credits", narrow=only(part=GENERATION)),
        ),
        lambda scope: scope.pick("sales", part=_PARTS),
        _by_account,
        note="Credits are purchased power, and are not taken off revenue. Delivered and billed kWh include any lights.",
    ),
    "kwh-banks": Report(
        "Banks of kWh",
        (
            *(*ACCOUNT, Figure("plan", "Plan", "text"), Figure("kwh", "kWh", "kwh")),
            *(Figure("worth", "Worth if settled"), Figure("settles", "Settles", "date")),
        ),
        lambda scope: scope.pick("sales", part=_PARTS),
        _banks,
        "month end",
        "The worth is at the plan's price for what is left. A kWh that is used before then is worth the rate's.",
    ),
    "net-metering": Report(
        "Net metering, for EIA-861",
        (
            *(Figure("sector", "Sector", "wide"), Figure("technology", "Technology", "text")),
            *(Figure("customers", "Customers", "count"), Figure("kw", "Capacity, kW", "count")),
            Figure("kwh", "kWh received", "kwh"),
            *(Figure("mw", "Capacity, MW", "count"), Figure("mwh", "MWh received", "count")),
        ),
        lambda scope: scope.pick("sales", part=RECEIVED),
        _net_metering,
        "year so far",
        "Customers and capacity are those on a plan at the end of the month, with their systems as now recorded.",
    ),
}
