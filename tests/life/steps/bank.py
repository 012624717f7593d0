"""Bank draft: enrolling, writing the file, and what the bank sends back."""

from collections import Counter
from functools import partial

from clerkapp.office.bank import bank_accounts, bank_returns, draft_files
from clerkapp.office.importing import importers
from clerkapp.office.today import work_waiting
from tests.bank_files import NUMBER, answer
from tests.life.steps import WHICH, WHO, YES_OR_NO, of_one_day, step, take
from tests.life.town import form, latest, need
from tests.life.world import GROUP, Draft


@step
def enroll(town, who=WHO, prenote=YES_OR_NO):
    details = {"holder": "A Member", "routing": "121042882", "kind": "checking", "sec_code": "PPD"}
    town.do(bank_accounts.enroll, town.member(who).id, form(number=NUMBER, again=NUMBER, prenote=prenote, **details))


@step
def end_enrollment(town, who=WHO):
    town.do(bank_accounts.end_enrollment, town.member(who).id, form())


@step
def choose_day_and_cap(town, who=WHO, day=(None, 15, 28), cap=(None, 9000)):
    town.do(bank_accounts.set_choices, town.member(who).id, form(draw_day=day, cap=cap and cap // 100))


def _entries_by_purpose(path):
    purpose = ""
    for line in path.read_text().splitlines() if path.exists() else ():
        purpose = line[53:63].strip() if line[0] == "5" else purpose
        if line[0] == "6" and int(line[29:39]):
            yield purpose, line


def _must_be_a_fair_retry(town, account, cents):
    """Only for the amount of a debit that came back, and at most twice for each."""
    reversals = town.view.entries(account.id, "reversal")
    void = {entry.receipt_number for entry in reversals if entry.reference.endswith("voided")}
    like = [d for d in town.world.drafts if (d.account_id, int(d.line[29:39])) == (account.id, cents)]
    tries = [one for one in like if one.purpose == "RETRY PYMT" and one.receipt_number not in void]
    assert len(tries) <= 2 * sum(one.purpose != "RETRY PYMT" for one in like), "A draft is tried again too often"


def _note_a_groups_draft(town, planned, purpose, line, drawn):
    ids, bill_id = planned.group.account_ids, planned.bill.id
    assert town.view.waiting.keys().isdisjoint(ids), "Law 4: a group that waits for a rebill was drawn"
    drawn[bill_id] += int(line[29:39])
    said = [
        g.paper.draft_cents or g.paper.asks_cents for g in town.world.group_statements() if g.paper.bill_id == bill_id
    ]
    assert drawn[bill_id] <= min(said, default=10**12), f"Law 11: {drawn} was drawn, and the statement said {said}"
    paid = (entry for key in ids for entry in town.view.entries(key, "payment"))
    (receipt,) = {entry.receipt_number for entry in paid if entry.reference == f"Draft {line[87:]}"}
    town.world.drafts.append(Draft(ids[0], bill_id, receipt, line, purpose))


@step
def write_draft_file(town, which=(0, 1)):
    """Law 4, and no member is drawn for more than the statement said."""
    promised = sorted({paper.draft_on for paper in town.world.every_paper if paper.draft_on})
    due, path, waiting = latest(promised, which) if promised else None, town.new_path("ach"), town.view.waiting
    planned, drawn = {one.account: one for one in town.do(draft_files.write_file, due, path) if one.bill}, Counter()
    for purpose, line in _entries_by_purpose(path):
        if line[39:54].strip() == GROUP.number:
            _note_a_groups_draft(town, planned[GROUP.number], purpose, line, drawn)
            continue
        account = next(one for one in town.view.accounts if one.number == line[39:54].strip())
        assert account.id not in waiting, "Law 4: an account that waits for a rebill was drawn"
        bill_id, cents = planned[account.number].bill.id, int(line[29:39])
        drawn[bill_id] += cents
        said = [p.draft_cents or p.asks_cents for p in town.world.statements(account.id) if p.bill_id == bill_id]
        assert drawn[bill_id] <= min(said, default=10**12), f"Law 11: {drawn} was drawn, and the statement said {said}"
        paid = town.view.entries(account.id, "payment")
        receipt = next(entry.receipt_number for entry in paid if entry.reference == f"Draft {line[87:]}")
        town.world.drafts.append(Draft(account.id, bill_id, receipt, line, purpose))
        if purpose == "RETRY PYMT":
            _must_be_a_fair_retry(town, account, cents)


@step
def cancel_draft_file(town):
    file_id = max(need([one.file.id for one in draft_files.list_files(town.desk) if not one.file.canceled_why]))
    town.do(draft_files.cancel_file, file_id, form())


@of_one_day
def bank_returns_a_draft(town, which=WHICH, code=("R01", "R01", "R02", "R17")):
    path = answer(town.new_path("ach"), (latest(town.world.drafts, which).line, code, ""))
    return partial(town.do, bank_returns.take_answers, path)


@step
def return_a_draft_in_a_payments_file(town, which=WHICH):
    drawn = latest(town.world.drafts, which)
    row = form(account=drawn.line[39:54].strip(), date=town.day, amount=int(drawn.line[29:39]), type="Return")
    path = town.write(town.new_path("csv").name, [row])
    town.do(importers.import_table, "payments", importers.load_table("payments", path), path.name, reverse_returns=True)


@step
def match_a_return_by_hand(town, which=WHICH):
    line = latest(town.world.drafts, which).line
    unknown = f"{line[:39]}{'':15}{line[54:79]}9{line[80:]}"
    (found,) = town.do(bank_returns.take_answers, answer(town.new_path("ach"), (unknown, "R01", "")))
    town.do(bank_returns.match_by_hand, found.notice.once, form(trace=line[79:]))


@step
def look_at_today(town):
    """Law 3, where nothing has been keyed since the statement."""
    named = town.do(work_waiting.outlook).overdue_drafts
    for account in town.view.accounts:
        for paper in town.world.statements(account.id)[-1:] if account.id not in town.world.ever_grouped else ():
            is_untouched = town.view.entries(account.id)[-1].id <= paper.last_entry_id
            is_still_owed = town.view.balance(account.id) >= paper.asks_cents
            if paper.is_drafted and paper.draft_on < town.day and is_untouched and is_still_owed:
                assert account.number in named, "Law 3: an overdue draft is unnamed"


@step
def doubt_a_bill_before_its_draft(town, who=WHO):
    """Law 4. By chance alone, these steps seldom come together."""
    need(all(take(town, name, who=who) for name in ("enroll", "key_a_read", "bill_one")))
    take(town, "mail_statements")
    take(town, "correct_a_read_wrongly", who=who, slip=-250)
    write_draft_file(town, 0)
