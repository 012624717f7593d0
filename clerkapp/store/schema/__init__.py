"""The tables, by subject. They point to each other by name, so all are loaded together.

A database is made by the migrations, and a test compares them with these.
"""

from clerkapp.store.schema import (
    bank,
    billing,
    capital,
    closing,
    collections,
    desk,
    devices,
    generation,
    groups,
    importing,
    ledger,
    mail,
    members,
    memberships,
    meter_system,
    metering,
    payments,
    prepaid,
    safekeeping,
    tariffs,
)
from clerkapp.store.schema.columns import metadata

__all__ = [
    "bank",
    "billing",
    "capital",
    "closing",
    "collections",
    "desk",
    "devices",
    "generation",
    "groups",
    "importing",
    "ledger",
    "mail",
    "members",
    "memberships",
    "metadata",
    "meter_system",
    "metering",
    "payments",
    "prepaid",
    "safekeeping",
    "tariffs",
]
