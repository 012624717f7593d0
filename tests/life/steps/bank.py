"""Bank draft: enrolling, writing the file, and what the bank sends back."""

from functools import partial

from clerkapp.office.bank import bank_accounts, bank_returns, draft_files
from clerkapp.office.today import work_waiting
from tests.bank_files import NUMBER, answer, entries_in
from tests.life.steps import WHICH, WHO, YES_OR_NO, of_one_day, step, take
from tests.life.town import form, latest, need
from tests.life.world import Draft


@step
def enroll(town, who=WHO, prenote=YES_OR_NO):
    details = {"holder": "A Member", "routing": "121042882", "kind": "checking", "sec_code": "PPD"}
    town.do(bank_accounts.enroll, town.member(who).id, form(number=NUMBER, again=NUMBER, prenote=prenote, **details))


@step
def end_enrollment(town, who=WHO):
    town.do(bank_accounts.end_enrollment, town.member(who).id, form())


@step
def write_draft_file(town, which=(0, 1)):
    """Law 4, and no member is drawn for more than the statement said."""
    promised = sorted({paper.due for paper in town.world.papers if paper.is_drafted and paper.due})
    due, path, waiting = latest(promised, which) if promised else None, town.new_path("ach"), town.view.waiting
    planned = {one.account: one for one in town.do(draft_files.write_file, due, path)}
    for line in entries_in(path) if path.exists() else ():
        if not (cents := int(line[29:39])):
            continue
        account = next(one for one in town.view.accounts if one.number == line[39:54].strip())
        assert account.id not in waiting, "Law 4: an account that waits for a rebill was drawn"
        bill_id = next(one.bill.id for one in [planned[account.number]] if one.bill)
        said = [paper.asks_cents for paper in town.world.statements(account.id) if paper.bill_id == bill_id]
        assert cents <= min(said, default=cents), f"Law 11: {cents} was drawn, and the statement said {said}"
        receipt = town.view.entries(account.id, "payment")[-1].receipt_number
        town.world.drafts.append(Draft(account.id, bill_id, receipt, line))


@step
def cancel_draft_file(town):
    file_id = max(need([one.file.id for one in draft_files.list_files(town.desk) if not one.file.canceled_why]))
    town.do(draft_files.cancel_file, file_id, form())


@of_one_day
def bank_returns_a_draft(town, which=WHICH, code=("R01", "R02", "R17")):
    path = answer(town.new_path("ach"), (latest(town.world.drafts, which).line, code, ""))
    return partial(town.do, bank_returns.take_answers, path)


@step
def look_at_today(town):
    """Law 3, where nothing has been keyed since the statement."""
    named = town.do(work_waiting.outlook).overdue_drafts
    for account in town.view.accounts:
        for paper in town.world.statements(account.id)[-1:]:
            is_untouched = town.view.entries(account.id)[-1].id <= paper.last_entry_id
            is_still_owed = town.view.balance(account.id) >= paper.asks_cents
            if paper.is_drafted and paper.due < town.day and is_untouched and is_still_owed:
                assert account.number in named, "Law 3: an overdue draft is unnamed"


@step
def doubt_a_bill_before_its_draft(town, who=WHO):
    """Law 4. By chance alone, these steps seldom come together."""
    need(all(take(town, name, who=who) for name in ("enroll", "key_a_read", "bill_one")))
    take(town, "mail_statements")
    take(town, "correct_a_read_wrongly", who=who, slip=-250)
    write_draft_file(town, 0)
