"""The outbox against a server that drops, stalls and throttles. Nothing is lost."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest

from clerkapp.formats.mail import smtp
from clerkapp.office import this_pc
from clerkapp.office.mail import mail_server, queueing, sending
from clerkapp.office.mail.mail_standing import mail_standing
from clerkapp.office.night import night_work
from clerkapp.office.safekeeping import backups, restoring
from tests.mail_server import PASSWORD, on_email, receiving, stall, use
from tests.postgresql import on_both_databases, on_sqlite, spare_port
from tests.sample_office import SampleOffice, day

ALL = [f"m{n}@home.example" for n in (1, 2, 3)]


@pytest.fixture
def queued(office):
    queueing.queue_dated(on_email(office, "1", "2", "3").desk, day("2026-02-03"))
    return office


def statuses(office):
    return [row["status"] for row in office.export("outbox")]


def send(office):
    return sending.send_outbox(office.desk, is_asked_for=True)


def later(office, **how_much):
    return replace(office.desk, clock=lambda: office.clock() + timedelta(**how_much))


@on_sqlite
@pytest.mark.parametrize("security", ["starttls", "tls", "none"])
def test_each_kind_of_security_by_command(queued, clerkapp, tmp_path, monkeypatch, security):
    monkeypatch.setenv(mail_server.PASSWORD, PASSWORD)
    with receiving(tmp_path, monkeypatch, security) as box:
        words = ("--host", "127.0.0.1", "--port", box.form["port"], "--from", "a@coop.example", "--user", "coop")
        said = [clerkapp("send-mail"), clerkapp("set-mail", *words, "--security", security), clerkapp("send-mail")]
    assert ([one.code for one in said], box.addresses) == ([1, 0, 0], ALL)
    files = [path for folder in (queued.path.parent, this_pc.home()) for path in folder.rglob("*") if path.is_file()]
    assert [path for path in files if b"m4il" in path.read_bytes()] == []


@pytest.mark.parametrize(
    ("server", "form", "cause"),
    [
        ({"name": "other.example"}, {}, "its certificate is not trusted"),
        ({"security": "tls", "name": "other.example"}, {}, "its certificate is not trusted"),
        ({"security": "none"}, {"security": "starttls"}, "does not offer STARTTLS"),
        ({}, {"password": "wrong"}, "refused the user name or password"),
        ({}, {"user": ""}, "530 5.7.0 Authentication required"),
        ({}, {"port": str(spare_port())}, "refused the connection"),
    ],
)
def test_a_server_that_cannot_be_used_marks_no_address(queued, clerkapp, tmp_path, monkeypatch, server, form, cause):
    with receiving(tmp_path, monkeypatch, **server) as box:
        use(queued, box, **form)
        ran = clerkapp("send-mail")
    assert (ran.code, box.got, statuses(queued)) == (1, [], ["waiting"] * 3) and cause in ran.err
    assert cause in mail_standing(queued.desk)[0].fault


@pytest.mark.parametrize(
    "said", ["550 5.7.1 Unable to relay", "550 5.4.5 Daily user sending limit exceeded", "421 Slow down"]
)
def test_a_refusal_that_is_our_own_fault_marks_no_address(queued, mailbox, said):
    mailbox.refusals[ALL[1]] = said
    assert said in send(queued).faults[0] and statuses(queued) == ["sent", "waiting", "waiting"]
    mailbox.refusals.clear()
    send(queued)
    assert mailbox.addresses == ALL


def test_a_4xx_waits_and_after_three_days_goes_on_paper(queued, mailbox):
    mailbox.refusals[ALL[0]] = "452 4.2.2 Mailbox full"
    mailbox.tricks.append(lambda *_: "451 Try again")
    assert len(send(queued).passed_over) == 2 and statuses(queued) == ["waiting", "waiting", "sent"]
    assert [sending.keep_sending(later(queued, minutes=n)).done for n in (14, 15)] == [[], ["Sent 1 message."]]
    assert "Its statement is in the printed run" in sending.keep_sending(later(queued, days=4)).passed_over[0]
    assert (statuses(queued), mail_standing(queued.desk)[0].unreachable) == (["failed", "sent", "sent"], [])


def test_a_connection_that_is_dropped_between_messages_is_made_again(queued, mailbox):
    mailbox.to_sender += ["", "hang up"]
    assert (send(queued).outcome, mailbox.addresses) == ("done", ALL)


@pytest.mark.parametrize("trick", [stall, lambda keep, hang_up: hang_up(), lambda keep, hang_up: (keep(), hang_up())])
def test_a_message_with_no_answer_goes_again_under_the_same_id(queued, mailbox, monkeypatch, trick):
    monkeypatch.setattr(smtp, "WAIT_SECONDS", 2)
    mailbox.tricks.append(trick)
    send(queued)
    assert statuses(queued) == ["waiting", "sent", "sent"]
    send(queued)
    assert statuses(queued) == ["sent"] * 3 and set(mailbox.addresses) == set(ALL)
    assert len({message["Message-ID"] for _, message in mailbox.got}) == 3


def test_it_keeps_to_the_offices_rate(queued, mailbox, monkeypatch):
    now, times = [use(queued, mailbox, most_a_minute="1", most_a_day="2").clock()], []
    monkeypatch.setattr(sending, "time", SimpleNamespace(sleep=lambda _: now.append(now.pop() + timedelta(seconds=10))))
    mailbox.tricks += [lambda keep, _: times.append(now[0]) or keep()] * 2
    report = sending.send_outbox(replace(queued.desk, clock=lambda: now[0]))
    assert times[1] - times[0] == timedelta(minutes=1) and "limit of 2 a day" in report.passed_over[0]
    sending.keep_sending(later(queued, days=1))
    assert mailbox.addresses == ALL


def test_it_is_stopped_and_the_nights_work_goes_on_where_it_left_off(queued, mailbox):
    mailbox.tricks.append(lambda keep, _: keep() or mail_server.set_stopped(queued.desk, True))
    send(queued)
    night_work.do_the_night(queued.desk)
    assert mailbox.addresses == ALL[:1]
    mail_server.set_stopped(queued.desk, False)
    assert night_work.do_the_night(queued.desk).done[-1] == "Sent 2 messages." and mailbox.addresses == ALL


@on_both_databases
def test_two_desks_at_once(queued, mailbox):
    other = SampleOffice(queued.path, queued.today, queued.place)
    mailbox.tricks.append(lambda keep, _: time.sleep(0.3) or keep())
    with ThreadPoolExecutor(2) as threads:
        assert [report.outcome for report in threads.map(send, (queued, other))] == ["done", "done"]
    other.desk.close()
    assert mailbox.addresses == ALL


@on_both_databases
def test_a_kill_in_mid_run_repeats_only_the_one_in_flight(queued, mailbox):
    mailbox.tricks += [lambda keep, _: keep(), lambda keep, _: (keep(), running.kill(), running.wait())]
    command = [sys.executable, "-m", "clerkapp", "--db", queued.place, "send-mail"]
    running = subprocess.Popen(command, env=os.environ | {mail_server.PASSWORD: PASSWORD})
    assert running.wait(60) and statuses(queued) == ["sent", "waiting", "waiting"]
    send(queued)
    assert mailbox.addresses == [ALL[0], ALL[1], ALL[1], ALL[2]]
    assert mailbox.got[1][1]["Message-ID"] == mailbox.got[2][1]["Message-ID"]


@on_both_databases
def test_a_copy_or_a_restore_sends_nothing_until_someone_says_so(queued, mailbox, clerkapp, tmp_path):
    backups.save_copy(queued.desk, copy := tmp_path / "copy.db")
    restoring.restore(queued.desk, copy)
    assert [sending.IS_A_COPY in clerkapp("send-mail", db=db).err for db in (copy, queued.place)] == [True, True]
    night_work.do_the_night(queued.desk)
    assert mailbox.got == []
    mail_server.let_these_books_send(queued.desk)
    assert (clerkapp("send-mail").code, mailbox.addresses) == (0, ALL)


@pytest.mark.parametrize(
    ("said", "marked"),
    [
        ("550 5.1.1 User unknown in relay recipient table", 1),
        ("550 <bob@relayfarms.example> is not here", 1),
        ("554 5.7.1 Rejected as spam; client host blocked", 0),
    ],
)
def test_one_refused_message_goes_on_paper_and_stops_no_other(queued, mailbox, said, marked):
    mailbox.refusals[ALL[0]] = said
    send(queued)
    assert (statuses(queued), len(mail_standing(queued.desk)[0].unreachable)) == (["failed", "sent", "sent"], marked)


def test_a_server_that_stays_down_puts_statements_on_paper(queued, mailbox):
    use(queued, mailbox, password="wrong")
    for days, status in ((2, "waiting"), (4, "failed")):
        sending.keep_sending(later(queued, days=days))
        assert statuses(queued) == [status] * 3


@on_sqlite
def test_changing_a_setting_does_not_make_a_copy_live(queued, mailbox, tmp_path):
    backups.save_copy(queued.desk, tmp_path / "copy.db")
    copy = use(SampleOffice(tmp_path / "copy.db", queued.today), mailbox, reminder_days="3")
    sending.keep_sending(copy.desk)
    copy.desk.close()
    assert mailbox.got == []
