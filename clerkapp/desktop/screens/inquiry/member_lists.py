"""The columns of the lists on a member's page."""

from collections.abc import Callable
from datetime import date

from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.inquiry.member_page import AnyNote, OwnAccount, Sent
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.members.membership import ROLES, Person
from clerkapp.rules.money import dollars


def _standing(row: OwnAccount) -> str:
    words = [matter.words for matter in row.matters if not matter.is_of_its_group]
    words += ["Prepaid"] * row.account.is_prepaid + ["Budget billing"] * row.is_on_budget
    words += [f"{dollars(row.written_off_cents)} written off"] * bool(row.written_off_cents)
    return ". ".join(words) or "In good standing"


def accounts(today: Callable[[], date]) -> list[Column[OwnAccount]]:
    return [
        Column("Account", lambda row: row.account.number),
        Column("Service address", lambda row: row.account.location.service_address, "wide"),
        Column("Rate", lambda row: row.account.terms_on(today()).rate),
        Column("Group", lambda row: row.group),
        Column("Balance", lambda row: row.owed.balance_cents, "money"),
        Column("Funds held", lambda row: sum(row.funds.values()) or None, "money"),
        Column("Standing", _standing, "wide"),
    ]


PEOPLE: list[Column[Person]] = [
    Column("Is", lambda person: ROLES[person.role]),
    Column("Name", lambda person: person.name, "wide"),
    Column("Phone", lambda person: person.phone),
    Column("Remark", lambda person: person.remark, "wide"),
]
STATEMENTS: list[Column[Sent]] = [
    Column("Date", lambda sent: sent.day),
    Column("Group", lambda sent: sent.group),
    Column("Kind", lambda sent: "Corrected" if sent.is_correction else "Regular"),
    Column("Accounts", lambda sent: sent.accounts, "number"),
    Column("Amount due", lambda sent: sent.amount_due_cents, "money"),
]
LETS: list[Column[Account]] = [
    Column("Service address", lambda account: account.location.service_address, "wide"),
    Column("Account", lambda account: account.number),
    Column("Served now", lambda a: f"Empty since {spoken(a.end_date)}" if a.end_date else a.contact.name, "wide"),
]
NOTES: list[Column[AnyNote]] = [
    Column("When", lambda note: note.entered_at),
    Column("By", lambda note: note.entered_by),
    Column("About", lambda note: note.account or "The member"),
    Column("Text", lambda note: " ".join(note.text.splitlines()), "wide"),
]
