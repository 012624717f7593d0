"""Parts that need more than one month, or more than a kWh read, to show."""

import pytest

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.members import account_edits
from clerkapp.office.metering import interval_import, peak_hours, read_corrections
from clerkapp.office.metering.peak_hours import set_peak_hours
from clerkapp.office.moves import tenant_moves
from clerkapp.rules.refusal import AskFirst, Refusal
from tests.own_rate import ENERGY, lines_of, own_rate
from tests.plain_rate import move_out
from tests.public_data import hourly_csv

HORSEPOWER = '{ kind = "horsepower", label = "Horsepower", price = 15, least = 375, yearly_in = 4 }'
AT_PEAK = '{ kind = "coincident", label = "At peak", price = 10 }'
PERIODS = """periods = [
    { name = "On", days = "weekdays", hours = [[14, 19]] },
    { name = "Off", days = "weekdays", hours = [[0, 14], [19, 24]] }, { name = "Off", days = "weekends" },
]
"""
TIMED = [
    f'{{ kind = "energy", label = "{name}", period = "{name}", price = {price} }}'
    for name, price in (("On", 1), ("Off", 0))
]


def attach(office, start, values, minutes=60):
    (path := office.path.with_name("i.csv")).write_text(hourly_csv(start, values, minutes))
    interval_import.import_intervals(office.desk, "M000001", path)


def totals(office, months, kwh=100, **columns):
    for month in months:
        office.read(f"2026-{month:02}-01", 1000 + kwh * (month - 1), **{k: v[month] for k, v in columns.items()})
        office.bill(f"2026-{month:02}-03")
    return office.totals()


def test_a_yearly_charge_falls_once_and_whole_and_a_missing_horsepower_holds_only_that_bill(office):
    own_rate(office, ENERGY, HORSEPOWER)
    office.account(rate="OWN")
    assert totals(office, range(2, 6)) == ["10.00"] * 3
    assert office.export("held")[0]["reason"].startswith("Rate OWN charges by horsepower, and this account has none")
    terms = {"effective": "2026-04-01", "rate": "OWN", "kva": "15", "phase": "1", "horsepower": "20"}
    account_edits.change_terms(office.desk, office.id_of(), terms)
    yearly = office.bill("2026-05-04").drafts[0].bill.lines[1]
    assert yearly.working == "20 hp at $15.00 a year is $300.00, so the least, $375.00, applies. The charge is $375.00."
    assert totals(office, [6])[3:] == ["385.00", "10.00"]


@pytest.fixture
def cabin(office):
    """Its year ends with the bill for April, by which it has had 120 days: $365 a year makes that $120."""
    own_rate(office, ENERGY, more="yearly_minimum = { amount = 365, ends_in = 4 }")
    office.account(rate="OWN")
    return office


def test_a_yearly_minimum_counts_the_years_bills_and_follows_a_rebill_of_any_of_them(cabin):
    assert totals(cabin, range(2, 7)) == ["10.00", "10.00", "10.00", "90.00", "10.00"]
    working = "The yearly minimum, for 120 days of 365, is $120.00; charges since Jan 1, 2026 came to $40.00."
    assert cabin.export("bills")[3]["lines"][1]["working"] == working
    cabin.correct_read("2026-01-01", 700)
    assert cabin.rebill("2026-06-10").change_cents == 0
    assert (cabin.totals(), cabin.faults()) == (["40.00", "10.00", "10.00", "60.00", "10.00"], [])


def test_a_whole_year_pays_the_whole_minimum_however_its_reads_fell(cabin):
    totals(cabin, range(2, 6))
    cabin.today = "2027-05-03"
    cabin.read("2027-04-28", 1500)
    assert cabin.bill("2027-05-03").drafts[0].bill.total_cents == 36_500


def test_a_final_bill_settles_the_year_so_far_and_reopening_takes_that_back(cabin):
    totals(cabin, [2])
    move_out(cabin, "2026-02-01", 1100)
    assert cabin.rebill("2026-02-05").change_cents == 3100 - 1000
    tenant_moves.reopen(cabin.desk, cabin.id_of(), {"reason": "Stayed"})
    cabin.rebill("2026-02-06")
    assert (cabin.totals(), cabin.faults()) == (["10.00"], [])


def test_a_holiday_is_off_peak_on_the_day_that_it_is_kept(office):
    """July 2026 has 23 weekdays, and the Fourth is a Saturday."""
    holidays = 'holidays = ["Independence Day", "07-24"]\nholidays_observed = "nearest_weekday"'
    own_rate(office, *TIMED, more=PERIODS + holidays)
    office.account(rate="OWN", start_date="2026-07-01")
    attach(office, "2026-07-01", [1] * 744)
    assert lines_of(office.bill("2026-08-03").drafts[0].bill) == [("On", 21 * 500), ("Off", 0)]


def test_peak_hours_start_in_mid_month_and_so_does_a_price(office):
    """From June 15 to the 30th there are 12 weekdays."""
    periods = PERIODS.replace("hours = [[14, 19]]", 'hours = [[14, 19]], season = ["06-15", "09-14"]').rstrip("]\n")
    periods += '\n{ name = "Off", days = "weekdays", hours = [[14, 19]], season = ["09-15", "06-14"] }]'
    own_rate(
        office, *TIMED, '{ kind = "fixed", label = "Summer", price = 30, season = ["06-21", "09-14"] }', more=periods
    )
    office.account(rate="OWN", start_date="2026-06-01")
    attach(office, "2026-06-01", [1] * 720)
    lines = lines_of(office.bill("2026-07-03").drafts[0].bill)
    assert [line for line in lines if line[1]] == [("On", 5 * 500), ("On", 7 * 500), ("Summer", 1000)]


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ('charges = [{kind="energy", label="E", price=1, season=["06-15", "09-14"]}]', "covers the days from Jan 1"),
        ('charges = [{kind="energy", label="E", price=1, phase=3}]', "January on single-phase service"),
        ('charges = [{kind="fixed", label="F", price=1, season=["06-31", "09-14"]}]', "its first day and its last"),
        ('charges = [{kind="energy", label="E", price=1, yearly_in=3}]', "can be charged once a year"),
        (f'charges = [{ENERGY}]\nholidays = ["Easter"]', '"Easter" is not a date'),
        (f"charges = [{AT_PEAK}]\nunmetered = true", "an unmetered rate cannot bill demand"),
        (f"charges = [{ENERGY}]\nlate_fee = {{least = 5, most = 2}}", "it is below the least"),
        (f'charges = [{ENERGY}]\nratchets = [{{percent = 50, period = "On"}}]', 'is for the period "On"'),
    ],
)
def test_an_unsound_part_is_refused_by_name(toml, cause):
    with pytest.raises(Refusal, match=cause):
        read_version(f'code = "X"\nname = "X"\neffective = 2026-01-01\n{toml}')


def test_each_demand_has_its_own_window(office):
    """One quarter hour of each day is at 8 kW, at 2 pm. The rest are at none."""
    on_peak = '{ kind = "demand", label = "On", period = "On", price = 1, minutes = 60 }'
    own_rate(office, on_peak, '{ kind = "demand", label = "All", price = 1, minutes = 30 }', more=PERIODS)
    office.account(rate="OWN", start_date="2026-06-01")
    attach(office, "2026-06-01", [2 * (n % 96 == 56) for n in range(2880)], 15)
    posted = office.bill("2026-07-03").drafts[0].bill
    assert lines_of(posted) == [("On", 200), ("All", 400)]
    assert posted.lines[0].working.startswith("The highest 60-minute demand in On hours.")


def test_a_ratchet_differs_by_month(office):
    more = "ratchets = [{ percent = 50, applies_in = [2] }, { percent = 80, applies_in = [3] }]"
    own_rate(office, '{ kind = "demand", label = "Demand", price = 1 }', more=more)
    office.account(rate="OWN")
    assert totals(office, range(2, 6), kw={2: 100, 3: 10, 4: 10, 5: 10}) == ["100.00", "50.00", "80.00", "10.00"]


def test_a_ratchet_on_one_period_sees_only_that_periods_peaks(office):
    more = PERIODS + 'ratchet = { percent = 50, period = "On" }\ndemand_minutes = 60'
    own_rate(office, '{ kind = "demand", label = "On", period = "On", price = 1 }', more=more)
    office.account(rate="OWN", start_date="2026-06-01", kva=50)
    attach(office, "2026-06-01", [{3: 90, 15: 40}.get(n, 1) for n in range(720)])
    office.bill("2026-07-03")
    attach(office, "2026-07-01", [1] * 744)
    (line,) = office.bill("2026-08-03").drafts[0].bill.lines
    assert office.totals() == ["40.00", "20.00"] and "The ratchet, 50% of 40 kW in June 2026, is 20 kW." in line.working


def test_coincident_demand_comes_from_intervals_and_the_suppliers_hours_and_follows_their_correction(office):
    own_rate(office, AT_PEAK)
    office.account(rate="OWN", start_date="2026-06-01")
    attach(office, "2026-06-01", [{24 * 9 + 17: 12, 24 * 9 + 18: 7}.get(n, 1) for n in range(720)])
    assert (
        office.bill("2026-07-03").held[0][1].endswith("the supplier's peak hours for June 2026 have not been entered.")
    )
    peak = {"month": "2026-06-01", "date0": "6/10/2026", "hours0": "5pm-6pm"}
    set_peak_hours(office.desk, peak)
    (line,) = office.bill("2026-07-04").drafts[0].bill.lines
    assert line.working.startswith("At the supplier's peak, Jun 10, 5 pm to 6 pm, the demand was 12 kW.")
    with pytest.raises(Refusal, match="give a reason"):
        set_peak_hours(office.desk, peak | {"hours0": "5-7pm"})
    assert set_peak_hours(office.desk, peak | {"hours0": "5-7pm", "reason": "Revised"}) == {office.id_of()}
    office.rebill("2026-07-10")
    assert office.totals() == ["95.00"]


def test_coincident_kw_and_kvar_come_from_the_read_by_its_multiplier_and_a_read_without_them_is_held(office):
    reactive = '{ kind = "reactive", label = "Reactive", price = 0.5, above_percent_of_kw = 50 }'
    own_rate(office, AT_PEAK, reactive)
    office.account(rate="OWN", multiplier=40, kva=300)
    office.read("2026-02-01", 1100, kw=2, coincident_kw="1.5")
    assert (
        office.bill("2026-02-03").held[0][1]
        == "Rate OWN bills reactive power, and the read of Feb 1, 2026 has no kVAR."
    )
    office.read("2026-02-01", 1100, kvar="1.25")
    assert lines_of(office.bill("2026-02-04").drafts[0].bill) == [("At peak", 60_000), ("Reactive", 500)]
    wrong = {"meter": "M000001", "date": "2026-02-01", "read": "1100", "reason": "Misread"}
    read_corrections.correct_read(office.desk, wrong | {"kvar": "0.9"})
    office.rebill("2026-02-10")
    assert office.totals() == ["600.00"] and office.export("reads")[-1]["coincident_kw"] == "1.5"


@pytest.mark.parametrize(
    ("figures", "total"), [({"power_factor": 80}, ["250.00"]), ({"kvar": 75}, ["250.00"]), ({}, [])]
)
def test_demand_in_kva_needs_a_power_factor_or_kvar(office, figures, total):
    own_rate(office, '{ kind = "kva_demand", label = "Demand", price = 2 }')
    office.account(rate="OWN", kva=300)
    office.read("2026-02-01", 2000, kw=100, **figures)
    assert [why.endswith("has no power factor and no kVAR.") for _, why in office.bill("2026-02-03").held] == [True] * (
        not total
    )
    assert office.totals() == total


@pytest.mark.parametrize(
    ("figures", "why"),
    [
        ({"coincident_kw": 50}, "50 kW at the supplier's peak, but its highest demand is 10 kW"),
        ({"coincident_kw": 8, "kvar": 1000}, "1,000 kVAR, on 25 kVA"),
    ],
)
def test_a_demand_that_cannot_be_holds_the_account(office, figures, why):
    own_rate(office, '{ kind = "coincident", label = "Peak", price = 10 }')
    office.account(rate="OWN", kva=25)
    office.read("2026-02-01", 2000, kw=10, **figures)
    assert why in office.bill("2026-02-01").held[0][1]


@pytest.mark.parametrize(("typed", "asked"), [("5-7", "That is 5 am to 7 am"), ("7pm-5pm", "is 22 hours")])
def test_odd_peak_hours_are_questioned(office, typed, asked):
    with pytest.raises(AskFirst, match=asked):
        peak_hours.set_peak_hours(office.desk, {"month": "2026-01-01", "date0": "2026-01-20", "hours0": typed})
