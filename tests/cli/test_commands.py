import json
import os
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import pytest

from clerkapp.office.collections import cutoffs
from clerkapp.office.demo.history import make_demo
from clerkapp.office.prepaid import prepaid_accounts
from clerkapp.shipped import RESOURCES
from tests.printing.reading import pages_of
from tests.sample_office import MONTH, SampleOffice, assert_month_came_out, noon

ROOT = Path(__file__).parents[2]


def test_the_worked_month_by_command(clerkapp, tmp_path):
    def run(*words, code=0):
        done = clerkapp(*words, db=tmp_path / "t.db")
        assert done.code == code, done.err
        return done.out

    run("init")
    for kind in ("accounts", "riders", "reads"):
        run("import", kind, MONTH / f"{kind}.csv")
    assert "Would post 18 bills totaling $36,238.80" in run("bill", "--date", "2026-02-03", "--dry-run", code=3)
    assert run("export", "bills", "--format", "json") == "[]\n"
    said = run("bill", "--date", "2026-02-03", "--due", "2026-02-23", code=3)
    assert [line.split()[1] for line in said.splitlines() if line.startswith("Held")] == ["000107", "000108", "000121"]
    run("import", "payments", MONTH / "payments.csv")
    run("late-fees", "--date", "2026-02-26")
    assert_month_came_out(
        *(json.loads(run("export", what, "--format", "json")) for what in ("bills", "ledger", "balances", "held"))
    )
    assert run("export", "balances").splitlines()[:2] == [
        "account,name,balance,service,deferred",
        "000101,Harlow Feed Store,0.00,on,0.00",
    ]
    run("statements", "--date", "2026-02-03", "--out", tmp_path / "s.pdf")
    assert len(pages_of((tmp_path / "s.pdf").read_bytes())) == 18
    assert run("check") == "The books are sound.\n"


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (["init"], 1, "already exists"),
        (["demo"], 1, "already exists"),
        (["import", "reads", "nowhere.csv"], 1, "no such file"),
        (["import", "reads", MONTH / "payments.csv"], 1, 'no column is headed "meter" or "read"'),
        (["import", "tariff", MONTH / "payments.csv"], 1, "not valid TOML"),
        (["statements", "--date", "2026-02-04", "--out", "s.pdf"], 1, "The latest are dated Feb 3, 2026"),
        (["statements", "--date", "2026-02-03", "--out", "s.pdf", "--account", "107"], 1, "has no bill"),
        (["statements", "--date", "2026-02-03", "--out", "no/such/s.pdf"], 1, "there is no folder"),
        (["export", "bills", "--format", "xlsx"], 1, "needs --out"),
        (["bill", "--date", "2026-02-30"], 2, "not a date"),
        (["bill"], 2, "--date"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(clerkapp, month, words, code, cause):
    month.bill("2026-02-03")
    before = month.everything()
    done = clerkapp(*words)
    assert (done.code, done.out) == (code, "") and cause in done.err
    assert month.everything() == before


def test_only_init_and_demo_make_a_file(clerkapp, tmp_path):
    done = clerkapp("check", db=tmp_path / "typo.db")
    assert done.code == 1 and "no database at" in done.err
    assert not (tmp_path / "typo.db").exists()


def test_an_export_never_overwrites_the_database(clerkapp, month):
    assert "is a database" in clerkapp("export", "accounts", "--out", month.path).err
    assert month.faults() == []


def test_a_tariff_is_imported_once(clerkapp, tmp_path):
    path = tmp_path / "new.toml"
    path.write_text((RESOURCES / "tariffs" / "24-2026-01-15.toml").read_text().replace('"24"', '"25"'))
    assert [clerkapp("import", "tariff", path).out for _ in range(2)] == [
        "Imported 25 from Jan 15, 2026.\n",
        "25 from Jan 15, 2026 is already there.\n",
    ]


def test_the_demo_has_history_and_this_months_reads_waiting(tmp_path):
    offices = []
    for name in ("a.db", "b.db"):
        make_demo(tmp_path / name, lambda: noon("2026-12-21"), lambda *_: None, accounts=40)
        offices.append(SampleOffice(tmp_path / name))
    demo = offices[0]
    assert demo.everything() == offices[1].everything()
    assert Counter(bill["account"] for bill in demo.export("bills"))["001001"] == 13
    assert {"bill", "payment", "late_fee"} <= {entry["kind"] for entry in demo.export("ledger")}
    lists = cutoffs.overview(demo.desk, demo.desk.today)
    assert lists.overdue and lists.budgets and prepaid_accounts.overview(demo.desk).accounts
    result = demo.bill("2026-12-21")
    assert {draft.bill.rate for draft in result.drafts} == {"HOME", "RES04", "SC002", "24"}
    assert sum(row["class"] == "residential" for row in demo.export("accounts")) > 30
    assert "invented" in demo.page("001001").version.name
    assert len(result.held) == 1 and result.warnings
    assert demo.faults() == []
    for office in offices:
        office.desk.close()


def test_a_built_wheel_runs_outside_the_checkout_without_qt(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site := tmp_path / "site")
    script = """if True:
        import sys, datetime, clerkapp.__main__, clerkapp.shipped
        today = str(datetime.date.today())
        for words in ("demo --accounts 5 --months 1", f"bill --date {today}", f"statements --date {today} --out s.pdf"):
            sys.argv[1:] = words.split()
            assert clerkapp.__main__.main() == 0
        assert "PySide6" not in sys.modules
        print(clerkapp.shipped.RESOURCES)
    """
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1] == str(site / "clerkapp" / "resources")
    assert len(pages_of((tmp_path / "s.pdf").read_bytes())) == 5
