"""The record of who changed a member, an account, a tariff or a setting, and from what."""

from collections.abc import Mapping
from typing import Any

from clerkapp.formats.exports import as_text
from clerkapp.rules.account import Account
from clerkapp.store import settings
from clerkapp.store.books import Books


def of_account(account: Account) -> str:
    return f"account {account.number}"


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    return [(name, as_text(before.get(name)), as_text(new)) for name, new in after.items() if before.get(name) != new]


def record(books: Books, subject: str, before: Mapping[str, Any], after: Mapping[str, Any], reason: str = "") -> None:
    settings.record_changes(books, [settings.Change(subject, *found, reason) for found in differences(before, after)])
