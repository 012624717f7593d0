"""Notes and alerts on an account."""

from collections.abc import Mapping

from clerkapp.formats.cells import Cells, words
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.rules.payments.receipt import holds_card_number
from clerkapp.rules.refusal import Refusal
from clerkapp.store.members import accounts, notes


def note_from(cells: Cells) -> str:
    text = cells.need("text", words(2000, 40))
    if holds_card_number(text, is_card=False):
        raise Refusal("it holds what looks like a card number, which is never stored", "text")
    return text


def add_note(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    text = note_from(cells := Cells(form))
    with desk.transaction("cashier") as books:
        notes.add(books, account_id, text, cells.flag("is_alert"))


def end_alert(desk: Desk, note_id: int) -> None:
    """The note stays, but no longer comes up."""
    with desk.transaction("cashier") as books:
        account_id, text = notes.end_alert(books, note_id)
        trail.record(books, trail.of_account(accounts.one(books, account_id)), {"alert": text}, {"alert": None})
