"""The bank's answers: a return reverses its own payment, and a notice of change updates the bank details."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, get_args

from clerkapp.formats.bank import nacha, sealing
from clerkapp.formats.bank.nacha import BankEntry
from clerkapp.formats.cells import Cells, one_of, words
from clerkapp.office.bank import bank_key
from clerkapp.office.bank.bank_accounts import parse_bank_number, parse_routing, replace_details
from clerkapp.office.desk import Desk
from clerkapp.office.files import is_database, read_file
from clerkapp.office.import_report import naming
from clerkapp.office.ledger.reversals import post_undoing
from clerkapp.rules.bank.banking import (
    MAY_DRAFT_AGAIN,
    NOT_THE_MEMBERS_FAULT,
    RETURNS,
    BankAccount,
    BankKind,
    last_digits,
    masked,
)
from clerkapp.rules.ledger.entries import fee_entry, reversal_of
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE
from clerkapp.rules.wording import counted
from clerkapp.store.bank import bank
from clerkapp.store.bank.bank import BankDraft, BankNotice
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts, fees


class Answer(NamedTuple):
    notice: BankNotice
    account: str
    read_at: datetime
    is_new: bool = True


def _mismatch(entry: BankEntry, sent: BankDraft | None, details: BankAccount | None) -> str:
    if sent is None or details is None:
        return "no draft of ours has this trace number"
    if entry.code.startswith("R") and (
        entry.amount_cents != sent.amount_cents or (sent.amount_cents and not entry.is_debit)
    ):
        return f"our draft with this trace number was a debit of {dollars(sent.amount_cents)}"
    if not entry.number.upper().endswith(details.last_digits):
        return (
            f"our draft with this trace number was on {details.masked}, and not on {masked(last_digits(entry.number))}"
        )
    return ""


def _returned(books: Books, entry: BankEntry, sent: BankDraft, details: BankAccount) -> tuple[str, bool]:
    reason = f"Bank draft returned, {entry.code}: {RETURNS.get(entry.code, 'ask the bank why')}."
    said = [reason]
    if sent.receipt_number:
        paid = ledger.standing_on_receipts(books, [sent.receipt_number])
        if not paid:
            said.append("Its payment had already been reversed, so no fee was charged.")
        else:
            day = max(books.now.date(), paid[0].date)
            entries = [reversal_of(payment, day, "Bank draft returned", reason) for payment in paid]
            fee = fees.usual_cents(books, RETURNED_PAYMENT_FEE)
            if fee and entry.code not in NOT_THE_MEMBERS_FAULT:
                entries.append(fee_entry(details.account_id, day, RETURNED_PAYMENT_FEE, fee, reason))
            post_undoing(books, entries)
            said.append(f"Reversed, with {f'a fee of {dollars(fee or 0)}' if entries[len(paid) :] else 'no fee'}.")
    current = bank.enrolled(books, [details.account_id]).get(details.account_id)
    if entry.code not in MAY_DRAFT_AGAIN and current and current.enrolled_as == details.enrolled_as:
        replace_details(books, details.account_id, None, reason)
        said.append("Bank draft is ended: tell the member.")
    return " ".join(said), True


def _changed(books: Books, entry: BankEntry, details: BankAccount) -> tuple[str, bool]:
    current = bank.enrolled(books, [details.account_id]).get(details.account_id)
    if not entry.corrections:
        return f"Not applied: {entry.code} changes nothing that is kept here. Ask the bank what it wants.", False
    if current is None or current.enrolled_as != details.enrolled_as:
        return "Not applied: the member has since left bank draft, or given new details.", False
    cells, kinds = Cells(entry.corrections), get_args(BankKind)
    try:
        new = current._replace(
            routing=cells.need("routing", parse_routing) if "routing" in entry.corrections else current.routing,
            holder=cells.get("holder", words(22), current.holder),
            kind=cells.get("kind", one_of(kinds), current.kind),
        )
        number = cells.need("number", parse_bank_number) if "number" in entry.corrections else None
    except Refusal as refusal:
        return f"Not applied: the bank's new {refusal.field} is not valid, as {refusal}.", False
    if number:
        new = new._replace(sealed_number=sealing.seal(bank_key.key_for(books), number), last_digits=last_digits(number))
    replace_details(
        books,
        details.account_id,
        new._replace(corrects_id=current.enrolled_as),
        f"The bank's notice of change, {entry.code}.",
    )
    return f"Changed to {new.kind} {new.masked} at {new.routing}.", True


def _named(books: Books, found: Sequence[tuple[BankNotice, datetime, bool]]) -> list[Answer]:
    names = accounts.names(books, {notice.account_id for notice, _, _ in found if notice.account_id})
    return [
        Answer(notice, names[notice.account_id][0] if notice.account_id else "", at, is_new)
        for notice, at, is_new in found
    ]


def take_answers(desk: Desk, path: Path, *, rehearse: bool = False) -> list[Answer]:
    """Reading a file twice changes nothing."""
    data = read_file(path)
    with naming(path.name):
        entries = [entry for entry in nacha.read_entries(data) if entry.code]
        if not entries:
            raise Refusal("it holds no returns and no notices of change")
    with desk.transaction("billing clerk", rehearse=rehearse) as books:
        known, found = {notice.once: notice for notice, _ in bank.notices(books)}, []
        drafts = bank.traced(books, {entry.original_trace for entry in entries})
        banks = bank.by_key(books, [sent.bank_id for sent in drafts.values()])
        for entry in desk.each("Reading the bank's answers", entries):
            once = f"{entry.code} {entry.original_trace} {entry.trace} {entry.amount_cents}"
            if once in known:
                found.append((known[once], books.now, False))
                continue
            sent = drafts.get(entry.original_trace)
            details = banks[sent.bank_id] if sent else None
            cause = _mismatch(entry, sent, details)
            if cause or sent is None or details is None:
                account_id, outcome = None, (f"Not matched: {cause}.", False)
            else:
                account_id = details.account_id
                outcome = (
                    _returned(books, entry, sent, details)
                    if entry.code.startswith("R")
                    else _changed(books, entry, details)
                )
            known[once] = BankNotice(
                once, entry.code, entry.original_trace, entry.name, entry.amount_cents, account_id, *outcome
            )
            found.append((known[once], books.now, True))
        bank.add_notices(books, [notice for notice, _, is_new in found if is_new])
        return _named(books, found)


def list_answers(desk: Desk) -> list[Answer]:
    with desk.reading() as books:
        return _named(books, [(notice, at, False) for notice, at in bank.notices(books)])


def in_words(answers: Sequence[Answer]) -> str:
    new = [answer.notice for answer in answers if answer.is_new]
    counts = (
        counted(sum(n.is_done and n.code.startswith("R") for n in new), "return"),
        counted(sum(n.is_done and not n.code.startswith("R") for n in new), "change"),
        f"{sum(not n.is_done for n in new):,} to look into",
    )
    return ", ".join(counts) + f"; {len(answers) - len(new):,} already read" * (len(new) < len(answers))


def is_bank_file(path: Path) -> bool:
    with suppress(OSError):
        if not is_database(path):
            with path.open("rb") as file:
                return nacha.looks_like_nacha(file.read(50))
    return False
