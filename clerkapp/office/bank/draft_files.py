"""Writing a debit file for the bank. Its payments are posted in the same transaction, so each is posted once."""

import string
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clerkapp.formats.bank import nacha, sealing
from clerkapp.formats.cells import Cells
from clerkapp.office.bank import bank_key
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.ledger.reversals import void_all
from clerkapp.office.payments.counter import post_receipts
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.office.settings import holidays_of
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.bank.banking import PRENOTE_BANKING_DAYS, BankAccount, Originator, banking_days_after
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import add_months, business_day_from, slashed
from clerkapp.rules.ledger.asked import left_to_pay_cents
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Receipt, Share
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.bank import bank
from clerkapp.store.bank.bank import BankDraft, DraftFile
from clerkapp.store.billing import bills, rebills
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories
from clerkapp.store.members import accounts

WAITS_FOR_REBILL = "Its bills are being corrected. Rebill it, then write another file"
_ASKED_AGAIN, _PAID = "A later statement asks for this too", "Nothing of it is still owed"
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

    @property
    def note(self) -> str:
        less = self.bill and self.amount_cents < self.bill.amount_due_cents
        return self.left_out or (
            "Prenote" if self.bill is None else "Less what has been paid or credited since the bill" if less else ""
        )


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


def _bank_holidays() -> Container[date]:
    return holidays_of(Policy())


def _plan(books: Books, due: date | None) -> list[Planned]:
    enrolled, holidays = bank.enrolled(books), _bank_holidays()
    soonest = banking_days_after(books.now.date(), 1, holidays)
    seen = bank.undrafted_bills(books, due) if due else {}
    promised = [bill for bill in bills.load(books, seen.keys()) if bill.statement.is_drafted]
    names = accounts.names(books, enrolled.keys() | {bill.account_id for bill in promised})
    loaded, latest = histories.load(books, [b.account_id for b in promised]), {b.account_id: b.id for b in promised}
    waiting = rebills.flagged(books, latest.keys())
    planned = [Planned(*names[key], one, None, 0, soonest) for key, one in enrolled.items() if one.ready_on is None]
    for bill in promised:
        key, effective = bill.account_id, business_day_from(max(bill.terms.due_date, soonest), holidays)
        entries, details = loaded[key].entries, enrolled.get(key)
        issued = next(one for one in loaded[key].statements if one.bill_id == bill.id)
        balance = sum(entry.amount_cents for entry in entries)
        amount = max(0, min(bill.amount_due_cents, left_to_pay_cents(entries, issued), balance))
        causes = (
            (latest[key] != bill.id, _ASKED_AGAIN),
            (not amount, _PAID),
            (details is None, "No longer enrolled. Tell the member to pay another way"),
            (details and not details.is_ready_by(effective), "Its new details wait for their prenote"),
            (key in waiting, WAITS_FOR_REBILL),
        )
        why = next((words for holds, words in causes if holds), "")
        planned.append(Planned(*names[key], details, bill, 0 if why else amount, effective, why))
    return sorted(planned, key=lambda one: one.account)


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


def _as_bytes(books: Books, file_id: int) -> bytes:
    made = next((one for one in bank.files(books) if one.id == file_id), None)
    if made is None or made.canceled_why:
        raise Refusal(f"Draft file {file_id} was canceled." if made else f"There is no draft file {file_id}.")
    key, drafts = bank_key.key_for(books), bank.in_file(books, file_id)
    details = bank.by_key(books, [one.bank_id for one in drafts])
    names, debits = accounts.names(books, [one.account_id for one in details.values()]), []
    for one in drafts:
        own = details[one.bank_id]
        account, number = names[own.account_id][0], sealing.unseal(key, own.sealed_number)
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
                own.holder,
                one.trace,
            )
        )
    return nacha.write_debits(made.originator, made.entered_at, made.modifier, debits)


def _post(books: Books, going: Sequence[tuple[Planned, BankAccount]]) -> int:
    origin, today = settings.load(books, Originator), books.now.date()
    earlier = sum(one.entered_at.date() == today for one in bank.files(books))
    file_id = bank.add_file(books, origin, _MODIFIERS[earlier % len(_MODIFIERS)])
    traces = [f"{origin.routing[:8]}{key % 10**7:07}" for key in bank.next_draft_keys(books, len(going))]
    # Dated the due date even where the bank draws later: our delay never makes a member late.
    payments = [
        (
            Receipt(one.bill.terms.due_date, "ach", f"Draft {trace[8:]}", one.amount_cents),
            [Share(own.account_id, one.account, one.name, one.amount_cents)],
        )
        for (one, own), trace in zip(going, traces, strict=True)
        if one.bill
    ]
    numbers = iter(post_receipts(books, payments)[0])
    bank.add_drafts(
        books,
        [
            BankDraft(
                file_id,
                own.id,
                one.bill.id if one.bill else None,
                next(numbers) if one.bill else None,
                one.effective,
                one.amount_cents,
                trace,
            )
            for (one, own), trace in zip(going, traces, strict=True)
        ],
    )
    ready_on = banking_days_after(today, 1 + PRENOTE_BANKING_DAYS, _bank_holidays())
    bank.set_ready(books, [own.id for one, own in going if not one.bill], ready_on)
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
        going = sorted(
            ((one, one.bank) for one in planned if one.bank and not one.left_out),
            key=lambda pair: (pair[1].sec_code, pair[0].effective),
        )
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
    headings = (
        Heading("Account", 5),
        Heading("Name", 13),
        Heading("Bank account", 11),
        Heading("Drawn on", 6),
        Heading("Trace", 9),
        Heading("Amount", 6, True),
    )
    rows = [
        (
            *names[own.account_id],
            f"{own.routing} {own.masked}",
            slashed(one.effective),
            one.trace,
            dollars(one.amount_cents) if one.bill_id else "Prenote",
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
