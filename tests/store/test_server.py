"""Several desks on PostgreSQL: one that freezes, one that is slow, and one that cannot connect."""

import re
import shutil
import socket
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from sqlalchemy import make_url

from clerkapp.rules.refusal import Busy
from clerkapp.store import postgresql, postgresql_lock, postgresql_troubles
from tests.postgresql import PASSWORD, on_postgresql, spare_port
from tests.sample_office import SampleOffice
from tests.store.other_desk import OtherDesk

SILENCE = 1.5


@on_postgresql
@pytest.mark.parametrize("moment", ["thinking", "sending rows", "reading rows"])
def test_a_frozen_desk_is_named_and_then_loses_the_books_and_its_unsaved_work(office, monkeypatch, moment):
    monkeypatch.setattr(postgresql_lock, "SILENCE_SECONDS", SILENCE)
    office.account()
    with OtherDesk("freeze", office.place, moment, SILENCE) as frozen:
        assert frozen.stdout.readline() == "now\n"
        steps = []
        office.desk = office.desk.watched_by(lambda step, *_: steps.append(step))
        office.take("5")
        pc = re.escape(socket.gethostname()[:15])
        assert re.match(rf"Waiting: Zoë at {pc} has held the books since 1[12]:\d\d, for \d+ second", steps[0])
        frozen.thaw()
        assert "stood still for two minutes" in frozen.stdout.readline()
    assert (office.balance(), office.page().account.contact.name) == ("-5.00", "Member 000001")


@on_postgresql
def test_a_desk_that_is_at_work_keeps_the_books_however_long_it_is_silent(office, monkeypatch):
    monkeypatch.setattr(postgresql_lock, "SILENCE_SECONDS", SILENCE)
    office.account()
    office.desk.close()
    other = SampleOffice(office.path, place=office.place)
    other.desk = replace(other.desk, patience_seconds=2 * SILENCE)
    with closing(other.desk), replace(office.desk, user="Pat").transaction(None) as books:
        books.connection.exec_driver_sql("UPDATE member SET name = 'Saved'")
        with pytest.raises(Busy, match=r"^Pat at .* has held the books since .* freed within three minutes"):
            other.take("5")
    assert office.page().account.contact.name == "Saved"


def test_the_limit_frees_the_books_within_three_minutes(server):
    with closing(postgresql.Postgresql(server.address("postgres"))) as database, database.connection() as connection:
        assert connection.exec_driver_sql("SHOW idle_in_transaction_session_timeout").scalar() == "2min"


@pytest.mark.parametrize(
    ("user", "password", "name", "cause"),
    [
        ("clerkapp", "wrong", "postgres", "did not accept that user and password"),
        ("second", "wrong", "postgres", "did not accept that user and password"),
        ("clerkapp", "", "postgres", "wants a password"),
        ("unlisted", PASSWORD, "postgres", "does not let this PC (127.0.0.1) in. Its file pg_hba.conf needs a line"),
        ("clerkapp", PASSWORD, "password", "There is no database password"),
        ("clerkapp", PASSWORD, "postgres", "is not a clerkapp database"),
    ],
)
def test_a_server_that_will_not_do_says_why_and_never_repeats_the_password(
    server, clerkapp, user, password, name, cause
):
    done = clerkapp("check", db=server.address(name, password).replace("//clerkapp", f"//{user}"))
    assert done.code == 1 and cause in done.err and (password or PASSWORD) not in done.err


def test_nothing_listening_is_told_from_a_port_that_does_not_answer(clerkapp, monkeypatch):
    monkeypatch.setattr(postgresql, "_CONNECT_SECONDS", 2)
    assert "is not listening there" in clerkapp("check", db=f"postgresql://a@127.0.0.1:{spare_port()}/b").err
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "its firewall" in clerkapp("check", db=f"postgresql://a@127.0.0.1:{silent.getsockname()[1]}/b").err


@pytest.mark.parametrize(("host", "cause"), [("192.0.2.1", "no route"), ("books.invalid", "knows no server named")])
def test_a_pc_with_no_network(host, cause):
    if not shutil.which("unshare") or subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode:
        pytest.skip("it needs a network namespace of its own")
    command = ["unshare", "--net", sys.executable, "-m", "clerkapp", "--db", f"postgresql://a@{host}/b", "check"]
    assert cause in subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ("failed: Verbindungsaufbau abgelehnt (0x0000274D/10061)", "is not listening"),
        ("failed: Host nicht erreichbar (0x00002751/10065)", "no route"),
        ("failed to resolve host 'server': [Errno 11001] getaddrinfo failed", "knows no server"),
        (
            '"::1" failed: Connection refused\n"10.0.0.5" failed: FATAL:  no pg_hba.conf entry for host "10.0.0.9"',
            "(10.0.0.9)",
        ),
    ],
)
def test_windows_words_and_a_server_with_two_addresses(said, cause):
    assert cause in str(postgresql_troubles.of_connecting(said, make_url("postgresql://a@server/b")))
