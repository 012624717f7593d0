import shutil
from datetime import timedelta

from clerkapp.office.billing import bill_run
from clerkapp.office.demo.history import make_demo
from clerkapp.office.reports import output
from clerkapp.office.safekeeping import backups
from clerkapp.office.today.next_steps import today
from clerkapp.office.today.work_waiting import outlook
from clerkapp.store import migrations, opening
from tests.postgresql import on_both_databases, on_sqlite
from tests.sample_office import SampleOffice, noon
from tests.ties import report


def whys(office):
    return [one.why for one in backups.in_folder(backups.folder_of(office.desk))]


@on_both_databases
def test_fault_25_a_backup_taken_during_a_bill_run_restores_whole(month, clerkapp, tmp_path):
    before = month.everything()

    def back_up_at_the_last_step(step, *_):
        if step == "Saving":
            assert clerkapp("backup", tmp_path / "during.db").code == 0

    bill_run.post_bills(month.desk.watched_by(back_up_at_the_last_step), month.plan("2026-02-03"))
    billed = month.everything()
    done = clerkapp("restore", tmp_path / "during.db")
    assert done.code == 0 and month.everything() == before != billed and month.faults() == []
    kept = SampleOffice(done.out.partition("kept as ")[2].removesuffix(".\n"))
    assert kept.everything() == billed
    kept.desk.close()
    assert len(month.bill("2026-02-03").drafts) == 18


def test_one_is_taken_each_day_and_before_each_run_and_copied_to_the_second_folder(month, tmp_path):
    (second := tmp_path / "usb").mkdir()
    month.set(second_backup_folder=second)
    assert [bool(backups.daily(month.desk)) for _ in range(2)] == [True, False]
    month.today = "2026-12-22"
    month.bill("2026-02-03")
    assert whys(month) == ["before a bill run", "daily"] and len(list(second.glob("*/*.db"))) == 2
    shutil.rmtree(second)
    month.today = "2026-12-23"
    assert backups.daily(month.desk) and backups.ages(month.desk) == (noon("2026-12-23"), True)


def test_they_thin_with_age_and_other_files_are_left_alone(office):
    (folder := backups.folder_of(office.desk)).mkdir(parents=True)
    (folder / "mine.db").touch()
    for back in range(1, 1200):
        (folder / f"{noon('2026-12-21') - timedelta(back):%Y-%m-%d %H%M%S} daily.db").touch()
    backups.daily(office.desk)
    left = [str(one.taken.date()) for one in backups.in_folder(folder)]
    assert left[14:17] == ["2026-12-07", "2026-12-06", "2026-11-30"] and left[-3:] == [
        "2024-12-31",
        "2024-12-20",
        "2023-12-31",
    ]
    assert len(left) == 42 and (folder / "mine.db").exists()


@on_sqlite
def test_one_is_taken_before_an_upgrade(month, monkeypatch):
    seen = []
    monkeypatch.setattr(migrations, "REVISIONS", (*migrations.REVISIONS, "next"))
    monkeypatch.setattr(opening, "migrate", lambda _: seen.append(whys(month)))
    SampleOffice(month.path).desk.close()
    assert seen == [["before an upgrade"]]


@on_sqlite
def test_a_restore_keeps_a_damaged_file_and_refuses_a_damaged_backup(month, clerkapp, tmp_path):
    before, good, bad = month.everything(), tmp_path / "good.db", tmp_path / "bad.db"
    clerkapp("backup", good)
    assert "already exists" in clerkapp("backup", good).err
    bad.write_bytes(good.read_bytes()[:-20_000] + bytes(20_000))
    assert clerkapp("restore", bad).code == 1 and month.everything() == before
    month.desk.close()
    month.path.write_text("ruined")
    assert clerkapp("restore", good).code == 0 and month.everything() == before
    assert [path.read_text() for path in month.path.parent.glob("coop replaced *")] == ["ruined"]


def test_the_demo_moves_to_postgresql_and_back_with_every_export_and_report_the_same(server, clerkapp, tmp_path):
    def all_of(place):
        office = SampleOffice(tmp_path, place=place)
        found = (
            office.everything(),
            [report(office, name, "2026-11", "1001") for name in output.REPORTS],
            today(office.desk)._replace(backups=None, warning=""),
            outlook(office.desk),
        )
        office.desk.close()
        return found

    first, address, last = tmp_path / "first.db", server.new_database(), tmp_path / "last.db"
    make_demo(first, lambda: noon("2026-12-21"), lambda *_: None, accounts=40, months=3)
    expected = all_of(first)
    done = clerkapp("move", address, db=first)
    assert "These totals agree" in done.out and "own" not in done.out and all_of(address) == expected
    assert "has moved to postgresql://clerkapp@" in clerkapp("late-fees", "--date", "2026-12-21", db=first).err
    assert clerkapp("move", last, db=address).code == 0 and all_of(last) == expected
    assert (
        clerkapp("move", address, db=last).code == 0 and clerkapp("bill", "--date", "2026-12-21", db=address).code == 3
    )


def test_neither_init_nor_a_move_overwrites_a_servers_books(server, clerkapp):
    address = server.new_database()
    assert [clerkapp("init", db=address).code for _ in range(2)] == [0, 1]
    assert "already exists" in clerkapp("move", address).err and clerkapp("late-fees", "--date", "2026-01-01").code == 0
