"""We never pay out money that we did not get, and a write-off ends the matter."""

import pytest

from clerkapp.office.ledger import adjustments
from clerkapp.rules.refusal import Refusal
from tests.plain_rate import bill, cutoff_list, fees, move_out, open_plain, write_off

WHY = {"reason": "Closed"}


@pytest.fixture
def deposit_held(office):
    """$300 is held, and a bill of $200 has been written off."""
    open_plain(office).take("300", fund="deposit")
    bill(office, 2, 2800)
    office.today = "2026-02-10"
    write_off(office)
    office.today = "2026-02-11"
    return office


def release(office, how, amount):
    adjustments.release_fund(office.desk, office.id_of(), WHY | {"fund": "deposit", "how": how, "amount": amount})


def test_a_deposit_recovers_the_write_off_before_any_of_it_is_refunded(deposit_held):
    office = deposit_held
    release(office, "apply", "300")
    assert (office.balance(), office.page().written_off_cents) == ("-100.00", 0)
    with pytest.raises(Refusal, match=r"more than the credit of \$100\.00"):
        adjustments.refund_credit(office.desk, office.id_of(), WHY | {"amount": "100.01"})
    adjustments.refund_credit(office.desk, office.id_of(), WHY | {"amount": "100"})
    assert (office.balance(), office.faults()) == ("0.00", [])


def test_a_deposit_is_refunded_by_check_only_above_the_write_off(deposit_held):
    with pytest.raises(Refusal, match=r"\$200\.00 of this account was written off"):
        release(deposit_held, "refund", "100.01")
    release(deposit_held, "refund", "100")
    assert deposit_held.page().funds["deposit"] == 20_000


@pytest.mark.parametrize(
    ("when", "written_off", "its_fees"), [("2026-02-10", 12_000, []), ("2026-03-10", 12_600, ["6.00"])]
)
def test_a_write_off_takes_in_the_fees_that_have_fallen_due_and_none_follows(office, when, written_off, its_fees):
    open_plain(office).today = "2026-02-03"
    move_out(office, "2026-02-01", 2000)
    assert office.bill("2026-02-03", due="2026-02-23").total_cents == 12_000
    office.today = when
    write_off(office)
    office.today = "2026-04-01"
    assert (office.late_fees("2026-04-01"), fees(office), cutoff_list(office, "2026-04-01")) == ([], its_fees, [])
    assert (office.balance(), office.page().written_off_cents, office.faults()) == ("0.00", written_off, [])
