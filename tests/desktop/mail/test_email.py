"""E-mail by keyboard, against a real server."""

import threading

from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office.mail.mail_server import server_of, wording_of
from tests.desktop.keyboard import assert_reachable, rows
from tests.mail_server import PASSWORD, on_email, receiving


def tiles(clerk):
    clerk.go("Today")
    return {tile.text(): tile.detail for tile in clerk.screen.findChildren(Tile) if tile.isVisible()}


def test_it_is_set_up_worded_and_tested(launch, office, tmp_path, monkeypatch):
    clerk = launch()
    with receiving(tmp_path, monkeypatch) as box:
        clerk.go("E-mail")
        assert_reachable(clerk)
        clerk.use("Set up")
        assert_reachable(clerk)
        clerk.fill({"Server": "127.0.0.1", "Port": box.form["port"], "User name": "coop", "Password": PASSWORD})
        clerk.fill({"Send from": "office\n"})
        assert 'Send from: "office" is not one e-mail address' in clerk.message
        clerk.type("office@coop.example\n")
        clerk.use("Wording and test")
        assert_reachable(clerk)
        clerk.fill({"Message": "Reminder", "Subject": "Hello {name}", "Text": "Soon"})
        assert "it must hold {facts}" in clerk.dialog.view.toPlainText()
        clerk.type(": {facts}")
        assert "Soon: Due by Mar 23, 2026: $182.61" in clerk.dialog.view.toPlainText()
        clerk.use("Send the test")
        assert "took the test" in clerk.message and box.got[0][1]["Subject"] == "Test: Hello A. Sample Member"
        clerk.fill({"Message": "Receipt"})
        clerk.use("Save")
    assert wording_of(office.desk).own == {"reminder": ("Hello {name}", "Soon: {facts}")}


def test_a_member_chooses_it_and_the_run_is_sent_and_a_bounce_goes_on_paper(launch, office, mailbox):
    clerk = (on_email(office), launch())[1]
    clerk.open_account("99")
    clerk.menu("Edit", "Paper or e-mail")
    assert_reachable(clerk)
    clerk.fill({"Statements go by": "E-mail", "E-mail address": "a@home.example\n"})
    assert "How: it must be filled in" in clerk.message
    clerk.type("Signed form\n")
    assert "By e-mail" in clerk.sees
    assert [tiles(clerk)[name] for name in ("Now: E-mail", "Still to e-mail")] == ["Ready", "1 statement"]
    clerk.go("Billing")
    assert_reachable(clerk)
    clerk.use("4  E-mail")
    assert mailbox.addresses == ["a@home.example"] and tiles(clerk)["Print"] == "Done"
    clerk.open_account("99")
    assert_reachable(clerk)
    clerk.use("Notes and e-mail")
    clerk.go_to_row(clerk.screen.emails, Kind="Statement")
    assert rows(clerk.screen.emails)[0]["Status"] == "Sent"
    clerk.press("Return")
    clerk.use("Show its PDF")
    assert "$1,010.00" in clerk.save_and_read(office.path.with_name("sent.pdf"))
    clerk.use("It came back")
    clerk.press("Return")
    assert [tiles(clerk)[name] for name in ("Still to print", "E-mail fails")] == ["1 statement", "For 1 member"]
    clerk.go("E-mail")
    clerk.use("Cannot be reached")
    clerk.press("Return")
    clerk.use("This address works again")
    clerk.press("Return")
    assert "E-mail fails" not in tiles(clerk)


def test_sending_shows_its_progress_is_stopped_and_goes_on(launch, office, mailbox):
    clerk, has_come, go_on = (on_email(office, "1", "2", "3"), launch())[1], threading.Event(), threading.Event()
    mailbox.tricks.append(lambda keep, _: (has_come.set(), go_on.wait(30), keep()))
    clerk.go("E-mail")
    clerk.use("Queue the statements", wait=False)
    clerk.wait_for(lambda: has_come.is_set() and "Sending e-mail: 0 of 3" in clerk.sees)
    clerk.use("Stop", wait=False)
    clerk.wait_for(lambda: server_of(office.desk).is_stopped)
    go_on.set()
    assert tiles(clerk)["Outbox: 2"] == "Sending is stopped"
    clerk.go("E-mail")
    clerk.go_to_row(clerk.screen.messages, Account="3")
    clerk.use("Put on paper")
    clerk.use("Send now")
    assert "Sent 1 message." in clerk.message and mailbox.addresses == ["m1@home.example", "m2@home.example"]


def test_a_receipt_is_e_mailed_from_the_counter(launch, office, mailbox):
    clerk = (on_email(office, "1"), launch())[1]
    clerk.go("Payments")
    assert_reachable(clerk)
    clerk.type("1\n30\n\n")
    clerk.use("E-mail it")
    assert "is in the outbox, for m1@home.example" in clerk.message and "Receipt 1: $30.00" in mailbox.text()
