"""The columns of the lists on an account's page."""

from collections.abc import Callable
from datetime import datetime

from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.records import power_factor_text
from clerkapp.office.inquiry.lookup import AccountPage, Change, LedgerRow, Note, ReadRecord
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import slashed
from clerkapp.rules.ledger.balance_words import owed_or_credit
from clerkapp.rules.ledger.entries import FUNDS
from clerkapp.rules.members.account import Terms
from clerkapp.rules.metering.usage import Installation, Meter, on_dials

Page = Callable[[], AccountPage]


def _ticked(*facts: tuple[object, str]) -> str:
    return ", ".join(words for holds, words in facts if holds)


def _detail(row: LedgerRow) -> str:
    entry = row.entry
    words = ["Reversed" if row.is_reversed else "", f"Entry {entry.link_id}" if entry.kind == "reversal" else ""]
    if entry.kind in ("payment", "held") and entry.receipt_number:
        words.append(_ticked((True, f"Receipt {entry.receipt_number}"), (row.reference, f"reference {row.reference}")))
    elif entry.kind in ("refund", "returned") and entry.reference:
        words.append(f"Check {entry.reference}")
    elif entry.kind in ("bill", "rebill", "prepaid"):
        words.append(entry.reference)
    elif (entry.kind, entry.fund) == ("deferred", "debt") and entry.amount_cents < 0:
        return "Paid off from a share of each payment."
    return ". ".join(filter(None, [*words, entry.reason]))


LEDGER: list[Column[LedgerRow]] = [
    Column("Entry", lambda row: str(row.entry.id), "number"),
    Column("Date", lambda row: row.entry.date),
    Column("Kind", lambda row: row.entry.label),
    Column("Detail", _detail, "wide"),
    Column(
        "Deposit or plan", lambda row: row.entry.fund_cents * (1 if row.entry.fund in FUNDS else -1) or None, "money"
    ),
    Column("Amount", lambda row: row.entry.amount_cents, "money"),
    Column("Balance", lambda row: row.balance_cents, "money", shown_as=owed_or_credit),
    Column("By", lambda row: row.entered_by),
]

INSTALLATIONS: list[Column[Installation]] = [
    Column("Meter", lambda installed: installed.meter.number),
    Column("From", lambda installed: installed.start),
    Column("To", lambda installed: installed.end),
    Column("Multiplier", lambda installed: installed.meter.multiplier, "number"),
    Column("Dials", lambda installed: installed.meter.dials, "number"),
    Column("Kind", lambda installed: _ticked((installed.meter.ct, "CT"), (installed.meter.demand, "demand")), "wide"),
]

TERMS: list[Column[Terms]] = [
    Column("From", lambda terms: terms.effective),
    Column("Rate", lambda terms: terms.rate),
    Column("kVA", lambda terms: terms.kva, "number"),
    Column("Phase", lambda terms: terms.phase, "number"),
    Column("Contract kW", lambda terms: terms.contract_kw, "number"),
    Column("Contract minimum", lambda terms: terms.contract_minimum_cents, "money"),
    Column(
        "Also",
        lambda t: _ticked(
            (t.horsepower, f"{t.horsepower} hp"),
            (t.primary_voltage, "primary voltage"),
            (t.state_tax_exempt, "no state tax"),
            (t.municipal_tax_exempt, "no municipal tax"),
            (t.override_reason, f"override: {t.override_reason}"),
        ),
        "wide",
    ),
]

NOTES: list[Column[Note]] = [
    Column("When", lambda note: note.entered_at),
    Column("By", lambda note: note.entered_by),
    Column("Kind", lambda note: "Alert" if note.is_alert else "Note"),
    Column("Text", lambda note: " ".join(note.text.splitlines()), "wide"),
]

CHANGES: list[Column[tuple[Change, str, datetime]]] = [
    Column("When", lambda row: row[2]),
    Column("By", lambda row: row[1]),
    Column("What", lambda row: row[0].field.replace("_", " ").capitalize()),
    Column("Was", lambda row: row[0].old.replace("\n", ", "), "wide", least="0" * 40),
    Column("Became", lambda row: row[0].new.replace("\n", ", "), "wide"),
    Column("Reason", lambda row: row[0].reason, "wide", least="0" * 30),
]


def bills(page: Page) -> list[Column[Bill]]:
    def stands(bill: Bill) -> bool:
        return not any(other.start == bill.start and other.revision > bill.revision for other in page().bills)

    def unpaid(bill: Bill) -> int | None:
        return (page().unpaid_cents.get(bill.first_id) or None) if stands(bill) else None

    def status(bill: Bill) -> str:
        if not stands(bill):
            return "Replaced"
        corrected_on = bill.statement.corrected_on
        return f"Corrected {slashed(corrected_on)[:5]}" if corrected_on else "Open" if unpaid(bill) else "Paid"

    return [
        Column("Bill date", lambda bill: bill.bill_date),
        Column("kWh", lambda bill: bill.kwh if bill.statement.meters else bill.device_kwh, "number"),
        Column("Charges", lambda bill: bill.total_cents, "money"),
        Column("Unpaid", unpaid, "money"),
        Column(
            "Status",
            status,
            "wide",
            chip=lambda bill: ("warning" if unpaid(bill) else "done") if stands(bill) else None,
        ),
    ]


def reads(page: Page) -> list[Column[ReadRecord]]:
    def meter(record: ReadRecord) -> Meter:
        return next(i.meter for i in page().installations if i.meter_id == record.meter_id)

    def status(record: ReadRecord) -> str:
        billed = record.stands and record.read.date <= page().billed_through
        state = (
            "Replaced"
            if not record.stands
            else "Start"
            if record.read.date == page().account.start_date
            else "Billed"
            if billed
            else "Prepaid"
            if page().account.is_prepaid
            else "Not yet billed"
        )
        key, doubts = (record.meter_id, record.read.date), page().doubts
        impossible = {(found.installed.meter_id, found.after.date) for found in doubts.impossible}
        return _ticked(
            (True, state),
            (record.stands and key in impossible, "impossible use"),
            (record.stands and key in doubts.passed_over, "passed over"),
            (record.read.coincident_kw is not None, f"{record.read.coincident_kw} kW at the supplier's peak"),
            (record.read.kvar is not None, f"{record.read.kvar} kVAR"),
            (record.read.received is not None, f"received read {record.read.received}"),
            (record.read.estimated, "estimated"),
            (record.read.checked, "checked"),
            (record.reason, record.reason),
        )

    return [
        Column("Date", lambda record: record.read.date),
        Column("Meter", lambda record: meter(record).number),
        Column("Read", lambda record: on_dials(record.read.reading, meter(record).dials), "number"),
        Column("kW", lambda record: record.read.kw, "number"),
        Column("Power factor", lambda record: power_factor_text(record.read), "number"),
        Column("Status", status, "wide"),
        Column("By", lambda record: record.entered_by),
        Column("Entered", lambda record: record.entered_at),
    ]
