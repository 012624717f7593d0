"""Statement groups, landlords, and merging two records of one member."""

from functools import partial

from clerkapp.office.groups import statement_groups
from clerkapp.office.members import duplicates, landlords
from clerkapp.office.moves import empty_locations
from clerkapp.office.payments import counter
from clerkapp.rules.refusal import CONFIRMED
from tests.life.standing import assert_same, standing
from tests.life.steps import CENTS, DAYS_AGO, WHO, YES_OR_NO, of_one_day, step, take
from tests.life.steps.comparisons import catch_up
from tests.life.steps.money import ago, import_rows, take_payment
from tests.life.town import form, need
from tests.life.world import GROUP


@step
def join_or_leave(town, who=WHO):
    account = town.member(who)
    together = {key for key, group in town.view.groups.items()} ^ {account.id}
    town.world.ever_grouped |= {account.id, *together}
    town.do(statement_groups.set_group, account.member_id, {"group": GROUP.number, CONFIRMED: "yes"}, together)


@step
def join_by_mistake(town, who=WHO):
    """Law 8."""
    catch_up(town, who)
    key = town.member(who).id
    need(key not in town.world.ever_grouped or (key not in town.view.groups and not town.view.entries(key, "bill")))
    before = standing(town)
    need(take(town, "join_or_leave", who=who))
    assert take(town, "join_or_leave", who=who), "Law 8: an account cannot leave its group"
    assert_same(8, before, standing(town))


@of_one_day
def pay_the_group(town, amount=("all", "all", *CENTS), days_ago=DAYS_AGO, by_file=YES_OR_NO):
    need(town.view.groups)
    cents = need(counter.find_payer(town.desk, GROUP.number).owed.due_cents) if amount == "all" else amount
    if by_file:
        return partial(
            import_rows, town, "payments", form(account=GROUP.number, date=ago(town, days_ago), amount=cents)
        )
    return partial(take_payment, town, GROUP, cents, ago(town, days_ago))


@step
def merge_members(town, who=WHO):
    before, kept = standing(town), town.member(who)
    town.do(duplicates.merge, kept.member_id, form(member=town.member(who + 1).member))
    assert_same(8, before, standing(town))


@step
def let_a_house(town, who=WHO):
    """No use is billed to nobody."""
    tenant, owner = town.member(who), town.member(who + 1)
    need(len(town.view.accounts) < 5 and not tenant.end_date and tenant.member != owner.member)
    town.do(landlords.set_landlord, tenant.id, form(member=owner.member, rate="FLAT"))
    if take(town, "move_out", who=who):
        (now,) = (one for one in town.view.accounts if one.location_id == tenant.location_id and not one.end_date)
        assert (now.member, now.start_date) == (owner.member, town.day), "The service did not go to the landlord"


@step
def read_an_empty_house(town, who=WHO):
    account = town.member(who)
    reading = town.world.meters[town.view.meter(account.id)].reading(town.day)
    town.do(empty_locations.read_empty_meter, account.id, form(date=town.day, read=reading))
