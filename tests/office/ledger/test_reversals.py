"""On 100 kVA with no use, a RES04 bill is exactly $100.00."""

import pytest

from clerkapp.office.ledger import adjustments, reversals
from clerkapp.office.members import fees
from clerkapp.office.payments import counter
from clerkapp.rules.refusal import Refusal
from tests.sample_office import day

WHY = {"reason": "Keyed wrong"}


@pytest.fixture
def billed(office):
    office.account(kva=100)
    office.month(2, 1000)
    return office


def test_fault_16_a_check_from_two_months_ago_bounces(billed):
    for month in (2, 3, 4):
        billed.pay(f"2026-{month:02}-20", "100.00")
        billed.month(month + 1, 1000)
    billed.reverse(billed.entry_id("payment", place=1), "2026-05-05", fee="25.00")
    assert [entry for entry in billed.ledger() if entry[1] not in ("bill", "payment")] == [
        ("2026-03-24", "late_fee", "5.00"),
        ("2026-04-24", "late_fee", "5.00"),  # April's check went to March's bill
        ("2026-05-05", "reversal", "100.00"),
        ("2026-05-05", "fee", "25.00"),
    ]
    assert (billed.balance(), billed.faults()) == ("235.00", [])


def test_a_check_that_bounces_before_the_fees_are_run_still_draws_one(billed):
    billed.pay("2026-02-20", "100.00")
    billed.reverse(billed.entry_id("payment"), "2026-02-25")
    assert billed.late_fees("2026-02-26") == [500]


def test_what_cannot_be_reversed_says_why(billed):
    billed.pay("2026-02-20", "100.00")
    payment = billed.entry_id("payment")
    with pytest.raises(Refusal, match="cannot be reversed as of Feb 19"):
        billed.reverse(payment, "2026-02-19")
    with pytest.raises(Refusal, match="must be filled in"):
        billed.reverse(payment, "2026-02-21", reason=" ")
    billed.reverse(payment, "2026-02-21")
    before = billed.everything()
    causes = {
        payment: "already reversed",
        billed.entry_id("reversal"): "cannot be reversed",
        billed.entry_id("bill"): "rebill it",
        999: "no entry 999",
    }
    for entry_id, cause in causes.items():
        with pytest.raises(Refusal, match=cause):
            billed.reverse(entry_id, "2026-02-22", fee="25")
    assert billed.everything() == before


def test_a_waiver_takes_off_what_is_left_of_the_fee_and_stays(billed):
    billed.late_fees("2026-02-26")
    billed.pay("2026-02-20", "60.00")
    billed.reverse(billed.entry_id("late_fee"), "2026-02-27")
    assert (billed.ledger()[-1], billed.balance()) == (("2026-02-27", "reversal", "-2.00"), "40.00")
    billed.reverse(billed.entry_id("payment"), "2026-02-28")
    assert (billed.late_fees("2026-03-01"), billed.balance(), billed.faults()) == ([], "100.00", [])


def test_a_moved_payment_keeps_its_date_and_both_accounts_fees_follow(office):
    for number in ("000001", "000002"):
        office.account(number, kva=100)
        office.month(2, 1000, number)
    office.pay("2026-02-20", "100.00", reference="7")
    office.late_fees("2026-02-26")
    reversals.move_payment(office.desk, office.entry_id("payment"), WHY | {"account": "2"})
    assert (office.balance(), office.balance("000002"), office.faults()) == ("105.00", "0.00", [])
    assert (
        office.bring("payments", {"account": "1", "date": "2026-02-20", "amount": "100", "reference": "7"}).taken == 0
    )
    with pytest.raises(Refusal, match="already been put back, or moved"):
        reversals.reinstate_payment(office.desk, office.entry_id("payment"), WHY)


def test_a_reversal_made_by_mistake_is_put_back_once(billed):
    billed.pay("2026-02-20", "100.00")
    billed.late_fees("2026-02-26")
    billed.reverse(payment := billed.entry_id("payment"), "2026-03-01")
    reversals.reinstate_payment(billed.desk, payment, WHY)
    assert (billed.balance(), billed.faults()) == ("0.00", [])
    with pytest.raises(Refusal, match="already been put back"):
        reversals.reinstate_payment(billed.desk, payment, WHY)


def test_a_returned_check_comes_off_every_account_that_it_covered(billed):
    billed.account("000002")
    billed.take("30", "000002", counter.check_shares(billed.desk, {"account": "1", "amount": "100"}))
    reversals.reverse(
        billed.desk, billed.entry_id("payment"), day(billed.today), WHY | {"fee": "20"}, whole_receipt=True
    )
    assert (billed.balance(), billed.balance("000002"), billed.faults()) == ("120.00", "0.00", [])
    reversals.reinstate_payment(billed.desk, billed.entry_id("payment"), WHY)
    assert (billed.balance(), billed.balance("000002")) == ("20.00", "-30.00")


@pytest.mark.parametrize(
    ("act", "form", "balance"),
    [
        (adjustments.adjust, {"direction": "credit", "amount": "12.50"}, "87.50"),
        (adjustments.adjust, {"direction": "charge", "amount": "12.50"}, "112.50"),
        (adjustments.write_off, {"amount": "100"}, "0.00"),
    ],
)
def test_adjustments_and_write_offs_need_a_reason_and_can_be_reversed(billed, act, form, balance):
    billed.today = "2026-02-20"
    with pytest.raises(Refusal) as refused:
        act(billed.desk, billed.id_of(), form)
    assert refused.value.field == "reason"
    act(billed.desk, billed.id_of(), form | WHY)
    entry = billed.export("ledger")[-1]
    assert (billed.balance(), entry["reason"]) == (balance, "Keyed wrong")
    billed.reverse(int(entry["id"]), billed.today)
    assert (billed.balance(), billed.faults()) == ("100.00", [])


def test_no_more_is_refunded_than_the_credit_nor_written_off_than_the_balance(billed):
    billed.today = "2026-02-20"
    with pytest.raises(Refusal, match=r"more than the balance of \$100\.00"):
        adjustments.write_off(billed.desk, billed.id_of(), WHY | {"amount": "100.01"})
    billed.pay("2026-02-20", "130.00")
    with pytest.raises(Refusal, match=r"more than the credit of \$30\.00"):
        adjustments.refund_credit(billed.desk, billed.id_of(), WHY | {"amount": "30.01"})
    adjustments.refund_credit(billed.desk, billed.id_of(), WHY | {"amount": "30"})
    assert billed.balance() == "0.00"


def test_a_one_time_fee_is_on_the_next_statement_by_name(billed):
    fees.charge_fee(billed.desk, billed.id_of(), {"name": "Reconnection", "amount": "35", "date": "2026-02-10"})
    billed.pay("2026-02-20", "100.00")
    march = billed.month(3, 1000).drafts[0].bill
    assert [(item.label, item.amount_cents) for item in march.statement.activity] == [
        ("Reconnection", 3500),
        ("Payment", -10_000),
    ]
