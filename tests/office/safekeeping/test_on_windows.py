"""What Windows does otherwise than Linux, imitated. Every test also runs under its rules for open files."""

import errno
import getpass
import sys
from pathlib import Path

import keyring
import pytest

from clerkapp.office.files import save_file
from clerkapp.office.safekeeping import backups
from clerkapp.rules.refusal import Refusal
from tests.bank_files import enroll
from tests.like_windows import in_use
from tests.postgresql import PASSWORD, on_postgresql, on_sqlite


class WindowsError(Exception):
    """As pywintypes.error is: neither an OSError nor a KeyringError."""


@pytest.fixture
def with_no_credential_store(monkeypatch):
    """As in a scheduled task that stores no password."""

    def fail(*_):
        raise WindowsError(1312, "CredRead", "A specified logon session does not exist.")

    monkeypatch.setattr(keyring, "get_password", fail)
    monkeypatch.setattr(keyring, "set_password", fail)


@on_sqlite
@pytest.mark.parametrize("lost", [slice(0, 100), slice(100, 4096), slice(4096, None), slice(-20_000, None)])
def test_a_damaged_database_is_closed_before_it_is_set_aside(month, clerkapp, tmp_path, lost):
    before = month.everything()
    clerkapp("backup", good := tmp_path / "good.db")
    month.desk.close()
    data = bytearray(month.path.read_bytes())
    data[lost] = bytes(len(data[lost]))
    month.path.write_bytes(data)
    done = clerkapp("restore", good)
    assert (done.code, done.err) == (0, "") and month.everything() == before
    assert [path.read_bytes() for path in month.path.parent.glob("coop replaced *.db")] == [data]


def test_a_file_that_is_open_elsewhere_is_left_as_it_is(tmp_path):
    (path := tmp_path / "statements.pdf").write_text("last month's")
    with path.open(), pytest.raises(Refusal, match="open in another program"):
        save_file(path, b"new")
    assert [found.read_text() for found in tmp_path.iterdir()] == ["last month's"]


def test_a_virus_scanner_that_holds_a_new_file_for_a_moment_stops_nothing(office, monkeypatch, tmp_path):
    def replace(path, target):
        if path not in scanned:
            scanned.add(path)
            raise in_use(path)
        return as_it_was(path, target)

    scanned, as_it_was = set(), Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    save_file(tmp_path / "a.pdf", b"new")
    assert backups.take(office.desk, "test").path.exists() and (tmp_path / "a.pdf").read_bytes() == b"new"
    assert len(scanned) == 2


def test_with_no_credential_store_the_bank_key_is_kept_in_a_file(month, with_no_credential_store, clerkapp, tmp_path):
    month.today = "2026-01-20"
    enroll(month, "101")
    month.today = "2026-02-20"
    due = month.bill("2026-02-03").plan.due_date
    assert clerkapp("draft", "--due", due, "--out", tmp_path / "a.ach").code == 0 and (tmp_path / "a.ach").exists()


@on_postgresql
def test_with_no_credential_store_a_task_is_told_where_to_put_the_servers_password(
    office, with_no_credential_store, clerkapp, monkeypatch, tmp_path
):
    address = office.desk.place
    assert "pgpass.conf" in clerkapp("check", db=address).err
    (passwords := tmp_path / "pgpass.conf").touch(0o600)
    passwords.write_text(f"*:*:*:clerkapp:{PASSWORD}\n")
    monkeypatch.setenv("PGPASSFILE", str(passwords))
    assert clerkapp("check", db=address).code == 0


def test_a_task_with_no_user_name_still_runs(month, clerkapp, monkeypatch):
    monkeypatch.setattr(getpass, "getuser", lambda: __import__("pwd_which_windows_lacks"))
    assert clerkapp("late-fees", "--date", "2026-02-26").code == 0


def test_a_reader_that_stops_early_is_no_fault(month, clerkapp, monkeypatch):
    def write(_):
        raise OSError(errno.EINVAL, "Invalid argument")  # what Windows makes of a closed pipe

    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout.buffer, "write", write)
        done = clerkapp("export", "accounts")
    assert (done.code, done.err) == (1, "")
