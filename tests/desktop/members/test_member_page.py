"""A member's page, groups, landlords and the membership list, by keyboard. The figures are those of `tests/farm.py`."""

import pytest

from clerkapp.office.billing import statements
from tests.bank_files import enroll
from tests.desktop.keyboard import assert_reachable, rows
from tests.farm import balances, month, open_farm
from tests.plain_rate import move_out, open_plain, printed
from tests.sample_office import day


@pytest.fixture
def farm(office):
    month(open_farm(office), 2)
    office.today = "2026-02-10"
    return office


def open_member(launch, text="farrow"):
    clerk = launch()
    clerk.open_account(text)
    return clerk


def test_search_finds_the_member_whose_page_shows_every_account_and_the_total(launch, farm):
    farm.take("100", "102", fund="deposit")
    move_out(farm, "2026-02-01", 1100, "103")
    clerk = open_member(launch)
    assert_reachable(clerk)
    assert [(row["Account"], row["Group"], row["Balance"], row["Standing"]) for row in rows(clerk.screen.accounts)] == [
        ("101", "G1", "$120.00", "In good standing"),
        ("102", "G1", "$70.00", "In good standing"),
        ("103", "G1", "$30.00", "Closed Feb 1, 2026"),
    ]
    for words in ("Member F  Fay Farrow", "$220.00", "2 open accounts, 1 closed", "Deposit held: $100.00"):
        assert words in clerk.sees
    clerk.press("Down", "Return")
    assert clerk.screen.page.account.number == "102"
    clerk.use("Member summary")
    clerk.use("Group statements")
    clerk.press("Return")
    assert "G1$220.00" in clerk.save_and_read(farm.path.with_name("again.pdf"))


def test_a_name_and_a_seasonal_address_are_changed_once_for_every_statement(launch, farm):
    clerk = open_member(launch)
    clerk.menu("Edit", "Name and address")
    clerk.fill({"Name": "Fay Farrow-Lund\n"})
    clerk.menu("Edit", "Seasonal address")
    assert_reachable(clerk)
    clerk.fill({"From": "11/1", "Through": "3/15", "Mailing address": "4 Palm Way", "City": "Sandy Key"})
    clerk.fill({"State": "FL", "ZIP": "33999\n"})
    assert "Seasonal address, in use now" in clerk.sees
    assert {farm.page(number).account.contact.name for number in ("101", "102", "103")} == {"Fay Farrow-Lund"}
    month(farm, 3)
    month(farm, 4)
    assert [statements.of_date(farm.desk, day(f"2026-{n}-03")).placed[0].mail_to for n in ("03", "04")] == [
        ("Fay Farrow-Lund", "4 Palm Way", "Sandy Key FL  33999"),
        ("Fay Farrow-Lund", "1 Depot Ave", "Fairmead IL  61999"),
    ]
    assert "4 Palm Way" in printed(farm, "2026-03-03")[0]


def test_a_joint_member_and_a_note_are_added_and_the_name_finds_the_member(launch, farm):
    clerk = open_member(launch)
    clerk.use("People and phones")
    clerk.use("Add")
    clerk.fill({"Name": "Ole Lund", "Phone": "217-555-0199\n"})
    clerk.use("Notes")
    clerk.use("Add a note")
    clerk.type("Call before noon.\t\n")
    assert [(row["About"], row["Text"]) for row in rows(clerk.screen.notes)] == [("The member", "Call before noon.")]
    clerk.go("Today")
    clerk.open_account("ole lund")
    assert "Ole Lund, joint member" in clerk.sees
    clerk.use("People and phones")
    clerk.use("Take off")
    clerk.press("Return")
    assert rows(clerk.screen.people) == []


def test_a_group_is_started_and_an_account_is_left_out(launch, office):
    enroll(open_farm(office, group=""), "101")
    clerk = open_member(launch)
    clerk.use("Statement group")
    assert_reachable(clerk)
    clerk.press("Down", "Space")
    clerk.fill({"Group number": "900\n"})
    assert "900 is already the number of an account" in clerk.message
    clerk.fill({"Group number": "F1\n"})
    assert "the whole group will be drawn" in clerk.sees
    clerk.use("The member has agreed")
    assert clerk.message == "Group F1 has 2 accounts."
    assert [row["Group"] for row in rows(clerk.screen.accounts)] == ["F1", "", "F1"]


def test_one_scan_pays_the_group(launch, farm):
    clerk = launch()
    clerk.go("Payments")
    clerk.type("G1$220.00\n")
    assert "A group of 3 accounts" in clerk.sees
    clerk.type("4410\n")
    assert clerk.message == "Receipt 1: $220.00 from Fay Farrow. The balance is $0.00."
    assert balances(farm) == ["0.00"] * 3


def test_a_likely_duplicate_is_pointed_out_and_two_records_are_merged(launch, farm):
    clerk = launch()
    clerk.go("Members")
    clerk.use("New account")
    clerk.fill({"Account number": "104", "Name": "Farrow, Fay", "Mailing address": "PO Box 9", "City": "Fairmead"})
    clerk.fill({"State": "IL", "ZIP": "61999"})
    clerk.use("Service")
    clerk.fill({"Rate": "PLAIN", "Start read": "0", "Meter number": "M104\n"})
    assert "Member F, Fay Farrow, 1 Depot Ave, Fairmead IL  61999, has the same name" in clerk.sees
    clerk.use("It is right")
    clerk.open_account("G1")
    clerk.menu("Edit", "Merge another record into this")
    clerk.type("104\n")
    assert "Mail that went to Farrow, Fay, PO Box 9, Fairmead IL  61999 will go to Fay Farrow, 1 Depot" in clerk.sees
    clerk.use("Merge them")
    assert [row["Account"] for row in rows(clerk.screen.accounts)] == ["101", "102", "103", "104"]


def test_service_reverts_to_the_landlord_and_goes_on_to_the_next_tenant(launch, farm):
    clerk = open_member(launch, "900")
    clerk.menu("Service", "Landlord")
    assert_reachable(clerk)
    clerk.fill({"Landlord's member number": "F\n"})
    clerk.menu("Service", "Move out")
    clerk.fill({"Read": "1400\n"})
    clerk.press("Esc")  # the final bill can wait
    assert "Account 900 is closed. The service goes to the landlord, Fay Farrow, as account 901." in clerk.message
    clerk.menu("Service", "Move someone in")
    assert "One read closes the account of Fay Farrow" in clerk.sees


def test_an_empty_locations_use_is_listed(launch, office):
    open_plain(office)
    office.today = "2026-02-10"
    move_out(office, "2026-01-20", 1300)
    clerk = launch()
    clerk.go("Members")
    clerk.use("Empty locations")
    assert_reachable(clerk)
    clerk.use("Enter a read")
    clerk.type("1250\n")
    assert "1250 is lower than this meter's read of 1300" in clerk.message
    clerk.fill({"Read": "1475\n"})
    assert "175 kWh billed to nobody" in clerk.sees
    clerk.use("Print")
    assert "Total 175" in " ".join(clerk.save_and_read(office.path.with_name("empty.pdf")).split())


def test_the_membership_list_has_one_line_a_member_and_prints_labels(launch, farm):
    clerk = launch()
    clerk.go("Members")
    clerk.use("Membership list")
    assert_reachable(clerk)
    assert [(row["Name"], row["Accounts"]) for row in rows(clerk.screen.listing)] == [
        ("Member 900", "1"),
        ("Fay Farrow", "3"),
    ]
    clerk.use("Mailing labels")
    assert clerk.save_and_read(farm.path.with_name("labels.pdf")).count("1 Depot Ave") == 2
