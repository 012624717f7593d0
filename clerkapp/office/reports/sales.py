"""Reports of what was sold, and of the taxes on it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from clerkapp.office.reports.shape import ACCOUNT, REVENUE, Figure, Pick, Report, ReportRow, Scope, only
from clerkapp.rules.calendar import month_and_year
from clerkapp.rules.ledger.chart import CLASSES
from clerkapp.rules.money import round_to
from clerkapp.rules.tariffs.lines import DEVICE
from clerkapp.rules.tariffs.sales import EXEMPT, NETTED, POWER, RECEIVED, RIDER
from clerkapp.rules.tariffs.taxes import MUNICIPAL, PER_KWH_LEG, PERCENT_LEG
from clerkapp.rules.wording import in_number_order
from clerkapp.store.closing import months
from clerkapp.store.reports import totals

_PARTS = {
    "power": "Power",
    DEVICE: "Lights",
    "rider:": "Riders",
    "fees": "Fees",
    "generation:": "Generation",
    "state:": "State tax",
    "municipal:": "Municipal tax",
}
_KINDS = {"bill": "Bill", "rebill": "Correction", "prepaid": "Prepaid"}
_KWH, _REVENUE = Figure("kwh", "kWh", "kwh"), Figure("revenue", "Revenue")
_CONSUMERS = Figure("consumers", "Consumers", "count")


def _sold(scope: Scope, *parts: str) -> Pick:
    return scope.pick("sales", part=parts) if parts else scope.pick("sales")


def _register(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    rows: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    dates = dict(scope.sums(scope.pick(kind=("bill", "rebill")), "entry", "date").keys())
    for (*key, part), sold in scope.sums(pick, "account", "bill", "kind", "rate", "part").items():
        rows[tuple(key)].update(
            {"".join(part.partition(":")[:2]): sold.cents, "kwh": sold.watt_hours * (part == POWER)}
        )
    for (account, entry, kind, rate), sums in sorted(
        rows.items(), key=lambda row: (in_number_order(scope.named(row[0][0])[0]), row[0][1] or 0, row[0][3])
    ):
        cents, behind = [sums[part] for part in _PARTS], pick.where(account=account, kind=kind, rate=rate)
        values = (*scope.named(account), dates.get(entry), _KINDS[kind], rate, sums["kwh"], *cents, sum(cents))
        yield ReportRow(values, behind.where(entry=entry) if entry else behind)


def _consumers(scope: Scope, pick: Pick, *by: str) -> dict[Any, totals.Sum]:
    return scope.sums(pick.where(kind=("bill", "prepaid")), *by)


def _reclassed(scope: Scope) -> Iterator[tuple[str, int]]:
    """What to add to a class's consumers, for each account whose sales left a class in the month that billed them."""
    power, classes = scope.pick("sales", part=(POWER, DEVICE)), defaultdict(set)
    for month, account, name in scope.sums(power.where(kind=("rebill", "prepaid")), "month", "account", "class"):
        classes[month, account].add(name)
    moved = {key: names for key, names in classes.items() if len(names) > 1}
    if not moved:
        return
    theirs, by = power.where(account=tuple({account for _, account in moved})), ("month", "account", "class")
    net, billed = scope.sums(theirs, *by), set(_consumers(scope, theirs, *by))
    for (month, account), names in moved.items():
        counted_in = {name for name in names if (month, account, name) in billed}
        sold_in = {name for name in names if net[month, account, name].cents > 0}
        if sold_in and counted_in - sold_in:
            yield from ((name, -1) for name in counted_in - sold_in)
            yield from ((name, 1) for name in sold_in - counted_in)


def _by_rate(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    power, counts = scope.sums(pick.where(part=POWER), "rate"), _consumers(scope, pick, "rate")
    lights, riders = (scope.sums(pick.where(part=part), "rate") for part in (DEVICE, RIDER))
    netted, received = (scope.sums(_sold(scope, part), "rate") for part in (NETTED, RECEIVED))
    revenue = scope.sums(pick, "rate")
    for rate, sold in ((rate, revenue[rate]) for rate in sorted({*revenue, *netted, *received})):
        both_ways = (power[rate].watt_hours + netted[rate].watt_hours, received[rate].watt_hours)
        cents = (power[rate].cents, lights[rate].cents, riders[rate].cents, sold.cents)
        yield ReportRow(
            (rate, counts[rate].accounts, power[rate].watt_hours, *cents, *both_ways), pick.where(rate=rate)
        )


def _by_class(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    year = _in_the_year(pick)
    cents, year_cents = scope.sums(pick, "class"), scope.sums(year, "class")
    used, year_used = (scope.sums(one.where(part=POWER), "class") for one in (pick, year))
    counts = Counter({name: sold.accounts for name, sold in _consumers(scope, pick, "class").items()})
    for name, change in _reclassed(scope):
        counts[name] += change
    for name in (name for name in CLASSES if name in year_cents):
        values = (
            counts[name],
            used[name].watt_hours,
            cents[name].cents,
            year_used[name].watt_hours,
            year_cents[name].cents,
        )
        yield ReportRow((name, CLASSES[name][1], *values), pick.where(class_=name))


def _by_sector(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    sold_in, reclassed = len(scope.sums(pick, "month")), list(_reclassed(scope))
    for sector in ("Residential", "Commercial", "Industrial", "Resale"):
        own = pick.where(class_=tuple(name for name, row in CLASSES.items() if row[2] == sector))
        if (sold := scope.sums(own)[()]).entries:
            counted = sum(one.accounts for one in _consumers(scope, own, "month").values())
            counted += sum(change for name, change in reclassed if CLASSES[name][2] == sector)
            customers = round_to(Decimal(counted) / sold_in, 0)
            watt_hours = scope.sums(own.where(part=POWER))[()].watt_hours
            in_thousands = (round_to(Decimal(watt_hours) / 10**6, 0), round_to(Decimal(sold.cents) / 10**5, 1))
            yield ReportRow((sector, int(customers), watt_hours, sold.cents, *in_thousands), own)


def _riders(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    for (part, rate), sold in sorted(scope.sums(pick, "part", "rate").items()):
        yield ReportRow(
            (part.removeprefix(RIDER), rate, sold.watt_hours or None, sold.base_cents or None, sold.cents),
            pick.where(part=part, rate=rate),
        )


def _lights(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    for (part, name), sold in sorted(scope.sums(pick, "part", "class").items()):
        values = (part.removeprefix(DEVICE), name, sold.accounts, sold.watt_hours, sold.cents)
        yield ReportRow(values, pick.where(part=part, class_=name))


def _losses(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    purchases, sold = months.purchases(scope.books), scope.sums(pick, "month")
    netted, received = (scope.sums(_sold(scope, part), "month") for part in (NETTED, RECEIVED))
    bought = {month: kwh * 1000 for month, kwh in purchases.items() if scope.first <= month <= scope.last}

    def row(name: str, own: Sequence[date]) -> ReportRow:
        billed, offset, from_members = (
            sum(sums[month].watt_hours for month in own) for sums in (sold, netted, received)
        )
        supplied = sum(bought[month] for month in own) if own[0] in bought else None
        lost = None if supplied is None else supplied + from_members - billed - offset
        percent = (
            round_to(Decimal(lost) * 100 / (supplied + from_members), 1) if supplied and lost is not None else None
        )
        return ReportRow((name, supplied, billed, lost, percent, from_members, offset), pick.where(month=tuple(own)))

    for month in sorted(sold.keys() | bought.keys()):
        yield row(month_and_year(month), [month])
    if bought:
        yield row("Total, where both are known", list(bought))._replace(is_total=True)


def _state_tax(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    legs = {
        PER_KWH_LEG: "Taxed by the kWh",
        PERCENT_LEG: "Taxed on receipts",
        EXEMPT: "Exempt, or on a rate with no tax",
    }
    sold = scope.sums(pick, "part")
    for leg, name in legs.items() if sold else ():
        yield ReportRow(
            (
                name,
                sold[leg].accounts,
                sold[leg].watt_hours,
                sold[leg].base_cents if leg == PERCENT_LEG else None,
                sold[leg].cents,
            ),
            pick.where(part=leg),
        )


def _municipal_tax(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    for part, sold in sorted(scope.sums(pick, "part").items()):
        yield ReportRow(
            (part.removeprefix(MUNICIPAL), sold.accounts, sold.watt_hours or None, sold.base_cents or None, sold.cents),
            pick.where(part=part),
        )


def _patronage(scope: Scope, pick: Pick) -> Iterator[ReportRow]:
    sold = scope.sums(pick, "account")
    used = scope.sums(pick.where(part=POWER), "account")
    by_member = defaultdict(list)
    for key in sold:
        by_member[scope.labels.accounts[key][2:]].append(key)
    everyone = sum(one.cents for one in sold.values())
    for member, keys in sorted(by_member.items(), key=lambda pair: (in_number_order(pair[0][0]), pair[0])):
        cents = sum(sold[key].cents for key in keys)
        share = round_to(Decimal(cents) * 100 / (everyone or 1), 4)
        yield ReportRow(
            (*member, len(keys), sum(used[key].watt_hours for key in keys), cents, share),
            pick.where(account=tuple(keys)),
        )


def _in_the_year(pick: Pick) -> Pick:
    return replace(pick, first=pick.last.replace(month=1))


def _revenue(scope: Scope) -> Pick:
    return _sold(scope, *REVENUE)


_BEFORE_TAX = "Revenue is power, lights and riders, before fees and taxes."
REPORTS = {
    "register": Report(
        "Billing register",
        (
            *(
                *ACCOUNT,
                Figure("date", "Date", "date"),
                Figure("kind", "Kind", "text"),
                Figure("rate", "Rate", "text"),
                _KWH,
            ),
            *(Figure(title.lower().replace(" ", "_"), title, narrow=only(part=part)) for part, title in _PARTS.items()),
            Figure("total", "Total"),
        ),
        _sold,
        _register,
        note="A correction shows only what it changed. A prepaid account's days are one line.",
    ),
    "sales": Report(
        "Sales by rate",
        (
            Figure("rate", "Rate", "wide"),
            _CONSUMERS,
            _KWH,
            Figure("power", "Power", narrow=only(part=POWER)),
            Figure("lights", "Lights", narrow=only(part=DEVICE)),
            Figure("riders", "Riders", narrow=only(part=RIDER)),
            _REVENUE,
            Figure("delivered", "kWh delivered", "kwh"),
            Figure("received", "kWh received", "kwh"),
        ),
        _revenue,
        _by_rate,
        note=_BEFORE_TAX,
    ),
    "classes": Report(
        "Sales by revenue class",
        (
            *(
                Figure("class", "Class", "text"),
                Figure("line", "Form 7, Part O line", "wide"),
                _CONSUMERS,
                _KWH,
                _REVENUE,
            ),
            Figure("year_kwh", "kWh this year", "kwh", narrow=_in_the_year),
            Figure("year_revenue", "Revenue this year", narrow=_in_the_year),
        ),
        _revenue,
        _by_class,
        note=f"The figures for RUS Form 7, Part O. {_BEFORE_TAX}",
    ),
    "eia-861": Report(
        "Sales by sector, for EIA-861",
        (
            *(
                Figure("sector", "Sector", "wide"),
                Figure("customers", "Customers, monthly average", "count"),
                _KWH,
                _REVENUE,
            ),
            *(Figure("mwh", "MWh", "count"), Figure("thousand_dollars", "Thousand dollars", "count")),
        ),
        _revenue,
        _by_sector,
        "year so far",
        "Industrial is irrigation and service over 1,000 kVA. Street lighting and public authorities are commercial.",
    ),
    "riders": Report(
        "Rider revenue",
        (
            Figure("rider", "Rider", "wide"),
            Figure("rate", "Rate", "text"),
            Figure("kwh", "On kWh", "kwh", False),
            Figure("base", "On charges of", is_summed=False),
            _REVENUE,
        ),
        lambda scope: _sold(scope, RIDER),
        _riders,
    ),
    "lights": Report(
        "Lights and other devices billed",
        (
            *(Figure("device", "Device", "text"), Figure("class", "Class", "wide")),
            *(Figure("accounts", "Accounts", "count", False), Figure("kwh", "Deemed kWh", "kwh"), _REVENUE),
        ),
        lambda scope: _sold(scope, DEVICE),
        _lights,
        note="These kWh and dollars are also in the other sales reports, in losses and in patronage.",
    ),
    "losses": Report(
        "kWh bought against kWh billed",
        (
            Figure("month", "Month", "wide"),
            Figure("bought", "Bought", "kwh"),
            Figure("billed", "Billed", "kwh"),
            Figure("lost", "Not billed", "kwh"),
            Figure("percent", "Percent", "percent"),
            Figure("received", "From members", "kwh", shows_zero=False),
            Figure("netted", "Delivered, but netted", "kwh", shows_zero=False),
        ),
        lambda scope: _sold(scope, POWER),
        _losses,
        "twelve months",
        (
            "Enter the kWh bought under Month end. Bills lag the power that was bought, "
            "so trust the total more than any one month. "
            "What members sent us counts as supply, and netted kWh are no loss."
        ),
        has_total=False,
    ),
    "state-tax": Report(
        "Illinois tax",
        (
            Figure("leg", "How taxed", "wide"),
            Figure("accounts", "Accounts", "count", False),
            _KWH,
            Figure("receipts", "Receipts taxed"),
            Figure("tax", "Tax"),
        ),
        lambda scope: _sold(scope, "state:"),
        _state_tax,
        note="The figures for Form RPU-13, as billed. Each bill pays the lesser of the two.",
    ),
    "municipal-tax": Report(
        "Municipal taxes",
        (
            Figure("municipality", "Municipality", "wide"),
            Figure("accounts", "Accounts", "count"),
            Figure("kwh", "kWh taxed", "kwh"),
            Figure("charges", "Charges taxed"),
            Figure("tax", "Tax"),
        ),
        lambda scope: _sold(scope, MUNICIPAL),
        _municipal_tax,
    ),
    "patronage": Report(
        "Patronage by member",
        (
            Figure("member", "Member", "text"),
            ACCOUNT[1],
            Figure("accounts", "Accounts", "count"),
            _KWH,
            Figure("patronage", "Patronage"),
            Figure("percent", "Percent", "percent"),
        ),
        _revenue,
        _patronage,
        "year so far",
        "Patronage is what was billed for power, lights and riders. For a whole year, choose December. "
        "An allocation adds the months that an old system billed.",
    ),
}
