"""Corrections to how a receipt was paid, and an agreement's down payment.

No posted figure changes.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _keep_on_record(table: str) -> None:
    for action in ("UPDATE", "DELETE", "TRUNCATE"):
        head = f'CREATE TRIGGER "{table}_no_{action.lower()}" BEFORE {action} ON "{table}"'
        if op.get_bind().dialect.name == "postgresql":
            each = "STATEMENT" if action == "TRUNCATE" else "ROW"
            op.execute(f"{head} FOR EACH {each} EXECUTE FUNCTION clerkapp_refuse()")
        elif action != "TRUNCATE":
            op.execute(f"{head} BEGIN SELECT RAISE(ABORT, 'a row of {table} stays on record as it is'); END")


def upgrade() -> None:
    op.create_table(
        "receipt_correction",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("method", TEXT, nullable=False),
        sa.Column("reference", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["number"], ["receipt.number"], name="fk_receipt_correction_number"),
        sa.PrimaryKeyConstraint("id", name="pk_receipt_correction"),
    )
    op.create_index("ix_receipt_correction_number", "receipt_correction", ["number"])
    _keep_on_record("receipt_correction")
    op.create_index("ix_receipt_reference", "receipt", ["reference"])
    op.add_column("agreement", sa.Column("down_receipt", sa.Integer()))
