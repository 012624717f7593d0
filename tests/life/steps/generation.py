"""Members who make their own power: changing plans, and mending a received read."""

from clerkapp.office.generation import account_generation
from clerkapp.office.metering import read_corrections
from tests.life.standing import assert_same, standing
from tests.life.steps import DAYS_AGO, WHICH, WHO, step, take
from tests.life.steps.comparisons import catch_up
from tests.life.steps.money import ago
from tests.life.town import form, latest, need


def _generating(town, who):
    account = town.member(who)
    need(account.location_id in town.world.generating)
    return account


@step
def change_generation_plan(town, who=WHO, plan=("BANK", "NET", "BUY", ""), days_ago=(*DAYS_AGO, 100)):
    typed = form(generation_plan=plan, effective=ago(town, days_ago))
    town.do(account_generation.set_generation, _generating(town, who).id, typed)


@step
def misread_received_and_mend(town, who=WHO, which=WHICH, slip=(150, -150)):
    """Laws 1 and 8, through the bank."""
    catch_up(town, who)
    installed = town.view.installed(_generating(town, who).id)
    before, read = standing(town), latest([one for one in installed.reads if one.received and not one.estimated], which)
    need((town.day - read.date).days < 300)  # past the back-billing limit, a decrease is never taken back
    for received in (read.received + slip, read.received):
        typed = form(meter=installed.meter.number, date=read.date, read=read.reading, received=received)
        town.do(read_corrections.correct_read, typed)
        for other in range(len(town.view.accounts)):
            take(town, "rebill", who=other)
    take(town, "run_prepaid", has_reads=False)
    assert_same(8, before, standing(town))
