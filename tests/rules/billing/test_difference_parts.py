"""Each expected split was worked on paper, as its comment shows."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from clerkapp.rules.billing.difference_parts import Billed, split_difference
from clerkapp.rules.billing.explanation import compared
from clerkapp.rules.money import to_cents
from clerkapp.rules.tariffs.lines import Line
from clerkapp.rules.tariffs.tariff import Block, Charge
from tests.rules.sheets import PPA01_2016, PPA01_2023, RATE_24, RES04, SC002, priced
from tests.sample_office import day

D = Decimal


def rate(*charges, fixed=20):
    return replace(RES04, charges=(Charge("fixed", "Monthly", D(fixed)), *charges), state_tax=None)


FLAT = rate(Charge("energy", "Energy", D("0.10")))
BLOCKS = rate(Charge("energy", "Energy", blocks=(Block(D("0.10"), D(500)), Block(D("0.20")))))
SEASONS = rate(
    Charge("energy", "Summer", D("0.13"), months=(6, 7, 8, 9)),
    Charge("energy", "Winter", D("0.10"), months=(1, 2, 3, 4, 5, 10, 11, 12)),
)


def demand_rate(price):
    return rate(Charge("energy", "Energy", D("0.10")), Charge("demand", "Demand", D(price)))


def billed(version, kwh, days=30, start="2026-03-01", **facts):
    found = priced(version, kwh, start=start, end=(day(start) + timedelta(days)).isoformat(), **facts)
    return Billed(found.start, found.end, found.kwh, found.total_cents, found.lines, found.billed_kw)


def split(now, then):
    return {name: cents for name, cents in split_difference(now, then)._asdict().items() if cents}


def said(now, then):
    return compared(now, then, "the last bill").sentence


def test_more_days_more_use_a_rider_and_its_tax():
    # 3 more days of 30 kWh, and 10 more kWh on each of 33 days, at $0.1173. PCA $9.00 to $26.40; tax $2.88 to $4.22.
    now, then = billed(RES04, 1320, 33, riders={"PCA": "0.02"}), billed(RES04, 900, riders={"PCA": "0.01"})
    assert split(now, then) == {"days": 1056, "use": 3871, "riders": 1740, "fees_and_taxes": 134}
    assert said(now, then) == (
        "It is $68.01 more than the last bill, mostly because you used more electricity each day: "
        "40.0 kWh, against 30.0."
    )


def test_a_rate_increase_is_valued_at_this_bills_use():
    # $5 on the month and 2 cents on 1,200 kWh; 300 more kWh at the old 10 cents.
    dearer = rate(Charge("energy", "Energy", D("0.12")), fixed=25)
    assert split(billed(dearer, 1200), billed(FLAT, 900)) == {"use": 3000, "prices": 2900}


def test_a_rate_that_changes_in_the_middle_of_the_period():
    # Half of $10 on the month, and 2 cents on half of 900 kWh.
    dearer = replace(rate(Charge("energy", "Energy", D("0.12")), fixed=30), effective=day("2026-03-16"))
    assert split(billed([FLAT, dearer], 900), billed(FLAT, 900)) == {"prices": 1400}


def test_reaching_a_dearer_block_is_use_and_not_price():
    # 100 more kWh at 10 cents, and 300 at 20.
    assert split(billed(BLOCKS, 800), billed(BLOCKS, 400)) == {"use": 7000}
    assert split(billed(BLOCKS, 400), billed(BLOCKS, 800)) == {"use": -7000}


def test_a_season_is_a_price():
    # 3 cents on all of 900 kWh, or on the half that fell in June.
    april, straddling, july = (
        billed(SEASONS, 900, start=start) for start in ("2026-04-01", "2026-05-17", "2026-07-01")
    )
    assert split(july, april) == {"prices": 2700}
    assert split(straddling, april) == split(july, straddling) == {"prices": 1350}


def test_use_that_moves_to_the_peak_is_use():
    def timed(peak, off_peak):
        lines = [
            Line("energy", label, D(kwh), "kWh", D(price), to_cents(kwh * D(price)), "")
            for label, kwh, price in (("Peak", peak, "0.20"), ("Off-peak", off_peak, "0.05"))
        ]
        return Billed(day("2026-03-01"), day("2026-03-31"), D(900), sum(x.amount_cents for x in lines), lines)

    # 200 kWh cost 15 cents more each.
    assert split(timed(300, 600), timed(100, 800)) == {"use": 3000}
    assert said(timed(300, 600), timed(100, 800)).endswith(
        "more of your use fell in the higher-priced hours or blocks."
    )


def test_demand_has_its_own_part():
    # 15 more kW at $8, and $1 more on 35 kW.
    now, then = billed(demand_rate(9), 900, kw=35), billed(demand_rate(8), 900, kw=20)
    assert split(now, then) == {"demand": 12000, "prices": 3500}
    assert said(now, then).endswith("mostly because your billed demand was higher: 35 kW, against 20.")
    assert split(then, billed(FLAT, 900)) == {"prices": 16000}


def test_the_minimum_takes_up_what_use_adds():
    # Both come to the $100 minimum for 100 kVA. 100 kWh more is $11.73, and 32 cents of tax.
    now, then = billed(RES04, 200, kva=100), billed(RES04, 100, kva=100)
    assert split(now, then) == {"use": 1173, "minimum": -1173, "fees_and_taxes": 32}
    assert said(now, then) == "It is $0.32 more than the last bill, because fees and taxes came to more."


def test_a_rider_is_named_and_two_causes_of_a_size_are_both_given():
    # The rider rose 2 cents on 900 kWh.
    then = billed(FLAT, 900, riders={"PCA": "0.01"})
    assert said(billed(FLAT, 900, riders={"PCA": "0.03"}), then) == (
        "It is $18.00 more than the last bill, because the Power Cost Adjustment came to more."
    )
    # 3 days are $9.00, and the month's charge is $9.00 more; the rider adds 90 cents.
    now = billed(rate(Charge("energy", "Energy", D("0.10")), fixed=29), 990, 33, riders={"PCA": "0.01"})
    assert said(now, then).endswith("partly because it covers 3 more days, and partly because prices were higher.")


def test_a_short_first_bill_differs_by_days_alone():
    # 18 more days of 30 kWh at 10 cents, and 18/30 of the $20.
    assert split(billed(FLAT, 900), billed(FLAT, 360, 12)) == {"days": 6600}


def test_an_empty_house():
    assert split(billed(FLAT, 900), billed(FLAT, 0)) == {"use": 9000}
    assert said(billed(FLAT, 0), billed(FLAT, 0)) == "It is the same as the last bill."


VERSIONS = st.sampled_from([RES04, SC002, RATE_24, PPA01_2016, PPA01_2023, FLAT, BLOCKS, SEASONS, demand_rate(8)])
FACTS = st.fixed_dictionaries(
    {
        "kwh": st.integers(0, 60_000),
        "days": st.integers(1, 70),
        "start": st.sampled_from(["2026-03-01", "2026-05-17"]),
        "kva": st.sampled_from([15, 100]),
        "kw": st.integers(0, 200),
        "power_factor": st.just(95),
        "primary_voltage": st.booleans(),
        "riders": st.sampled_from([{}, {"PCA": "0.0137"}, {"PCA": "-0.005", "DCA": "0.002"}]),
    }
)


@given(VERSIONS, FACTS, VERSIONS, FACTS)
def test_the_parts_shown_add_up_to_the_cent(version, facts, earlier_version, earlier_facts):
    now, then = billed(version, **facts), billed(earlier_version, **earlier_facts)
    shown = compared(now, then, "the last bill").causes
    assert sum(cause.cents for cause in shown) == now.total_cents - then.total_cents
    assert split(now, now) == {}


@given(st.sampled_from([RES04, SC002, RATE_24, BLOCKS, demand_rate(8)]), FACTS, FACTS)
def test_an_unchanged_rate_is_never_blamed(version, facts, earlier_facts):
    now, then = billed(version, **facts), billed(version, **earlier_facts | {"kva": facts["kva"]})
    assert split_difference(now, then).prices == 0
