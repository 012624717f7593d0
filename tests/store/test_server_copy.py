"""A server's backup starts from the one before, and must still hold exactly what the server does."""

import os
import sqlite3
from contextlib import closing

import pytest

from clerkapp.office.safekeeping import backups, restoring
from clerkapp.store.safekeeping import server_copy
from tests.postgresql import on_postgresql
from tests.sample_office import MONTH, SampleOffice

pytestmark = on_postgresql


@pytest.fixture(autouse=True)
def _short_stretches(monkeypatch):
    monkeypatch.setattr(server_copy, "_KEYS_A_STRETCH", 7)


def contents(path):
    with closing(sqlite3.connect(path)) as raw:
        return sorted(raw.iterdump())


def back_up(office):
    """The file, and how many rows were fetched for it."""
    fetched = [0]
    return backups.take(office.desk.watched_by(lambda _, done, total: fetched.append(done)), "test").path, fetched[-1]


def assert_like_a_fresh_copy(office, path):
    (backups.folder_of(office.desk) / ".copies.json").rename(notes := path.with_suffix(".json"))
    fresh, _ = back_up(office)
    notes.replace(backups.folder_of(office.desk) / ".copies.json")
    copy = SampleOffice(fresh)
    with closing(copy.desk):
        assert contents(path) == contents(fresh) and copy.everything() == office.everything() and not copy.faults()


def test_only_what_has_changed_is_fetched_be_it_added_changed_or_taken_back(month, server):
    first, everything = back_up(month)
    assert back_up(month)[1] == 0 < everything
    month.bill("2026-02-03", due="2026-02-23")
    month.import_file("payments", MONTH / "payments.csv")
    assert_like_a_fresh_copy(month, back_up(month)[0])
    month.late_fees("2026-02-26")
    month.correct_read("2026-02-01", 1100, "M0000101")
    later, fetched = back_up(month)
    assert 0 < fetched < everything
    assert_like_a_fresh_copy(month, later)
    swap = "UPDATE member SET name = (SELECT name FROM member other WHERE other.id = 3 - member.id) WHERE id < 3"
    server.run(swap, month.place.rpartition("/")[2])
    assert_like_a_fresh_copy(month, back_up(month)[0])
    restoring.restore(month.desk, first)
    assert_like_a_fresh_copy(month, back_up(month)[0])


@pytest.mark.parametrize("harm", ["worked in", "rotted", "notes torn"])
def test_an_earlier_backup_that_cannot_be_trusted_is_not_built_on(month, harm):
    first, everything = back_up(month)
    was = first.stat()
    if harm == "worked in":
        with closing(sqlite3.connect(first)) as raw, raw:
            raw.execute("UPDATE member SET name = upper(name)")
    elif harm == "rotted":
        first.write_bytes(first.read_bytes()[:-20_000] + bytes(20_000))
        os.utime(first, ns=(was.st_atime_ns, was.st_mtime_ns))
    else:
        first.with_name(".copies.json").write_text('[[["')
    second, fetched = back_up(month)
    assert fetched == everything
    assert_like_a_fresh_copy(month, second)
