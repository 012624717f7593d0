from tests.desktop.keyboard import rows
from tests.sample_office import account_row


def test_the_days_list_and_the_receipt_follow_a_moved_payment(launch, office, tmp_path):
    office.bring("accounts", account_row("000101", name="Ada"), account_row("000102", name="Bo"))
    office.take("50", "000101")
    clerk = launch()
    clerk.open_account("101")
    clerk.go_to_row(clerk.screen.ledger, Kind="Payment")
    clerk.use("Move payment")
    clerk.type("102")
    clerk.fill({"Reason": "Wrong stub\n"})
    clerk.go("Payments")
    (row,) = rows(clerk.screen.listing)
    assert (row["Account"], row["Name"]) == ("000101 (moved to 000102)", "Ada (moved to Bo)")
    clerk.use("Print receipt")
    text = clerk.save_and_read(tmp_path / "receipt.pdf")
    assert "Account 000101, Ada" in text and "Since moved to account 000102, Bo" in text
    clerk.go_to_row(clerk.screen.listing, Receipt="1")
    clerk.press("Return")
    assert "000102" in clerk.sees and "000101" not in clerk.sees
