"""June 2026 has 22 weekdays, so a steady 1 kW is 110 kWh on peak and 610 off."""

import pytest

from clerkapp.formats.tariff_toml import read_version
from clerkapp.office import loads, statements, tariffs
from clerkapp.rules.refusal import Refusal
from tests.printing.reading import overlaps, pages_of, text_in
from tests.public_data import hourly_csv
from tests.sample_office import day

TOU = """
code = "TOU"
name = "Time of use"
effective = 2026-01-01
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
    tariffs.save_version(office.desk, read_version(TOU))
    office.account(rate="TOU", start_date="2026-06-01", start_read=99_900)
    return office


def attach(office, start, values):
    (path := office.path.with_name("i.csv")).write_text(hourly_csv(start, values))
    return loads.import_intervals(office.desk, "M000001", path)


def amounts(office):
    return [line["amount"] for line in office.export("bills")[-1]["lines"]]


def test_an_account_on_interval_data_bills_prints_and_rebills(timed):
    assert [attach(timed, "2026-06-01", [9] + [1] * 719) for _ in range(2)] == [(30, []), (0, [])]
    timed.bill("2026-07-03")
    assert (amounts(timed), timed.export("bills")[0]["kwh"]) == (["22.00", "30.90", "3.00"], "728")
    (page,) = pages_of(statements.of_date(timed.desk, day("2026-07-03")).pdf)
    assert "Peak energy 110 kWh × $0.20 $22.00" in text_in(page) and overlaps(page) == []
    tariffs.correct_version(timed.desk, read_version(TOU.replace("0.20", "0.25")), "Typo")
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
    loads.enter_registers(timed.desk, timed.id_of(), form)
    timed.bill("2026-07-03")
    assert amounts(timed) == ["22.00", "30.50", "6.00"]
    assert loads.enter_registers(
        timed.desk, timed.id_of(), form | {"read Peak": "60", "kw Peak": "1", "reason": "Misread"}
    )
    timed.rebill("2026-07-05")
    assert amounts(timed) == ["22.00", "30.50", "3.00"]


def test_a_ratchet_follows_the_accounts_own_reads_for_its_months(office):
    head = TOU.partition("periods")[0]
    tariffs.save_version(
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
