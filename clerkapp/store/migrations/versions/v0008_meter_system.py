"""The link to the meter system, the record of unattended work, and parts of days of interval data.

No posted figure changes.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "order_progress",
        *_required(sa.Integer(), "order_id"),
        *(sa.Column(name, sa.DateTime()) for name in ("tried_at", "in_flight_until", "accepted_at", "confirmed_at")),
        *_required(TEXT, "trouble", "hold"),
        sa.ForeignKeyConstraint(["order_id"], ["service_order.id"], name="fk_order_progress_order_id"),
        sa.PrimaryKeyConstraint("order_id", name="pk_order_progress"),
    )
    op.create_table(
        "meter_state",
        *_required(TEXT, "meter", "state"),
        *_required(sa.DateTime(), "asked_at"),
        sa.PrimaryKeyConstraint("meter", name="pk_meter_state"),
    )
    op.create_table(
        "job_run",
        *_required(TEXT, "name"),
        *_required(sa.DateTime(), "started_at"),
        *_required(TEXT, "outcome", "summary", "details"),
        sa.PrimaryKeyConstraint("name", name="pk_job_run"),
    )
    op.create_table(
        "interval_part",
        *_required(sa.Integer(), "id", "meter_id"),
        *_required(sa.Date(), "date"),
        *_required(TEXT, "part"),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_interval_part_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_interval_part"),
    )
    op.create_index("ix_interval_part_meter_id", "interval_part", ["meter_id", "date"])
