"""Times on prepaid service, their months, and the daily runs."""

from sqlalchemy import BigInteger, Column, Date, Index, Table, Text, UniqueConstraint

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

stint = Table(
    "stint",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Date, "start_date"),
    *optional(Date, "end_date"),
    *required(Date, "charged_through"),
    *optional(Date, "open_from"),
    Index(None, "account_id"),
)
# Replaced each time that the month is priced. The ledger has the history.
prepaid_month = Table(
    "prepaid_month",
    metadata,
    key_to("stint_id", "stint.id", primary_key=True),
    Column("start_date", Date, primary_key=True),
    *required(Date, "end_date"),
    *required(Exact, "kwh"),
    *required(BigInteger, "total_cents"),
    *required(Text, "lines", "daily_kwh", "revenue_class", "rate"),
)
prepaid_run = Table("prepaid_run", metadata, id_column(), *required(Date, "date"), *signed(), UniqueConstraint("date"))
