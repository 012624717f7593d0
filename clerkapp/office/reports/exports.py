"""The exports. Their names and keys are public: docs/commands.md lists them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from clerkapp.formats import layouts, records
from clerkapp.formats.exports import FORMATS, Format, Sheet, workbook, write
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.ledger import service_orders
from clerkapp.office.members.new_accounts import as_new_accounts
from clerkapp.office.prepaid import order_sending
from clerkapp.rules.ledger.entries import DEFERRED
from clerkapp.rules.money import ZERO, from_cents
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.lines import Line
from clerkapp.rules.wording import in_number_order
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks, capital_ledger, holders
from clerkapp.store.ledger import ledger
from clerkapp.store.mail import outbox
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.tariffs import devices, generation

Rows = Iterable[Iterable[Any]]


def _accounts(books: Books) -> Rows:
    return (records.account_columns(new).values() for new in as_new_accounts(books, accounts.load(books), None))


def _reads(books: Books) -> Rows:
    return (records.read_columns(meter, read).values() for meter, read in meters.all_reads(books))


def line_keys(line: Line) -> dict[str, Any]:
    keys = {name: getattr(line, name) for name in ("kind", "label", "quantity", "unit", "price")}
    return keys | {
        "amount": from_cents(line.amount_cents),
        "share": line.share or None,
        "working": line.working,
    }


def _bills(books: Books) -> Rows:
    for b in sorted(bills.of_accounts(books), key=lambda bill: in_number_order(bill.statement.account)):
        yield (
            *(
                b.statement.account,
                b.bill_date,
                b.terms.due_date,
                b.cutoff_date,
                b.start,
                b.end,
                b.billed_kwh,
                b.billed_kw,
            ),
            *(from_cents(b.total_cents), b.rate, [line_keys(line) for line in b.lines], b.device_kwh),
            *(b.kwh, b.received_kwh, b.statement.netted.closing_kwh if b.statement.netted else ZERO),
        )


def _ledger(books: Books) -> Rows:
    entries = ledger.entries(books)
    for account_id, (number, _) in accounts.names(books).items():
        for e in entries[account_id]:
            yield (
                e.id,
                number,
                e.date,
                e.kind,
                from_cents(e.amount_cents),
                e.reference,
                e.reason,
                e.link_id,
                e.receipt_number,
                e.fund,
                from_cents(e.fund_cents) if e.fund else None,
            )


def _balances(books: Books) -> Rows:
    balances, apart = ledger.balances(books), [ledger.held_in(books, fund) for fund in DEFERRED]
    for a in accounts.load(books):
        deferred = -sum(held.get(a.id, 0) for held in apart)
        yield (
            a.number,
            a.contact.name,
            from_cents(balances[a.id]),
            "off" if a.end_date else a.service,
            from_cents(deferred),
        )


def _orders(books: Books) -> Rows:
    found = sorted(service_orders.for_meter_system(books), key=lambda row: in_number_order(row.account.number))
    return ((account.number, order.meter, order.date, order.action, order.status) for account, order in found)


def _devices(books: Books) -> Rows:
    return (price for dated in devices.prices(books).values() for price in dated)


def _account_devices(books: Books) -> Rows:
    fitted = devices.fitted(books)
    named = [(one.id, one.number) for one in accounts.load(books) if one.id in fitted]
    return ((number, *one[:5]) for key, number in named for one in fitted[key] if one.start != one.end)


def _generation_plans(books: Books) -> Rows:
    return (plan for dated in generation.plans(books).values() for plan in dated)


def _outbox(books: Books) -> Rows:
    return sorted(outbox.every(books), key=lambda row: in_number_order(row[0]))


def _capital(books: Books) -> Rows:
    named = holders.named(books)
    place = {key: place for place, key in enumerate(named)}
    for one in sorted(capital_ledger.held(books), key=lambda one: place[one.member_id]):
        amounts = map(from_cents, (one.allocated_cents, one.retired_cents, one.balance_cents))
        yield named[one.member_id].number, one.year, one.pool, *amounts


def _capital_checks(books: Books) -> Rows:
    checks = sorted(capital_checks.load(books), key=lambda one: in_number_order(one.member))
    return ((one.member, one.to.name, from_cents(one.cents), one.date, one.status, one.number) for one in checks)


def _held(books: Books) -> Rows:
    reasons = bills.held_by_latest_run(books)
    return ((number, reasons[key]) for key, (number, _) in accounts.names(books, reasons.keys()).items())


EXPORTS: Mapping[str, tuple[tuple[str, ...], Callable[[Books], Rows]]] = {
    "accounts": (layouts.ACCOUNTS.columns, _accounts),
    "reads": (layouts.READS.columns, _reads),
    "generation-plans": (layouts.GENERATION_PLANS.columns, _generation_plans),
    "bills": (
        (
            "account",
            "bill_date",
            "due_date",
            "cutoff_date",
            "from",
            "to",
            "kwh",
            "billed_kw",
            "total",
            "rate",
            "lines",
            "device_kwh",
            *("delivered_kwh", "received_kwh", "bank_kwh"),
        ),
        _bills,
    ),
    "ledger": (
        (
            "id",
            "account",
            "date",
            "kind",
            "amount",
            "reference",
            "reason",
            "linked_to",
            "receipt",
            "fund",
            "fund_amount",
        ),
        _ledger,
    ),
    "balances": (("account", "name", "balance", "service", "deferred"), _balances),
    "orders": ((*order_sending.COLUMNS, "status"), _orders),
    "devices": (layouts.DEVICES.columns, _devices),
    "account-devices": (layouts.ACCOUNT_DEVICES.columns, _account_devices),
    "outbox": (("account", "address", "kind", "status"), _outbox),
    "capital": (("member", "year", "pool", "allocated", "retired", "balance"), _capital),
    "capital-checks": (("member", "name", "amount", "date", "status", "number"), _capital_checks),
    "held": (("account", "reason"), _held),
}


def export(desk: Desk, what: str) -> Sheet:
    columns, rows = EXPORTS[what]
    with desk.reading() as books:
        desk.step(f"Gathering {what}")
        return Sheet(what, columns, [tuple(row) for row in rows(books)])


def format_of(path: Path) -> Format:
    return next((form for form in FORMATS if path.suffix.lower() == f".{form}"), "csv")


def save_sheet(sheet: Sheet, path: Path, form: Format | None = None) -> None:
    save_file(path, write(sheet, form or format_of(path)))


def save_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    if len(sheets) > 1 and format_of(path) != "xlsx":
        raise Refusal("This has several sheets, so it needs a workbook. Give a name that ends in .xlsx.")
    save_file(path, workbook(sheets) if len(sheets) > 1 else write(sheets[0], format_of(path)))
