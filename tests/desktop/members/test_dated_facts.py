"""A municipality and a class from a date, by keyboard."""

import pytest

from clerkapp.office.tariffs import rates
from tests.desktop.keyboard import assert_reachable, rows
from tests.ties import report


@pytest.fixture
def clerk(launch, office):
    office.today = "2026-02-10"
    rates.set_municipal_tax(office.desk, {"municipality": "Fairmead", "effective": "2025-01-01", "percent": "2"})
    office.account()
    office.month(2, 2000)
    at_account = launch()
    at_account.open_account("000001")
    return at_account


def test_an_annexation_starts_with_the_next_bill_unless_it_is_dated_back(clerk, office):
    clerk.menu("Edit", "Location")
    clerk.fill({"Municipality": "Fairmead\n"})
    assert "Saved." in clerk.message and office.totals() == ["182.00"]
    clerk.menu("Edit", "Location")
    assert "• From Jan 1, 2026: none\n• From Feb 1, 2026: Fairmead" in clerk.sees
    assert_reachable(clerk)
    clerk.fill({"Municipality from": "1/1/26\n"})
    assert "To correct those bills, give a reason." in clerk.message
    clerk.type("Annexed at New Year\n")
    clerk.use("Post the corrections")
    assert office.totals() == ["185.58"]


def test_a_back_dated_class_goes_on_to_the_rebill_that_moves_its_sales(clerk, office):
    clerk.menu("Edit", "Account details")
    assert_reachable(clerk)
    clerk.fill({"Revenue class": "Irrigation", "Class from": "1/1/26", "Reason": "A pump\n"})
    assert rows(clerk.screen.bills)[0]["Effect"] == "Sales move to irrigation"
    clerk.use("Post the corrections")
    by_class = {row["class"]: row["revenue"] for row in report(office, "classes", "2026-02")}
    assert by_class == {"irrigation": "178.80", "commercial": "0.00"}


def test_lifting_an_exemption_brings_no_fee_on_a_bill_that_fell_due_during_it(clerk, office):
    for office_day in ("2026-02-10", "2026-03-01"):
        office.today = office_day
        clerk.menu("Edit", "Account details")
        clerk.use("Exempt from late fees")
        clerk.press("Return")
    assert not office.page().account.profile.late_fee_exempt and office.late_fees("2026-03-01") == []
