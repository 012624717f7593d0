"""A steady 80 kW through June, but for one quarter hour at 400 kW. That hour averages 160 kW, and its half hour 240."""

import json
from decimal import Decimal

import msgspec
import pytest

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.members import account_edits
from clerkapp.office.metering import interval_import, read_corrections
from clerkapp.office.tariffs import quotes, rate_study, rates
from clerkapp.rules.refusal import Refusal
from clerkapp.store.metering import interval_data as stored_loads
from tests.office.metering.test_time_of_use import TOU
from tests.printing.reading import pages_of, text_in
from tests.public_data import hourly_csv
from tests.rules.sheets import RATE_24, amended

QUARTER_HOURS = [20] * 56 + [100] + [20] * 2823
HOURS = [80] * 14 + [160] + [80] * 705
HELD = (
    "Needs the kW from meter M000001's demand register: its 60-minute intervals of Jun 1, 2026 hide the 15-minute peak."
)


@pytest.fixture
def large(office):
    office.account(rate="24", kva=500, phase=3, start_date="2026-06-01", start_read=0, multiplier=80)
    return office


def attach(office, values, minutes=60, start="2026-06-01"):
    (path := office.path.with_name("i.csv")).write_text(hourly_csv(start, values, minutes=minutes))
    return interval_import.import_intervals(office.desk, "M000001", path)[1]


def billed_kw(office):
    return [Decimal(bill["billed_kw"]) for bill in office.export("bills")]


@pytest.mark.parametrize(("window", "kw"), [("15", 400), ("30", 240), ("60", 160)])
def test_demand_is_the_highest_average_over_the_tariffs_window(large, window, kw):
    assert attach(large, QUARTER_HOURS, 15) == []
    rates.save_version(large.desk, amended(RATE_24, {"demand_minutes": window}), RATE_24.effective)
    large.bill("2026-07-03")
    assert billed_kw(large) == [kw]


def test_hourly_intervals_hold_the_bill_until_the_demand_register_is_read(large):
    assert "needs the kW from the meter's demand register" in attach(large, HOURS)[0]
    assert large.bill("2026-07-03").held[0][1] == HELD
    large.read("2026-07-01", 721, kw=5)
    large.bill("2026-07-03")
    assert (billed_kw(large), large.rebill("2026-07-05").corrections) == ([400], [])


def test_one_day_of_hourly_intervals_among_shorter_ones_is_enough_to_hold_it(large):
    attach(large, HOURS[:24])
    attach(large, QUARTER_HOURS[96:], 15, "2026-06-02")
    assert large.bill("2026-07-03").held[0][1] == HELD
    large.read("2026-07-01", 721, kw=5)
    large.bill("2026-07-03")
    assert billed_kw(large) == [400]


def test_hours_stored_by_the_first_release_are_known_for_what_they_are(large, monkeypatch):
    def as_first_stored(books, meter_id, days):
        for when, load in days.items():
            kept = {
                key: value for key, value in msgspec.to_builtins(load).items() if key not in ("minutes", "wider_kw")
            }
            books.add(stored_loads.interval_day, [(meter_id, when, json.dumps(kept))])

    # Under a window of an hour, the reads get the hourly kW and are billed on it, as they were then.
    rates.save_version(large.desk, amended(RATE_24, {"demand_minutes": "60"}), RATE_24.effective)
    monkeypatch.setattr(stored_loads, "add_days", as_first_stored)
    attach(large, HOURS * 2)
    large.bill("2026-07-01")
    rates.correct_version(large.desk, RATE_24, "The window")
    attach(large, HOURS)
    assert large.rebill("2026-07-05").corrections == []
    form = {"meter": "M000001", "date": "2026-07-01", "read": "721", "kw": "5", "reason": "From the register"}
    read_corrections.correct_read(large.desk, form)
    large.rebill("2026-07-05")
    assert billed_kw(large) == [400]
    assert large.bill("2026-08-03").held[0][1] == HELD.replace("Jun", "Jul")


def test_a_periods_demand_needs_its_own_register(office):
    rates.save_version(office.desk, read_version(TOU.replace("demand_minutes = 60", "")))
    office.account(rate="TOU", kva=500, start_date="2026-06-01", start_read=0)
    attach(office, HOURS)
    assert office.bill("2026-07-03").held[0][1] == HELD
    interval_import.enter_registers(
        office.desk, office.id_of(), {"date": "2026-07-01", "read Peak": "8880", "kw Peak": "400"}
    )
    office.bill("2026-07-03")
    assert billed_kw(office) == [400]


def test_a_rate_comparison_uses_the_highest_interval_and_says_so(office):
    office.today = "2026-07-05"
    office.account(rate="SC002", kva=500, phase=3, start_date="2026-06-01", start_read=0, demand_meter="yes")
    attach(office, HOURS)
    office.bill("2026-07-03")
    notes = {row.version.code: row.note for row in quotes.compare_rates(office.desk, office.id_of())[1]}
    assert notes["24"] == "Demand is taken from the highest 60-minute interval; the 15-minute peak may be higher."


@pytest.mark.parametrize(("values", "minutes", "kw"), [(HOURS, 60, 160), (QUARTER_HOURS, 15, 400)])
def test_a_quote_uses_the_highest_interval_and_says_so(clerkapp, tmp_path, values, minutes, kw):
    (path := tmp_path / "i.csv").write_text(hourly_csv("2026-06-01", values, minutes=minutes))
    said = clerkapp("quote", "--tariff", "24", "--intervals", path, "--kva", "500", "--format", "json")
    (demand,) = (line for line in json.loads(said.out)[0]["lines"] if line["kind"] == "demand")
    assert Decimal(demand["quantity"]) == kw
    assert ["highest 60-minute interval" in text for text in (said.err, demand["working"])] == [minutes == 60] * 2


def test_the_registers_kw_takes_the_place_of_the_one_that_the_last_days_intervals_gave(large):
    attach(large, [20] * 2880, 15)
    large.read("2026-07-01", 720, kw="5.1")
    large.bill("2026-07-03")
    assert billed_kw(large) == [408]


def test_correcting_a_read_does_not_pass_the_intervals_kw_off_as_the_registers(large):
    attach(large, HOURS[:24])
    attach(large, QUARTER_HOURS[96:], 15, "2026-06-02")
    large.correct_read("2026-07-01", 722)
    assert large.bill("2026-07-03").held[0][1] == HELD


def test_a_bill_is_not_rebilled_onto_a_demand_rate_from_hourly_intervals(office):
    key = office.account(rate="SC002", kva=500, phase=3, start_date="2026-06-01", start_read=0, demand_meter="yes")
    attach(office, HOURS)
    office.bill("2026-07-03")
    form = {"effective": "2026-06-01", "rate": "24", "kva": "500", "phase": "3", "reason": "Wrong rate"}
    account_edits.change_terms(office.desk, key, form)
    with pytest.raises(Refusal, match="Needs the kW from meter M000001's demand register"):
        office.rebill("2026-07-05")


def test_a_window_that_no_meter_has_is_refused():
    with pytest.raises(Refusal, match="20 is not a demand window: it must be 15, 30 or 60"):
        read_version(TOU.replace("demand_minutes = 60", "demand_minutes = 20"))


def test_a_rate_study_says_whose_demand_is_only_the_highest_interval(office):
    office.today = "2026-07-05"
    office.account(rate="SC002", kva=500, phase=3, start_date="2026-06-01", start_read=0)
    attach(office, HOURS)
    office.bill("2026-07-03")
    study = rate_study.rate_study(office.desk, rates.rate_book(office.desk).versions["SC002"][0], RATE_24)
    assert "For 1 account: Demand is taken from the highest 60-minute" in "".join(map(text_in, pages_of(study.pdf)))
