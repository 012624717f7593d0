"""A tariff version as the editor's forms hold it: a list of parts, each with its fields as text."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from clerkapp.formats.cells import Cells, identifier, number, one_of, parse_date, parse_months, whole, words, yes_or_no
from clerkapp.formats.exports import as_text
from clerkapp.formats.tariffs.clock_hours import as_spans, parse_hours, spans_in_words
from clerkapp.formats.tariffs.tariff_toml import PRICE_PLACES, as_table, from_table
from clerkapp.rules.calendar import months_in_words, slashed
from clerkapp.rules.members.account import REVENUE_CLASSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.tariff import Version

ABOUT = ""
LISTS = ("charges", "periods", "riders", "taxes", "eligible")
SINGLES = ("minimum", "ratchet", "power_factor", "primary_discount", "state_tax", "late_fee", "approvals")
_BLOCK_FIELD = re.compile(r"blocks\[(\d+)\]\.(up_to|price)")


class TariffPart(NamedTuple):
    key: str  # in the tariff format, or ABOUT for its top level
    texts: dict[str, str]


def _hours(text: str) -> list[tuple[int, int]]:
    return (
        [(0, 24)] if re.fullmatch(r"all day|0+(:00)? ?[-–] ?24(:00)?", text.lower()) else [*as_spans(parse_hours(text))]
    )


def _each(parse: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [parse(word.strip()) for word in text.split(",")]


def _dollars(text: str) -> Decimal:
    """Or cents, if it says so."""
    if found := re.fullmatch(r"([^$]*?) ?(¢|c|cents?)", text, re.IGNORECASE):
        return number(None, 10**9, PRICE_PLACES - 2)(found[1]).scaleb(-2)
    return number(None, 10**9, PRICE_PLACES, money=True)(text)


_FIGURES = "up_to above_kva percent required_percent floor_percent from_kw kva_above kva_below member_kva_above"
_FLAGS = "prepaid shared_blocks toward_minimum on_other_fees plain_meter demand_meter required own_generation"
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(_FIGURES.split(), number(None, 10**9, PRICE_PLACES, money=True)),
    **dict.fromkeys(("price", "amount", "per_day", "per_kva", "per_kwh"), _dollars),
    **dict.fromkeys(_FLAGS.split(), yes_or_no),
    **dict.fromkeys(("notice_days", "look_back_months", "motor_above_amps", "phase"), whole(0, 100_000)),
    "effective": parse_date,
    "demand_minutes": whole(15, 60),
    "months": parse_months,
    "hours": _hours,
    "code": identifier,
    "not_classes": _each(one_of(REVENUE_CLASSES)),
    "charges": _each(one_of(("fixed", "capacity"))),
}
_REQUIRED = {"code", "name", "label", "effective", "percent", "required_percent", "per_kwh"}


def _texts(table: Mapping[str, Any]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for name, value in table.items():
        if name == "blocks":
            texts |= {
                f"blocks[{n}].{key}": as_text(figure).removesuffix(".0")
                for n, block in enumerate(value)
                for key, figure in block.items()
            }
        elif name in ("months", "hours"):
            texts[name] = months_in_words(value) if name == "months" else spans_in_words(value)
        else:
            texts[name] = (
                slashed(value)
                if isinstance(value, date)
                else ", ".join(value)
                if isinstance(value, list)
                else as_text(value)
            )
    return texts


def parts_of(version: Version) -> list[TariffPart]:
    table = as_table(version)
    parts = [TariffPart(key, _texts(one)) for key in LISTS for one in table.pop(key)]
    parts += [TariffPart(key, _texts(one)) for key in SINGLES if (one := table.pop(key, None)) and any(one.values())]
    return [TariffPart(ABOUT, _texts(table)), *parts]


def _table(part: TariffPart) -> dict[str, Any]:
    cells = Cells(part.texts)
    table = {}
    blocks = dict[int, dict[str, Any]]()
    for name in part.texts:
        block = _BLOCK_FIELD.fullmatch(name)
        parse = _PARSERS.get(block[2] if block else name, words(60))
        if (value := cells.need(name, parse) if name in _REQUIRED else cells.optional(name, parse)) is None:
            continue
        if block:
            blocks.setdefault(int(block[1]), {})[block[2]] = value
        else:
            table[name] = value
    for place in range(max(blocks, default=-1) + 1):
        cells.need(f"blocks[{place}].price", _PARSERS["price"])
    return table | ({"blocks": [blocks[place] for place in sorted(blocks)]} if blocks else {})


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
            raise Refusal(str(refusal), f"{path}.{refusal.field}".lstrip(".")) from None
        if part.key in LISTS:
            table[part.key].append(own)
        else:
            table |= {part.key: own} if part.key else own
    return from_table(table)


def locate(parts: Sequence[TariffPart], refusal: Refusal) -> tuple[int, str]:
    """The part and the field that a refusal points at."""
    for place, path in enumerate(_paths(parts)):
        if path and (refusal.field == path or refusal.field.startswith(f"{path}.")):
            return place, refusal.field[len(path) + 1 :]
    return 0, refusal.field
