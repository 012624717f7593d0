"""One tariff version as TOML. docs/tariffs.md gives the format."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

import msgspec
import tomli_w

from clerkapp.formats.cells import Cells, identifier, number, parse_date, whole
from clerkapp.rules.money import round_to
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariff import Version

_PRICE_PLACES = 7


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _leaves(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, list | tuple):
        for place, inner in enumerate(value):
            yield from _leaves(inner, f"{path}[{place}]")
    else:
        yield path, value


def _faults(version: Version) -> Iterator[tuple[str, str]]:
    for path, value in _leaves(as_table(version)):
        if path.rpartition(".")[2] in ("name", "label", "code") and not value.strip():
            yield path, "it must be filled in"
        elif isinstance(value, str) and len(value) > 60:
            yield path, "it is too long: at most 60 characters fit"
        elif isinstance(value, Decimal | int):
            if not Decimal(value).is_finite() or abs(Decimal(value)) > 10**9:
                yield path, f"{value} is not a usable number"
            elif value != round_to(Decimal(value), _PRICE_PLACES):
                yield path, f"{value} has more than {_PRICE_PLACES} decimal places"
            elif value < 0 and not path.endswith("price"):
                yield path, f"{value} must not be below zero"
            elif value > 100 and path.endswith("percent"):
                yield path, f"{value} must be at most 100"
    if not version.charges:
        yield "charges", "a tariff needs at least one charge"
    groups = {"", *(charge.group for charge in version.charges)}
    for place, rider in enumerate(version.riders):
        if rider.group not in groups:
            yield f"riders[{place}].group", f'no charge is in the group "{rider.group}"'
        if rider.code in (other.code for other in version.riders[:place]):
            yield f"riders[{place}].code", f"{rider.code} is listed twice"


def as_table(version: Version) -> dict[str, Any]:
    def without_blanks(value: Any) -> Any:
        if isinstance(value, dict):
            return {k: without_blanks(v) for k, v in value.items() if v is not None}
        return [without_blanks(v) for v in value] if isinstance(value, list | tuple) else value

    table: dict[str, Any] = without_blanks(msgspec.to_builtins(version, builtin_types=(Decimal, date)))
    return table


def from_table(table: Mapping[str, Any]) -> Version:
    """A refusal's field is the path to the fault, such as charges[1].price."""
    try:
        version = msgspec.convert(table, Version)
    except msgspec.ValidationError as error:
        words, _, place = str(error).partition(" - at `$.")
        words = re.sub(r"^Object missing required field", "it lacks", words).replace("`", '"')
        raise Refusal(words[0].lower() + words[1:], place.rstrip("`")) from None
    understood = by_path(version)
    for path, _ in _leaves(table):
        if path not in understood:
            raise Refusal("it is not part of the tariff format", path)
    for path, fault in _faults(version):
        raise Refusal(fault, path)
    try:
        identifier(version.code)
    except Refusal as refusal:
        raise Refusal(str(refusal), "code") from None
    return version


def by_path(version: Version) -> dict[str, Any]:
    return dict(_leaves(as_table(version)))


def amended(version: Version, form: Mapping[str, str]) -> Version:
    """The version with the values that a form gives, by path."""
    table, cells = as_table(version), Cells(form)
    for path in form:
        *parents, last = re.findall(r"\w+", path)
        holder: Any = table
        for key in parents:
            holder = holder[int(key) if key.isdigit() else key]
        old = holder[last]
        if isinstance(old, bool):
            holder[last] = cells.flag(path)
        elif isinstance(old, int):
            holder[last] = cells.need(path, whole(0, 100_000))
        elif isinstance(old, Decimal):
            holder[last] = cells.need(path, number(None, places=_PRICE_PLACES, money=True))
        else:
            holder[last] = cells.need(path, parse_date) if isinstance(old, date) else cells.text(path)
    return from_table(table)


@lru_cache(maxsize=512)
def read_version(toml: str) -> Version:
    try:
        return from_table(tomllib.loads(toml, parse_float=Decimal))
    except tomllib.TOMLDecodeError as error:
        raise Refusal(f"it is not valid TOML: {error}") from None


def write_version(version: Version) -> str:
    return tomli_w.dumps(as_table(version))
