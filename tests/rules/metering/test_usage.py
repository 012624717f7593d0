from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clerkapp.rules.billing.statement import use_by_month
from clerkapp.rules.metering.unusual_use import PastUse, unusual_use
from clerkapp.rules.metering.usage import Installation, Meter, Read, advance, measure, months_marked_off
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held
from tests.sample_office import day

D = Decimal
START = day("2026-01-01")


def on(days):
    return START + timedelta(days)


def usage(*reads, multiplier=1):
    reads = [Read(on(n), *map(D, values)) for n, *values in reads]
    return measure([Installation(1, 1, START, None, Meter("M1", D(multiplier)), reads)], START, reads[-1].date)


def test_fault_1_rollover():
    assert usage((0, 99950), (30, 120)).kwh == 170


def test_fault_2_a_falling_read_is_held():
    with pytest.raises(Held, match=r"45210 on Jan 1, 2026 down to 45120"):
        usage((0, 45210), (30, 45120))


def test_a_fall_between_the_ends_is_held_too():
    with pytest.raises(Held, match="fell"):
        usage((0, 100), (10, 900), (30, 400))


@pytest.mark.parametrize(
    ("previous", "present", "turned"), [(90000, 9999, 19999), (89999, 5, None), (99999, 10000, None), (7, 7, 0)]
)
def test_a_rollover_goes_from_the_top_tenth_to_the_bottom_tenth(previous, present, turned):
    assert advance(D(previous), D(present), 5) == turned


def test_the_highest_demand_counts_with_its_own_power_factor_and_the_earliest_in_a_tie():
    found = usage((0, 0, 9, 50), (10, 10, "2.5", 88), (20, 20, "2.5", 99), (30, 30, 1, 70), multiplier=80)
    assert (found.kwh, found.kw, found.power_factor) == (2400, 200, 88)


@pytest.mark.parametrize(
    ("reads", "lengths"),
    [
        ([0, 31, 59], [31, 28]),
        ([0, 61], [61]),
        ([0, 31, 41], [41]),
        ([0, 12, 43, 71], [12, 31, 28]),
        ([0, 15, 30, 45, 60], [30, 30]),
        (range(91), [30, 30, 30]),
    ],
)
def test_reads_that_mark_off_several_months(reads, lengths):
    assert [(end - start).days for start, end in months_marked_off([on(n) for n in reads], Policy())] == lengths


@given(st.sets(st.integers(1, 200), min_size=1, max_size=20))
def test_the_months_cover_every_day_once(days):
    periods = months_marked_off([START, *map(on, sorted(days))], Policy())
    assert [n for start, end in periods for n in range((start - START).days, (end - START).days)] == list(
        range(max(days))
    )


def months(*kwh):
    return [PastUse(on(round(n * 30.4)), on(round((n + 1) * 30.4)), D(use)) for n, use in enumerate(kwh)]


@pytest.mark.parametrize(("kwh", "word"), [(1500, None), (2500, "High"), (300, "Low"), (0, "Zero")])
def test_use_is_judged_against_the_accounts_own_history(kwh, word):
    *history, now = months(1000, 1000, 1000, kwh)
    warning = unusual_use(now, history, Policy(), D(15))
    assert (warning and warning.split()[0]) == word


def test_a_harvest_like_last_years_is_not_unusual():
    *history, now = months(9000, *[500] * 11, 9500)
    assert unusual_use(now, history, Policy(), D(100)) is None


def test_a_first_bill_is_judged_against_the_transformer():
    assert unusual_use(*months(18_000), [], Policy(), D(25)) is None
    assert "more than 25 kVA can deliver in 30 days" in unusual_use(*months(18_001), [], Policy(), D(25))


def test_bills_read_in_mid_month_get_a_bar_each():
    dates = [day(f"2026-{month:02}-16") for month in range(1, 6)]
    bars = use_by_month([PastUse(a, b, D(n)) for n, (a, b) in enumerate(pairwise(dates))])
    assert [(month.month, kwh) for month, kwh in bars] == [(1, 0), (2, 1), (3, 2), (4, 3)]
