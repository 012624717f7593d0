"""Drawers, mail batches and receipts."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    Index,
    Integer,
    Table,
    Text,
    UniqueConstraint,
    exists,
    func,
)

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required, signed

drawer = Table(
    "drawer", metadata, id_column(), *required(Text, "clerk"), *required(Date, "day"), UniqueConstraint("clerk", "day")
)
drawer_count = Table(
    "drawer_count",
    metadata,
    id_column(),
    key_to("drawer_id", "drawer.id"),
    *required(BigInteger, "cash_cents", "starting_cents", "checks_cents", "over_cents"),
    *required(Text, "reason"),
    *signed(),
    Index(None, "drawer_id"),
)
batch = Table(
    "batch",
    metadata,
    id_column(),
    key_to("drawer_id", "drawer.id"),
    *required(BigInteger, "control_cents"),
    *required(Boolean, "is_closed"),
)
receipt = Table(
    "receipt",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    *required(Date, "date"),
    *required(Text, "method", "reference"),
    *required(BigInteger, "amount_cents"),
    *optional(BigInteger, "tendered_cents"),
    key_to("drawer_id", "drawer.id", nullable=True),
    key_to("batch_id", "batch.id", nullable=True),
    *optional(Text, "once"),
    *required(Text, "senders_number", "group_number"),
    *signed(),
    UniqueConstraint("once"),
    CheckConstraint("amount_cents > 0", name="amount"),
    Index(None, "date"),
    Index(None, "entered_at"),
    Index(None, "drawer_id"),
    Index(None, "reference"),
)
void = Table(
    "void", metadata, key_to("number", "receipt.number", primary_key=True), *required(Text, "reason"), *signed()
)
# How a receipt was really paid, where it was keyed wrong. The latest stands.
receipt_correction = Table(
    "receipt_correction",
    metadata,
    id_column(),
    key_to("number", "receipt.number"),
    *required(Text, "method", "reference"),
    *signed(),
    Index(None, "number"),
)
# A query that reads METHOD or REFERENCE outer-joins `receipt_correction` on LATEST_CORRECTION.
_LATER = receipt_correction.alias("later")
LATEST_CORRECTION = (receipt_correction.c.number == receipt.c.number) & ~exists().where(
    _LATER.c.number == receipt_correction.c.number, _LATER.c.id > receipt_correction.c.id
).correlate(receipt_correction)
METHOD = func.coalesce(receipt_correction.c.method, receipt.c.method)
REFERENCE = func.coalesce(receipt_correction.c.reference, receipt.c.reference)
# A check or a draft that the bank did not honor. `entry_id` is the payment that was reversed.
returned_payment = Table(
    "returned_payment",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    key_to("entry_id", "entry.id"),
    *required(Date, "date"),
    *required(Text, "cause"),
    *required(BigInteger, "fee_cents"),
    *required(Boolean, "counts"),  # toward cash only
    *optional(Date, "letter_on"),
    *signed(),
    Index(None, "account_id"),
)
