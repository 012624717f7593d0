"""How a payment was made: choosing it, counting it and correcting it, by keyboard."""

import pytest

from tests.desktop.keyboard import assert_reachable, rows
from tests.plain_rate import bill, open_plain


@pytest.fixture
def clerk(launch, office):
    bill(open_plain(office), 2, 2000)
    at_counter = launch()
    at_counter.go("Payments")
    return at_counter


def test_a_slash_changes_the_method_in_every_field_but_the_middle_of_a_date(clerk):
    clerk.type("1\n+/\n")
    assert [(row["Method"], row["Reference"], row["Amount"]) for row in rows(clerk.screen.listing)] == [
        ("Cash", "", "$120.00")
    ]
    form = clerk.screen.entry.form
    clerk.type("1")
    for field in ("Account", "Amount", "Reference", "Method", "For", "Date"):
        before = form.values()
        clerk.use(field)
        clerk.type("/")
        assert [name for name, text in form.values().items() if text != before[name]] == ["method"]
    clerk.fill({"Date": "2/1/2026"})
    assert (form.value("date"), form.value("method")) == ("2/1/2026", "check")


def test_a_count_shows_the_wrong_method_and_correcting_it_balances_the_drawer(clerk):
    clerk.type("1+\n")
    clerk.use("Drawers")
    clerk.use("Count and close")
    clerk.fill({"All cash in the drawer": "120", "Checks and money orders": "0"})
    assert "$120.00 over" in clerk.sees and "$120.00 short" in clerk.sees
    clerk.press("Return")
    assert "correct that first" in clerk.message
    clerk.use("Cancel")
    clerk.use("Correct the method")
    assert_reachable(clerk)
    clerk.fill({"Paid by": "Cash", "Reason": "Keyed as a check\n"})
    assert rows(clerk.screen.receipts)[0]["Note"] == "First keyed as check"
    clerk.use("Count and close")
    clerk.fill({"All cash in the drawer": "120", "Checks and money orders": "0\n"})
    assert "closed, in balance" in clerk.message


def test_a_check_number_keyed_as_the_cash_given_is_questioned(clerk):
    clerk.type("1\n/20\n100\n")
    assert "Change due: $80.00" in clerk.message
    clerk.type("1\n50\n4411\n")
    assert "$4,361.00 of change. If that is a check's number" in clerk.sees
    clerk.press("Esc")
    clerk.fill({"Method": "Check", "Reference": "4411\n"})
    assert [(row["Method"], row["Amount"]) for row in rows(clerk.screen.listing)] == [
        ("Check", "$50.00"),
        ("Cash", "$20.00"),
    ]


def test_a_refusal_goes_when_another_account_is_typed_and_a_receipt_stays(clerk):
    clerk.type("99\n")
    assert "Nothing was posted" in clerk.message
    clerk.type("1")
    assert clerk.message == ""
    clerk.type("+\n1")
    assert "Receipt 1" in clerk.message
