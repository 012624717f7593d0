"""The night's work, and scheduling it. A script stands in for Windows' schtasks."""

import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from clerkapp.office import this_pc
from clerkapp.office.meter_system import standing
from clerkapp.office.night import night_work, scheduling
from clerkapp.office.safekeeping import backups
from clerkapp.rules.refusal import Refusal
from tests.logins import add_staff, proof
from tests.meter_server import read
from tests.plain_rate import open_plain
from tests.postgresql import on_sqlite
from tests.schtasks import tasks_in


@pytest.fixture
def out_of_credit(office, meters):
    open_plain(office, rate="PREPAY").today = "2026-01-06"
    meters.reads = [read("M000001", "2026-01-06T00:00:00", 1050)]
    return office


def test_reads_the_run_orders_confirmations_and_a_backup(out_of_credit, meters, clerkapp):
    ran = clerkapp("night", "--date", "2026-01-06")
    # Five days of $20 in 31, and 50 kWh at 10 cents.
    assert (ran.code, out_of_credit.balance()) == (0, "8.23")
    assert ran.out.splitlines()[2:] == ["Sent 1 disconnect.", "Confirmed 1 order.", "Backed up."]
    assert clerkapp("night", "--date", "2026-01-06").code == 0
    assert meters.events == [("M000001", "Disconnect")]


def test_a_link_that_is_down_stops_neither_the_run_nor_the_backup(out_of_credit, meters):
    meters.password, desk = "changed", out_of_credit.desk
    report = night_work.do_the_night(desk)
    assert (out_of_credit.balance(), out_of_credit.export("orders")) == ("3.23", [])
    assert backups.in_folder(backups.folder_of(desk))[0].why == "nightly"
    assert standing.standing(desk).runs["night"][2:4] == ("failed", report.summary)
    assert report.summary.startswith("The meter system refused the user name or password")


def _part(task, name):
    return ElementTree.fromstring(task.read_bytes()).findtext(f".//{{*}}{name}")


@on_sqlite
def test_both_tasks_are_scheduled_and_sign_in_by_themselves(out_of_credit, clerkapp, tmp_path, monkeypatch):
    folder, secrets = tasks_in(tmp_path, monkeypatch), {}
    add_staff(out_of_credit)
    desk, form = out_of_credit.desk, {"at": "1:30 am", "every_minutes": "10"}
    with pytest.raises(Refusal, match="no keyring"):
        scheduling.schedule(desk, form | proof("Bertie"))
    monkeypatch.setattr(this_pc, "keep_secret", lambda name, secret: not secrets.update({name: secret}))
    monkeypatch.setattr(this_pc, "recall_secret", secrets.get)
    with pytest.raises(Refusal, match="at least a billing clerk"):
        scheduling.schedule(desk, form | proof("Carol"))
    scheduling.schedule(desk, form | proof("Bertie"))
    sync, night = sorted(folder.iterdir())
    assert (_part(night, "StartBoundary"), _part(sync, "Interval")) == ("2026-01-07T01:30:00", "PT10M")
    assert _part(night, "Arguments") == f'-m clerkapp --db "{out_of_credit.path}" night --scheduled'
    assert _part(night, "Command").strip('"').startswith(str(Path(sys.executable).parent))
    assert "BertieBertie" not in sync.read_text("utf-16")
    assert [clerkapp("meter-sync", "--orders-only", *more).code for more in ([], ["--scheduled"])] == [1, 0]
    scheduling.unschedule(desk)
    assert (list(folder.iterdir()), standing.standing(desk).schedule.pc) == ([], "")


def test_with_no_task_scheduler_the_lines_for_cron_are_given(office, clerkapp, monkeypatch):
    monkeypatch.setenv("PATH", "")
    ran = clerkapp("schedule", "--at", "3:15")
    assert ran.code == 1 and "15 3 * * * " in ran.err
    assert "not a time of day" in clerkapp("schedule", "--at", "25:00").err
