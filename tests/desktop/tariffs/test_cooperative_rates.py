"""Nine rates that cooperatives publish, each keyed by a clerk. The results were worked by hand, before taxes."""

import pytest

from tests.desktop.keyboard import assert_reachable
from tests.plain_rate import fees


@pytest.fixture
def clerk(launch):
    at_tariffs = launch()
    at_tariffs.go("Tariffs")
    return at_tariffs


def new_rate(clerk, kind="Residential", flags=(), **fields):
    clerk.use("New rate")
    clerk.use(kind)
    clerk.press("Return")
    clerk.fill({"Rate code": "R", "Takes effect": "1/1/25"} | {name.replace("_", " "): v for name, v in fields.items()})
    tax = next(box for name, box in clerk.dialog.form.editors.items() if name == "illinois_tax")
    for box in [tax] * tax.isChecked():
        clerk.tab_to(box)
    for flag in flags:
        clerk.use(flag)
    assert_reachable(clerk)
    clerk.press("Return")
    if clerk.dialog and "It is right" in [text.replace("&", "") for text, _ in clerk.captions()]:
        clerk.use("It is right")
    assert "Saved rate R" in clerk.message


def add_charge(clerk, fields, terms):
    clerk.menu("Add", "Charge")
    clerk.fill(fields)
    clerk.use("Terms")
    assert_reachable(clerk)
    clerk.fill(terms)


def new_light(clerk, code, price, kwh="", per="Month"):
    clerk.go("Tariffs")
    clerk.use("Lights")
    clerk.use("New light")
    clerk.fill({"Code": code, "Name on the bill": code, "From": "1/1/25", "Price": price, "For each": per})
    clerk.fill({"Deemed kWh": f"{kwh}\n"})


def put_up(clerk, code, count=1, since="1/1/26"):
    clerk.open_account("000001")
    clerk.menu("Service", "Add a light")
    clerk.fill({"Light": f"{code},", "How many": str(count), "From": f"{since}\n"})
    assert clerk.message == "Saved."


def test_1_kva_above_ten_seasons_an_adjustment_and_two_lights(clerk, office):
    new_rate(
        *(clerk, "Residential", ["Add the Power Cost Adjustment"]),
        Monthly_charge="22.50",
        Energy_charge="5.184c",
        Summer_energy="6.484c",
        Summer_months="Mar-Dec",
    )
    clerk.use("Edit")
    add_charge(
        clerk, {"Label": "Transformer", "Charged by": "The kVA of tr", "Price": "1"}, {"Only what is above": "10"}
    )
    clerk.use("Save")
    clerk.use("Riders")
    clerk.use("Enter a value")
    clerk.fill({"Rider": "PCA", "Takes effect": "1/1/26", "Value": "0.06\n"})
    new_light(clerk, "175W", "10", 73)
    office.account(rate="R", kva=25, start_date="2026-06-01")
    put_up(clerk, "175W", 2, "6/1/26")
    lines = office.month(7, 2000).drafts[0].bill.lines
    assert sorted(line.amount_cents for line in lines) == [1500, 2000, 2250, 6484, 6876]
    assert office.totals() == ["191.10"]


def test_2_a_penalty_on_the_energy_charges(clerk, office):
    new_rate(clerk, Monthly_charge="35", Energy_charge="10.48", Late_fee="5", Late_fee_is_on="The energy")
    new_light(clerk, "YARD", "8.53")
    office.account(rate="R")
    put_up(clerk, "YARD")
    office.month(2, 2000)
    assert (office.totals(), office.late_fees("2026-02-24")) == (["148.33"], [524])


def test_3_by_the_day_with_blocks_and_a_light_by_the_day(clerk, office):
    new_rate(clerk, Daily_charge="1.21", Energy_charge="10.19", For_the_first="1000", Price_after_that="13.5")
    new_light(clerk, "SMALL", "29c", per="Day")
    office.account(rate="R")
    put_up(clerk, "SMALL")
    assert [line.amount_cents for line in office.month(2, 2200).drafts[0].bill.lines] == [3751, 10_190, 2700, 899]


def test_4_a_minimum_over_demand(clerk, office):
    new_rate(clerk, "Demand", Monthly_charge="30", Energy_charge="6.75", Demand_charge="1.15", Minimum_bill="45")
    office.account(rate="R")
    office.read("2026-02-01", 1100, kw=2)
    assert office.bill("2026-02-03").total_cents == 4500


def test_5_horsepower_once_a_year_with_a_floor(clerk, office):
    prices = {"Monthly_charge": "0", "Energy_charge": "6", "Demand_charge": "3.85", "Horsepower_charge": "15"}
    new_rate(clerk, "Irrigation", **prices, Billed="Once a year, in January", But_at_least="375")
    office.account("000002", rate="R", horsepower=40)
    office.account(rate="R")
    clerk.open_account("000001")
    clerk.menu("Edit", "Rate and terms")
    clerk.fill({"Horsepower": "20\n"})
    for meter in ("M000001", "M000002"):
        office.read("2026-02-01", 2000, meter, kw=10)
    assert [draft.bill.total_cents for draft in office.bill("2026-02-03").drafts] == [47_350, 69_850]


def test_6_tiers_on_what_is_past_due(clerk, office):
    new_rate(clerk, Monthly_charge="0", Energy_charge="10", Late_fee="1.5", Late_fee_is_on="All that")
    clerk.use("Edit")
    clerk.go_to_part("Late fee")
    clerk.fill({"Percent": "", "At least": "5"})
    clerk.use("Tiers")
    assert_reachable(clerk)
    clerk.fill({"Up to $ (1)": "1000", "Percent 1": "1.5", "Up to $ (2)": "5,000", "Percent 2": "2"})
    clerk.fill({"Percent 3": "2.5"})
    clerk.use("Save")
    for number, kwh in zip("1234", (1200, 9000, 20_000, 60_000), strict=True):
        office.account(number, rate="R", kva=100)
        office.read("2026-02-01", 1000 + kwh, f"M{number}")
    office.late_fees(str(office.bill("2026-02-03").plan.cutoff_date))
    assert [fees(office, number) for number in "1234"] == [["5.00"], ["13.50"], ["40.00"], ["150.00"]]


def test_7_two_phases_on_one_schedule(clerk, office):
    new_rate(clerk, Monthly_charge="19", Energy_charge="7.05")
    clerk.use("Edit")
    clerk.go_to_part("Charge: Facility Charge")
    clerk.use("Terms")
    clerk.fill({"Phase": "Single"})
    add_charge(clerk, {"Label": "Facility Charge", "Charged by": "The month", "Price": "26.50"}, {"Phase": "Three"})
    assert "Total: $89.50" in clerk.sees
    clerk.use("Adjust")
    clerk.fill({"Phase": "Three"})
    clerk.press("Return")
    assert "Total: $97.00" in clerk.sees
    clerk.use("Save")
    for phase in "13":
        office.account(phase, rate="R", phase=phase)
        office.read("2026-02-01", 2000, f"M{phase}")
    assert [draft.bill.total_cents for draft in office.bill("2026-02-03").drafts] == [8950, 9700]


def test_8_blocks_outside_the_summer(clerk, office):
    blocks = {"Energy_charge": "12.5", "For_the_first": "500", "Price_after_that": "7.25"}
    new_rate(clerk, Monthly_charge="0", **blocks, Summer_energy="12.5", Summer_months="Jun-Oct")
    office.account(rate="R")
    assert office.month(2, 3000).total_cents == 17_125


def test_9_one_light_behind_the_meter_and_one_unmetered(clerk, office):
    new_rate(clerk, "Lighting", ["No meter: each light has its own price"], Monthly_charge="0")
    new_light(clerk, "LED40M", "4.11")
    new_light(clerk, "LED40", "11.20", 15)
    clerk.go("Members")
    clerk.use("New account")
    clerk.fill({"Name": "Village of Tolliver", "Mailing address": "1 Main St", "City": "Tolliver", "State": "IL"})
    clerk.fill({"ZIP": "61900"})
    clerk.use("Service")
    clerk.fill({"Rate": "R,", "Start date": "1/1/26\n"})
    assert "No meter, cycle 1" in clerk.sees
    for code in ("LED40M", "LED40"):
        put_up(clerk, code)
    assert office.bill("2026-02-01").total_cents == 1531


def test_holidays_a_season_by_dates_and_a_ratchet_on_a_period(clerk):
    new_rate(
        clerk,
        "Time of use",
        Monthly_charge="20",
        **{"On-peak_energy": "20", "Off-peak_energy": "7"},
        Peak_hours="2-7pm",
    )
    clerk.use("Edit")
    clerk.menu("Add", "Holidays")
    clerk.fill({"One on a weekend": "Moves to"})
    demand = {"Label": "Peak demand", "Charged by": "The kW of", "Price": "9", "Season": "Jun 15-Sep 14"}
    add_charge(clerk, demand | {"Time-of-use period": "On-peak"}, {"Demand window": "30"})
    clerk.menu("Add", "Demand ratchet")
    clerk.fill({"Percent": "75", "Applies in": "Jul-Sep", "Time-of-use period": "On-peak"})
    assert_reachable(clerk)
    clerk.menu("Add", "Yearly minimum")
    clerk.fill({"Dollars a year": "600"})
    clerk.use("Save")
    sheet = clerk.screen.sheet.toPlainText()
    assert "Peak demand: $9.00 per kW in Jun 15-Sep 14 in On-peak hours, over 30 minutes" in sheet
    assert "Thanksgiving and Christmas. One on a weekend is kept on the nearest weekday." in sheet
    assert "On-peak demand in Jul-Sep is at least 75%" in sheet and "$600.00, for the year that ends" in sheet
