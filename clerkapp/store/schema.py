"""The tables. Money is whole cents, and decimals are text, because SQLite passes NUMERIC through float."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    text,
)

# Alembic's batch mode drops a constraint that has no name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


@lru_cache(maxsize=65_536)
def _as_decimal(text: str | None) -> Decimal | None:
    """Most figures recur, and sharing them saves time and memory."""
    return None if text is None else Decimal(text)


class Exact(TypeDecorator[Decimal]):
    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[str | None], Decimal | None]:
        return _as_decimal


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True, autoincrement=False)


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def _to(name: str, target: str, *, nullable: bool = False, primary_key: bool = False) -> Column[Any]:
    return Column(name, ForeignKey(target), nullable=nullable, primary_key=primary_key, autoincrement=False)


def _signed() -> list[Column[Any]]:
    return [*_required(Text, "entered_by"), *_required(DateTime, "entered_at")]


_CONTACT = ("name", "address", "city", "state", "zip", "email", "phone")

setting = Table("setting", metadata, Column("name", Text, primary_key=True), *_required(Text, "value"))

logo = Table("logo", metadata, _id(), *_required(LargeBinary, "image"))

change = Table(
    "change",
    metadata,
    _id(),
    *_required(Text, "subject", "field", "old", "new", "reason"),
    *_signed(),
    Index(None, "subject"),
)

member = Table("member", metadata, _id(), *_required(Text, "number", *_CONTACT), UniqueConstraint("number"))

location = Table(
    "location",
    metadata,
    _id(),
    *_required(Text, "service_address", "municipality", "route"),
    *_required(Integer, "stop"),
)

account = Table(
    "account",
    metadata,
    _id(),
    *_required(Text, "number"),
    _to("member_id", "member.id"),
    _to("location_id", "location.id"),
    *_required(Date, "start_date"),
    *_optional(Date, "end_date"),
    *_required(Date, "billing_from"),  # its start, or where prepaid service has brought it to
    *_required(Text, "service"),
    *_required(Date, "service_since"),
    *_required(Boolean, "is_withdrawn"),  # its import was undone, and only the ledger still names it
    *_optional(Text, *_CONTACT),  # null where the account goes by its member's
    *_required(Text, "cycle", "revenue_class"),
    *_required(Boolean, "late_fee_exempt"),
    *_optional(Date, "pf_notice_date", "pf_facilities_date"),
    *_optional(Integer, "motor_amps"),
    *_required(Text, "motor_approval"),
    *_required(Boolean, "own_generation"),
    *_required(Text, "generation_approval"),
    *_optional(Date, "late_fees_from"),  # when it was last exempt: a bill due before then gains no fee
    UniqueConstraint("number"),
    CheckConstraint("end_date IS NULL OR end_date >= start_date", name="ends_after_start"),
    Index(None, "member_id"),
    Index(None, "location_id"),
    Index(
        "ix_account_one_open_per_location",
        "location_id",
        unique=True,
        sqlite_where=text("end_date IS NULL"),
        postgresql_where=text("end_date IS NULL"),
    ),
)

account_search = Table(
    "account_search", metadata, _to("account_id", "account.id", primary_key=True), *_required(Text, "words")
)

note = Table(
    "note",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "text"),
    *_required(Boolean, "is_alert"),
    *_signed(),
    Index(None, "account_id"),
)

# Here and in the other dated tables, the latest row for a date stands; earlier ones stay on record.
terms = Table(
    "terms",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Date, "effective"),
    _to("rate", "tariff.code"),
    *_required(Exact, "kva"),
    *_required(Integer, "phase"),
    *_optional(Exact, "contract_kw"),
    *_optional(BigInteger, "contract_minimum_cents"),
    *_required(Boolean, "primary_voltage", "tax_exempt"),
    *_required(Text, "override_reason"),
    *_signed(),
    CheckConstraint("phase IN (1, 3)", name="phase"),
    Index(None, "account_id", "effective"),
)

# An account's municipality or revenue class from a date. One that has never changed has no rows.
dated_fact = Table(
    "dated_fact",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "name"),
    *_required(Date, "effective"),
    *_required(Text, "value"),
    *_signed(),
    Index(None, "account_id"),
)

meter = Table("meter", metadata, _id(), *_required(Text, "number"), UniqueConstraint("number"))

installation = Table(
    "installation",
    metadata,
    _id(),
    _to("location_id", "location.id"),
    _to("meter_id", "meter.id"),
    *_required(Date, "start_date"),
    *_optional(Date, "end_date"),
    *_required(Exact, "multiplier"),
    *_required(Integer, "dials"),
    *_required(Boolean, "ct", "demand"),
    CheckConstraint("end_date IS NULL OR end_date >= start_date", name="ends_after_start"),
    Index(None, "location_id", "start_date"),
    Index(None, "meter_id"),
)

read = Table(
    "read",
    metadata,
    _id(),
    _to("meter_id", "meter.id"),
    *_required(Date, "date"),
    *_required(Exact, "reading"),
    *_optional(Exact, "kw", "power_factor"),
    *_required(Boolean, "is_leading", "estimated", "checked", "stands"),
    *_required(Text, "reason"),
    *_signed(),
    Index(None, "meter_id", "date"),
    Index(
        "ix_read_one_stands_per_day",
        "meter_id",
        "date",
        unique=True,
        sqlite_where=text("stands"),
        postgresql_where=text("stands"),
    ),
)

# Impossible use that a clerk has accepted: just this many kWh, ending at the meter's read of this date.
accepted_use = Table(
    "accepted_use",
    metadata,
    _id(),
    _to("meter_id", "meter.id"),
    *_required(Date, "date"),
    *_required(Exact, "kwh"),
    *_required(Text, "reason"),
    *_signed(),
)

interval_day = Table(
    "interval_day",
    metadata,
    _id(),
    _to("meter_id", "meter.id"),
    *_required(Date, "date"),
    *_required(Text, "load"),
    Index(None, "meter_id", "date"),
)

register_read = Table(
    "register_read",
    metadata,
    _id(),
    _to("meter_id", "meter.id"),
    *_required(Date, "date"),
    *_required(Text, "period"),
    *_required(Exact, "reading"),
    *_optional(Exact, "kw"),
    *_signed(),
    Index(None, "meter_id"),
)

tariff = Table("tariff", metadata, Column("code", Text, primary_key=True), *_required(Boolean, "retired"))

tariff_version = Table(
    "tariff_version",
    metadata,
    _id(),
    _to("code", "tariff.code"),
    *_required(Date, "effective"),
    *_required(Text, "toml"),
    *_required(Boolean, "has_billed"),
    *_signed(),
)

rider_value = Table(
    "rider_value",
    metadata,
    _id(),
    *_required(Text, "rider"),
    *_required(Date, "effective"),
    *_required(Exact, "value"),
    *_signed(),
)

municipal_tax = Table(
    "municipal_tax",
    metadata,
    _id(),
    *_required(Text, "municipality"),
    *_required(Date, "effective"),
    *_optional(Exact, "percent"),
    *_required(Text, "blocks"),
    *_signed(),
)

bill_run = Table(
    "bill_run",
    metadata,
    _id(),
    *_required(Text, "kind"),
    *_required(Date, "date"),
    *_optional(Text, "cycle"),
    *_required(Text, "letterhead", "policy"),
    *_required(Integer, "bills"),
    *_required(BigInteger, "total_cents"),
    *_signed(),
)

held = Table(
    "held",
    metadata,
    _to("run_id", "bill_run.id", primary_key=True),
    _to("account_id", "account.id", primary_key=True),
    *_required(Text, "reason"),
)

printed = Table("printed", metadata, _id(), _to("run_id", "bill_run.id"), *_signed())

bill = Table(
    "bill",
    metadata,
    _id(),
    _to("run_id", "bill_run.id"),
    _to("account_id", "account.id"),
    *_required(Date, "bill_date", "due_date", "cutoff_date", "start_date", "end_date"),
    *_required(Text, "rate", "revenue_class"),
    *_required(Exact, "kwh"),
    *_optional(Exact, "billed_kw"),
    *_required(BigInteger, "total_cents", "amount_due_cents", "overlook_cents"),
    *_required(Exact, "late_fee_percent"),
    *_required(Text, "late_fee_base"),
    *_required(Integer, "last_entry_id"),  # the ledger as far as this bill's statement saw it
    *_required(Integer, "revision"),
    _to("original_id", "bill.id", nullable=True),
    UniqueConstraint("account_id", "start_date", "revision"),
    CheckConstraint("end_date > start_date", name="ends_after_start"),
    CheckConstraint("due_date >= bill_date", name="due_after_bill"),
    Index(None, "run_id"),
    Index("ix_bill_use", "account_id", "start_date", "revision", "end_date", "kwh"),  # history, from the index alone
)

statement = Table("statement", metadata, _to("bill_id", "bill.id", primary_key=True), *_required(Text, "zip", "body"))

bill_line = Table(
    "bill_line",
    metadata,
    _to("bill_id", "bill.id", primary_key=True),
    Column("place", Integer, primary_key=True, autoincrement=False),
    *_required(Text, "kind", "label"),
    *_required(Exact, "quantity"),
    *_required(Text, "unit"),
    *_optional(Exact, "price"),
    *_required(BigInteger, "amount_cents"),
    *_required(Text, "working", "version", "code", "heading", "share", "period"),
    sqlite_with_rowid=False,
)

# Bills whose due date no late-fee run has passed yet.
unassessed = Table("unassessed", metadata, _to("bill_id", "bill.id", primary_key=True))

# Bills whose statement says "paid by bank draft".
promised_draft = Table("promised_draft", metadata, _to("bill_id", "bill.id", primary_key=True))

rebill_due = Table("rebill_due", metadata, _to("bill_id", "bill.id", primary_key=True), *_required(Text, "reason"))

listed_fee = Table(
    "listed_fee",
    metadata,
    Column("name", Text, primary_key=True),
    *_optional(BigInteger, "amount_cents"),
    *_required(Boolean, "is_monthly"),
)

monthly_fee = Table(
    "monthly_fee",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "name"),
    *_required(BigInteger, "amount_cents"),
    *_required(Date, "start_date"),
    *_optional(Date, "end_date"),
    Index(None, "account_id"),
)

drawer = Table(
    "drawer", metadata, _id(), *_required(Text, "clerk"), *_required(Date, "day"), UniqueConstraint("clerk", "day")
)

drawer_count = Table(
    "drawer_count",
    metadata,
    _id(),
    _to("drawer_id", "drawer.id"),
    *_required(BigInteger, "cash_cents", "starting_cents", "checks_cents", "over_cents"),
    *_required(Text, "reason"),
    *_signed(),
    Index(None, "drawer_id"),
)

batch = Table(
    "batch",
    metadata,
    _id(),
    _to("drawer_id", "drawer.id"),
    *_required(BigInteger, "control_cents"),
    *_required(Boolean, "is_closed"),
)

stint = Table(
    "stint",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Date, "start_date"),
    *_optional(Date, "end_date"),
    *_required(Date, "charged_through"),
    *_optional(Date, "open_from"),
    Index(None, "account_id"),
)

# Replaced each time that the month is priced. The ledger has the history.
prepaid_month = Table(
    "prepaid_month",
    metadata,
    _to("stint_id", "stint.id", primary_key=True),
    Column("start_date", Date, primary_key=True),
    *_required(Date, "end_date"),
    *_required(Exact, "kwh"),
    *_required(BigInteger, "total_cents"),
    *_required(Text, "lines", "daily_kwh", "revenue_class", "rate"),
)

prepaid_run = Table("prepaid_run", metadata, _id(), *_required(Date, "date"), *_signed(), UniqueConstraint("date"))

service_order = Table(
    "service_order",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "meter"),
    *_required(Date, "date"),
    *_required(Text, "action", "reason", "status"),
    *_signed(),
    Index(None, "account_id"),
)

# How an account's service and its open order stood just before something that can be undone.
service_before = Table(
    "service_before",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "cause", "service"),
    *_required(Date, "service_since"),
    _to("order_id", "service_order.id", nullable=True),
    *_optional(Text, "status"),
    Index(None, "account_id"),
)

protection = Table(
    "protection",
    metadata,
    _id(),
    _to("account_id", "account.id", nullable=True),
    *_required(Text, "kind"),
    *_required(Date, "start"),
    *_optional(Date, "last_day"),
    *_required(Text, "note"),
    *_signed(),
)

notice = Table(
    "notice",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "kind"),
    *_required(Date, "date"),
    *_optional(BigInteger, "amount_cents"),  # what a cut-off notice asked for
    *_signed(),
)

agreement = Table(
    "agreement",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "kind"),
    *_required(Date, "start"),
    *_required(BigInteger, "total_cents"),
    *_required(Integer, "months"),
    _to("entry_id", "entry.id"),
    *_optional(Date, "ended"),
    *_signed(),
    Index(None, "account_id"),
)

budget = Table(
    "budget",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Date, "start"),
    *_required(BigInteger, "level_cents"),
    *_optional(Date, "end"),
    *_required(Boolean, "ended_by_closing"),
    *_signed(),
    Index(None, "account_id"),
)

file_import = Table(
    "file_import",
    metadata,
    _id(),
    *_required(Text, "kind", "name"),
    *_required(Integer, "taken"),
    *_optional(BigInteger, "total_cents"),
    *_signed(),
)

# Keys have no gaps and writers take turns, so what an import added to a table is one span of them.
import_span = Table(
    "import_span",
    metadata,
    _to("import_id", "file_import.id", primary_key=True),
    Column("table_name", Text, primary_key=True),
    *_required(Integer, "first_id", "last_id"),
)

import_undone = Table(
    "import_undone",
    metadata,
    _to("import_id", "file_import.id", primary_key=True),
    *_required(Text, "reason"),
    *_signed(),
)

file_mapping = Table("file_mapping", metadata, Column("name", Text, primary_key=True), *_required(Text, "kind", "body"))

# Use that the office's old system billed.
old_use = Table(
    "old_use",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Date, "start_date", "end_date"),
    *_required(Exact, "kwh"),
    *_optional(BigInteger, "total_cents"),
    Index(None, "account_id", "start_date"),
)

# A change of bank details ends one row and starts another, so that an old draft file can be written again.
bank_account = Table(
    "bank_account",
    metadata,
    _id(),
    _to("account_id", "account.id"),
    *_required(Text, "holder", "routing", "sealed_number", "last_digits", "kind", "sec_code"),
    *_optional(Date, "ready_on"),  # null until its prenote has gone
    *_required(Date, "start_date"),
    *_optional(Date, "end_date"),
    _to("corrects_id", "bank_account.id", nullable=True),
    *_signed(),
    Index(
        "ix_bank_account_one_per_account",
        "account_id",
        unique=True,
        sqlite_where=text("end_date IS NULL"),
        postgresql_where=text("end_date IS NULL"),
    ),
)

draft_file = Table(
    "draft_file",
    metadata,
    _id(),
    *_required(Text, "originator", "modifier"),
    *_optional(Text, "canceled_why"),
    *_signed(),
)

# A prenote has no bill and no receipt.
draft = Table(
    "draft",
    metadata,
    _id(),
    _to("file_id", "draft_file.id"),
    _to("bank_id", "bank_account.id"),
    _to("bill_id", "bill.id", nullable=True),
    _to("receipt_number", "receipt.number", nullable=True),
    *_required(Date, "effective"),
    *_required(BigInteger, "amount_cents"),
    *_required(Text, "trace"),
    Index(None, "trace"),
    Index(None, "bill_id"),
    Index(None, "file_id"),
)

bank_notice = Table(
    "bank_notice",
    metadata,
    _id(),
    *_required(Text, "once", "code", "trace", "name"),
    *_required(BigInteger, "amount_cents"),
    _to("account_id", "account.id", nullable=True),
    *_required(Text, "outcome"),
    *_required(Boolean, "is_done"),
    *_signed(),
    UniqueConstraint("once"),
)

receipt = Table(
    "receipt",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    *_required(Date, "date"),
    *_required(Text, "method", "reference"),
    *_required(BigInteger, "amount_cents"),
    *_optional(BigInteger, "tendered_cents"),
    _to("drawer_id", "drawer.id", nullable=True),
    _to("batch_id", "batch.id", nullable=True),
    *_optional(Text, "once"),
    *_signed(),
    UniqueConstraint("once"),
    CheckConstraint("amount_cents > 0", name="amount"),
    Index(None, "date"),
    Index(None, "entered_at"),
    Index(None, "drawer_id"),
)

void = Table(
    "void", metadata, _to("number", "receipt.number", primary_key=True), *_required(Text, "reason"), *_signed()
)

entry = Table(
    "entry",
    metadata,
    _id(),
    _to("account_id", "account.id", nullable=True),  # null for a drawer that is over or short
    *_required(Date, "date"),
    *_required(Text, "kind"),
    *_required(BigInteger, "amount_cents"),
    *_required(Text, "reference", "reason"),
    _to("bill_id", "bill.id", nullable=True),
    _to("link_id", "entry.id", nullable=True),
    _to("receipt_number", "receipt.number", nullable=True),
    *_optional(Text, "once", "fund"),
    *_required(BigInteger, "fund_cents"),
    *_required(Date, "month"),  # the accounting month: its date's, or the first open one
    *_signed(),
    UniqueConstraint("once"),
    Index(None, "account_id", "date", "amount_cents", "link_id"),
    Index(None, "fund", "account_id", sqlite_where=text("fund IS NOT NULL"), postgresql_where=text("fund IS NOT NULL")),
    Index(None, "receipt_number"),
    Index(None, "month"),
)

posting = Table(
    "posting",
    metadata,
    _to("entry_id", "entry.id", primary_key=True),
    Column("book", Text, primary_key=True),
    *_required(BigInteger, "cents"),
    sqlite_with_rowid=False,
)

sale = Table(
    "sale",
    metadata,
    _to("entry_id", "entry.id", primary_key=True),
    Column("part", Text, primary_key=True),
    Column("rate", Text, primary_key=True),
    Column("revenue_class", Text, primary_key=True),
    *_required(BigInteger, "watt_hours", "base_cents", "cents"),
    sqlite_with_rowid=False,
)

# Closes this month and any before it. The rest of what their reports show is in rows that never change.
closing = Table(
    "closing",
    metadata,
    Column("month", Date, primary_key=True),
    *_required(Integer, "entries"),
    *_required(Text, "totals"),
    *_required(LargeBinary, "labels"),
    *_signed(),
)

ledger_account = Table(
    "ledger_account", metadata, Column("book", Text, primary_key=True), *_required(Text, "number", "name")
)

purchase = Table("purchase", metadata, _id(), *_required(Date, "month"), *_required(BigInteger, "kwh"), *_signed())

# Why an account has no bill in a month.
explanation = Table(
    "explanation",
    metadata,
    _id(),
    *_required(Date, "month"),
    _to("account_id", "account.id"),
    *_required(Text, "reason"),
    *_signed(),
)

login = Table(
    "login",
    metadata,
    _id(),
    *_required(Text, "name", "role", "password_hash"),
    *_required(Boolean, "is_active"),
    *_required(Integer, "failures"),
    *_optional(DateTime, "wait_until"),
    UniqueConstraint("name"),
)

approval = Table("approval", metadata, _to("entry_id", "entry.id", primary_key=True), *_required(Text, "approver"))
