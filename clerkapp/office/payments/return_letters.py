"""Telling a member that a payment came back, and keeping the account to cash after too many."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby

from clerkapp.formats.cells import Cells
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.owed import Owed, owed_today, owed_together
from clerkapp.office.printouts import Printout, stationery
from clerkapp.printing.letters import draw_letter
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.members.group import Group
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.returned import Returned
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.bank import bank
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, groups
from clerkapp.store.payments import returned_payments


def letters_waiting(books: Books) -> int:
    return len({one.receipt_number for one in returned_payments.for_letters(books, date.min)})


def _what_it_was(one: Returned, is_draft: bool) -> str:
    if is_draft:
        return "bank draft"
    return f"check {one.reference}".strip() if one.method == "check" else "payment"


def _letter(shares: Sequence[Returned], by_payee: Mapping[str, Owed], draft_news: str | None) -> list[str]:
    """`by_payee` is by "account 101" or "group G1"."""
    first, fee_cents = shares[0], sum(one.fee_cents for one in shares)
    names, owed = list(by_payee), next(iter(by_payee.values()))
    owing = [
        f"{name[0].upper()}{name[1:]} now owes {dollars(one.due_cents)}."
        for name, one in by_payee.items()
        if one.due_cents
    ]
    numbers = [name.removeprefix("account ") for name in names]
    paid = f"{_what_it_was(first, draft_news is not None)} of {spoken(first.paid_on)}"
    taken_off = f"It no longer counts as paid on {'accounts ' + listed(numbers) if numbers[1:] else 'your account'}"
    taken_off += "s" * (len(names) == 1 and names[0].startswith("group"))
    fee = f", and we have charged a fee of {dollars(fee_cents)}" if fee_cents else ""
    paragraphs = [
        f"Your {paid}, for {dollars(sum(one.amount_cents for one in shares))}, has come back unpaid. "
        f"The reason given is: {first.cause}. {taken_off}{fee}.",
        f"{' '.join(owing)} Please pay it, or call us to make an arrangement."
        if owing
        else f"Nothing is owed on {listed([names[0], *numbers[1:]], 'or')} today.",
    ]
    if draft_news:
        paragraphs.append(draft_news)
    if owed.cash_only_until:
        paragraphs.append(
            f"Because of your returned payments, we cannot take your checks until {spoken(owed.cash_only_until)}. "
            "Please pay by cash, card or money order."
        )
    return paragraphs


def _owed_by_payee(books: Books, paid: Sequence[Account], together: Mapping[int, Group]) -> dict[str, Owed]:
    """An account in a group may have passed the money on, so the whole group is told of."""
    found = {}
    for account in paid:
        if (group := together.get(account.id)) is None:
            found[f"account {account.number}"] = owed_today(books, account)
        elif f"group {group.number}" not in found:
            each = [owed_today(books, one) for one in accounts.load(books, group.account_ids)]
            found[f"group {group.number}"] = owed_together(each)
    return found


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
        (letterhead, logo), together = stationery(books), groups.of_accounts(books, None)
        pen = Pen("Returned payment letters", letterhead.name)
        for number, group in groupby(returned, key=lambda one: one.receipt_number):
            shares = list(group)
            account, draft_news = found[shares[0].account_id], None
            if number in drafts:
                drawn_from = bank.by_key(books, [drafts[number].bank_id])[drafts[number].bank_id].account_id
                mates = together[drawn_from].account_ids if drawn_from in together else [drawn_from]
                draft_news = (
                    "If it is still unpaid, your next statement will say whether we will draw it again."
                    if any(key in enrolled for key in mates)
                    else "Your bank draft has ended. Please pay your bills another way, or give us new bank details."
                )
            owed = _owed_by_payee(books, [found[one.account_id] for one in shares], together)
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
