"""Entries, their debits and credits, and what they sold."""

from sqlalchemy import BigInteger, Column, Date, Index, Table, Text, UniqueConstraint, text

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required, signed

entry = Table(
    "entry",
    metadata,
    id_column(),
    key_to("account_id", "account.id", nullable=True),  # null for a drawer that is over or short
    *required(Date, "date"),
    *required(Text, "kind"),
    *required(BigInteger, "amount_cents"),
    *required(Text, "reference", "reason"),
    key_to("bill_id", "bill.id", nullable=True),
    key_to("link_id", "entry.id", nullable=True),
    key_to("receipt_number", "receipt.number", nullable=True),
    *optional(Text, "once", "fund"),
    *required(BigInteger, "fund_cents"),
    *optional(BigInteger, "energy_cents"),
    *required(Date, "month"),  # the accounting month: its date's, or the first open one
    *signed(),
    UniqueConstraint("once"),
    Index(None, "account_id", "date", "amount_cents", "link_id"),
    Index(None, "fund", "account_id", sqlite_where=text("fund IS NOT NULL"), postgresql_where=text("fund IS NOT NULL")),
    Index(None, "receipt_number"),
    Index(None, "month"),
)
posting = Table(
    "posting",
    metadata,
    key_to("entry_id", "entry.id", primary_key=True),
    Column("book", Text, primary_key=True),
    *required(BigInteger, "cents"),
    sqlite_with_rowid=False,
)
sale = Table(
    "sale",
    metadata,
    key_to("entry_id", "entry.id", primary_key=True),
    Column("part", Text, primary_key=True),
    Column("rate", Text, primary_key=True),
    Column("revenue_class", Text, primary_key=True),
    *required(BigInteger, "watt_hours", "base_cents", "cents"),
    sqlite_with_rowid=False,
)
