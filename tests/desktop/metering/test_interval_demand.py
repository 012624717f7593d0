"""Demand from interval data, by keyboard. The hourly peak is 160 kW, and the register's 400."""

import pytest

from tests.desktop.keyboard import assert_reachable, rows
from tests.office.metering.test_interval_demand import HELD, HOURS, attach, billed_kw
from tests.public_data import hourly_csv


@pytest.fixture
def clerk(launch, office):
    office.today = "2026-07-01"
    office.account(rate="24", kva=500, phase=3, start_date="2026-06-01", start_read=0, multiplier=80)
    return launch()


def test_hourly_intervals_hold_the_bill_until_the_kw_is_keyed(clerk, office, tmp_path):
    (path := tmp_path / "i.csv").write_text(hourly_csv("2026-06-01", HOURS))
    clerk.open_account("000001")
    clerk.menu("Service", "Import interval data")
    clerk.choose_file(path)
    assert "needs the kW from the meter's demand register" in clerk.message
    clerk.go("Billing")
    clerk.use("1  Review")
    assert rows(clerk.screen.flagged)[0]["Why"] == HELD
    clerk.go("Reads")
    assert "Needs a kW read" in rows(clerk.screen.grid)[0]["Note"]
    clerk.type("721\n5\n\n")
    office.bill("2026-07-01")
    assert billed_kw(office) == [400]


def test_the_demand_window_is_chosen_in_the_editor(clerk, office):
    attach(office, HOURS)
    clerk.go("Tariffs")
    clerk.go_to_row(clerk.screen.versions, Rate="24")
    clerk.use("New version")
    clerk.fill({"Takes effect": "7/1/26", "Demand window": "60 minutes"})
    assert_reachable(clerk)
    clerk.use("Save")
    office.bill("2026-07-01")
    assert billed_kw(office) == [160]
