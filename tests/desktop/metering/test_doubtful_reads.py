"""Impossible use, by keyboard. 54,632 kWh on RES04 is $6,644.65."""

import pytest

from tests.desktop.keyboard import assert_reachable, rows


@pytest.fixture
def clerk(launch, office):
    office.account(start_read=6000)
    office.today = "2026-02-01"
    at_grid = launch()
    at_grid.go("Reads")
    at_grid.type("60632\n")
    return at_grid


def test_impossible_use_is_flagged_in_the_grid_and_accepted_from_the_held_list(clerk, office):
    assert "Impossible on 15 kVA. The account will be held." in rows(clerk.screen.grid)[0]["Note"]
    clerk.go("Billing")
    clerk.use("1  Review")
    assert rows(clerk.screen.flagged)[0]["Why"].startswith("Impossible use: 54,632 kWh in 31 days")
    clerk.use("Accept the use")
    assert_reachable(clerk)
    clerk.press("Return")
    assert "Reason: it must be filled in" in clerk.message
    clerk.type("Read again by the lineman\n")
    assert "Ready to post: 1 bill totaling $6,644.65" in clerk.message
    clerk.use("Accept the use")
    assert "nothing to accept" in clerk.message


def test_impossible_use_is_accepted_on_the_accounts_page(clerk, office):
    clerk.open_account("000001")
    assert "Held. Impossible use: 54,632 kWh" in clerk.message
    clerk.use("Reads")
    assert rows(clerk.screen.reads)[0]["Status"] == "Not yet billed, impossible use"
    clerk.use("Accept the use")
    clerk.type("Read again by the lineman\n")
    assert "is accepted" in clerk.message and "Held" not in clerk.message
    assert office.bill("2026-02-01").total_cents == 664_465
