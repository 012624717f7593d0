"""June 2026 has 22 weekdays, so a steady 1 kW is 110 kWh on peak and 610 off."""

import pytest

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.billing import statements
from clerkapp.office.importing import import_undo
from clerkapp.office.metering import interval_import
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Refusal
from tests.printing.reading import overlaps, pages_of, text_in
from tests.public_data import hourly_csv
from tests.sample_office import day

TOU = """
code = "TOU"
name = "Time of use"
effective = 2026-01-01
demand_minutes = 60
periods = [
    { name = "Peak", days = "weekdays", hours = [[14, 19]] },
    { name = "Off-peak", days = "weekdays", hours = [[0, 14], [19, 24]] },
    { name = "Off-peak", days = "weekends" },
]
charges = [
    { kind = "energy", label = "Peak energy", period = "Peak", price = 0.20 },
    { kind = "energy", label = "Off-peak energy", period = "Off-peak", price = 0.05 },
    { kind = "demand", label = "Peak demand", period = "Peak", price = 3.00 },
]
"""


@pytest.fixture
def timed(office):
    rates.save_version(office.desk, read_version(TOU))
    office.account(rate="TOU", start_date="2026-06-01", start_read=99_900)
    return office


def attach(office, start, values):
    (path := office.path.with_name("i.csv")).write_text(hourly_csv(start, values))
    return interval_import.import_intervals(office.desk, "M000001", path)


def amounts(office):
    return [line["amount"] for line in office.export("bills")[-1]["lines"]]


def test_an_account_on_interval_data_bills_prints_and_rebills(timed):
    assert [attach(timed, "2026-06-01", [9] + [1] * 719) for _ in range(2)] == [(30, []), (0, [])]
    timed.bill("2026-07-03")
    assert (amounts(timed), timed.export("bills")[0]["kwh"]) == (["22.00", "30.90", "3.00"], "728")
    (page,) = pages_of(statements.of_date(timed.desk, day("2026-07-03")).pdf)
    assert "Peak energy 110 kWh × $0.20 $22.00" in text_in(page) and overlaps(page) == []
    rates.correct_version(timed.desk, read_version(TOU.replace("0.20", "0.25")), "Typo")
    timed.rebill("2026-07-05")
    assert (amounts(timed), timed.faults()) == (["27.50", "30.90", "3.00"], [])
    with pytest.raises(Refusal, match="overlaps different data"):
        attach(timed, "2026-06-30", [2] * 48)


def test_billing_stops_at_a_gap_until_it_is_filled(timed):
    attach(timed, "2026-06-01", [1] * 240)
    assert "from Jun 12, 2026 cannot be billed" in attach(timed, "2026-06-12", [1] * 456)[1][0]
    timed.read("2026-07-01", 620)
    assert "nor hourly data for Jun 11, 2026" in timed.bill("2026-07-03").held[0][1]
    attach(timed, "2026-06-11", [1] * 24)
    assert timed.bill("2026-07-03").total_cents == 2200 + 3050 + 300


def test_an_account_on_one_register_a_period(timed):
    def registers(when, peak, off, **kw):
        rows = [{"period": "Peak", "read": peak} | kw, {"period": "off-peak", "read": off}]
        return timed.bring("registers", *({"meter": "M000001", "date": when} | row for row in rows)).taken

    registers("2026-06-01", 99_950, 500)
    timed.read("2026-07-01", 620)
    assert "no Peak register for Jul 1, 2026" in timed.bill("2026-07-03").held[0][1]
    assert [registers("2026-07-01", 60, 1210, kw=2) for _ in range(2)] == [2, 0]
    assert "come to 820 kWh, but the total register to 720" in timed.bill("2026-07-03").held[0][1]
    form = {"date": "2026-07-01", "read Off-peak": "1110"}
    interval_import.enter_registers(timed.desk, timed.id_of(), form)
    timed.bill("2026-07-03")
    assert amounts(timed) == ["22.00", "30.50", "6.00"]
    assert interval_import.enter_registers(
        timed.desk, timed.id_of(), form | {"read Peak": "60", "kw Peak": "1", "reason": "Misread"}
    )
    timed.rebill("2026-07-05")
    assert amounts(timed) == ["22.00", "30.50", "3.00"]


def test_a_ratchet_follows_the_accounts_own_reads_for_its_months(office):
    head = TOU.partition("periods")[0]
    rates.save_version(
        office.desk,
        read_version(
            head
            + (
                "ratchet = { percent = 80, look_back_months = 2 }\ncharges "
                '= [{ kind = "demand", label = "D", price = 1 }]'
            )
        ),
    )
    office.account(rate="TOU")
    for month, kw in enumerate((100, 50, 90, 10, 10, 10), 2):
        office.read(f"2026-{month:02}-01", 1000 + month, kw=kw)
        office.bill(f"2026-{month:02}-03")
    assert office.totals() == ["100.00", "80.00", "90.00", "72.00", "72.00", "10.00"]
    assert office.rebill("2026-07-05").corrections == []


def test_intervals_that_disagree_with_the_read_hold_the_account_until_they_are_undone(timed):
    timed.read("2026-07-01", 620)
    attach(timed, "2026-06-01", [2] * 720)
    assert timed.bill("2026-07-03").held
    import_undo.undo_import(timed.desk, 3, {"reason": "Another meter's"})
    attach(timed, "2026-06-01", [1] * 720)
    assert timed.bill("2026-07-03").total_cents == 2200 + 3050 + 300


def test_a_read_far_above_the_intervals_is_held(timed):
    timed.read("2026-07-01", 1200)
    attach(timed, "2026-06-01", [1] * 720)
    assert timed.bill("2026-07-03").held[0][1] == "The interval data comes to 720 kWh, but the reads to 1,300."


def test_the_last_days_peak_counts_when_its_read_was_already_there(office):
    rates.save_version(
        office.desk,
        read_version(TOU.partition("periods")[0] + 'charges = [{kind = "demand", label = "D", price = 10}]'),
    )
    office.account(rate="TOU", start_date="2026-06-01")
    office.read("2026-07-01", 1819)
    attach(office, "2026-06-01", [1] * 719 + [100])
    assert office.bill("2026-07-03").total_cents == 100_000


SEASONAL = (
    TOU.partition("periods")[0]
    + """periods = [
    { name = "Peak", months = [6, 7, 8, 9], hours = [[14, 19]] },
    { name = "Off", months = [6, 7, 8, 9], hours = [[0, 14], [19, 24]] },
    { name = "Off", months = [1, 2, 3, 4, 5, 10, 11, 12] },
]
charges = [
    { kind = "energy", label = "Peak", period = "Peak", months = [6, 7, 8, 9], price = 0.30 },
    { kind = "energy", label = "Off", period = "Off", price = 0.10 },
]"""
)


def test_a_summer_register_is_not_shared_with_the_spring(office):
    rates.save_version(office.desk, read_version(SEASONAL))
    office.account(rate="TOU", start_date="2026-05-16")
    for when, peak, off in (("2026-05-16", "0", "0"), ("2026-06-15", "300", "700")):
        interval_import.enter_registers(office.desk, office.id_of(), {"date": when, "read Peak": peak, "read Off": off})
    office.read("2026-06-15", 2000)
    assert office.bill("2026-06-16").total_cents == 16_000


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        (SEASONAL.replace("[6, 7, 8, 9], price", "[7, 8, 9], price"), 'no energy charge covers "Peak" in June'),
        (TOU + "ratchet = { percent = 80 }", "a ratchet needs a demand charge for all hours"),
    ],
)
def test_a_tariff_that_would_bill_less_than_it_says_is_refused(toml, cause):
    with pytest.raises(Refusal, match=cause):
        read_version(toml)


def test_times_with_an_offset_keep_their_own_clock_and_another_meters_file_is_refused(timed):
    rows = "".join(f"M9,2026-06-01T{hour:02}:00-04:00,{int(hour == 14)}\n" for hour in range(24))
    (path := timed.path.with_name("i.csv")).write_text(f"meter,start,kwh\n{rows}")
    assert interval_import.load_interval_file(path)[0].days[day("2026-06-01")].hourly_kwh[14] == 1
    with pytest.raises(Refusal, match="it is for meter M9, and not for M000001"):
        interval_import.import_intervals(timed.desk, "M000001", path)
