"""The office's dated price list of lights and other devices."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.formats.cells import Cells
from clerkapp.formats.tariffs.device_records import price_from
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.devices.billed_days import Span, reprice
from clerkapp.rules.money import figure
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.tariffs.devices import DevicePrice, nearest_price, price_on
from clerkapp.rules.wording import counted
from clerkapp.store.books import Books
from clerkapp.store.tariffs import devices

_DEAR_A_MONTH = 150  # dollars
_HEAVY_KWH = 750  # a 1,000 W flood light, all day


class ListedPrice(NamedTuple):
    price: DevicePrice
    status: str
    units: int  # on accounts today, beside the price in force
    entered_by: str


def list_prices(desk: Desk) -> list[ListedPrice]:
    """By device, the newest first."""
    with desk.reading() as books:
        records, prices = devices.price_records(books), devices.prices(books)
        up = devices.units_up(books, desk.today)
    latest, listed = {record.price[:2]: record for record in records}, []
    for record in reversed(records):
        price = record.price
        is_in_force = price == price_on(prices[price.device], desk.today)
        status = "In force" if is_in_force else "To come" if price.effective > desk.today else "Earlier"
        status = status if latest[price[:2]] is record else "Replaced"
        listed.append(ListedPrice(price, status, up.get(price.device, 0) * (status == "In force"), record.entered_by))
    return sorted(listed, key=lambda row: row.price.device.casefold())


def on_offer(desk: Desk) -> list[DevicePrice]:
    """Each device at today's price, or else at its first."""
    with desk.reading() as books:
        return [nearest_price(dated, desk.today) for dated in devices.prices(books).values()]


def doubt_of(price: DevicePrice) -> str | None:
    if price.price * (30 if price.per == "day" else 1) > _DEAR_A_MONTH:
        return f"{price.device} is {price.in_words}, which is very high for a light. Prices are in dollars."
    if price.kwh > _HEAVY_KWH:
        return f"{price.device} counts as {figure(price.kwh)} kWh a month, which is very much. Is that its watts?"
    return None


def days_changed(
    books: Books, before: Mapping[str, Sequence[DevicePrice]], after: Mapping[str, Sequence[DevicePrice]]
) -> list[Span]:
    """The days on which accounts' devices cost something else in one list than in the other."""
    changed: dict[str, list[tuple[date, date]]] = {}
    for device in before.keys() | after.keys():
        both = (before.get(device, ()), after.get(device, ()))
        days = sorted({price.effective for prices in both for price in prices})
        for first, last in zip(days, [*days[1:], date.max], strict=True):
            if len({price and price.terms for price in (price_on(prices, first) for prices in both)}) > 1:
                changed.setdefault(device, []).append((first, last))
    return [
        Span(account_id, max(first, one.start), min(last, one.end or last))
        for account_id, fitted in (devices.fitted(books) if changed else {}).items()
        for one in fitted
        for first, last in changed.get(one.device, ())
    ]


def add_prices(books: Books, new: Sequence[DevicePrice], reason: str) -> set[int]:
    """Returns the accounts whose bills they reach back into."""
    before = devices.prices(books)
    for price in new:
        old, field = price_on(before.get(price.device, ()), price.effective), f"price from {price.effective}"
        was, now = (one and f"{one.label}, {one.in_words}" for one in (old, price))
        trail.record(books, f"device {price.device}", {field: was}, {field: now}, reason)
    devices.add_prices(books, new)
    return reprice(books, days_changed(books, before, devices.prices(books)), reason)


def set_price(desk: Desk, form: Mapping[str, str]) -> set[int]:
    """A new price, or the right one for a date that has one. Returns the accounts to rebill.

    With `is_new`, the device's code must not be in use.
    """
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        known = devices.prices(books)
        price, reason = price_from(cells, known), cells.text("reason", 200)
        desk.must_be_near(price.effective, "effective")
        if cells.flag("is_new") and price.device in known:
            taken = f"{price.device} is already the code of {known[price.device][-1].label}"
            raise Refusal(f"{taken}; choose another, or New price to change that light", "device")
        if price in known.get(price.device, ()):
            return set()
        if doubt := doubt_of(price):
            ask_first(form, doubt, "price")
        touched = add_prices(books, [price], reason)
        if touched and not reason:
            billed = f"That date is already billed on {counted(len(touched), 'account')}."
            raise Refusal(f"{billed} To correct those bills, give a reason.", "reason")
        return touched
