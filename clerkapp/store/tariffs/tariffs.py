"""Tariff versions, rider values and municipal taxes."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import msgspec
from sqlalchemy import delete, select, tuple_, update

from clerkapp.rules.tariffs.tariff import MunicipalTax, RiderValue
from clerkapp.store.books import Books
from clerkapp.store.importing.imports import not_undone
from clerkapp.store.schema.tariffs import municipal_tax, rider_value, tariff, tariff_version


class StoredVersion(NamedTuple):
    code: str
    effective: date
    toml: str
    has_billed: bool


class RiderRecord(NamedTuple):
    value: RiderValue
    entered_by: str


_VERSIONS = select(*tariff_version.c[*StoredVersion._fields]).order_by(*tariff_version.c["code", "effective", "id"])
_RIDER_VALUES = select(rider_value).where(not_undone(rider_value)).order_by(*rider_value.c["rider", "effective", "id"])


def versions(books: Books) -> list[StoredVersion]:
    return list({(row.code, row.effective): StoredVersion(*row) for row in books.rows(_VERSIONS)}.values())


def retired(books: Books) -> frozenset[str]:
    return frozenset(code for (code,) in books.rows(select(tariff.c.code).where(tariff.c.retired)))


def set_retired(books: Books, code: str, is_retired: bool) -> None:
    books.run(update(tariff).where(tariff.c.code == code).values(retired=is_retired))


def add_version(books: Books, code: str, effective: date, toml: str) -> None:
    if not books.value(select(tariff.c.code).where(tariff.c.code == code)):
        books.insert(tariff, [(code, False)])
    books.add(tariff_version, [(code, effective, toml, False)])


def remove_unbilled_version(books: Books, code: str, effective: date) -> None:
    c = tariff_version.c
    books.run(delete(tariff_version).where(c.code == code, c.effective == effective, ~c.has_billed))


def mark_billed(books: Books, used: Iterable[tuple[str, date]]) -> None:
    c = tariff_version.c
    which = tuple_(c.code, c.effective).in_(list(used))
    books.run(update(tariff_version).where(which, ~c.has_billed).values(has_billed=True))


def rider_records(books: Books) -> list[RiderRecord]:
    """Every value entered, but for undone imports. Of those for one rider and date, the last stands."""
    rows = books.rows(_RIDER_VALUES)
    return [RiderRecord(RiderValue(*row[1:4]), row.entered_by) for row in rows]


def add_rider_values(books: Books, values: Iterable[RiderValue]) -> None:
    books.add(rider_value, list(values))


def municipal_taxes(books: Books) -> list[MunicipalTax]:
    c = municipal_tax.c
    decode = msgspec.json.Decoder(tuple[tuple[Decimal | None, Decimal], ...]).decode
    rows = books.rows(select(municipal_tax).order_by(c.effective, c.id))
    taxes = (MunicipalTax(row.municipality, row.effective, row.percent, decode(row.blocks)) for row in rows)
    return list({(tax.municipality.casefold(), tax.effective): tax for tax in taxes}.values())


def add_municipal_tax(books: Books, tax: MunicipalTax) -> None:
    books.add(municipal_tax, [(*tax[:3], msgspec.json.encode(tax.blocks).decode())])
