"""Where the lights are, by type and route, for the crews."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import slashed, spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.tariffs.devices import DevicePrice, Fitted, nearest_price
from clerkapp.rules.wording import in_number_order
from clerkapp.store.members import accounts
from clerkapp.store.tariffs import devices

_HEADINGS = (
    *(Heading("Route", 1), Heading("Account", 1.3), Heading("Name", 3), Heading("Service address", 3.6)),
    *(Heading("Pole or tag", 1.6), Heading("Since", 1.5), Heading("Count", 1, True)),
)


class Light(NamedTuple):
    account: Account
    fitted: Fitted
    price: DevicePrice

    @property
    def kwh(self) -> Decimal:
        return self.fitted.units * self.price.kwh


def list_lights(desk: Desk) -> list[Light]:
    """Those that are up today on open accounts."""
    day = desk.today
    with desk.reading() as books:
        prices, fitted = devices.prices(books), devices.fitted(books)
        found = [
            Light(account, one, nearest_price(prices[one.device], day))
            for account in accounts.load(books, fitted.keys())
            for one in fitted[account.id]
            if account.is_open_on(day) and one.is_up_on(day)
        ]
    return sorted(
        found, key=lambda one: (one.fitted.device, one.account.location.route_order, in_number_order(one.fitted.tag))
    )


def _table(lights: Sequence[Light]) -> Listing:
    price = lights[0].price
    rows = [
        (
            a.location.route,
            a.number,
            a.contact.name,
            a.location.service_address,
            one.tag,
            slashed(one.start),
            f"{one.units:,}",
        )
        for a, one, _ in lights
    ]
    total = ("Total", *[""] * 5, f"{sum(one.fitted.units for one in lights):,}")
    return Listing(f"{price.device}: {price.label}, {price.in_words}", _HEADINGS, rows, total)


def print_lights(desk: Desk) -> Printout:
    tables = [_table(list(own)) for _, own in groupby(list_lights(desk), key=lambda one: one.fitted.device)]
    with desk.reading() as books:
        name = cooperative_name(books)
    none = ["No account has a light today."] * (not tables)
    pdf = report_pdf(name, "Lights by type and route", f"As of {spoken(desk.today)}", tables, none)
    return Printout(f"Lights {desk.today.isoformat()}", pdf)
