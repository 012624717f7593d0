"""Bill runs, bills and their lines."""

from sqlalchemy import BigInteger, Boolean, CheckConstraint, Column, Date, Index, Integer, Table, Text, UniqueConstraint

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

bill_run = Table(
    "bill_run",
    metadata,
    id_column(),
    *required(Text, "kind"),
    *required(Date, "date"),
    *optional(Text, "cycle"),
    *required(Text, "letterhead", "policy"),
    *required(Integer, "bills"),
    *required(BigInteger, "total_cents"),
    *signed(),
)
held = Table(
    "held",
    metadata,
    key_to("run_id", "bill_run.id", primary_key=True),
    key_to("account_id", "account.id", primary_key=True),
    *required(Text, "reason"),
)
printed = Table("printed", metadata, id_column(), key_to("run_id", "bill_run.id"), *signed(), *optional(Text, "how"))
bill = Table(
    "bill",
    metadata,
    id_column(),
    key_to("run_id", "bill_run.id"),
    key_to("account_id", "account.id"),
    *required(Date, "bill_date", "due_date", "cutoff_date", "start_date", "end_date"),
    *required(Text, "rate", "revenue_class"),
    *required(Exact, "kwh"),
    *optional(Exact, "billed_kw"),
    *required(BigInteger, "total_cents", "amount_due_cents", "overlook_cents"),
    *required(Exact, "late_fee_percent"),
    *required(Text, "late_fee_base"),
    *optional(Text, "late_fee_rule"),  # all of it, where it is more than a percent
    *required(Integer, "last_entry_id"),  # the ledger as far as this bill's statement saw it
    *required(Integer, "revision"),
    key_to("original_id", "bill.id", nullable=True),
    UniqueConstraint("account_id", "start_date", "revision"),
    CheckConstraint("end_date > start_date", name="ends_after_start"),
    CheckConstraint("due_date >= bill_date", name="due_after_bill"),
    Index(None, "run_id"),
    Index("ix_bill_use", "account_id", "start_date", "revision", "end_date", "kwh"),  # history, from the index alone
)
statement = Table("statement", metadata, key_to("bill_id", "bill.id", primary_key=True), *required(Text, "zip", "body"))
bill_line = Table(
    "bill_line",
    metadata,
    key_to("bill_id", "bill.id", primary_key=True),
    Column("place", Integer, primary_key=True, autoincrement=False),
    *required(Text, "kind", "label"),
    *required(Exact, "quantity"),
    *required(Text, "unit"),
    *optional(Exact, "price"),
    *required(BigInteger, "amount_cents"),
    *required(Text, "working", "version", "code", "heading", "share", "period"),
    *optional(Exact, "deemed_kwh"),
    sqlite_with_rowid=False,
)
printed_statement = Table("printed_statement", metadata, key_to("bill_id", "bill.id", primary_key=True))
# Bills whose due date no late-fee run has passed yet.
unassessed = Table("unassessed", metadata, key_to("bill_id", "bill.id", primary_key=True))
# Bills whose statement says "paid by bank draft".
promised_draft = Table(
    "promised_draft",
    metadata,
    key_to("bill_id", "bill.id", primary_key=True),
    *optional(Date, "chosen_day"),  # where the member's own day takes the place of the due date
    *required(Boolean, "is_part"),  # the member is to pay the rest
)
rebill_due = Table("rebill_due", metadata, key_to("bill_id", "bill.id", primary_key=True), *required(Text, "reason"))
