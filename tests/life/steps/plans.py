"""Payment agreements and budget billing."""

from functools import partial

from clerkapp.office.collections import plans
from clerkapp.office.ledger import owed
from tests.life.steps import CENTS, DAYS_AGO, WHO, YES_OR_NO, of_one_day, step
from tests.life.steps.money import AMOUNTS, ago, cents_for, wait_until_late
from tests.life.town import form, latest, need

MONTHS = (3, 1, 8)


@of_one_day
def agree(town, who=WHO, amount=AMOUNTS, months=MONTHS, days_ago=DAYS_AGO):
    account = town.member(who)
    typed = form(kind="arrears", amount=cents_for(town, account, amount), months=months, date=ago(town, days_ago))
    return partial(town.do, plans.make_agreement, account.id, typed)


@step
def agree_on_what_is_past_due(town, who=WHO, months=MONTHS, is_late=YES_OR_NO):
    """Law 11."""
    if is_late:
        wait_until_late(town, who)
    agree(town, who, "past due", months, 0)()
    left = owed.what_is_owed(town.desk, town.member(who).id).past_due_cents
    assert not left, f"Law 11: all that was past due is on an agreement, and {left} is past due"


@step
def agree_with_a_down_payment(town, who=WHO, kind=("arrears", "participation"), amount=AMOUNTS, months=MONTHS):
    """Law 11: all that was agreed on leaves what is owed, whether it was paid down or spread."""
    key, cents = town.member(who).id, cents_for(town, town.member(who), amount)
    before = owed.what_is_owed(town.desk, key).balance_cents
    typed = form(kind=kind, amount=cents, down=f"{need(cents // 4) / 100:.2f}", months=months, method="cash")
    town.do(plans.make_agreement, key, typed)
    assert town.view.agreements[key][-1].total_cents == cents - cents // 4, "Law 11: the down payment is asked again"
    assert owed.what_is_owed(town.desk, key).balance_cents <= before - cents * (kind == "arrears"), (
        "Law 11: more is owed than was agreed"
    )


@of_one_day
def spread_a_fee(town, who=WHO, amount=CENTS, months=MONTHS):
    typed = form(kind="participation", amount=amount, months=months)
    return partial(town.do, plans.make_agreement, town.member(who).id, typed)


@of_one_day
def end_agreement(town, who=WHO, which=(0, 1)):
    running = [one for one in town.view.agreements.get(town.member(who).id, ()) if not one.ended]
    return partial(town.do, plans.end_agreement, latest(running, which), form())


@of_one_day
def set_budget(town, who=WHO, amount=(12_000, 30_000, 2500, None)):
    return partial(town.do, plans.set_budget, town.member(who).id, form(amount=amount))


@of_one_day
def leave_budget(town, who=WHO):
    return partial(town.do, plans.leave_budget, town.member(who).id)
