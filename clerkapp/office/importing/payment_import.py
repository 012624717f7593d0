"""Taking a file of payments. Twice changes nothing, and a return takes back the payment that it is for."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, cents_paid, date_as_written, parse_date
from clerkapp.formats.tables import Row
from clerkapp.office.import_report import ImportReport, Remark
from clerkapp.office.ledger.reversals import post_returned, post_undoing
from clerkapp.office.numbers import Numbers, bare
from clerkapp.office.payments.counter import post_receipts
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import reversal_of
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Receipt, Share, holds_card_number
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.payments import receipts
from clerkapp.store.payments.receipts import Brought

# One report dates a payment when it was made, and the next when it settled.
_SETTLING = timedelta(days=5)
_RETURNED_WITHIN, _DISPUTED_WITHIN = timedelta(days=62), timedelta(days=180)
_NOT_HONORED = ("return", "nsf", "bounce", "chargeback", "charged back", "insufficient")


class _Paid(NamedTuple):
    line: int
    receipt: Receipt
    share: Share
    written_on: date  # an earlier release took no notice of a time zone

    def __str__(self) -> str:
        return f"{dollars(self.receipt.amount_cents)} for account {self.share.account} on {spoken(self.receipt.date)}"


def _senders_number(text: str) -> str:
    """One that could be a card's number is kept only as a few letters of its hash."""
    is_cardlike = holds_card_number(text, is_card=False)
    return f"#{hashlib.sha256(text.encode()).hexdigest()[:8]}" if is_cardlike else text.removesuffix(".0")[:80]


def _has_lost_digits(text: str) -> bool:
    return "E+" in text.upper() and text[:2].endswith(".")


def _series_of_references(rows: Sequence[Row]) -> set[tuple[int, str]]:
    """A long reference that passes for a card is none, if another of its length and start does not."""
    references = {text for row in rows if len(text := row.cells.get("reference", "")) > 12 and text.isdigit()}
    return {(len(text), text[:6]) for text in references if not holds_card_number(text, is_card=False)}


def _parsed(books: Books, rows: Sequence[Row], known: Numbers, report: ImportReport) -> list[_Paid]:
    starts, series = accounts.start_dates(books), _series_of_references(rows)

    def parse(cells: Cells) -> tuple[Receipt, Share, date]:
        account_id, reference = cells.need("account", known.find), cells.text("reference", 60)
        is_card = (len(reference), reference[:6]) not in series and holds_card_number(reference, is_card=False)
        receipt = records.receipt_from(cells, cells.need("amount", cents_paid()), is_card_number=is_card)
        report.desk.must_be_near(receipt.date, "date")
        if (starts[account_id] - receipt.date).days > 365:
            raise Refusal(f"{spoken(receipt.date)} is over a year before the account opened", "date")
        own = cells.text("transaction", 200)
        receipt = receipt._replace(senders_number="" if _has_lost_digits(own) else _senders_number(own))
        share = Share(account_id, cells.text("account"), "", receipt.amount_cents)
        return receipt, share, cells.need("date", date_as_written)

    return [_Paid(row.line, *found) for row, found in report.parse(report.desk.each("Reading the rows", rows), parse)]


def _is_the_same(paid: _Paid, earlier: Brought) -> bool:
    """Of two with one account and amount. A number or a reference may have lost its zeros in Excel."""
    receipt = paid.receipt
    if receipt.senders_number and earlier.senders_number:
        is_near = abs(receipt.date - earlier.date) <= _SETTLING
        return is_near and receipt.senders_number.lstrip("0") == earlier.senders_number.lstrip("0")
    return earlier.date in (receipt.date, paid.written_on) and bare(receipt.reference) == bare(earlier.reference)


def _new_among(books: Books, parsed: Sequence[_Paid], report: ImportReport) -> list[_Paid]:
    if report.allow_repeats or not parsed:
        return list(parsed)
    days, brought = [one.receipt.date for one in parsed], defaultdict(list)
    for one in receipts.imported_between(books, min(days) - _SETTLING, max(days) + _SETTLING):
        brought[one.account_id, one.amount_cents].append(one)
    new, first_lines = [], dict[tuple[object, ...], int]()
    for paid in parsed:
        receipt, earlier = paid.receipt, brought[paid.share.account_id, paid.receipt.amount_cents]
        key = (paid.share.account_id, receipt.date, receipt.amount_cents, bare(receipt.reference))
        first_line = first_lines.setdefault((*key, receipt.senders_number), paid.line)
        if same := sorted((one for one in earlier if _is_the_same(paid, one)), key=lambda one: not one.senders_number):
            earlier.remove(same[0])
            report.skip(paid.line, f"an earlier import brought {paid}")
        elif (receipt.reference or receipt.senders_number) and first_line != paid.line:
            report.skip(paid.line, f"{paid} repeats line {first_line}, reference and all")
        else:
            new.append(paid)
    return new


def _as_return(row: Row) -> Row:
    """An amount below zero is money going back, whatever else the row says."""
    amount = row.cells.get("amount", "")
    if row.meaning in ("take", "undone") and not row.fault and set(amount) & set("-−(Rr"):
        with suppress(Refusal):
            if cents_paid(None)(amount) < 0:
                return row._replace(meaning="return")
    return row


def _payments_for(books: Books, row: Row, known: Numbers) -> list[Brought]:
    """Those that the row could be taking back: by the sender's number, or else by account and amount."""
    cells = Cells(row.cells)
    amount, day = abs(cells.need("amount", cents_paid(None))), cells.need("date", parse_date)
    found = receipts.like(books, cells.need("account", known.find), amount, day - _DISPUTED_WITHIN, day + _SETTLING)
    original, own = (_senders_number(cells.text(column, 200)).lstrip("0") for column in ("original", "transaction"))
    if by_number := [
        one for one in found if one.senders_number and one.senders_number.lstrip("0") == (original or own)
    ]:
        return by_number
    if row.meaning == "leave":  # a card that is declined is often tried again at once
        return []
    if original or (own and row.meaning == "undone"):
        found = [one for one in found if not one.senders_number]
    found = [one for one in found if day - _RETURNED_WITHIN <= one.date <= day]
    reference = bare(cells.text("reference", 60))
    if by_reference := [one for one in found if reference and bare(one.reference) == reference]:
        return by_reference
    if row.meaning == "undone":  # the row is the payment's own, so it would have had the same reference and day
        return [] if reference or "void" in row.why.lower() else [one for one in found if one.date == day]
    return found


def _reverse(books: Books, row: Row, paid: Brought, report: ImportReport) -> str:
    what = f"receipt {paid.number}, {dollars(paid.amount_cents)} of {spoken(paid.date)}"
    if not (standing := ledger.standing_on_receipts(books, [paid.number])):
        return f"it is for {what}, which is already reversed"
    report.returns_cents.append(paid.amount_cents)
    if not report.reverses:
        return f"it takes back {what}, which still stands"
    day = max(parse_date(row.cells["date"]), paid.date)
    reason = f"{report.file_name}, line {row.line}: {row.why or 'its amount is below zero'}."
    if any(word in row.why.lower() for word in _NOT_HONORED):
        post_returned(books, standing, day, "Payment returned", reason, CAUSES["other"])
    else:
        post_undoing(books, [reversal_of(entry, day, "Payment taken back", reason) for entry in standing])
    return f"it reverses {what}"


def _take_back(books: Books, rows: Iterable[Row], known: Numbers, report: ImportReport, added: range) -> None:
    for row in rows:
        try:
            found = _payments_for(books, row, known) if row.meaning != "leave" or row.cells.get("transaction") else []
        except Refusal:
            found = []
        if row.meaning != "return":  # another row with its number may be what became of it
            found = [one for one in found if one.number not in added]
        if len(found) == 1 and row.meaning != "leave":
            outcome = _reverse(books, row, found[0], report)
        elif found and row.meaning != "leave":
            some = listed([str(one.number) for one in found], "or")
            outcome = f"it could take back receipt {some}, so reverse the right one on the account's page"
        elif found:
            outcome = f"yet receipt {found[0].number} has its number, so see whether that money came"
        elif not row.why:
            cause = f'"{row.cells["amount"]}" must be above 0, and it matches no payment that it could take back'
            report.refuse(row.line, Refusal(cause, "amount"))
            continue
        elif row.meaning == "return":
            outcome = "it matches no payment, so see whether one must be reversed by hand"
        else:
            report.leave_out(row)
            continue
        report.returns.append(Remark(row.line, "", "; ".join(filter(None, (report.about(row), outcome)))))


def take_payments(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    known, every = Numbers("account", accounts.ids_by_number(books)), [_as_return(row) for row in rows]
    parsed = _parsed(books, [row for row in every if row.meaning == "take"], known, report)
    new, added = _new_among(books, parsed, report), range(0)
    is_whole = len(parsed) + len(report.bad) == len(every)
    report.rows_cents = sum(one.receipt.amount_cents for one in parsed) if is_whole else None
    report.taken, report.total_cents = len(new), sum(one.receipt.amount_cents for one in new)
    report.note_future([one.receipt.date for one in new])
    if new:
        added, followed = post_receipts(books, [(one.receipt, [one.share]) for one in new])
        if followed.late_fees:
            report.notes.append(f"Paid on time after all: {counted(len(followed.late_fees), 'late fee')} taken back.")
        report.notes += followed.news
    _take_back(books, [row for row in every if row.meaning != "take"], known, report, added)
