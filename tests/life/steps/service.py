"""Cut-offs, protections, and prepaid service with its orders."""

import re
from datetime import timedelta
from functools import partial

from clerkapp.office.collections import cutoffs, protections
from clerkapp.office.ledger import service_orders
from clerkapp.office.prepaid import order_sending, prepaid_enrolment, prepaid_run
from tests.life import papers
from tests.life.steps import DAYS_AGO, WHICH, WHO, YES_OR_NO, of_one_day, step, take
from tests.life.steps.money import ago, import_rows
from tests.life.steps.reads import read_by_file, read_fields
from tests.life.town import form, latest, need
from tests.sample_office import rows_of

NOTICE_DAYS = 10


@step
def send_cutoff_notices(town):
    take(town, "mail_statements")
    due = list(need(town.view.due_for_cutoff))
    texts = papers.texts_of(town.do(cutoffs.cutoff_notices, due).pdf)
    for key, text in zip(due, texts, strict=True):
        town.world.papers.append(papers.read_notice(text, key, town.day, town.view.last_entry_id))


def _must_have_been_warned(town, key, cents):
    """Law 11."""
    own = [paper for paper in town.world.papers if paper.account_id == key]
    own += [one.paper for one in town.world.group_papers if key in one.account_ids]
    fees = sum(town.view.late_fees(key).values())
    named = [p for p in own if p.asks_cents + fees * bool(p.bill_id) >= cents and p.sent <= ago(town, NOTICE_DAYS)]
    assert named, f"Law 11: cut off for {cents}, which no paper named ten days ago: {own[-3:]}"
    last = getattr(asked := town.world.last_asked_by(key), "paper", asked)
    if last.cutoff and not any(paper.bill_id is None and paper.sent >= last.sent for paper in own):
        assert town.day > last.cutoff, f"Law 11: cut off before the date on {last}"
    assert not town.view.is_protected(key, town.day), "Law 10: a protected account is cut off"


@step
def send_field_orders(town):
    take(town, "mail_statements")
    text = " ".join(papers.texts_of(town.do(cutoffs.field_orders, list(need(town.view.due_for_cutoff))).pdf))
    for account in town.view.accounts:
        if listed := re.search(rf"\b{account.number} {account.contact.name} .*?\$([\d,]+)\.(\d\d)", text):
            _must_have_been_warned(town, account.id, int(listed[1].replace(",", "") + listed[2]))


@step
def cut_off(town, who=WHO, fee=(None, 3000)):
    take(town, "mail_statements")
    account = town.member(who)
    row = town.view.due_for_cutoff.get(account.id)
    town.do(cutoffs.disconnect, account.id, form(date=town.day, fee=fee))
    assert row, "Law 10: an account that was not due was cut off"
    _must_have_been_warned(town, account.id, row.arrears.cents)


@step
def reconnect(town, who=WHO, fee=(None, 5000)):
    town.do(cutoffs.reconnect, town.member(who).id, form(date=town.day, fee=fee))


@step
def protect(town, who=WHO, kind=("medical", "military", "dispute", "cold"), days=(3, 20), days_ago=(0, 6, -2)):
    start = ago(town, days_ago)
    typed = form(kind=kind, start=start, last_day=start + timedelta(days))
    town.do(protections.protect, None if kind == "cold" else town.member(who).id, typed)


@step
def end_protection(town, which=WHICH, mistake=YES_OR_NO):
    typed = form(last_day=town.day, mistake=mistake)
    town.do(protections.end_protection, latest(town.view.protections, which), typed)


@of_one_day
def go_prepaid(town, who=WHO, days_ago=DAYS_AGO):
    account, day = town.member(who), ago(town, days_ago)
    need(not account.is_prepaid)
    typed = form(date=day, rate="PPA01", **read_fields(town, account, day))
    return partial(town.do, prepaid_enrolment.enrol, account.id, typed)


@step
def leave_prepaid(town, who=WHO, days_ago=DAYS_AGO):
    account, day = town.member(who), ago(town, days_ago)
    town.do(prepaid_enrolment.leave, account.id, form(date=day, rate="FLAT", **read_fields(town, account, day)))


def _priced_again(town, key):
    return prepaid_enrolment.price_again(town.desk, key, rehearse=True)


@step
def run_prepaid(town, has_reads=(True, True, False)):
    """With law 1 for prepaid days."""
    need([account for account in town.view.accounts if account.is_prepaid or town.view.entries(account.id, "prepaid")])
    if has_reads:
        read_by_file(town, [account for account in town.view.accounts if account.is_prepaid and not account.end_date])
    result = town.do(prepaid_run.run_prepaid, town.day)
    for account in result.disconnected:
        must_be_used_up(town, account, town.day)
    held = {account.id for account, _ in result.charges.held}
    if not town.world.customs.get("has_rates_to_rebill"):
        for key in {account.id for account, _ in result.charges.metered} - held:
            assert not (cents := _priced_again(town, key)), f"Law 1: prepaid days are {cents} off the facts"


def must_be_used_up(town, account, ordered):
    """Law 10."""
    read = next((r for i in town.view.serving[account.id] for r in i.reads if r.date == ordered), None)
    assert read and not read.estimated, "Law 10: a disconnect with no read of its day"
    assert town.day.weekday() < 5, "Law 10: a disconnect on a weekend"
    assert not town.view.is_protected(account.id, town.day), "Law 10: a disconnect of a protected account"
    balance = sum(entry.amount_cents for entry in town.view.entries(account.id) if entry.date <= town.day)
    assert balance >= 0, f"Law 10: a disconnect with a credit of {-balance}"


@step
def send_orders(town):
    path = town.new_path("csv")
    town.do(order_sending.send_orders, path)
    for row in rows_of(path) if path.exists() else ():
        if row["action"] == "disconnect":
            account = next(one for one in town.view.accounts if one.number == row["account"])
            must_be_used_up(town, account, town.day.fromisoformat(row["date"]))
            with town.trial():
                take(town, "price_prepaid_again", who=town.view.accounts.index(account))
                assert town.view.balance(account.id) >= 0, "Law 10: a disconnect for days that were priced wrongly"


@step
def print_orders(town):
    town.do(order_sending.print_orders)


@step
def price_prepaid_again(town, who=WHO):
    town.do(prepaid_enrolment.price_again, town.member(who).id)


@step
def confirm_order(town, which=WHICH, by_file=YES_OR_NO):
    order = latest([order for order in town.view.open_orders if order.action != "cut off"], which)
    if by_file:
        action = "on" if order.action == "arm" else order.action
        import_rows(town, "confirmations", {"meter": order.meter, "date": town.day, "action": action})
    else:
        town.do(service_orders.confirm, order)
