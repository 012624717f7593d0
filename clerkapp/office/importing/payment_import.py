"""Taking a file of payments. Twice changes nothing, and a return takes back the payment that it is for."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, cents_paid, date_as_written, parse_date
from clerkapp.formats.tables import Row
from clerkapp.formats.telling_words import is_called_off_by, is_nothing
from clerkapp.office import numbers
from clerkapp.office.bank.bank_returns import take_return_of_receipt
from clerkapp.office.import_report import ImportReport
from clerkapp.office.ledger.group_money import Payee
from clerkapp.office.ledger.reversals import post_returned, post_undoing
from clerkapp.office.numbers import Numbers, bare
from clerkapp.office.payments.counter import group_shares, post_receipts
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import reversal_of
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Receipt, Share, holds_card_number
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts, groups
from clerkapp.store.payments import receipts
from clerkapp.store.payments.receipts import Brought

# One report dates a payment when it was made, and the next when it settled.
_SETTLING = timedelta(days=10)
_RETURNED_WITHIN, _DISPUTED_WITHIN = timedelta(days=62), timedelta(days=180)
_BOUNCES_WITHIN = timedelta(days=14)
_RETURN_CODE = re.compile(r"\b[Rr]\d\d\b")
_NOT_HONORED = ("return", "nsf", "bounce", "chargeback", "charged back", "insufficient")


class _Paid(NamedTuple):
    line: int
    receipt: Receipt
    share: Share  # with a group's key below zero, until it is shared out
    written_on: date  # an earlier release took no notice of a time zone

    def __str__(self) -> str:
        return f"{dollars(self.receipt.amount_cents)} for account {self.share.account} on {spoken(self.receipt.date)}"


class _Payees:
    def __init__(self, books: Books) -> None:
        self._books, self.known = books, numbers.payees(books)
        self._groups: dict[int, Payee] = {}

    def find(self, text: str) -> int:
        if (key := self.known.find(text)) < 0 and key not in self._groups:
            self._groups[key] = Payee(self._books, groups.one(self._books, -key))
        return key

    def shared_out(self, paid: _Paid) -> tuple[Receipt, list[Share]]:
        if (payee := self._groups.get(paid.share.account_id)) is None:
            return paid.receipt, [paid.share]
        receipt = paid.receipt._replace(group_number=payee.group.number)
        return receipt, group_shares(payee, receipt.amount_cents, receipt.date)


def _senders_number(text: str) -> str:
    """One that could be a card's number is kept only as a few letters of its hash."""
    if is_nothing(text):
        return ""
    is_cardlike = holds_card_number(text, is_card=False)
    return f"#{hashlib.sha256(text.encode()).hexdigest()[:8]}" if is_cardlike else text.removesuffix(".0")[:80]


def _has_lost_digits(text: str) -> bool:
    return "E+" in text.upper() and text[:2].endswith(".")


def _series_of_references(rows: Sequence[Row]) -> set[tuple[int, str]]:
    """A long reference that passes for a card is none, if another of its length and start does not."""
    references = {text for row in rows if len(text := row.cells.get("reference", "")) > 12 and text.isdigit()}
    return {(len(text), text[:6]) for text in references if not holds_card_number(text, is_card=False)}


def _parsed(books: Books, rows: Sequence[Row], payees: _Payees, report: ImportReport) -> list[_Paid]:
    starts, series = accounts.start_dates(books), _series_of_references(rows)

    def parse(cells: Cells) -> tuple[Receipt, Share, date]:
        account_id, reference = cells.need("account", payees.find), cells.text("reference", 60)
        is_card = (len(reference), reference[:6]) not in series and holds_card_number(reference, is_card=False)
        receipt = records.receipt_from(cells, cells.need("amount", cents_paid()), is_card_number=is_card)
        report.desk.must_be_near(receipt.date, "date")
        if (starts.get(account_id, date.min) - receipt.date).days > 365:
            raise Refusal(f"{spoken(receipt.date)} is over a year before the account opened", "date")
        own = cells.text("transaction", 200)
        receipt = receipt._replace(senders_number="" if _has_lost_digits(own) else _senders_number(own))
        share = Share(account_id, cells.text("account"), "", receipt.amount_cents)
        return receipt, share, cells.need("date", date_as_written)

    return [_Paid(row.line, *found) for row, found in report.parse(report.desk.each("Reading the rows", rows), parse)]


def _is_a_count(number: str) -> bool:
    """It may well start again at 1 in each file."""
    return number.isdigit() and len(number.lstrip("0")) < 4


def _is_the_same(paid: _Paid, earlier: Brought) -> bool:
    """Of two with one account and amount. A number or a reference may have lost its zeros in Excel."""
    receipt = paid.receipt
    own, other = receipt.senders_number.lstrip("0"), earlier.senders_number.lstrip("0")
    if own and other and not _is_a_count(own):
        return own == other and abs(receipt.date - earlier.date) <= _SETTLING
    if own and other and own != other and not receipt.reference:
        return False
    return earlier.date in (receipt.date, paid.written_on) and bare(receipt.reference) == bare(earlier.reference)


def _is_sent_again(books: Books, paid: _Paid, earlier: Brought) -> bool:
    """A check that came back may be deposited again, under the same number."""
    if paid.receipt.date <= earlier.date or ledger.standing_on_receipts(books, [earlier.number]):
        return False
    return all(entry.date <= paid.receipt.date for entry in ledger.of_receipt(books, earlier.number))


def _repeated(paid: _Paid, above: Sequence[_Paid]) -> int | None:
    """The line that it repeats, among those with its account, amount, reference and number."""
    receipt = paid.receipt
    within = _SETTLING if receipt.senders_number and not _is_a_count(receipt.senders_number) else timedelta()
    near = (one.line for one in above if abs(one.receipt.date - receipt.date) <= within)
    return next(near, None) if receipt.reference or receipt.senders_number else None


def _new_among(books: Books, parsed: Sequence[_Paid], report: ImportReport) -> list[_Paid]:
    if report.allow_repeats or not parsed:
        return list(parsed)
    days, brought = [one.receipt.date for one in parsed], defaultdict(list)
    for one in receipts.imported_between(books, min(days) - _SETTLING, max(days) + _SETTLING):
        brought[one.account_id, one.amount_cents].append(one)
    new, alike = [], defaultdict[tuple[object, ...], list[_Paid]](list)
    for paid in parsed:
        receipt, earlier = paid.receipt, brought[paid.share.account_id, paid.receipt.amount_cents]
        above = alike[paid.share.account_id, receipt.amount_cents, bare(receipt.reference), receipt.senders_number]
        same = [one for one in earlier if _is_the_same(paid, one) and not _is_sent_again(books, paid, one)]
        if same:
            earlier.remove(min(same, key=lambda one: (not one.senders_number, one.date != receipt.date)))
            report.skip(paid.line, f"an earlier import brought {paid}")
        elif line := _repeated(paid, above):
            report.skip(paid.line, f"{paid} repeats line {line}, reference and all")
        else:
            new.append(paid)
        if receipt.reference or receipt.senders_number:
            above.append(paid)
    return new


def _as_return(row: Row) -> Row:
    """An amount below zero is money going back, unless that was called off."""
    amount = row.cells.get("amount", "")
    if row.meaning in ("take", "undone") and not row.fault and set(amount) & set("-−(Rr"):
        with suppress(Refusal):
            if cents_paid(None)(amount) < 0:
                is_void = row.meaning == "undone" and is_called_off_by(row.why)
                return row._replace(meaning="undone" if is_void else "return")
    return row


def _was_not_honored(row: Row) -> bool:
    return any(word in row.why.lower() for word in _NOT_HONORED) or bool(_RETURN_CODE.search(row.why))


class _Match(NamedTuple):
    payments: Sequence[Brought] = ()
    is_sure: bool = False


def _by_number(found: Sequence[Brought], number: str, day: date) -> list[Brought]:
    own = [one for one in found if number and one.senders_number.lstrip("0") == number]
    if _is_a_count(number):
        return [one for one in own if one.date == day]
    return [one for one in own if one.date <= day][-1:] or own


def _payments_for(books: Books, row: Row, known: Numbers, added: range) -> _Match:
    """Those that the row could be taking back: by the sender's number, or else by account and amount."""
    cells = Cells(row.cells)
    amount, day = abs(cells.need("amount", cents_paid(None))), cells.need("date", parse_date)
    found = receipts.like(books, cells.need("account", known.find), amount, day - _DISPUTED_WITHIN, day + _SETTLING)
    original, own = (_senders_number(cells.text(column, 200)).lstrip("0") for column in ("original", "transaction"))
    by_number = _by_number(found, original or own, day)
    if row.meaning != "return":  # a later row with its number is what became of it
        by_number = [
            one for one in by_number if one.number not in added or (row.meaning == "undone" and one.date <= day)
        ]
    if by_number or row.meaning == "leave":  # a card that is declined is often tried again at once
        return _Match(by_number, is_sure=True)
    found = [
        one for one in found if day - _RETURNED_WITHIN <= one.date <= day and not (original and one.senders_number)
    ]
    if reference := bare(cells.text("reference", 60)):
        if by_reference := [one for one in found if bare(one.reference) == reference]:
            return _Match(by_reference, is_sure=row.meaning == "return" or not is_called_off_by(row.why))
        if row.meaning == "undone" or _was_not_honored(row) or reference.isdigit():
            return _Match([one for one in found if not one.reference and day - one.date <= _BOUNCES_WITHIN])
    if row.meaning == "return":
        return _Match(found, not _was_not_honored(row) or all(day - one.date <= _BOUNCES_WITHIN for one in found))
    # The row may be a payment's own, which no file brought while it stood.
    found = [one for one in found if day - one.date <= _BOUNCES_WITHIN]
    if is_called_off_by(row.why):
        return _Match([one for one in found if cells.text("amount").startswith(("-", "(")) and one.date == day])
    is_unnumbered = not own or not any(one.senders_number for one in found)
    return _Match(found, is_unnumbered and not any(one.number in added and one.date == day for one in found))


def _reverse(books: Books, row: Row, paid: Brought, report: ImportReport) -> str:
    what = f"receipt {paid.number}, {dollars(paid.amount_cents)} of {spoken(paid.date)}"
    if not (standing := ledger.standing_on_receipts(books, [paid.number])):
        return f"it is for {what}, which is already reversed"
    report.returns_cents.append(paid.amount_cents)
    if not report.reverses:
        return f"it takes back {what}, which still stands"
    day = max(parse_date(row.cells["date"]), paid.date)
    reason = f"{report.file_name}, line {row.line}: {row.why or 'its amount is below zero'}."
    code = found[0].upper() if (found := _RETURN_CODE.search(row.why)) else ""
    if code and (outcome := take_return_of_receipt(books, paid.number, code)):
        return f"it reverses {what}. {outcome}"
    if _was_not_honored(row):
        is_short = code in ("R01", "R09") or re.search("nsf|insufficient", row.why.lower())
        post_returned(books, standing, day, "Payment returned", reason, CAUSES["funds" if is_short else "other"])
    else:
        post_undoing(books, [reversal_of(entry, day, "Payment taken back", reason) for entry in standing])
    return f"it reverses {what}"


def _key_of(row: Row) -> tuple[str, str]:
    return bare(row.cells.get("account", "")), re.sub(r"[^\d.]", "", row.cells.get("amount", ""))


def _take_back(books: Books, rows: Sequence[Row], known: Numbers, report: ImportReport, added: range) -> None:
    # A sale that is marked Refunded was never posted, so its refund has nothing to take back.
    undone = {_key_of(row): row.line for row in rows if row.meaning == "undone" and not is_called_off_by(row.why)}
    for row in rows:
        match = _Match()
        if row.meaning == "return" and _key_of(row) in undone and not row.cells.get("original"):
            report.leave_out(row._replace(why=f"it is the refund of line {undone.pop(_key_of(row))}"))
            continue
        with suppress(Refusal):
            if row.meaning != "leave" or row.cells.get("transaction"):
                match = _payments_for(books, row, known, added)
        some = listed([str(one.number) for one in match.payments], "or") if match.payments else ""
        if some and row.meaning == "leave":
            outcome = f"yet receipt {some} has its number, so see whether that money came"
        elif len(match.payments) == 1 and match.is_sure:
            report.add_return(row, _reverse(books, row, match.payments[0], report))
            continue
        elif some:
            outcome = f"it could take back receipt {some}, so reverse the right one on the account's page"
        elif not row.why:
            cause = f'"{row.cells["amount"]}" must be above 0, and it matches no payment that it could take back'
            report.refuse(row.line, Refusal(cause, "amount"))
            continue
        elif row.meaning == "return":
            outcome = "it matches no payment, so see whether one must be reversed by hand"
        else:
            report.leave_out(row)
            continue
        report.add_return(row, outcome)
        report.to_look_into += 1


def take_payments(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    payees, every = _Payees(books), [_as_return(row) for row in rows]
    parsed = _parsed(books, [row for row in every if row.meaning == "take"], payees, report)
    new, added = _new_among(books, parsed, report), range(0)
    is_whole = len(parsed) + len(report.bad) == len(every)
    report.rows_cents = sum(one.receipt.amount_cents for one in parsed) if is_whole else None
    report.taken, report.total_cents = len(new), sum(one.receipt.amount_cents for one in new)
    report.note_future([one.receipt.date for one in new])
    if new:
        added, followed = post_receipts(books, [payees.shared_out(one) for one in new])
        if followed.late_fees:
            report.notes.append(f"Paid on time after all: {counted(len(followed.late_fees), 'late fee')} taken back.")
        report.notes += followed.news
    _take_back(books, [row for row in every if row.meaning != "take"], payees.known, report, added)
