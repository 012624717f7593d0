"""Payments that the bank did not honor, and the letters about them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from sqlalchemy import ColumnElement, exists, select, update

from clerkapp.rules.payments.returned import Returned
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.payments import (
    LATEST_CORRECTION,
    METHOD,
    REFERENCE,
    receipt,
    receipt_correction,
    returned_payment,
)

_AGAIN = entry.alias("again")
_WAS_REINSTATED = exists().where(
    _AGAIN.c.receipt_number == entry.c.receipt_number, _AGAIN.c.link_id == entry.c.id, _AGAIN.c.kind != "reversal"
)
_STANDING = (
    select(
        *returned_payment.c["id", "account_id", "entry_id", "date", "cause", "fee_cents", "counts", "letter_on"],
        *receipt.c["number", "date"],
        METHOD,
        REFERENCE,
        entry.c.fund_cents - entry.c.amount_cents,
    )
    .select_from(returned_payment.join(entry, entry.c.id == returned_payment.c.entry_id).join(receipt))
    .outerjoin(receipt_correction, LATEST_CORRECTION)
    .where(~_WAS_REINSTATED)
    .order_by(returned_payment.c.id)
)


def add(books: Books, rows: Sequence[tuple[int, int, date, str, int, bool]]) -> None:
    books.add(returned_payment, [(*row, None) for row in rows])


def _standing(books: Books, which: ColumnElement[bool]) -> list[Returned]:
    return [Returned._make(row) for row in books.rows(narrowed(_STANDING, which))]


def of_accounts(books: Books, ids: Ids) -> dict[int, list[Returned]]:
    found = defaultdict(list)
    for one in _standing(books, books.among(returned_payment.c.account_id, ids)):
        found[one.account_id].append(one)
    return found


def for_letters(books: Books, day: date) -> list[Returned]:
    """Those with no letter yet, and those whose letter is of this day."""
    return _standing(books, returned_payment.c.letter_on.is_(None) | (returned_payment.c.letter_on == day))


def of_receipt(books: Books, number: int) -> list[Returned]:
    return _standing(books, receipt.c.number == number)


def receipt_numbers(books: Books, *which: ColumnElement[bool]) -> set[int]:
    """Of the receipts picked out, those that came back."""
    return {
        number for (number,) in books.rows(_STANDING.with_only_columns(receipt.c.number).where(*which).order_by(None))
    }


def set_letter(books: Books, keys: Collection[int], day: date) -> None:
    books.run(update(returned_payment).where(books.among(returned_payment.c.id, keys)).values(letter_on=day))


def stop_counting(books: Books, account_id: int) -> None:
    books.run(update(returned_payment).where(returned_payment.c.account_id == account_id).values(counts=False))
