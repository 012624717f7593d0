"""Single pages for one member: a receipt, and a letter that folds for the window envelope."""

from collections.abc import Mapping, Sequence
from datetime import date

from clerkapp.printing.letterhead import WINDOW_SHOWS_TO_Y, draw_letterhead, draw_mailing_address
from clerkapp.printing.pen import INCH, LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.balance_words import owed_or_credit
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import METHODS, Taken
from clerkapp.rules.policy import Letterhead

_ROW = 16


def _head(pen: Pen, letterhead: Letterhead, logo: bytes | None, title: str, *details: str) -> None:
    draw_letterhead(pen, letterhead, logo)
    pen.text(RIGHT, 50, title, 13, bold=True, right=True, within=185)
    for place, detail in enumerate(details):
        pen.text(RIGHT, 66 + 12 * place, detail, 9.5, right=True, gray=SOFT, within=185)
    pen.rule(LEFT, RIGHT, 95, 1)


def draw_receipt(
    pen: Pen, taken: Taken, balances: Mapping[str, int], letterhead: Letterhead, logo: bytes | None
) -> None:
    """`balances` are by account number."""
    receipt = taken.receipt
    title = f"Receipt {taken.number}{', VOID' if taken.void_reason else ''}"
    head = (title, f"Dated {spoken(receipt.date)}", f"Taken by {taken.entered_by} at {taken.entered_at:%H:%M}")
    _head(pen, letterhead, logo, *head)

    def next_row(y: float, room: float) -> float:
        if y <= PAGE_HEIGHT - room:
            return y + _ROW
        pen.end_page()
        _head(pen, letterhead, logo, *head)
        return 100 + _ROW

    y = 100.0
    for share in taken.shares:
        y = next_row(y, 150)
        pen.text(LEFT, y, share.purpose, 10.5)
        pen.text(LEFT + 90, y, f"Account {share.account}, {share.name}", 10.5, within=370)
        pen.text(RIGHT, y, dollars(share.amount_cents), 10.5, right=True)
        if moved := share.moved_to:
            y += _ROW
            pen.text(LEFT + 90, y, f"Since moved to account {moved.account}, {moved.name}", 10.5, bold=True, within=370)
    pen.rule(LEFT, RIGHT, y + 8)
    method = METHODS[receipt.method] + (f", {receipt.reference}" if receipt.reference else "")
    rows = [(f"Total received: {method}", receipt.amount_cents)]
    if receipt.tendered_cents:
        rows += [("Cash given", receipt.tendered_cents), ("Change", receipt.change_cents)]
    y += 8
    for place, (label, cents) in enumerate(rows):
        y += _ROW
        pen.text(RIGHT - 110, y, label, 10.5, bold=not place, right=True, within=420)
        pen.text(RIGHT, y, dollars(cents), 10.5, bold=not place, right=True)
    y += 8 * bool(balances)
    for account, cents in balances.items():
        y = next_row(y, 110)
        whose = f"of group {account} " if receipt.group_number else f"of account {account} " * (len(taken.shares) > 1)
        label = f"Balance {whose}after this payment"
        pen.text(RIGHT - 110, y, label, 10.5, right=True, within=420)
        pen.text(RIGHT, y, owed_or_credit(cents), 10.5, right=True, within=105)
    closing = f"VOID. This receipt is not proof of payment. {taken.void_reason}" if taken.void_reason else "Thank you."
    pen.block(LEFT, y + 16, closing, 10.5, RIGHT - LEFT, 40, bold=bool(taken.void_reason))
    pen.end_page()


def draw_letter(
    pen: Pen,
    account: Account,
    title: str,
    day: date,
    paragraphs: Sequence[str],
    letterhead: Letterhead,
    logo: bytes | None,
    signers: Sequence[str] = (),
) -> None:
    head, subject = (
        (title, spoken(day), f"Account {account.number}"),
        f"{title}: service at {account.location.service_address}",
    )
    draw_letter_to(pen, account.mail_on(day).mailing_lines, head, subject, paragraphs, letterhead, logo, signers)


def draw_letter_to(
    pen: Pen,
    mail_to: Sequence[str],
    head: Sequence[str],
    subject: str,
    paragraphs: Sequence[str],
    letterhead: Letterhead,
    logo: bytes | None,
    signers: Sequence[str] = (),
) -> None:
    _head(pen, letterhead, logo, *head)
    draw_mailing_address(pen, mail_to)
    y, width = WINDOW_SHOWS_TO_Y + 14, RIGHT + LEFT - 2 * INCH
    y += 12 + pen.block(INCH, y, subject, 12, width, 45, bold=True)
    for paragraph in paragraphs:
        y += 11 + pen.block(INCH, y, paragraph, 11, width, 110)
    pen.block(INCH, y + 6, "\n".join(filter(None, (letterhead.name, letterhead.phone))), 11, width, 30)
    for place, signer in enumerate(signers):
        left = INCH + place * width / len(signers)
        pen.rule(left, left + width / len(signers) - 24, y + 90)
        pen.text(left, y + 102, signer, 9, gray=SOFT)
    pen.end_page()
