"""Tariff versions, rider values and municipal taxes."""

from sqlalchemy import Boolean, Column, Date, Table, Text

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

tariff = Table("tariff", metadata, Column("code", Text, primary_key=True), *required(Boolean, "retired"))
tariff_version = Table(
    "tariff_version",
    metadata,
    id_column(),
    key_to("code", "tariff.code"),
    *required(Date, "effective"),
    *required(Text, "toml"),
    *required(Boolean, "has_billed"),
    *signed(),
)
rider_value = Table(
    "rider_value",
    metadata,
    id_column(),
    *required(Text, "rider"),
    *required(Date, "effective"),
    *required(Exact, "value"),
    *signed(),
)
municipal_tax = Table(
    "municipal_tax",
    metadata,
    id_column(),
    *required(Text, "municipality"),
    *required(Date, "effective"),
    *optional(Exact, "percent"),
    *required(Text, "blocks"),
    *signed(),
)
