"""Cancel and rebill: post what differs when bills are priced again, and issue the corrected statements."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from clerkapp.office.consequences import after_posting
from clerkapp.office.desk import Desk
from clerkapp.office.repricing import Correction as Correction
from clerkapp.office.repricing import Request as Request
from clerkapp.office.repricing import bills_to_price, corrections_to
from clerkapp.rules.calendar import spoken
from clerkapp.rules.corrections import what_changed
from clerkapp.rules.ledger import Entry, levelled
from clerkapp.rules.money import dollars
from clerkapp.rules.plans import Budget
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.statement import Activity, Bill, use_by_month
from clerkapp.rules.unusual import PastUse
from clerkapp.rules.wording import counted
from clerkapp.store import bills, ledger, plans, rebills, schema
from clerkapp.store.books import Books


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


def _entry(correction: Correction, request: Request, budget: Budget | None) -> Entry:
    """A correction to a budget bill goes to the budget balance, and the level amount stands."""
    _, before, after, _ = correction
    entry = Entry(
        *(
            before.account_id,
            request.day,
            "rebill",
            correction.change_cents,
            f"Bill of {spoken(before.bill_date)}",
            request.reason,
        ),
        bill_id=before.first_id,
        once=f"rebill {before.first_id}.{after.revision}",
        postings=correction.postings,
        sales=correction.sales,
    )
    return levelled(entry, -entry.amount_cents) if budget and budget.start <= before.bill_date else entry


def _with_statements(
    corrections: Sequence[Correction],
    request: Request,
    balance_cents: int,
    fee_cents: int,
    after_charges: Sequence[Activity],
    history: Sequence[PastUse],
) -> list[Bill]:
    """One account's corrected bills. Each statement ends in the same balance, so that they can be read in any order."""
    account, day, change_cents = corrections[0].account, request.day, sum(c.change_cents for c in corrections)
    kwh = {correction.after.start: correction.after.kwh for correction in corrections}
    history = [use._replace(kwh=kwh.get(use.start, use.kwh)) for use in history]
    issued = []
    for correction in corrections:
        _, before, after, _ = correction
        activity = [Activity(before.bill_date, "Canceled bill", -before.total_cents)]
        others = (("Other bills corrected", change_cents - correction.change_cents), ("Late fees corrected", fee_cents))
        statement = replace(
            after.statement,
            mail_to=account.contact.mailing_lines,
            zip=account.contact.zip,
            previous_cents=balance_cents - change_cents - fee_cents - sum(item.amount_cents for item in after_charges),
            after_charges=tuple(after_charges),
            plan=(),
            is_drafted=after.statement.is_drafted and balance_cents > 0 and before.terms.due_date >= day,
            activity=(*activity, *(Activity(day, label, cents) for label, cents in others if cents)),
            late_fee_cents=0,
            history=use_by_month([use for use in history if use.start <= before.start]),
            corrected_on=day,
            changes=(f"Why: {request.reason}", *what_changed(before, after)),
            added_cents=0 if after_charges else sum(max(0, c.change_cents) for c in corrections),
            is_final=account.end_date is not None,
        )
        issued.append(after._replace(statement=statement, amount_due_cents=balance_cents))
    return issued


def rebill_in(desk: Desk, books: Books, request: Request) -> Rebilled:
    chosen = bills_to_price(books, request)
    corrections = corrections_to(desk, books, chosen, request.day)
    rebills.clear(books, [bill.first_id for bill in chosen])
    by_account: Mapping[int, list[Correction]] = defaultdict(list)
    for correction in corrections:
        if not correction.too_old:
            by_account[correction.account.id].append(correction)
    if not by_account:
        return Rebilled(request, len(chosen), corrections, [], None)
    desk.step("Posting corrections")
    budgets, levelling = plans.budgets(books, by_account.keys()), defaultdict[int, int](int)
    entries = [_entry(correction, request, budgets.get(key)) for key, own in by_account.items() for correction in own]
    ledger.post(books, entries)
    for entry in entries:
        levelling[entry.account_id] += entry.fund_cents
    followed = after_posting(books, entries, may_add_fees=True)
    fee_changes, fee_cents, after = (
        followed.late_fees,
        defaultdict[int, int](int),
        defaultdict[int, list[Activity]](list),
    )
    for key, cents in levelling.items():
        after[key] += [Activity(request.day, "Budget billing", cents)] if cents else []
    for entry in followed.recovered:
        after[entry.account_id] += (
            [Activity(entry.date, entry.label, entry.amount_cents)] if entry.date <= request.day else []
        )
    for change in fee_changes:
        fee_cents[change.account_id] += change.amount_cents if change.date <= request.day else 0
    balances, history = (
        ledger.balances(books, by_account.keys(), request.day),
        bills.past_use(books, by_account.keys(), date.min),
    )
    issued = [
        b
        for key, own in by_account.items()
        for b in _with_statements(own, request, balances[key], fee_cents[key], after[key], history[key])
    ]
    change_cents = sum(correction.change_cents for correction in corrections)
    run_id = bills.add_run(books, "correction", request.day, None, len(issued), change_cents)
    bills.add_bills(books, run_id, issued, books.new_ids(schema.entry, 0).start - 1)
    return Rebilled(request, len(chosen), corrections, fee_changes, run_id)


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
