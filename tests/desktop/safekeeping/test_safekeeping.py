"""Logins, the idle lock, the audit trail, backups and several desks, by keyboard."""

from dataclasses import replace

import keyring
import pytest

from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office import settings
from clerkapp.office.members import account_edits
from clerkapp.office.safekeeping import backups, staff
from clerkapp.office.this_pc import home
from tests.desktop.keyboard import assert_reachable, rows
from tests.logins import add_staff
from tests.postgresql import PASSWORD, on_both_databases, on_postgresql, on_sqlite
from tests.sample_office import account_row


def sign_in(clerk, name):
    clerk.fill({"Name": name, "Password": name * 2 + "\n"})


def let_it_idle(clerk, office, until):
    office.today = until
    clerk.window.guard.look()
    clerk.settle()


def test_logins_are_set_up_and_a_lost_password_is_recovered(launch, office):
    clerk = launch()
    clerk.press("Alt+F")
    clerk.pick("Staff")
    assert_reachable(clerk)
    clerk.use("New login")
    clerk.type("Susan\t\tforgotten\tforgotten\n")
    code = clerk.sees.split()[0]
    clerk.press("Space")
    clerk.use("New login")
    clerk.type("Carol\t\tCarolCarol\tCarolCarol\n")
    assert [(row["Name"], row["Role"]) for row in rows(clerk.screen.listing)] == [
        ("Carol", "Cashier"),
        ("Susan", "Supervisor"),
    ]
    clerk.window.close()

    clerk = launch()
    sign_in(clerk, "Susan")
    assert "do not match" in clerk.message and clerk.window is None
    clerk.use("Lost password")
    clerk.type(f"{code}\tSusan\tSusanSusan\tSusanSusan\n")
    clerk.press("Space")
    sign_in(clerk, "Susan")
    assert "Susan, supervisor" in clerk.sees
    clerk.press("Alt+F")
    clerk.pick("Change your password")
    clerk.type("SusanSusan\tand another\tand another\n")
    assert staff.sign_in(office.desk, {"name": "Susan", "password": "and another"})


def test_an_idle_window_locks_and_keeps_what_was_typed_for_the_same_clerk_alone(launch, month):
    add_staff(month)
    clerk = launch()
    sign_in(clerk, "Bertie")
    clerk.open_account("101")
    clerk.menu("Edit", "Name and address")
    clerk.fill({"Phone": "555-0199"})
    let_it_idle(clerk, month, "2026-12-21")
    assert not clerk.window.guard.is_locked
    let_it_idle(clerk, month, "2026-12-22")
    clerk.press("Esc")
    assert clerk.dialog.windowTitle() == "Locked" and not clerk.screen.isVisible()
    sign_in(clerk, "Bertie")
    assert clerk.dialog.form.value("phone") == "555-0199"
    let_it_idle(clerk, month, "2026-12-23")
    sign_in(clerk, "Carol")
    assert clerk.dialog is None and "Carol, cashier" in clerk.sees
    clerk.open_account("101")
    clerk.menu("Money", "Adjust")
    clerk.fill({"Amount": "5", "Reason": "Because\n"})
    assert "needs at least a billing clerk" in clerk.message


def test_fault_20_a_second_person_approves_at_the_same_desk(launch, month):
    add_staff(month)
    clerk = launch()
    sign_in(clerk, "Bertie")
    clerk.open_account("110")
    clerk.menu("Money", "Write off")
    clerk.fill({"Reason": "Bankrupt\n"})
    assert "needs a second person: Susan" in clerk.sees and month.balance("000110") == "200.00"
    sign_in(clerk, "Susan")
    assert clerk.dialog is None and month.balance("000110") == "0.00"

    clerk.drop(month.write("a.csv", [account_row(phase=3, override_reason="Board minute 12")]))
    clerk.press("Return")
    sign_in(clerk, "Susan")
    assert "Imported 1 account" in clerk.message
    clerk.press("Alt+F")
    clerk.pick("Audit trail")
    assert_reachable(clerk)
    clerk.type("minute")
    assert [(row["By"], row["What"], row["Became"]) for row in rows(clerk.screen.listing)] == [
        ("Bertie", "Override approved by", "Susan")
    ]


@on_both_databases
def test_two_clerks_editing_one_member_get_a_message_and_both_edits_stand(launch, month):
    clerk = launch()
    clerk.open_account("101")
    clerk.menu("Edit", "Name and address")
    theirs = month.page("101").account.contact._asdict() | {"email": "feed@harlow.example"}
    account_edits.edit_contact(replace(month.desk, user="pat"), month.id_of("101"), theirs)
    clerk.fill({"Phone": "555-0199\n"})
    assert 'pat changed the email to "feed@harlow.example"' in clerk.message
    clerk.press("Return")
    assert month.page("101").account.contact[-3:-1] == ("feed@harlow.example", "555-0199")


def test_so_do_two_who_edit_the_settings(launch, office):
    clerk = launch()
    clerk.go("Settings")
    office.set(due_days=25)
    clerk.fill({"Phone": "555-0100"})
    clerk.use("Save")
    assert "changed the due days" in clerk.message
    clerk.use("Save")
    assert (settings.policy(office.desk).due_days, settings.letterhead(office.desk).phone) == (25, "555-0100")


@on_both_databases
def test_payments_are_taken_during_a_bill_run_and_survive_the_window_closing(launch, month):
    clerk = launch()
    clerk.go("Payments")
    with month.desk.transaction(None):  # as a run at another desk holds it
        clerk.type("101\n20\n\n102\n30\n\n")
        assert "2 payments will be posted in a moment" in clerk.message
        clerk.window.close()
    assert month.balance("000101") == "0.00"
    clerk = launch()
    clerk.wait_for(lambda: not clerk.window.shell.waiting.own)
    assert [
        (entry["account"], entry["amount"], entry["receipt"])
        for entry in month.export("ledger")
        if entry["kind"] == "payment"
    ] == [("000101", "-20.00", "1"), ("000102", "-30.00", "2")]


@on_postgresql
def test_the_counter_is_told_who_holds_the_books(launch, month):
    (clerk := launch()).go("Payments")
    with replace(month.desk, user="Pat").transaction(None):
        clerk.type("101\n20\n\n")
        assert "Pat at " in clerk.message and "has held the books since 1" in clerk.message
    clerk.wait_for(lambda: not clerk.window.shell.waiting.own)
    assert month.balance("000101") == "-20.00"


@on_postgresql
def test_what_was_typed_outlasts_a_server_that_is_out_of_reach(launch, month, server):
    name, clerk = month.place.rpartition("/")[2], launch()
    clerk.go("Payments")
    clerk.type("101\n20\n")
    server.run(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    server.run(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'")
    clerk.press("Return")
    assert "cannot be reached" in clerk.message and clerk.screen.entry.form.value("amount") == "20"
    server.run(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    clerk.press("Return")
    assert month.balance("000101") == "-20.00"


@on_both_databases
def test_today_shows_the_days_backup_and_it_is_restored(launch, month):
    clerk = launch()
    assert [tile.detail for tile in clerk.screen.findChildren(Tile) if "backup" in tile.text().replace("&", "")] == [
        "Today at 12:00"
    ]
    month.pay("2026-02-10", "5", "101")
    clerk.use("Last backup")
    assert_reachable(clerk)
    clerk.use("Restore this one")
    clerk.use("Restore")
    assert "What it replaced is kept as" in clerk.sees and month.balance("000101") == "0.00"


def test_a_new_pc_restores_a_saved_copy(launch, month, tmp_path):
    clerk = launch()
    clerk.press("Alt+F")
    clerk.pick("Backups")
    clerk.use("Save a copy")
    clerk.choose_file(tmp_path / "copy.db")
    clerk.press("Ctrl+O")
    clerk.use("Restore a backup")
    clerk.choose_file(tmp_path / "copy.db")
    clerk.choose_file(tmp_path / "new.db")
    assert clerk.window.windowTitle() == "Fairmead Electric (new.db)"


@on_sqlite
@pytest.mark.parametrize("lost", [slice(0, 100), slice(-20_000, None)])
def test_a_backup_is_restored_over_a_database_that_the_window_has_found_damaged(launch, month, tmp_path, lost):
    backups.save_copy(month.desk, tmp_path / "good.db")
    month.desk.close()
    data = bytearray(month.path.read_bytes())
    data[lost] = bytes(len(data[lost]))
    month.path.write_bytes(data)
    if (clerk := launch()).window:
        clerk.go("Members")
        clerk.press("Ctrl+O")
    clerk.use("Restore a backup")
    clerk.choose_file(tmp_path / "good.db")
    clerk.choose_file(month.path)
    assert "What it replaced is kept as" in clerk.sees and not month.faults()


@on_sqlite
def test_the_office_moves_to_a_server_and_a_second_desk_connects(launch, month, server, monkeypatch, tmp_path):
    ring, name = {}, server.new_database().rpartition("/")[2]
    monkeypatch.setattr(keyring, "set_password", lambda _, key, secret: ring.update({key: secret}))
    monkeypatch.setattr(keyring, "get_password", lambda _, key: ring.get(key))
    where = {"Server": "127.0.0.1", "Port": str(server.port), "Database": name}
    clerk = launch()
    clerk.press("Alt+F")
    clerk.pick("Backups")
    clerk.use("Move to PostgreSQL")
    clerk.fill(where | {"Its password": PASSWORD + "\n"})
    assert "These totals agree" in clerk.sees and "Accounts: 21" in clerk.sees
    clerk.press("Return")
    clerk.window.close()
    assert launch(None).window.windowTitle() == f"Fairmead Electric ({name} on 127.0.0.1)"
    assert list(ring.values()) == [PASSWORD] and "own" not in (home() / "window.ini").read_text()

    ring.clear()
    monkeypatch.setenv("CLERKAPP_HOME", str(tmp_path / "second desk"))
    second = launch(None)
    second.use("Connect to a server")
    second.fill(where | {"Its password": "wrong\n"})
    assert "did not accept that user and password" in second.message
    second.fill({"Its password": PASSWORD + "\n"})
    second.open_account("Harlow")
    assert second.screen.page.account.number == "000101"
