from dataclasses import replace
from datetime import timedelta

import pytest

from clerkapp.office import trail
from clerkapp.office.inquiry import lookup
from clerkapp.office.ledger import adjustments, reversals
from clerkapp.office.members import account_edits
from clerkapp.office.payments import drawers
from clerkapp.office.safekeeping import staff
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import NeedsApproval, Refusal
from tests.logins import add_staff, desk_of, proof
from tests.postgresql import on_both_databases, on_sqlite
from tests.sample_office import account_row, noon
from tests.ties import report

WRITE_OFF = {"amount": "200", "reason": "A friend"}


@pytest.fixture
def code(month):
    return add_staff(month)


@on_sqlite
def test_commands_run_as_the_pcs_user_until_there_are_logins_and_then_need_one(month, clerkapp, monkeypatch):
    monkeypatch.setenv("CLERKAPP_NEW_PASSWORD", "SusanSusan")
    assert "there must be a supervisor" in clerkapp("add-login", "Carol", "--role", "cashier").err
    assert "recovery code" in clerkapp("add-login", "Susan", "--role", "supervisor").out
    assert "Set CLERKAPP_USER" in clerkapp("export", "accounts").err
    with pytest.raises(Refusal, match="Sign in first"):
        month.export("accounts")
    monkeypatch.setenv("CLERKAPP_USER", "susan")
    monkeypatch.setenv("CLERKAPP_PASSWORD", "SusanSusan")
    clerkapp("add-login", "Carol", "--role", "cashier")
    monkeypatch.setenv("CLERKAPP_USER", "Carol")
    assert "needs at least a billing clerk" in clerkapp("bill", "--date", "2026-02-03").err
    stored = b"".join(path.read_bytes() for path in month.path.parent.glob("coop.db*"))
    assert b"$argon2id$" in stored and b"SusanSusan" not in stored


def test_wrong_passwords_slow_the_next_try_even_with_the_right_one(month, code):
    def attempt(seconds, password):
        desk = replace(month.desk, clock=lambda: noon("2026-12-21") + timedelta(seconds=seconds))
        try:
            return staff.sign_in(desk, {"name": "Carol", "password": password}).user
        except Refusal as refusal:
            return "wait" if "Wait" in str(refusal) else "wrong"

    tries = [
        (0, "a"),
        (0, "b"),
        (0, "c"),
        (4, "CarolCarol"),
        (5, "d"),
        (14, "CarolCarol"),
        (15, "CarolCarol"),
        (15, "e"),
        (15, "CarolCarol"),
    ]
    assert [attempt(*one) for one in tries] == [
        "wrong",
        "wrong",
        "wrong",
        "wait",
        "wrong",
        "wait",
        "Carol",
        "wrong",
        "Carol",
    ]


def test_the_recovery_code_sets_the_supervisors_password_once(month, code, clerkapp, monkeypatch):
    monkeypatch.setenv("CLERKAPP_NEW_PASSWORD", "a new one")
    assert [clerkapp("recover", "Susan", "--code", one).code for one in ("AAAAA", code.lower(), code)] == [1, 0, 1]
    assert staff.sign_in(month.desk, {"name": "Susan", "password": "a new one"}).user == "Susan"


def test_a_login_that_is_turned_off_stops_at_once_and_the_last_supervisor_stays(month, code):
    carol = desk_of(month, "Carol")
    staff.save_login(month.desk, {"role": "cashier", "is_active": "no"}, carol.login_id)
    with pytest.raises(Refusal, match="Sign in first"):
        lookup.list_accounts(carol)
    with pytest.raises(Refusal, match="there must be a supervisor"):
        staff.save_login(month.desk, {"role": "cashier"}, month.desk.login_id)


@on_both_databases
def test_fault_20_a_write_off_above_the_limit_needs_a_supervisor_and_is_on_the_report(month, code):
    bertie, key = desk_of(month, "Bertie"), month.id_of("110")
    with pytest.raises(
        NeedsApproval, match=r"\$200.00 is above the limit of \$100.00, and so needs a second person: Susan"
    ):
        adjustments.write_off(bertie, key, WRITE_OFF)
    for name in ("Bertie", "Carol", "Audrey"):
        with pytest.raises(Refusal, match="must be someone else, and one of the two a supervisor"):
            staff.approve(bertie, proof(name))
    staff.approve(bertie, proof("Susan"))
    adjustments.write_off(bertie, key, WRITE_OFF)
    assert [
        (row["amount"], row["by"], row["approved_by"], row["reason"]) for row in report(month, "adjustments", "2026-12")
    ] == [("-200.00", "Bertie", "Susan", "A friend")]
    with pytest.raises(NeedsApproval):
        adjustments.adjust(bertie, key, WRITE_OFF | {"direction": "credit"})


def test_nor_can_it_be_split_or_done_by_the_supervisor_alone_or_as_a_reversal(month, code):
    key = month.id_of("110")
    adjustments.write_off(month.desk, key, WRITE_OFF | {"amount": "99"})
    with pytest.raises(NeedsApproval, match=r"with \$99.00 more in the last 30 days"):
        adjustments.write_off(month.desk, key, WRITE_OFF | {"amount": "99"})
    with pytest.raises(NeedsApproval):
        month.reverse(month.entry_id("opening", "000110"), "2026-12-21")


def test_a_rate_override_needs_a_second_person_by_file_too(month, code, clerkapp, monkeypatch):
    path = month.write("a.csv", [account_row(phase=3, override_reason="Board minute 12")])
    monkeypatch.setenv("CLERKAPP_USER", "Bertie")
    monkeypatch.setenv("CLERKAPP_PASSWORD", "BertieBertie")
    assert "A rate override needs a second person" in clerkapp("import", "accounts", path).err
    monkeypatch.setenv("CLERKAPP_APPROVER", "Susan")
    monkeypatch.setenv("CLERKAPP_APPROVER_PASSWORD", "SusanSusan")
    assert clerkapp("import", "accounts", path).code == 0
    assert (
        "Bertie,account 000001,override approved by,,Susan,Board minute 12"
        in clerkapp("audit", "--search", "override").out
    )


@on_both_databases
def test_the_trail_has_who_when_before_and_after_for_each_kind_of_thing(month, code):
    key = month.id_of("101")
    account_edits.edit_contact(month.desk, key, {k: str(v) for k, v in account_row().items()})
    account_edits.edit_profile(month.desk, key, {"cycle": "2"})
    rates.set_retired(month.desk, "24", True)
    month.rider("PCA", "2026-01-01", "0.02")
    month.set(due_days=25)
    staff.save_login(month.desk, {"role": "auditor"}, desk_of(month, "Carol").login_id)
    for words, expected in {
        "harlow name member": ("member 000101", "Harlow Feed Store", "Member 000001"),
        "cycle 2 account": ("account 000101", "1", "2"),
        "retired": ("tariff 24", "no", "yes"),
        "PCA 0.02": ("rider PCA", "0.0100", "0.02"),
        "due_days": ("settings", "20", "25"),
        "carol auditor": ("login Carol", "cashier", "auditor"),
    }.items():
        ((change, who, when),) = trail.search(month.desk, {"search": f"{words} susan", "since": "12/21/26"})
        assert (change.subject, change.old, change.new, who, when) == (*expected, "Susan", noon("2026-12-21"))
    assert "argon2" not in str(trail.search(month.desk, {})) and trail.search(month.desk, {"until": "12/20/26"}) == []


def test_a_cashier_neither_voids_nor_counts_anothers_drawer(month, code):
    month.take("5", "101")
    carol = desk_of(month, "Carol")
    for act in (reversals.void_receipt, drawers.count_drawer):
        with pytest.raises(Refusal, match="needs at least a billing clerk"):
            act(carol, 1, {"reason": "Mine now", "cash": "0", "checks": "5"})
