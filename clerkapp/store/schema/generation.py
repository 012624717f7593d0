"""Generation plans, the accounts on them, and their banks of kWh."""

from sqlalchemy import Date, Index, Integer, Table, Text

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

# In these two, the latest row for a date stands.
generation_plan = Table(
    "generation_plan",
    metadata,
    id_column(),
    *required(Text, "plan"),
    *required(Date, "effective"),
    *required(Text, "method"),
    *required(Exact, "price"),
    *optional(Integer, "settle_month"),
    *signed(),
)
account_plan = Table(
    "account_plan",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Date, "effective"),
    *required(Text, "plan"),
    *signed(),
    Index(None, "account_id"),
)
generator = Table(
    "generator",
    metadata,
    key_to("location_id", "location.id", primary_key=True),
    *required(Text, "kind"),
    *required(Exact, "kw"),
    *required(Date, "connected"),
)
kwh_entry = Table(
    "kwh_entry",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Date, "date"),
    *required(Text, "kind"),
    *required(Exact, "kwh"),
    *required(Text, "reason"),
    *required(Date, "month"),  # the accounting month
    *signed(),
    Index(None, "account_id"),
)
