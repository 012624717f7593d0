"""What happens by itself as the days pass: reads on the 1st, bills on the 3rd, and members who pay or do not."""

from contextlib import suppress
from datetime import timedelta

from clerkapp.rules.refusal import Refusal
from tests.life.steps import YES_OR_NO, step, take
from tests.life.steps.money import take_payment
from tests.life.steps.reads import read_by_file
from tests.life.world import GROUP, GroupPaper

# How many days after the due date a member pays, and what part of what the statement asks.
_PAYS = {"as asked": (0, 1), "late": (4, 1), "half": (-3, 2), "all but the gift": (0, 1)}


@step
def keep_customs(
    town, sends_drafts=(True, False), runs_late_fees=YES_OR_NO, collects=YES_OR_NO, is_one_farm=(False, False, True)
):
    town.world.customs["is_one_farm"] = is_one_farm
    town.world.customs |= {"sends_drafts": sends_drafts, "runs_late_fees": runs_late_fees, "collects": collects}


def _group_pays(town, asked, days_late, share):
    """Keyed to the group's number or to any of its accounts, as the day falls."""
    paper, payees = asked.paper, [GROUP, *(town.view.account(key) for key in asked.account_ids)]
    to_send = paper.asks_cents - (paper.draft_cents or paper.asks_cents * paper.is_drafted)
    if paper.due == town.day - timedelta(days_late) and to_send > 1:
        with suppress(Refusal):  # every account may have gone onto prepaid
            take_payment(town, payees[town.day.month % len(payees)], to_send // share, town.day)


def _members_pay(town):
    for key, habit in town.world.habits.items():
        days_late, share = _PAYS.get(habit, (0, 0))
        if isinstance(asked := town.world.last_asked_by(key), GroupPaper):
            if share and key == asked.paper.account_id and asked == town.world.group_statements()[-1]:
                _group_pays(town, asked, days_late, share)
            continue
        for paper in town.world.statements(key)[-1:] if share else ():
            to_send = paper.asks_cents - (paper.draft_cents or paper.asks_cents * paper.is_drafted)
            to_send -= town.view.gifts(key, paper.bill_id) * (habit == "all but the gift")
            if paper.due == town.day - timedelta(days_late) and to_send > 1:
                take_payment(town, town.view.account(key), to_send // share, town.day)
        if (
            share
            and town.day.day == 10
            and any(a.id == key and a.is_prepaid and not a.end_date for a in town.view.accounts)
        ):
            take_payment(town, town.view.account(key), 20_000 // share, town.day)


def _mend(town):
    for who, account in enumerate(town.view.accounts):
        take(town, "mend_reads", who=who, older_than=35)
        if account.id in town.view.waiting:
            take(town, "rebill", who=who)


def _live_a_day(town):
    customs, of_month = town.world.customs, town.day.day
    if of_month == 1:
        with suppress(Refusal):
            read_by_file(town, [account for account in town.view.accounts if not account.end_date])
        take(town, "run_prepaid", has_reads=False)
    elif of_month == 3:
        take(town, "run_bills")
    elif of_month == 4:
        take(town, "mail_statements")
    elif of_month == 15:
        _mend(town)
    elif of_month == 27 and customs.get("runs_late_fees"):
        take(town, "run_late_fees")
    if of_month in (6, 17) and customs.get("collects") and town.day.month % 2:
        take(town, "send_cutoff_notices" if of_month == 6 else "send_field_orders")
    is_draft_day = any(p.draft_on == town.day + timedelta(2) for p in town.world.every_paper)
    if is_draft_day and customs.get("sends_drafts"):
        take(town, "write_draft_file")
    _members_pay(town)


@step
def wait(town, days=(1,)):
    for _ in range(days):
        town.set_day(town.day + timedelta(1))
        _live_a_day(town)
