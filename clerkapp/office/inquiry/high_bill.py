"""Explaining a bill to a member who finds it high, on screen and on paper."""

from datetime import date

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout, stationery
from clerkapp.printing.billing.explanation import draw_explanation
from clerkapp.printing.pen import Pen
from clerkapp.rules.billing.difference_parts import Billed
from clerkapp.rules.billing.explanation import Explanation, explain
from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import old_use


def _explanation(books: Books, account_id: int, day: date) -> Explanation:
    standing = bills.of_accounts(books, [account_id])
    if not (begun := [bill for bill in standing if bill.start <= day]):
        raise Refusal(f"This account has no bill for {spoken(day)}.")
    old = [Billed(*use, cents) for use, cents in old_use.since(books, [account_id], date.min)[account_id]]
    return explain(max(begun, key=lambda bill: bill.start), standing, old)


def explain_bill(desk: Desk, account_id: int, day: date) -> Explanation:
    """Of the bill for this day's use, as last corrected."""
    with desk.reading() as books:
        return _explanation(books, account_id, day)


def print_explanation(desk: Desk, account_id: int, day: date) -> Printout:
    with desk.reading() as books:
        explanation, account = _explanation(books, account_id, day), accounts.one(books, account_id)
        letterhead, logo = stationery(books)
    title = f"Bill explained {account.number} {explanation.bill.bill_date.isoformat()}"
    pen = Pen(title, letterhead.name)
    draw_explanation(pen, explanation, account, letterhead, logo)
    return Printout(title, pen.finish(), kind="notices")
