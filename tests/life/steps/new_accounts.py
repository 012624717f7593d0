"""Accounts that are corrected or withdrawn before their first bill, and a rate that is made from its sheet."""

from datetime import timedelta

from clerkapp.office.members import new_accounts, unbilled_accounts
from clerkapp.office.tariffs import new_rates, rates
from clerkapp.rules.refusal import CONFIRMED
from tests.life import laws
from tests.life.steps import WHO, step, take
from tests.life.town import form, need
from tests.life.world import Meter
from tests.sample_office import account_row

_SLIPS = {
    "early": lambda day: {"start_date": day - timedelta(9)},
    "late": lambda day: {"start_date": day + timedelta(9)},
    "read": lambda _: {"start_read": 100},
    "number": lambda _: {"account": "WRONG"},
    "meter": lambda _: {"meter": "WRONG", "multiplier": 10},
    "rate": lambda _: {"rate": "PEAK", "demand_meter": True},
    "prepaid": lambda _: {"rate": "PPA01"},
    "balance": lambda _: {"balance": 90_000},
}


def _a_month_later(town):
    """What the newest account has been charged, and what it owes."""
    key = max(account.id for account in town.view.accounts)
    town.set_day(town.day + timedelta(30))
    town.read(str(town.day), 1900, "M-NEW")
    town.bill(str(town.day))
    town.do(lambda desk: None)
    take(town, "run_prepaid", has_reads=False)
    laws.judge(town)
    account, bills = town.view.account(key), [bill for bill in town.view.bills if bill.account_id == key]
    charged = [(bill.start, bill.kwh, bill.total_cents, bill.amount_due_cents) for bill in bills]
    return account.number, account.member, account.terms, charged, town.view.balance(key), town.view.fund(key, "debt")


@step
def open_wrong_and_mend(
    town, slip=tuple(_SLIPS), rate=("FLAT", "RES04", "PPA01"), balance=(0, 20_000, -3000), mend=("correct", "withdraw")
):
    """Laws 1 and 8: the account fares as in a twin office that opened it rightly."""
    right = account_row("NEW", meter="M-NEW", rate=rate, kva=25, start_date=town.day, balance=balance)
    right |= {"member": "", "multiplier": 1, "demand_meter": False, "class": ""}
    wrong, fared = right | _SLIPS[slip](town.day), []
    for rows in ([right], [wrong, right]):
        with town.trial():
            town.world.meters["M-NEW"] = Meter(town.day, 1000, 30)
            key = town.do(new_accounts.open_account, form(**rows[0]))
            if rows[1:] and mend == "correct":
                town.do(unbilled_accounts.correct, key, form(**right))
            elif rows[1:]:
                town.do(unbilled_accounts.withdraw, key, form())
                town.do(new_accounts.open_account, form(**right))
            fared.append(_a_month_later(town))
    assert fared[0] == fared[1], f"Law 8: opened rightly {fared[0]}, but mended {fared[1]}"


@step
def correct_a_start(town, who=WHO, days_earlier=(0, 3, -2), balance=(None, 0, 7500)):
    """On an account that lives on, whatever has been done with it so far."""
    account = town.member(who)
    start, meter = account.start_date - timedelta(days_earlier), town.world.meters[town.view.meter(account.id)]
    need(start <= town.day)
    town.do(
        unbilled_accounts.correct, account.id, form(start_date=start, start_read=meter.reading(start), balance=balance)
    )


@step
def add_a_rate(town):
    """No bill of another rate may change."""
    need("HOUSE" not in rates.rate_book(town.desk).versions)
    sheet = {"monthly": "30", "monthly_label": "Service", "energy": "11c", "effective": town.day, CONFIRMED: "yes"}
    town.do(new_rates.add_rate, form(kind="residential", code="HOUSE", name="House", **sheet))
