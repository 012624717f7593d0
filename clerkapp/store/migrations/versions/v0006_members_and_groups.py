"""Statement groups, the people and addresses of a membership, and landlords.

No posted figure changes.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_ADDRESS = ("address", "city", "state", "zip", "country")


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, autoincrement=False) for name in names]


def _signed() -> list[sa.Column[Any]]:
    return [*_required(TEXT, "entered_by"), *_required(sa.DateTime(), "entered_at")]


def _table(name: str, key: str, *parts: Any, indexed: str = "", **targets: str) -> None:
    foreign = [sa.ForeignKeyConstraint([own], [other], name=f"fk_{name}_{own}") for own, other in targets.items()]
    op.create_table(name, *parts, *foreign, sa.PrimaryKeyConstraint(*key.split(), name=f"pk_{name}"))
    for column in indexed.split():
        op.create_index(f"ix_{name}_{column}", name, [column])


def _keep_on_record(table: str) -> None:
    for action in ("UPDATE", "DELETE", "TRUNCATE"):
        head = f'CREATE TRIGGER "{table}_no_{action.lower()}" BEFORE {action} ON "{table}"'
        if op.get_bind().dialect.name == "postgresql":
            each = "STATEMENT" if action == "TRUNCATE" else "ROW"
            op.execute(f"{head} FOR EACH {each} EXECUTE FUNCTION clerkapp_refuse()")
        elif action != "TRUNCATE":
            op.execute(f"{head} BEGIN SELECT RAISE(ABORT, 'a row of {table} stays on record as it is'); END")


def _groups() -> None:
    op.add_column("receipt", sa.Column("group_number", TEXT, nullable=False, server_default=""))
    _table(
        "statement_group",
        "id",
        *_required(sa.Integer(), "id"),
        *_required(TEXT, "number"),
        *_required(sa.Integer(), "member_id"),
        *_signed(),
        sa.UniqueConstraint("number", name="uq_statement_group_number"),
        member_id="member.id",
    )
    _table(
        "group_account",
        "id",
        *_required(sa.Integer(), "id", "group_id", "account_id"),
        *_required(sa.Date(), "start_date"),
        sa.Column("end_date", sa.Date()),
        indexed="account_id group_id",
        group_id="statement_group.id",
        account_id="account.id",
    )
    _table(
        "group_statement",
        "id",
        *_required(sa.Integer(), "id", "group_id", "run_id"),
        *_required(sa.Date(), "date"),
        *_required(sa.Integer(), "last_entry_id"),
        *_required(sa.Boolean(), "is_correction"),
        sa.Column("replaces_id", sa.Integer()),
        *_required(TEXT, "zip", "body"),
        indexed="group_id",
        group_id="statement_group.id",
        run_id="bill_run.id",
        replaces_id="group_statement.id",
    )
    _table(
        "group_line",
        "statement_id account_id",
        *_required(sa.Integer(), "statement_id", "account_id"),
        *_required(sa.BigInteger(), "amount_cents"),
        statement_id="group_statement.id",
        account_id="account.id",
    )
    _table(
        "group_bill",
        "bill_id statement_id",
        *_required(sa.Integer(), "bill_id", "statement_id"),
        indexed="statement_id",
        bill_id="bill.id",
        statement_id="group_statement.id",
    )
    _table(
        "drawn_with",
        "bill_id lead_id",
        *_required(sa.Integer(), "bill_id", "lead_id"),
        bill_id="bill.id",
        lead_id="bill.id",
    )
    for table in ("group_statement", "group_line", "group_bill", "drawn_with"):
        _keep_on_record(table)


def _memberships() -> None:
    _table(
        "member_person",
        "id",
        *_required(sa.Integer(), "id", "member_id"),
        *_required(TEXT, "role", "name", "phone", "remark"),
        indexed="member_id",
        member_id="member.id",
    )
    _table(
        "seasonal_address",
        "member_id",
        *_required(sa.Integer(), "member_id", "first_day", "last_day"),
        *_required(TEXT, *_ADDRESS),
        member_id="member.id",
    )
    _table(
        "member_note",
        "id",
        *_required(sa.Integer(), "id", "member_id"),
        *_required(TEXT, "text"),
        *_signed(),
        indexed="member_id",
        member_id="member.id",
    )
    _table(
        "merged_member",
        "member_id",
        *_required(sa.Integer(), "member_id", "into_id"),
        member_id="member.id",
        into_id="member.id",
    )
    _table(
        "landlord",
        "location_id",
        *_required(sa.Integer(), "location_id", "member_id"),
        *_required(TEXT, "rate"),
        *_required(sa.Boolean(), "gets_notices"),
        location_id="location.id",
        member_id="member.id",
        rate="tariff.code",
    )
    _table(
        "third_party",
        "account_id",
        *_required(sa.Integer(), "account_id"),
        *_required(TEXT, "name", *_ADDRESS),
        account_id="account.id",
    )


def upgrade() -> None:
    _groups()
    _memberships()
