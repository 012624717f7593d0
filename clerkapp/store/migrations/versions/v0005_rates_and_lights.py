"""Devices, horsepower, coincident and reactive demand, fuller penalties, and round-up.

No posted figure changes.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _table(name: str, *parts: Any) -> None:
    key = sa.Column("id", sa.Integer(), autoincrement=False, nullable=False)
    op.create_table(name, key, *parts, sa.PrimaryKeyConstraint("id", name=f"pk_{name}"))


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _signed() -> list[sa.Column[Any]]:
    return [*_required(TEXT, "entered_by"), *_required(sa.DateTime(), "entered_at")]


def _guard_reads() -> None:
    """As before, a read may be marked as checked, or as no longer standing, and nothing else."""
    columns = "id, meter_id, date, reading, kw, power_factor, is_leading, estimated, coincident_kw, kvar"
    head = f'CREATE TRIGGER "read_no_update" BEFORE UPDATE OF {columns} ON "read"'
    if op.get_bind().dialect.name == "postgresql":
        op.execute('DROP TRIGGER "read_no_update" ON "read"')
        op.execute(f"{head} FOR EACH ROW EXECUTE FUNCTION clerkapp_refuse()")
    else:
        op.execute('DROP TRIGGER "read_no_update"')
        op.execute(f"{head} BEGIN SELECT RAISE(ABORT, 'a row of read stays on record as it is'); END")


def upgrade() -> None:
    op.add_column("account", sa.Column("round_up", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("entry", sa.Column("energy_cents", sa.BigInteger()))
    for table, name in (
        ("terms", "horsepower"),
        ("read", "coincident_kw"),
        ("read", "kvar"),
        ("bill", "late_fee_rule"),
        ("bill_line", "deemed_kwh"),
    ):
        op.add_column(table, sa.Column(name, TEXT))
    _guard_reads()
    _table("supplier_peak", *_required(sa.Date(), "month"), *_required(TEXT, "hours"), *_signed())
    _table(
        "device_price",
        *_required(TEXT, "device"),
        *_required(sa.Date(), "effective"),
        *_required(TEXT, "label", "price", "kwh", "per"),
        *_signed(),
    )
    _table(
        "account_device",
        *_required(sa.Integer(), "account_id"),
        *_required(TEXT, "device"),
        *_required(sa.Integer(), "units"),
        *_required(sa.Date(), "start_date"),
        sa.Column("end_date", sa.Date()),
        *_required(TEXT, "tag"),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_account_device_account_id"),
        sa.CheckConstraint(
            "end_date IS NULL OR end_date >= start_date", name=op.f("ck_account_device_ends_after_start")
        ),
    )
    op.create_index("ix_account_device_account_id", "account_device", ["account_id"])
