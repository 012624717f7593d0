"""Capital credits: their ledger, and their checks.

No posted figure changes.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_TARGETS = {"act_id": "capital_act", "undoes_id": "capital_act", "check_id": "capital_check", "last_entry_id": "entry"}


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name in names]


def _keys(table: str, *names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [
        sa.Column(
            name,
            sa.Integer(),
            sa.ForeignKey(f"{_TARGETS.get(name, name.removesuffix('_id'))}.id", name=f"fk_{table}_{name}"),
            nullable=nullable,
            autoincrement=False,
        )
        for name in names
    ]


def _signed() -> list[sa.Column[Any]]:
    return [*_required(TEXT, "entered_by"), *_required(sa.DateTime(), "entered_at")]


def _table(name: str, key: str, indexed: str, *parts: Any) -> None:
    primary = sa.PrimaryKeyConstraint(*key.split(), name=f"pk_{name}")
    op.create_table(name, *parts, primary, sqlite_with_rowid=" " not in key or name == "capital_year")
    for column in indexed.split():
        op.create_index(f"ix_{name}_{column}", name, [column])
    for action in ("UPDATE", "DELETE", "TRUNCATE"):
        head = f'CREATE TRIGGER "{name}_no_{action.lower()}" BEFORE {action} ON "{name}"'
        if op.get_bind().dialect.name == "postgresql":
            each = "STATEMENT" if action == "TRUNCATE" else "ROW"
            op.execute(f"{head} FOR EACH {each} EXECUTE FUNCTION clerkapp_refuse()")
        elif action != "TRUNCATE":
            op.execute(f"{head} BEGIN SELECT RAISE(ABORT, 'a row of {name} stays on record as it is'); END")


def _ledger() -> None:
    _table(
        *("capital_act", "id", ""),
        *_required(sa.Integer(), "id"),
        *_required(TEXT, "kind"),
        *_required(sa.Date(), "date"),
        *_required(TEXT, "title"),
        *_required(sa.BigInteger(), "cents"),
        *_required(TEXT, "terms"),
        *_keys("capital_act", "member_id", nullable=True),
        sa.Column("rate", TEXT),
        sa.Column("cycle", sa.Integer()),
        *_required(TEXT, "reason", "approver"),
        *_keys("capital_act", "entry_id", "last_entry_id", "undoes_id", nullable=True),
        *_signed(),
        sa.UniqueConstraint("undoes_id", name="uq_capital_act_undoes_id"),
    )
    _table(
        *("capital_year", "act_id year pool", ""),
        *_keys("capital_year", "act_id"),
        *_required(sa.Integer(), "year"),
        *_required(TEXT, "pool"),
        sa.Column("percent", TEXT),
    )
    _table(
        *("capital_entry", "year pool member_id act_id", "member_id act_id"),
        *_required(sa.Integer(), "year"),
        *_required(TEXT, "pool"),
        *_keys("capital_entry", "member_id", "act_id"),
        *_required(sa.BigInteger(), "allocated_cents", "retired_cents", "basis_cents"),
    )
    _table(
        *("capital_payout", "member_id act_id", "act_id"),
        *_keys("capital_payout", "member_id", "act_id"),
        *_required(sa.BigInteger(), "recovered_cents", "closed_cents", "credit_cents", "check_cents"),
    )
    _table("capital_notice", "act_id account_id", "", *_keys("capital_notice", "act_id", "account_id", "member_id"))


def _checks() -> None:
    _table(
        *("capital_check", "id", "member_id"),
        *_required(sa.Integer(), "id"),
        *_keys("capital_check", "member_id"),
        *_required(TEXT, "payee"),
        *_required(sa.BigInteger(), "cents"),
        *_required(sa.Date(), "date"),
        *_signed(),
    )
    shares = "member_id act_id check_id"
    _table("check_share", shares, "check_id", *_keys("check_share", *shares.split()))
    _table(
        *("check_written", "check_id", ""),
        *_keys("check_written", "check_id"),
        *_required(sa.BigInteger(), "number"),
        *_required(sa.Date(), "date"),
        *_required(TEXT, "name", "address", "city", "state", "zip", "country"),
        sa.UniqueConstraint("number", name="uq_check_written_number"),
    )
    _table(
        *("check_status", "id", "check_id"),
        *_required(sa.Integer(), "id"),
        *_keys("check_status", "check_id"),
        *_required(TEXT, "status"),
        *_required(sa.Date(), "date"),
        *_required(TEXT, "note"),
        *_signed(),
    )


def upgrade() -> None:
    _ledger()
    _checks()
