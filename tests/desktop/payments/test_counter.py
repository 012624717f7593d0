"""The front counter, by keyboard."""

import pytest
from PySide6.QtCore import QCoreApplication

from clerkapp.office.billing import statements
from clerkapp.office.this_pc import home
from tests.desktop.keyboard import rows
from tests.printing.reading import barcodes
from tests.sample_office import day


@pytest.fixture
def clerk(launch, month):
    month.bill("2026-02-03", due="2026-02-23")
    month.today = "2026-02-10"
    at_counter = launch()
    at_counter.go("Payments")
    return at_counter


def test_an_exact_payment_takes_the_account_number_and_two_keys(clerk, month):
    before = clerk.keys
    clerk.type("101+\n")
    assert clerk.keys - before == len("101") + 2
    clerk.type("102+\n")
    assert [month.balance(number) for number in ("000101", "000102")] == ["0.00", "0.00"]


def test_a_scanned_stub_is_paid_with_one_key(clerk, month):
    (code,) = barcodes(statements.of_date(month.desk, day("2026-02-03"), "110").pdf)
    clerk.type(f"{code}\n")
    clerk.press("Return")
    assert "$389.50 from Dunmore Repair" in clerk.message and month.balance("000110") == "0.00"


def test_cash_shows_its_change_and_prints_a_receipt(clerk, tmp_path):
    clerk.type("/102+100")
    assert "change $32.10" in clerk.sees
    clerk.press("Return")
    assert "Change due: $32.10. Receipt 1" in clerk.message
    clerk.use("Print receipt")
    receipt = clerk.save_and_read(tmp_path / "r.pdf")
    assert (
        "Payment Account 000102, B&B Farms <North> $67.90\nTotal received: "
        "Cash $67.90\nCash given $100.00\nChange $32.10" in receipt
    )


def test_every_method_and_no_card_number_on_disk(clerk):
    clerk.fill({"Method": "Card", "Account": "101\n5\n4111111111111111"})
    QCoreApplication.sendPostedEvents()
    assert "4111" not in (home() / "window.ini").read_text()
    clerk.press("Return")
    assert "never stored" in clerk.message
    clerk.type("A77\n")
    for method in ("Money order", "Assistance agency"):
        clerk.fill({"Method": method, "Account": f"101\n5\n{method[0]}\n"})
    assert [(row["Method"], row["Reference"]) for row in rows(clerk.screen.listing)] == [
        ("Assistance agency", "A"),
        ("Money order", "M"),
        ("Card", "A77"),
    ]


def test_one_check_across_several_accounts(clerk, month):
    clerk.type("101+*102+*103\n10")
    assert "In all: $331.40" in clerk.sees
    clerk.type("\n5001\n")
    assert [(row["Account"], row["Amount"]) for row in rows(clerk.screen.listing)] == [
        ("000101, 000102, 000103", "$331.40")
    ]
    assert [month.balance(f"00010{n}") for n in "123"] == ["0.00", "0.00", "51.50"]


def test_ten_times_the_balance_asks_first_and_enter_does_not_answer(clerk, month):
    clerk.type("102\n6790\n\n")
    clerk.press("Return", "Return")
    assert "Is the decimal point right?" in clerk.sees and month.balance("000102") == "67.90"
    clerk.press("Esc")
    clerk.type("679\n\n")
    clerk.use("It is right")
    assert month.balance("000102") == "-611.10"


def test_a_mail_batch_a_void_the_count_and_the_deposit_list(clerk, month, tmp_path):
    clerk.use("Start a mail batch")
    clerk.type("321.40\n")
    clerk.type("101+4101\n103+4103\n")
    assert "$6.40 to go" in clerk.sees
    clerk.use("Void")
    clerk.type("Wrong stub\n")
    clerk.type("102+4102\n")
    clerk.use("Close the mail batch")
    clerk.press("Return")
    assert "in balance" in clerk.message
    clerk.type("/105+\n")
    assert [row["Receipt"] for row in rows(clerk.screen.listing)] == ["4", "3", "2", "1"]

    clerk.use("Drawers")
    clerk.use("Count and close")
    clerk.fill(
        {"All cash in the drawer": "160.50", "Less the starting cash": "100", "Checks and money orders": "321.40"}
    )
    assert "$1.00 short" in clerk.sees
    clerk.fill({"Reason": "Wrong change\n"})
    till = rows(clerk.screen.tills)[0]
    assert (till["Status"], till["Reason"]) == ("Closed, cash $1.00 short", "Wrong change")
    assert clerk.screen.banner.tone == "warning"
    assert [text for text, widget in clerk.captions() if widget.property("accent")] == ["&Deposit list"]
    clerk.use("Deposit list")
    listed = clerk.save_and_read(tmp_path / "d.pdf")
    assert (
        "Deposit $382.90 $381.90 $1.00 short" in listed
        and "2 000103 Nguyễn Łukasik Nursery Check Wrong stub $61.50" in listed
    )

    clerk.go("Payments")
    clerk.type("104+\n")
    assert "is closed" in clerk.message
    clerk.use("Drawers")
    clerk.use("Open my next drawer")
    clerk.press("Esc")
    clerk.type("+\n")
    assert (month.balance("000104"), month.faults()) == ("0.00", [])


def test_an_alert_pops_up_at_the_counter_until_it_is_ended(clerk, month):
    clerk.open_account("101")
    clerk.use("Notes")
    clerk.use("Add a note")
    clerk.type("Cash only")
    clerk.use("Bring this up whenever the account is opened or paid")
    clerk.use("Save")
    clerk.go("Payments")
    clerk.type("101+\n")
    assert clerk.dialog and "Cash only" in clerk.sees and month.balance("000101") == "253.50"
    clerk.press("Space", "Return")
    assert month.balance("000101") == "0.00"
    clerk.open_account("101")
    assert clerk.dialog
    clerk.press("Esc")
    clerk.use("Notes")
    clerk.use("End the alert")
    clerk.open_account("101")
    assert clerk.dialog is None and rows(clerk.screen.notes)[0]["Text"] == "Cash only"


def test_a_deposit_is_taken_earns_interest_and_is_refunded(clerk, month):
    clerk.go("Settings")
    clerk.use("Corrections and deposits")
    clerk.fill({"Interest": "3.65"})
    clerk.use("Save")
    clerk.go("Payments")
    clerk.fill({"For": "Membership", "Account": "108\n25*"})
    clerk.fill({"For": "Deposit", "Account": "108\n300\n\n"})
    month.today = "2026-03-12"
    clerk.go("Members")
    clerk.use("Credit deposit interest")
    clerk.press("Return")
    assert "Credited $0.90 of interest to 1 account" in clerk.message
    clerk.open_account("108")
    assert "Deposit held: $300.00" in clerk.sees
    clerk.menu("Money", "Apply or refund a deposit")
    clerk.fill({"What to do": "Refund", "Reason": "A good year\n"})
    assert (month.page("108").funds, month.balance("000108")) == ({"deposit": 0, "membership": 2500}, "-0.90")
