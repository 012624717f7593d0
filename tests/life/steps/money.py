"""Payments, charges, credits, write-offs, deposits, and the undoing of each."""

from contextlib import suppress
from datetime import timedelta
from functools import partial
from uuid import uuid4

from clerkapp.office.corrections import putting_right
from clerkapp.office.importing import importers
from clerkapp.office.ledger import adjustments, late_fees, owed, reversals
from clerkapp.office.members import fees
from clerkapp.office.payments import counter, drawers, method_corrections, return_letters
from clerkapp.rules.refusal import Refusal
from tests.life import papers
from tests.life.steps import CENTS, DAYS_AGO, WHICH, WHO, YES_OR_NO, of_one_day, step, take
from tests.life.town import form, latest, need
from tests.life.world import WriteOff

AMOUNTS = ("all", "all", "past due", "half", *CENTS)


def ago(town, days):
    return town.day - timedelta(days)


def cents_for(town, account, amount):
    if isinstance(amount, int):
        return amount
    told = owed.what_is_owed(town.desk, account.id)
    return need({"all": told.due_cents, "past due": told.past_due_cents, "half": told.due_cents // 2}[amount])


def wait_until_late(town, who):
    """To the day after the latest due date, when a fee has fallen due and is not yet posted."""
    due = need(town.world.statements(town.member(who).id))[-1].due
    take(town, "wait", days=max(0, (need(due) - town.day).days + 1))


def import_rows(town, kind, *rows):
    path = town.write(town.new_path("csv").name, rows)
    return town.do(importers.import_table, kind, importers.load_table(kind, path), path.name, allow_repeats=True)


def take_payment(town, account, cents, day, earlier=(), fund=None):
    typed = form(account=account.number, amount=cents, date=day, method="check", fund=fund)
    return town.do(counter.take_payment, typed, uuid4().hex, earlier, is_confirmed=True)


@of_one_day
def pay(town, who=WHO, amount=AMOUNTS, days_ago=DAYS_AGO):
    account = town.member(who)
    return partial(take_payment, town, account, cents_for(town, account, amount), ago(town, days_ago))


@of_one_day
def pay_by_file(town, who=WHO, amount=AMOUNTS, days_ago=DAYS_AGO):
    account = town.member(who)
    row = form(account=account.number, date=ago(town, days_ago), amount=cents_for(town, account, amount))
    return partial(import_rows, town, "payments", row)


@step
def return_by_file(town, who=WHO, which=WHICH):
    cents = abs(a_payment(town, who, which).amount_cents) or 1
    row = form(account=town.member(who).number, date=town.day, amount=cents, type="Return")
    path = town.write(town.new_path("csv").name, [row])
    table = importers.load_table("payments", path)
    need(town.do(importers.import_table, "payments", table, path.name, reverse_returns=True).returns_cents)


@of_one_day
def pay_for_two(town, who=WHO, amount=CENTS):
    (other,) = counter.check_shares(
        town.desk, form(account=town.member(who + 1).number, amount=2000), is_confirmed=True
    )
    return partial(take_payment, town, town.member(who), amount, town.day, [other])


@of_one_day
def pay_into(town, who=WHO, fund=("deposit", "membership"), amount=CENTS, days_ago=DAYS_AGO):
    return partial(take_payment, town, town.member(who), amount, ago(town, days_ago), fund=fund)


@step
def pay_what_the_counter_says(
    town, who=WHO, amount=("all", "all", "to stop a cut-off", "to restore"), is_late=YES_OR_NO
):
    """Law 11."""
    if is_late:
        wait_until_late(town, who)
    account = town.member(who)
    told = counter.find_payer(town.desk, account.number).owed
    if amount == "all":
        take_payment(town, account, need(not account.is_prepaid and told.due_cents), town.day)
        town.do(late_fees.post_late_fees, town.day)
        assert town.view.balance(account.id) <= 0, "Law 11: all that the counter asked is paid, and more is owed"
    elif amount == "to stop a cut-off":
        take_payment(town, account, need(told.to_stop_cutoff_cents), town.day)
        assert account.id not in town.view.due_for_cutoff, "Law 11: what stops a cut-off did not stop it"
    else:
        take_payment(town, account, need(not account.end_date and told.to_restore_cents), town.day)
        assert town.view.account(account.id).service != "off", "Law 11: what restores the service did not"


def a_payment(town, who, which):
    return latest(town.view.standing(town.member(who).id, "payment", "held"), which)


@of_one_day
def bounce(town, who=WHO, which=WHICH, fee=(None, 2500), whole=YES_OR_NO):
    entry = a_payment(town, who, which)
    return partial(town.do, reversals.reverse, entry.id, max(town.day, entry.date), form(fee=fee), whole_receipt=whole)


@step
def return_a_check(town, who=WHO, which=WHICH, fee=(None, 2500), cause=("funds", "closed")):
    number = need(a_payment(town, who, which).receipt_number)
    town.do(reversals.return_check, number, form(cause=cause, fee=fee))
    left = [e for one in town.view.accounts for e in town.view.standing(one.id, "payment", "held")]
    assert number not in {entry.receipt_number for entry in left}, "Law 6: part of a returned check still counts"
    assert "has come back unpaid" in papers.texts_of(town.do(return_letters.print_letters, number).pdf)[0]


@step
def correct_a_method(town, who=WHO, which=WHICH, method=("cash", "card", "check")):
    def money():
        return [town.view.balance(one.id) for one in town.view.accounts], [
            t.total_cents for t in drawers.tills(town.desk)
        ]

    before, number = money(), need(a_payment(town, who, which).receipt_number)
    town.do(method_corrections.correct_method, number, form(method=method))
    assert money() == before, "Law 8: correcting a method moved money"


@of_one_day
def reinstate(town, who=WHO, which=WHICH):
    reversed_payments = [e.link_id for e in town.view.entries(town.member(who).id, "reversal") if e.receipt_number]
    return partial(town.do, reversals.reinstate_payment, latest(reversed_payments, which), form())


@of_one_day
def void(town, who=WHO, which=WHICH):
    return partial(town.do, reversals.void_receipt, need(a_payment(town, who, which).receipt_number), form())


@of_one_day
def move_payment(town, who=WHO, which=WHICH):
    entry, to = a_payment(town, who, which), town.member(who + 1)

    def move():
        town.do(reversals.move_payment, entry.id, form(account=to.number))
        (receipt,) = papers.texts_of(counter.print_receipt(town.desk, entry.receipt_number).pdf)
        assert to.contact.name in receipt, f"Law 11: a receipt does not say where its money is now: {receipt}"

    return move


@of_one_day
def adjust(town, who=WHO, direction=("charge", "credit"), amount=CENTS, days_ago=DAYS_AGO):
    typed = form(direction=direction, amount=amount, date=ago(town, days_ago))
    return partial(town.do, adjustments.adjust, town.member(who).id, typed)


@of_one_day
def charge_fee(town, who=WHO, amount=CENTS, days_ago=DAYS_AGO):
    typed = form(name="Reconnection", amount=amount, date=ago(town, days_ago))
    return partial(town.do, fees.charge_fee, town.member(who).id, typed)


@of_one_day
def reverse(
    town, who=WHO, kind=("adjustment", "fee", "write_off", "applied", "refund", "opening", "round_up"), which=WHICH
):
    entry = latest(town.view.standing(town.member(who).id, kind), which)
    return partial(town.do, reversals.reverse, entry.id, town.day, form())


@of_one_day
def waive(town, who=WHO, which=WHICH):
    entry = latest(town.view.standing(town.member(who).id, "late_fee"), which)
    return partial(town.do, reversals.reverse, entry.id, town.day, form())


@of_one_day
def run_late_fees(town):
    return partial(town.do, late_fees.post_late_fees, town.day)


@of_one_day
def write_off(town, who=WHO, amount=AMOUNTS, days_ago=DAYS_AGO):
    account = town.member(who)
    typed = form(amount=cents_for(town, account, amount), date=ago(town, days_ago))
    return partial(town.do, adjustments.write_off, account.id, typed)


@step
def write_off_all(town, who=WHO):
    """Law 7."""
    key = town.member(who).id
    is_all_dated = all(entry.date <= town.day for entry in town.view.entries(key))
    town.do(adjustments.write_off, key, form())
    if is_all_dated:
        bill_ids = frozenset(entry.bill_id for entry in town.view.entries(key, "bill"))
        town.world.write_offs[key] = WriteOff(town.view.last_entry_id, bill_ids)
        later = owed.what_is_owed(town.desk, key, town.day + timedelta(45))
        assert not later.due_cents, f"Law 7: {later.due_cents} will be owed after all was written off"


@of_one_day
def recover_write_off(town, who=WHO, amount=CENTS):
    account = town.member(who)
    theirs = [town.view.written_off(one.id) for one in town.view.accounts if one.member == account.member]
    return partial(town.do, adjustments.recover_write_off, account.id, form(amount=min(amount, need(sum(theirs)))))


@step
def refund(town, who=WHO, over_by=(0, 0, 1)):
    """Law 6."""
    key = town.member(who).id
    town.do(adjustments.refund_credit, key, form(amount=need(max(0, -town.view.balance(key))) + over_by))
    assert town.view.balance(key) + town.view.written_off(key) <= 0, "Law 6: refunded, with something still owed"


@of_one_day
def apply_fund(town, who=WHO, fund=("deposit", "membership"), share=(1, 2)):
    key = town.member(who).id
    typed = form(fund=fund, how="apply", amount=need(town.view.fund(key, fund) // share))
    return partial(town.do, adjustments.release_fund, key, typed)


@step
def refund_fund(town, who=WHO, fund=("deposit", "membership"), share=(1, 2)):
    """Law 6."""
    key = town.member(who).id
    town.do(
        adjustments.release_fund, key, form(fund=fund, how="refund", amount=need(town.view.fund(key, fund) // share))
    )
    held = town.view.fund(key, "deposit") + town.view.fund(key, "membership")
    assert town.view.written_off(key) <= held, "Law 6: a deposit was refunded ahead of a write-off"


@step
def credit_interest(town):
    """A run, like a bill run: what is keyed after it waits for the next."""
    town.do(adjustments.credit_deposit_interest)


@step
def key_a_mail_batch(town, who=WHO, amount=CENTS):
    town.do(drawers.start_batch, form(control=amount))
    take_payment(town, town.member(who), amount, town.day)
    town.do(drawers.close_batch, form())


@step
def count_the_drawer(town, over_by=(0, 1, -1)):
    till = max(need(drawers.tills(town.desk)), key=lambda till: till.drawer.id)
    town.do(drawers.count_drawer, till.drawer.id, form(cash=1 + over_by, starting=1, checks=till.checks_cents / 100))
    with suppress(Refusal):
        town.do(drawers.open_next)


@step
def put_right(town, who=WHO):
    remedy = town.do(putting_right.put_right, town.member(who).id)
    assert not remedy.entries, f"check: it passed, but there was something to put right: {remedy.entries}"
