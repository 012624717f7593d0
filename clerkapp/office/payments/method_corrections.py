"""Correcting how a receipt was paid. The receipt stays as it was keyed, and the correction is a record of its own."""

from collections.abc import Mapping

from clerkapp.formats.cells import Cells
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.payments.counter import keyed_receipt
from clerkapp.office.payments.drawers import weigh_again
from clerkapp.rules.calendar import month_and_year
from clerkapp.rules.payments.receipt import METHODS, Receipt, Taken
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.payments import drawers, receipts, returned_payments


def _must_be_correctable(books: Books, taken: Taken) -> None:
    if taken.void_reason:
        raise Refusal(f"Receipt {taken.number} is void.")
    if (month := receipts.month_booked(books, taken.number)) < ledger.first_open_month(books):
        raise Refusal(f"Receipt {taken.number} is in {month_and_year(month)}, which is closed.")


def _as_told(receipt: Receipt) -> dict[str, str]:
    return {"method": METHODS[receipt.method], "reference": receipt.reference}


def correct_method(desk: Desk, number: int, form: Mapping[str, str]) -> Taken:
    """The form has `method`, `reference` and `reason`. No account's balance changes."""
    with desk.transaction("cashier") as books:
        taken = receipts.one(books, number)
        was = taken.receipt
        if was.drawer_id is None:
            raise Refusal(f"Receipt {number} came in a file, and is in no drawer. Undo the import to change it.")
        drawer = drawers.one(books, was.drawer_id)
        if taken.entered_by != desk.user or drawer.last_count:
            desk.must_be("billing clerk")
        _must_be_correctable(books, taken)
        now = keyed_receipt({"method": was.method, **form, "date": was.date.isoformat()}, was.amount_cents)
        if now.method == "cash":
            if returned_payments.of_receipt(books, number):
                raise Refusal("the bank returned this payment, so it was not cash", "method")
            now = now._replace(reference="")
        if _as_told(now) == _as_told(was):
            raise Refusal("that is how the receipt already stands", "method")
        reason = Cells(form).reason()
        receipts.add_correction(books, number, now.method, now.reference)
        trail.record(books, f"receipt {number}", _as_told(was), _as_told(now), reason)
        if now.method != was.method:
            weigh_again(books, drawer, f"Receipt {number} corrected: {reason}")
        return receipts.one(books, number)
