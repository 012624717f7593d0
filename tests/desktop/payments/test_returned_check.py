"""Check 4101 paid $120 on one account and $70 on another. The office's fee is $25."""

import pytest

from clerkapp.office.members import fees
from clerkapp.office.payments import counter
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE, ListedFee
from tests.desktop.keyboard import assert_reachable, rows
from tests.plain_rate import bill, open_plain

WHOLE = (
    "Check 4101 for $190.00, paid Feb 3, 2026, receipt 1\n    $120.00 on 000001, Member 000001\n    $70.00 on 000002"
)


@pytest.fixture
def clerk(launch, office):
    open_plain(office, "000001", "000002", "000003")
    bill(office, 2, 2000)
    bill(office, 2, 1500, "000002")
    fees.save_listed_fee(office.desk, {"name": RETURNED_PAYMENT_FEE, "amount": "25"}, ListedFee(RETURNED_PAYMENT_FEE))
    office.take("70", "000002", counter.check_shares(office.desk, {"account": "1", "amount": "120"}), reference="4101")
    office.today = "2026-02-10"
    return launch()


def balances(office):
    return [row["balance"] for row in office.export("balances")]


def test_it_is_found_by_its_number_shown_whole_and_ends_with_its_letter(clerk, office, tmp_path):
    clerk.go("Payments")
    clerk.use("Returned check")
    clerk.type("9\n")
    assert "No check of the last 12 months has that number" in clerk.message
    clerk.type("004101")
    assert WHOLE in clerk.sees
    assert_reachable(clerk)
    clerk.press("Return")
    assert clerk.message.endswith("Choose why the bank sent it back.") and balances(office)[1] == "0.00"
    clerk.type("n\n")
    letter = " ".join(clerk.save_and_read(tmp_path / "letter.pdf").split())
    assert "Your check 4101 of Feb 3, 2026, for $190.00, has come back unpaid" in letter and "fee of $25.00" in letter
    assert "Account 000001 now owes $145.00. Account 000002 now owes $70.00." in letter
    clerk.use("Returned check")
    clerk.type("4101\n")
    assert "already been returned" in clerk.message
    assert (balances(office), office.faults()) == (["145.00", "70.00", "0.00"], [])


def test_from_the_ledger_of_its_second_account(clerk, office, tmp_path):
    clerk.open_account("000002")
    clerk.use("Returned check")
    assert WHOLE in clerk.sees
    clerk.fill({"Why": "Payment was stopped", "Fee": "\n"})
    assert "payment was stopped" in " ".join(clerk.save_and_read(tmp_path / "letter.pdf").split())
    assert "Check 4101 for $190.00 returned Feb 10" in clerk.sees and balances(office) == ["120.00", "70.00", "0.00"]


def test_where_two_members_wrote_that_number_the_clerk_must_choose(clerk, office):
    office.take("15", "000003", reference="4101")
    clerk.go("Payments")
    clerk.use("Returned check")
    clerk.type("4101\n")
    assert "2 checks have that number" in clerk.message
    clerk.fill({"Whose": "Member 000003", "Why": "Not enough"})
    clerk.press("Return")
    assert balances(office) == ["0.00", "0.00", "25.00"]


def test_back_from_the_letter_it_is_still_confirmed_and_the_days_list_marks_it(clerk, office):
    office.take("15", "000003", reference="77")
    office.take("16", "000003", reference="78")
    clerk.go("Payments")
    clerk.use("Returned check")
    clerk.type("77\nn\n")
    assert "Returned payment letters Feb 10, 2026" in clerk.sees
    clerk.press("Esc")
    assert "Check 77 for $15.00 is returned" in clerk.message
    assert [(row["Reference"], row["Note"]) for row in rows(clerk.screen.listing)] == [("78", ""), ("77", "Returned")]
    assert "Entered today: 2 payments, $31.00, of which $15.00 came back" in clerk.sees
