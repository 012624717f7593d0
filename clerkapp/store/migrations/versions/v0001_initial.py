"""The first format."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

# PostgreSQL would sort by the server's language. Lists must come in one order on either database.
TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _create_tables() -> None:
    op.create_table(
        "bill_run",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("cycle", TEXT),
        sa.Column("letterhead", TEXT, nullable=False),
        sa.Column("policy", TEXT, nullable=False),
        sa.Column("bills", sa.Integer(), nullable=False),
        sa.Column("total_cents", sa.BigInteger(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_bill_run"),
    )
    op.create_table(
        "change",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("subject", TEXT, nullable=False),
        sa.Column("field", TEXT, nullable=False),
        sa.Column("old", TEXT, nullable=False),
        sa.Column("new", TEXT, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_change"),
    )
    op.create_index("ix_change_subject", "change", ["subject"])
    op.create_table(
        "closing",
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("entries", sa.Integer(), nullable=False),
        sa.Column("totals", TEXT, nullable=False),
        sa.Column("labels", sa.LargeBinary(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("month", name="pk_closing"),
    )
    op.create_table(
        "draft_file",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("originator", TEXT, nullable=False),
        sa.Column("modifier", TEXT, nullable=False),
        sa.Column("canceled_why", TEXT),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_draft_file"),
    )
    op.create_table(
        "drawer",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("clerk", TEXT, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_drawer"),
        sa.UniqueConstraint("clerk", "day", name="uq_drawer_clerk_day"),
    )
    op.create_table(
        "file_import",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("taken", sa.Integer(), nullable=False),
        sa.Column("total_cents", sa.BigInteger()),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_file_import"),
    )
    op.create_table(
        "file_mapping",
        sa.Column("name", TEXT, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("body", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_file_mapping"),
    )
    op.create_table(
        "ledger_account",
        sa.Column("book", TEXT, nullable=False),
        sa.Column("number", TEXT, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("book", name="pk_ledger_account"),
    )
    op.create_table(
        "listed_fee",
        sa.Column("name", TEXT, nullable=False),
        sa.Column("amount_cents", sa.BigInteger()),
        sa.Column("is_monthly", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_listed_fee"),
    )
    op.create_table(
        "location",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("service_address", TEXT, nullable=False),
        sa.Column("municipality", TEXT, nullable=False),
        sa.Column("route", TEXT, nullable=False),
        sa.Column("stop", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_location"),
    )
    op.create_table(
        "login",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("role", TEXT, nullable=False),
        sa.Column("password_hash", TEXT, nullable=False),
        sa.Column("is_active", sa.Boolean(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("wait_until", sa.DateTime()),
        sa.PrimaryKeyConstraint("id", name="pk_login"),
        sa.UniqueConstraint("name", name="uq_login_name"),
    )
    op.create_table(
        "logo",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("image", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_logo"),
    )
    op.create_table(
        "member",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", TEXT, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("address", TEXT, nullable=False),
        sa.Column("city", TEXT, nullable=False),
        sa.Column("state", TEXT, nullable=False),
        sa.Column("zip", TEXT, nullable=False),
        sa.Column("email", TEXT, nullable=False),
        sa.Column("phone", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_member"),
        sa.UniqueConstraint("number", name="uq_member_number"),
    )
    op.create_table(
        "meter",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_meter"),
        sa.UniqueConstraint("number", name="uq_meter_number"),
    )
    op.create_table(
        "municipal_tax",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("municipality", TEXT, nullable=False),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("percent", TEXT),
        sa.Column("blocks", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_municipal_tax"),
    )
    op.create_table(
        "prepaid_run",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_prepaid_run"),
        sa.UniqueConstraint("date", name="uq_prepaid_run_date"),
    )
    op.create_table(
        "purchase",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("kwh", sa.BigInteger(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_purchase"),
    )
    op.create_table(
        "rider_value",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("rider", TEXT, nullable=False),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("value", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_rider_value"),
    )
    op.create_table(
        "setting",
        sa.Column("name", TEXT, nullable=False),
        sa.Column("value", TEXT, nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_setting"),
    )
    op.create_table(
        "tariff",
        sa.Column("code", TEXT, nullable=False),
        sa.Column("retired", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("code", name="pk_tariff"),
    )
    op.create_table(
        "account",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", TEXT, nullable=False),
        sa.Column("member_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("location_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.Column("billing_from", sa.Date(), nullable=False),
        sa.Column("service", TEXT, nullable=False),
        sa.Column("service_since", sa.Date(), nullable=False),
        sa.Column("is_withdrawn", sa.Boolean(), nullable=False),
        sa.Column("name", TEXT),
        sa.Column("address", TEXT),
        sa.Column("city", TEXT),
        sa.Column("state", TEXT),
        sa.Column("zip", TEXT),
        sa.Column("email", TEXT),
        sa.Column("phone", TEXT),
        sa.Column("cycle", TEXT, nullable=False),
        sa.Column("revenue_class", TEXT, nullable=False),
        sa.Column("late_fee_exempt", sa.Boolean(), nullable=False),
        sa.Column("pf_notice_date", sa.Date()),
        sa.Column("pf_facilities_date", sa.Date()),
        sa.Column("motor_amps", sa.Integer()),
        sa.Column("motor_approval", TEXT, nullable=False),
        sa.Column("own_generation", sa.Boolean(), nullable=False),
        sa.Column("generation_approval", TEXT, nullable=False),
        sa.CheckConstraint("end_date IS NULL OR end_date >= start_date", name="ck_account_ends_after_start"),
        sa.ForeignKeyConstraint(["location_id"], ["location.id"], name="fk_account_location_id"),
        sa.ForeignKeyConstraint(["member_id"], ["member.id"], name="fk_account_member_id"),
        sa.PrimaryKeyConstraint("id", name="pk_account"),
        sa.UniqueConstraint("number", name="uq_account_number"),
    )
    op.create_index("ix_account_location_id", "account", ["location_id"])
    op.create_index("ix_account_member_id", "account", ["member_id"])
    op.create_index(
        "ix_account_one_open_per_location",
        "account",
        ["location_id"],
        unique=True,
        sqlite_where=sa.text("end_date IS NULL"),
        postgresql_where=sa.text("end_date IS NULL"),
    )
    op.create_table(
        "batch",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("drawer_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("control_cents", sa.BigInteger(), nullable=False),
        sa.Column("is_closed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["drawer_id"], ["drawer.id"], name="fk_batch_drawer_id"),
        sa.PrimaryKeyConstraint("id", name="pk_batch"),
    )
    op.create_table(
        "drawer_count",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("drawer_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("cash_cents", sa.BigInteger(), nullable=False),
        sa.Column("starting_cents", sa.BigInteger(), nullable=False),
        sa.Column("checks_cents", sa.BigInteger(), nullable=False),
        sa.Column("over_cents", sa.BigInteger(), nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["drawer_id"], ["drawer.id"], name="fk_drawer_count_drawer_id"),
        sa.PrimaryKeyConstraint("id", name="pk_drawer_count"),
    )
    op.create_index("ix_drawer_count_drawer_id", "drawer_count", ["drawer_id"])
    op.create_table(
        "import_span",
        sa.Column("import_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("table_name", TEXT, nullable=False),
        sa.Column("first_id", sa.Integer(), nullable=False),
        sa.Column("last_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["import_id"], ["file_import.id"], name="fk_import_span_import_id"),
        sa.PrimaryKeyConstraint("import_id", "table_name", name="pk_import_span"),
    )
    op.create_table(
        "import_undone",
        sa.Column("import_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["import_id"], ["file_import.id"], name="fk_import_undone_import_id"),
        sa.PrimaryKeyConstraint("import_id", name="pk_import_undone"),
    )
    op.create_table(
        "installation",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("location_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("meter_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.Column("multiplier", TEXT, nullable=False),
        sa.Column("dials", sa.Integer(), nullable=False),
        sa.Column("ct", sa.Boolean(), nullable=False),
        sa.Column("demand", sa.Boolean(), nullable=False),
        sa.CheckConstraint("end_date IS NULL OR end_date >= start_date", name="ck_installation_ends_after_start"),
        sa.ForeignKeyConstraint(["location_id"], ["location.id"], name="fk_installation_location_id"),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_installation_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_installation"),
    )
    op.create_index("ix_installation_location_id", "installation", ["location_id", "start_date"])
    op.create_index("ix_installation_meter_id", "installation", ["meter_id"])
    op.create_table(
        "interval_day",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("meter_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("load", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_interval_day_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_interval_day"),
    )
    op.create_index("ix_interval_day_meter_id", "interval_day", ["meter_id", "date"])
    op.create_table(
        "printed",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["bill_run.id"], name="fk_printed_run_id"),
        sa.PrimaryKeyConstraint("id", name="pk_printed"),
    )
    op.create_table(
        "read",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("meter_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("reading", TEXT, nullable=False),
        sa.Column("kw", TEXT),
        sa.Column("power_factor", TEXT),
        sa.Column("is_leading", sa.Boolean(), nullable=False),
        sa.Column("estimated", sa.Boolean(), nullable=False),
        sa.Column("checked", sa.Boolean(), nullable=False),
        sa.Column("stands", sa.Boolean(), nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_read_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_read"),
    )
    op.create_index("ix_read_meter_id", "read", ["meter_id", "date"])
    op.create_index(
        "ix_read_one_stands_per_day",
        "read",
        ["meter_id", "date"],
        unique=True,
        sqlite_where=sa.text("stands"),
        postgresql_where=sa.text("stands"),
    )
    op.create_table(
        "register_read",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("meter_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("period", TEXT, nullable=False),
        sa.Column("reading", TEXT, nullable=False),
        sa.Column("kw", TEXT),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["meter_id"], ["meter.id"], name="fk_register_read_meter_id"),
        sa.PrimaryKeyConstraint("id", name="pk_register_read"),
    )
    op.create_index("ix_register_read_meter_id", "register_read", ["meter_id"])
    op.create_table(
        "tariff_version",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("code", TEXT, autoincrement=False, nullable=False),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("toml", TEXT, nullable=False),
        sa.Column("has_billed", sa.Boolean(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["code"], ["tariff.code"], name="fk_tariff_version_code"),
        sa.PrimaryKeyConstraint("id", name="pk_tariff_version"),
    )
    op.create_table(
        "account_search",
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("words", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_account_search_account_id"),
        sa.PrimaryKeyConstraint("account_id", name="pk_account_search"),
    )
    op.create_table(
        "bank_account",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("holder", TEXT, nullable=False),
        sa.Column("routing", TEXT, nullable=False),
        sa.Column("sealed_number", TEXT, nullable=False),
        sa.Column("last_digits", TEXT, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("sec_code", TEXT, nullable=False),
        sa.Column("ready_on", sa.Date()),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.Column("corrects_id", sa.Integer(), autoincrement=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_bank_account_account_id"),
        sa.ForeignKeyConstraint(["corrects_id"], ["bank_account.id"], name="fk_bank_account_corrects_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_account"),
    )
    op.create_index(
        "ix_bank_account_one_per_account",
        "bank_account",
        ["account_id"],
        unique=True,
        sqlite_where=sa.text("end_date IS NULL"),
        postgresql_where=sa.text("end_date IS NULL"),
    )
    op.create_table(
        "bank_notice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("once", TEXT, nullable=False),
        sa.Column("code", TEXT, nullable=False),
        sa.Column("trace", TEXT, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("amount_cents", sa.BigInteger(), nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False),
        sa.Column("outcome", TEXT, nullable=False),
        sa.Column("is_done", sa.Boolean(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_bank_notice_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bank_notice"),
        sa.UniqueConstraint("once", name="uq_bank_notice_once"),
    )
    op.create_table(
        "bill",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("bill_date", sa.Date(), nullable=False),
        sa.Column("due_date", sa.Date(), nullable=False),
        sa.Column("cutoff_date", sa.Date(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date(), nullable=False),
        sa.Column("rate", TEXT, nullable=False),
        sa.Column("revenue_class", TEXT, nullable=False),
        sa.Column("kwh", TEXT, nullable=False),
        sa.Column("billed_kw", TEXT),
        sa.Column("total_cents", sa.BigInteger(), nullable=False),
        sa.Column("amount_due_cents", sa.BigInteger(), nullable=False),
        sa.Column("overlook_cents", sa.BigInteger(), nullable=False),
        sa.Column("late_fee_percent", TEXT, nullable=False),
        sa.Column("late_fee_base", TEXT, nullable=False),
        sa.Column("last_entry_id", sa.Integer(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("original_id", sa.Integer(), autoincrement=False),
        sa.CheckConstraint("due_date >= bill_date", name="ck_bill_due_after_bill"),
        sa.CheckConstraint("end_date > start_date", name="ck_bill_ends_after_start"),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_bill_account_id"),
        sa.ForeignKeyConstraint(["original_id"], ["bill.id"], name="fk_bill_original_id"),
        sa.ForeignKeyConstraint(["run_id"], ["bill_run.id"], name="fk_bill_run_id"),
        sa.PrimaryKeyConstraint("id", name="pk_bill"),
        sa.UniqueConstraint("account_id", "start_date", "revision", name="uq_bill_account_id_start_date_revision"),
    )
    op.create_index("ix_bill_run_id", "bill", ["run_id"])
    op.create_index("ix_bill_use", "bill", ["account_id", "start_date", "revision", "end_date", "kwh"])
    op.create_table(
        "budget",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("level_cents", sa.BigInteger(), nullable=False),
        sa.Column("end", sa.Date()),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_budget_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_budget"),
    )
    op.create_index("ix_budget_account_id", "budget", ["account_id"])
    op.create_table(
        "explanation",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_explanation_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_explanation"),
    )
    op.create_table(
        "held",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_held_account_id"),
        sa.ForeignKeyConstraint(["run_id"], ["bill_run.id"], name="fk_held_run_id"),
        sa.PrimaryKeyConstraint("run_id", "account_id", name="pk_held"),
    )
    op.create_table(
        "monthly_fee",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("amount_cents", sa.BigInteger(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_monthly_fee_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_monthly_fee"),
    )
    op.create_index("ix_monthly_fee_account_id", "monthly_fee", ["account_id"])
    op.create_table(
        "note",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("text", TEXT, nullable=False),
        sa.Column("is_alert", sa.Boolean(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_note_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_note"),
    )
    op.create_index("ix_note_account_id", "note", ["account_id"])
    op.create_table(
        "notice",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_notice_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_notice"),
    )
    op.create_table(
        "old_use",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date(), nullable=False),
        sa.Column("kwh", TEXT, nullable=False),
        sa.Column("total_cents", sa.BigInteger()),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_old_use_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_old_use"),
    )
    op.create_index("ix_old_use_account_id", "old_use", ["account_id", "start_date"])
    op.create_table(
        "protection",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date()),
        sa.Column("note", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_protection_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_protection"),
    )
    op.create_table(
        "receipt",
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("method", TEXT, nullable=False),
        sa.Column("reference", TEXT, nullable=False),
        sa.Column("amount_cents", sa.BigInteger(), nullable=False),
        sa.Column("tendered_cents", sa.BigInteger()),
        sa.Column("drawer_id", sa.Integer(), autoincrement=False),
        sa.Column("batch_id", sa.Integer(), autoincrement=False),
        sa.Column("once", TEXT),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.CheckConstraint("amount_cents > 0", name="ck_receipt_amount"),
        sa.ForeignKeyConstraint(["batch_id"], ["batch.id"], name="fk_receipt_batch_id"),
        sa.ForeignKeyConstraint(["drawer_id"], ["drawer.id"], name="fk_receipt_drawer_id"),
        sa.PrimaryKeyConstraint("number", name="pk_receipt"),
        sa.UniqueConstraint("once", name="uq_receipt_once"),
    )
    op.create_index("ix_receipt_date", "receipt", ["date"])
    op.create_index("ix_receipt_drawer_id", "receipt", ["drawer_id"])
    op.create_index("ix_receipt_entered_at", "receipt", ["entered_at"])
    op.create_table(
        "service_order",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("meter", TEXT, nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("action", TEXT, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("status", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_service_order_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_service_order"),
    )
    op.create_index("ix_service_order_account_id", "service_order", ["account_id"])
    op.create_table(
        "stint",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
        sa.Column("charged_through", sa.Date(), nullable=False),
        sa.Column("open_from", sa.Date()),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_stint_account_id"),
        sa.PrimaryKeyConstraint("id", name="pk_stint"),
    )
    op.create_index("ix_stint_account_id", "stint", ["account_id"])
    op.create_table(
        "terms",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("rate", TEXT, autoincrement=False, nullable=False),
        sa.Column("kva", TEXT, nullable=False),
        sa.Column("phase", sa.Integer(), nullable=False),
        sa.Column("contract_kw", TEXT),
        sa.Column("contract_minimum_cents", sa.BigInteger()),
        sa.Column("primary_voltage", sa.Boolean(), nullable=False),
        sa.Column("tax_exempt", sa.Boolean(), nullable=False),
        sa.Column("override_reason", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.CheckConstraint("phase IN (1, 3)", name="ck_terms_phase"),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_terms_account_id"),
        sa.ForeignKeyConstraint(["rate"], ["tariff.code"], name="fk_terms_rate"),
        sa.PrimaryKeyConstraint("id", name="pk_terms"),
    )
    op.create_index("ix_terms_account_id", "terms", ["account_id", "effective"])
    op.create_table(
        "bill_line",
        sa.Column("bill_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("place", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("label", TEXT, nullable=False),
        sa.Column("quantity", TEXT, nullable=False),
        sa.Column("unit", TEXT, nullable=False),
        sa.Column("price", TEXT),
        sa.Column("amount_cents", sa.BigInteger(), nullable=False),
        sa.Column("working", TEXT, nullable=False),
        sa.Column("version", TEXT, nullable=False),
        sa.Column("code", TEXT, nullable=False),
        sa.Column("heading", TEXT, nullable=False),
        sa.Column("share", TEXT, nullable=False),
        sa.Column("period", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_bill_line_bill_id"),
        sa.PrimaryKeyConstraint("bill_id", "place", name="pk_bill_line"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "draft",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("file_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("bank_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("bill_id", sa.Integer(), autoincrement=False),
        sa.Column("receipt_number", sa.Integer(), autoincrement=False),
        sa.Column("effective", sa.Date(), nullable=False),
        sa.Column("amount_cents", sa.BigInteger(), nullable=False),
        sa.Column("trace", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["bank_id"], ["bank_account.id"], name="fk_draft_bank_id"),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_draft_bill_id"),
        sa.ForeignKeyConstraint(["file_id"], ["draft_file.id"], name="fk_draft_file_id"),
        sa.ForeignKeyConstraint(["receipt_number"], ["receipt.number"], name="fk_draft_receipt_number"),
        sa.PrimaryKeyConstraint("id", name="pk_draft"),
    )
    op.create_index("ix_draft_bill_id", "draft", ["bill_id"])
    op.create_index("ix_draft_file_id", "draft", ["file_id"])
    op.create_index("ix_draft_trace", "draft", ["trace"])
    op.create_table(
        "entry",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("amount_cents", sa.BigInteger(), nullable=False),
        sa.Column("reference", TEXT, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("bill_id", sa.Integer(), autoincrement=False),
        sa.Column("link_id", sa.Integer(), autoincrement=False),
        sa.Column("receipt_number", sa.Integer(), autoincrement=False),
        sa.Column("once", TEXT),
        sa.Column("fund", TEXT),
        sa.Column("fund_cents", sa.BigInteger(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_entry_account_id"),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_entry_bill_id"),
        sa.ForeignKeyConstraint(["link_id"], ["entry.id"], name="fk_entry_link_id"),
        sa.ForeignKeyConstraint(["receipt_number"], ["receipt.number"], name="fk_entry_receipt_number"),
        sa.PrimaryKeyConstraint("id", name="pk_entry"),
        sa.UniqueConstraint("once", name="uq_entry_once"),
    )
    op.create_index("ix_entry_account_id", "entry", ["account_id", "date", "amount_cents", "link_id"])
    op.create_index(
        "ix_entry_fund",
        "entry",
        ["fund", "account_id"],
        sqlite_where=sa.text("fund IS NOT NULL"),
        postgresql_where=sa.text("fund IS NOT NULL"),
    )
    op.create_index("ix_entry_month", "entry", ["month"])
    op.create_index("ix_entry_receipt_number", "entry", ["receipt_number"])
    op.create_table(
        "prepaid_month",
        sa.Column("stint_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date(), nullable=False),
        sa.Column("kwh", TEXT, nullable=False),
        sa.Column("total_cents", sa.BigInteger(), nullable=False),
        sa.Column("lines", TEXT, nullable=False),
        sa.Column("daily_kwh", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["stint_id"], ["stint.id"], name="fk_prepaid_month_stint_id"),
        sa.PrimaryKeyConstraint("stint_id", "start_date", name="pk_prepaid_month"),
    )
    op.create_table(
        "rebill_due",
        sa.Column("bill_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_rebill_due_bill_id"),
        sa.PrimaryKeyConstraint("bill_id", name="pk_rebill_due"),
    )
    op.create_table(
        "statement",
        sa.Column("bill_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("zip", TEXT, nullable=False),
        sa.Column("body", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_statement_bill_id"),
        sa.PrimaryKeyConstraint("bill_id", name="pk_statement"),
    )
    op.create_table(
        "unassessed",
        sa.Column("bill_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(["bill_id"], ["bill.id"], name="fk_unassessed_bill_id"),
        sa.PrimaryKeyConstraint("bill_id", name="pk_unassessed"),
    )
    op.create_table(
        "void",
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("reason", TEXT, nullable=False),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["number"], ["receipt.number"], name="fk_void_number"),
        sa.PrimaryKeyConstraint("number", name="pk_void"),
    )
    op.create_table(
        "agreement",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("total_cents", sa.BigInteger(), nullable=False),
        sa.Column("months", sa.Integer(), nullable=False),
        sa.Column("entry_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("ended", sa.Date()),
        sa.Column("entered_by", TEXT, nullable=False),
        sa.Column("entered_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["account.id"], name="fk_agreement_account_id"),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_agreement_entry_id"),
        sa.PrimaryKeyConstraint("id", name="pk_agreement"),
    )
    op.create_index("ix_agreement_account_id", "agreement", ["account_id"])
    op.create_table(
        "approval",
        sa.Column("entry_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("approver", TEXT, nullable=False),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_approval_entry_id"),
        sa.PrimaryKeyConstraint("entry_id", name="pk_approval"),
    )
    op.create_table(
        "posting",
        sa.Column("entry_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("book", TEXT, nullable=False),
        sa.Column("cents", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_posting_entry_id"),
        sa.PrimaryKeyConstraint("entry_id", "book", name="pk_posting"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "sale",
        sa.Column("entry_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("part", TEXT, nullable=False),
        sa.Column("rate", TEXT, nullable=False),
        sa.Column("revenue_class", TEXT, nullable=False),
        sa.Column("watt_hours", sa.BigInteger(), nullable=False),
        sa.Column("base_cents", sa.BigInteger(), nullable=False),
        sa.Column("cents", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["entry_id"], ["entry.id"], name="fk_sale_entry_id"),
        sa.PrimaryKeyConstraint("entry_id", "part", "rate", name="pk_sale"),
        sqlite_with_rowid=False,
    )


APPEND_ONLY = (
    "approval",
    "bank_notice",
    "bill",
    "bill_line",
    "bill_run",
    "change",
    "closing",
    "draft",
    "drawer",
    "drawer_count",
    "entry",
    "explanation",
    "file_import",
    "held",
    "import_span",
    "import_undone",
    "interval_day",
    "logo",
    "municipal_tax",
    "notice",
    "old_use",
    "posting",
    "prepaid_run",
    "printed",
    "purchase",
    "receipt",
    "register_read",
    "rider_value",
    "sale",
    "statement",
    "terms",
    "void",
)


def _is_postgresql() -> bool:
    return op.get_bind().dialect.name == "postgresql"


def _refuse(table: str, action: str, columns: str = "", when: str = "") -> None:
    event = f"{action} OF {columns}" if columns else action
    head = f'CREATE TRIGGER "{table}_no_{action.lower()}" BEFORE {event} ON "{table}"'
    if _is_postgresql():
        op.execute(
            f"{head} FOR EACH {'STATEMENT' if action == 'TRUNCATE' else 'ROW'} "
            f"{when} EXECUTE FUNCTION clerkapp_refuse()"
        )
    elif action != "TRUNCATE":
        op.execute(f"{head} {when} BEGIN SELECT RAISE(ABORT, 'a row of {table} stays on record as it is'); END")


def _guard_the_record() -> None:
    if _is_postgresql():
        op.execute(
            "CREATE OR REPLACE FUNCTION clerkapp_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "RAISE EXCEPTION USING MESSAGE = 'a row of ' || TG_TABLE_NAME || ' stays on record as it is'; END $$"
        )
    for table in APPEND_ONLY:
        _refuse(table, "UPDATE")
        _refuse(table, "DELETE")
    # A read may be marked as checked, or as no longer standing, and nothing else.
    _refuse("read", "UPDATE", "id, meter_id, date, reading, kw, power_factor, is_leading, estimated")
    _refuse("read", "DELETE")
    _refuse("tariff_version", "UPDATE", when="WHEN (OLD.has_billed)")
    _refuse("tariff_version", "DELETE", when="WHEN (OLD.has_billed)")
    for table in (*APPEND_ONLY, "read", "tariff_version"):
        _refuse(table, "TRUNCATE")


def upgrade() -> None:
    _create_tables()
    _guard_the_record()
