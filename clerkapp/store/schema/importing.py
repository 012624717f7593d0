"""Imports, what each added, and saved mappings."""

from sqlalchemy import BigInteger, Column, Integer, Table, Text

from clerkapp.store.schema.columns import id_column, key_to, metadata, optional, required, signed

file_import = Table(
    "file_import",
    metadata,
    id_column(),
    *required(Text, "kind", "name"),
    *required(Integer, "taken"),
    *optional(BigInteger, "total_cents"),
    *signed(),
)
# Keys have no gaps and writers take turns, so what an import added to a table is one span of them.
import_span = Table(
    "import_span",
    metadata,
    key_to("import_id", "file_import.id", primary_key=True),
    Column("table_name", Text, primary_key=True),
    *required(Integer, "first_id", "last_id"),
)
import_undone = Table(
    "import_undone",
    metadata,
    key_to("import_id", "file_import.id", primary_key=True),
    *required(Text, "reason"),
    *signed(),
)
file_mapping = Table("file_mapping", metadata, Column("name", Text, primary_key=True), *required(Text, "kind", "body"))
