"""Members, their accounts and locations, and what is dated about each."""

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
    text,
)

from clerkapp.store.schema.columns import Exact, id_column, key_to, metadata, optional, required, signed

_CONTACT = ("name", "address", "city", "state", "zip", "email", "phone", "country")
member = Table("member", metadata, id_column(), *required(Text, "number", *_CONTACT), UniqueConstraint("number"))
location = Table(
    "location",
    metadata,
    id_column(),
    *required(Text, "service_address", "municipality", "route"),
    *required(Integer, "stop"),
)
account = Table(
    "account",
    metadata,
    id_column(),
    *required(Text, "number"),
    key_to("member_id", "member.id"),
    key_to("location_id", "location.id"),
    *required(Date, "start_date"),
    *optional(Date, "end_date"),
    *required(Date, "billing_from"),  # its start, or where prepaid service has brought it to
    *required(Text, "service"),
    *required(Date, "service_since"),
    *required(Boolean, "is_withdrawn"),  # its import was undone, and only the ledger still names it
    *optional(Text, *_CONTACT),  # null where the account goes by its member's
    *required(Text, "cycle", "revenue_class"),
    *required(Boolean, "late_fee_exempt"),
    *optional(Date, "pf_notice_date", "pf_facilities_date"),
    *optional(Integer, "motor_amps"),
    *required(Text, "motor_approval"),
    *required(Boolean, "own_generation"),
    *required(Text, "generation_approval"),
    *required(Boolean, "round_up"),
    *optional(Date, "late_fees_from"),  # when it was last exempt: a bill due before then gains no fee
    UniqueConstraint("number"),
    CheckConstraint("end_date IS NULL OR end_date >= start_date", name="ends_after_start"),
    Index(None, "member_id"),
    Index(None, "location_id"),
    Index(
        "ix_account_one_open_per_location",
        "location_id",
        unique=True,
        sqlite_where=text("end_date IS NULL"),
        postgresql_where=text("end_date IS NULL"),
    ),
)
account_search = Table(
    "account_search", metadata, key_to("account_id", "account.id", primary_key=True), *required(Text, "words")
)
note = Table(
    "note",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "text"),
    *required(Boolean, "is_alert"),
    *signed(),
    Index(None, "account_id"),
)
# Here and in the other dated tables, the latest row for a date stands; earlier ones stay on record.
terms = Table(
    "terms",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Date, "effective"),
    key_to("rate", "tariff.code"),
    *required(Exact, "kva"),
    *required(Integer, "phase"),
    *optional(Exact, "contract_kw"),
    *optional(BigInteger, "contract_minimum_cents"),
    *required(Boolean, "primary_voltage", "state_tax_exempt", "municipal_tax_exempt"),
    *required(Text, "override_reason"),
    *optional(Exact, "horsepower"),
    *required(Boolean, "tax_exempt"),  # from both; format 0001 has no other
    *signed(),
    CheckConstraint("phase IN (1, 3)", name="phase"),
    Index(None, "account_id", "effective"),
)
# An account's municipality or revenue class from a date. One that has never changed has no rows.
dated_fact = Table(
    "dated_fact",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "name"),
    *required(Date, "effective"),
    *required(Text, "value"),
    *signed(),
    Index(None, "account_id"),
)
listed_fee = Table(
    "listed_fee",
    metadata,
    Column("name", Text, primary_key=True),
    *optional(BigInteger, "amount_cents"),
    *required(Boolean, "is_monthly"),
)
monthly_fee = Table(
    "monthly_fee",
    metadata,
    id_column(),
    key_to("account_id", "account.id"),
    *required(Text, "name"),
    *required(BigInteger, "amount_cents"),
    *required(Date, "start_date"),
    *optional(Date, "end_date"),
    Index(None, "account_id"),
)
