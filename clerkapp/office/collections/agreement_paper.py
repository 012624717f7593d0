"""An agreement on paper, for the member to sign, with the receipt of its down payment."""

from clerkapp.office.desk import Desk
from clerkapp.office.payments.counter import balances_after
from clerkapp.office.printouts import Printout, stationery
from clerkapp.printing.letters import draw_letter, draw_receipt
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.plans import Agreement, installments_in_words
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Taken
from clerkapp.rules.refusal import Refusal
from clerkapp.store.ledger import plans
from clerkapp.store.members import accounts
from clerkapp.store.payments import receipts


def _terms(agreement: Agreement, down: Taken | None) -> list[str]:
    down_cents, is_arrears = down.receipt.amount_cents if down else 0, agreement.kind == "arrears"
    whole = dollars(agreement.total_cents + down_cents)
    opening = f"You agree to pay {f'{whole} that you owe' if is_arrears else f'a participation fee of {whole}'}."
    if down:
        opening += f" You have paid {dollars(down_cents)} down, on receipt {down.number}."
    kept = "While each is paid by its statement's due date, service is not cut off for this debt. " * is_arrears
    return [
        opening,
        f"{'The other ' if down else 'The '}{dollars(agreement.total_cents)} is paid in "
        f"{installments_in_words(agreement.total_cents, agreement.months)}. One is added to each monthly statement, "
        "starting with the next, on top of that month's charges. An installment draws no late fee.",
        f"{kept}If a statement is not paid in full by its due date, the agreement is broken and service may be "
        "cut off. If the account closes, all that is left is due with the final bill.",
        *([f"This agreement ended on {spoken(agreement.ended)}."] if agreement.ended else []),
    ]


def print_agreement(desk: Desk, account_id: int, agreement_id: int | None = None) -> Printout:
    """The terms as they were agreed. With no agreement named, it is the account's latest."""
    with desk.reading() as books:
        account, (letterhead, logo) = accounts.one(books, account_id), stationery(books)
        made = [
            one for one in plans.agreements(books, [account_id]).get(account_id, ()) if agreement_id in (None, one.id)
        ]
        if not made:
            raise Refusal(f"Account {account.number} has no agreement.")
        agreement = made[-1]
        down = receipts.one(books, agreement.down_receipt) if agreement.down_receipt else None
        balances = balances_after(books, down) if down else {}
    pen = Pen(title := f"Payment agreement {account.number}", letterhead.name)
    signers = ("Member's signature and date", "For the cooperative")
    draw_letter(pen, account, "Payment agreement", agreement.start, _terms(agreement, down), letterhead, logo, signers)
    if down:
        draw_receipt(pen, down, balances, letterhead, logo)
    return Printout(title, pen.finish(), kind="notices")
