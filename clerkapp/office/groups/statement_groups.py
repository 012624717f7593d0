"""Starting a statement group, and putting accounts in it or taking them out."""

from collections.abc import Collection, Mapping, Sequence

from clerkapp.formats.cells import Cells, identifier
from clerkapp.office import trail
from clerkapp.office.bank.bank_accounts import replace_all
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.posting import Consequences, after_change
from clerkapp.office.members.grouping import must_not_be_an_accounts
from clerkapp.office.numbers import bare
from clerkapp.rules.calendar import DAY
from clerkapp.rules.members.account import Account
from clerkapp.rules.members.group import Group
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.store.bank import bank
from clerkapp.store.billing import bills, group_statements
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, plans
from clerkapp.store.members import accounts, groups, search

_FIELD = "statement group"


def _group(books: Books, member_id: int, number: str) -> Group:
    """The member's group of this number, or a new one."""
    known = {bare(taken): key for taken, key in groups.ids_by_number(books, bare(number)).items()}
    if (key := known.get(bare(number))) is None:
        must_not_be_an_accounts(books, number, "group")
        key = groups.add(books, [(number, member_id)])[0]
    if (group := groups.one(books, key)).member_id != member_id:
        owner = accounts.member_numbers(books, [group.member_id])[group.member_id]
        raise Refusal(f"group {group.number} is member {owner}'s, and a group cannot mix members", "group")
    return group


def _must_be_able_to_join(books: Books, group: Group, joining: Sequence[Account]) -> None:
    on_budget = plans.budgets(books, [account.id for account in joining])
    for account in joining:
        if account.member_id != group.member_id:
            raise Refusal(f"Account {account.number} is member {account.member}'s, and a group cannot mix members.")
        if account.is_prepaid:
            raise Refusal(f"Account {account.number} is prepaid, and a prepaid account joins no group.")
        if account.id in on_budget:
            raise Refusal(f"Account {account.number} is on budget billing, and a budget account joins no group.")
        if account.end_date and account.end_date <= account.billed_through:
            raise Refusal(f"Account {account.number} is closed, and has had its final bill.")


def _keep_one_draft(books: Books, group: Group, together: Sequence[Account], form: Mapping[str, str]) -> None:
    """The member allowed a draft of one account's bills. It must not grow without a word."""
    enrolled = bank.enrolled(books, [account.id for account in together])
    if not enrolled:
        return
    first, *others = sorted((a for a in together if a.id in enrolled), key=lambda a: a.id not in group.account_ids)
    kept = enrolled[first.id]
    for other in others:
        if (enrolled[other.id].routing, enrolled[other.id].last_digits) != (kept.routing, kept.last_digits):
            raise Refusal(
                f"Accounts {first.number} and {other.number} are drawn from different bank accounts, "
                "and a group has one draft. End one of them first."
            )
        if bank.with_a_promised_draft(books, [other.id]) and _has_a_draft_to_come(books, other):
            raise Refusal(f"The last statement of account {other.number} promises a draft. Write that file first.")
    if len(enrolled) < len(together):
        drawn = f"From its next statement, the whole group will be drawn from {kept.masked}"
        ask_first(form, f"Account {first.number} is on bank draft. {drawn}. Has the member agreed to that?", "group")
    replace_all(books, dict.fromkeys(other.id for other in others), f"Drawn with group {group.number}.")


def _has_a_draft_to_come(books: Books, account: Account) -> bool:
    last = bills.latest_as_issued(books, [account.id])[account.id]
    return last.statement.is_drafted and ledger.balances(books, [account.id])[account.id] > 0


def _leave(books: Books, group: Group, leaving: Sequence[Account]) -> list[str]:
    """One on the group's last statement shares its money until that is due, since the member pays it as a whole."""
    asked, today = group_statements.still_asked_for(books, group.id), books.now.date()
    due = max((last.due_date for last in bills.last_bills(books, asked).values()), default=today)
    for account in leaving:
        groups.leave(books, [account.id], max(today, due) if account.id in asked else today - DAY)
        trail.record(books, trail.of_account(account), {_FIELD: group.number}, {_FIELD: ""})
    enrolled = bank.enrolled(books, [account.id for account in leaving])
    return [
        f"The bank draft goes with account {account.number}. To go on drawing the group, enroll one of its accounts."
        for account in leaving
        if account.id in enrolled and len(leaving) < len(group.account_ids)
    ]


def set_group(desk: Desk, member_id: int, form: Mapping[str, str], account_ids: Collection[int]) -> Consequences:
    """The form's `group` is to have just these accounts, from its next statement. One in another group moves."""
    number = Cells(form).need("group", identifier)
    with desk.transaction("billing clerk") as books:
        group = _group(books, member_id, number)
        if not (account_ids or group.account_ids):
            raise Refusal("Choose the accounts that are to share the statement.")
        together = accounts.load(books, account_ids)
        joining = [account for account in together if account.id not in group.account_ids]
        _must_be_able_to_join(books, group, joining)
        if joining:
            _keep_one_draft(books, group, together, form)
        news, others = [], groups.of_accounts(books, [account.id for account in joining])
        for old in {one.id: one for one in (group, *others.values())}.values():
            leaving = {key for key in old.account_ids if (key in account_ids) != (old is group)}
            news += _leave(books, old, accounts.load(books, leaving)) if leaving else []
        groups.join(books, [(group.id, account.id, desk.today) for account in joining])
        for account in joining:
            trail.record(books, trail.of_account(account), {}, {_FIELD: group.number})
        touched = {*account_ids, *group.account_ids}
        search.reindex(books, touched)
        followed = after_change(books, touched, desk.today)
        return followed._replace(news=[*news, *followed.news])


def next_group_number(desk: Desk, member_id: int) -> str:
    """The member's number behind a G, which no account is likely to have."""
    with desk.reading() as books:
        first, own = f"G{accounts.member_numbers(books, [member_id])[member_id]}", groups.of_member(books, member_id)
    idle = next((group.number for group in own if not group.account_ids), None)
    return idle or (f"{first}-{len(own) + 1}" if own else first)
