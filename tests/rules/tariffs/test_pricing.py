"""Expected amounts here were worked out from the rate sheets, apart from the code."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clerkapp.rules.members.account import Profile
from clerkapp.rules.money import to_cents
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held
from clerkapp.rules.tariffs.tariff import Charge, MunicipalTax
from tests.rules.sheets import PPA01_2016, PPA01_2023, RATE_24, RES04, SC002, amounts, priced
from tests.sample_office import day

D = Decimal


def test_fault_10_a_half_cent_rounds_away_from_zero():
    flat = replace(RES04, charges=(Charge("energy", "Energy", D("0.105")),), state_tax=None)
    assert amounts(priced(flat, 1005, riders={"PCA": "-0.005"})) == "energy 105.53; rider -5.03"


@given(st.integers(-(10**12), 10**12))
def test_rounding_agrees_with_whole_number_arithmetic(ten_thousandths):
    expected = (abs(ten_thousandths) + 50) // 100
    assert to_cents(D(ten_thousandths) / 10_000) == (expected if ten_thousandths > 0 else -expected)


@pytest.mark.parametrize(
    ("version", "kwh", "kva", "expected"),
    [
        (RES04, 1000, 15, "fixed 61.50; energy 117.30; tax 3.20"),
        (RES04, 200, 100, "fixed 61.50; energy 23.46; minimum 15.04; tax 0.64"),
        (RES04, 0, "37.5", "fixed 61.50; energy 0.00; tax 0.00"),
        (SC002, 1000, 75, "fixed 116.00; energy 103.00; tax 3.20"),
        (SC002, 0, 150, "fixed 116.00; energy 0.00; minimum 34.00; tax 0.00"),
        (PPA01_2016, 1000, 15, "fixed 44.00; energy 119.50; tax 3.20"),
        (PPA01_2016, 0, 50, "fixed 44.00; energy 0.00; minimum 6.00; tax 0.00"),
        (PPA01_2023, 1000, 15, "fixed 56.50; energy 117.70; tax 3.20"),
        (PPA01_2023, 100, 75, "fixed 56.50; energy 11.77; minimum 6.73; tax 0.32"),
    ],
)
def test_the_enerstar_sheets(version, kwh, kva, expected):
    assert amounts(priced(version, kwh, kva=kva)) == expected


def test_the_minimum_explains_itself():
    line = priced(RES04, 200, kva=100, riders={"PCA": "0.01", "DCA": "-0.0025"}).lines[-2]
    assert line.working == "The minimum for a 100 kVA transformer is $100.00; charges came to $86.46."
    assert line.version == "RES04 2024-04-01"


def test_a_rider_may_be_set_on_top_of_the_minimum():
    apart = replace(RES04, riders=tuple(replace(rider, toward_minimum=False) for rider in RES04.riders))
    bill = priced(apart, 200, kva=100, riders={"PCA": "0.01"})
    assert amounts(bill) == "fixed 61.50; energy 23.46; rider 2.00; minimum 15.04; tax 0.64"


@pytest.mark.parametrize(
    ("pca", "tax", "leg"), [("0", 320, "per_kwh"), ("-0.06", 287, "percent"), ("-0.2", 0, "percent")]
)
def test_the_state_tax_is_the_lesser_leg_and_never_negative(pca, tax, leg):
    line = priced(RES04, 1000, riders={"PCA": pca}).lines[-1]
    assert (line.amount_cents, line.code) == (tax, f"state:{leg}")


def test_the_state_tax_may_be_set_on_all_charges():
    whole = replace(RES04, state_tax=replace(RES04.state_tax, base="all_charges"))
    assert priced(whole, 10_000, riders={"PCA": "-0.1"}).lines[-1].amount_cents == 1173  # 5% of 234.50


BLOCKS = ((D(2000), D("0.0061")), (D(48000), D("0.0040")), (None, D("0.0036")))


@pytest.mark.parametrize(
    ("tax", "kwh", "end", "cents"),
    [
        ({"percent": D("2.5")}, 1000, "2026-03-31", 447),  # of 178.80, the state tax left out
        ({"blocks": BLOCKS}, 1000, "2026-03-31", 610),
        ({"blocks": BLOCKS}, 60_000, "2026-03-31", 24_020),  # 12.20 + 192.00 + 36.00
        ({"blocks": BLOCKS}, 2000, "2026-03-16", 1010),  # half a month: 1,000 in each of two blocks
    ],
)
def test_municipal_tax(tax, kwh, end, cents):
    local = MunicipalTax("Fairmead", day("2020-01-01"), **tax)
    line = priced(RES04, kwh, end=end, municipal=local).lines[-1]
    assert (line.label, line.amount_cents) == ("Fairmead municipal tax", cents)
    assert "tax" not in amounts(priced(RES04, kwh, municipal=local, state_tax_exempt=True, municipal_tax_exempt=True))


@pytest.mark.parametrize(
    ("end", "fixed"), [("2026-03-25", 4920), ("2026-03-26", 6150), ("2026-04-05", 6150), ("2026-04-06", 7380)]
)
def test_only_25_to_35_days_is_one_month(end, fixed):
    assert priced(RES04, 0, end=end).lines[0].amount_cents == fixed


def test_the_length_of_a_month_is_a_setting():
    assert priced(RES04, 0, end="2026-03-21", policy=Policy(shortest_month_days=20)).lines[0].amount_cents == 6150


def test_a_short_period_scales_kva_demand_and_the_minimum_and_rounds_once():
    bill = priced(RATE_24, 0, kva=500, kw="33.33", end="2026-03-08", contract_minimum_cents=100_000)
    assert amounts(bill, skip_zero=True) == "capacity 128.33; demand 39.04; minimum 65.96"


NEW_RES04 = replace(
    RES04,
    effective=day("2026-04-01"),
    charges=(Charge("fixed", "Grid Access Fee", D("70.00")), Charge("energy", "Energy", D("0.1300"))),
)


def test_a_split_shares_whole_kwh_and_weights_the_minimum():
    bill = priced([RES04, NEW_RES04], 100, start="2026-03-22", end="2026-04-21", kva=100)
    assert [line.quantity for line in bill.lines if line.kind == "energy"] == [33, 67]
    assert amounts(bill) == "fixed 20.50; energy 3.87; fixed 46.67; energy 8.71; minimum 20.25; tax 0.32"


def test_a_version_by_bill_date_takes_the_whole_period():
    by_bill = replace(NEW_RES04, takes_effect="bill_date")
    bill = priced([RES04, by_bill], 900, start="2026-03-22", end="2026-04-21")
    assert amounts(bill) == "fixed 70.00; energy 117.00; tax 2.88"


def test_rate_24_prices_december_use_only_on_bills_from_january_15():
    use = {"kva": 500, "kw": 10, "start": "2025-12-01", "end": "2026-01-01"}
    assert priced(RATE_24, 0, bill_date="2026-01-15", **use).total_cents == 60_020
    with pytest.raises(Held, match="No tariff version"):
        priced(RATE_24, 0, bill_date="2026-01-14", **use)


def test_no_version_for_the_first_days_never_falls_back():
    with pytest.raises(Held, match="Mar 20, 2024"):
        priced(RES04, 100, start="2024-03-20", end="2024-04-20")


NOTICE = Profile(pf_notice_date=day("2026-01-30"))


@pytest.mark.parametrize(
    ("facts", "kw"),
    [
        ({"profile": NOTICE}, "196.33"),
        ({"profile": Profile(pf_notice_date=day("2026-01-31"))}, "180.00"),
        ({}, "180.00"),
        ({"profile": NOTICE, "leading": True}, "180.00"),
        ({"profile": NOTICE, "power_factor": "95"}, "180.00"),
        ({"profile": NOTICE._replace(pf_facilities_date=day("2026-03-15"))}, "180.00"),
        ({"profile": NOTICE, "contract_kw": D(190)}, "196.33"),
        ({"profile": NOTICE, "contract_kw": D(200)}, "200.00"),
    ],
)
def test_billed_demand(facts, kw):
    assert str(priced(RATE_24, 1000, kva=500, kw=180, **{"power_factor": "87.1"} | facts).billed_kw) == kw


def test_a_rider_takes_its_bill_date_value_unless_set_otherwise():
    riders = {"PCA": [("2026-01-01", "0.01"), ("2026-03-31", "0.02")]}
    assert priced(RES04, 100, riders=riders).lines[2].amount_cents == 200
    assert priced(RES04, 100, riders=riders, policy=Policy(rider_day="last_day_of_use")).lines[2].amount_cents == 100


@given(kwh=st.integers(0, 10**6), days=st.integers(1, 70), kw=st.integers(0, 3000), primary=st.booleans())
def test_every_line_is_its_quantity_times_its_price(kwh, days, kw, primary):
    end = day("2026-03-01").toordinal() + days
    riders = {"RIDER2": "-0.0031", "RIDER3": "1.5"}
    bill = priced(
        RATE_24,
        kwh,
        kva=500,
        kw=kw,
        end=str(day("2026-03-01").fromordinal(end)),
        riders=riders,
        primary_voltage=primary,
    )
    for line in bill.lines:
        assert line.working.endswith(".")
        exact = Fraction(line.quantity) * Fraction(line.price) * Fraction(line.share or 1) * 100
        assert abs(exact - line.amount_cents) <= Fraction(1, 2)
