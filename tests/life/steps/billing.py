"""Bill runs, rebills, the post, rates, and closing the month."""

from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from functools import partial

from sqlalchemy import text

from clerkapp.office import settings
from clerkapp.office.billing import bill_run, rebilling, statements
from clerkapp.office.closing import month_end
from clerkapp.office.prepaid import prepaid_enrolment
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Refusal
from clerkapp.store.billing import bills, group_statements
from tests.life import papers
from tests.life.founding import FIRST_DAY, TOWN
from tests.life.steps import WHO, YES_OR_NO, of_one_day, step
from tests.life.steps.money import ago
from tests.life.steps.reads import read_registers
from tests.life.town import form, need
from tests.life.world import GroupPaper
from tests.ties import report


def _must_tell_what_is_past_due(town, paper):
    """Law 11, where only payments have been keyed since the last statement."""
    earlier = town.world.statements(paper.account_id)
    if not earlier or paper.is_correction or earlier[-1].is_drafted or (earlier[-1].due or paper.sent) >= paper.sent:
        return
    last, entries = earlier[-1], town.view.entries(paper.account_id)
    since = [e for e in entries if e.id > last.last_entry_id or e.date > last.sent]
    if all(e.kind in ("payment", "late_fee", "bill") and e.date <= paper.sent for e in since):
        unpaid = last.asks_cents - last.later_cents + sum(e.amount_cents for e in since if e.kind == "payment")
        unpaid -= town.view.gifts(paper.account_id)
        shown_late = paper.past_due_cents or (paper.is_drafted and paper.asks_cents)
        assert shown_late >= min(unpaid, paper.asks_cents), f"Law 11: {unpaid} is past due, and it prints {paper}"


@step
def mail_statements(town):
    runs = [run for run in bill_run.list_runs(town.desk) if not run.printed]
    made = statements.of_runs(town.desk, need([run.id for run in runs]), town.day)
    texts, run_dates = papers.texts_of(made.pdf), {run.id: run.date for run in bill_run.list_runs(town.desk)}
    with town.desk.reading() as books:
        issued = sorted(bills.load(books, [placed.bill_id for placed in made.placed]), key=lambda bill: bill.id)
        seen = {bill.id: books.value(_last_entry_of(bill.id)) for bill in issued}
    pages = {placed.bill_id: placed.pages[0] for placed in made.placed}
    with town.desk.reading() as books:
        together = group_statements.of_bills(books, pages)
        printed = {key: bills.load(books, one.bill_ids) for key, one in together.items()}
    for key, one in sorted(together.items()):
        _read_group_statement(town, texts[pages[key]], one, printed[key])
    for bill in (bill for bill in issued if bill.id not in together):
        sent = run_dates[bill.run_id]
        paper = papers.read_statement(texts[pages[bill.id]], bill.account_id, bill.first_id, sent, seen[bill.id])
        _must_tell_what_is_past_due(town, paper)
        town.world.papers.append(paper)
    statements.mark_printed(town.desk, made.runs)
    if not town.is_on_trial:
        _must_have_mailed_the_right_bills(town, [bill for bill in issued if bill.id not in together])


def _read_group_statement(town, words, statement, printed):
    """Law 11: it asks what the accounts that it lists owed between them."""
    ids, (last_id, sent) = tuple(statement.account_ids), statement.cut
    paper = papers.read_statement(words, ids[0], max(bill.first_id for bill in printed), sent, last_id)
    shown = (e for key in ids for e in town.view.entries(key) if e.id <= last_id and e.date <= sent)
    owed = max(0, sum(entry.amount_cents for entry in shown))
    assert paper.asks_cents == owed, f"Law 11: a group is asked {paper.asks_cents}, and owes {owed}"
    latest = {bill.account_id: bill.first_id for bill in sorted(printed, key=lambda bill: bill.first_id)}
    town.world.group_papers.append(GroupPaper(paper, ids, latest))


def _last_entry_of(bill_id):
    return text(f"SELECT last_entry_id FROM bill WHERE id = {bill_id}")


def _must_have_mailed_the_right_bills(town, issued):
    """Law 11: a bill that was corrected before it was printed does not go out, while it can still be paid on time."""
    for bill in issued:
        right = next(one for one in town.view.bills if one.first_id == bill.first_id)
        is_latest = bill.first_id == max(one.first_id for one in town.view.bills if one.account_id == bill.account_id)
        if is_latest and not bill.statement.corrected_on and town.day <= bill.terms.due_date:
            assert bill.id == right.id, f"Law 11: the bill of {bill.bill_date} went out as it was before its correction"


def _post(town, plan, reviewed=None):
    """Law 11: a statement shows all that its own run did."""
    drafts = town.do(bill_run.post_bills, plan, reviewed).drafts
    for draft in (draft for draft in drafts if draft.account.id not in town.view.groups):
        entries = town.view.entries(draft.account.id)
        owed = sum(entry.amount_cents for entry in entries if entry.date <= plan.bill_date)
        assert draft.bill.amount_due_cents == owed, f"Law 11: it asks {draft.bill.amount_due_cents}, and {owed} is owed"


@step
def run_bills(town, days_ago=(0, 0, 0, 2), due_in=(None, None, 5, 40)):
    read_registers(town)
    day = ago(town, days_ago)
    plan = bill_run.plan_run(town.desk, form(date=day, due=due_in and day + timedelta(due_in)))
    _post(town, plan)


@step
def bill_one(town, who=WHO):
    read_registers(town)
    plan = bill_run.plan_run(town.desk, form(date=town.day, account=town.member(who).number))
    _post(town, plan, bill_run.review_bills(town.desk, plan))


@of_one_day
def rebill(town, who=WHO, every_bill=YES_OR_NO):
    read_registers(town)
    request = rebilling.Request([town.member(who).id], town.day, "Corrected")
    return partial(town.do, rebilling.rebill, request if every_bill else request._replace(first=town.day.max))


@contextmanager
def _and_rebilling_all(town):
    """A corrected price flags no bill: the clerk is told to rebill the runs that used it."""
    town.world.customs["has_rates_to_rebill"] = True
    try:
        yield
    finally:
        for account in town.view.accounts:
            with suppress(Refusal):  # it then waits for a rebill anyway
                town.do(rebilling.rebill, rebilling.Request([account.id], town.day, "A price was corrected"))
            with suppress(Refusal):
                if town.view.entries(account.id, "prepaid"):
                    town.do(prepaid_enrolment.price_again, account.id)
        town.world.customs["has_rates_to_rebill"] = bool(town.view.waiting)


@step
def set_rider(town, mills=(5, -5, 20, 0), days_ago=(-1, -1, 35, 100)):
    typed = form(rider="PCA", effective=ago(town, days_ago), value=Decimal(mills) / 1000)
    if days_ago < 0:
        town.do(rates.set_rider_value, typed)
        return
    with _and_rebilling_all(town):
        town.do(rates.set_rider_value, typed)


@step
def set_town_tax(town, percent=(5, 0, 2)):
    town.do(rates.set_municipal_tax, form(municipality=TOWN, effective=ago(town, -1), percent=percent))


def _at_price(version, cents):
    fixed, energy = version.charges
    return replace(version, charges=(fixed, replace(energy, price=Decimal(cents) / 100)))


@step
def raise_the_rate(town, cents=(12, 9), in_days=(1, 17)):
    version = rates.rate_book(town.desk).versions["FLAT"][-1]
    town.do(rates.save_version, replace(_at_price(version, cents), effective=town.day + timedelta(in_days)))


@step
def take_the_raise_back(town):
    town.do(rates.remove_version, need(rates.rate_book(town.desk).versions["FLAT"][1:])[-1])


@step
def correct_the_rate(town, cents=(11, 10, 8)):
    version = rates.rate_book(town.desk).versions["FLAT"][-1]
    with _and_rebilling_all(town):
        town.do(rates.correct_version, replace(_at_price(version, cents), name="Corrected"), "Mistyped")


_SETTINGS = {
    "overlook": {"overlook": "2.00"},
    "debt share": {"debt_recovery_percent": "50"},
    "interest": {"deposit_percent": "4"},
    "short terms": {"due_days": "10", "cutoff_days": "3"},
    "hold odd use": {"hold_unusual_use": "yes"},
}


@step
def change_a_setting(town, setting=tuple(_SETTINGS)):
    assert _SETTINGS[setting].keys() <= settings.form_values(town.desk).keys()
    town.do(settings.save_some, _SETTINGS[setting])


def reports_of(town, month):
    return [report(town, name, f"{month:%Y-%m}") for name in ("register", "adjustments", "aging", "classes", "journal")]


@step
def close_last_month(town):
    month = (town.day.replace(day=1) - timedelta(1)).replace(day=1)
    if month >= FIRST_DAY and town.do(month_end.close_month, month) is not None:
        town.world.closed_reports[month] = reports_of(town, month)
