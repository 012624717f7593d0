"""Each bill is $20 and 10 cents a kWh, dated the 3rd and due on the 23rd."""

import shutil
from decimal import Decimal
from itertools import permutations

import pytest

from tests.own_rate import ENERGY, own_rate
from tests.plain_rate import adjust, agree, bill, correct_february, fees, pay, printed, write_off
from tests.postgresql import on_sqlite
from tests.sample_office import SampleOffice

FIXED = '{ kind = "fixed", label = "Monthly charge", price = 20 }'
ON_ENERGY = 'late_fee = { percent = 5, base = "energy_charges" }'
ON_PAST_DUE = 'late_fee = { percent = 2, base = "past_due", least = 1 }'


def opened(office, penalty, **columns):
    own_rate(office, FIXED, ENERGY, more=penalty)
    office.account(rate="OWN", **columns)
    return office


def test_a_fee_on_energy_follows_a_rebill_down_and_is_never_raised_by_one(office):
    assert bill(opened(office, ON_ENERGY), 2, 3000).statement.late_fee_cents == 1000
    office.today = "2026-02-25"
    assert office.late_fees("2026-02-25") == [1000]
    assert office.export("ledger")[-1]["reason"].endswith("5% of its $200.00 of energy is $10.00.")
    correct_february(office, 2000)
    correct_february(office, 5000)
    assert (fees(office), office.faults()) == (["10.00", "-5.00", "5.00"], [])


def test_a_fee_on_all_that_is_past_due_counts_earlier_bills_and_never_a_fee_or_an_opening_balance(office):
    bill(opened(office, ON_PAST_DUE, balance="500"), 2, 2000)
    march = bill(office, 3, 4000)
    assert (march.amount_due_cents, march.statement.late_fee_cents) == (84_240, 680)
    assert "Total if paid after Mar 23 $849.20" in printed(office, "2026-03-03")[0]
    office.late_fees("2026-03-24")
    assert (fees(office), office.faults()) == (["2.40", "6.80"], [])
    assert office.export("ledger")[-1]["reason"] == (
        "$340.00 of the bill of Mar 3, 2026 and earlier ones was unpaid after Mar 23, 2026: 2% of that is $6.80."
    )


@pytest.mark.parametrize("set_aside", [lambda office: agree(office, "122.40", 12), write_off])
def test_what_is_agreed_on_or_written_off_is_not_past_due(office, set_aside):
    bill(opened(office, ON_PAST_DUE), 2, 2000)
    office.today = "2026-02-25"
    office.late_fees("2026-02-25")
    set_aside(office)
    march = bill(office, 3, 4000)
    office.late_fees("2026-03-24")
    assert fees(office) == ["2.40", "4.40" if set_aside is write_off else "4.60"]  # with an installment of $10.20
    assert march.statement.late_fee_cents == (440 if set_aside is write_off else 460)


@on_sqlite
def test_the_fee_on_what_is_past_due_is_the_same_in_any_order_of_typing(office, tmp_path):
    bill(opened(office, ON_PAST_DUE), 2, 2000)
    bill(office, 3, 4000)
    office.desk.close()
    steps = [
        lambda one: one.take("100", date="2026-02-20"),
        lambda one: one.late_fees("2026-03-25"),
        lambda one: one.take("40", date="2026-03-23"),
        lambda one: adjust(one, -10, date="2026-03-10"),
    ]
    for place, order in enumerate(permutations(steps)):
        twin = SampleOffice(shutil.copy(office.path, tmp_path / f"{place}.db"), "2026-03-25")
        for step in order:
            step(twin)
        # February: $20 unpaid, so the least. March: 340 - 150 is $190 past due.
        assert sum(map(Decimal, fees(twin))) == Decimal("1.00") + Decimal("3.80")
        twin.desk.close()


def test_a_flat_fee_is_taken_back_by_a_check_that_was_on_time(office):
    bill(opened(office, "late_fee = { amount = 10 }"), 2, 2000)
    assert office.late_fees("2026-02-25") == [1000]
    pay(office, "2026-02-23", 120)
    assert (fees(office), office.balance()) == (["10.00", "-10.00"], "0.00")
