"""Steps that hold the office against another: its faultless twin, its own past, or the same day in another order."""

from clerkapp.office.ledger import reversals
from clerkapp.store.payments import receipts
from tests.life.standing import assert_same, standing
from tests.life.steps import CENTS, WHICH, WHO, get_ready, step, take
from tests.life.steps.money import a_payment
from tests.life.steps.reads import correct
from tests.life.town import form, latest, need

# What may be done with all that is owed, between a mistake and its mending.
MEANWHILE = {
    "nothing": ("run_late_fees", {}),
    "agreement": ("agree", {"amount": "all"}),
    "write-off": ("write_off_all", {}),
    "prepaid": ("go_prepaid", {}),
    "leaving budget billing": ("leave_budget", {}),
}


def _meanwhile(town, who, what):
    need(all(entry.date <= town.day for entry in town.view.entries(town.member(who).id)))  # or it would not take all
    name, chosen = MEANWHILE[what]
    return take(town, name, **chosen, **({} if what == "nothing" else {"who": who}))


def catch_up(town, who):
    """So that nothing that was already waiting gets done along with the step."""
    town.world.slips.clear()
    take(town, "mend_reads", who=who)
    for other, account in enumerate(town.view.accounts):
        if account.id in town.view.waiting:
            take(town, "rebill", who=other)
    take(town, "run_late_fees")
    ever_prepaid = any(one.is_prepaid or town.view.entries(one.id, "prepaid") for one in town.view.accounts)
    for name in ("send_orders", "run_prepaid") if ever_prepaid else ():
        take(town, name)
    need(not town.view.waiting and not town.world.customs.get("has_rates_to_rebill"))


@step
def overbill_and_mend(town, who=WHO, slip=(7000, 300, "kW"), meanwhile=tuple(MEANWHILE)):
    """Laws 1 and 5."""
    catch_up(town, who)
    account = town.member(who)
    need(not account.is_prepaid and not account.end_date)

    def bill(slip):
        count = len(town.view.bills)
        need(take(town, "key_a_read", who=who, slip=slip) and take(town, "bill_one", who=who))
        need(len(town.view.bills) > count and _meanwhile(town, who, meanwhile))

    with town.trial():
        bill(0)
        faultless = standing(town, with_dates=False)
    bill(slip)
    correct(town, town.view.meter(account.id), town.day)
    assert take(town, "rebill", who=who), "Law 1: the rebill is refused"
    assert_same("1 or 5", faultless, standing(town, with_dates=False))


@step
def overcharge_and_mend(town, who=WHO, amount=CENTS, meanwhile=tuple(MEANWHILE)):
    """Law 5."""
    catch_up(town, who)
    with town.trial():
        need(_meanwhile(town, who, meanwhile))
        faultless = standing(town, with_dates=False)
    recovered = town.view.entries(town.member(who).id, "recovery")
    need(take(town, "charge_fee", who=who, amount=amount))
    # Going prepaid issues a statement, and what a statement has shown of a recovery stays as it is.
    need(meanwhile != "prepaid" or town.view.entries(town.member(who).id, "recovery") == recovered)
    need(_meanwhile(town, who, meanwhile))
    assert take(town, "reverse", who=who, kind="fee"), "Law 8: a fee cannot be reversed"
    assert_same(5, faultless, standing(town, with_dates=False))


@step
def waive_too_late(town, who=WHO, meanwhile=tuple(MEANWHILE)):
    """Law 5."""
    catch_up(town, who)
    waive = get_ready(town, "waive", {"who": who})
    with town.trial():
        recovered = town.view.entries(town.member(who).id, "recovery")
        waive()
        # Going prepaid issues a statement, and a recovery that a statement has shown stays made.
        need(meanwhile != "prepaid" or town.view.entries(town.member(who).id, "recovery") == recovered)
        need(_meanwhile(town, who, meanwhile))
        faultless = standing(town, with_dates=False)
    need(_meanwhile(town, who, meanwhile))
    waive()
    assert_same(5, faultless, standing(town, with_dates=False))


# Each is a mistake, and the step that undoes it.
UNDONE_BY = {
    "bounce": ({}, "reinstate", {}),
    "pay": ({"amount": 30_000, "days_ago": 14}, "void", {}),
    "pay_into": ({"days_ago": 35}, "void", {}),
    "pay_by_file": ({"amount": 30_000, "days_ago": 6}, "undo_import", None),
    "return_by_file": ({}, "undo_import", None),
    "adjust": ({"direction": "credit", "amount": 30_000, "days_ago": 14}, "reverse", {"kind": "adjustment"}),
    "charge_fee": ({"amount": 4100, "days_ago": 35}, "reverse", {"kind": "fee"}),
    "retire_capital": ({"amount": 30_000}, "undo_capital", None),
    "write_off_all": ({}, "reverse", {"kind": "write_off"}),
    "agree": ({"amount": "half"}, "end_agreement", {}),
    "move_out": ({}, "reopen", {}),
    "exchange_meter": ({}, "undo_exchange", {}),
}


@step
def slip_and_undo(town, who=WHO, slip=(*UNDONE_BY, "bounce", "bounce"), first=("nothing", "prepaid", *MEANWHILE)):
    """Law 8."""
    if first != "nothing" and _meanwhile(town, who, first):
        take(town, "pay", who=who, amount=4100)
    catch_up(town, who)
    before, (how, undoing, undone_how) = standing(town), UNDONE_BY[slip]
    need(take(town, slip, who=who, **how))
    is_undone = take(town, undoing) if undone_how is None else take(town, undoing, who=who, **undone_how)
    assert is_undone, f"Law 8: {slip} cannot be undone"
    take(town, "run_prepaid", has_reads=False)
    assert_same(8, before, standing(town))


@step
def move_a_payment_and_back(town, who=WHO, which=WHICH):
    """Law 8."""
    catch_up(town, who)
    before, number = standing(town), a_payment(town, who, which).receipt_number
    with town.desk.reading() as books:
        need(not (number and receipts.one(books, number).receipt.group_number))  # its shares move together
    need(take(town, "move_payment", who=who, which=which))
    town.do(reversals.move_payment, a_payment(town, who + 1, 0).id, form(account=town.member(who).number))
    assert_same(8, before, standing(town))


@step
def rebill_and_back(town, who=WHO, which=(0, 1, 2, 3), slip=(300, -250, "kW", "kW")):
    """Law 8."""
    catch_up(town, who)
    take(town, "send_orders")  # an unsent disconnect is taken back when its read is doubted
    need(not any((order.action, order.status) == ("disconnect", "new") for order in town.view.open_orders))
    before, installed = standing(town), town.view.installed(town.member(who).id)
    read = latest([read for read in installed.reads if read.kw and not read.estimated], which)
    need((town.day - read.date).days < 300)  # past the back-billing limit, a decrease is never taken back
    for wrong_by in (slip, 0):
        correct(town, installed.meter.number, read.date, wrong_by)
        for other in range(len(town.view.accounts)):
            take(town, "rebill", who=other)
    take(town, "run_prepaid", has_reads=False)
    assert_same(8, before, standing(town))


@step
def close_and_reopen(town, who=WHO):
    """Law 8, after a final bill. That bill stands, so the twin has an ordinary one."""
    catch_up(town, who)
    account, kept = town.member(who), ("deposit", "membership", "agreement", "is on budget billing", "plans")
    before = {key: value for key, value in standing(town).items() if key[1] in kept}
    need(not account.end_date and take(town, "move_out", who=who))
    take(town, "bill_one", who=who)
    assert take(town, "reopen", who=who), "Law 8: a move-out cannot be undone"
    assert_same(8, before, standing(town))


@step
def in_either_order(town, first=(("pay", {}),), second=(("bounce", {}),)):
    """Law 9. Where one order is refused, the clerk has been told, and there is nothing to compare."""
    names = {first[0], second[0]}
    need("bank_returns_a_draft" not in names or names.isdisjoint(("void", "bounce", "reinstate")))  # one event, twice
    need(names != {"set_budget", "leave_budget"})  # the clerk's last word stands
    # Going prepaid issues a statement, and a recovery that a statement has shown stays made.
    need("go_prepaid" not in names or not any(town.view.entries(one.id, "recovery") for one in town.view.accounts))
    for name, chosen in (first, second) if names & {"agree", "write_off"} else ():
        if name in ("void", "move_payment"):  # these take their payment's date, which may be behind what is set aside
            need(a_payment(town, chosen.get("who", 0), chosen.get("which", 0)).date == town.day)
    works = [get_ready(town, name, chosen) for name, chosen in (first, second)]
    with town.trial():
        for work in reversed(works):
            work()
        other_way = standing(town)
    for work in works:
        work()
    assert_same(9, other_way, standing(town))


@step
def pass_over_a_stray_read(town, who=WHO):
    """One wild read between two that agree changes nothing."""
    catch_up(town, who)
    account = town.member(who)
    last = town.view.installed(account.id).reads[-1]
    need(not account.is_prepaid and not last.estimated and 2 <= (town.day - last.date).days <= 40)
    need(account.terms[0].kva == 25)  # or the wild read would be possible
    need(last.reading < 95_000)  # across a rollover, the account is held for a clerk instead

    def bill():
        need(take(town, "key_a_read", who=who))
        take(town, "bill_one", who=who)
        return standing(town)

    with town.trial():
        faultless = bill()
    need(take(town, "key_a_read", who=who, days_ago=1, slip=54_000))
    assert_same("of stray reads", faultless, bill())


@step
def bill_demand_from_hours(town, who=WHO):
    """Hourly intervals cannot show a quarter hour's peak."""
    on_demand = [one for one in town.view.accounts if one.terms[-1].rate in ("PEAK", "24")]
    account, count = latest(on_demand, who), len(town.view.bills)
    who = town.view.accounts.index(account)
    need(town.view.installed(account.id).reads[-1].date == account.billed_through >= account.terms[-1].effective)
    need(take(town, "import_intervals", who=who, most_days=8))
    take(town, "bill_one", who=who)
    assert len(town.view.bills) == count, "Demand is billed from hourly intervals"
