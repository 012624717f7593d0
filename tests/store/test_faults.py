"""Killed processes, full disks, racing desks and dropped connections."""

import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random
from uuid import uuid4

import pytest

from clerkapp.office.ledger import adjustments
from clerkapp.office.reports import exports
from clerkapp.office.safekeeping import database_address
from clerkapp.office.this_pc import home
from clerkapp.rules.refusal import Busy, Refusal
from clerkapp.store import sqlite_file
from clerkapp.store.safekeeping import copying
from tests.postgresql import on_both_databases, on_postgresql, on_sqlite
from tests.sample_office import MONTH, SampleOffice, account_row, rows_of
from tests.store.other_desk import WORK, OtherDesk, steps_of

ROOT = Path(__file__).parents[2]


def totals(office):
    with office.desk.database.connection() as connection:
        return copying.totals_of(connection)


@pytest.fixture
def ready(month):
    """With a month billed, a rider to correct, and the next month's reads in."""
    month.bill("2026-02-03", due="2026-02-23")
    month.rider("PCA", "2026-01-01", "0.02")
    month.bring("reads", *(read | {"date": "2026-03-01"} for read in rows_of(MONTH / "reads.csv")))
    month.desk.close()
    return month


@pytest.mark.parametrize(("work", "kills"), [("bill", 14), ("import", 12), ("rebill", 12), ("close", 12)])
@on_sqlite
def test_a_process_killed_at_any_moment_leaves_all_of_its_work_or_none(ready, tmp_path, work, kills):
    def copy():
        return SampleOffice(shutil.copy(ready.path, tmp_path / f"{uuid4().hex}.db"))

    whole, chance, outcomes = copy(), Random(work), []
    before, steps = totals(whole), steps_of(whole, work)
    after = totals(whole)
    assert before != after and steps[-1] == "commit"
    # Lean toward the end, where the writing is.
    moments = [
        *chance.sample(range(1, len(steps)), 3),
        *chance.sample(range(len(steps) - 16, len(steps)), kills - 7),
        *[len(steps)] * 4,
    ]
    for moment in moments:
        office = copy()
        office.desk.close()
        with OtherDesk("wait", office.path, work, moment) as process:
            assert process.stdout.readline() == "now\n"
            time.sleep(chance.random() ** 3 / 100)
            process.kill()
        outcomes.append(totals(office))
        assert outcomes[-1] in (before, after) and office.faults() == []
        WORK[work](office)
        assert totals(office) == after
        office.desk.close()
    assert len(outcomes) == kills and before in outcomes
    whole.desk.close()


@pytest.mark.parametrize("work", WORK)
@on_sqlite
def test_a_full_disk_leaves_none_of_the_work(ready, monkeypatch, work):
    with closing(sqlite3.connect(ready.path)) as raw:
        # Any row that this work adds now needs a new page, and SQLite is allowed none.
        raw.execute("CREATE TABLE filler (x)")
        for table in ("entry", "closing"):
            raw.execute(
                f"CREATE TRIGGER fill_{table} AFTER INSERT ON {table} "
                "BEGIN INSERT INTO filler VALUES (zeroblob(99999)); END"
            )
    before = totals(ready)
    ready.desk.close()
    monkeypatch.setattr(sqlite_file, "_PRAGMAS", (*sqlite_file._PRAGMAS, "max_page_count=1"))
    ready.desk = replace(ready.desk, backs_up=False)
    with pytest.raises(Refusal, match="on a disk that is full"):
        WORK[work](ready)
    assert totals(ready) == before and ready.faults() == []


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of a process's files")
@on_sqlite
def test_a_run_whose_backup_does_not_fit_on_the_disk_is_not_posted(ready):
    import resource

    before = totals(ready)
    ready.desk.close()
    command = [sys.executable, "-m", "clerkapp", "--db", ready.path, "bill", "--date", "2026-03-03"]
    done = subprocess.run(
        command,
        cwd=ROOT,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000,) * 2),
    )
    assert (
        done.returncode == 1
        and "A backup must be taken before a bill run" in done.stderr
        and "Traceback" not in done.stderr
    )
    assert totals(ready) == before and not list(ready.path.parent.glob("*/.*part*"))


@on_sqlite
def test_a_damaged_database_is_named_and_not_touched(ready, clerkapp):
    data = bytearray(ready.path.read_bytes())
    data[4096:] = bytes(len(data) - 4096)
    ready.path.write_bytes(data)
    done = clerkapp("late-fees", "--date", "2026-02-26")
    assert (done.code, ready.path.read_bytes()) == (1, data) and "is damaged. Restore it" in done.err


@on_sqlite
def test_a_read_only_database_can_be_read_and_is_not_touched(ready, monkeypatch):
    connect, before = sqlite3.connect, ready.path.read_bytes()
    # What SQLite itself falls back to for a file that it may not write. A file's mode would not bind root.
    monkeypatch.setattr(
        sqlite3, "connect", lambda address, **options: connect(address.replace("mode=rw", "mode=ro"), **options)
    )
    with pytest.raises(Refusal, match="is read-only"):
        ready.take("5", "101")
    assert ready.balance("000101") == "253.50" and ready.path.read_bytes() == before


@on_sqlite
def test_fault_24_a_share_or_a_synced_folder_is_warned_of(office, clerkapp, tmp_path, monkeypatch):
    (synced := tmp_path / "OneDrive - Fairmead").mkdir()
    assert "a synced folder" in clerkapp("init", db=synced / "a.db").err
    assert clerkapp("check").err == ""
    if sys.platform != "win32":
        (mounts := tmp_path / "mounts").write_text(f"/dev/a / ext4 rw 0 0\n//server/books {tmp_path} cifs rw 0 0\n")
        monkeypatch.setattr(database_address, "_MOUNTS", mounts)
        warning = clerkapp("check").err
        assert "on a network share" in warning and "PostgreSQL" in warning


def test_an_unexpected_error_in_a_command_is_calm_and_logs_no_members_data(month, clerkapp, monkeypatch):
    monkeypatch.setattr(exports, "export", lambda desk, _: {}[month.page("101").account.contact.name])
    done = clerkapp("export", "accounts")
    log = (home() / "errors.log").read_text("utf-8")
    assert (
        done.code == 1 and "Something went wrong" in done.err and "KeyError" in log and "Harlow" not in log + done.err
    )


@on_both_databases
def test_four_desks_post_a_thousand_payments_during_two_racing_bill_runs(office):
    numbers = [str(n) for n in range(1, 251)]
    office.bring("accounts", *map(account_row, numbers))
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 2000} for n in numbers))
    desks = [
        *(OtherDesk("pay", office.place, n, 250) for n in (1, 2, 3, 4)),
        OtherDesk("bill", office.place),
        OtherDesk("bill", office.place),
    ]
    assert [desk.stdout.readline() for desk in desks] == ["ready\n"] * 6
    for desk in desks:
        desk.stdin.close()
    assert [desk.wait() for desk in desks] == [0] * 6
    ledger = office.export("ledger")
    paid = [entry for entry in ledger if entry["kind"] == "payment"]
    assert sorted(int(entry["receipt"]) for entry in paid) == list(range(1, 1001))
    assert len({entry["reference"] for entry in paid}) == 1000 and len(office.export("bills")) == 250
    assert {row["balance"] for row in office.export("balances")} == {"171.96"}  # 182.00 less 10.04
    assert office.faults() == []


def drop_connections(server):
    server.run("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name ~ '^clerkapp'")


@on_postgresql
@pytest.mark.parametrize("moment", ["before", "during", "as the commit goes out", "as its answer comes back"])
def test_a_retry_after_a_dropped_connection_posts_once(month, server, monkeypatch, moment):
    form, dialect, dropped = (
        {"amount": "5", "direction": "credit", "reason": "Goodwill"},
        month.desk.database._engine.dialect,
        [],
    )
    key, commit, execute = month.id_of("101"), dialect.do_commit, dialect.do_execute

    def drop_once():
        if not dropped:
            dropped.append(drop_connections(server))
            return True
        return False

    def committing(connection):
        if moment == "as the commit goes out":
            drop_once()
        commit(connection)
        if moment == "as its answer comes back" and drop_once():
            connection.execute("SELECT 1")

    def executing(cursor, sql, *rest):
        if moment == "during" and "FROM entry" in sql:
            drop_once()
        execute(cursor, sql, *rest)

    monkeypatch.setattr(dialect, "do_commit", committing)
    monkeypatch.setattr(dialect, "do_execute", executing)
    if moment == "before":
        drop_once()
    try:
        adjustments.adjust(month.desk, key, form)
    except Busy as refusal:
        assert moment in ("during", "as the commit goes out") and "Nothing was changed" in str(refusal)
        adjustments.adjust(month.desk, key, form)
    assert dropped and month.balance("000101") == "-5.00"
