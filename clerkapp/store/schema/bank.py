"""Members' bank accounts, draft files, and the bank's answers."""

from sqlalchemy import BigInteger, Boolean, Date, Index, Integer, Table, Text, UniqueConstraint, text

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required, signed

# A change of bank details ends one row and starts another, so that an old draft file can be written again.
bank_account = Table(
    "bank_account",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "holder", "routing", "sealed_number", "last_digits", "kind", "sec_code"),
    *optional(Date, "ready_on"),  # null until its prenote has gone
    *required(Date, "start_date"),
    *optional(Date, "end_date"),
    key_to("corrects_id", "bank_account.id", nullable=True),
    *optional(Integer, "draw_day"),
    *optional(BigInteger, "cap_cents"),
    *signed(),
    Index(
        "ix_bank_account_one_per_account",
        "account_id",
        unique=True,
        sqlite_where=text("end_date IS NULL"),
        postgresql_where=text("end_date IS NULL"),
    ),
)
draft_file = Table(
    "draft_file",
    metadata,
    id_column(),
    *required(Text, "originator", "modifier"),
    *optional(Text, "canceled_why"),
    *signed(),
)
# A prenote has no bill and no receipt.
draft = Table(
    "draft",
    metadata,
    id_column(),
    key_to("file_id", "draft_file.id"),
    key_to("bank_id", "bank_account.id"),
    key_to("bill_id", "bill.id", nullable=True),
    key_to("receipt_number", "receipt.number", nullable=True),
    *required(Date, "effective"),
    *required(BigInteger, "amount_cents"),
    *required(Text, "trace", "purpose"),
    *optional(Integer, "follows_id"),  # the returned draft that this tries again, or is the fee for
    Index(None, "trace"),
    Index(None, "bill_id"),
    Index(None, "file_id"),
)
bank_notice = Table(
    "bank_notice",
    metadata,
    id_column(),
    *required(Text, "once", "code", "trace", "name"),
    *required(BigInteger, "amount_cents"),
    key_to("account_id", "account.id", nullable=True),
    *required(Text, "outcome"),
    *required(Boolean, "is_done"),
    *optional(Integer, "draft_id"),
    *signed(),
    Index(None, "draft_id"),
    UniqueConstraint("once"),
)
