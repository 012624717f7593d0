"""New rate, and a copy of one, by keyboard."""

import pytest
from PySide6.QtWidgets import QScrollArea

from clerkapp.office.tariffs import new_rates, rates
from clerkapp.rules.tariffs.rate_kinds import RATE_KINDS
from tests.desktop.keyboard import assert_reachable, rows


@pytest.fixture
def clerk(launch):
    at_tariffs = launch()
    at_tariffs.go("Tariffs")
    return at_tariffs


def test_every_kind_fits_the_screen_and_offers_no_price(clerk):
    for place, name in enumerate(RATE_KINDS):
        clerk.use("New rate")
        clerk.press(*["Down"] * place, "Return")
        assert clerk.dialog.windowTitle() == f"New rate: {name}"
        assert not any(letter.isdigit() for text in clerk.dialog.form.values().values() for letter in text)
        assert_reachable(clerk)
        clerk.press("Esc")


def test_an_absurd_rate_is_questioned_and_an_unused_one_can_be_deleted(clerk, office):
    clerk.use("New rate")
    clerk.press("Return")
    clerk.type("R1\t\t1/1/26\t30\t$12.1\n")
    assert "$12.10 per kWh is very high. 1,000 kWh would cost $12,133.20" in clerk.sees
    clerk.press("Esc")
    assert "R1" not in rates.rate_book(office.desk).versions
    clerk.fill({"Energy charge": "12.1¢\n"})
    assert "Energy Charge: $0.121 per kWh" in clerk.screen.sheet.toPlainText()
    clerk.menu("More", "Delete")
    clerk.use("Delete")
    assert "R1" not in [row["Rate"] for row in rows(clerk.screen.versions)]


def test_a_copy_leaves_out_the_old_rates_limits_and_its_date(clerk, office):
    clerk.go_to_row(clerk.screen.versions, Rate="RES04")
    clerk.use("Copy as a new rate")
    assert "who may take it, its approvals and its minimum per kVA" in clerk.message and "Total: $182.00" in clerk.sees
    clerk.fill({"Code": "R1", "Name": "Houses"})
    clerk.use("Save")
    assert "Takes effect: it must be filled in" in clerk.message
    clerk.type("1/1/26")
    clerk.use("Save")
    office.account(rate="R1", kva=100, **{"class": "residential"})
    assert office.month(2, 1000).drafts[0].bill.total_cents == 6150  # RES04's minimum would be $100


def test_the_editor_takes_cents_and_shows_every_part_whole(clerk):
    clerk.window.resize(1366, 690)
    clerk.go_to_row(clerk.screen.versions, Rate="RES04")
    clerk.use("New version")
    clerk.go_to_part("Charge: Energy and Delivery Charge")
    clerk.fill({"Price": "20c"})
    assert "Total: $264.70" in clerk.sees
    for title in ("Time-of-use period", "Demand ratchet", "Power factor", "Primary-voltage discount", "Percent tax"):
        clerk.menu("Add", title)
    clerk.use("Parts")
    clerk.press("Home")
    for _ in range(clerk.screen.part_list.count()):
        (holder,) = (one for one in clerk.screen.findChildren(QScrollArea) if one.isAncestorOf(clerk.screen.form))
        assert holder.horizontalScrollBar().maximum() == holder.verticalScrollBar().maximum() == 0
        clerk.press("Down")
    assert clerk.window.width() == 1366


def test_a_charge_in_blocks_opens_on_its_prices_and_fits_a_narrower_window(launch, office):
    sheet = {"kind": "residential", "code": "R1", "name": "R", "effective": "1/1/26", "monthly": "0"}
    new_rates.add_rate(office.desk, sheet | {"energy": "11.5", "block1": "1000", "energy2": "9.8"})
    clerk = launch()
    clerk.window.resize(1280, 690)
    clerk.go("Tariffs")
    clerk.go_to_row(clerk.screen.versions, Rate="R1")
    clerk.use("Edit")
    clerk.go_to_part("Charge: Energy Charge")
    assert clerk.screen.form.editors["blocks[1].price"].isVisible()
    assert not any(holder.horizontalScrollBar().maximum() for holder in clerk.screen.findChildren(QScrollArea))


def test_a_version_that_has_billed_is_not_offered_for_deleting(launch, office):
    office.account(rate="RES04")
    office.month(2, 1000)
    clerk = launch()
    clerk.go("Tariffs")
    clerk.go_to_row(clerk.screen.versions, Rate="RES04", Status="Has billed")
    clerk.menu("More", "Delete")
    assert clerk.dialog is None and "stays on record" in clerk.message
