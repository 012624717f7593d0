"""What a statement says of a bank draft. It is the member's notice of how much will be drawn, and when."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from clerkapp.office.billing.run_plan import Draft
from clerkapp.rules.bank import drawing
from clerkapp.rules.bank.banking import BankAccount
from clerkapp.rules.bank.drawing import Drawn
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.members.group import Group
from clerkapp.store.bank import bank
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger


def promising(
    draft: Draft, due_cents: int, details: BankAccount, drawn: Sequence[Drawn], entries: Sequence[Entry]
) -> Draft:
    bill = draft.bill
    chosen = drawing.chosen_day(bill.bill_date, details.draw_day)
    day = chosen or max(bill.terms.due_date, bill.bill_date + drawing.NOTICE)
    cents = sum(part.amount_cents for part in drawing.parts_of(due_cents, details.cap_cents, drawn, entries, day))
    if not (cents and details.is_ready_by(day)):
        return draft
    statement = replace(
        bill.statement,
        is_drafted=True,
        chosen_day=chosen,
        draft_on=None if day == bill.terms.due_date else day,
        draft_cents=None if cents == due_cents else cents,
    )
    return draft._replace(bill=bill._replace(statement=statement))


def promising_for_groups(books: Books, drafts: list[Draft], groups: Mapping[int, Group]) -> list[Draft]:
    """A group's draft is for its whole amount, whichever account is enrolled. Each bill carries that promise."""
    if not groups:
        return drafts
    enrolled, billed = (
        bank.enrolled(books, {k for group in groups.values() for k in group.account_ids}),
        defaultdict[int, dict[int, Draft]](dict),
    )
    drawn, promised = bank.drawn_since_a_return(books, enrolled.values()), dict[int, Draft]()
    for draft in drafts:
        if group := groups.get(draft.account.id):
            billed[group.id][draft.account.id] = draft
    for own in billed.values():
        first = next(iter(own.values()))
        ids, day = groups[first.account.id].account_ids, first.bill.bill_date
        if details := next((enrolled[key] for key in ids if key in enrolled), None):
            ledgers, earlier = ledger.entries(books, ids), drawn.get(details.account_id, ())
            due_cents = sum(draft.bill.amount_due_cents for draft in own.values())
            due_cents += sum(e.amount_cents for key in ids if key not in own for e in ledgers[key] if e.date <= day)
            entries = sorted((entry for key in ids for entry in ledgers[key]), key=lambda entry: entry.id)
            promised |= {key: promising(draft, due_cents, details, earlier, entries) for key, draft in own.items()}
    return [promised.get(draft.account.id, draft) for draft in drafts]
