"""Orders, protections, notices and plans."""

from sqlalchemy import BigInteger, Boolean, Date, Index, Integer, Table, Text

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required, signed

service_order = Table(
    "service_order",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "meter"),
    *required(Date, "date"),
    *required(Text, "action", "reason", "status"),
    *signed(),
    Index(None, "account_id"),
)
# How an account's service and its open order stood just before something that can be undone.
service_before = Table(
    "service_before",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "cause", "service"),
    *required(Date, "service_since"),
    key_to("order_id", "service_order.id", nullable=True),
    *optional(Text, "status"),
    Index(None, "account_id"),
)
protection = Table(
    "protection",
    metadata,
    id_column(),
    key_to("account_id", "account.id", nullable=True),
    *required(Text, "kind"),
    *required(Date, "start"),
    *optional(Date, "last_day"),
    *required(Text, "note"),
    *signed(),
)
notice = Table(
    "notice",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "kind"),
    *required(Date, "date"),
    *optional(BigInteger, "amount_cents"),  # what a cut-off notice asked for
    *signed(),
)
agreement = Table(
    "agreement",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "kind"),
    *required(Date, "start"),
    *required(BigInteger, "total_cents"),
    *required(Integer, "months"),
    key_to("entry_id", "entry.id"),
    *optional(Date, "ended"),
    *optional(Integer, "down_receipt"),  # the number of the down payment's receipt
    *signed(),
    Index(None, "account_id"),
)
budget = Table(
    "budget",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Date, "start"),
    *required(BigInteger, "level_cents"),
    *optional(Date, "end"),
    *required(Boolean, "ended_by_closing"),
    *signed(),
    Index(None, "account_id"),
)
