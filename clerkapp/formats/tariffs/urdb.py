"""A record of OpenEI's Utility Rate Database, as a tariff version.

What would change a bill and is not modeled is refused by name. What would not is named in the notes.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from typing import Any

from clerkapp.formats.tariffs.prices import PRICE_PLACES
from clerkapp.formats.tariffs.tariff_toml import from_table, usable_number
from clerkapp.rules.calendar import months_in_words
from clerkapp.rules.metering.usage import DEMAND_WINDOWS
from clerkapp.rules.money import round_to, trimmed
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.tariff import Version
from clerkapp.rules.wording import listed

Table = dict[str, Any]
_BLOCK_UNITS = {"kWh": "month", "kWh daily": "day", "kWh/kW": "kw"}
# The kind of charge, by the unit that flat demand is priced in.
_DEMAND_UNITS = {"kW": "demand", "kVA": "kva_demand", "hp": "horsepower"}
_LABELS = {"energy": "Energy", "coincident": "Coincident demand", "horsepower": "Horsepower"}
_LABELS |= dict.fromkeys(("demand", "kva_demand"), "Demand")
_IN_THE_DOWNLOAD = {
    "coincidentrateunits": "coincidentrateunit",
    "_id": "label",
    "ratename": "name",
    "utilityname": "utility",
    "effectivedate": "startdate",
    "sourcereference": "source",
    "demandrateunits": "demandrateunit",
    "flatdemandunits": "flatdemandunit",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "supercedes": "supersedes",
    "demandmin": "peakkwcapacitymin",
    "demandmax": "peakkwcapacitymax",
    "energymin": "peakkwhusagemin",
    "energymax": "peakkwhusagemax",
}
_NAMED = {
    "limits on who may take it": r"peakkw.*|voltage.*|phasewiring|servicetype",
    "comments and free-text terms, which may hold charges: read them": r".*comments|.*attrs|.*keyvals|description",
    "rules for the member's own generation": r"dgrules|usenetmetering",
    "an end date": r"enddate",
    "a charge for each further meter": r"fixedchargeeaaddl",
}
_UNDERSTOOD = (
    r"(energy|demand)(ratestructure|week(day|end)schedule)|flatdemand(structure|months|unit)|demand(rateunit|units|ratchetpercentage|window)"
    r"|fixed(charge(firstmeter|units)|monthlycharge)|min(charge|chargeunits|monthlycharge)|lookback.*|fueladjustmentsmonthly|coincident.*"
    r"|demandreactivepowercharge|annualmincharge"
    r"|label|name|utility|startdate|sector|approved|country|eiaid|revisions|source|sourceparent|supersedes|uri|is_default"
)


def _any(value: Any) -> bool:
    """Whether there is anything in it but blanks and zeros."""
    if isinstance(value, list | dict):
        return any(map(_any, value.values() if isinstance(value, dict) else value))
    return bool(value)


def _price(value: Any) -> Decimal:
    return trimmed(round_to(Decimal(value), PRICE_PLACES), 2)


def _priced(tiers: Sequence[Table], notes: list[str]) -> Table:
    prices = [_price(tier.get("rate", 0) + tier.get("adj", 0)) for tier in tiers]
    if any(tier.get("sell") for tier in tiers):
        notes.append("a price for energy sold back")
    if "max" in tiers[-1]:
        notes.append("a ceiling on the last block, whose price is used above it too")
    if len(tiers) == 1:
        return {"price": prices[0]}
    units = {tier.get("unit", "kWh") for tier in tiers[:-1]}
    if len(units) > 1 or not units <= _BLOCK_UNITS.keys():
        raise Refusal(f"it has blocks measured in {listed(sorted(units))}, which is not modeled")
    blocks = [
        {"price": price} | ({"up_to": tier["max"]} if "max" in tier else {})
        for tier, price in zip(tiers, prices, strict=True)
    ]
    blocks[-1].pop("up_to", None)
    return {"blocks": blocks, "blocks_per": _BLOCK_UNITS[units.pop()]}


def _seasonal(kind: str, structure: Sequence[Any], by_month: Sequence[int], notes: list[str]) -> Iterator[Table]:
    if len(by_month) != 12 or min(by_month) < 0:
        raise ValueError
    for period in dict.fromkeys(by_month):
        months = [month for month in range(1, 13) if by_month[month - 1] == period] if len(set(by_month)) > 1 else []
        label = _LABELS[kind] + (f", {months_in_words(months)}" if months else "")
        yield {"kind": kind, "label": label, "months": months} | _priced(structure[period], notes)


def _periods(use: str, weekdays: Sequence[Sequence[int]], weekends: Sequence[Sequence[int]]) -> Iterator[Table]:
    months = defaultdict(list)
    for month in range(12):
        kinds = (
            (("all", weekdays),)
            if weekdays[month] == weekends[month]
            else (("weekdays", weekdays), ("weekends", weekends))
        )
        for days, hours in ((days, schedule[month]) for days, schedule in kinds):
            spans = defaultdict(list)
            for period, run in groupby(range(24), key=hours.__getitem__):
                first, *rest = run
                spans[period].append((first, first + len(rest) + 1))
            for period, own in spans.items():
                months[period, days, tuple(own)].append(month + 1)
    for (period, days, own_hours), own_months in sorted(months.items()):
        yield {
            "name": f"{use.capitalize()} period {period + 1}",
            "use": use,
            "days": days,
            "hours": own_hours,
            "months": own_months if len(own_months) < 12 else [],
        }


def _scheduled(record: Table, use: str, table: Table, notes: list[str]) -> None:
    structure = record.get(f"{use}ratestructure")
    if not structure:
        return
    weekdays, weekends = record[f"{use}weekdayschedule"], record[f"{use}weekendschedule"]
    used = [{*weekday, *weekend} for weekday, weekend in zip(weekdays, weekends, strict=True)]
    if any(len(day) != 24 for day in (*weekdays, *weekends)) or not set().union(*used) <= set(range(len(structure))):
        raise Refusal(f"its {use} schedule has an hour with no period")
    # One period to a month is a season, and needs no time-of-use meter.
    if all(len(periods) == 1 for periods in used):
        table["charges"] += _seasonal(use, structure, [min(periods) for periods in used], notes)
        return
    table["periods"] += _periods(use, weekdays, weekends)
    for period in sorted(set().union(*used)):
        name, priced = f"{use.capitalize()} period {period + 1}", _priced(structure[period], notes)
        shared = {"shared_blocks": True} if use == "energy" and "blocks" in priced else {}
        table["charges"].append({"kind": use, "label": name, "period": name} | priced | shared)


def _coincident(record: Table, notes: list[str]) -> Iterator[Table]:
    structure = record.get("coincidentratestructure") or []
    if not _any(structure):
        return
    used = [set(hours) for hours in record.get("coincidentschedule") or [[0]] * 12]
    priced = [{period for period in periods if _any(structure[period])} or periods for periods in used]
    if any(len(periods) > 1 for periods in priced):
        raise Refusal("it has several prices for coincident demand in one month, which clerkapp does not model")
    yield from _seasonal("coincident", structure, [min(periods) for periods in priced], notes)


def _ratchets(record: Table, charges: Sequence[Table]) -> Table:
    def ratchet(percent: Any, applies_in: Sequence[int], period: str) -> Table:
        months = [month for month, counts in enumerate(record.get("lookbackmonths") or (), 1) if counts]
        return {
            "percent": trimmed(Decimal(percent) * (100 if percent <= 1 else 1)),
            "look_back_months": record.get("lookbackrange") or 11,
            "months": months if len(months) < 12 else [],
            "applies_in": applies_in if len(applies_in) < 12 else [],
            "period": period,
        }

    by_month = record.get("demandratchetpercentage") or [0] * 12
    months = {percent: [n for n, own in enumerate(by_month, 1) if own == percent] for percent in by_month}
    if percent := record.get("lookbackpercent"):
        months = {**(months if len(months) > 1 else {}), percent: []}
    # With no demand charge for all hours, it holds up each period's.
    periods = [one.get("period", "") for one in charges if one["kind"] in ("demand", "kva_demand")]
    held_up = periods if periods and all(periods) else [""]
    found = [ratchet(percent, own, period) for percent, own in months.items() if percent for period in held_up]
    return {"ratchet": found[0]} if len(found) == 1 else {"ratchets": found}


def _fixed_and_minimum(record: Table, table: Table) -> None:
    if fixed := record.get("fixedchargefirstmeter") or record.get("fixedmonthlycharge"):
        unit = record.get("fixedchargeunits", "$/month")
        if unit not in ("$/month", "$/day"):
            raise Refusal(f"it has a fixed charge in {unit}, which is not modeled")
        table["charges"].append(
            {"kind": "daily" if unit == "$/day" else "fixed", "label": "Fixed charge", "price": _price(fixed)}
        )
    if least := record.get("mincharge") or record.get("minmonthlycharge"):
        unit = record.get("minchargeunits", "$/month")
        if unit not in ("$/month", "$/day", "$/year"):
            raise Refusal(f"it has a minimum in {unit}, which is not modeled")
        key = "yearly_minimum" if unit == "$/year" else "minimum"
        table[key] = {"per_day" if unit == "$/day" else "amount": _price(least)}
    if least := record.get("annualmincharge"):
        table["yearly_minimum"] = {"amount": _price(least)}


def _flat_demand_unit(record: Table, notes: list[str]) -> str:
    flat, timed, coincident = (
        record.get(unit_key, record.get("demandunits", "kW")) if record.get(key) else "kW"
        for key, unit_key in (
            ("flatdemandstructure", "flatdemandunit"),
            ("demandratestructure", "demandrateunit"),
            ("coincidentratestructure", "coincidentrateunit"),
        )
    )
    for unit, is_modeled in ((flat, flat in _DEMAND_UNITS), (timed, timed == "kW"), (coincident, coincident == "kW")):
        if not is_modeled:
            raise Refusal(f"it has demand priced per {unit}, which clerkapp does not model")
    if flat == "kVA":
        notes.append("whether its kVA are of demand, as taken here, or of the transformer: see the rate sheet")
    return str(flat)


def _table(record: Table, notes: list[str]) -> Table:
    flat_unit = _flat_demand_unit(record, notes)
    table: Table = {
        "code": str(record.get("label") or "URDB")[:24],
        "name": " ".join(str(record.get("name") or "Imported rate").split())[:60].strip(),
        "utility": str(record.get("utility", ""))[:60].strip(),
        "effective": datetime.fromtimestamp(int(record["startdate"]), UTC).date()
        if record.get("startdate")
        else date(2000, 1, 1),
        "usual_class": "residential" if record.get("sector") == "Residential" else "commercial",
        "charges": [],
        "periods": [],
    }
    if (window := record.get("demandwindow")) in DEMAND_WINDOWS:
        table["demand_minutes"] = int(window)
    elif window:
        notes.append(f"a demand window of {window} minutes (15 is used)")
    _fixed_and_minimum(record, table)
    if structure := record.get("flatdemandstructure"):
        if not record.get("flatdemandmonths") and len(structure) > 1:
            raise Refusal("it has several flat demand prices, and does not say in which months")
        table["charges"] += _seasonal(
            _DEMAND_UNITS[flat_unit], structure, record.get("flatdemandmonths") or [0] * 12, notes
        )
    _scheduled(record, "demand", table, notes)
    table["charges"] += _coincident(record, notes)
    if per_kvar := record.get("demandreactivepowercharge"):
        table["charges"].append({"kind": "reactive", "label": "Reactive power", "price": _price(per_kvar)})
    _scheduled(record, "energy", table, notes)
    for month, fuel in enumerate(record.get("fueladjustmentsmonthly") or (), 1):
        if fuel:
            table["charges"].append(
                {
                    "kind": "energy",
                    "label": f"Fuel adjustment, {months_in_words([month])}",
                    "price": _price(fuel),
                    "months": [month],
                }
            )
    return table | _ratchets(record, table["charges"])


@lru_cache
def _is_understood(key: str) -> bool:
    return re.fullmatch(_UNDERSTOOD, key) is not None


def _left_out(record: Mapping[str, Any]) -> Iterator[str]:
    for key in sorted(key for key in record if not _is_understood(key) and _any(record[key])):
        yield next((words for words, keys in _NAMED.items() if re.fullmatch(keys, key)), f'the field "{key}"')


def _only_record(text: str) -> Table:
    """By itself, in the API's wrapping, or in a list."""
    try:
        found = json.loads(text, parse_float=usable_number)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text[error.pos] == "{":
            raise Refusal("it has several records; save one to a file") from None
        raise
    except RecursionError:
        raise Refusal("it is nested far too deeply to be a URDB record") from None
    records = found.get("items", [found]) if isinstance(found, dict) else found
    if len(records) != 1:
        raise Refusal(f"it has {len(records):,} records; save one to a file")
    return dict(records[0])


def _unwrapped(value: Any) -> Any:
    """The full download wraps ids, dates, long numbers and each period's tiers in objects of one key."""
    if isinstance(value, list):
        return list(map(_unwrapped, value))
    if not isinstance(value, dict):
        return value
    if len(value) == 1:
        ((key, inner),) = value.items()
        if key == "$date":
            moment = _unwrapped(inner)
            return datetime.fromisoformat(moment).timestamp() if isinstance(moment, str) else int(moment) // 1000
        if key.startswith("$number"):
            return int(inner) if key in ("$numberInt", "$numberLong") else usable_number(inner)
        if key == "$oid" or key.endswith("Tiers"):
            return _unwrapped(inner)
    return {key: _unwrapped(inner) for key, inner in value.items() if inner is not None}


def _as_the_api_has_it(record: Table) -> Table:
    if all(key.islower() for key in record) and "_id" not in record:
        return record

    def name(key: str) -> str:
        plain = re.sub(r"sched$", "schedule", key.lower().replace("strux", "structure"))
        return _IN_THE_DOWNLOAD.get(plain, plain)

    return {name(key): value for key, value in _unwrapped(record).items()}


def read_record(text: str) -> tuple[Version, list[str]]:
    """The version, and what the record holds that the version does not."""
    notes: list[str] = []
    try:
        record = _as_the_api_has_it(_only_record(text))
        table = _table(record, notes)
        notes += _left_out(record)
    except json.JSONDecodeError as error:
        raise Refusal(f"it is not valid JSON: {error}") from None
    except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError, OSError, RecursionError):
        raise Refusal("it is not a whole URDB record: a schedule or a price is missing or malformed") from None
    return from_table(table), [f"Not modeled: {note}." for note in dict.fromkeys(notes)]
