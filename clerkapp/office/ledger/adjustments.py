"""Adjustments, write-offs and refunds, and what is done with deposits. Each needs a reason."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date

from clerkapp.formats.cells import Cells, cents, one_of, parse_date
from clerkapp.office import approvals
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import late_fees, posting
from clerkapp.office.ledger.posting import Consequences, after_posting, follow
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger import deposits
from clerkapp.rules.ledger.entries import (
    ADJUSTMENTS,
    BAD_DEBTS,
    CARRIED,
    CASH,
    FUND_NAMES,
    FUNDS,
    Entry,
    against,
    recovery,
    shift,
    written_off_cents,
)
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.billing import rebills
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories, ledger
from clerkapp.store.members import accounts
from clerkapp.store.prepaid import prepaid

Draft = Callable[[Books, Cells, Entry], Sequence[Entry]]


def _post(
    desk: Desk, account_id: int, form: Mapping[str, str], draft: Draft, *, needs_amount: bool = True
) -> Consequences:
    """`draft` is given an entry with the form's date, reason and reference, and its amount: zero if it is blank."""
    cells = Cells(form)
    day = cells.get("date", parse_date, desk.today)
    amount = cells.need("amount", cents(above=True)) if needs_amount else cells.get("amount", cents(above=True), 0)
    desk.must_have_come(day, "date")
    with desk.transaction("billing clerk") as books:
        entries = draft(
            books, cells, Entry(account_id, day, "adjustment", amount, cells.text("reference", 60), cells.reason())
        )
        approver = approvals.for_entries(books, entries)
        approvals.record(books, ledger.post(books, entries), approver)
        return after_posting(books, entries)


def owed_then_and_now(books: Books, account_id: int, day: date) -> int:
    """The most that can be set aside as of this day: what was owed then, and has not been paid since."""
    return min(ledger.balances(books, [account_id], through)[account_id] for through in (day, date.max))


def must_follow_prepaid(books: Books, account_id: int, day: date) -> None:
    """What was owed before a change of service has since moved into the prepaid debt, or out of it."""
    history = histories.one(books, account_id)
    changed = max((end or start for start, end in history.prepaid_times), default=date.min)
    if day < changed:
        raise Refusal(f"its kind of service changed on {spoken(changed)}, so this can be no earlier", "date")


def _at_most(entry: Entry, limit_cents: int, what: str) -> None:
    if entry.amount_cents > limit_cents:
        raise Refusal(f"{dollars(entry.amount_cents)} is more than {what} of {dollars(max(0, limit_cents))}", "amount")


def adjust(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    def draft(_: Books, cells: Cells, entry: Entry) -> list[Entry]:
        amount = entry.amount_cents * (1 if cells.need("direction", one_of(("credit", "charge"))) == "charge" else -1)
        return [entry._replace(amount_cents=amount, postings=against(ADJUSTMENTS, amount))]

    return _post(desk, account_id, form, draft)


def write_off(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    """With no amount, all that is owed on the form's date, with the late fees that have fallen due."""

    def draft(books: Books, _: Cells, entry: Entry) -> list[Entry]:
        must_follow_prepaid(books, account_id, entry.date)
        late_fees.assess(books, [account_id], entry.date)
        owed = owed_then_and_now(books, account_id, entry.date)
        _at_most(entry, owed, "the balance")
        amount = entry.amount_cents or owed
        if amount <= 0:
            raise Refusal(f"Nothing is still owed from {spoken(entry.date)}, so there is nothing to write off.")
        return [entry._replace(kind="write_off", amount_cents=-amount, postings=against(BAD_DEBTS, -amount))]

    return _post(desk, account_id, form, draft, needs_amount=False)


def _must_be_billed_right(books: Books, account_id: int) -> None:
    """Until then, a credit may not be the member's."""
    account = accounts.one(books, account_id)
    if rebills.flagged(books, [account_id]):
        raise Refusal(f"Account {account.number} waits for a rebill, which may change its credit. Rebill it first.")
    if account.end_date and account.end_date > account.billed_through:
        raise Refusal(f"Account {account.number} has not had its final bill, which may use its credit. Bill it first.")
    if any(stint.end for stint in prepaid.unsettled(books, [account_id])):
        raise Refusal(f"The prepaid days of account {account.number} are not settled. Run prepaid first.")


def refund_credit(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    """The refund is paid by the cooperative's check, and not from a drawer."""

    def draft(books: Books, _: Cells, entry: Entry) -> list[Entry]:
        _must_be_billed_right(books, account_id)
        late_fees.assess(books, [account_id], desk.today)
        follow(books, {account_id: desk.today})
        # A bank draft is posted before its money comes.
        credit = min(-ledger.balances(books, [account_id], through)[account_id] for through in (desk.today, date.max))
        written_off = written_off_cents(ledger.entries(books, [account_id])[account_id])
        _at_most(entry, credit - written_off, "the credit, less what was written off," if written_off else "the credit")
        return [entry._replace(kind="refund", postings=against(CASH, entry.amount_cents))]

    return _post(desk, account_id, form, draft)


def release_fund(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    """Apply a deposit or membership fee to the balance, or refund it. Interest so far is credited first."""

    def draft(books: Books, cells: Cells, entry: Entry) -> list[Entry]:
        fund, amount = cells.need("fund", one_of(tuple(FUNDS))), entry.amount_cents
        entries = ledger.entries(books, [account_id])[account_id]
        _at_most(entry, deposits.held_cents(entries, fund), f"the {FUND_NAMES[fund].lower()}")
        released = shift(account_id, entry.date, "applied", fund, -amount, entry.reason)
        if cells.need("how", one_of(("apply", "refund"))) == "refund":
            written_off = written_off_cents(entries)
            if amount > sum(deposits.held_cents(entries, held) for held in FUNDS) - written_off:
                raise Refusal(
                    f"{dollars(written_off)} of this account was written off. "
                    "Apply that much to the balance first; the rest can be refunded."
                )
            postings = ((FUNDS[fund], amount), (CASH, -amount))
            released = released._replace(kind="returned", amount_cents=0, reference=entry.reference, postings=postings)
        return [*deposits.interest_due(entries, settings.load(books, Policy).deposit_rates, entry.date), released]

    return _post(desk, account_id, form, draft)


def written_off_by_member(books: Books, member_ids: Collection[int]) -> dict[int, dict[int, int]]:
    """By member, then by account: what has been written off and not recovered."""
    theirs = {account.id: account.member_id for account in accounts.of_members(books, member_ids)}
    found: dict[int, dict[int, int]] = {}
    for account_id, entries in ledger.entries(books, ledger.with_any(books, "write_off", theirs.keys())).items():
        if (owed := written_off_cents(entries)) > 0:
            found.setdefault(theirs[account_id], {})[account_id] = owed
    return found


def recover_write_off(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    """Bring a returning member's written-off debt onto this account. On prepaid, it is kept apart as debt."""

    def draft(books: Books, _: Cells, entry: Entry) -> list[Entry]:
        account, left = accounts.one(books, account_id), entry.amount_cents
        owed = written_off_by_member(books, [account.member_id]).get(account.member_id, {})
        _at_most(entry, sum(owed.values()), "the member's write-offs")
        entries = []
        for old_id, written_off in owed.items():
            if part := min(left, written_off):
                left -= part
                entries.append(recovery(old_id, entry.date, part, entry.reason))
                moves = ((old_id, -part), (account_id, part)) if old_id != account_id else ()
                entries += [
                    entry._replace(
                        account_id=key, kind="transfer", amount_cents=change, postings=against(CARRIED, change)
                    )
                    for key, change in moves
                ]
        return entries

    return _post(desk, account_id, form, draft)


def credit_deposit_interest(desk: Desk) -> list[Entry]:
    """Credit every account with what its deposit has earned up to today."""
    with desk.transaction("billing clerk") as books:
        rates = settings.load(books, Policy).deposit_rates
        ledgers = ledger.entries(books, ledger.held_in(books, "deposit").keys()).values()
        credits = [credit for entries in ledgers for credit in deposits.interest_due(entries, rates, desk.today)]
        posting.post(books, credits)
        return credits


def closing_entries(books: Books, closing: Sequence[Account], day: date) -> dict[int, list[Entry]]:
    """For each account that is getting its final bill, what settles its deposit and membership fee."""
    if not closing:
        return {}
    rates, ledgers = settings.load(books, Policy).deposit_rates, ledger.entries(books, [a.id for a in closing])
    still_open = {
        a.member_id: a.id for a in accounts.of_members(books, {a.member_id for a in closing}) if a.end_date is None
    }
    return {a.id: deposits.settlement(ledgers[a.id], rates, day, still_open.get(a.member_id)) for a in closing}
