"""The meter system by keyboard, against a real server."""

import threading
from datetime import datetime, timedelta

from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office.demo.history import make_demo
from clerkapp.office.meter_system import syncing
from tests.desktop.keyboard import assert_reachable, rows
from tests.meter_server import PASSWORD, link, read, run_out, serving
from tests.plain_rate import open_plain
from tests.sample_office import SampleOffice
from tests.schtasks import tasks_in


def tiles(clerk):
    clerk.go("Today")
    return {tile.text(): tile.detail for tile in clerk.screen.findChildren(Tile) if tile.isVisible()}


def test_it_is_set_up_and_tried_and_brings_reads(launch, office):
    open_plain(office).today = "2026-02-01"
    clerk = launch()
    with serving() as server:
        server.reads = [read(meter, "2026-02-01T00:00:00", 1400) for meter in ("M000001", "M2")]
        clerk.go("Meter system")
        assert_reachable(clerk)
        clerk.use("Set up")
        assert_reachable(clerk)
        clerk.fill({"Address": server.url, "User name": "coop", "Password": f"{PASSWORD}\n"})
        assert "anyone on the network can read the password" in clerk.message
        clerk.press("Space", "Return")
        assert "The meter system answers." in clerk.message
        clerk.go("Reads")
        assert_reachable(clerk)
        clerk.use("Get reads")
        assert "Took 1 new read of 2." in clerk.message and rows(clerk.screen.grid)[0]["New read"] == "01400"
        clerk.go("Meter system")
        assert rows(clerk.screen.passed_over) == [
            {"Work": "Get reads", "What, and why": 'Meter M2: there is no meter "M2".'}
        ]
        server.password = "changed"
        clerk.use("Try it")
        assert tiles(clerk)["Meter system"] == "The link is down"
        clerk.go("Meter system")
        clerk.menu("More", "Type the password on this PC")
        clerk.type("changed\n")
        assert "Meter system" not in tiles(clerk)


def test_a_payment_sends_its_arm_without_making_the_clerk_wait(launch, office, meters):
    syncing.sync(run_out(office).desk)
    has_come, go_on = threading.Event(), threading.Event()
    meters.tricks["InitiateConnectDisconnect"].append(lambda honest: (has_come.set(), go_on.wait(30), honest())[2])
    clerk = launch()
    clerk.go("Payments")
    clerk.type("000001\n50\n")
    clerk.press("Return", wait=False)
    clerk.wait_for(has_come.is_set)
    assert "The order goes to the meter now" in clerk.message and clerk.window.shell.jobs.current is None
    go_on.set()
    clerk.go("Prepaid")
    clerk.use("Orders")
    assert_reachable(clerk)
    assert [rows(clerk.screen.orders)[0][key] for key in ("Order", "Status", "Progress")] == [
        "Restore",
        "Confirmed",
        "Accepted 12:00. Confirmed 12:00.",
    ]


def test_an_arm_that_fails_is_told_of_and_becomes_an_alert(launch, office, meters, monkeypatch):
    syncing.sync(run_out(office).desk)
    now = [office.clock()]
    monkeypatch.setattr(office, "clock", lambda: now[0])
    meters.failing.add("M000001")
    clerk = launch()
    clerk.go("Payments")
    clerk.type("000001\n50\n\n")
    clerk.wait_for(lambda: "A member is waiting for power" in clerk.message)
    assert "1 arm unconfirmed" not in tiles(clerk)
    now[0] += timedelta(minutes=15)
    clerk.window.guard.look()
    clerk.settle()
    assert "1 arm unconfirmed" in [tile.text() for tile in clerk.screen.findChildren(Tile)]
    meters.failing.clear()
    now[0] += timedelta(minutes=1)
    clerk.window.guard.look()
    clerk.settle()
    assert meters.states["M000001"] == "Armed" and "1 arm unconfirmed" not in tiles(clerk)


def test_held_disconnects_are_released(launch, office, meters):
    link(run_out(office, "1", "2"), meters, most_disconnects="1")
    clerk = launch()
    clerk.go("Prepaid")
    clerk.use("Orders")
    clerk.use("Send now")
    assert [row["Status"] for row in rows(clerk.screen.orders)] == ["Held"] * 2 and "2 disconnects held" in tiles(clerk)
    clerk.go("Prepaid")
    clerk.use("Orders")
    clerk.use("Send now")
    clerk.use("Send them")
    assert [row["Status"] for row in rows(clerk.screen.orders)] == ["Confirmed"] * 2


def test_the_meters_word_on_the_accounts_page_and_in_a_move_out(launch, office, meters):
    open_plain(office).today = "2026-01-21"
    meters.reads = [read("M000001", "2026-01-20T00:10:00", 1300)]
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Service", "Ask the meter")
    assert clerk.message == "Meter M000001 is on. Its latest read is 1300, on Jan 20 at 00:10."
    assert "on at 12:00, Jan 21" in clerk.sees
    clerk.menu("Service", "Move out")
    assert "Its latest read is 1300" in clerk.sees
    assert_reachable(clerk)
    clerk.use("Use that read")
    clerk.press("Return")
    assert (office.page().account.end_date.isoformat(), office.export("reads")[-1]["read"]) == ("2026-01-20", "1300")


def test_the_night_is_scheduled_and_today_says_how_it_went(launch, office, meters, tmp_path, monkeypatch):
    tasks, clerk = tasks_in(tmp_path, monkeypatch), (run_out(office), launch())[1]
    clerk.go("Meter system")
    clerk.use("Schedule")
    assert_reachable(clerk)
    clerk.press("Return")
    assert "runs at 02:00, and orders are sent every 5 minutes" in clerk.message and len(list(tasks.iterdir())) == 2
    clerk.use("Run it now")
    clerk.use("Send orders")
    assert [tiles(clerk)[name] for name in ("The night's work", "Meter sync")] == ["Done, 12:00"] * 2
    office.today = "2026-01-08"
    assert tiles(clerk)["The night's work"] == "Not since Jan 6, 12:00"


def test_in_the_demo_a_payment_brings_the_power_back(launch, office, tmp_path, monkeypatch):
    now = [datetime(2026, 12, 18, 10)]
    monkeypatch.setattr(office, "clock", lambda: now[0])
    make_demo(tmp_path / "demo.db", office.clock, lambda *_: None, accounts=120, months=1)
    clerk, demo = launch(tmp_path / "demo.db"), SampleOffice(tmp_path / "demo.db", "2026-12-18")
    number = demo.export("orders")[0]["account"]
    assert tiles(clerk)["Meter system"] == "The demo's stand-in"
    clerk.go("Payments")
    clerk.type(f"{number}\n+\n")
    clerk.wait_for(lambda: demo.page(number).meter_said == ("armed", now[0]))
    clerk.settle()
    now[0] += timedelta(seconds=20)
    clerk.window.guard.look()
    clerk.go("Reads")
    clerk.use("Get reads")
    assert "Took 2 new reads" in clerk.message
    assert (demo.page(number).account.service, demo.faults()) == ("on", [])
    demo.desk.close()
