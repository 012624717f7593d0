"""Telling a member that a payment came back, and keeping the account to cash after too many."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby

from clerkapp.formats.cells import Cells
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.owed import Owed, owed_today
from clerkapp.office.printouts import Printout, stationery
from clerkapp.printing.letters import draw_letter
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.returned import Returned
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.bank import bank
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.payments import returned_payments


def letters_waiting(books: Books) -> int:
    return len({one.receipt_number for one in returned_payments.for_letters(books, date.min)})


def _what_it_was(one: Returned, is_draft: bool) -> str:
    if is_draft:
        return "bank draft"
    return f"check {one.reference}".strip() if one.method == "check" else "payment"


def _letter(shares: Sequence[Returned], by_account: Mapping[str, Owed], draft_news: str | None) -> list[str]:
    first, fee_cents = shares[0], sum(one.fee_cents for one in shares)
    numbers, owed = list(by_account), next(iter(by_account.values()))
    owing = [
        f"Account {number} now owes {dollars(one.due_cents)}." for number, one in by_account.items() if one.due_cents
    ]
    paid = f"{_what_it_was(first, draft_news is not None)} of {spoken(first.paid_on)}"
    taken_off = f"It no longer counts as paid on {'accounts ' + listed(numbers) if numbers[1:] else 'your account'}"
    fee = f", and we have charged a fee of {dollars(fee_cents)}" if fee_cents else ""
    paragraphs = [
        f"Your {paid}, for {dollars(sum(one.amount_cents for one in shares))}, has come back unpaid. "
        f"The reason given is: {first.cause}. {taken_off}{fee}.",
        f"{' '.join(owing)} Please pay it, or call us to make an arrangement."
        if owing
        else f"Nothing is owed on account {listed(numbers, 'or')} today.",
    ]
    if draft_news:
        paragraphs.append(draft_news)
    if owed.cash_only_until:
        paragraphs.append(
            f"Because of your returned payments, we cannot take your checks until {spoken(owed.cash_only_until)}. "
            "Please pay by cash, card or money order."
        )
    return paragraphs


def print_letters(desk: Desk, receipt_number: int | None = None) -> Printout:
    """For this receipt; or else one for each returned payment that has had none. Today's can be printed again."""
    with desk.transaction("billing clerk") as books:
        returned = (
            returned_payments.of_receipt(books, receipt_number)
            if receipt_number
            else returned_payments.for_letters(books, desk.today)
        )
        if not returned:
            raise Refusal("No returned payment is waiting for its letter.")
        found = {account.id: account for account in accounts.load(books, {one.account_id for one in returned})}
        drafts, enrolled = bank.on_receipts(books, {one.receipt_number for one in returned}), bank.enrolled(books)
        letterhead, logo = stationery(books)
        pen = Pen("Returned payment letters", letterhead.name)
        for number, group in groupby(returned, key=lambda one: one.receipt_number):
            shares = list(group)
            account, draft_news = found[shares[0].account_id], None
            if number in drafts:
                draft_news = (
                    "If it is still unpaid, your next statement will say whether we will draw it again."
                    if account.id in enrolled
                    else "Your bank draft has ended. Please pay your bills another way, or give us new bank details."
                )
            owed = {found[one.account_id].number: owed_today(books, found[one.account_id]) for one in shares}
            paragraphs = _letter(shares, owed, draft_news)
            draw_letter(pen, account, "Returned payment", desk.today, paragraphs, letterhead, logo)
        returned_payments.set_letter(books, [one.id for one in returned], desk.today)
    return Printout(f"Returned payment letters {desk.today.isoformat()}", pen.finish(), kind="notices")


def lift_cash_only(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """The payments returned so far no longer count."""
    reason = Cells(form).reason()
    with desk.transaction("supervisor") as books:
        account = accounts.one(books, account_id)
        if not (until := owed_today(books, account).cash_only_until):
            raise Refusal(f"Account {account.number} is not cash only.")
        returned_payments.stop_counting(books, account_id)
        trail.record(books, trail.of_account(account), {"cash only until": until}, {"cash only until": None}, reason)
