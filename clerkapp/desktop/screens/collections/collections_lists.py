"""The columns of the lists under Collections."""

from collections.abc import Callable
from datetime import date
from typing import Any

from clerkapp.desktop.widgets.look import Tone
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.collections.plans import ListedAgreement, ListedBudget
from clerkapp.office.ledger.overdue import Overdue
from clerkapp.rules.collections.protections import Protection
from clerkapp.rules.ledger.balance_words import owed_or_credit
from clerkapp.rules.members.account import Account

_AGREEMENT_TONES: dict[str, Tone] = {"Broken": "problem", "Kept": "done"}
# Each of these rows begins with its account.
_WHO: list[Column[Any]] = [
    Column("Account", lambda row: row[0].number if row[0] else ""),
    Column("Name", lambda row: row[0].contact.name if row[0] else "The whole office", "wide"),
]
_BEHIND: list[Column[Overdue]] = [
    Column("To pay", lambda row: row.arrears.cents, "money"),
    Column("Cut-off date", lambda row: row.arrears.since),
]


def _progress(row: Overdue) -> str:
    """Only the most pressing: two would push the last columns off the screen."""
    steps = (
        ("Field order out", row.is_ordered),
        ("Needs a notice first", row.order_from is None),
        ("Agreement broken", row.has_broken_agreement),
    )
    return next((step for step, has_happened in steps if has_happened), "")


DUE: list[Column[Overdue]] = [
    Column("Route", lambda row: row.account.location.route),
    *_WHO,
    # Beside the name, since a small screen has to scroll to the last column.
    Column("Note", _progress, chip=lambda row: "problem" if row.is_ordered else "warning"),
    Column("Service address", lambda row: row.account.location.service_address, "wide"),
    Column("Phone", lambda row: row.account.contact.phone),
    *_BEHIND,
    Column("Notice sent", lambda row: row.noticed),
    Column("Order from", lambda row: row.order_from),
]
PROTECTED: list[Column[Overdue]] = [*_WHO, *_BEHIND, Column("Why", lambda row: row.protected, "wide")]
OFF: list[Column[tuple[Account, int]]] = [
    *_WHO,
    Column("Service address", lambda row: row[0].location.service_address, "wide"),
    Column("Off since", lambda row: row[0].service_since),
    Column("Balance", lambda row: row[1], "money", shown_as=owed_or_credit),
]
AGREEMENTS: list[Column[ListedAgreement]] = [
    *_WHO,
    Column("Kind", lambda row: row.agreement.name),
    Column("From", lambda row: row.agreement.start),
    Column("Total", lambda row: row.agreement.total_cents, "money"),
    Column("Months", lambda row: row.agreement.months, "number"),
    Column("Not yet billed", lambda row: row.unbilled_cents, "money"),
    Column("Status", lambda row: row.state, chip=lambda row: _AGREEMENT_TONES.get(row.state, "info")),
]
BUDGETS: list[Column[ListedBudget]] = [
    *_WHO,
    Column("From", lambda row: row.budget.start),
    Column("Level amount", lambda row: row.budget.level_cents, "money"),
    Column("Budget balance", lambda row: row.behind_cents, "money", shown_as=owed_or_credit),
]


def protections(today: Callable[[], date]) -> list[Column[tuple[Account | None, Protection]]]:
    return [
        *_WHO,
        Column("Kind", lambda row: row[1].name),
        Column("From", lambda row: row[1].start),
        Column("Through", lambda row: None if row[1].is_removed else row[1].last_day),
        Column("Note", lambda row: row[1].remark(today()), "wide"),
    ]
