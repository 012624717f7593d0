"""A decrease goes back to where its charge went."""

import pytest

from tests.plain_rate import (
    agree,
    balance_and_deferred,
    bill,
    correct_february,
    go_prepaid,
    open_plain,
    pay,
    write_off,
)


@pytest.fixture
def billed(office):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-02-10"
    return office


def test_a_bill_that_is_on_an_agreement_shrinks_the_agreement(billed):
    agree(billed, 820, months=4)
    billed.today = "2026-02-12"
    correct_february(billed, 2000)
    assert (balance_and_deferred(billed), billed.faults()) == (("0.00", "120.00"), [])


def test_a_decrease_is_credit_only_for_what_the_member_has_paid(billed):
    pay(billed, "2026-02-10", 220)
    agree(billed, 600, months=4)
    billed.today = "2026-02-12"
    correct_february(billed, 2000)
    assert (balance_and_deferred(billed), billed.faults()) == (("-100.00", "0.00"), [])


def test_a_bill_that_was_carried_into_prepaid_shrinks_the_debt(billed):
    go_prepaid(billed, "2026-02-01", 9000)
    assert balance_and_deferred(billed) == ("0.00", "820.00")
    correct_february(billed, 2000)
    assert (balance_and_deferred(billed), billed.faults()) == (("0.00", "120.00"), [])


def test_waiving_a_fee_that_was_written_off_shrinks_the_write_off(billed):
    billed.today = "2026-03-10"
    write_off(billed)
    assert billed.page().written_off_cents == 86_100
    billed.today = "2026-03-11"
    billed.reverse(billed.entry_id("late_fee"), "2026-03-11")
    assert (billed.balance(), billed.page().written_off_cents, billed.faults()) == ("0.00", 82_000, [])
