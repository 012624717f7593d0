"""Statement groups, and the statements that they were sent."""

from sqlalchemy import BigInteger, Boolean, Date, Index, Integer, Table, Text, UniqueConstraint

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required, signed

statement_group = Table(
    "statement_group",
    metadata,
    id_column(),
    *required(Text, "number"),
    key_to("member_id", "member.id"),
    *signed(),
    UniqueConstraint("number"),
)
group_account = Table(
    "group_account",
    metadata,
    id_column(),
    key_to("group_id", "statement_group.id"),
    key_to("account_id", "account.id"),
    *required(Date, "start_date"),
    *optional(Date, "end_date"),  # set on leaving: the last day on which it shares the group's money
    Index(None, "account_id"),
    Index(None, "group_id"),
)
group_statement = Table(
    "group_statement",
    metadata,
    id_column(),
    key_to("group_id", "statement_group.id"),
    key_to("run_id", "bill_run.id"),
    *required(Date, "date"),
    *required(Integer, "last_entry_id"),
    *required(Boolean, "is_correction"),
    key_to("replaces_id", "group_statement.id", nullable=True),
    *required(Text, "zip", "body"),
    Index(None, "group_id"),
)
group_line = Table(
    "group_line",
    metadata,
    key_to("statement_id", "group_statement.id", primary_key=True),
    key_to("account_id", "account.id", primary_key=True),
    *required(BigInteger, "amount_cents"),
)
group_bill = Table(
    "group_bill",
    metadata,
    key_to("bill_id", "bill.id", primary_key=True),
    key_to("statement_id", "group_statement.id", primary_key=True),
    Index(None, "statement_id"),
)
# The bill that stands for this one in a group's draft. The latest stands.
drawn_with = Table(
    "drawn_with",
    metadata,
    key_to("bill_id", "bill.id", primary_key=True),
    key_to("lead_id", "bill.id", primary_key=True),
)
