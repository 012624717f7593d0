"""A member has accounts; an account serves a location, on dated terms."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple, cast, get_args

# The classes of RUS Form 7, Part O.
RevenueClass = Literal[
    "residential",
    "seasonal",
    "irrigation",
    "commercial",
    "large commercial",
    "street lighting",
    "public authorities",
    "resale",
]
REVENUE_CLASSES: tuple[RevenueClass, ...] = get_args(RevenueClass)
LARGE_COMMERCIAL_ABOVE_KVA = 1000
Service = Literal["on", "off", "armed"]
PHASES = {1: "single-phase", 3: "three-phase"}


class Contact(NamedTuple):
    name: str
    address: str
    city: str
    state: str
    zip: str
    email: str = ""
    phone: str = ""
    country: str = ""  # blank at home

    @property
    def mailing_lines(self) -> tuple[str, ...]:
        town = f"{f'{self.city} {self.state}'.strip()}  {self.zip}".strip()
        return (self.name, *self.address.splitlines(), town, *self.country.upper().splitlines())

    @property
    def mailing_order(self) -> str:
        """Mail for abroad comes last, together, since it needs other postage."""
        return f"{self.country.upper()} {self.zip}".strip()


class Away(NamedTuple):
    """Where a member's mail goes for part of each year. The days are a month and a day, and both count."""

    first: tuple[int, int]
    last: tuple[int, int]
    address: str
    city: str
    state: str
    zip: str
    country: str = ""

    def covers(self, day: date) -> bool:
        is_after, is_before = self.first <= (day.month, day.day), (day.month, day.day) <= self.last
        return is_after and is_before if self.first <= self.last else is_after or is_before

    def of(self, home: Contact) -> Contact:
        return home._replace(address=self.address, city=self.city, state=self.state, zip=self.zip, country=self.country)


def mail_on(day: date, home: Contact, away: Away | None) -> Contact:
    return away.of(home) if away and away.covers(day) else home


class Location(NamedTuple):
    service_address: str
    municipality: str = ""
    route: str = ""
    stop: int = 0

    @property
    def route_order(self) -> tuple[int, str, int]:
        return len(self.route), self.route, self.stop


class Profile(NamedTuple):
    """What the office records about an account, beyond its dated terms."""

    cycle: str = "1"
    revenue_class: RevenueClass = "commercial"
    late_fee_exempt: bool = False
    pf_notice_date: date | None = None
    pf_facilities_date: date | None = None
    motor_amps: int | None = None
    motor_approval: str = ""
    own_generation: bool = False
    generation_approval: str = ""
    round_up: bool = False


class Terms(NamedTuple):
    effective: date
    rate: str
    kva: Decimal
    phase: int
    contract_kw: Decimal | None = None
    contract_minimum_cents: int | None = None
    primary_voltage: bool = False
    state_tax_exempt: bool = False
    municipal_tax_exempt: bool = False
    override_reason: str = ""
    horsepower: Decimal | None = None


class Dated(NamedTuple):
    """A municipality or a revenue class, which lasts until the next."""

    effective: date
    value: str


class Account(NamedTuple):
    id: int
    number: str
    member_id: int
    member: str
    location_id: int
    start_date: date
    end_date: date | None
    billed_through: date  # for a prepaid account, the read from which its months are still open
    is_prepaid: bool
    service: Service
    service_since: date
    has_own_contact: bool
    contact: Contact
    location: Location
    profile: Profile
    terms: tuple[Terms, ...]
    # Oldest first, and empty if there has been no change. `location` and `profile` have the latest.
    municipalities: tuple[Dated, ...] = ()
    classes: tuple[Dated, ...] = ()
    away: Away | None = None  # its member's, unless it has an address of its own

    def mail_on(self, day: date) -> Contact:
        return mail_on(day, self.contact, self.away)

    def terms_on(self, day: date) -> Terms:
        return terms_on(self.terms, day)

    def municipality_on(self, day: date) -> str:
        return value_on(self.municipalities, day) if self.municipalities else self.location.municipality

    def class_on(self, day: date) -> RevenueClass:
        return cast(RevenueClass, value_on(self.classes, day)) if self.classes else self.profile.revenue_class

    def is_open_on(self, day: date) -> bool:
        return self.start_date <= day and (self.end_date is None or day < self.end_date)


def terms_on(terms: Sequence[Terms], day: date) -> Terms:
    """The terms in force on a day; the first ones, before the account starts."""
    for candidate in reversed(terms):
        if candidate.effective <= day:
            return candidate
    return terms[0]


def value_on(history: Sequence[Dated], day: date) -> str:
    return next((one for one in reversed(history) if one.effective <= day), history[0]).value
