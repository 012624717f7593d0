"""Whoever pays what a statement asks, by its due date, draws no late fee and no cut-off for it."""

import pytest

from tests.plain_rate import adjust, bill, correct_february, cutoff_list, fees, open_plain, pay, pay_as_asked


@pytest.fixture
def credit_reversed(office):
    """A $10 credit, then three bills of $820, each paid on time as asked. In May the credit is reversed."""
    adjust(open_plain(office), -10)
    for month, reading in ((2, 9000), (3, 17_000), (4, 25_000)):
        pay_as_asked(office, bill(office, month, reading))
    office.today = "2026-05-01"
    office.late_fees("2026-05-01")
    office.reverse(office.entry_id("adjustment"), "2026-05-01")
    return office


def test_a_reversed_credit_makes_no_earlier_bill_late(credit_reversed):
    office = credit_reversed
    assert (office.balance(), fees(office), cutoff_list(office, "2026-05-20")) == ("10.00", [], [])
    assert (office.page().past_due_cents, office.faults()) == (0, [])


def test_a_reversed_credit_is_due_with_the_next_statement(credit_reversed):
    may = bill(credit_reversed, 5, 33_000)
    assert (may.amount_due_cents, may.statement.schedule.past_due_cents) == (83_000, 0)
    pay_as_asked(credit_reversed, may)
    assert (credit_reversed.late_fees("2026-06-01"), credit_reversed.balance()) == ([], "0.00")


@pytest.mark.parametrize("dated", ["2026-01-20", "2026-02-03"])
def test_a_charge_keyed_after_a_bill_and_dated_before_it_takes_none_of_its_payment(office, dated):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-02-10"
    adjust(office, 25, date=dated)
    pay(office, "2026-02-23", 820)
    office.today = "2026-03-06"
    assert (office.late_fees("2026-03-06"), cutoff_list(office, "2026-03-06")) == ([], [])
    assert (office.balance(), office.page().past_due_cents, office.faults()) == ("25.00", 0, [])


def test_an_increase_is_due_with_the_next_statement(office):
    bill(open_plain(office), 2, 2000)
    office.today = "2026-02-10"
    correct_february(office, 9000)
    pay(office, "2026-02-23", 120)
    assert (office.late_fees("2026-02-24"), cutoff_list(office, "2026-03-06")) == ([], [])
    assert bill(office, 3, 10_000).amount_due_cents == 70_000 + 12_000


def test_a_member_who_paid_a_lowered_bill_is_not_late_when_it_is_put_back(office):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-02-10"
    correct_february(office, 2000)
    pay(office, "2026-02-12", 120)
    office.today = "2026-02-15"
    correct_february(office, 9000)
    assert (office.late_fees("2026-02-24"), cutoff_list(office, "2026-03-06"), office.balance()) == ([], [], "700.00")


def test_a_payment_that_comes_back_was_never_made(office):
    pay_as_asked(office, bill(open_plain(office), 2, 9000))
    office.today = "2026-03-06"
    office.late_fees("2026-03-06")
    office.reverse(office.entry_id("payment"), "2026-03-06")
    assert (fees(office), cutoff_list(office, "2026-03-06")) == (["41.00"], [(86_100, "")])
