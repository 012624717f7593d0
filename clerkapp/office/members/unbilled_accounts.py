"""Until its first bill, an account can be corrected as if it had been opened that way, or withdrawn."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from clerkapp.formats import records
from clerkapp.formats.cells import Cells
from clerkapp.formats.exports import as_text
from clerkapp.formats.records import NewAccount
from clerkapp.office import approvals, trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.posting import Consequences, after_change
from clerkapp.office.members import first_meter
from clerkapp.office.members.grouping import must_be_in_no_group, must_not_be_a_groups
from clerkapp.office.members.new_accounts import as_new_accounts
from clerkapp.office.tariffs.qualifying import must_qualify, open_kva
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import Entry, opening_entries, reversal_of, standing
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.eligibility import Applicant
from clerkapp.rules.tariffs.tariff import RateBook
from clerkapp.store.bank import bank
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, orders, plans
from clerkapp.store.members import accounts, groups, restarting, search
from clerkapp.store.metering import old_use
from clerkapp.store.prepaid import prepaid

CORRECTABLE = (
    *("account", "member", "start_date", "start_read", "balance", "rate", "kva", "phase", "class", "override_reason"),
    *("meter", "multiplier", "dials", "ct", "demand_meter", "horsepower"),
)
_CORRECTED = "Corrected before its first bill."


def _unbilled(books: Books, account_id: int) -> Account:
    account = accounts.one(books, account_id)
    if bills.last_bills(books, [account_id]) or prepaid.past_use(books, [account_id]):
        raise Refusal(
            f"Account {account.number} has been billed, so its start stays as it is. Correct the read, or move it out."
        )
    if account.end_date:
        raise Refusal(f"Account {account.number} is closed. Reopen it first.")
    if any(one.end or one.start != account.start_date for one in prepaid.stints(books, [account_id])):
        raise Refusal(f"Account {account.number} has gone onto prepaid or off it, so its start stays as it is.")
    return account


def _columns(books: Books, account: Account) -> dict[str, Any]:
    (opened,) = as_new_accounts(books, [account], [account.id])
    return records.account_columns(opened._replace(terms=account.terms[0]._replace(effective=account.start_date)))


def as_opened(desk: Desk, account_id: int) -> dict[str, Any]:
    """For the form. A member number that is just this account's is left blank, so that it follows a new one."""
    with desk.reading() as books:
        account = _unbilled(books, account_id)
        is_alone = account.member == account.number and len(accounts.of_members(books, [account.member_id])) == 1
        columns = _columns(books, account)
        return columns | {"member": "" if is_alone else account.member, "balance": columns["balance"] or ""}


def _is_opening(entry: Entry) -> bool:
    return entry.kind in ("opening", "group_transfer") or entry.fund == "debt"


def _ties(books: Books, account: Account) -> Iterator[str]:
    """What has been done with it since it was opened, and how to undo that."""
    if not all(map(_is_opening, standing(ledger.entries(books, [account.id])[account.id]))):
        yield "it has had a payment, a deposit or a charge. Reverse that, or move it to another account"
    if bank.enrolled(books, [account.id]):
        yield "it is on bank draft. End that"
    if group := groups.of_accounts(books, [account.id]).get(account.id):
        yield f"it is in statement group {group.number}. Take it out"
    if plans.budgets(books, [account.id]):
        yield "it is on budget billing. End that"


def _undo_opening(books: Books, account: Account, reason: str) -> None:
    entries = standing(ledger.entries(books, [account.id])[account.id])
    found = [entry.id for entry in entries if entry.kind == "opening" or entry.label == "To earlier debt"]
    undoing = [reversal_of(one, one.date, f"{one.label} undone", reason) for one in ledger.with_postings(books, found)]
    ledger.post(books, undoing)


def _approve_lowering(books: Books, account: Account, old_cents: int, new_cents: int) -> None:
    """Lowering an opening balance gives money away as surely as an adjustment does."""
    if new_cents < old_cents:
        lowering = Entry(account.id, account.start_date, "adjustment", new_cents - old_cents)
        if approver := approvals.for_entries(books, [lowering]):
            trail.record(books, trail.of_account(account), {}, {"lower opening balance approved by": approver})


def _renumber(books: Books, account: Account, new: NewAccount, *, is_member_typed: bool) -> Account:
    if new.number != account.number and (taken := accounts.numbered(books, [new.number])):
        raise Refusal(f"{new.number} is already the account of {taken[0].contact.name}", "account")
    must_not_be_a_groups(books, new.number)
    member = accounts.members(books, [new.member]).get(new.member)
    if member is None or member.id != account.member_id:
        must_be_in_no_group(books, account, "another member's account")
    if member and member.id != account.member_id and not is_member_typed:
        raise Refusal(f"member {new.member} is {member.contact.name}; type that number, or a new one", "member")
    member = member or accounts.add_members(books, [(new.member, account.contact)])[0]
    restarting.renumber(books, account.id, new.number, member.id)
    if member.id != account.member_id:
        accounts.set_own_contact(books, account.id, None if account.contact == member.contact else account.contact)
        restarting.renumber_member_if_idle(books, account.member_id, f"{account.member}~m{account.member_id}")
    return accounts.one(books, account.id)


def _change_terms(books: Books, account: Account, new: NewAccount, book: RateBook) -> None:
    """A change of terms that is dated after both starts, the old and the new, still happens."""
    start, was = new.terms.effective, account.terms[0]
    others = [one for one in accounts.of_members(books, [account.member_id]) if one.id != account.id]
    service = Applicant(new.terms, new.profile, new.meter, open_kva(others, start) + new.terms.kva)
    if must_qualify(book, service, is_joining=new.terms.rate != was.rate) and new.terms[1:] != was[1:]:
        approvals.for_overrides(books, {new.number: new.terms})
    if new.terms != was:
        later = [one for one in account.terms[1:] if one.effective > start]
        restarting.restate_terms(books, account.id, [new.terms, *later])
    if (revenue_class := new.profile.revenue_class) != account.profile.revenue_class:
        accounts.set_profile(books, account.id, account.profile._replace(revenue_class=revenue_class))
        dated = [(account.id, one._replace(value=revenue_class)) for one in account.classes]
        accounts.add_dated(books, "revenue_class", dated)


def _must_fit_its_history(books: Books, account: Account, start: date, *, is_prepaid: bool) -> None:
    if is_prepaid != account.is_prepaid:
        refused = f"it cannot go {'onto' if is_prepaid else 'off'} prepaid this way, because"
        for tie in _ties(books, account):
            raise Refusal(f"{refused} {tie} first", "rate")
        if account.terms[-1].effective > max(start, account.start_date):
            raise Refusal(f"{refused} its terms change on {spoken(account.terms[-1].effective)}", "rate")
    for use, _ in old_use.since(books, [account.id], date.min)[account.id]:
        if use.end > start:
            raise Refusal(f"the old system billed it up to {spoken(use.end)}, so it can start no earlier", "start_date")


def correct(desk: Desk, account_id: int, form: Mapping[str, str]) -> Consequences:
    """The form has any of `CORRECTABLE`, and perhaps a `reason`."""
    reason = Cells(form).text("reason", 200) or _CORRECTED
    with desk.transaction("billing clerk") as books:
        account, book = _unbilled(books, account_id), load_rate_book(books)
        before = _columns(books, account)
        typed = {name: as_text(value) for name, value in before.items()}
        typed |= {name: form[name] for name in CORRECTABLE if name in form}
        new = records.new_account_from(Cells(typed), book)
        start, is_prepaid = new.terms.effective, book.terms_of_rate(new.terms.rate, new.terms.effective).prepaid
        desk.must_be_near(start, "start_date")
        _must_fit_its_history(books, account, start, is_prepaid=is_prepaid)
        old_cents = ledger.opening_balances(books, [account_id]).get(account_id, 0)
        account = _renumber(books, account, new, is_member_typed=bool(typed["member"].strip()))
        _approve_lowering(books, account, old_cents, new.balance_cents)
        first_meter.reset(books, account, new, form, reason)
        _change_terms(books, account, new, book)
        if (start, is_prepaid) != (account.start_date, account.is_prepaid):
            restarting.set_start(books, account_id, start)
            restarting.drop_stints(books, account_id)
            prepaid.start_stints(books, [(account_id, start)] * is_prepaid)
        if (start, is_prepaid, new.balance_cents) != (account.start_date, account.is_prepaid, old_cents):
            _undo_opening(books, account, reason)
            ledger.post(books, opening_entries(account_id, start, new.balance_cents, is_prepaid=is_prepaid))
        after = records.account_columns(new)
        trail.record(books, trail.of_account(account), before, {name: after[name] for name in CORRECTABLE}, reason)
        search.reindex(books, [account_id])
        return after_change(books, [account_id], start)


def withdraw(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """Its number and its meter are freed. The ledger and the audit trail still name it, with a mark."""
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        account, mark = _unbilled(books, account_id), f"~w{account_id}"
        for tie in _ties(books, account):
            raise Refusal(f"Account {account.number} cannot be withdrawn, because {tie} first.")
        if old_use.since(books, [account_id], date.min)[account_id]:
            raise Refusal(f"Account {account.number} has past use from the old system. Undo that import first.")
        _approve_lowering(books, account, ledger.opening_balances(books, [account_id]).get(account_id, 0), 0)
        _undo_opening(books, account, f"Withdrawn: {reason}")
        after_change(books, [account_id], account.start_date)
        orders.set_status(books, orders.still_open(books, [account_id]), "canceled")
        first_meter.free(books, account, mark)
        own = {"account": account_id, "member": account.member_id}
        accounts.withdraw(books, {name: range(key, key + 1) for name, key in own.items()} | {"meter": range(0)}, mark)
        trail.record(books, trail.of_account(account), {}, {"withdrawn": desk.today}, reason)
