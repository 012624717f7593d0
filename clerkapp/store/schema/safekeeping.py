"""Staff logins and approvals."""

from sqlalchemy import Boolean, DateTime, Integer, Table, Text, UniqueConstraint

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required

login = Table(
    "login",
    metadata,
    id_column(),
    *required(Text, "name", "role", "password_hash"),
    *required(Boolean, "is_active"),
    *required(Integer, "failures"),
    *optional(DateTime, "wait_until"),
    UniqueConstraint("name"),
)
approval = Table("approval", metadata, key_to("entry_id", "entry.id", primary_key=True), *required(Text, "approver"))
