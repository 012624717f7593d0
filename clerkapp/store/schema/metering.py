"""Meters, where they have been, and what they have measured."""

from sqlalchemy import BigInteger, Boolean, CheckConstraint, Date, Index, Integer, Table, Text, UniqueConstraint, text

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

meter = Table("meter", metadata, id_column(), *required(Text, "number"), UniqueConstraint("number"))
installation = Table(
    "installation",
    metadata,
    id_column(),
    key_to("location_id", "location.id"),
    key_to("meter_id", "meter.id"),
    *required(Date, "start_date"),
    *optional(Date, "end_date"),
    *required(Exact, "multiplier"),
    *required(Integer, "dials"),
    *required(Boolean, "ct", "demand"),
    CheckConstraint("end_date IS NULL OR end_date >= start_date", name="ends_after_start"),
    Index(None, "location_id", "start_date"),
    Index(None, "meter_id"),
)
read = Table(
    "read",
    metadata,
    id_column(),
    key_to("meter_id", "meter.id"),
    *required(Date, "date"),
    *required(Exact, "reading"),
    *optional(Exact, "kw", "power_factor"),
    *required(Boolean, "is_leading", "estimated", "checked"),
    *optional(Exact, "coincident_kw", "kvar", "received"),
    *required(Boolean, "stands"),
    *required(Text, "reason"),
    *signed(),
    Index(None, "meter_id", "date"),
    Index(
        "ix_read_one_stands_per_day",
        "meter_id",
        "date",
        unique=True,
        sqlite_where=text("stands"),
        postgresql_where=text("stands"),
    ),
)
# Impossible use that a clerk has accepted: just this many kWh, ending at the meter's read of this date.
accepted_use = Table(
    "accepted_use",
    metadata,
    id_column(),
    key_to("meter_id", "meter.id"),
    *required(Date, "date"),
    *required(Exact, "kwh"),
    *required(Text, "reason"),
    *signed(),
)
interval_day = Table(
    "interval_day",
    metadata,
    id_column(),
    key_to("meter_id", "meter.id"),
    *required(Date, "date"),
    *required(Text, "load"),
    Index(None, "meter_id", "date"),
)
interval_part = Table(
    "interval_part",
    metadata,
    id_column(),
    key_to("meter_id", "meter.id"),
    *required(Date, "date"),
    *required(Text, "part"),
    Index(None, "meter_id", "date"),
)
register_read = Table(
    "register_read",
    metadata,
    id_column(),
    key_to("meter_id", "meter.id"),
    *required(Date, "date"),
    *required(Text, "period"),
    *required(Exact, "reading"),
    *optional(Exact, "kw", "received"),
    *signed(),
    Index(None, "meter_id"),
)
# Use that the office's old system billed.
old_use = Table(
    "old_use",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Date, "start_date", "end_date"),
    *required(Exact, "kwh"),
    *optional(BigInteger, "total_cents"),
    Index(None, "account_id", "start_date"),
)
# The hours at which the power supplier's load peaked. The latest row for a month stands.
supplier_peak = Table(
    "supplier_peak", metadata, id_column(), *required(Date, "month"), *required(Text, "hours"), *signed()
)
