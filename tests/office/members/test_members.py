from dataclasses import replace

import pytest

from clerkapp.office.inquiry import lookup
from clerkapp.office.members import account_edits, new_accounts
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Refusal
from tests.rules.sheets import RES04, SC002, amended
from tests.sample_office import account_row, day

THREE = {"phase": 3}


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (THREE, "RES04 is for single-phase service.* is three-phase"),
        ({"class": "residential"}, "This account is residential"),
        ({"rate": "SC002", "kva": 1000} | THREE, "under 1,000 kVA"),
        ({"rate": "SC002", "kva": 110}, "has 110 kVA in all"),
        ({"rate": "PPA01", "multiplier": 40}, "has a multiplier of 40"),
        ({"rate": "PPA01", "ct": "yes"}, "has a CT"),
        ({"rate": "24", "kva": 225} | THREE, "above 225 kVA"),
        ({"rate": "24", "kva": 300, "demand_meter": "no"} | THREE, "has no demand meter"),
        ({"motor_amps": 261}, "approval of a motor above 260 A"),
        ({"rate": "PPA01", "motor_amps": 261}, "approval of a motor above 260 A"),
        ({"own_generation": "yes"}, "approval of the member's own generation"),
    ],
)
def test_a_rate_that_the_account_cannot_take_is_refused(office, columns, cause):
    with pytest.raises(Refusal, match=cause):
        office.account(**columns)
    assert office.export("accounts") == []


@pytest.mark.parametrize(
    "columns",
    [
        {"motor_amps": 260},
        {"motor_amps": 400, "motor_approval": "Board, Jan 2026"},
        {"rate": "SC002", "kva": "110.5"},
        {"rate": "SC002", "kva": 999} | THREE,
        THREE | {"override_reason": "Grandfathered"},
    ],
)
def test_accounts_at_the_edge_of_a_rate_or_with_approval_are_taken(office, columns):
    office.account(**columns)
    assert {name: office.export("accounts")[0][name] for name in columns} == {k: str(v) for k, v in columns.items()}


def test_a_members_transformers_count_together(office):
    office.bring("accounts", account_row("1", member="9", rate="SC002", kva=75), account_row("2", member="9", kva=50))
    assert [account.number for account in office.page("1").others_of_member] == ["2"]


def test_a_required_rate_binds_only_its_own_utilitys_rates(office):
    rates.save_version(office.desk, replace(SC002, code="ANY", eligible=()))
    with pytest.raises(Refusal, match="requires rate SC002 of all three-phase service under 1,000 kVA"):
        office.account(rate="ANY", kva=300, phase=3)
    office.account(rate="24", kva=300, phase=3)


def test_a_retired_rate_takes_no_new_account_and_still_bills(office):
    office.account()
    rates.set_retired(office.desk, "RES04", True)
    with pytest.raises(Refusal, match="retired"):
        office.account("000002")
    office.read("2026-02-01", 1000)
    assert office.bill("2026-02-03").total_cents == 6150


def test_a_version_that_has_billed_is_never_edited(month):
    month.bill("2026-02-03")
    with pytest.raises(Refusal, match="has priced bills"):
        rates.save_version(month.desk, amended(RES04, {"charges[0].price": "1"}), day("2024-04-01"))
    with pytest.raises(Refusal, match="already has a version"):
        rates.save_version(month.desk, amended(RES04, {"charges[0].price": "1"}))


def test_an_edit_cannot_take_an_account_outside_its_rate(office):
    account = office.account(rate="PPA01")
    with pytest.raises(Refusal, match="multiplier of 40"):
        account_edits.edit_meter(office.desk, account, {"meter": "M000001", "multiplier": "40"})


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("nguyen lukasik", "000103"),
        ("b&b", "000102"),
        ("115", "000115"),
        ("m0000121", "000121"),
        ("104 elevator", "000104"),
        ("217-555-0142", "7"),
        ("%", None),
    ],
)
def test_search(month, typed, first):
    month.account("7", phone="(217) 555-0142")
    assert next((match.number for match in lookup.find(month.desk, typed)), None) == first


def test_a_corrected_version_that_has_billed_cannot_be_deleted_back_to_its_mistake(office):
    office.account()
    office.month(2, 2000)
    (version,) = rates.rate_book(office.desk).versions["RES04"]
    rates.save_version(office.desk, amended(version, {"effective": "2027-01-01"}))
    rates.correct_version(office.desk, corrected := amended(version, {"charges[0].price": "60.00"}), "Mistyped")
    with pytest.raises(Refusal, match="has priced bills"):
        rates.remove_version(office.desk, corrected)


def test_a_slip_of_the_year_is_refused_on_a_new_account_and_on_new_terms(office):
    form = {name: str(value) for name, value in account_row("2").items()}
    with pytest.raises(Refusal, match="2062"):
        new_accounts.open_account(office.desk, form | {"start_date": "2062-01-01"})
    with pytest.raises(Refusal, match="2062"):
        account_edits.change_terms(office.desk, office.account(), form | {"effective": "2062-01-01", "kva": "50"})


def test_a_search_for_a_lone_accent_finds_nothing(month):
    assert lookup.find(month.desk, "\u00b4") == []
