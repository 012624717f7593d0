"""Loading accounts' histories in bulk."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from sqlalchemy import exists, func, or_, select

from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.ledger.history import AskedOfGroup, History, Issued, PrepaidTime
from clerkapp.rules.policy import Policy
from clerkapp.store import settings
from clerkapp.store.bank.bank import IS_FOR_THE_BILL
from clerkapp.store.billing.bills import payment_terms
from clerkapp.store.books import Books, Ids, narrowed
from clerkapp.store.ledger import ledger, plans
from clerkapp.store.members import groups
from clerkapp.store.schema.bank import draft
from clerkapp.store.schema.billing import bill, promised_draft, unassessed
from clerkapp.store.schema.collections import budget
from clerkapp.store.schema.groups import group_bill, group_line, group_statement
from clerkapp.store.schema.ledger import entry
from clerkapp.store.schema.members import account
from clerkapp.store.schema.payments import receipt, void
from clerkapp.store.schema.prepaid import stint

_LEFT_OF_DRAFT = select(func.sum(entry.c.amount_cents)).where(entry.c.receipt_number == draft.c.receipt_number)
# The bank never tried a void draft: its file was canceled, or the bank could not read it.
_WAS_TRIED = IS_FOR_THE_BILL & ~exists().where(void.c.number == draft.c.receipt_number).correlate(draft)
_WAS_RETURNED = exists().where(_WAS_TRIED, _LEFT_OF_DRAFT.correlate(draft).scalar_subquery() == 0)
# Once a draft of part of the amount is drawn, the rest is the member's to pay on time.
_HAS_DRAWN_ITS_PART = promised_draft.c.is_part & exists().where(_WAS_TRIED).correlate(bill)
_STATEMENTS = (
    select(
        bill.c.account_id,
        bill.c.id,
        bill.c.bill_date,
        bill.c.cutoff_date,
        bill.c.amount_due_cents,
        bill.c.last_entry_id,
        ~exists().where(unassessed.c.bill_id == bill.c.id),
        exists().where(promised_draft.c.bill_id == bill.c.id, ~_HAS_DRAWN_ITS_PART) & ~_WAS_RETURNED,
        *(bill.c.due_date, bill.c.late_fee_percent, bill.c.late_fee_base, bill.c.late_fee_rule, bill.c.overlook_cents),
    )
    .where(bill.c.revision == 0)
    .order_by(bill.c.id)
)
_BUDGET_ENDS = select(func.max(func.coalesce(budget.c.end, date.max))).where(budget.c.account_id == account.c.id)
_ACCOUNTS = (
    select(
        account.c.id,
        account.c.start_date,
        account.c.late_fee_exempt,
        account.c.late_fees_from,
        _BUDGET_ENDS.scalar_subquery().label("budget_until"),
        stint.c.start_date.label("prepaid_from"),
        stint.c.end_date.label("prepaid_until"),
    )
    .select_from(account.outerjoin(stint))
    .order_by(account.c.id, stint.c.id)
)


def _statements(books: Books, ids: Collection[int]) -> dict[int, list[Issued]]:
    found = defaultdict(list)
    for row in books.rows(narrowed(_STATEMENTS, books.among(bill.c.account_id, ids))):
        found[row[0]].append(Issued._make((*row[1:4], payment_terms(*row[8:]), *row[4:8], None)))
    return found


def _asked_of_groups(
    books: Books, ids: Collection[int], entries: Mapping[int, Sequence[Entry]]
) -> dict[int, AskedOfGroup]:
    """By bill, for those that went out on a group's statement. `entries` are the ledgers that are already loaded."""
    own = group_statement.c
    query = select(bill.c.id, own.id, own.date, own.last_entry_id).select_from(
        bill.join(group_bill).join(
            group_statement, (own.id == group_bill.c.statement_id) & (own.run_id == bill.c.run_id)
        )
    )
    if not (rows := books.rows(query.where(books.among(bill.c.account_id, ids), bill.c.revision == 0))):
        return {}
    lines = defaultdict[int, dict[int, int]](dict)
    for key, account_id, cents in books.rows(
        select(group_line).where(books.among(group_line.c.statement_id, {row[1] for row in rows}))
    ):
        lines[key][account_id] = cents
    others = {key for amounts in lines.values() for key in amounts}.difference(ids)
    ledgers = {**entries, **(ledger.entries(books, others) if others else {})}
    ledgers = {key: sorted(own, key=lambda one: one.id) for key, own in ledgers.items()}
    asked = {
        key: AskedOfGroup(day, last_id, [(cents, ledgers.get(one, ())) for one, cents in lines[key].items()])
        for key, day, last_id in {row[1:] for row in rows}
    }
    return {row[0]: asked[row[1]] for row in rows}


def _transfers_keyed(books: Books, entries: Mapping[int, Sequence[Entry]]) -> dict[int, date]:
    """Only an agreement or a write-off asks when they were."""
    ids = [key for key, own in entries.items() if any(one.kind in ("write_off", "deferred") for one in own)]
    query = select(entry.c.id, entry.c.entered_at).where(entry.c.kind == "group_transfer")
    return {key: at.date() for key, at in books.rows(query.where(books.among(entry.c.account_id, ids)))} if ids else {}


def _group_receipts(books: Books, ids: Collection[int]) -> set[int]:
    """Less those that a clerk has since moved to an account."""
    own = select(entry.c.receipt_number).join(receipt).where(receipt.c.group_number != "")
    numbers = {number for (number,) in books.rows(own.where(books.among(entry.c.account_id, ids)))}
    moved = select(entry.c.receipt_number).where(
        books.among(entry.c.receipt_number, numbers), entry.c.reference.endswith(" moved")
    )
    return numbers - {number for (number,) in books.rows(moved)} if numbers else numbers


def load(books: Books, ids: Collection[int]) -> dict[int, History]:
    if not ids:
        return {}
    policy, entries = settings.load(books, Policy), ledger.entries(books, ids)
    statements, agreements = _statements(books, ids), plans.agreements(books, ids)
    has_groups = groups.in_use(books)
    transfers_keyed = _transfers_keyed(books, entries) if has_groups else {}
    group_receipts = _group_receipts(books, ids) if has_groups else set()
    if has_groups and (asked := _asked_of_groups(books, ids, entries)):
        for own in statements.values():
            own[:] = [issued._replace(group=asked.get(issued.bill_id)) for issued in own]
    found: dict[int, History] = {}
    for row in books.rows(narrowed(_ACCOUNTS, books.among(account.c.id, ids))):
        history = found.get(row.id) or History(
            row.id,
            policy,
            sorted(entries[row.id], key=lambda one: one.id),
            statements[row.id],
            agreements.get(row.id, ()),
            budget_until=row.budget_until or date.min,
            fees_from=date.max if row.late_fee_exempt else row.late_fees_from or date.min,
            transfers_keyed=transfers_keyed,
            group_receipts=group_receipts,
        )
        if row.prepaid_from:
            opened_on_it = row.prepaid_from == row.start_date and not history.prepaid_times
            time = PrepaidTime(date.min if opened_on_it else row.prepaid_from, row.prepaid_until)
            history = history._replace(prepaid_times=[*history.prepaid_times, time])
        found[row.id] = history
    return found


def one(books: Books, account_id: int) -> History:
    return load(books, [account_id])[account_id]


def open_to_money_of(books: Books, ids: Ids, day: date) -> set[int]:
    """The accounts on which anything could follow from money of this date."""
    has_fee_since = (entry.c.kind == "late_fee") & (entry.c.date > day)
    could = or_(has_fee_since, entry.c.kind.in_(("write_off", "interest", "deferred")))
    query = select(entry.c.account_id).where(books.among(entry.c.account_id, ids), could)
    return {key for (key,) in books.rows(query.distinct())}


def eventful(books: Books) -> list[int]:
    """The accounts with more in their ledgers than bills, gifts, payments, capital and prepaid days."""
    is_event = entry.c.kind.not_in(("bill", "payment", "prepaid", "round_up", "capital")) & entry.c.account_id.is_not(
        None
    )
    return sorted(key for (key,) in books.rows(select(entry.c.account_id).where(is_event).distinct()))
