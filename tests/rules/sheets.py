"""The shipped tariffs, and one account's month priced on them."""

from decimal import Decimal

from clerkapp.formats.tariffs.tariff_form import locate, parts_of, version_from
from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.rules.billing.bill import Facts, charges_as_read
from clerkapp.rules.members.account import Account, Contact, Location, Profile, Terms
from clerkapp.rules.metering.usage import Installation, Meter, Read
from clerkapp.rules.money import from_cents
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.tariff import RateBook, RiderValue
from clerkapp.shipped import RESOURCES
from tests.sample_office import day

RATE_24, PPA01_2016, PPA01_2023, RES04, SC002 = (
    read_version(path.read_text()) for path in sorted((RESOURCES / "tariffs").glob("*.toml"))
)


def _decimal(value):
    return None if value is None else Decimal(value)


def priced(
    versions, kwh, *, start="2026-03-01", end="2026-03-31", bill_date=None, kva=15, kw=None, power_factor=None,
    leading=False, riders=None, municipal=None, profile=None, policy=None, **terms,
):  # fmt: skip
    versions = versions if isinstance(versions, list) else [versions]
    start, end, code = day(start), day(end), versions[0].code
    reads = [Read(start, Decimal(0)), Read(end, Decimal(kwh), _decimal(kw), _decimal(power_factor), leading)]
    contact, place = Contact("A", "B", "C", "IL", "61999"), Location("B", "Fairmead")
    dated = (Terms(start, code, Decimal(kva), 1, **terms),)
    account = Account(
        1, "1", 1, "1", 1, start, None, start, False, "on", start, False, contact, place, profile or Profile(), dated
    )
    values = {
        rider: [
            RiderValue(rider, day(when), Decimal(v))
            for when, v in (given if isinstance(given, list) else [("2000-01-01", given)])
        ]
        for rider, given in (riders or {}).items()
    }
    book = RateBook({code: versions}, values, {"fairmead": [municipal]} if municipal else {})
    facts = Facts(account, [Installation(1, 1, start, None, Meter("M", dials=8), reads)])
    return charges_as_read(facts, start, end, day(bill_date) if bill_date else end, book, policy or Policy())


def amounts(charges, skip_zero=False):
    return "; ".join(f"{x.kind} {from_cents(x.amount_cents)}" for x in charges.lines if x.amount_cents or not skip_zero)


def amended(version, changes):
    """The version with other values at these paths, such as charges[0].price."""
    parts = parts_of(version)
    for path, text in changes.items():
        place, name = locate(parts, Refusal("", path))
        parts[place].texts[name] = text
    return version_from(parts)
