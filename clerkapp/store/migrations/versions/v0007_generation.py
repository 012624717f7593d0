"""Received kWh, generation plans, and banks of kWh.

No posted figure changes.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name in names]


def _table(name: str, *parts: Any) -> None:
    signed = [*_required(TEXT, "entered_by"), *_required(sa.DateTime(), "entered_at")]
    op.create_table(
        name, *_required(sa.Integer(), "id"), *parts, *signed, sa.PrimaryKeyConstraint("id", name=f"pk_{name}")
    )


def _of_an_account(name: str, *parts: Any) -> None:
    key = sa.ForeignKeyConstraint(["account_id"], ["account.id"], name=f"fk_{name}_account_id")
    _table(name, *_required(sa.Integer(), "account_id"), *parts, key)
    op.create_index(f"ix_{name}_account_id", name, ["account_id"])


def _refuse(table: str, action: str, of: str = "") -> None:
    head = f'CREATE TRIGGER "{table}_no_{action.lower()}" BEFORE {action}{of} ON "{table}"'
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            f"{head} FOR EACH {'STATEMENT' if action == 'TRUNCATE' else 'ROW'} EXECUTE FUNCTION clerkapp_refuse()"
        )
    elif action != "TRUNCATE":
        op.execute(f"{head} BEGIN SELECT RAISE(ABORT, 'a row of {table} stays on record as it is'); END")


def upgrade() -> None:
    for table in ("read", "register_read"):
        op.add_column(table, sa.Column("received", TEXT))
    op.execute('DROP TRIGGER "read_no_update"' + ' ON "read"' * (op.get_bind().dialect.name == "postgresql"))
    kept = "id, meter_id, date, reading, kw, power_factor, is_leading, estimated, coincident_kw, kvar, received"
    _refuse("read", "UPDATE", f" OF {kept}")
    _table(
        "generation_plan",
        *_required(TEXT, "plan"),
        *_required(sa.Date(), "effective"),
        *_required(TEXT, "method", "price"),
        sa.Column("settle_month", sa.Integer()),
    )
    _of_an_account("account_plan", *_required(sa.Date(), "effective"), *_required(TEXT, "plan"))
    _of_an_account(
        "kwh_entry",
        *_required(sa.Date(), "date"),
        *_required(TEXT, "kind", "kwh", "reason"),
        *_required(sa.Date(), "month"),
    )
    op.create_table(
        "generator",
        *_required(sa.Integer(), "location_id"),
        *_required(TEXT, "kind", "kw"),
        *_required(sa.Date(), "connected"),
        sa.ForeignKeyConstraint(["location_id"], ["location.id"], name="fk_generator_location_id"),
        sa.PrimaryKeyConstraint("location_id", name="pk_generator"),
    )
    for action in ("UPDATE", "DELETE", "TRUNCATE"):
        _refuse("kwh_entry", action)
