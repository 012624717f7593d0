"""The price list of devices, and those that each account has."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import func, select, update

from clerkapp.rules.tariffs.devices import DevicePrice, Fitted
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.importing.imports import not_undone
from clerkapp.store.schema.devices import account_device, device_price
from clerkapp.store.schema.members import account

_PRICES = select(device_price).where(not_undone(device_price)).order_by(*device_price.c["device", "effective", "id"])
_FITTED = select(account_device).where(not_undone(account_device)).order_by(account_device.c.id)


class PriceRecord(NamedTuple):
    price: DevicePrice
    entered_by: str
    id: int


def price_records(books: Books) -> list[PriceRecord]:
    """Every price entered, but for undone imports. Of those for one device and date, the last stands."""
    return [PriceRecord(DevicePrice(*row[1:7]), row.entered_by, row.id) for row in books.rows(_PRICES)]


def prices(books: Books) -> dict[str, list[DevicePrice]]:
    found = defaultdict(list)
    for price in {record.price[:2]: record.price for record in price_records(books)}.values():
        found[price.device].append(price)
    return dict(found)


def add_prices(books: Books, new: Sequence[DevicePrice]) -> None:
    books.add(device_price, new)


def fitted(books: Books, ids: Ids = None) -> dict[int, list[Fitted]]:
    found = defaultdict(list)
    for row in books.rows(narrowed(_FITTED, books.among(account_device.c.account_id, ids))):
        found[row.account_id].append(Fitted._make((*row[2:], row.id)))
    return found


def fit(books: Books, rows: Sequence[tuple[int, Fitted]]) -> None:
    books.add(account_device, [(account_id, *one[:5]) for account_id, one in rows])


def set_end(books: Books, fitted_id: int, day: date | None) -> None:
    books.run(update(account_device).where(account_device.c.id == fitted_id).values(end_date=day))


def units_up(books: Books, day: date) -> dict[str, int]:
    """By device, on open accounts."""
    c = account_device.c
    ends = (func.coalesce(end, date.max) > day for end in (c.end_date, account.c.end_date))
    query = (
        select(c.device, func.sum(c.units)).join(account).where(not_undone(account_device), c.start_date <= day, *ends)
    )
    return {device: int(units) for device, units in books.rows(query.group_by(c.device))}
