"""Orders over the link. No disconnect goes twice, or to a member who has paid."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import pytest

from clerkapp.formats.meter_system import multispeak
from clerkapp.office import trail
from clerkapp.office.collections import protections
from clerkapp.office.meter_system import asking, links, standing, syncing
from clerkapp.office.prepaid import order_sending
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.rules.refusal import Refusal
from tests.logins import add_staff, desk_of
from tests.meter_server import PASSWORD, link, read, run_out
from tests.plain_rate import open_plain
from tests.postgresql import on_both_databases, on_sqlite
from tests.sample_office import SampleOffice

OFF, ARM, ORDER = ("M000001", "Disconnect"), ("M000001", "Arm"), "InitiateConnectDisconnect"


def statuses(office):
    return [(row["action"], row["status"]) for row in office.export("orders")]


def service(office):
    return office.export("balances")[0]["service"]


def later(office, minutes):
    return replace(office.desk, clock=lambda: office.clock() + timedelta(minutes=minutes))


@on_both_databases
def test_off_and_armed_and_on_again(office, meters):
    meters.obeys = False
    assert syncing.sync(run_out(office).desk).done == ["Took 0 new reads of 0.", "Sent 1 disconnect."]
    syncing.sync(later(office, 60))
    assert statuses(office) == [("disconnect", "sent")]
    assert standing.standing(later(office, 120)).late_disconnects == 1
    meters.obeys, meters.states["M000001"] = True, "Open"
    syncing.sync(office.desk)
    office.take("50")
    assert syncing.send_arms(office.desk).done == ["Sent 1 arm.", "Confirmed 1 order."]
    assert (statuses(office), service(office)) == ([("disconnect", "confirmed"), ("arm", "confirmed")], "armed")
    meters.states["M000001"] = "Closed"
    syncing.sync(office.desk)
    assert (service(office), meters.events, office.faults()) == ("on", [OFF, ARM], [])
    assert syncing.send_arms(office.desk) is None


def _protect(office):
    protections.protect(office.desk, None, {"kind": "cold", "start": office.today, "last_day": office.today})


@pytest.mark.parametrize(
    "meanwhile",
    [
        lambda office: office.take("50"),
        lambda office: office.take("9"),
        _protect,
        lambda office: vars(office).update(today="2026-01-10"),
    ],
    ids=["paid", "paid too little to arm", "protected", "Saturday"],
)
def test_a_disconnect_is_decided_again_as_it_goes(office, meters, meanwhile):
    meanwhile(run_out(office))
    syncing.sync(office.desk)
    assert OFF not in meters.events and meters.states["M000001"] == "Closed"


def test_a_member_who_pays_while_another_is_being_disconnected_is_spared(office, meters):
    meters.tricks[ORDER].append(lambda honest: office.take("9", "2") and honest())
    report = syncing.sync(run_out(office, "1", "2").desk)
    assert meters.events == [("M1", "Disconnect")] and "The disconnect of 2" in report.summary


def test_an_arm_that_overtakes_its_disconnect_is_sent_again(office, meters):
    def pay_first(honest):
        office.take("50")
        syncing.send_arms(office.desk)
        return honest()

    meters.tricks[ORDER].append(pay_first)
    syncing.sync(run_out(office).desk)
    assert (meters.events, meters.states["M000001"]) == ([ARM, OFF, ARM], "Armed")


@pytest.mark.parametrize("has_arrived", [True, False])
def test_after_a_lost_reply_the_meter_is_asked_first(office, meters, has_arrived):
    meters.tricks[ORDER].append(lambda honest: (has_arrived and honest() and None) or None)
    assert "dropped the connection" in syncing.sync(run_out(office).desk).passed_over[0]
    meters.calls.clear()
    syncing.sync(office.desk)
    assert (meters.events, statuses(office)) == ([OFF], [("disconnect", "confirmed")])
    assert has_arrived or meters.calls.index("GetCDMeterState") < meters.calls.index(ORDER)


def test_one_in_doubt_is_not_sent_again_to_a_member_who_has_paid_or_a_meter_that_does_not_say(office, meters):
    meters.tricks[ORDER].append(lambda _: None)
    meters.states["M000001"] = "Unknown"
    syncing.sync(run_out(office).desk)
    assert "unknown state" in syncing.sync(office.desk).passed_over[0]
    office.take("9")
    meters.states["M000001"] = "Closed"
    syncing.sync(office.desk)
    assert (meters.events, statuses(office), service(office)) == ([], [("disconnect", "canceled")], "on")


def test_one_that_a_slow_server_may_still_act_on_waits(office, meters, monkeypatch):
    run_out(office)
    go_on, is_done = threading.Event(), threading.Event()

    def slowly(honest):
        monkeypatch.setattr(multispeak, "CALL_SECONDS", 30)
        go_on.wait()
        honest()
        is_done.set()

    meters.tricks["GetLatestReadings"].append(
        lambda honest: monkeypatch.setattr(multispeak, "CALL_SECONDS", 1) or honest()
    )
    meters.tricks[ORDER].append(slowly)
    assert "did not answer" in syncing.sync(office.desk).passed_over[0]
    assert "may still be on its way" in syncing.sync(office.desk).passed_over[0]
    go_on.set()
    is_done.wait(30)
    syncing.sync(later(office, 6))
    assert (meters.events, statuses(office)) == ([OFF], [("disconnect", "confirmed")])


def test_one_meter_that_fails_stops_no_other(office, meters):
    meters.failing.add("M1")
    report = syncing.sync(run_out(office, "1", "2").desk)
    assert report.passed_over == ["The disconnect of 1, meter M1: The meter system says: No path to the meter."]
    assert statuses(office) == [("disconnect", "new"), ("disconnect", "confirmed")]
    meters.failing.clear()
    syncing.sync(office.desk)
    assert meters.events == [("M2", "Disconnect"), ("M1", "Disconnect")]


@on_both_databases
def test_two_desks_at_once(office, meters):
    numbers = [str(n) for n in range(1, 9)]
    other, both = SampleOffice(run_out(office, *numbers).path, office.today, office.place), threading.Barrier(2)
    meters.obeys = False
    meters.tricks["GetLatestReadings"] += [lambda honest: (both.wait(30), honest())[1]] * 2
    with ThreadPoolExecutor(2) as threads:
        assert [report.faults for report in threads.map(syncing.sync, (office.desk, other.desk))] == [[], []]
    other.desk.close()
    assert sorted(meters.events) == [(f"M{n}", "Disconnect") for n in numbers]


@on_sqlite
@pytest.mark.parametrize("obeys", [True, False])
def test_killed_between_sending_and_recording(office, meters, clerkapp, obeys):
    meters.obeys, words = obeys, ("meter-sync", "--date", run_out(office).today)
    meters.tricks[ORDER].append(lambda honest: (honest(), running.kill(), running.wait())[0])
    command = [sys.executable, "-m", "clerkapp", "--db", office.path, *words]
    running = subprocess.Popen(command, env=os.environ | {links.PASSWORD: PASSWORD})
    assert running.wait(60) and statuses(office) == [("disconnect", "sending")]
    assert standing.standing(office.desk).runs["sync"].outcome == "started"
    assert clerkapp(*words).code == (0 if obeys else 3)
    assert (meters.events, statuses(office)) == ([OFF], [("disconnect", "confirmed" if obeys else "sending")])


def test_more_than_the_limit_wait_for_a_supervisor(office, meters):
    link(run_out(office, "1", "2", "3"), meters, most_disconnects="2")
    assert "Held for a supervisor: 3 disconnects" in syncing.sync(office.desk).passed_over[0]
    office.take("50", "3")
    syncing.sync(office.desk)
    assert meters.events == [("M3", "Arm")] and standing.standing(office.desk).held_disconnects == 2
    add_staff(office)
    with pytest.raises(Refusal, match="needs a supervisor"):
        syncing.release_disconnects(desk_of(office, "Bertie"))
    with pytest.raises(Refusal, match="have changed since"):
        syncing.release_disconnects(office.desk, 3)
    syncing.release_disconnects(office.desk, 2)
    syncing.sync(office.desk)
    assert meters.events[1:] == [("M1", "Disconnect"), ("M2", "Disconnect")]
    assert trail.search(office.desk, {"search": "released"})[0][1] == "Susan"


def test_an_arm_is_tried_until_it_is_confirmed_and_use_does_not_stand_in_for_that(office, meters):
    syncing.sync(run_out(office).desk)
    meters.obeys = False
    office.take("50")
    reports = [syncing.send_arms(later(office, minutes)) for minutes in (0, 0.5, 1)]
    assert reports[1] is None and meters.events == [OFF, ARM, ARM]
    assert [standing.standing(later(office, minutes)).late_arms for minutes in (14, 15)] == [[], ["000001"]]
    office.today = "2026-01-07"
    office.read(office.today, 1052)  # before the disconnect
    run_prepaid(office.desk, office.desk.today)
    meters.obeys = True
    syncing.sync(office.desk)
    assert (meters.states["M000001"], standing.standing(office.desk).late_arms) == ("Armed", [])
    meters.states["M000001"] = "Open"  # it stays armed for only so long
    syncing.sync(office.desk)
    assert meters.states["M000001"] == "Armed"


def test_a_meter_is_asked_for_its_state_and_read(office, meters):
    meters.reads = [read("M000001", "2026-01-06T06:05:00Z", 1051, negKWh=20)]
    says = asking.ask_meter(run_out(office).desk, office.id_of())
    assert says.in_words == "Meter M000001 is on. Its latest read is 1051, with 20 received, on Jan 6 at 00:05."
    assert office.page().meter_said == ("on", office.clock())


def test_a_disconnect_that_lands_long_after_the_payment_is_followed_by_an_arm(office, meters):
    meters.obeys = False
    syncing.sync(run_out(office).desk)
    office.take("50")
    syncing.sync(later(office, 6))
    assert service(office) == "on"
    meters.obeys, meters.states["M000001"] = True, "Open"
    syncing.sync(later(office, 90))
    assert (meters.states["M000001"], service(office)) == ("Armed", "armed")


def test_correcting_the_read_that_cut_a_member_off_arms_the_meter(office, meters):
    open_plain(office, rate="PREPAY").take("30")
    office.today = "2026-01-06"
    office.read(office.today, 1400)
    run_prepaid(office.desk, office.desk.today)
    syncing.sync(office.desk)
    office.correct_read(office.today, 1040)
    syncing.sync(office.desk, with_reads=False)
    assert (meters.events, office.balance()) == ([OFF, ARM], "-22.77")


def test_paper_and_the_order_file_get_round_neither_the_link_nor_a_hold(office, meters, tmp_path):
    link(run_out(office, "1", "2"), meters, most_disconnects="1")
    order_sending.print_orders(office.desk)
    syncing.sync(office.desk)
    assert order_sending.send_orders(office.desk, tmp_path / "orders.csv") == 0
    syncing.release_disconnects(office.desk)
    syncing.sync(office.desk)
    assert len(meters.events) == 2


def test_a_file_of_payments_sends_its_arms(office, meters, clerkapp):
    syncing.sync(run_out(office).desk)
    path = office.write("p.csv", [{"account": "000001", "date": office.today, "amount": 500}])
    assert "Sent 1 arm." in clerkapp("import", "payments", path).err and meters.events == [OFF, ARM]
