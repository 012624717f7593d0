"""Shares of a margin, held to fractions worked here."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clerkapp.rules.capital import shares
from clerkapp.rules.capital.acts import Capital
from clerkapp.rules.capital.checks import in_words

SEEDED = settings(derandomize=True, deadline=None, database=None)
CENTS = st.integers(1, 10**11)


@SEEDED
@given(CENTS, st.lists(CENTS | st.integers(1, 5), min_size=1, max_size=60))
def test_shares_add_up_and_the_odd_cents_go_to_the_largest_remainders(margin, weights):
    found, exact = shares.shared(margin, weights), [Fraction(margin * one, sum(weights)) for one in weights]
    assert sum(found) == margin and all(abs(one - due) < 1 for one, due in zip(found, exact, strict=True))
    turns = [(one > due, (due % 1, -place)) for place, (one, due) in enumerate(zip(found, exact, strict=True))]
    assert all(lucky > other for is_up, lucky in turns if is_up for is_also, other in turns if not is_also)


@SEEDED
@given(st.lists(st.integers(1, 10**6), min_size=1, max_size=9), st.sets(st.integers(1, 9999), max_size=6))
def test_any_retirements_that_come_to_the_whole_pay_just_what_was_allocated(amounts, cuts):
    held, so_far = [Capital(2001, "coop", key, cents) for key, cents in enumerate(amounts)], 0
    for cut in (*sorted(cuts), 10_000):
        for paid in shares.retired(held, Decimal(cut - so_far) / 100, Fraction(so_far, 100)):
            one = held[paid.member_id]
            assert 0 < paid.retired_cents <= one.balance_cents
            held[paid.member_id] = one._replace(retired_cents=one.retired_cents + paid.retired_cents)
        so_far = cut
    assert [one.retired_cents for one in held] == amounts


@SEEDED
@given(CENTS, st.integers(0, 10**6), st.lists(st.integers(1, 2500), min_size=1, max_size=4))
def test_a_split_makes_and_loses_nothing(left, gone, hundredths):
    percents = {key: Decimal(one) / 100 for key, one in enumerate(hundredths, 1)}
    changes = shares.split(Capital(2001, "coop", 0, left + gone, gone), percents)
    assert sum(one.allocated_cents for one in changes) == sum(one.retired_cents for one in changes) == 0
    assert all(abs(one.balance_cents - left * percents[one.member_id] / 100) < 1 for one in changes[1:])


@pytest.mark.parametrize(
    ("cents", "words"),
    [(7, "Zero and 07/100"), (4000, "Forty and 00/100"), (200_011_319, "Two million one hundred thirteen and 19/100")],
)
def test_an_amount_in_words(cents, words):
    assert in_words(cents) == words
