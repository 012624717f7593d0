"""Undoing an entry by a linked one that says who, when and why. Late fees follow."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from clerkapp.formats.cells import Cells, cents, one_of, parse_date
from clerkapp.office import approvals, numbers, trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.group_money import Payee
from clerkapp.office.ledger.posting import Consequences, after_posting
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.deposits import held_cents
from clerkapp.rules.ledger.entries import (
    FUNDS,
    LATE_FEES,
    Entry,
    against,
    fee_entry,
    is_worked_out,
    reversal_of,
    standing,
    written_off_cents,
)
from clerkapp.rules.ledger.late_fees import is_waiver, posted_fees
from clerkapp.rules.members.group import Group
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE
from clerkapp.store.bank import bank
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.payments import drawers, receipts, returned_payments

_INSTEAD = {
    "bill": "Correct its read, rate or rider, and rebill it.",
    "rebill": "Correct the facts again, and rebill.",
    "reversal": "Reinstate the payment, or enter the charge again.",
    "late_fee_credit": "It follows from the payments, so correct those.",
    "interest": "Make an adjustment.",
    "carried": "Refund or apply it where it is now held.",
    "over_short": "Count the drawer again.",
    "prepaid": "Correct its read, or price the account's prepaid months again.",
    "deferred": "End the agreement, or leave prepaid service.",
    "debt_share": "It follows from its payment, so correct that.",
    "installment": "End the agreement, or make an adjustment.",
    "settled": "Start the plan again.",
    "recovery": "Write it off again.",
    "transfer": "Write it off again.",
    "group_transfer": "It follows from the group's payments, so correct those, or take the account out of the group.",
    "capital": "Undo its whole retirement, under Capital credits.",
    "offset": "Undo its whole retirement, under Capital credits.",
}


def _entry(books: Books, entry_id: int) -> Entry:
    entry = ledger.one(books, entry_id)
    if entry is None:
        raise Refusal(f"There is no entry {entry_id}.")
    return entry


def _is_a_groups(books: Books, entry: Entry) -> bool:
    """The clerk keyed one payment, and never chose its shares. So they go together."""
    return bool(entry.receipt_number and receipts.one(books, entry.receipt_number).receipt.group_number)


def _undoing(books: Books, entry: Entry, day: date, reason: str, done: str = "reversed") -> Entry:
    if entry.kind in _INSTEAD:
        raise Refusal(f"Entry {entry.id} ({entry.label.lower()}) cannot be reversed. {_INSTEAD[entry.kind]}")
    entries = ledger.entries(books, [entry.account_id])[entry.account_id]
    for other in entries:
        same_fee = entry.kind == "late_fee" and other.bill_id == entry.bill_id and is_waiver(other)
        if other.kind == "reversal" and (other.link_id == entry.id or same_fee):
            raise Refusal(f"Entry {entry.id} was already reversed, on {spoken(other.date)}, by entry {other.id}.")
    if day < entry.date:
        raise Refusal(
            f"Entry {entry.id} is dated {spoken(entry.date)}, so it cannot be reversed as of {spoken(day)}.", "date"
        )
    decided = [other for other in entries if not is_worked_out(other)]
    if entry.kind == "write_off" and written_off_cents(decided) < -entry.amount_cents:
        raise Refusal("Some of that write-off has been recovered. Choose Recover a write-off for the rest.")
    if entry.kind == "late_fee":
        fee = posted_fees(entries)[entry.bill_id]
        if not fee:
            raise Refusal(f"The late fee of entry {entry.id} has already been taken back.")
        entry, done = entry._replace(amount_cents=fee, postings=against(LATE_FEES, fee)), "waived"
    return reversal_of(entry, day, f"{entry.label} {done}", reason)


def _post(books: Books, entries: Sequence[Entry], approver: str | None = None) -> Consequences:
    approvals.record(books, ledger.post(books, entries), approver)
    for after in ledger.entries(books, {entry.account_id for entry in entries if entry.fund in FUNDS}).values():
        if any(held_cents(after, fund) < 0 for fund in FUNDS):
            raise Refusal("That money has since been applied or refunded. Reverse that entry first.")
    return after_posting(books, entries)


def post_undoing(books: Books, entries: Sequence[Entry], approver: str | None = None) -> list[Entry]:
    """Returns all that was posted, the changes to late fees included."""
    followed = _post(books, entries, approver)
    return [*entries, *followed.recovered, *followed.late_fees]


def _returning(paid: Sequence[Entry], day: date, label: str, reason: str, fee_cents: int) -> list[Entry]:
    """The reversals of one receipt, and then any fee, which goes on its first account."""
    entries = [reversal_of(entry, day, label, reason) for entry in paid]
    if fee_cents:
        entries.append(fee_entry(paid[0].account_id, day, RETURNED_PAYMENT_FEE, fee_cents, reason))
    return entries


def _record_returned(books: Books, entries: Sequence[Entry], cause: str, *, counts: bool) -> None:
    """`entries` are the reversals of one receipt, and then any fee."""
    fee_cents = sum(entry.amount_cents for entry in entries if entry.kind == "fee")
    rows = [
        (entry.account_id, entry.link_id, entry.date, cause, 0 if place else fee_cents, counts)
        for place, entry in enumerate(entries)
        if entry.link_id
    ]
    returned_payments.add(books, rows)


def _end_bank_draft(books: Books, receipt_number: int, cause: str) -> None:
    """If the receipt is a draft, and to draw on that bank account again would break the network's rules."""
    if cause not in (CAUSES["closed"], CAUSES["stopped"]):
        return
    reason = f"Bank draft returned: {cause}."
    drawn_on = bank.by_key(books, [one.bank_id for one in bank.on_receipts(books, [receipt_number]).values()])
    for details in drawn_on.values():
        current = bank.enrolled(books, [details.account_id]).get(details.account_id)
        if current and current.enrolled_as == details.enrolled_as:
            bank.end(books, [current.id], books.now.date())
            subject = trail.of_account(accounts.one(books, details.account_id))
            trail.record(books, subject, {"bank draft": current.masked}, {"bank draft": ""}, reason)


def post_returned(
    books: Books,
    paid: Sequence[Entry],
    day: date,
    label: str,
    reason: str,
    cause: str,
    fee_cents: int = 0,
    *,
    counts: bool = True,
) -> list[Entry]:
    """The bank did not honor this receipt. Its member is due a letter, which gives the `cause`."""
    entries = _returning(paid, day, label, reason, fee_cents)
    _record_returned(books, entries, cause, counts=counts)
    return post_undoing(books, entries)


def reverse(
    desk: Desk, entry_id: int, day: date, form: Mapping[str, str], *, whole_receipt: bool = False
) -> list[Entry]:
    """Undo a payment, fee or adjustment; to undo a late fee is to waive it. The form has `reason`, and may have `fee`.

    A payment with a fee or a `cause` was returned by the bank. With `whole_receipt`, a check that covered several
    accounts comes off them all.
    """
    cells = Cells(form)
    desk.must_be_near(day, "date")
    reason, fee = cells.reason(), cells.optional("fee", cents())
    cause = cells.get("cause", one_of(tuple(CAUSES)), "other" if fee else "")
    with desk.transaction("billing clerk") as books:
        entry = _entry(books, entry_id)
        entries = [_undoing(books, entry, day, reason)]
        if entry.receipt_number and (whole_receipt or _is_a_groups(books, entry)):
            others = (e for e in standing(ledger.of_receipt(books, entry.receipt_number)) if e.id != entry.id)
            entries += [_undoing(books, other, day, reason) for other in others]
        if entry.kind == "round_up":  # with whatever has corrected it
            own = standing(ledger.entries(books, [entry.account_id])[entry.account_id])
            rest = [e.id for e in own if (e.kind, e.bill_id) == (entry.kind, entry.bill_id) and e.id != entry.id]
            entries += [_undoing(books, other, day, reason) for other in ledger.with_postings(books, rest)]
        if fee and not entry.receipt_number:
            raise Refusal("A fee goes only with a returned payment.", "fee")
        if cause and not entry.receipt_number:
            raise Refusal("Only a payment can be returned by the bank.", "cause")
        if fee:
            entries.append(fee_entry(entry.account_id, day, RETURNED_PAYMENT_FEE, fee, reason))
        if cause:
            _record_returned(books, entries, CAUSES[cause], counts=True)
            _end_bank_draft(books, entry.receipt_number or 0, CAUSES[cause])
        return post_undoing(books, entries, None if entry.receipt_number else approvals.for_entries(books, entries))


def return_check(desk: Desk, number: int, form: Mapping[str, str]) -> Consequences:
    """The bank sent this receipt back, so it comes off every account that it paid. Any fee goes on the first.

    The form has `cause`, and may have `fee` and `date`.
    """
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        desk.must_have_come(day := cells.get("date", parse_date, desk.today), "date")
        receipt = receipts.one(books, number).receipt
        if receipt.method == "cash":
            raise Refusal(f"Receipt {number} was cash. If it was a check, correct its method under Drawers first.")
        if not (paid := standing(ledger.of_receipt(books, number))):
            raise Refusal(f"Receipt {number} has already been returned, reversed or voided.")
        if day < receipt.date:
            raise Refusal(f"it was paid on {spoken(receipt.date)}, and cannot have come back before", "date")
        cause, fee = CAUSES[cells.need("cause", one_of(tuple(CAUSES)))], cells.get("fee", cents(), 0)
        label = "Check returned" if receipt.method == "check" else "Payment returned"
        entries = _returning(paid, day, label, f"{cause.capitalize()}.", fee)
        _record_returned(books, entries, cause, counts=True)
        _end_bank_draft(books, number, cause)
        return _post(books, entries)


def void_receipt(desk: Desk, number: int, form: Mapping[str, str]) -> list[Entry]:
    """For money that was keyed and never taken. The receipt keeps its number, and leaves the drawer's total."""
    reason = Cells(form).reason()
    with desk.transaction("cashier") as books:
        taken = receipts.one(books, number)
        if taken.void_reason:
            raise Refusal(f"Receipt {number} is already void.")
        if taken.entered_by != desk.user or not taken.receipt.drawer_id:
            desk.must_be("billing clerk")
        if taken.receipt.drawer_id and drawers.one(books, taken.receipt.drawer_id).last_count:
            raise Refusal(
                f"The drawer of receipt {number} is closed. Reverse the payment from the account's ledger instead."
            )
        receipts.add_voids(books, [number], reason)
        return post_undoing(
            books, [_undoing(books, e, e.date, reason, "voided") for e in standing(ledger.of_receipt(books, number))]
        )


def _again(entry: Entry, account_id: int, reason: str) -> Entry:
    """The same money on its own date, so that it is as much on time as it ever was."""
    return entry._replace(account_id=account_id, reason=reason, link_id=entry.id, once=f"again {entry.id}")


def _payment(books: Books, entry_id: int) -> Entry:
    entry = _entry(books, entry_id)
    if not entry.receipt_number or entry.kind == "reversal":
        raise Refusal(f"Entry {entry_id} is not a payment.")
    return entry


def move_payment(desk: Desk, entry_id: int, form: Mapping[str, str]) -> list[Entry]:
    """Move a payment to the form's `account`, which may be a group. One that was paid to a group moves as a whole."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        entry = _payment(books, entry_id)
        payee = cells.need("account", lambda text: numbers.account_or_group(books, text))
        account_id = Payee(books, payee).lowest_open.id if isinstance(payee, Group) else payee
        shares = [entry]
        if _is_a_groups(books, entry):
            shares += [e for e in standing(ledger.of_receipt(books, entry.receipt_number or 0)) if e.id != entry.id]
        if not (shares := [share for share in shares if share.account_id != account_id]):
            raise Refusal("the payment is already on that account", "account")
        reason, entries = cells.reason(), []
        names = accounts.names(books, [account_id, *(share.account_id for share in shares)])
        for share in shares:
            entries.append(_undoing(books, share, share.date, f"To account {names[account_id][0]}: {reason}", "moved"))
            entries.append(_again(share, account_id, f"From account {names[share.account_id][0]}: {reason}"))
        return post_undoing(books, entries)


def reinstate_payment(desk: Desk, entry_id: int, form: Mapping[str, str]) -> list[Entry]:
    """Put back a payment that was reversed by mistake, on every account that its receipt was taken off."""
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        entry = _payment(books, entry_id)
        assert entry.receipt_number
        shares = ledger.of_receipt(books, entry.receipt_number)
        links = {share.id: {other.kind for other in shares if other.link_id == share.id} for share in shares}
        linked = links[entry_id]
        if receipts.one(books, entry.receipt_number).void_reason:
            raise Refusal(f"Receipt {entry.receipt_number} is void. Take the payment again.")
        if linked != {"reversal"}:
            cause = "has already been put back, or moved" if linked else "has not been reversed"
            raise Refusal(f"The payment of {dollars(entry.fund_cents - entry.amount_cents)} {cause}.")
        return post_undoing(
            books, [_again(share, share.account_id, reason) for share in shares if links[share.id] == {"reversal"}]
        )


def void_all(books: Books, numbers: Collection[int], reason: str) -> list[Entry]:
    """Void a file's receipts, each as of its own date. One that was already reversed stays as it is."""
    entries = ledger.standing_on_receipts(books, numbers)
    receipts.add_voids(books, {entry.receipt_number or 0 for entry in entries}, reason)
    return post_undoing(books, [reversal_of(entry, entry.date, f"{entry.label} voided", reason) for entry in entries])


def reinstate_all(books: Books, entry_ids: range, own_receipts: range, reason: str) -> int:
    """Put back the earlier payments that these entries reversed. Returns how many."""
    reversals = [e for e in ledger.among(books, entry_ids) if e.kind == "reversal" and e.receipt_number]
    shares = [
        share
        for reversal in reversals
        if reversal.receipt_number and reversal.receipt_number not in own_receipts
        for on_receipt in [ledger.of_receipt(books, reversal.receipt_number)]
        for share in on_receipt
        if share.id == reversal.link_id and sum(other.link_id == share.id for other in on_receipt) == 1
    ]
    post_undoing(books, [_again(share, share.account_id, reason) for share in shares])
    return len({share.receipt_number for share in shares})
