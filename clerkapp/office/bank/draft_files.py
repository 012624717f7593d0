"""Writing a debit file for the bank. Its payments are posted in the same transaction, so each is posted once."""

import string
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clerkapp.formats.bank import nacha, sealing
from clerkapp.formats.cells import Cells
from clerkapp.office.bank import bank_key
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.ledger.group_money import Payee
from clerkapp.office.ledger.posting import after_change
from clerkapp.office.ledger.reversals import void_all
from clerkapp.office.payments.counter import group_shares, post_receipts
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.bank.banking import (
    PRENOTE_BANKING_DAYS,
    BankAccount,
    Originator,
    as_the_bank_writes,
    banking_day_from,
    banking_days_after,
    is_legible,
    name_for_the_bank,
)
from clerkapp.rules.bank.drawing import NOTICE, Drawn, Part, parts_of
from clerkapp.rules.billing.group_statement import GroupStatement
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import add_months, slashed, spoken
from clerkapp.rules.ledger.asked import left_of_group_cents, left_to_pay_cents
from clerkapp.rules.ledger.history import History
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Receipt, Share
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, in_number_order
from clerkapp.store import settings
from clerkapp.store.bank import bank
from clerkapp.store.bank.bank import BankDraft, DraftFile
from clerkapp.store.billing import bills, group_statements, rebills
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories
from clerkapp.store.members import accounts, groups

WAITS_FOR_REBILL = "Its bills are being corrected. Rebill it, then write another file"
_ASKED_AGAIN, _PAID = "A later statement asks for this too", "Nothing of it is still owed"
_MAY_NOT_BE_RETRIED = "What is owed has been returned, and may not be drawn again. Tell the member to pay another way"
_PURPOSES = {"retry": "tried again", "fee": "as the fee for a return"}
_EARLY_BANKING_DAYS = 5
# The bank tells one day's files apart by this.
_MODIFIERS = string.ascii_uppercase + string.digits


class Planned(NamedTuple):
    account: str
    name: str
    bank: BankAccount | None
    bill: Bill | None  # none for a prenote
    amount_cents: int
    effective: date
    left_out: str = ""
    parts: Sequence[Part] = ()
    group: GroupStatement | None = None  # then `bill` has the group's amount

    @property
    def warning(self) -> str:
        if self.left_out or not self.bank or is_legible(self.bank.holder):
            return ""
        sent = as_the_bank_writes(name_for_the_bank(self.bank.holder, self.name, self.account))
        return f"The bank's file cannot hold the holder's name, so it says {sent}"

    @property
    def note(self) -> str:
        if self.left_out or self.bill is None:
            return self.left_out or ". ".join(filter(None, ("Prenote", self.warning)))
        statement = self.bill.statement
        notes = [f"With {dollars(part.amount_cents)} {_PURPOSES[part.purpose]}" for part in self.parts if part.purpose]
        if self.amount_cents < (statement.draft_cents or self.bill.amount_due_cents):
            notes.append("Less what has been paid or credited since the bill")
        elif statement.draft_cents:
            notes.append(f"The member is to send the other {dollars(self.bill.to_send_cents)}")
        if (self.bill.terms.due_date - self.bill.bill_date) < NOTICE and not statement.chosen_day:
            notes.append("Moved, to give ten days' notice")
        return ". ".join(filter(None, (*notes, self.warning)))


class ListedFile(NamedTuple):
    file: DraftFile
    entries: int
    debits: int
    total_cents: int
    effective: date


def in_words(planned: Sequence[Planned]) -> str:
    debits, prenotes = [p.amount_cents for p in planned if p.bill and not p.left_out], sum(not p.bill for p in planned)
    return (
        f"{counted(len(debits), 'draft')} totaling {dollars(sum(debits))}"
        + f" and {counted(prenotes, 'prenote')}" * bool(prenotes)
    )


def too_early(planned: Sequence[Planned], today: date) -> str:
    """A file is not changed by what is paid or corrected after it is written."""
    days = [one.effective for one in planned if one.bill and not one.left_out]
    if not days or min(days) <= banking_days_after(today, _EARLY_BANKING_DAYS):
        return ""
    return (
        f"These drafts are not drawn until {spoken(min(days))}, which is {(min(days) - today).days} days away. "
        "A member who pays before then will be drawn as well, and the bank may refuse a file so far ahead."
    )


def _draft_of(bill: Bill, of_all: Sequence[History], drawn: Sequence[Drawn], day: date) -> tuple[int, list[Part]]:
    """What is still owed of the bill, or of its group's statement, and the entries that may be drawn for it."""
    issued = next(one for history in of_all for one in history.statements if one.bill_id == bill.id)
    entries = sorted((entry for history in of_all for entry in history.entries), key=lambda entry: entry.id)
    balance = sum(entry.amount_cents for entry in entries)
    # A corrected statement is the member's latest notice of how much will be drawn.
    rebilled = sum(entry.amount_cents for entry in entries if entry.kind == "rebill" and not issued.shows(entry))
    noticed = bill.amount_due_cents + min(0, rebilled)
    left = left_of_group_cents(issued) if issued.group else left_to_pay_cents(entries, issued)
    owed = max(0, min(noticed, left, balance))
    return owed, parts_of(owed, bill.statement.draft_cents, drawn, entries, day)


def _plan(books: Books, due: date | None) -> list[Planned]:
    enrolled, soonest = bank.enrolled(books), banking_days_after(books.now.date(), 1)
    promised = sorted(bills.load(books, bank.undrafted_bills(books, due) if due else ()), key=lambda bill: bill.id)
    together = group_statements.of_bills(books, [bill.id for bill in promised])
    covers = {b.id: together[b.id].account_ids if b.id in together else [b.account_id] for b in promised}
    latest = {key: bill_id for bill_id, ids in covers.items() for key in ids}
    names, loaded = accounts.names(books, enrolled.keys() | latest.keys()), histories.load(books, latest.keys())
    waiting, drawn = rebills.flagged(books, latest.keys()), bank.drawn_since_a_return(books, enrolled.values())
    planned = [Planned(*names[key], one, None, 0, soonest) for key, one in enrolled.items() if one.ready_on is None]
    for own in promised:
        group, ids = together.get(own.id), covers[own.id]
        bill, details = group.as_bill(own) if group else own, next((enrolled[k] for k in ids if k in enrolled), None)
        promised_for = bill.statement.draft_on or bill.terms.due_date
        effective = banking_day_from(max(promised_for, bill.bill_date + NOTICE, soonest))
        earlier = drawn.get(details.account_id, ()) if details else ()
        owed, parts = _draft_of(bill, [loaded[key] for key in ids], earlier, effective)
        causes = (
            (all(latest[key] != bill.id for key in ids), _ASKED_AGAIN),
            (not owed, _PAID),
            (details is None, "No longer enrolled. Tell the member to pay another way"),
            (details and not details.is_ready_by(effective), "Its new details wait for their prenote"),
            (any(key in waiting for key in ids), WAITS_FOR_REBILL),
            (not parts, _MAY_NOT_BE_RETRIED),
        )
        why = next((words for holds, words in causes if holds), "")
        named = (bill.statement.account, bill.statement.mail_to[0]) if group else names[own.account_id]
        parts = [] if why else parts
        planned.append(Planned(*named, details, bill, sum(p.amount_cents for p in parts), effective, why, parts, group))
    return sorted(planned, key=lambda one: in_number_order(one.account))


def plan_file(desk: Desk, due: date | None) -> list[Planned]:
    """The bills due on this day whose statements promised a draft, and any prenotes that are waiting."""
    with desk.reading() as books:
        return _plan(books, due)


def still_to_draw(books: Books) -> dict[date, list[Planned]]:
    """By due date, soonest first: the drafts that statements promised, that no file has drawn and that are owed."""
    found = {}
    for day in bank.due_dates(books, add_months(books.now.date(), -2)):
        if own := [one for one in _plan(books, day) if one.bill and one.left_out not in (_ASKED_AGAIN, _PAID)]:
            found[day] = own
    return found


def due_dates(desk: Desk) -> list[date]:
    with desk.reading() as books:
        return list(still_to_draw(books))


def _group_numbers(books: Books, drafts: Sequence[BankDraft]) -> dict[int | None, str]:
    """By bill, for the drafts that were a group's."""
    found = group_statements.of_bills(books, [one.bill_id for one in drafts if one.bill_id])
    return {bill_id: one.summary.front.account for bill_id, one in found.items()}


def _as_bytes(books: Books, file_id: int) -> bytes:
    made = next((one for one in bank.files(books) if one.id == file_id), None)
    if made is None or made.canceled_why:
        raise Refusal(f"Draft file {file_id} was canceled." if made else f"There is no draft file {file_id}.")
    key, drafts = bank_key.key_for(books), bank.in_file(books, file_id)
    details = bank.by_key(books, [one.bank_id for one in drafts])
    names, debits = accounts.names(books, [one.account_id for one in details.values()]), []
    together = _group_numbers(books, drafts)
    for one in drafts:
        own = details[one.bank_id]
        (account, name), number = names[own.account_id], sealing.unseal(key, own.sealed_number)
        account = together.get(one.bill_id, account)
        if number is None:
            raise Refusal(f"The bank account number of {account} does not open with the key. Enroll it again.")
        debits.append(
            nacha.Debit(
                own.sec_code,
                one.effective,
                own.kind,
                own.routing,
                number,
                one.amount_cents,
                account,
                name_for_the_bank(own.holder, name, account),
                one.trace,
                one.purpose,
            )
        )
    return nacha.write_debits(made.originator, made.entered_at, made.modifier, debits)


class _Going(NamedTuple):
    planned: Planned
    details: BankAccount
    part: Part

    @property
    def batch(self) -> tuple[str, date, str]:
        return self.details.sec_code, self.planned.effective, self.part.purpose


def _payment(going: _Going, bill: Bill, trace: str, payees: Mapping[int, Payee]) -> tuple[Receipt, list[Share]]:
    """Dated the due date even where the bank draws later: our delay never makes a member late."""
    one, cents = going.planned, going.part.amount_cents
    day = min(bill.terms.due_date, bill.statement.chosen_day or date.max)
    receipt = Receipt(day, "ach", f"Draft {trace[8:]}", cents)
    if payee := payees.get(bill.id):
        return receipt._replace(group_number=payee.group.number), group_shares(payee, cents, day)
    return receipt, [Share(bill.account_id, one.account, one.name, cents)]


def _post(books: Books, going: Sequence[_Going]) -> int:
    origin, today = settings.load(books, Originator), books.now.date()
    earlier = sum(one.entered_at.date() == today for one in bank.files(books))
    file_id = bank.add_file(books, origin, _MODIFIERS[earlier % len(_MODIFIERS)])
    traces = [f"{origin.routing[:8]}{key % 10**7:07}" for key in bank.next_draft_keys(books, len(going))]
    traced = [(one, one.planned.bill, trace) for one, trace in zip(going, traces, strict=True)]
    statements = {bill.id: one.planned.group for one, bill, _ in traced if bill and one.planned.group}
    payees = {key: Payee(books, groups.one(books, one.group_id), one.account_ids) for key, one in statements.items()}
    numbers = iter(post_receipts(books, [_payment(one, bill, trace, payees) for one, bill, trace in traced if bill])[0])
    drafts = []
    for (planned, details, part), bill, trace in traced:
        bill_id, number = (bill.id, next(numbers)) if bill else (None, None)
        sent = BankDraft(file_id, details.id, bill_id, number, planned.effective, part.amount_cents, trace)
        drafts.append(sent._replace(purpose=part.purpose, follows_id=part.follows_id))
    bank.add_drafts(books, drafts)
    if in_part := {bill.account_id for _, bill, _ in traced if bill and bill.statement.draft_cents}:
        after_change(books, in_part, today)  # the rest may already be late
    ready_on = banking_days_after(today, 1 + PRENOTE_BANKING_DAYS)
    bank.set_ready(books, [one.details.id for one, bill, _ in traced if not bill], ready_on)
    return file_id


def write_file(desk: Desk, due: date | None, path: Path, reviewed: Sequence[Planned] | None = None) -> list[Planned]:
    """With nothing to draw, it writes no file."""
    if path.exists():
        raise Refusal(f"{path.name} already exists, and may not have gone to the bank yet. Choose another name.")
    with desk.transaction("billing clerk") as books:
        bank_key.key_for(books)
        planned = _plan(books, due)
        if reviewed is not None and planned != list(reviewed):
            raise Refusal(
                "A payment or an enrollment has changed since this was shown. Nothing was written. Look again."
            )
        going = [
            _Going(one, one.bank, part)
            for one in planned
            if one.bank and not one.left_out
            for part in one.parts or [Part(0)]
        ]
        going.sort(key=lambda one: one.batch)
        if not going:
            return planned
        file_id = _post(books, going)
        data = _as_bytes(books, file_id)
        # The file must never exist without its payments. So try the folder now, and write after the commit.
        save_file(path, b" " * len(data))
        with suppress(OSError):  # if a virus scanner has it, the blanks are replaced below
            path.unlink()
    try:
        save_file(path, data)
    except Refusal as refusal:
        raise Refusal(
            f"The payments are posted, but {path.name} was not saved. Save draft file {file_id} again."
        ) from refusal
    return planned


def save_again(desk: Desk, file_id: int, path: Path) -> None:
    """The same bytes, for a file that was lost on its way to the bank. Nothing is posted."""
    with desk.reading("billing clerk") as books:
        data = _as_bytes(books, file_id)
    save_file(path, data)


def cancel_file(desk: Desk, file_id: int, form: Mapping[str, str]) -> None:
    """For a file that the bank never took. Its payments are voided, and its bills can be drafted again."""
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        if not any(one.id == file_id and not one.canceled_why for one in bank.files(books)):
            raise Refusal(f"Draft file {file_id} has already been canceled.")
        drafts = bank.in_file(books, file_id)
        if {one.trace for one in drafts} & {notice.trace for notice, _ in bank.notices(books) if notice.is_done}:
            raise Refusal("The bank has answered some of this file's entries, so it took the file.")
        void_all(
            books,
            [one.receipt_number for one in drafts if one.receipt_number],
            f"Draft file {file_id} canceled: {reason}",
        )
        bank.set_ready(books, [one.bank_id for one in drafts if not one.receipt_number], None)
        bank.cancel_file(books, file_id, reason)


def list_files(desk: Desk) -> list[ListedFile]:
    with desk.reading() as books:
        totals = bank.totals_by_file(books)
        return [ListedFile(one, *totals[one.id]) for one in bank.files(books)]


def print_register(desk: Desk, file_id: int) -> Printout:
    with desk.reading() as books:
        drafts, cooperative = bank.in_file(books, file_id), cooperative_name(books)
        details = bank.by_key(books, [one.bank_id for one in drafts])
        names = accounts.names(books, [one.account_id for one in details.values()])
        together = _group_numbers(books, drafts)
    headings = (
        Heading("Account", 5),
        Heading("Name", 13),
        Heading("Bank account", 11),
        Heading("Drawn on", 6),
        Heading("Trace", 9),
        Heading("Amount", 8, True),
    )
    rows = [
        (
            together.get(one.bill_id, names[own.account_id][0]),
            names[own.account_id][1],
            f"{own.routing} {own.masked}",
            slashed(one.effective),
            one.trace,
            f"{one.purpose.capitalize()} {dollars(one.amount_cents)}".strip() if one.bill_id else "Prenote",
        )
        for one in drafts
        for own in [details[one.bank_id]]
    ]
    total = (
        "Total",
        counted(len(rows), "entry", "entries"),
        "",
        "",
        "",
        dollars(sum(one.amount_cents for one in drafts)),
    )
    return Printout(
        f"Draft file {file_id}",
        report_pdf(cooperative, "Bank draft register", f"File {file_id}", [Listing("Entries", headings, rows, total)]),
    )
