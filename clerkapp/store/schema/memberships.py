"""What is kept about a member apart from any account, and who else hears about a location or an account."""

from sqlalchemy import Boolean, Index, Integer, Table, Text

from clerkapp.store.schema.columns import id_column, key_to, metadata, required, signed

_ADDRESS = ("address", "city", "state", "zip", "country")
member_person = Table(
    "member_person",
    metadata,
    id_column(),
    key_to("member_id", "member.id"),
    *required(Text, "role", "name", "phone", "remark"),
    Index(None, "member_id"),
)
# Months and days are kept as 1101 for November 1.
seasonal_address = Table(
    "seasonal_address",
    metadata,
    key_to("member_id", "member.id", primary_key=True),
    *required(Integer, "first_day", "last_day"),
    *required(Text, *_ADDRESS),
)
member_note = Table(
    "member_note",
    metadata,
    id_column(),
    key_to("member_id", "member.id"),
    *required(Text, "text"),
    *signed(),
    Index(None, "member_id"),
)
merged_member = Table(
    "merged_member", metadata, key_to("member_id", "member.id", primary_key=True), key_to("into_id", "member.id")
)
landlord = Table(
    "landlord",
    metadata,
    key_to("location_id", "location.id", primary_key=True),
    key_to("member_id", "member.id"),
    key_to("rate", "tariff.code"),
    *required(Boolean, "gets_notices"),
)
third_party = Table(
    "third_party", metadata, key_to("account_id", "account.id", primary_key=True), *required(Text, "name", *_ADDRESS)
)
