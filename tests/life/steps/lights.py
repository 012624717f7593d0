"""Lights, their prices, round-up, and the supplier's peak hours."""

from datetime import timedelta

from clerkapp.office.devices import account_devices, fee_conversion, price_list
from clerkapp.office.members import account_edits
from clerkapp.office.metering import peak_hours
from clerkapp.rules.refusal import CONFIRMED
from tests.life.founding import LIGHTS
from tests.life.standing import assert_same, standing
from tests.life.steps import DAYS_AGO, WHICH, WHO, step, take
from tests.life.steps.comparisons import catch_up
from tests.life.steps.money import ago, import_rows
from tests.life.town import form, latest, need


@step
def put_up_a_light(town, who=WHO, device=tuple(LIGHTS), count=(2, 1), days_ago=(*DAYS_AGO, 70), by_file=(False, True)):
    account = town.member(who)
    row = form(device=device, count=count, tag=len(town.view.devices[account.id]), **{"from": ago(town, days_ago)})
    if by_file:
        import_rows(town, "account-devices", row | {"account": account.number})
    else:
        town.do(account_devices.add_device, account.id, row)


@step
def end_a_light(town, who=WHO, which=WHICH, days_ago=DAYS_AGO, count=(None, 1)):
    key = town.member(who).id
    typed = form(date=ago(town, days_ago), count=count)
    town.do(account_devices.end_device, key, latest(town.view.devices[key], which).id, typed)


@step
def price_a_light(town, price=("10.40", "8"), kwh=(73, 40), days_ago=(-10, 0, 14, 70), by_file=(False, True)):
    row = form(device="YARD", label="YARD", effective=ago(town, days_ago), price=price, kwh=kwh)
    import_rows(town, "devices", row) if by_file else town.do(price_list.set_price, row)


@step
def turn_fees_into_lights(town, days_ago=DAYS_AGO):
    typed = form(device="YARD", date=ago(town, days_ago)) | {"fee": "Security light", CONFIRMED: "yes"}
    waiting = set(town.view.waiting)
    town.do(fee_conversion.turn_into_device, typed)
    assert set(town.view.waiting) == waiting, "Law 1: turning a fee into a light reached into billed days"


@step
def bill_a_light_wrongly_and_mend(town, who=WHO, days_ago=(35, 70)):
    """Law 8."""
    catch_up(town, who)
    before, key = standing(town), town.member(who).id
    need(take(town, "put_up_a_light", who=who, days_ago=days_ago))
    take(town, "rebill", who=who)
    light = town.view.devices[key][-1]
    town.do(account_devices.end_device, key, light.id, form(date=light.start))
    take(town, "rebill", who=who)
    take(town, "run_prepaid", has_reads=False)
    assert_same(8, before, standing(town))


@step
def round_up(town, who=WHO, is_wanted=(True, True, False)):
    town.do(account_edits.set_round_up, town.member(who).id, is_wanted)


@step
def enter_the_peak(town, days_ago=(1, 6, 35), hours=("5pm-6pm", "9pm-11pm")):
    day = town.day - timedelta(days_ago)
    town.do(peak_hours.set_peak_hours, form(month=day, date0=day, hours0=hours))
