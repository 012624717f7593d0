"""The account is $105.00 behind from March 6. March 1 through May 31 is 92 days, and 92 more end on August 31."""

import pytest

from clerkapp.office.collections import cutoffs, protections
from clerkapp.office.ledger import overdue
from clerkapp.rules.collections.protections import Protection, months_to_pay
from clerkapp.rules.refusal import Refusal
from tests.sample_office import day

DUTY = {"kind": "military", "start": "2026-03-01"}


@pytest.fixture
def behind(office):
    office.account(kva=100)
    office.month(2, 1000)
    office.today = "2026-03-06"
    return office


def why(office, when):
    return overdue.cutoff_list(office.desk, day(when))[0].protected


def end(office, **form):
    return protections.end_protection(office.desk, office.page().protections[0], form)


def test_a_member_back_from_duty_has_as_long_to_pay_as_it_lasted(behind):
    protections.protect(behind.desk, behind.id_of(), DUTY)
    assert why(behind, "2026-12-01") == "Active military duty."
    assert end(behind, last_day="2026-05-31").pay_by == day("2026-08-31")
    assert [why(behind, when) for when in ("2026-05-31", "2026-06-01", "2026-08-31", "2026-09-01")] == [
        "Active military duty, through May 31, 2026.",
        "Back from duty, has until Aug 31, 2026 to pay.",
        "Back from duty, has until Aug 31, 2026 to pay.",
        "",
    ]
    behind.today = "2026-08-31"
    with pytest.raises(Refusal, match=r"must not be cut off\. Back from duty"):
        cutoffs.disconnect(behind.desk, behind.id_of(), {"date": "2026-08-31"})


def test_a_duty_protects_from_its_first_day(behind):
    protections.protect(behind.desk, behind.id_of(), DUTY | {"start": "2026-03-07"})
    assert [why(behind, "2026-03-06"), why(behind, "2026-03-07")] == ["", "Active military duty."]


def test_a_duty_that_is_told_of_only_afterward_calls_the_crew_off(behind):
    behind.today = "2026-06-10"
    cutoffs.field_orders(behind.desk, [behind.id_of()])
    followed = protections.protect(behind.desk, behind.id_of(), DUTY | {"last_day": "2026-05-31"})
    assert followed.news == ["Field orders canceled: 000001. Tell the crew now."]


def test_a_duty_entered_by_mistake_gives_no_time(behind):
    protections.protect(behind.desk, behind.id_of(), DUTY | {"last_day": "2026-05-31"})
    end(behind, mistake="yes")
    assert [why(behind, "2026-03-06"), why(behind, "2026-06-01")] == ["", ""]
    assert months_to_pay(behind.page().protections, behind.id_of(), day("2026-02-28")) == 0
    protections.protect(behind.desk, behind.id_of(), DUTY)
    assert why(behind, "2026-03-06") == "Active military duty."


def test_one_duty_is_not_entered_in_two_parts(behind):
    protections.protect(behind.desk, behind.id_of(), DUTY | {"last_day": "2026-05-31"})
    with pytest.raises(Refusal, match="runs into the duty from Mar 1, 2026"):
        protections.protect(behind.desk, behind.id_of(), DUTY | {"start": "2026-06-01"})
    protections.protect(behind.desk, behind.id_of(), DUTY | {"start": "2026-07-01"})
    assert why(behind, "2026-07-01") == "Active military duty."


@pytest.mark.parametrize(
    ("kind", "last_day", "account_id", "when", "months"),
    [
        ("military", "2026-05-31", 1, "2026-05-30", 0),
        ("military", "2026-05-31", 1, "2026-05-31", 3),
        ("military", "2026-05-31", 1, "2026-08-31", 3),
        ("military", "2026-05-31", 1, "2026-09-01", 0),
        ("military", "2026-06-01", 1, "2026-06-10", 4),
        ("military", "2026-03-02", 1, "2026-03-03", 1),
        ("military", "2026-05-31", 2, "2026-06-10", 0),
        ("military", None, 1, "2026-06-10", 0),
        ("medical", "2026-05-31", 1, "2026-05-31", 0),
    ],
)
def test_the_months_that_an_agreement_must_offer(kind, last_day, account_id, when, months):
    protection = Protection(1, kind, day("2026-03-01"), last_day and day(last_day))
    assert months_to_pay([protection], account_id, day(when)) == months
