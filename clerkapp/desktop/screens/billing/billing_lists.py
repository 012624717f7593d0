"""The columns of the billing review."""

from decimal import Decimal
from typing import NamedTuple

from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.billing.bill_run import Run
from clerkapp.office.billing.review import RateTotal
from clerkapp.office.billing.run_plan import Draft
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import round_to

ALL_RATES = "All rates"


class Flagged(NamedTuple):
    is_held: bool
    account: Account | None
    text: str


def _change(cents: int, last_cents: int) -> Decimal | None:
    return round_to(Decimal(cents - last_cents) * 100 / abs(last_cents), 0) if last_cents else None


def _kind(run: Run) -> str:
    return {"account": "One account", "correction": "Corrections"}.get(run.kind) or (
        f"Cycle {run.cycle}" if run.cycle else "All cycles"
    )


FLAGGED: list[Column[Flagged]] = [
    Column(
        "Kind",
        lambda row: "Held" if row.is_held else "Warning",
        least="Warning.",
        chip=lambda row: "problem" if row.is_held else "warning",
    ),
    Column("Account", lambda row: row.account.number if row.account else ""),
    Column("Name", lambda row: row.account.contact.name if row.account else "The whole run"),
    Column("Why", lambda row: row.text, "wide"),
]

TOTALS: list[Column[RateTotal]] = [
    Column("Rate", lambda total: total.rate, "wide"),
    Column("Bills", lambda total: total.bills, "number"),
    Column("Last month's bills", lambda total: total.last_bills or None, "number"),
    Column("kWh", lambda total: total.kwh, "number"),
    Column("Last month's kWh", lambda total: total.last_kwh if total.last_bills else None, "number"),
    Column("Charges", lambda total: total.total_cents, "money"),
    Column("Last month's charges", lambda total: total.last_cents if total.last_bills else None, "money"),
    Column("Change, %", lambda total: _change(total.total_cents, total.last_cents), "number"),
]

DRAFTS: list[Column[Draft]] = [
    Column("Account", lambda draft: draft.account.number),
    Column("Name", lambda draft: draft.account.contact.name, "wide"),
    Column("Rate", lambda draft: draft.bill.rate),
    Column("From", lambda draft: draft.bill.start),
    Column("To", lambda draft: draft.bill.end),
    Column("kWh", lambda draft: draft.bill.kwh, "number"),
    Column("Charges", lambda draft: draft.bill.total_cents, "money"),
    Column("Last month", lambda draft: draft.last.total_cents if draft.last else None, "money"),
    Column(
        "Change, %",
        lambda draft: _change(draft.bill.total_cents, draft.last.total_cents if draft.last else 0),
        "number",
    ),
    Column("Amount due", lambda draft: draft.bill.amount_due_cents, "money"),
]

_WENT_OUT = {
    "printed": "Printed",
    "saved": "Saved for mailing",
    "mail house": "Saved for mailing, with a list",
    "e-mail": "Gone out, the last of them by e-mail",
    "with their run": "In place of the bills that they correct",
}


def _how_it_went_out(run: Run) -> str:
    if not run.bills:
        return "None"
    if not run.printed:
        return "Still to go out. Press Enter to print them."
    return _WENT_OUT.get(run.how_printed or "", "Printed or saved")


RUNS: list[Column[Run]] = [
    Column("Date", lambda run: run.date),
    Column("Kind", _kind),
    Column("Bills", lambda run: run.bills, "number"),
    Column("Charges", lambda run: run.total_cents, "money"),
    Column("Posted by", lambda run: run.entered_by),
    Column("Statements", _how_it_went_out, "wide"),
]
