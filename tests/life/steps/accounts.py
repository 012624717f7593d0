"""Opening, moving and closing accounts, changing their terms, and undoing imports."""

from clerkapp.office.importing import import_undo
from clerkapp.office.members import account_edits, fees, new_accounts
from clerkapp.office.moves import tenant_moves
from tests.life.founding import PLANS, TOWN
from tests.life.steps import DAYS_AGO, WHICH, WHO, YES_OR_NO, step, take
from tests.life.steps.money import ago
from tests.life.steps.reads import read_fields
from tests.life.town import form, latest, need
from tests.life.world import GROUP, Meter
from tests.sample_office import account_row

RATES = (
    "FLAT",
    "FLAT",
    "PEAK",
    "PEAK",
    "RES04",
    "SC002",
    "24",
    "TOU",
    "PPA01",
    "PPA01",
    "PUMP",
    "PUMP",
    "CP",
    "STREET",
)
HABITS = ("as asked", "never", "late", "half", "all but the gift")
EXTRAS = (
    None,
    "enroll",
    "set_budget",
    "pay_into",
    "exempt",
    "owing",
    "in town",
    "near rollover",
    "rounds up",
    "rounds up",
    "lit",
    *("BANK", "BANK", "NET", "BUY"),
)
_MOST_ACCOUNTS = 4
_SERVICE = {"24": {"kva": 300, "phase": 3}, "SC002": {"phase": 3}, "PUMP": {"horsepower": 20}, "STREET": {"meter": ""}}


def _new_account(town, habit, **columns):
    need(len(town.view.accounts) < _MOST_ACCOUNTS)
    town.world.habits[len(town.view.accounts) + 1] = habit
    return account_row(str(len(town.view.accounts) + 1), kva=25) | columns


@step
def open_account(town, rate=RATES, habit=HABITS, extra=EXTRAS):
    number, meter = f"M{len(town.world.meters) + 1}", Meter(town.day, 97_000 if extra == "near rollover" else 1000, 33)
    row = _new_account(town, habit, rate=rate, meter=number, start_date=town.day, start_read=meter.first_reading)
    row |= {"demand_meter": rate != "PPA01", "late_fee_exempt": extra == "exempt", **_SERVICE.get(rate, {})}
    row |= {"owing": {"balance": 20_000}, "in town": {"municipality": TOWN}, "rounds up": {"round_up": True}}.get(
        extra, {}
    )
    if town.world.customs.get("is_one_farm"):
        is_apart = rate == "PPA01" or extra == "set_budget"
        row |= {"member": GROUP.member, "statement_group": None if is_apart else GROUP.number}
        town.world.ever_grouped.add(len(town.view.accounts) + 1)
    town.world.meters[number] = meter
    if extra == "exempt":
        town.world.ever_spared.add(len(town.view.accounts) + 1)
    if is_generating := extra in PLANS and rate not in ("PPA01", "STREET", "TOU"):
        row |= {"generation_plan": extra, "opening_bank": 200 * (extra == "BANK")}
    key = town.do(new_accounts.open_account, form(**row))
    if is_generating:
        town.world.generating.add(town.view.account(key).location_id)
    if extra == "lit" or rate == "STREET":
        take(town, "put_up_a_light", who=len(town.view.accounts) - 1)
    if extra in ("enroll", "set_budget", "pay_into"):
        take(town, extra, who=len(town.view.accounts) - 1, **({"amount": 30_000} if extra == "pay_into" else {}))


@step
def move_out(town, who=WHO, days_ago=DAYS_AGO):
    account, day = town.member(who), ago(town, days_ago)
    town.do(tenant_moves.move, account.id, form(date=day, **read_fields(town, account, day)), out=True, into=False)


@step
def move_in(town, who=WHO, habit=HABITS, days_ago=DAYS_AGO, same_member=YES_OR_NO, deposit=(None, 300)):
    """A transfer, if the place is not vacant."""
    last, day = town.member(who), ago(town, days_ago)
    row = _new_account(town, habit, member=last.member if same_member else None)
    named = {name: row[name] for name in ("account", "member", "name", "address", "city", "state", "zip")}
    typed = form(
        date=day, deposit=deposit, keeps_devices=same_member, method="check", **named, **read_fields(town, last, day)
    )
    opened = town.do(tenant_moves.move, last.id, typed, out=not last.end_date, into=True)
    assert town.view.fund(opened, "deposit") == 100 * (deposit or 0), "Law 6: the deposit held is not what was paid"


@step
def reopen(town, who=WHO):
    town.do(tenant_moves.reopen, town.member(who).id, form())


@step
def change_terms(
    town, who=WHO, change=("FLAT", "RES04", "PEAK", "PUMP", "minimum", "untaxed"), days_ago=(-9, *DAYS_AGO, 100)
):
    account, day = town.member(who), ago(town, days_ago)
    terms = account.terms_on(day)
    changed = {"minimum": {"contract_minimum": 200}, "untaxed": {"state_tax_exempt": True}}.get(
        change, {"rate": change}
    )
    kept = {"effective": day, "rate": terms.rate, "kva": terms.kva, "phase": terms.phase, "horsepower": 40}
    town.do(account_edits.change_terms, account.id, form(**kept | changed))


@step
def edit_profile(town, who=WHO, exempt=YES_OR_NO, revenue_class=("residential", "commercial"), days_ago=DAYS_AGO):
    typed = form(late_fee_exempt=exempt, effective=ago(town, days_ago), **{"class": revenue_class})
    if exempt:
        town.world.ever_spared.add(town.member(who).id)
    town.do(account_edits.edit_profile, town.member(who).id, typed)


@step
def annex(town, who=WHO, municipality=(TOWN, ""), days_ago=DAYS_AGO):
    typed = form(service_address="1 Depot Ave", municipality=municipality, effective=ago(town, days_ago))
    town.do(account_edits.edit_location, town.member(who).id, typed)


@step
def add_a_light(town, who=WHO, days_ago=DAYS_AGO):
    town.do(fees.charge_fee, town.member(who).id, form(name="Security light", amount=900, date=ago(town, days_ago)))


@step
def take_a_light_down(town, who=WHO, days_ago=DAYS_AGO):
    account = town.member(who)
    light = need(town.page(account.number).monthly_fees)[-1]
    town.do(fees.end_monthly_fee, account.id, light.id, form(date=ago(town, days_ago)))


@step
def undo_import(
    town, kind=("payments", "reads", "confirmations", "intervals", "devices", "account-devices"), which=WHICH
):
    standing = [one.id for one in import_undo.list_imports(town.desk) if one.kind == kind and not one.undone_why]
    town.do(import_undo.undo_import, latest(sorted(standing), which), form())
