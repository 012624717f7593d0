"""Senders' numbers for payments, addresses abroad, an exemption from each tax, and returned payments.

No posted figure changes.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _text(name: str) -> sa.Column[str]:
    return sa.Column(name, TEXT, nullable=False, server_default="")


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())


def _add_returned_payments() -> None:
    op.create_table(
        "returned_payment",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), nullable=False),
        sa.Column("entry_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("cause", TEXT, nullable=False),
        sa.Column("fee_cents", sa.BigInteger(), nullable=False),
        sa.Column("counts", sa.Boolean(), nullable=False),
        sa.Column("letter_on", sa.Date()),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_returned_payment_account_id"),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_returned_payment_entry_id"),
        sa.PrimaryKeyConstraint("id", name="pk_returned_payment"),
    )
    op.create_index("ix_returned_payment_account_id", "returned_payment", ["account_id"])


def _add_what_the_banks_rules_need() -> None:
    op.add_column("bank_account", sa.Column("draw_day", sa.Integer()))
    op.add_column("bank_account", sa.Column("cap_cents", sa.BigInteger()))
    op.add_column("promised_draft", sa.Column("chosen_day", sa.Date()))
    op.add_column("promised_draft", _flag("is_part"))
    op.add_column("draft", _text("purpose"))
    op.add_column("draft", sa.Column("follows_id", sa.Integer()))
    op.add_column("bank_notice", sa.Column("draft_id", sa.Integer()))
    op.create_index("ix_bank_notice_draft_id", "bank_notice", ["draft_id"])


def upgrade() -> None:
    op.add_column("receipt", _text("senders_number"))
    op.add_column("member", _text("country"))
    op.add_column("account", sa.Column("country", TEXT))
    op.execute("UPDATE account SET country = '' WHERE name IS NOT NULL")
    op.add_column("terms", _flag("state_tax_exempt"))
    op.add_column("terms", _flag("municipal_tax_exempt"))
    _add_returned_payments()
    _add_what_the_banks_rules_need()
