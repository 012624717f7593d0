"""Lights and other unmetered load."""

from sqlalchemy import CheckConstraint, Date, Index, Integer, Table, Text

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

# The latest row for a device and a date stands.
device_price = Table(
    "device_price",
    metadata,
    id_column(),
    *required(Text, "device"),
    *required(Date, "effective"),
    *required(Text, "label"),
    *required(Exact, "price", "kwh"),
    *required(Text, "per"),
    *signed(),
)
account_device = Table(
    "account_device",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "device"),
    *required(Integer, "units"),
    *required(Date, "start_date"),
    *optional(Date, "end_date"),
    *required(Text, "tag"),
    CheckConstraint("end_date IS NULL OR end_date >= start_date", name="ends_after_start"),
    Index(None, "account_id"),
)
