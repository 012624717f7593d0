"""Taking payments."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells
from clerkapp.formats.records import Payment
from clerkapp.office import numbers
from clerkapp.office.desk import Desk
from clerkapp.office.late_fees import follow_the_facts
from clerkapp.rules.account import Account
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger import CASH, Entry, against
from clerkapp.rules.refusal import Refusal
from clerkapp.store import accounts, assessments, bills, ledger, receipts
from clerkapp.store.books import Books
from clerkapp.store.receipts import Taken as Taken


class Payer(NamedTuple):
    account: Account
    balance_cents: int
    due_date: date | None


class Paid(NamedTuple):
    receipt_number: int
    payer: Payer
    amount_cents: int
    fees_taken_back_cents: int


def _payer(books: Books, account_id: int) -> Payer:
    last = bills.last_bills(books, [account_id]).get(account_id)
    balance = ledger.balances(books, [account_id])[account_id]
    return Payer(accounts.one(books, account_id), balance, last.due_date if last else None)


def find_payer(desk: Desk, typed: str) -> Payer:
    with desk.reading() as books:
        return _payer(books, Cells({"account": typed}).need("account", lambda text: numbers.account_id(books, text)))


def post_payments(
    books: Books,
    payments: Sequence[tuple[int, Payment]],
    *,
    import_id: int | None = None,
    once: str | None = None,
) -> tuple[range, list[Entry]]:
    """Returns the receipt numbers, and the late fees that the payments took back."""
    if not payments:
        return range(0), []
    issued = receipts.add(
        books,
        [receipts.Receipt(p.date, p.method, p.reference, p.amount_cents, import_id, once) for _, p in payments],
    )
    entries = [
        Entry(
            key,
            p.date,
            "payment",
            -p.amount_cents,
            p.reference,
            receipt_number=number,
            postings=against(CASH, -p.amount_cents),
        )
        for number, (key, p) in zip(issued, payments, strict=True)
    ]
    ledger.post(books, entries)
    ids, earliest = {key for key, _ in payments}, min(p.date for _, p in payments)
    return issued, follow_the_facts(books, assessments.with_fees_after(books, ids, earliest), may_add=False)


def take_payment(desk: Desk, form: Mapping[str, str], once: str) -> Paid:
    """`once` names this attempt: the same one made again posts nothing more."""
    cells = Cells(form)
    with desk.transaction() as books:
        if number := receipts.number_for(books, once):
            taken = receipts.numbered(books, number)[0]
            return Paid(number, _payer(books, taken.account_id), taken.amount_cents, 0)
        account_id = cells.need("account", lambda text: numbers.account_id(books, text))
        payment = records.payment_from(cells)
        if payment.date > desk.today:
            raise Refusal(f"{spoken(payment.date)} has not come yet", "date")
        issued, taken_back = post_payments(books, [(account_id, payment)], once=once)
        return Paid(
            issued[0],
            _payer(books, account_id),
            payment.amount_cents,
            -sum(e.amount_cents for e in taken_back),
        )


def was_posted(desk: Desk, once: str) -> bool:
    with desk.reading() as books:
        return receipts.number_for(books, once) is not None


def entered_on(desk: Desk, day: date) -> list[Taken]:
    with desk.reading() as books:
        return receipts.entered_on(books, day)
