"""The office's settings and logos, and the record of changes."""

from sqlalchemy import Column, DateTime, Index, LargeBinary, Table, Text

from clerkapp.store.schema.columns import id_column, metadata, required, signed

setting = Table("setting", metadata, Column("name", Text, primary_key=True), *required(Text, "value"))
logo = Table("logo", metadata, id_column(), *required(LargeBinary, "image"))
change = Table(
    "change",
    metadata,
    id_column(),
    *required(Text, "subject", "field", "old", "new", "reason"),
    *signed(),
    Index(None, "subject"),
)
# The latest run of each kind of unattended work.
job_run = Table(
    "job_run",
    metadata,
    Column("name", Text, primary_key=True),
    *required(DateTime, "started_at"),
    *required(Text, "outcome", "summary", "details"),
)
