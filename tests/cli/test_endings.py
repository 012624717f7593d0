"""An exit code and its message are true of the books. No output replaces an input, and a slip is refused."""

import os
import signal
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest

from clerkapp.cli import billing
from clerkapp.office.billing import bill_run
from clerkapp.shipped import RESOURCES
from clerkapp.store import sqlite_damage
from clerkapp.store.database import Database
from tests.postgresql import on_sqlite
from tests.public_data import hourly_csv

BILL = ("bill", "--date", "2026-02-03")
TARIFF = (RESOURCES / "tariffs" / "24-2026-01-15.toml").read_text(encoding="utf-8")
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it uses signals, links or limits that Windows lacks")


@pytest.fixture
def ready(office):
    office.account()
    office.read("2026-02-01", 2000)
    return office


def started(office, *words, **options):
    command = [sys.executable, "-m", "clerkapp", "--db", office.path, *words]
    return subprocess.run(command, cwd=Path(__file__).parents[2], stderr=subprocess.PIPE, text=True, **options)


@on_posix
def test_f11_no_output_replaces_an_input_by_any_name(ready, clerkapp, tmp_path):
    (given := tmp_path / "in.csv").write_text(text := "meter,date,read\nM9,2026-03-01,5\n")
    (link := tmp_path / "link.csv").symlink_to(given)
    for out in (given, link):
        done = clerkapp("import", "reads", given, "--bad-rows", out)
        assert done.code == 1 and "the file that is being read" in done.err
    given.chmod(0o444)
    assert "is read-only" in clerkapp("export", "accounts", "--out", given).err and given.read_text() == text


@pytest.mark.parametrize(
    "words",
    [
        (*BILL, "--due", "2126-02-23"),
        (*BILL, "--cutoff", "2027-03-05"),
        ("bill", "--date", str(date.today() + timedelta(60))),
        ("late-fees", "--date", "2126-01-01"),
        ("prepaid", "--date", "2126-01-01"),
        ("close", "--month", "2126-01"),
    ],
)
def test_f13_a_date_far_ahead_is_refused_as_a_slip(ready, clerkapp, words):
    ready.today = str(date.today())
    ready.read(str(date.today() - timedelta(2)), 2100)
    before = ready.everything()
    assert clerkapp(*words).code == 1 and ready.everything() == before


def test_f13_and_f18_a_tariff_from_9999_or_priced_in_cents(ready, clerkapp, tmp_path):
    (path := tmp_path / "t.toml").write_text(TARIFF.replace("2026-01-15", "9999-01-15"), encoding="utf-8")
    assert "years from now" in clerkapp("import", "tariff", path).err
    path.write_text(
        'code = "H"\nname = "Home"\neffective = 2026-01-01\n[[charges]]\nkind = "energy"\nlabel = "Energy"\n'
        "blocks = [{up_to = 500, price = 12.10}, {price = 0.09}]\n"
    )
    asked = clerkapp("import", "tariff", path)
    assert asked.code == 1 and "12.10 cents would be 0.1210" in asked.err
    assert clerkapp("import", "tariff", path, "--answer", "prices=right").code == 0


@on_posix
@on_sqlite
@pytest.mark.parametrize(("moment", "code", "bills"), [("before", 1, 0), ("in the commit", 0, 1), ("after", 0, 1)])
def test_f14_ctrl_c(ready, clerkapp, monkeypatch, moment, code, bills):
    owner, name = {
        "before": (bill_run, "post_in"),
        "in the commit": (Database, "commit"),
        "after": (billing, "print_table"),
    }[moment]
    real = getattr(owner, name)

    def interrupted(*given):
        for _ in range(1 if moment == "before" else 3):
            signal.raise_signal(signal.SIGINT)
        return real(*given)

    with monkeypatch.context() as patch:
        patch.setattr(owner, name, interrupted)
        done = clerkapp(*BILL)
    assert (done.code, len(ready.export("bills")), "not saved" in done.err) == (code, bills, not bills)


def test_f14_a_fault_after_the_commit_does_not_say_that_nothing_changed(ready, clerkapp, monkeypatch):
    monkeypatch.setattr(billing, "print_table", lambda _: 1 / 0)
    done = clerkapp(*BILL)
    assert done.code == 3 and "was saved in the books" in done.err and len(ready.export("bills")) == 1


@on_posix
@on_sqlite
def test_f14_a_closed_output_does_not_undo_the_exit_code(ready):
    reading, writing = os.pipe()
    os.close(reading)
    assert started(ready, *BILL, stdout=writing).returncode == 0 and len(ready.export("bills")) == 1
    os.close(writing)
    with Path("/dev/full").open("w") as full:
        lost = started(ready, "export", "bills", stdout=full)
    assert lost.returncode == 1 and "No space left" in lost.stderr and "Traceback" not in lost.stderr
    closed = started(ready, "late-fees", "--date", "2026-02-26", preexec_fn=lambda: os.close(1))
    assert closed.returncode == 0 and ready.balance() == "191.10"


@on_posix
@on_sqlite
def test_f14_a_full_disk_in_an_xlsx_export(month, tmp_path):
    import resource

    month.bill("2026-02-03")
    out = tmp_path / "bills.xlsx"
    done = started(
        month,
        "export",
        "bills",
        "--out",
        out,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000,) * 2),
    )
    assert done.returncode == 1 and "disk is full" in done.stderr and "Traceback" not in done.stderr
    assert not out.exists()


@on_sqlite
@pytest.mark.parametrize("harm", ["its end is lost", "a page is blank", "a page of a large file is blank"])
def test_f15_a_damaged_database_is_never_written_to(ready, clerkapp, monkeypatch, harm):
    with ready.desk.reading() as books:
        page = books.connection.exec_driver_sql("SELECT rootpage FROM sqlite_master WHERE name = 'note'").scalar()
    ready.desk.close()
    data = bytearray(ready.path.read_bytes())
    if harm == "its end is lost":
        del data[-1000:]
    else:
        data[(page - 1) * 4096 : page * 4096] = bytes(4096)
    ready.path.write_bytes(data)
    if "large" in harm:
        monkeypatch.setattr(sqlite_damage, "_QUICKLY_READ_BYTES", 0)
        assert clerkapp("backup").code == 1
    payments = ready.write("p.csv", [{"account": "1", "date": "2026-02-10", "amount": 5}])
    done = clerkapp("import", "payments", payments)
    assert done.code == 1 and "is damaged. Restore it from a backup: choose File, Backups" in done.err
    assert ready.path.read_bytes() == data


@pytest.mark.parametrize(
    ("words", "start", "filler", "megabytes", "cause"),
    [
        (("import", "reads"), b"", b",", 3, "a line of it is over 1 MB"),
        (("import", "reads"), b"meter,date,read\n", b"1," * 300 + b"\n", 1, "more than 256 columns"),
        (("import", "tariff"), b"a", b".a", 0.5, "more than 30 deep"),
        (("import", "tariff"), b'{"a":', b"[", 0.5, "nested far too deeply"),
        (("import", "tariff"), b"[", b"{},", 2, "over 1 MB, which is the most for a tariff"),
        (("import", "intervals", "--meter", "M000001"), b"", b"<a>", 1, "nested more than 30 deep"),
        (("import", "intervals", "--meter", "M000001"), b"<a>", b"<b/>", 13, "more than 3,000,000 tags"),
        (("import", "intervals", "--meter", "M000001"), b"<a ", b'b="" ', 2, "a tag or a text of over 1 MB"),
        (("returns",), b"101", b"\n", 1, "far more lines|cut short"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_f12_past_a_limit_is_refused_by_name(ready, clerkapp, tmp_path, words, start, filler, megabytes, cause):
    (path := tmp_path / "big").write_bytes(start + filler * int(megabytes * 10**6 / len(filler)))
    done = clerkapp(*words, path)
    assert done.code == 1 and any(one in done.err for one in cause.split("|"))


def test_f17_the_command_is_told_which_meter(ready, clerkapp, tmp_path):
    rows = [f"{meter},{line}" for meter in ("M000001", "M7") for line in hourly_csv("2026-02-01", [1] * 24).split()[1:]]
    (path := tmp_path / "i.csv").write_text("\n".join(["meter,start,kwh", *rows]))
    assert "Imported 1 day" in clerkapp("import", "intervals", path, "--meter", "M000001").out
    assert '--answer "meter=M7"' in clerkapp("quote", "--tariff", "RES04", "--intervals", path).err
