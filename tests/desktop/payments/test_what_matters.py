"""The strip of chips, by keyboard. February's $820 was due on the 23rd, and its late fee is $41."""

import pytest

from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office.collections import cutoffs, protections
from clerkapp.office.prepaid.order_sending import send_orders
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from tests.desktop.keyboard import rows
from tests.plain_rate import agree, bill, open_plain, pay
from tests.sample_office import day


@pytest.fixture
def behind(office):
    bill(open_plain(office), 2, 9000)
    return office


def chips_on_both_screens(clerk):
    clerk.open_account("000001")
    on_the_page = [chip.text() for chip in clerk.screen.strip.chips if chip.isVisible()]
    assert [clerk.sees.count(words) for words in on_the_page] == [1] * len(on_the_page)
    clerk.use("Take a payment")
    assert [chip.text() for chip in clerk.screen.entry.strip.chips if chip.isVisible()] == on_the_page
    return on_the_page


def test_a_field_order_comes_first_then_cash_only_the_bounced_check_and_what_is_past_due(launch, behind):
    for place, reference in enumerate(("4101", "4102")):
        behind.take("400", reference=reference)
        behind.reverse(behind.entry_id("payment", place=place), "2026-02-03", cause="funds")
    behind.today = "2026-03-09"
    cutoffs.field_orders(behind.desk, [behind.id_of()])
    clerk = launch()
    assert chips_on_both_screens(clerk) == [
        "Field order out: $861.00 stops the cut-off",
        "Cash only until Feb 3, 2027",
        "Check 4102 for $400.00 returned Feb 3",
        "$861.00 is past due",
    ]
    strip = clerk.screen.entry.strip
    strip.setFixedWidth(420)
    clerk.settle()
    assert all(strip.rect().contains(chip.geometry()) for chip in strip.chips)


def test_service_that_is_off_names_what_restores_it_and_a_part_payment_is_not_enough(launch, behind):
    behind.today = "2026-03-09"
    cutoffs.disconnect(behind.desk, behind.id_of(), {"date": behind.today})
    clerk = launch()
    assert chips_on_both_screens(clerk)[0] == "Service off since Mar 9: $861.00 brings the power back"
    clerk.type("800\n\n")
    assert "stays off: $61.00 more brings it back" in clerk.message and "reconnect" not in clerk.message
    clerk.type("1+\n")
    assert chips_on_both_screens(clerk) == ["Service off since Mar 9: ready to reconnect"]


def test_a_hold_a_protection_and_the_next_installment(launch, behind):
    behind.today = "2026-02-25"
    agree(behind, 861, 4)
    protections.protect(
        behind.desk, behind.id_of(), {"kind": "medical", "start": "2026-02-25", "last_day": "2026-03-31"}
    )
    behind.correct_read("2026-02-01", 8000)
    assert chips_on_both_screens(launch()) == [
        "Billing on hold",
        "Protected: Medical certificate, through Mar 31, 2026",
        "Installment 1 of 4 on the next bill: $215.25",
    ]


@pytest.fixture
def prepaid_off(office):
    """It owes $20 for seven days and 150 kWh, and needs $10 of credit."""
    open_plain(office, rate="PREPAY", start_date="2026-02-03").today = "2026-02-10"
    office.read("2026-02-10", 1150)
    run_prepaid(office.desk, day("2026-02-10"))
    return office


def test_until_the_order_is_sent_the_power_is_not_said_to_be_off(launch, prepaid_off):
    clerk = launch()
    assert "0 low, 0 off, 1 ordered off" in [tile.detail for tile in clerk.screen.findChildren(Tile)]
    assert chips_on_both_screens(clerk) == ["Ordered off, not yet sent: $30.00 keeps the power on"]
    clerk.type("20\n\n")
    assert "is still ordered off: $10.00 more keeps the power on" in clerk.message


def test_a_prepaid_member_who_pays_too_little_is_told_how_much_more(launch, prepaid_off, tmp_path):
    send_orders(prepaid_off.desk, tmp_path / "orders.csv")
    clerk = launch()
    assert chips_on_both_screens(clerk) == ["Service off since Feb 10: $30.00 brings the power back"]
    clerk.type("20\n\n")
    assert "stays off: $10.00 more brings it back" in clerk.message and clerk.screen.banner.tone == "warning"
    clerk.type("1+\n")
    assert "The credit is $10.00" in clerk.message and "press the button on the meter" in clerk.message
    assert chips_on_both_screens(clerk) == [
        "Power can come back: send the order under Prepaid, then press the meter's button"
    ]


def test_saving_orders_says_which_stale_one_it_canceled_and_why(launch, prepaid_off, tmp_path):
    prepaid_off.today = "2026-02-13"
    clerk = launch()
    clerk.go("Prepaid")
    clerk.use("Orders")
    clerk.use("Save the order file")
    clerk.choose_file(tmp_path / "orders.csv")
    why = "because it was ordered on Feb 10, 2026, more than a business day ago"
    assert f"The disconnect of 000001, Member 000001, is canceled, {why}" in clerk.message
    assert why in rows(clerk.screen.orders)[0]["Why"] and not (tmp_path / "orders.csv").exists()


def test_enter_in_the_ledger_opens_a_bill_or_a_receipt_and_a_credit_is_no_minus(launch, behind, tmp_path):
    pay(behind, "2026-02-10", 840)
    clerk = launch()
    clerk.open_account("000001")
    assert [row["Balance"] for row in rows(clerk.screen.ledger)] == ["$20.00 credit", "$820.00"]
    clerk.press("Return")
    assert "Total received: Check $840.00" in clerk.save_and_read(tmp_path / "receipt.pdf")
    clerk.go_to_row(clerk.screen.ledger, Kind="Bill")
    clerk.press("Return")
    assert "Electric statement" in clerk.save_and_read(tmp_path / "bill.pdf")


def test_a_name_is_not_called_a_wrong_number_and_its_match_brings_up_the_strip(launch, prepaid_off):
    clerk = launch()
    clerk.go("Payments")
    clerk.type("member")
    assert "no account" not in clerk.sees and "Choose the account from the matches" in clerk.sees
    clerk.press("Down", "Return")
    assert "$30.00 keeps the power on" in clerk.sees


def test_for_a_deposit_plus_gives_the_last_one_taken_and_never_the_bill(launch, behind):
    behind.account("000002")
    clerk = launch()
    clerk.go("Payments")
    clerk.fill({"For": "Deposit", "Account": "1+"})
    assert "None has been taken before" in clerk.message
    clerk.type("150\n7\n")
    clerk.fill({"For": "Deposit", "Account": "2+"})
    assert "+ for $150.00, as last time" in clerk.sees
    clerk.type("8\n")
    assert behind.page("000002").funds["deposit"] == 15000
