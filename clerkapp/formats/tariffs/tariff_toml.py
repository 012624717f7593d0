"""One tariff version as TOML. docs/tariffs.md gives the format."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

import msgspec
import tomli_w

from clerkapp.formats.cells import identifier
from clerkapp.formats.limits import DEEPEST, MOST_TARIFF_PARTS
from clerkapp.formats.tariffs.prices import PRICE_PLACES
from clerkapp.rules.money import round_to
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs import tariff_checks
from clerkapp.rules.tariffs.tariff import Version

_DEEPLY_DOTTED = re.compile(rf"""(\.[ \t]*+([\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{DEEPEST}}}""")


def usable_number(text: str) -> Decimal:
    """1e999999 is short to write, and slow to work with."""
    if len(text) > 60 or abs((value := Decimal(text)).adjusted()) > 60:
        raise ValueError(text)
    return value


def _leaves(value: Any, path: str = "", found: dict[str, Any] | None = None) -> dict[str, Any]:
    """Each plain value, by its path."""
    found = {} if found is None else found
    if isinstance(value, dict):
        for key, inner in value.items():
            _leaves(inner, f"{path}.{key}" if path else key, found)
    elif isinstance(value, (list, tuple)):
        for place, inner in enumerate(value):
            _leaves(inner, f"{path}[{place}]", found)
    elif value is not None:
        found[path] = value
    return found


def _faults(version: Version, leaves: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for path, value in leaves.items():
        if type(value) is int and 0 <= value <= 100:
            continue
        if path.rpartition(".")[2] in ("name", "label", "code") and not value.strip():
            yield path, "it must be filled in"
        elif isinstance(value, str) and len(value) > 60:
            yield path, "it is too long: at most 60 characters fit"
        elif isinstance(value, Decimal | int):
            if not Decimal(value).is_finite() or abs(Decimal(value)) > 10**9:
                yield path, f"{value} is not a usable number"
            elif value != round_to(Decimal(value), PRICE_PLACES):
                yield path, f"{value} has more than {PRICE_PLACES} decimal places"
            elif value < 0 and not path.endswith("price"):
                yield path, f"{value} must not be below zero"
            elif value > 100 and path.endswith(("percent", "percent_of_kw")):
                yield path, f"{value} must be at most 100"
    yield from tariff_checks.faults(version)


def as_table(version: Version) -> dict[str, Any]:
    def without_blanks(value: Any) -> Any:
        if isinstance(value, dict):
            return {k: without_blanks(v) for k, v in value.items() if v is not None}
        return [without_blanks(v) for v in value] if isinstance(value, list | tuple) else value

    table: dict[str, Any] = without_blanks(msgspec.to_builtins(version, builtin_types=(Decimal, date)))
    return table


def from_table(table: Mapping[str, Any]) -> Version:
    """A refusal's field is the path to the fault, such as charges[1].price."""
    for key, parts in table.items():
        if isinstance(parts, list) and len(parts) > MOST_TARIFF_PARTS:
            raise Refusal(f"it has more than {MOST_TARIFF_PARTS} of them", key)
    try:
        version = msgspec.convert(table, Version)
    except msgspec.ValidationError as error:
        words, _, place = str(error).partition(" - at `$.")
        words = re.sub(r"^Object missing required field", "it lacks", words).replace("`", '"')
        raise Refusal(words[0].lower() + words[1:], place.rstrip("`")) from None
    understood = _leaves(msgspec.to_builtins(version, builtin_types=(Decimal, date)))
    for path in _leaves(dict(table)):
        if path not in understood:
            raise Refusal("it is not part of the tariff format", path)
    for path, fault in _faults(version, understood):
        raise Refusal(fault, path)
    try:
        identifier(version.code)
    except Refusal as refusal:
        raise Refusal(str(refusal), "code") from None
    return version


@lru_cache(maxsize=512)
def read_version(toml: str) -> Version:
    if _DEEPLY_DOTTED.search(toml):
        raise Refusal(f"a key in it is more than {DEEPEST} deep")
    try:
        return from_table(tomllib.loads(toml, parse_float=usable_number))
    except tomllib.TOMLDecodeError as error:
        raise Refusal(f"it is not valid TOML: {error}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise Refusal("it has a number or a list that is far too large") from None


def _without_defaults(value: Any) -> Any:
    if is_dataclass(value):
        return {
            f.name: _without_defaults(getattr(value, f.name))
            for f in fields(value)
            if getattr(value, f.name) != f.default
        }
    return [_without_defaults(inner) for inner in value] if isinstance(value, tuple) else value


def write_version(version: Version) -> str:
    """Defaults are left out, so that the file is short enough to read."""
    return tomli_w.dumps(_without_defaults(version))
