"""E-mail: who takes it, the outbox, and refused addresses.

No posted figure changes, and every account goes on taking paper.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name in names]


def _key(table: str, name: str, target: str, *, nullable: bool = True) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer(), sa.ForeignKey(target, name=f"fk_{table}_{name}"), nullable=nullable)


def _signed() -> list[sa.Column[Any]]:
    return [*_required(TEXT, "entered_by"), *_required(sa.DateTime(), "entered_at")]


def upgrade() -> None:
    op.create_table(
        "delivery",
        *_required(sa.Integer(), "id"),
        _key("delivery", "account_id", "account.id"),
        _key("delivery", "group_id", "statement_group.id"),
        *_required(TEXT, "how"),
        sa.Column("consent_date", sa.Date()),
        *_required(TEXT, "consent"),
        *_signed(),
        sa.PrimaryKeyConstraint("id", name="pk_delivery"),
    )
    op.create_index("ix_delivery_account_id", "delivery", ["account_id"])
    op.create_table(
        "outbox",
        *_required(sa.Integer(), "id"),
        _key("outbox", "account_id", "account.id", nullable=False),
        _key("outbox", "group_id", "statement_group.id"),
        *_required(TEXT, "number", "kind", "once", "address", "subject", "text", "message_id"),
        _key("outbox", "bill_id", "bill.id"),
        _key("outbox", "receipt_number", "receipt.number"),
        *_required(sa.Boolean(), "is_alone"),
        *_required(TEXT, "status"),
        sa.Column("tried_at", sa.DateTime()),
        *_required(TEXT, "trouble"),
        *_signed(),
        sa.PrimaryKeyConstraint("id", name="pk_outbox"),
        sa.UniqueConstraint("once", name="uq_outbox_once"),
    )
    for column in ("account_id", "bill_id", "status", "tried_at"):
        op.create_index(f"ix_outbox_{column}", "outbox", [column])
    op.create_table(
        "refused_address",
        *_required(TEXT, "address", "why"),
        *_signed(),
        sa.PrimaryKeyConstraint("address", name="pk_refused_address"),
    )
