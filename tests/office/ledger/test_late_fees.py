"""On 100 kVA with no use, a RES04 bill is exactly $100.00."""

import pytest

from clerkapp.office.ledger import late_fees
from clerkapp.office.members import account_edits
from tests.sample_office import day


def bill(office, month):
    office.read(f"2026-{month:02}-01", 1000)
    return office.bill(f"2026-{month:02}-03", due=f"2026-{month:02}-23").drafts[0].bill


@pytest.fixture
def billed(office):
    office.account(kva=100)
    assert bill(office, 2).total_cents == 10_000
    return office


def test_a_bill_is_not_late_until_its_due_date_has_ended(billed):
    assert billed.late_fees("2026-02-23") == []
    assert billed.late_fees("2026-02-24") == [500]
    assert billed.ledger()[-1] == ("2026-02-24", "late_fee", "5.00")


def test_a_preview_posts_nothing(billed):
    assert [fee.entry.amount_cents for fee in late_fees.preview_late_fees(billed.desk, day("2026-02-26"))] == [500]
    assert billed.balance() == "100.00"


def test_fault_12_run_twice(billed):
    assert (billed.late_fees("2026-02-26"), billed.late_fees("2026-02-26"), billed.late_fees("2026-06-01")) == (
        [500],
        [],
        [],
    )


def test_fault_12_a_forgotten_month_is_assessed_by_the_next_run_and_is_on_its_statement(billed):
    march = bill(billed, 3)
    assert [(item.label, item.amount_cents) for item in march.statement.activity] == [("Late fee", 500)]
    assert march.amount_due_cents == 20_500
    assert billed.late_fees("2026-04-30") == [500]
    assert billed.balance() == "210.00"


def test_fault_13_an_unpaid_fee_draws_no_fee(billed):
    bill(billed, 3)
    billed.pay("2026-03-20", "200.00")
    assert billed.late_fees("2026-03-31") == []
    assert billed.balance() == "5.00"


def test_fault_14_an_on_time_check_keyed_late_takes_the_fee_back(billed):
    billed.late_fees("2026-02-26")
    billed.pay("2026-02-23", "100.00")
    fee, credit = billed.export("ledger")[-2:]
    assert (fee["amount"], credit["amount"], credit["linked_to"]) == ("5.00", "-5.00", fee["id"])
    assert (billed.balance(), billed.late_fees("2026-03-31"), billed.faults()) == ("0.00", [], [])


def test_part_of_a_fee_is_taken_back_for_part_of_a_bill(billed):
    billed.late_fees("2026-02-26")
    billed.pay("2026-02-20", "60.00")
    assert billed.balance() == "42.00"
    billed.pay("2026-02-25", "40.00")
    assert billed.balance() == "2.00"


def test_fault_15_one_check_covers_three_bills_and_a_bit(billed):
    bill(billed, 3)
    bill(billed, 4)
    billed.pay("2026-04-05", "250.00")
    assert list(billed.page().unpaid_cents.values()) == [0, 0, 5000]
    billed.pay("2026-04-06", "80.00")
    assert billed.balance() == "-20.00"  # 300.00 of bills, and two fees
    assert bill(billed, 5).statement.late_fee_cents == 400
    assert billed.late_fees("2026-05-31") == [400]


def test_net_and_gross_is_on_the_whole_bill_until_a_shortfall_is_overlooked(office):
    office.account(rate="SC002", phase=3)
    bill(office, 2)
    office.pay("2026-02-23", "115.99")
    assert office.late_fees("2026-02-26") == [580]
    office.set(overlook="1.00")
    bill(office, 3)
    office.pay("2026-03-23", "115.50")
    assert office.late_fees("2026-03-26") == []


def test_opening_balances_and_exempt_accounts_draw_no_fee(office):
    office.account(balance="500.00", late_fee_exempt="yes")
    office.account("000002", balance="500.00")
    assert bill(office, 2).statement.late_fee_cents == 0
    assert office.late_fees("2026-06-01") == []


def test_the_statement_foretells_the_fee_when_a_payment_shares_the_bill_date(billed):
    billed.pay("2026-02-25", "100.00")
    billed.pay("2026-03-03", "5.00")  # goes to March's bill, ahead of February's fee
    assert bill(billed, 3).statement.late_fee_cents == 475
    assert billed.late_fees("2026-03-31") == [475]


@pytest.mark.parametrize(("lifted", "fees"), [("2026-02-23", [500]), ("2026-02-24", [])])
def test_a_bill_that_fell_due_while_the_account_was_exempt_gains_no_fee_afterward(billed, lifted, fees):
    for when, exempt in (("2026-02-10", "yes"), (lifted, "no")):
        billed.today = when
        account_edits.edit_profile(billed.desk, billed.id_of(), {"late_fee_exempt": exempt})
    billed.today = "2026-03-24"
    assert billed.late_fees("2026-02-26") == fees
    bill(billed, 3)
    assert (billed.late_fees("2026-03-24"), billed.faults()) == ([500], [])
