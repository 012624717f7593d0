"""The record of who changed a member, an account, a tariff or a setting, and from what."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.exports import as_text
from clerkapp.office.desk import Desk
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Conflict
from clerkapp.rules.wording import listed
from clerkapp.store import settings
from clerkapp.store.books import Books


def of_account(account: Account) -> str:
    return f"account {account.number}"


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    return [(name, as_text(before.get(name)), as_text(new)) for name, new in after.items() if before.get(name) != new]


def record(books: Books, subject: str, before: Mapping[str, Any], after: Mapping[str, Any], reason: str = "") -> None:
    changes = [settings.Change(subject, *found, reason) for found in differences(before, after)]
    if books.seen:
        _refuse_to_overwrite(books, subject, {change.field for change in changes}, books.seen)
    settings.record_changes(books, changes)


def _refuse_to_overwrite(books: Books, subject: str, fields: Collection[str], unseen: range) -> None:
    theirs = [found for found in settings.changes_to(books, [subject], unseen) if found[0].field in fields]
    if theirs:
        newer = {change.field: change.new for change, _, _ in reversed(theirs)}
        what = listed([f'the {field.replace("_", " ")} to "{new}"' for field, new in newer.items()])
        who = listed(sorted({name for _, name, _ in theirs}))
        raise Conflict(
            f"While this was open, {who} changed {what}. Nothing was saved. Look it over, then save again.",
            newer,
            unseen.stop,
        )


def as_of_now(desk: Desk) -> Desk:
    """A desk whose edits are refused if they would undo a change that is made after this moment."""
    with desk.reading() as books:
        return replace(desk, next_change=settings.next_change(books))


def search(
    desk: Desk, form: Mapping[str, str], limit: int | None = None
) -> list[tuple[settings.Change, str, datetime]]:
    """Newest first: the changes that hold every word of `search`, made from `since` through `until`."""
    cells = Cells(form)
    first, last = cells.get("since", parse_date, date(1900, 1, 1)), cells.get("until", parse_date, date(2200, 1, 1))
    with desk.reading() as books:
        return settings.find_changes(books, cells.text("search", 200).split(), first, last, limit)
