"""Cancel and rebill: post what differs when bills are priced again, and issue the corrected statements."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from clerkapp.office.billing import bank_moves, group_statements, level_amounts
from clerkapp.office.billing.corrected_statements import corrected_statements
from clerkapp.office.billing.repricing import Correction as Correction
from clerkapp.office.billing.repricing import Request as Request
from clerkapp.office.billing.repricing import bills_to_price, corrections_to
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import posting
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger.entries import Entry, levelled
from clerkapp.rules.ledger.round_up import round_up_again
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.penalties import energy_cents
from clerkapp.rules.wording import counted
from clerkapp.store.billing import bills, printing, rebills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.tariffs import generation


class Rebilled(NamedTuple):
    request: Request
    priced: int
    corrections: Sequence[Correction]
    late_fees: Sequence[Entry]
    run_id: int | None

    @property
    def change_cents(self) -> int:
        return sum(correction.change_cents for correction in self.corrections)

    @property
    def summary(self) -> str:
        posted = sum(not correction.too_old for correction in self.corrections)
        words = f"{counted(posted, 'correction')} of {counted(self.priced, 'bill')} priced again"
        if posted:
            words += f", changing charges by {dollars(self.change_cents)}"
        if self.late_fees:
            words += f" and late fees by {dollars(sum(fee.amount_cents for fee in self.late_fees))}"
        return words

    @property
    def changes(self) -> dict[int, int]:
        return {correction.before.id: correction.change_cents for correction in self.corrections}


def _entry(correction: Correction, request: Request, asks_more_cents: int | None) -> Entry:
    """A correction to a budget bill goes to the budget balance, but for any change in its level amount."""
    before = correction.before
    entry = Entry(
        before.account_id,
        request.day,
        "rebill",
        correction.change_cents,
        f"Bill of {spoken(before.bill_date)}",
        request.reason,
        bill_id=before.first_id,
        once=f"rebill {before.first_id}.{correction.after.revision}",
        postings=correction.postings,
        sales=correction.sales,
    )
    if before.terms.fee.base == "energy_charges":
        entry = entry._replace(energy_cents=energy_cents(correction.after.lines) - energy_cents(before.lines))
    return entry if asks_more_cents is None else levelled(entry, asks_more_cents - entry.amount_cents)


def _gifts(books: Books, corrections: Sequence[Correction], day: date) -> Iterator[Entry]:
    """A bill that was rounded up is rounded up again."""
    ledgers = ledger.entries(books, ledger.with_any(books, "round_up", {one.account.id for one in corrections}))
    for one in corrections:
        yield from round_up_again(ledgers[one.account.id], one.before.first_id, one.after.total_cents, day)


def rebill_in(desk: Desk, books: Books, request: Request) -> Rebilled:
    chosen = bills_to_price(books, request)
    corrections = corrections_to(desk, books, chosen, request.day)
    rebills.clear(books, [bill.first_id for bill in chosen])
    to_post = [correction for correction in corrections if not correction.too_old]
    if not to_post:
        return Rebilled(request, len(chosen), corrections, [], None)
    desk.step("Posting corrections")
    level_bills = ledger.level_bills(books, {correction.account.id for correction in to_post})
    asks_more = {**dict.fromkeys(level_bills, 0), **level_amounts.review_again(books, to_post, request.reason)}
    entries = [_entry(correction, request, asks_more.get(correction.before.first_id)) for correction in to_post]
    entries += _gifts(books, to_post, request.day)
    followed = posting.post(books, entries)
    issued = corrected_statements(books, to_post, [*entries, *followed.late_fees, *followed.recovered], request.day)
    change_cents = sum(correction.change_cents for correction in to_post)
    run_id = bills.add_run(books, "correction", request.day, None, len(issued), change_cents)
    keys = bills.add_bills(books, run_id, issued, ledger.last_entry_id(books))
    stored = [bill._replace(id=key) for key, bill in zip(keys, issued, strict=True)]
    bank_moves.post_for_corrections(books, {bill.account_id for bill in issued}, request.day, request.reason)
    group_statements.issue_for_corrections(books, run_id, stored, request.day)
    if all(bill.statement.is_in_place for bill in issued):
        printing.mark_runs(books, [run_id], "with their run")
    return Rebilled(request, len(chosen), corrections, followed.late_fees, run_id)


def clear_needless_rebills(desk: Desk, books: Books, account_id: int) -> None:
    """For when the facts may be back to what the waiting bills were priced on."""
    waiting = bills_to_price(books, Request([account_id], date.max, "", first=date.max))
    with suppress(Refusal):
        if waiting and not corrections_to(
            desk, books, waiting, bills.last_bills(books, [account_id])[account_id].bill_date
        ):
            rebills.clear(books, [bill.first_id for bill in waiting])


def hold_if_closing_bears(books: Books, account: Account, day: date, reason: str) -> None:
    """For a move-out on a day that is already billed, or its undoing.

    A final bill settles a yearly minimum, and a bank of kWh.
    """
    version = load_rate_book(books).terms_of_rate(account.terms_on(day - DAY).rate, day - DAY)
    if version.yearly_minimum or generation.on_plans(books, [account.id]):
        rebills.flag(books, [account.id], day, day - DAY, reason)


def rebill(desk: Desk, request: Request, *, rehearse: bool = False, reviewed: Rebilled | None = None) -> Rebilled:
    """Given the rehearsal that was reviewed, this posts only if the corrections are still the same."""
    if not request.reason.strip():
        raise Refusal("it must be filled in", "reason")
    desk.must_be_near(request.day, "date")
    with desk.transaction("billing clerk", rehearse=rehearse) as books:
        result = rebill_in(desk, books, request)
        if not result.priced:
            raise Refusal(
                f"No bills are dated {spoken(request.first)}."
                if request.account_ids is None
                else "There are no bills to price again."
            )
        if reviewed is not None and result.corrections and result.changes != reviewed.changes:
            raise Refusal("Something has changed since this was shown. Nothing was posted. Look at it again.")
        desk.step("Saving")
    return result
