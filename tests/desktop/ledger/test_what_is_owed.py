"""What the window says of a member who is behind, by keyboard. February's $820 was due on the 23rd."""

import pytest

from clerkapp.office.prepaid.prepaid_run import run_prepaid
from tests.bank_files import enroll, entries_in
from tests.desktop.keyboard import assert_reachable, rows
from tests.plain_rate import balance_and_deferred, bill, move_out, open_plain, pay
from tests.sample_office import day


@pytest.fixture
def behind(office):
    bill(open_plain(office), 2, 9000)
    return office


def test_plus_takes_a_late_fee_that_has_fallen_due_and_is_not_yet_posted(launch, behind):
    behind.today = "2026-02-25"
    clerk = launch()
    clerk.open_account("000001")
    assert "$861.00\nIncludes $41.00 of late fees not yet posted" in clerk.sees and "$861.00 is past due" in clerk.sees
    clerk.go("Payments")
    clerk.type("1+")
    assert "Owes $861.00. Includes $41.00 of late fees" in clerk.sees and "$861.00 is past due" in clerk.sees
    clerk.press("Return")
    assert "$861.00 from Member 000001" in clerk.message and "The balance is $0.00" in clerk.message
    behind.late_fees("2026-02-26")
    assert behind.balance() == "0.00"


def test_the_page_and_the_counter_name_the_amount_that_stops_a_cutoff(launch, behind):
    bill(behind, 3, 10_000)
    behind.today = "2026-03-06"
    clerk = launch()
    clerk.open_account("000001")
    assert "$861.00 stops the cut-off\n$861.00 is past due" in clerk.sees and "$120.00 is due Mar 23" in clerk.sees
    clerk.go("Payments")
    clerk.type("1")
    assert "Owes $981.00, of which $120.00 is due Mar 23" in clerk.sees
    assert "$861.00 stops the cut-off\n$861.00 is past due" in clerk.sees
    clerk.type("\n861\n\n1")
    assert "Owes $120.00, due Mar 23, 2026" in clerk.sees and "cut-off" not in clerk.sees


def test_the_counter_gives_a_due_date_only_to_the_part_that_has_one(launch, behind):
    behind.today = "2026-02-10"
    behind.correct_read("2026-02-01", 10_000)
    behind.rebill("2026-02-10")
    clerk = launch()
    clerk.go("Payments")
    clerk.type("1")
    assert "Owes $920.00, of which $820.00 is due Feb 23, 2026" in clerk.sees


@pytest.fixture
def prepaid_off(office):
    """It owes $20 for seven days and 150 kWh. A quarter of each payment goes to its debt, so $40 leaves $10."""
    open_plain(office, rate="PREPAY", start_date="2026-02-03", balance=500).today = "2026-02-10"
    office.read("2026-02-10", 1150)
    run_prepaid(office.desk, day("2026-02-10"))
    return office


def test_plus_is_the_amount_that_brings_prepaid_power_back(launch, prepaid_off):
    clerk = launch()
    clerk.open_account("000001")
    assert "$40.00 keeps the power on" in clerk.sees
    clerk.go("Payments")
    clerk.type("1+")
    assert "$40.00 keeps the power on" in clerk.sees
    clerk.press("Return")
    assert "press the button on the meter" in clerk.message
    assert balance_and_deferred(prepaid_off) == ("-10.00", "490.00")


def test_an_import_of_confirmations_is_undone(launch, prepaid_off):
    prepaid_off.bring("confirmations", {"meter": "M000001", "date": "2026-02-10", "action": "disconnect"})
    clerk = launch()
    clerk.press("Alt+F")
    clerk.pick("Past imports")
    clerk.use("Undo this import")
    assert "Their orders are open again" in clerk.sees and "Money" not in clerk.sees
    clerk.type("Yesterday's file\n")
    assert "The orders are open again" in clerk.message
    assert [order["status"] for order in prepaid_off.export("orders")] == ["new"]


def test_the_cutoff_list_says_from_when_a_crew_may_be_sent(launch, behind):
    pay(behind, "2026-02-23", 820)
    bill(behind, 3, 10_000)
    behind.today = "2026-03-09"
    behind.reverse(behind.entry_id("payment"), "2026-03-09")
    clerk = launch()
    clerk.go("Collections")
    assert rows(clerk.screen.due)[0]["Order from"] == "04/03/2026" and "1 may not be ordered yet" in clerk.sees
    clerk.menu("Notices", "For the whole list")
    clerk.press("Return", "Esc")
    assert [rows(clerk.screen.due)[0][key] for key in ("Notice sent", "Order from")] == ["03/09/2026", "03/19/2026"]
    clerk.menu("Field orders", "For the whole list")
    clerk.press("Return")
    assert "000001: The member has until Mar 18, 2026 to pay" in clerk.message
    clerk.fill({"As of": "0319\n"})
    assert "may not be ordered" not in clerk.sees


def test_an_agreement_offers_all_that_is_past_due_and_leaves_none(launch, behind):
    bill(behind, 3, 10_000)
    behind.today = "2026-03-25"
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Plans", "Payment agreement")
    assert "$987.00 is past due" in clerk.sees
    clerk.fill({"Over": "3\n"})
    clerk.press("Esc")
    assert "past due" not in clerk.sees and "Payment agreement: $987.00" in clerk.sees


@pytest.mark.parametrize(
    ("fields", "entry", "balance"),
    [
        ({}, ("2026-03-10", "write_off", "-861.00"), "0.00"),
        ({"Date": "0220"}, ("2026-02-20", "write_off", "-820.00"), "0.00"),
        ({"Amount": "41"}, ("2026-03-10", "write_off", "-41.00"), "820.00"),
    ],
)
def test_a_write_off_takes_all_that_was_owed_on_its_date_unless_given_an_amount(launch, behind, fields, entry, balance):
    behind.today = "2026-03-10"
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Money", "Write off")
    assert "$861.00 is owed today" in clerk.sees
    assert_reachable(clerk)
    clerk.fill(fields | {"Reason": "Gone\n"})
    assert f"Wrote off ${entry[2][1:]}." in clerk.message
    assert (behind.ledger()[-1], behind.late_fees("2026-03-10"), behind.balance()) == (entry, [], balance)


@pytest.fixture
def drafted(office):
    open_plain(office, "000001", "000002")
    for number in ("000001", "000002"):
        enroll(office, number)
        bill(office, 2, 9000, number)
    return office


def test_today_names_the_overdue_drafts_until_their_file_is_written(launch, drafted, tmp_path):
    drafted.today = "2026-02-25"
    clerk = launch()
    assert [tile.detail for text, tile in clerk.captions() if "overdue" in text] == ["000001 and 000002"]
    clerk.use("2 drafts overdue")
    clerk.use("Write the file")
    clerk.choose_file(tmp_path / "late.ach")
    clerk.go("Today")
    assert [text for text, _ in clerk.captions() if "overdue" in text] == []


def test_the_bank_screen_names_an_account_that_waits_for_a_rebill_and_opens_it(launch, drafted, tmp_path):
    drafted.today = "2026-02-20"
    drafted.correct_read("2026-02-01", 2000, "M000002")
    clerk = launch()
    clerk.use("Bank draft to write")
    assert [(row["Account"], row["Amount"], row["Note"]) for row in rows(clerk.screen.planned)] == [
        ("000002", "", "Left out. Its bills are being corrected. Rebill it, then write another file"),
        ("000001", "$820.00", ""),
    ]
    assert "1 draft totaling $820.00; 1 left out" in clerk.sees
    clerk.use("Write the file")
    clerk.choose_file(tmp_path / "a.ach")
    assert "Left out until rebilled: 000002." in clerk.message and len(entries_in(tmp_path / "a.ach")) == 1
    clerk.go_to_row(clerk.screen.planned, Account="000002")
    clerk.press("Return")
    assert clerk.screen.page.account.number == "000002"


def test_a_fee_that_has_been_paid_before_it_is_posted_is_not_mentioned(launch, behind):
    pay(behind, "2026-02-25", 861)
    clerk = launch()
    clerk.open_account("000001")
    assert "Includes" not in clerk.sees
    clerk.go("Payments")
    clerk.type("1\n")
    assert "Owes nothing" in clerk.sees and "Includes" not in clerk.sees


def test_reopening_says_what_has_come_back(launch, behind):
    behind.take("300", fund="deposit")
    move_out(behind, "2026-02-01", 9000)
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Service", "Reopen")
    clerk.type("Wrong member\n")
    assert "Back as before the move-out: the deposit." in clerk.message
    assert "Deposit held: $300.00" in clerk.sees
