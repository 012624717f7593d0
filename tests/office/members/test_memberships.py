"""Members apart from their accounts, and landlords. The figures are those of `tests/farm.py`."""

import pytest

from clerkapp.office.collections import cutoffs
from clerkapp.office.inquiry import lookup
from clerkapp.office.inquiry.member_page import member_page
from clerkapp.office.members import duplicates, landlords, memberships, roll
from clerkapp.office.moves import empty_locations, tenant_moves
from clerkapp.rules.members.account import Contact
from clerkapp.rules.members.likeness import why_alike
from clerkapp.rules.refusal import Refusal
from tests.farm import month, open_farm, regroup
from tests.plain_rate import bill, move_out
from tests.printing.reading import pages_of, text_in
from tests.sample_office import account_row, day

ADDRESS = {"address": "1 Depot Ave", "city": "Fairmead", "state": "IL", "zip": "61999"}


@pytest.fixture
def farm(office):
    yield open_farm(office)
    assert office.faults() == []


def member_of(office, number="101"):
    return office.page(number).account.member_id


def let(office, **form):
    landlords.set_landlord(office.desk, office.id_of("900"), {"member": "F", "rate": "PLAIN"} | form)


def test_an_account_with_an_address_of_its_own_takes_the_new_name_and_keeps_the_address(office):
    open_farm(office, a102={"address": "PO Box 5"})
    form = ADDRESS | {"name": "Fay Lund", "address": "9 Elm St"}
    memberships.edit_member(office.desk, member_of(office), form)
    assert office.page("102").account.contact[:2] == ("Fay Lund", "PO Box 5")
    memberships.edit_member(office.desk, member_of(office), form | {"everywhere": "yes"})
    assert office.page("102").account.contact[:2] == ("Fay Lund", "9 Elm St")


@pytest.mark.parametrize(
    ("first", "last", "away_on"),
    [("11/1", "Mar 15", {"01-10", "03-15", "11-01"}), ("3/16", "10/31/2026", {"03-16", "10-31"})],
)
def test_a_seasonal_address_comes_round_each_year(farm, first, last, away_on):
    form = ADDRESS | {"first": first, "last": last, "address": "4 Palm Way"}
    memberships.set_seasonal_address(farm.desk, member_of(farm), form)
    account, days = farm.page("103").account, ("01-10", "03-15", "03-16", "10-31", "11-01")
    assert {one for one in days if account.mail_on(day(f"2029-{one}")).address == "4 Palm Way"} == away_on


@pytest.mark.parametrize(
    ("name", "changes", "why"),
    [
        ("FARROW, FAY M.", {"address": "PO Box 1"}, "the same name"),
        ("Fay Farow", {"address": "PO Box 1"}, ""),
        ("Fay & Ole Farow", {}, "a like name, and the same address"),
        ("Fay Farow", {"address": "PO Box 1", "phone": "555-0142"}, "a like name, and the same phone"),
        ("Ole Lund", {}, ""),
        ("Ray Farrow", {"address": "PO Box 1"}, ""),
    ],
)
def test_what_makes_a_likely_duplicate(name, changes, why):
    known = Contact("Fay Farrow", **ADDRESS, phone="(217) 555-0142")
    assert why_alike(Contact(name, **ADDRESS)._replace(**changes), known) == why


def test_a_file_points_out_a_member_who_is_there_twice(farm):
    report = farm.bring("accounts", account_row("104", rate="PLAIN", name="FARROW, FAY"))
    assert "1 new member with another's name and address, such as 104 and F" in report.notes[0]


def test_a_merged_records_number_leads_to_the_one_that_was_kept(farm):
    kept, row = member_of(farm), account_row("104", rate="PLAIN", name="F. Farrow", phone="555-0100", balance=40)
    farm.bring("accounts", row)
    memberships.add_member_note(farm.desk, member_of(farm, "104"), {"text": "Has a dog"})
    duplicates.merge(farm.desk, kept, {"member": "104"})
    farm.account("105", rate="PLAIN", member="104")
    page = member_page(farm.desk, kept)
    assert [one.account.number for one in page.accounts] == ["101", "102", "103", "104", "105"]
    assert (page.owed.balance_cents, page.member.contact.phone, page.notes[0].text) == (4000, "555-0100", "Has a dog")
    assert farm.page("104").account.contact.name == "Fay Farrow"
    assert [one.member.number for one in roll.roll(farm.desk, day("2026-01-05"))] == ["900", "F"]
    with pytest.raises(Refusal, match="that is this member"):
        duplicates.preview_merge(farm.desk, kept, {"member": "104"})


def test_search_puts_a_member_with_several_accounts_first(farm):
    assert [match.number for match in lookup.find_members_too(farm.desk, "farrow")] == ["F", "101", "102", "103"]
    assert [match.number for match in lookup.find_members_too(farm.desk, "the well")] == ["103"]


def test_the_landlord_starts_on_the_tenants_last_read(farm):
    let(farm)
    farm.today = "2026-01-20"
    move_out(farm, "2026-01-16", 1300, "900")
    farm.read("2026-02-01", 1340, "M900")
    month(farm, 2)
    assert [(row["account"], row["kwh"]) for row in farm.export("bills")][-2:] == [("900", "300"), ("901", "40")]
    assert farm.page("901").account.member == "F"
    assert empty_locations.list_vacancies(farm.desk) == []


def test_the_landlords_next_account_there_joins_the_same_group(farm):
    let(farm)
    move_out(farm, "2026-01-03", 1010, "900")
    regroup(farm, "101", "901")
    form = {"date": "2026-01-04", "read": "1020", "account": "950", "name": "New Tenant"} | ADDRESS
    tenant_moves.move(farm.desk, farm.id_of("901"), form, out=True, into=True)
    move_out(farm, "2026-01-05", 1030, "950")
    assert farm.page("951").group.number == "G1"


def test_undoing_the_move_out_closes_the_landlords_account(farm):
    let(farm)
    move_out(farm, "2026-01-04", 1300, "900")
    told = tenant_moves.reopen(farm.desk, farm.id_of("900"), {"reason": "Wrong house"})
    assert told.news == ["The landlord's account, 901, is closed."]
    assert bill(farm, 2, 2000, "900").total_cents == 12_000


def test_a_landlord_who_has_no_account_becomes_a_member_and_a_prepaid_rate_is_refused(farm):
    with pytest.raises(Refusal, match="billed monthly by the meter"):
        let(farm, rate="PREPAY")
    with pytest.raises(Refusal, match='there is no member "L1"; to add one'):
        let(farm, member="L1")
    let(farm, member="L1", name="Lark Rentals", **ADDRESS)
    move_out(farm, "2026-01-04", 1300, "900")
    assert farm.page("901").account.contact.name == "Lark Rentals"


def test_the_use_between_two_tenants_is_reported(farm):
    move_out(farm, "2026-01-02", 1100, "900")
    farm.account("950", rate="PLAIN", meter="M900", start_date="2026-01-05", start_read=1160)
    ((last, until, meter, _, kwh, _),) = empty_locations.list_vacancies(farm.desk)
    assert (last.number, str(until), meter, kwh) == ("900", "2026-01-05", "M900", 60)


def test_a_landlord_and_a_third_party_get_a_copy_of_a_cutoff_notice(farm):
    let(farm, gets_notices="yes")
    landlords.set_third_party(farm.desk, farm.id_of("900"), ADDRESS | {"name": "County Aid"})
    bill(farm, 2, 2000, "900")
    farm.today = "2026-03-10"
    pages = [
        " ".join(text_in(page).split()) for page in pages_of(cutoffs.cutoff_notices(farm.desk, [farm.id_of("900")]).pdf)
    ]
    assert ["Copy of a cut-off notice" in page for page in pages] == [False, True, True]
    for page, name in zip(pages, ("Member 900", "Fay Farrow", "County Aid"), strict=True):
        assert f"{name} 1 Depot Ave" in page
        assert "$126.00 on this account is unpaid" in page


def test_the_membership_list_goes_by_family_name(farm):
    for number, name in (("1", "Zed Abbot, Jr."), ("2", "Young, Al"), ("3", "Baker Family Trust")):
        farm.account(number, rate="PLAIN", name=name)
    names = [one.names for one in roll.roll(farm.desk, day("2026-01-05"))]
    assert names[1:] == ["Zed Abbot, Jr.", "Baker Family Trust", "Fay Farrow", "Young, Al"]
