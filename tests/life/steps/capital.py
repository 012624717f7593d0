"""Capital credits: brought in, allocated, retired, moved, paid and undone."""

from collections import Counter
from datetime import date
from decimal import Decimal

from clerkapp.office.capital import allocating, capital_standing, checks, retiring, transfers, undoing
from clerkapp.office.closing import month_end
from clerkapp.office.importing import importers
from tests.life.steps import CENTS, DAYS_AGO, WHICH, WHO, step
from tests.life.steps.money import ago
from tests.life.town import form, latest, need
from tests.ties import report


def _bring(town, member, cents):
    """Returns its year, which no other has."""
    year = 1950 + len(capital_standing.standing(town.desk).acts) % 70
    path = town.write("capital.csv", [{"member": member, "year": year, "amount": f"{cents / 100:.2f}"}])
    town.do(importers.import_table, "capital", importers.load_table("capital", path), path.name)
    return year


def _owed(town, member):
    """By all of a member's accounts, however it is kept."""
    own = [one.id for one in town.view.accounts if one.member == member]
    entries = [entry for key in own for entry in town.view.entries(key)]
    fees = sum(e.amount_cents for e in entries if e.kind in ("late_fee", "late_fee_credit"))
    return sum(e.amount_cents - e.fund_cents for e in entries) + sum(map(town.view.written_off, own)) - fees


def _pays_no_debtor(town, member, use_case, typed):
    """Law 6."""
    before, own = _owed(town, member), [one for one in town.view.accounts if one.member == member]
    done = town.do(use_case, typed)
    paid = next((one for one in done.payouts if done.holders[one.member_id].number == member), None)
    if paid and not any(town.view.entries(one.id, "group_transfer") for one in own):
        assert before - _owed(town, member) == sum(paid[1:4]), "Law 6: retired capital is not on the accounts"
    if paid and paid.check_cents:
        assert not any(town.view.written_off(one.id) for one in own), "Law 6: a check beside a write-off"


@step
def retire_capital(town, who=WHO, amount=CENTS, percent=("100", "40"), days_ago=DAYS_AGO):
    member = town.member(who).member
    typed = form(year=_bring(town, member, amount), percent=percent, date=ago(town, days_ago))
    _pays_no_debtor(town, member, retiring.retire, typed)


@step
def pay_an_estate(town, who=WHO):
    member = town.member(who).member
    _pays_no_debtor(town, member, retiring.retire_estate, form(member=member, rate=5, cycle=80))


@step
def transfer_capital(town, who=WHO):
    _bring(town, town.member(who).member, 4101)
    town.do(transfers.transfer, form(member=town.member(who).member, to1=town.member(who + 1).member, percent1=50))


@step
def allocate_capital(town, margin=("10.01", "77.77")):
    december = date(town.day.year - 1, 12, 1)
    need(any(bill.bill_date.year == december.year for bill in town.view.bills))
    if not month_end.checklist(town.desk, december).closed:
        town.do(month_end.close_month, december)
    done = town.do(allocating.allocate, form(year=december.year, margin=margin))
    bought, shares = Counter(), {done.holders[one.member_id].number: one.allocated_cents for one in done.changes}
    for row in report(town, "patronage", f"{december:%Y-%m}"):
        bought[row["member"]] += Decimal(row["patronage"])
    assert sum(shares.values()) == Decimal(margin) * 100, "The shares are not the margin"
    if (+bought).keys() <= {one.member for one in town.view.accounts}:  # nobody has been merged since
        exact = {member: Decimal(margin) * 100 * own / (+bought).total() for member, own in (+bought).items()}
        assert all(abs(shares.get(member, 0) - due) < 1 for member, due in exact.items()), "A share is out"


@step
def undo_capital(town, which=WHICH):
    acts = [act for act in capital_standing.standing(town.desk).acts if act.stands and act.kind != "brought"]
    town.do(undoing.undo, latest(acts[::-1], which).id, form())


@step
def handle_a_check(town, who=WHO, then=("cashed", "unclaimed", "reissue", "gathered")):
    if then == "gathered":
        town.do(checks.pay_what_has_gathered, town.member(who).member_id)
    now = capital_standing.standing(town.desk)
    need(any(one.status == "due" for one in now.checks))
    written = town.do(checks.write_checks, form(first_number=now.next_check or 1))[-1]
    if then == "cashed":
        town.do(checks.mark_cashed, form(numbers=written.number))
    elif then == "unclaimed":
        town.do(checks.mark, [written.id], then, form())
    else:
        town.do(checks.reissue, [written.id], form())
