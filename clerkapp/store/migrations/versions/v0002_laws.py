"""What the books must remember for every history to come out right. No posted figure changes."""

import json
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_CHANGE = sa.table(
    "change",
    *(sa.column(name) for name in ("id", "subject", "field", "old", "new", "entered_by")),
    sa.column("entered_at", sa.DateTime()),
)
_ACCOUNT = sa.table(
    "account",
    *(sa.column(name) for name in ("id", "number", "location_id")),
    *(sa.column(name, sa.Date()) for name in ("start_date", "late_fees_from")),
)
_BILL = sa.table("bill", sa.column("account_id"), sa.column("run_id"), sa.column("end_date", sa.Date()))
_STINT = sa.table(
    "stint", sa.column("account_id"), *(sa.column(name, sa.Date()) for name in ("start_date", "end_date"))
)
_RUN = sa.table("bill_run", sa.column("id"), sa.column("entered_at", sa.DateTime()))


def _is_postgresql() -> bool:
    return op.get_bind().dialect.name == "postgresql"


def _key() -> sa.Column[int]:
    return sa.Column("id", sa.Integer(), autoincrement=False, nullable=False)


def _signed() -> list[sa.Column[Any]]:
    return [sa.Column("entered_by", TEXT, nullable=False), sa.Column("entered_at", sa.DateTime(), nullable=False)]


def _keep_on_record(table: str) -> None:
    for action in ("UPDATE", "DELETE", "TRUNCATE"):
        head = f'CREATE TRIGGER "{table}_no_{action.lower()}" BEFORE {action} ON "{table}"'
        if _is_postgresql():
            each = "STATEMENT" if action == "TRUNCATE" else "ROW"
            op.execute(f"{head} FOR EACH {each} EXECUTE FUNCTION clerkapp_refuse()")
        elif action != "TRUNCATE":
            op.execute(f"{head} BEGIN SELECT RAISE(ABORT, 'a row of {table} stays on record as it is'); END")


def _changes_to_accounts(field: str) -> list[Any]:
    """From the audit trail, oldest first."""
    named = _CHANGE.c.subject == sa.literal("account ").concat(sa.cast(_ACCOUNT.c.number, sa.Text()))
    change = _CHANGE.c
    query = sa.select(_ACCOUNT, change.old, change.new, change.entered_by, change.entered_at).join(_CHANGE, named)
    return list(op.get_bind().execute(query.where(change.field == field).order_by(change.id)))


def _priced_through(account: Any, moment: datetime) -> date:
    """The end of its last bill at that moment; on prepaid, the start of the month that was then being charged."""
    bind, day, stint = op.get_bind(), moment.date(), _STINT.c
    billed = sa.select(sa.func.max(_BILL.c.end_date)).join(_RUN, _RUN.c.id == _BILL.c.run_id)
    billed = billed.where(_BILL.c.account_id == account.id, _RUN.c.entered_at <= moment)
    reached: list[date] = [account.start_date, bind.scalar(billed) or account.start_date]
    for start, end in bind.execute(sa.select(stint.start_date, stint.end_date).where(stint.account_id == account.id)):
        if start <= day:
            reached.append(end if end and end <= day else max(start, day.replace(day=1)))
    return max(reached)


def _date_municipalities_and_classes() -> None:
    """Each past change counts from where billing then stood, so that a rebill sees what its bill saw."""
    table = op.create_table(
        "dated_fact",
        _key(),
        sa.Column("account_id", sa.Integer(), nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("value", TEXT, nullable=False),
        *_signed(),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_dated_fact_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_dated_fact"),
    )
    op.create_index("ix_dated_fact_account_id", "dated_fact", ["account_id"])
    bind, rows, begun = op.get_bind(), list[dict[str, Any]](), set[tuple[int, str]]()
    for field, name in (("municipality", "municipality"), ("class", "revenue_class")):
        for change in _changes_to_accounts(field):
            shares_it = _ACCOUNT.c.location_id == change.location_id
            which = shares_it if field == "municipality" else _ACCOUNT.c.id == change.id
            for account in bind.execute(sa.select(_ACCOUNT).where(which)).all():
                values = [] if (account.id, name) in begun else [(account.start_date, change.old)]
                values.append((_priced_through(account, change.entered_at), change.new))
                begun.add((account.id, name))
                row = {"account_id": account.id, "name": name}
                row |= {"entered_by": change.entered_by, "entered_at": change.entered_at}
                rows += [row | {"effective": effective, "value": value} for effective, value in values]
    op.bulk_insert(table, [row | {"id": key} for key, row in enumerate(rows, 1)])
    _keep_on_record("dated_fact")


def _remember_lifted_exemptions() -> None:
    op.add_column("account", sa.Column("late_fees_from", sa.Date()))
    for change in _changes_to_accounts("late_fee_exempt"):
        if change.new == "no":
            op.execute(
                _ACCOUNT.update().where(_ACCOUNT.c.id == change.id).values(late_fees_from=change.entered_at.date())
            )


def _date_the_share_for_prepaid_debt() -> None:
    bind, change = op.get_bind(), _CHANGE.c
    query = sa.select(change.entered_at, change.old).where(
        change.subject == "settings", change.field == "debt_recovery_percent"
    )
    # Of one day's changes, the first says what the share had been.
    earlier = {at.date().isoformat(): old for at, old in bind.execute(query.order_by(change.id.desc()))}
    if earlier:
        policy = json.loads(bind.scalar(sa.text("SELECT value FROM setting WHERE name = 'policy'")))
        policy["earlier_debt_percents"] = sorted(earlier.items())
        bind.execute(sa.text("UPDATE setting SET value = :value WHERE name = 'policy'"), {"value": json.dumps(policy)})


def _list_promised_drafts() -> None:
    op.create_table(
        "promised_draft",
        sa.Column("bill_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_promised_draft_bill_id"),
        sa.PrimaryKeyConstraint("bill_id", name="pk_promised_draft"),
    )
    op.execute(
        sa.text(
            "INSERT INTO promised_draft SELECT id FROM bill JOIN statement ON bill_id = id "
            "WHERE revision = 0 AND account_id IN (SELECT account_id FROM bank_account) AND body LIKE :promise"
        ).bindparams(promise='%"is_drafted":true%')
    )
    _keep_on_record("promised_draft")


def _remember_how_prepaid_months_were_sold() -> None:
    for name in ("revenue_class", "rate"):
        op.add_column("prepaid_month", sa.Column(name, TEXT, nullable=False, server_default=""))
    own = "(SELECT account_id FROM stint WHERE stint.id = prepaid_month.stint_id)"
    latest = "ORDER BY effective DESC, id DESC LIMIT 1"
    op.execute(
        "UPDATE prepaid_month SET revenue_class = coalesce("
        f"(SELECT value FROM dated_fact WHERE account_id = {own} AND name = 'revenue_class' "
        f"AND effective < prepaid_month.end_date {latest}), (SELECT revenue_class FROM account WHERE id = {own})), "
        f"rate = (SELECT rate FROM terms WHERE account_id = {own} AND effective <= prepaid_month.start_date {latest})"
    )


def _let_a_sale_change_class() -> None:
    key = ["entry_id", "part", "rate", "revenue_class"]
    if _is_postgresql():
        op.drop_constraint("pk_sale", "sale")
        op.create_primary_key("pk_sale", "sale", key)
        return
    op.rename_table("sale", "sale_before")
    op.create_table(
        "sale",
        sa.Column("entry_id", sa.Integer(), autoincrement=False, nullable=False),
        *(sa.Column(name, TEXT, nullable=False) for name in key[1:]),
        *(sa.Column(name, sa.BigInteger(), nullable=False) for name in ("watt_hours", "base_cents", "cents")),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_sale_entry_id"),
        sa.PrimaryKeyConstraint(*key, name="pk_sale"),
        sqlite_with_rowid=False,
    )
    op.execute("INSERT INTO sale SELECT * FROM sale_before")
    op.drop_table("sale_before")
    _keep_on_record("sale")


def _add_accepted_use() -> None:
    op.create_table(
        "accepted_use",
        _key(),
        sa.Column("meter_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("kwh", TEXT, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        *_signed(),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_accepted_use_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_accepted_use"),
    )
    _keep_on_record("accepted_use")


def _add_what_undoing_needs() -> None:
    op.create_table(
        "service_before",
        _key(),
        sa.Column("account_id", sa.Integer(), nullable=False),
        sa.Column("cause", TEXT, nullable=False),
        sa.Column("service", TEXT, nullable=False),
        sa.Column("service_since", sa.Date(), nullable=False),
        sa.Column("order_id", sa.Integer()),
        sa.Column("status", TEXT),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_service_before_account_id"),
        sa.ForeignKeyConstraint(["order_id"], ["service_order.id"], name="fk_service_before_order_id"),
        sa.PrimaryKeyConstraint("id", name="pk_service_before"),
    )
    op.create_index("ix_service_before_account_id", "service_before", ["account_id"])
    op.add_column("budget", sa.Column("ended_by_closing", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.execute(
        'UPDATE budget SET ended_by_closing = true WHERE "end" >= (SELECT end_date FROM account WHERE id = account_id)'
    )


def _remember_each_printed_statement() -> None:
    op.add_column("printed", sa.Column("how", TEXT))
    op.create_table(
        "printed_statement",
        sa.Column("bill_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_printed_statement_bill_id"),
        sa.PrimaryKeyConstraint("bill_id", name="pk_printed_statement"),
    )
    _keep_on_record("printed_statement")


def upgrade() -> None:
    _remember_lifted_exemptions()
    _date_municipalities_and_classes()
    _date_the_share_for_prepaid_debt()
    _list_promised_drafts()
    _remember_how_prepaid_months_were_sold()
    _let_a_sale_change_class()
    _add_accepted_use()
    _add_what_undoing_needs()
    _remember_each_printed_statement()
    op.add_column("notice", sa.Column("amount_cents", sa.BigInteger()))
