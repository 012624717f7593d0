"""A tariff version as the editor's forms hold it: a list of parts, each with its fields as text."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from clerkapp.formats.cells import Cells, identifier, number, one_of, parse_date, parse_months, whole, words, yes_or_no
from clerkapp.formats.exports import as_text
from clerkapp.formats.tariffs.calendar_words import holidays_in_words, parse_holidays, parse_season
from clerkapp.formats.tariffs.clock_hours import as_spans, parse_hours, spans_in_words
from clerkapp.formats.tariffs.prices import PRICE_PLACES, parse_dollars
from clerkapp.formats.tariffs.tariff_toml import as_table, from_table
from clerkapp.rules.calendar import months_in_words, slashed
from clerkapp.rules.members.account import REVENUE_CLASSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.seasons import season_in_words
from clerkapp.rules.tariffs.tariff import Version

ABOUT = ""
HOLIDAYS = "holidays"  # a part of its own here, though its keys are at the top of the format
LISTS = ("charges", "periods", "ratchets", "riders", "taxes", "eligible")
SINGLES = ("minimum", "yearly_minimum", "power_factor", "primary_discount", "state_tax", "late_fee", "approvals")
_STEPS = {"blocks": "price", "tiers": "percent"}  # each with what every step must have
_STEP_FIELD = re.compile(r"(blocks|tiers)\[(\d+)\]\.(\w+)")


class TariffPart(NamedTuple):
    key: str  # in the tariff format, or ABOUT for its top level
    texts: dict[str, str]


def _hours(text: str) -> list[tuple[int, int]]:
    return (
        [(0, 24)] if re.fullmatch(r"all day|0+(:00)? ?[-–] ?24(:00)?", text.lower()) else [*as_spans(parse_hours(text))]
    )


def _each(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [parse(word.strip()) for word in text.split(",")]


_FIGURES = "up_to above above_kva percent required_percent floor_percent from_kw kva_above kva_below member_kva_above"
_PRICES = "price amount per_day per_kva per_kwh per_horsepower least most"
_FLAGS = "prepaid unmetered shared_blocks toward_minimum on_other_fees plain_meter demand_meter required own_generation"
_COUNTS = "notice_days look_back_months motor_above_amps phase yearly_in ends_in minutes demand_minutes"
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys((*_FIGURES.split(), "above_percent_of_kw"), number(None, 10**9, PRICE_PLACES, money=True)),
    **dict.fromkeys(_PRICES.split(), parse_dollars),
    **dict.fromkeys((*_FLAGS.split(), "tiers_add_up"), yes_or_no),
    **dict.fromkeys(_COUNTS.split(), whole(0, 100_000)),
    "effective": parse_date,
    "months": parse_season,
    "applies_in": parse_months,
    "holidays": parse_holidays,
    "hours": _hours,
    "code": identifier,
    "not_classes": _each(one_of(REVENUE_CLASSES)),
    "charges": _each(one_of(("fixed", "capacity"))),
}
_REQUIRED = {"code", "name", "label", "effective", "percent", "required_percent", "per_kwh", "holidays"}
_IN_WORDS: dict[str, Callable[[Any], str]] = {
    "applies_in": months_in_words,
    "holidays": holidays_in_words,
    "hours": spans_in_words,
    "effective": slashed,
}


def _texts(table: Mapping[str, Any]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for name, value in table.items():
        if name in _STEPS:
            for place, step in enumerate(value):
                texts |= {f"{name}[{place}].{key}": as_text(one).removesuffix(".0") for key, one in step.items()}
        elif name == "months":
            texts[name] = season_in_words(value, table.get("season", ()))
        elif name in _IN_WORDS:
            texts[name] = _IN_WORDS[name](value)
        elif name != "season":
            is_unused = isinstance(value, Decimal) and not value and name not in ("price", "most", *_REQUIRED)
            texts[name] = ", ".join(value) if isinstance(value, list) else "" if is_unused else as_text(value)
    return texts


def parts_of(version: Version) -> list[TariffPart]:
    table = as_table(replace(version, ratchet=None, ratchets=version.all_ratchets))
    parts = [TariffPart(key, _texts(one)) for key in LISTS for one in table.pop(key)]
    holidays = {key: table.pop(key) for key in ("holidays", "holidays_observed")}
    parts += [TariffPart(HOLIDAYS, _texts(holidays))] * bool(version.holidays)
    parts += [TariffPart(key, _texts(one)) for key in SINGLES if (one := table.pop(key, None)) and any(one.values())]
    return [TariffPart(ABOUT, _texts(table)), *parts]


def _table(part: TariffPart) -> dict[str, Any]:
    cells, table, steps = Cells(part.texts), dict[str, Any](), defaultdict[int, dict[str, Any]](dict)
    for name in part.texts:
        step = _STEP_FIELD.fullmatch(name)
        parse = _PARSERS.get(step[3] if step else name, words(60))
        is_required = name in _REQUIRED and part.key != "late_fee"
        if (value := cells.need(name, parse) if is_required else cells.optional(name, parse)) is None:
            continue
        if step:
            steps[int(step[2])][step[3]] = value
        elif name == "months":
            table |= value
        else:
            table[name] = value
    if steps:
        key = "tiers" if part.key == "late_fee" else "blocks"
        for place in range(max(steps) + 1):
            cells.need(f"{key}[{place}].{_STEPS[key]}", _PARSERS[_STEPS[key]])
        table[key] = [steps[place] for place in sorted(steps)]
    if part.key == "late_fee" and table.keys().isdisjoint(("percent", "amount", "least", "tiers")):
        raise Refusal("give a percent, a flat amount or tiers", "percent")
    if part.key == "ratchets" and "season" in table:
        raise Refusal("a ratchet goes by whole months", "months")
    return table


def _paths(parts: Sequence[TariffPart]) -> list[str]:
    return [
        f"{p.key}[{sum(q.key == p.key for q in parts[:n])}]" if p.key in LISTS else p.key for n, p in enumerate(parts)
    ]


def version_from(parts: Sequence[TariffPart]) -> Version:
    table: dict[str, Any] = {key: [] for key in LISTS}
    for part, path in zip(parts, _paths(parts), strict=True):
        try:
            own = _table(part)
        except Refusal as refusal:
            field = refusal.field if part.key in (ABOUT, HOLIDAYS) else f"{path}.{refusal.field}"
            raise Refusal(str(refusal), field) from None
        if part.key in LISTS:
            table[part.key].append(own)
        else:
            table |= own if part.key in (ABOUT, HOLIDAYS) else {part.key: own}
    version = from_table(table)
    return replace(version, ratchet=version.ratchets[0], ratchets=()) if len(version.ratchets) == 1 else version


def locate(parts: Sequence[TariffPart], refusal: Refusal) -> tuple[int, str]:
    """The part and the field that a refusal points at."""
    for place, path in enumerate(_paths(parts)):
        if path and (refusal.field == path or refusal.field.startswith(f"{path}.")):
            return place, refusal.field[len(path) + 1 :].replace("season", "months") or path
    return 0, refusal.field
