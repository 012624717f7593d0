"""The bank's answers: a return reverses its own payment, and a notice of change updates the bank details."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple, get_args

from clerkapp.formats import limits
from clerkapp.formats.bank import nacha, sealing
from clerkapp.formats.bank.nacha import BankEntry
from clerkapp.formats.cells import Cells, one_of, words
from clerkapp.office.bank import bank_key
from clerkapp.office.bank.bank_accounts import parse_bank_number, parse_routing, replace_details
from clerkapp.office.desk import Desk
from clerkapp.office.files import is_database, read_file
from clerkapp.office.import_report import naming
from clerkapp.office.ledger.reversals import post_returned, post_undoing, void_all
from clerkapp.rules.bank.banking import (
    DISPUTES,
    MAY_DRAFT_AGAIN,
    NOT_THE_MEMBERS_FAULT,
    RETURNS,
    TO_MEND,
    BankAccount,
    BankKind,
    last_digits,
    masked,
)
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import reversal_of
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE
from clerkapp.rules.wording import counted
from clerkapp.store.bank import bank
from clerkapp.store.bank.bank import BankDraft, BankNotice
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts, fees, groups

_BY_HAND = " by hand"
_IDENTIFICATION_WIDTH = 15
_OLDEST = timedelta(days=70)
_MOST_OFFERED = 200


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


def _reverse(books: Books, code: str, sent: BankDraft, reason: str) -> str:
    if not (paid := ledger.standing_on_receipts(books, [sent.receipt_number or 0])):
        return "Its payment had already been reversed, so no fee was charged."
    day, label = max(books.now.date(), paid[0].date), "Bank draft returned"
    if code in TO_MEND:
        void_all(books, [sent.receipt_number or 0], reason)
        return "Voided, with no fee."
    if code in NOT_THE_MEMBERS_FAULT:
        post_undoing(books, [reversal_of(payment, day, label, reason) for payment in paid])
        return "Reversed, with no fee."
    # However often it is tried, it is one returned payment, with one fee.
    is_first = not sent.purpose
    fee = (fees.usual_cents(books, RETURNED_PAYMENT_FEE) or 0) if is_first else 0
    post_returned(books, paid, day, label, reason, RETURNS.get(code, CAUSES["other"]), fee, counts=is_first)
    return f"Reversed, with {f'a fee of {dollars(fee)}' if fee else 'no fee'}."


def _returned(books: Books, code: str, sent: BankDraft, details: BankAccount) -> str:
    reason = f"Bank draft returned, {code}: {RETURNS.get(code, 'ask the bank why')}."
    said = [reason, _reverse(books, code, sent, reason)] if sent.receipt_number else [reason]
    current = bank.enrolled(books, [details.account_id]).get(details.account_id)
    is_current = current and current.enrolled_as == details.enrolled_as
    if code in TO_MEND:
        said.append(f"It is no fault of the member's. {TO_MEND[code]}; then write another file.")
        if current and is_current and not sent.receipt_number:
            bank.set_ready(books, [current.id], None)
    elif code not in MAY_DRAFT_AGAIN and is_current:
        replace_details(books, details.account_id, None, reason)
        said.append("Bank draft is ended: tell the member.")
    return " ".join(said)


def _changed(books: Books, entry: BankEntry, details: BankAccount) -> tuple[str, bool]:
    current = bank.enrolled(books, [details.account_id]).get(details.account_id)
    try:
        corrections = entry.corrections
    except Refusal as refusal:
        return f"Not applied: {refusal}.", False
    if not corrections:
        return f"Not applied: {entry.code} changes nothing that is kept here. Ask the bank what it wants.", False
    if current is None or current.enrolled_as != details.enrolled_as:
        return "Not applied: the member has since left bank draft, or given new details.", False
    cells, kinds = Cells(corrections), get_args(BankKind)
    try:
        new = current._replace(
            routing=cells.need("routing", parse_routing) if "routing" in corrections else current.routing,
            holder=cells.get("holder", words(22), current.holder),
            kind=cells.get("kind", one_of(kinds), current.kind),
        )
        number = cells.need("number", parse_bank_number) if "number" in corrections else None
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


def _by_what_it_says(books: Books, entry: BankEntry) -> BankDraft | None:
    """A bank may give entries its own trace numbers. Our account number, the amount and the bank account remain."""
    found = accounts.with_number_starting(books, entry.identification, _IDENTIFICATION_WIDTH)
    if group_id := groups.ids_by_number(books, entry.identification).get(entry.identification):
        found += groups.one(books, group_id).account_ids
    sent = [one for key in found for one in bank.sent_for(books, key)]
    banks, made = bank.by_key(books, [one.bank_id for one in sent]), entry.made or books.now.date()
    fits = [one for one in sent if not _mismatch(entry, one, banks[one.bank_id]) and made - one.effective <= _OLDEST]
    fits = [one for one in fits if one.effective <= made] or fits
    if len({banks[one.bank_id].account_id for one in fits}) > 1:
        return None
    same_day = [one for one in fits if one.effective == entry.effective]
    fits = sorted(same_day or fits, key=lambda one: one.effective)
    return fits[-1] if len(fits) == 1 or (fits and entry.code not in DISPUTES) else None


def _record(books: Books, notice: BankNotice, sent: BankDraft, account_id: int) -> BankNotice:
    notice = notice._replace(trace=sent.trace, account_id=account_id, draft_id=sent.id)
    bank.add_notices(books, [notice])
    return notice


def _take(books: Books, entry: BankEntry, once: str, sent: BankDraft | None, cause: str) -> BankNotice:
    notice = BankNotice(once, entry.code, entry.original_trace, entry.name, entry.amount_cents, None, "", True)
    if sent is None:
        named = f" It names account {entry.identification}." if entry.identification else ""
        notice = notice._replace(outcome=f"Not matched: {cause}.{named}", is_done=False)
        bank.add_notices(books, [notice])
        return notice
    details = bank.by_key(books, [sent.bank_id])[sent.bank_id]
    is_return = entry.code.startswith("R")
    outcome, is_done = (
        (_returned(books, entry.code, sent, details), True) if is_return else _changed(books, entry, details)
    )
    return _record(books, notice._replace(outcome=outcome, is_done=is_done), sent, details.account_id)


def take_return_of_receipt(books: Books, number: int, code: str) -> str:
    """For a return that comes in a list of payments. Returns what was done: nothing, if the receipt is no draft."""
    if not (sent := bank.on_receipts(books, [number]).get(number)):
        return ""
    details = bank.by_key(books, [sent.bank_id])[sent.bank_id]
    once, outcome = f"{code} receipt {number} {books.now}", _returned(books, code, sent, details)
    notice = BankNotice(once, code, sent.trace, details.holder, sent.amount_cents, None, outcome, True)
    return _record(books, notice, sent, details.account_id).outcome


def take_answers(desk: Desk, path: Path, *, rehearse: bool = False) -> list[Answer]:
    """Reading a file twice changes nothing."""
    data = read_file(path, limits.BANK)
    with naming(path.name):
        entries = [entry for entry in nacha.read_entries(data) if entry.code]
        if not entries:
            raise Refusal("it holds no returns and no notices of change")
    with desk.transaction("billing clerk", rehearse=rehearse) as books:
        known, found = {notice.once: notice for notice, _ in bank.notices(books)}, []
        drafts = bank.traced(books, {entry.original_trace for entry in entries})
        banks = bank.by_key(books, [sent.bank_id for sent in drafts.values()])
        for entry in desk.each("Reading the bank's answers", entries):
            once, sent = f"{entry.code} {entry.original_trace} {entry.trace} {entry.amount_cents}", None
            traced = drafts.get(entry.original_trace)
            if cause := _mismatch(entry, traced, banks[traced.bank_id] if traced else None):
                once += f" {entry.identification} {entry.made}"  # the bank's own numbers may come round again
            if is_new := once not in known:
                sent = _by_what_it_says(books, entry) if cause else traced
                known[once] = _take(books, entry, once, sent, cause)
            found.append((known[once], books.now, is_new))
        return _named(books, found)


def _standing(books: Books) -> list[tuple[BankNotice, datetime]]:
    """One that the clerk has settled gives way to the record of that."""
    every = bank.notices(books)
    settled = {notice.once.removesuffix(_BY_HAND) for notice, _ in every if notice.once.endswith(_BY_HAND)}
    return [(notice, at) for notice, at in every if notice.once not in settled]


def waiting_for_a_match(books: Books) -> list[BankNotice]:
    return [notice for notice, _ in _standing(books) if not notice.is_done and notice.code.startswith("R")]


def list_answers(desk: Desk) -> list[Answer]:
    with desk.reading() as books:
        return _named(books, [(notice, at, False) for notice, at in _standing(books)])


def drafts_like(desk: Desk, notice: BankNotice) -> dict[str, str]:
    """By trace number, newest first: the drafts of a return's amount that have not been returned."""
    with desk.reading() as books:
        answered = {other.trace for other, _ in bank.notices(books) if other.is_done and other.code.startswith("R")}
        sent = [one for one in bank.of_amount(books, notice.amount_cents, _MOST_OFFERED) if one.trace not in answered]
        banks = bank.by_key(books, [one.bank_id for one in sent])
        names = accounts.names(books, {one.account_id for one in banks.values()})
    return {
        one.trace: f"{' '.join(names[own.account_id])}, {own.masked}, drawn {spoken(one.effective)}"
        for one in sent
        for own in [banks[one.bank_id]]
    }


def match_by_hand(desk: Desk, once: str, form: Mapping[str, str]) -> str:
    """The form has the draft's `trace`; or, if it is none of ours, a `reason`. Returns what was done."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        notice = next((one for one in waiting_for_a_match(books) if one.once == once), None)
        if notice is None:
            raise Refusal("Choose a return that is not matched. A notice of change is entered on the account's page.")
        notice = notice._replace(once=once + _BY_HAND, is_done=True)
        if not (trace := cells.text("trace")):
            notice = notice._replace(trace="", outcome=f"Set aside by {books.user}: {cells.reason()}")
            bank.add_notices(books, [notice])
            return notice.outcome
        sent = bank.traced(books, [trace]).get(trace)
        if sent is None or sent.amount_cents != notice.amount_cents:
            raise Refusal(f"that is no draft of {dollars(notice.amount_cents)}", "trace")
        details = bank.by_key(books, [sent.bank_id])[sent.bank_id]
        outcome = f"Matched by {books.user}. {_returned(books, notice.code, sent, details)}"
        return _record(books, notice._replace(outcome=outcome), sent, details.account_id).outcome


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
                return nacha.looks_like_nacha(file.read(100))
    return False
