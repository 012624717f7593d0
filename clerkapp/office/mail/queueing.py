"""Putting statements and receipts in the outbox. A PDF is made only as its message is sent."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple
from uuid import uuid4

from clerkapp.office.billing import mailing
from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import spoken
from clerkapp.rules.mail.messages import Kind, MailServer, Message
from clerkapp.rules.mail.wording import Wording, filled_in, what_it_asks
from clerkapp.rules.members.delivery import Recipient, is_address
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Taken
from clerkapp.rules.policy import Letterhead
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.billing import bills, group_statements
from clerkapp.store.billing.bills import Run
from clerkapp.store.books import Books
from clerkapp.store.mail import deliveries, outbox
from clerkapp.store.members import accounts
from clerkapp.store.payments import receipts

_BATCH = 500
_A_RUN_IS_RECENT_FOR = timedelta(days=20)


class Facts(NamedTuple):
    to: Recipient
    kind: Kind
    once: str
    words: str
    amount_cents: int
    bill_id: int | None = None
    receipt_number: int | None = None
    is_alone: bool = False


class Writer:
    def __init__(self, books: Books, wording: Wording | None = None) -> None:
        self._wording, head = wording or settings.load(books, Wording), settings.load(books, Letterhead)
        self._ours = {"cooperative": head.name, "phone": head.phone, "website": head.website}
        self._domain = settings.load(books, MailServer).sender.partition("@")[2] or "clerkapp.invalid"

    def write(self, facts: Facts) -> Message:
        to = facts.to
        blanks = {"name": to.name, "account": to.number, "facts": facts.words, "amount": dollars(facts.amount_cents)}
        subject, text = filled_in(self._wording.of(facts.kind), self._ours | blanks)
        return Message(
            *(to.account_id, to.group_id, to.number, facts.kind, facts.once, to.address, subject, text),
            *(f"<{uuid4().hex}@{self._domain}>", facts.bill_id, facts.receipt_number, facts.is_alone),
        )


def queue(books: Books, every: Sequence[Facts]) -> int:
    """Less any that has been queued before."""
    there, writer = outbox.queued(books, [one.once for one in every]), Writer(books)
    new = {one.once: writer.write(one) for one in every if one.once not in there}
    outbox.add(books, list(new.values()))
    return len(new)


def _unqueued(books: Books, run_ids: Collection[int]) -> dict[int, Recipient]:
    found = mailing.recipients_of(books, mailing.to_mail(books, run_ids))
    there = outbox.of_bills(books, found.keys())
    return {key: one for key, one in found.items() if one.takes_email and key not in there}


def _of_statements(desk: Desk, books: Books, run_ids: Collection[int]) -> Iterator[Facts]:
    to, no_paper_yet = _unqueued(books, run_ids), {one.bill_id for one in mailing.still_to_go(books, run_ids)}
    ids = list(to)
    for first in desk.each("Writing messages", range(0, len(ids), _BATCH), every=1):
        batch = ids[first : first + _BATCH]
        together = group_statements.of_bills(books, batch)
        loaded = {
            one.id: one for one in bills.load(books, {*batch, *(k for g in together.values() for k in g.bill_ids)})
        }
        for key in batch:
            bill = loaded[key]
            if group := together.get(key):
                bill = group.as_bill(max((loaded[one] for one in group.bill_ids), key=lambda one: one.bill_date))
            kind: Kind = "correction" if bill.statement.corrected_on else "statement"
            is_alone = to[key].takes_email_alone and key in no_paper_yet
            yield Facts(
                to[key], kind, f"statement {key}", what_it_asks(bill), bill.amount_due_cents, key, None, is_alone
            )


def queue_statements(desk: Desk, run_ids: Collection[int]) -> int:
    with desk.transaction("billing clerk") as books:
        count = queue(books, list(_of_statements(desk, books, run_ids)))
        if count:
            mailing.close_runs(books, "e-mail")
        return count


def gives_way_to_a_correction(desk: Desk, books: Books, message: Message) -> bool:
    """If its bill has been corrected while it waited, the corrected statement is queued in its place."""
    key = message.bill_id or 0
    together = group_statements.of_bills(books, [key]).get(key) if message.group_id else None
    if not (runs := bills.runs_that_corrected(books, together.bill_ids if together else [key])):
        return False
    queue(books, [one for one in _of_statements(desk, books, runs) if one.to.number == message.number])
    return any((one.bill_id or 0) > key for one in outbox.of_account(books, message.account_id, message.group_id))


def queue_dated(desk: Desk, day: date) -> int:
    with desk.reading() as books:
        runs = [run for run in bills.runs(books) if run.bills]
    if not (own := [run.id for run in runs if run.date == day]):
        latest = f" The latest are dated {spoken(runs[0].date)}." if runs else ""
        raise Refusal(f"No bills are dated {spoken(day)}.{latest}")
    return queue_statements(desk, own)


def runs_to_queue(books: Books) -> dict[int, int]:
    """By run, how many statements are owed by e-mail: those still to go, and recent ones that also took paper."""
    if not deliveries.in_use(books):
        return {}

    def owed(run: Run) -> int:
        chose = deliveries.ever_chose(books, run.entered_at)
        left = {one.bill_id for one in mailing.still_to_go(books, [run.id])}
        return sum(key in left or one.account_id in chose for key, one in _unqueued(books, [run.id]).items())

    since = books.now - _A_RUN_IS_RECENT_FOR
    recent = [run for run in bills.runs(books) if run.bills and run.how_printed != "with their run"]
    return {run.id: count for run in recent if (not run.printed or run.entered_at > since) and (count := owed(run))}


def receipt_facts(books: Books, taken: Taken) -> Facts:
    """A receipt names everyone whom it paid for, so it goes only where they are one member."""
    paid = accounts.load(books, {key for share in taken.shares for key in (share.account_id, share.stands_on)})
    if taken.void_reason or taken.is_returned:
        raise Refusal(f"Receipt {taken.number} is void, or has come back.")
    if len({account.member_id for account in paid}) > 1:
        raise Refusal(f"Receipt {taken.number} is for more than one member. Print it instead.")
    to, cents = deliveries.for_accounts(books, [paid[0].id])[paid[0].id], taken.receipt.amount_cents
    if not is_address(to.address) or to.refused:
        raise Refusal(f"{to.name} has no e-mail address that works. Give one with Edit, Paper or e-mail.")
    words = f"Receipt {taken.number}: {dollars(cents)}, paid on {spoken(taken.receipt.date)}."
    return Facts(to, "receipt", f"receipt {taken.number}", words, cents, None, taken.number)


def queue_receipt(desk: Desk, number: int) -> str:
    """At the member's asking, so even one who takes paper may have it. Returns the address."""
    with desk.transaction("cashier") as books:
        facts = receipt_facts(books, receipts.one(books, number))
        if not settings.load(books, MailServer).host:
            raise Refusal("No mail server is set up. To set one up, choose Go, E-mail.")
        if not queue(books, [facts]):
            raise Refusal(f"Receipt {number} is already in the outbox, or has been sent.")
        return facts.to.address
