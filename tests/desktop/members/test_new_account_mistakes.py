"""Correcting and withdrawing an account that has not been billed, by keyboard."""

from tests.desktop.keyboard import assert_reachable


def test_a_wrong_start_is_corrected_and_the_account_is_then_withdrawn(launch, office):
    office.account(start_date="2026-12-21", balance="40")
    clerk = launch()
    clerk.open_account("Member 000001")
    clerk.menu("Edit", "Correct a new account")
    assert_reachable(clerk)
    clerk.type("11/20/26\t\t\t77\n")
    (row,) = office.export("accounts")
    assert [row[name] for name in ("account", "member", "start_date", "balance")] == ["77", "77", "2026-11-20", "40.00"]
    clerk.menu("Edit", "Withdraw a new account")
    clerk.type("Not our member\n")
    assert "Account 77 is withdrawn" in clerk.message and office.export("accounts") == []
