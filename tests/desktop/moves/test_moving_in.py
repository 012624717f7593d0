"""A transfer and a move-in, by keyboard. The account was billed through Feb 1, at a read of 2000."""

import pytest

from clerkapp.office.payments import drawers
from tests.desktop.keyboard import assert_reachable
from tests.plain_rate import bill, move_out, open_plain

NEWCOMER = {"Name": "Ida Roy", "Mailing address": "1 Depot Ave", "Deposit, if required": "300", "Membership fee": "25"}


@pytest.fixture
def clerk(launch, office):
    bill(open_plain(office), 2, 2000)
    office.today = "2026-02-16"
    at_account = launch()
    at_account.open_account("000001")
    return at_account


def assert_it_ends_with_the_welcome_letter(clerk, office, path):
    assert "Deposit: $300.00.\nMembership fee: $25.00." in clerk.sees
    clerk.press("Return")
    letter = " ".join(clerk.save_and_read(path).split())
    assert "Your account number is 000002" in letter and "with meter M000001 reading 0" in letter
    assert "We hold your deposit of $300.00 and your membership fee of $25.00." in letter
    assert "Total received: Check, 512 $325.00" in letter
    assert clerk.dialog is None and "000002  Ida Roy" in clerk.sees
    assert (drawers.tills(office.desk)[0].checks_cents, office.faults()) == (32_500, [])


@pytest.mark.parametrize("final_bill", ["printed now", "left for the run", "cut short by a rebill"])
def test_a_transfer_takes_the_deposit_and_ends_on_the_new_account(clerk, office, tmp_path, final_bill):
    clerk.menu("Service", "Transfer to someone else")
    assert_reachable(clerk)
    when = {"Date": "0125", "Read": "1800"} if "rebill" in final_bill else {"Read": "2400"}
    clerk.fill(when | NEWCOMER | {"Check or reference": "512\n"})
    if final_bill == "printed now":
        clerk.press("Return")
        statement = clerk.save_and_read(tmp_path / "final.pdf")
        assert "Final statement" in statement and "Amount due" in statement and "cut-off" not in statement.lower()
    else:
        clerk.press("Esc")
    clerk.wait_for(lambda: clerk.dialog)
    clerk.settle()
    assert_it_ends_with_the_welcome_letter(clerk, office, tmp_path / "welcome.pdf")


def test_moving_in_does_too(clerk, office, tmp_path):
    move_out(office, "2026-02-10", 2300)
    clerk.press("F5")
    clerk.menu("Service", "Move someone in")
    clerk.fill({"Read": "2400"} | NEWCOMER | {"Check or reference": "512\n"})
    assert_it_ends_with_the_welcome_letter(clerk, office, tmp_path / "welcome.pdf")


def test_a_deposit_that_cannot_be_taken_moves_nobody(clerk, office):
    office.take("5", method="cash")
    drawers.count_drawer(office.desk, 1, {"cash": "5", "checks": "0"})
    before = office.everything()
    clerk.menu("Service", "Transfer to someone else")
    clerk.fill({"Read": "2400"} | NEWCOMER | {"Check or reference": "512\n"})
    assert "is closed" in clerk.message and office.everything() == before


@pytest.mark.parametrize(("house", "offered"), [("1 Depot Ave, Fairmead", "1 Depot Ave"), ("9 Elm St, Fairmead", "")])
def test_the_mailing_address_is_offered_only_if_the_mail_went_to_the_house(launch, office, house, offered):
    open_plain(office, service_address=house)
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Service", "Transfer to someone else")
    assert clerk.dialog.form.value("address") == offered
