"""Issuing a group's one statement, once a run's bills or a rebill's corrections are stored."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from clerkapp.office.ledger.posting import follow
from clerkapp.rules.billing.bill import PASS_OVER_DAYS
from clerkapp.rules.billing.group_statement import (
    BILL_WILL_FOLLOW,
    Cut,
    GroupLine,
    GroupStatement,
    Summary,
    line_of,
    schedule_of,
)
from clerkapp.rules.billing.statement import Bill, Statement
from clerkapp.rules.calendar import month_and_day
from clerkapp.rules.ledger.history import History
from clerkapp.rules.ledger.owing import Foretold, Schedule, foretell
from clerkapp.rules.members.account import Account, Contact
from clerkapp.rules.members.group import Group
from clerkapp.store.bank import bank
from clerkapp.store.billing import bills, group_statements, printing
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories, ledger
from clerkapp.store.members import accounts, groups, memberships


class _Wanted(NamedTuple):
    group: Group
    account_ids: Sequence[int]
    bills: Sequence[Bill]  # all that it prints, the newest last
    before: GroupStatement | None  # whose amounts are its previous balances
    replaces: GroupStatement | None = None
    corrects: GroupStatement | None = None


def _foretold(history: History, day: date) -> Foretold:
    if shown := [issued for issued in history.statements if issued.bill_date <= day]:
        return foretell(history, day, shown[-1].bill_id)
    return Foretold(Schedule(later_cents=max(0, sum(e.amount_cents for e in history.through(day).entries))), 0, None)


def _why_not_billed(account: Account, history: History, day: date, *, is_held: bool) -> str:
    if account.end_date and account.end_date <= account.billed_through:
        return f"Closed {month_and_day(account.end_date)}"
    last = history.statements[-1].bill_date if history.statements else date.min
    return BILL_WILL_FOLLOW if is_held or (day - last).days > PASS_OVER_DAYS else f"Billed {month_and_day(last)}"


class _Maker:
    def __init__(self, books: Books, wanted: Sequence[_Wanted], run_id: int, day: date) -> None:
        ids = {key for one in wanted for key in one.account_ids}
        self._run_id, self._day, self._cut = run_id, day, Cut(ledger.last_entry_id(books), day)
        self._accounts = {account.id: (place, account) for place, account in enumerate(accounts.load(books, ids))}
        self._histories, self._held = histories.load(books, ids), bills.still_held(books, ids)
        self._members = memberships.load(books, {one.group.member_id for one in wanted})

    def _line(self, wanted: _Wanted, account: Account, own: Sequence[Bill]) -> GroupLine:
        history, printed = self._histories[account.id], {bill.first_id for bill in own if not wanted.corrects}
        cuts = [Cut(one.last_entry_id, one.bill_date) for one in history.statements if one.bill_id not in printed]
        cuts += [wanted.before.cut] if wanted.before and account.id in wanted.before.account_ids else []
        if own:
            note = "Corrected" if own[-1].statement.corrected_on and wanted.corrects else ""
            note = note or "Final bill" * own[-1].statement.is_final
        else:
            note = (
                ""
                if wanted.corrects
                else _why_not_billed(account, history, self._day, is_held=account.id in self._held)
            )
        entries = [entry for entry in history.entries if entry.date <= self._day]
        billed, before = {bill.first_id for bill in own}, max(cuts, default=Cut())
        return line_of(account.id, account.number, account.location.service_address, entries, before, billed, note)

    def _lines(self, wanted: _Wanted) -> list[GroupLine]:
        """A closed account drops off once it has nothing to show."""
        billed, lines = defaultdict(list), []
        for bill in wanted.bills:
            billed[bill.account_id].append(bill)
        for _, account in sorted(self._accounts[key] for key in wanted.account_ids):
            line = self._line(wanted, account, billed[account.id])
            is_done = account.end_date is not None and account.end_date <= account.billed_through
            if billed[account.id] or line.previous_cents or line.activity or not is_done:
                lines.append(line)
        return lines

    def _mail_to(self, wanted: _Wanted) -> Contact:
        """The member's address; but once every account has closed, the last forwarding address."""
        own = [self._accounts[key][1] for key in wanted.account_ids]
        forwarded = [account for account in own if account.has_own_contact]
        if forwarded and all(account.end_date for account in own):
            return max(forwarded, key=lambda account: account.end_date or date.min).contact
        return self._members[wanted.group.member_id].mail_on(self._day)

    def _earlier_draft_day(self, wanted: _Wanted) -> date | None:
        """Where an earlier statement's draft is still to come, and will draw its own part."""
        if wanted.corrects or not (wanted.before and wanted.before.summary.front.is_drafted):
            return None
        issued = (one for key in wanted.account_ids for one in self._histories[key].statements)
        due = next((one.terms.due_date for one in issued if one.bill_id == wanted.before.lead_id), None)
        day = wanted.before.summary.front.draft_on or due
        return day if day and day > self._day else None

    def _front(self, wanted: _Wanted, lines: Sequence[GroupLine]) -> Statement:
        foretold = {line.account_id: _foretold(self._histories[line.account_id], self._day) for line in lines}
        mail = self._mail_to(wanted)
        lasts = {key: self._histories[key].statements[-1:] for key in foretold}
        not_yet_due = [key for key, last in lasts.items() if last and last[0].terms.due_date >= self._day]
        cutoffs = [one.first_cutoff for one in foretold.values() if one.first_cutoff]
        front = Statement(
            account=wanted.group.number,
            mail_to=mail.mailing_lines,
            zip=mail.mailing_order,
            service_address="",
            rate_name="",
            previous_cents=sum(line.previous_cents for line in lines),
            activity=(),
            late_fee_cents=0 if wanted.corrects else sum(foretold[key].fee_cents for key in not_yet_due),
            meters=(),
            history=(),
            corrected_on=self._day if wanted.corrects else None,
            schedule=schedule_of((one.schedule for one in foretold.values()), sum(x.amount_cents for x in lines)),
            first_cutoff=min(cutoffs, default=None),
        )
        newest = wanted.bills[-1]
        promise = (
            earlier.summary.front if (earlier := wanted.corrects or (newest.revision and wanted.replaces)) else None
        )
        promise = promise or newest.statement
        if not promise.is_drafted or (wanted.corrects and not any(bill.statement.is_drafted for bill in wanted.bills)):
            return front
        return replace(
            front,
            is_drafted=True,
            chosen_day=promise.chosen_day,
            draft_on=promise.draft_on,
            draft_cents=promise.draft_cents,
            also_drawn_on=self._earlier_draft_day(wanted),
        )

    def make(self, wanted: _Wanted) -> GroupStatement:
        lines = self._lines(wanted)
        return GroupStatement(
            wanted.group.id,
            self._run_id,
            self._cut,
            wanted.corrects is not None,
            wanted.replaces.id if wanted.replaces else None,
            Summary(self._front(wanted, lines), tuple(lines)),
            [bill.id for bill in wanted.bills],
        )


def _issue(books: Books, wanted: Sequence[_Wanted], run_id: int, day: date) -> list[GroupStatement]:
    maker = _Maker(books, wanted, run_id, day)
    made = [maker.make(one) for one in wanted]
    group_statements.add(books, made)
    return made


def _carried(books: Books, replaced: GroupStatement | None, newer: Sequence[Bill]) -> list[Bill]:
    """A replaced statement's bills, but for those that these correct; and then these."""
    corrected = {bill.first_id for bill in newer}
    earlier = bills.load(books, replaced.bill_ids) if replaced else []
    return sorted([*(bill for bill in earlier if bill.first_id not in corrected), *newer], key=lambda bill: bill.id)


def issue_for_run(books: Books, run_id: int, stored: Sequence[Bill], day: date) -> None:
    """A second run on one day makes the day's statement again, with all of its bills."""
    if not (of_account := groups.of_accounts(books, [bill.account_id for bill in stored])):
        return
    follow(books, dict.fromkeys(of_account, day))
    billed = defaultdict(list)
    for bill in (bill for bill in stored if bill.account_id in of_account):
        billed[of_account[bill.account_id].id].append(bill)
    recent, wanted = group_statements.recent(books, billed.keys(), 2), []
    for key, own in billed.items():
        group, regular = of_account[own[0].account_id], [one for one in recent[key] if not one.is_correction]
        is_again = regular and regular[-1].cut.day == day and set(regular[-1].account_ids) <= set(group.account_ids)
        replaced = regular.pop() if is_again else None
        before = regular[-1] if regular else None
        wanted.append(_Wanted(group, group.account_ids, _carried(books, replaced, own), before, replaced))
    for one, made in zip(wanted, _issue(books, wanted, run_id, day), strict=True):
        if made.summary.front.is_drafted:
            bank.draw_with(books, [bill.first_id for bill in one.bills], made.lead_id)


def _asked_for_by(books: Books, ids: Sequence[int]) -> Mapping[int, int]:
    """By account: the group whose last statement asked for its balance."""
    group_ids = {span.group_id for spans in groups.sharing_money(books, ids) for span in spans}
    return {key: group_id for group_id in group_ids for key in group_statements.still_asked_for(books, group_id)}


def issue_for_corrections(books: Books, run_id: int, stored: Sequence[Bill], day: date) -> None:
    """One that is corrected before it is printed makes its statement again, which then goes out as the only one."""
    asked_by, corrected = _asked_for_by(books, [bill.account_id for bill in stored]), defaultdict(list)
    originals = group_statements.of_bills(books, [bill.first_id for bill in stored]) if asked_by else {}
    for bill in stored:
        if bill.account_id in asked_by and (bill.first_id in originals or not bill.statement.is_in_place):
            corrected[asked_by[bill.account_id]].append(bill)
    if not corrected:
        return
    recent, wanted = group_statements.recent(books, corrected.keys(), 2), []
    for group in groups.load(books, corrected.keys()):
        own, regular = corrected[group.id], [one for one in recent[group.id] if not one.is_correction]
        last = regular[-1]
        ids = [key for key in last.account_ids if asked_by.get(key) == group.id]
        printed = _carried(books, last, own)
        is_unsent = any(bill.statement.is_in_place for bill in own) and not printing.gone_out(books, [last.lead_id])
        if is_unsent and {bill.account_id for bill in printed} <= set(ids):
            wanted.append(_Wanted(group, ids, printed, regular[-2] if regular[1:] else None, replaces=last))
        else:
            wanted.append(_Wanted(group, ids, own, recent[group.id][-1], corrects=last))
    _issue(books, wanted, run_id, day)
