"""Closed months, and what was entered to close them."""

from sqlalchemy import BigInteger, Column, Date, Integer, LargeBinary, Table, Text

from clerkapp.store.schema.columns import id_column, key_to, metadata, required, signed

# Closes this month and any before it. The rest of what their reports show is in rows that never change.
closing = Table(
    "closing",
    metadata,
    Column("month", Date, primary_key=True),
    *required(Integer, "entries"),
    *required(Text, "totals"),
    *required(LargeBinary, "labels"),
    *signed(),
)
ledger_account = Table(
    "ledger_account", metadata, Column("book", Text, primary_key=True), *required(Text, "number", "name")
)
purchase = Table("purchase", metadata, id_column(), *required(Date, "month"), *required(BigInteger, "kwh"), *signed())
# Why an account has no bill in a month.
explanation = Table(
    "explanation",
    metadata,
    id_column(),
    *required(Date, "month"),
    key_to("account_id", "account.id"),
    *required(Text, "reason"),
    *signed(),
)
