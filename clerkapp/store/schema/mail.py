"""Who takes e-mail, the outbox, and the addresses that have been refused."""

from sqlalchemy import Boolean, Column, Date, DateTime, Index, Table, Text, UniqueConstraint

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required, signed

# Of an account, or of a group. The latest row stands, and earlier ones are the record of consent.
delivery = Table(
    "delivery",
    metadata,
    id_column(),
    key_to("account_id", "account.id", nullable=True),
    key_to("group_id", "statement_group.id", nullable=True),
    *required(Text, "how"),
    *optional(Date, "consent_date"),
    *required(Text, "consent"),
    *signed(),
    Index(None, "account_id"),
)
outbox = Table(
    "outbox",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    key_to("group_id", "statement_group.id", nullable=True),
    *required(Text, "number", "kind", "once", "address", "subject", "text", "message_id"),
    key_to("bill_id", "bill.id", nullable=True),
    key_to("receipt_number", "receipt.number", nullable=True),
    *required(Boolean, "is_alone"),
    *required(Text, "status"),
    *optional(DateTime, "tried_at"),
    *required(Text, "trouble"),
    *signed(),
    UniqueConstraint("once"),
    Index(None, "account_id"),
    Index(None, "bill_id"),
    Index(None, "status"),
    Index(None, "tried_at"),
)
refused_address = Table(
    "refused_address", metadata, Column("address", Text, primary_key=True), *required(Text, "why"), *signed()
)
