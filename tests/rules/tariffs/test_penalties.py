from decimal import Decimal as D

import pytest

from clerkapp.rules.tariffs.penalties import LateFee, Tier

STEPPED = LateFee(base="past_due", least=D(5), tiers=(Tier(D("1.5"), D(1000)), Tier(D(2), D(5000)), Tier(D("2.5"))))
SLICED = LateFee(tiers=(Tier(D(10), D(30)), Tier(D(2))), tiers_add_up=True)


@pytest.mark.parametrize(
    ("fee", "base", "cents", "working"),
    [
        (STEPPED, 12_000, 500, "1.5% of that is $1.80, but the least is $5.00"),
        (STEPPED, 100_000, 1500, "1.5% of that is $15.00"),
        (STEPPED, 100_001, 2000, "2% of that is $20.00"),
        (SLICED, 13_000, 500, "10% of $30.00 plus 2% of $100.00 is $5.00"),
        (SLICED, 2000, 200, "10% of that is $2.00"),
        (LateFee(amount=D(10)), 1, 1000, "the fee is $10.00"),
        (LateFee(D(5), amount=D(2), most=D(25)), 20_000, 1200, "5% of that plus $2.00 is $12.00"),
        (LateFee(D(5), most=D(25)), 82_000, 2500, "5% of that is $41.00, but the most is $25.00"),
    ],
)
def test_a_fee_and_its_working(fee, base, cents, working):
    assert (fee.cents(base), fee.working(base, "that")) == (cents, working)


def test_as_the_rate_sheet_says_it():
    assert STEPPED.in_words == (
        "On all that is past due: 1.5% up to $1,000.00, 2% up to $5,000.00 and 2.5% above that, "
        "one percent on all of it, at least $5.00."
    )
