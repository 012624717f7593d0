"""Working through the meter system, which loses replies and fails meters, and judges each order as it arrives."""

from datetime import datetime, time

from clerkapp.office.meter_system import asking, fetching, links, syncing
from clerkapp.office.night import night_work
from clerkapp.rules.meter_system.link import MeterFailed, NoAnswer, Reported
from tests.life.steps import WHO, step
from tests.life.steps.reads import read_fields
from tests.life.steps.service import must_be_used_up
from tests.life.town import need
from tests.life.view import View

TROUBLES = ("none", "none", "reply lost", "request lost", "meter fails")


class Meters:
    def __init__(self, town, trouble="none"):
        self._town, self._trouble = town, trouble
        if not links.link_of(town.desk).url:
            town.do(links.use_the_stand_in)

    def __call__(self, desk, link):
        return self

    def ping(self):
        pass

    def latest_reads(self, is_ours):
        town, midnight = self._town, datetime.combine(self._town.day, time()).isoformat()
        for account in (one for one in town.view.accounts if one.is_prepaid and not one.end_date):
            if town.view.installed(account.id).reads[-1].date < town.day:
                fields = {name: str(value) for name, value in read_fields(town, account, town.day).items()}
                yield Reported(
                    town.view.meter(account.id), midnight, fields["read"], fields.get("received", ""), fields["kw"]
                )

    def latest_read(self, meter):
        return None

    def state(self, meter):
        return self._town.world.switches.get(meter, "on")

    def order(self, action, meter, account, reference):
        town, world = self._town, self._town.world
        if self._trouble in ("request lost", "meter fails"):
            raise (NoAnswer if self._trouble == "request lost" else MeterFailed)("It failed.")
        town.view = View(town.desk)
        if action == "disconnect":
            assert reference not in world.disconnects_sent, "A disconnect is sent twice"
            world.disconnects_sent.add(reference)
            order = next(one for one in town.view.open_orders if reference.endswith(f"-{one.id}"))
            must_be_used_up(town, town.view.account(order.account_id), order.date)
        if action == "disconnect" or self.state(meter) == "off":
            world.switches[meter] = "off" if action == "disconnect" else "armed"
        if self._trouble == "reply lost":
            raise NoAnswer("It failed.")


def _need_prepaid(town):
    need([account for account in town.view.accounts if account.is_prepaid])


@step
def sync_meters(town, trouble=TROUBLES):
    """With all well, nobody who has been ordered armed is left in the dark."""
    _need_prepaid(town)
    town.do(syncing.release_disconnects)
    town.do(syncing.sync, opening=Meters(town, trouble))
    for order in town.view.open_orders if trouble == "none" else ():
        assert order.action != "arm" or town.world.switches.get(order.meter) != "off", f"{order} has not gone out"


@step
def do_the_night(town, trouble=TROUBLES):
    _need_prepaid(town)
    town.do(night_work.do_the_night, opening=Meters(town, trouble))


@step
def get_reads_and_send_arms(town):
    _need_prepaid(town)
    town.do(fetching.get_reads, Meters(town))
    town.do(syncing.send_arms, Meters(town))


@step
def press_the_button(town, who=WHO):
    account = town.member(who)
    need(town.world.switches.get(meter := town.view.meter(account.id)) == "armed")
    town.world.switches[meter] = "on"
    town.do(asking.ask_meter, account.id, Meters(town))
