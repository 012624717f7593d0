"""Capital credits. No row here is ever changed."""

from sqlalchemy import BigInteger, Column, Date, Index, Integer, Table, Text, UniqueConstraint

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

capital_act = Table(
    "capital_act",
    metadata,
    id_column(),
    *required(Text, "kind"),
    *required(Date, "date"),
    *required(Text, "title"),
    *required(BigInteger, "cents"),
    *required(Text, "terms"),
    key_to("member_id", "member.id", nullable=True),
    *optional(Exact, "rate"),
    *optional(Integer, "cycle"),
    *required(Text, "reason", "approver"),
    key_to("entry_id", "entry.id", nullable=True),
    key_to("last_entry_id", "entry.id", nullable=True),
    key_to("undoes_id", "capital_act.id", nullable=True),
    *signed(),
    UniqueConstraint("undoes_id"),
)
# The years that an act touched. Only a general retirement has a percent.
capital_year = Table(
    "capital_year",
    metadata,
    key_to("act_id", "capital_act.id", primary_key=True),
    Column("year", Integer, primary_key=True, autoincrement=False),
    Column("pool", Text, primary_key=True),
    *optional(Exact, "percent"),
)
capital_entry = Table(
    "capital_entry",
    metadata,
    Column("year", Integer, primary_key=True, autoincrement=False),
    Column("pool", Text, primary_key=True),
    key_to("member_id", "member.id", primary_key=True),
    key_to("act_id", "capital_act.id", primary_key=True),
    *required(BigInteger, "allocated_cents", "retired_cents", "basis_cents"),
    Index(None, "member_id"),
    Index(None, "act_id"),
    sqlite_with_rowid=False,
)
capital_payout = Table(
    "capital_payout",
    metadata,
    key_to("member_id", "member.id", primary_key=True),
    key_to("act_id", "capital_act.id", primary_key=True),
    *required(BigInteger, "recovered_cents", "closed_cents", "credit_cents", "check_cents"),
    Index(None, "act_id"),
    sqlite_with_rowid=False,
)
# Whose next statement tells a member of an allocation. A member with no row gets a letter.
capital_notice = Table(
    "capital_notice",
    metadata,
    key_to("act_id", "capital_act.id", primary_key=True),
    key_to("account_id", "account.id", primary_key=True),
    key_to("member_id", "member.id"),
    sqlite_with_rowid=False,
)
capital_check = Table(
    "capital_check",
    metadata,
    id_column(),
    key_to("member_id", "member.id"),
    *required(Text, "payee"),  # blank for the member
    *required(BigInteger, "cents"),
    *required(Date, "date"),
    *signed(),
    Index(None, "member_id"),
)
# The payouts that a check pays.
check_share = Table(
    "check_share",
    metadata,
    key_to("member_id", "member.id", primary_key=True),
    key_to("act_id", "capital_act.id", primary_key=True),
    key_to("check_id", "capital_check.id", primary_key=True),
    Index(None, "check_id"),
    sqlite_with_rowid=False,
)
check_written = Table(
    "check_written",
    metadata,
    key_to("check_id", "capital_check.id", primary_key=True),
    *required(BigInteger, "number"),
    *required(Date, "date"),
    *required(Text, "name", "address", "city", "state", "zip", "country"),
    UniqueConstraint("number"),
)
# The latest stands. A check with none is still to be written.
check_status = Table(
    "check_status",
    metadata,
    id_column(),
    key_to("check_id", "capital_check.id"),
    *required(Text, "status"),
    *required(Date, "date"),
    *required(Text, "note"),
    *signed(),
    Index(None, "check_id"),
)
