"""From no database to a printed bill for a house, by keyboard.

The invented sheet: $36.00 a month, 12.1 cents for the first 800 kWh and 9.85 after that, the Illinois tax,
and 5% if late. The meter goes from 41,250 to 42,484, which is 1,234 kWh:

    monthly                     36.00
    800 x 0.121                 96.80
    434 x 0.0985 = 42.749       42.75
    1,234 x 0.0032 = 3.9488      3.95    (5% of 139.55 would be 6.98)
    total                      179.50    and with 5%, 8.975, it is 188.48
"""

import pytest

from clerkapp.desktop.memory import Memory
from clerkapp.desktop.widgets.tile import Tile
from clerkapp.office import settings
from tests.desktop.keyboard import assert_reachable, rows
from tests.sample_office import SampleOffice


def test_the_first_hour(launch, office, tmp_path):
    office.today = "2026-02-03"
    clerk = launch(path := tmp_path / "new.db")
    assert "There is no new.db in" in clerk.sees and not path.exists()
    clerk.type("Tolliver Electric\n")
    clerk.type("\n12 Depot St\nTolliver, IL 61900\t217-555-0100\n")
    clerk.press("Return")

    clerk.press("Return", "Return")  # none of the shipped rates is ours
    assert "Offered: none. There is no monthly rate for a house yet" in clerk.sees
    clerk.press("Return", "Return")  # New rate, residential
    assert_reachable(clerk)
    clerk.type("R1\t\t1/1/25\t36\t12.1\t800\t$0.0985")
    assert "= 12.1¢ ($0.121) per kWh" in clerk.sees and "= $36.00 per month" in clerk.sees
    assert list(rows(clerk.dialog.sample)[-1].values()) == ["Total", "$98.10", "$155.70", "$257.40"]
    clerk.fill({"Late fee": "5\n"})
    assert "Offered: R1." in clerk.sees and "for a house yet" not in clerk.sees
    clerk.press("Return")

    clerk.use("Add one by hand")
    clerk.fill({"Name": "Ida Thornquist", "Mailing address": "40 Walnut St", "City": "Tolliver", "ZIP": "61900"})
    clerk.use("Service")
    clerk.fill({"Start date": "1/2/24"})
    assert clerk.dialog.form.value("kva") == "25" and "only to catch misreads" in clerk.sees
    assert "the rate starts Jan 1, 2025" in clerk.sees
    clerk.fill({"Start date": "1/2/26", "Start read": "41250", "Meter number": "88101\n"})
    assert "1 account." in clerk.sees
    clerk.press("Return")

    clerk.use("Key them")
    clerk.type("42484\n")
    clerk.go("Today")
    clerk.use("5  Your first bills")
    clerk.type("\n\n")
    clerk.use("2  Post")
    clerk.type("\n\n")
    paper = clerk.save_and_read(tmp_path / "first.pdf")
    for words in (
        "Tolliver Electric",
        "Ida Thornquist",
        "1,234",
        "36.00",
        "96.80",
        "42.75",
        "3.95",
        "$179.50",
        "$188.48",
    ):
        assert words in paper
    books = SampleOffice(path)
    (bill,) = books.export("bills")
    assert [line["amount"] for line in bill["lines"]] == ["36.00", "96.80", "42.75", "3.95"]
    assert books.export("accounts")[0]["class"] == "residential" and books.faults() == []
    books.desk.close()


def test_a_named_file_is_not_made_unless_the_clerk_agrees(launch, tmp_path):
    clerk = launch(tmp_path / "typo.db")
    clerk.press("Esc")
    assert "There is no typo.db yet" in clerk.message and not list(tmp_path.glob("typo*"))


def test_the_last_cooperative_is_reported_lost_and_is_not_offered_afresh(launch, tmp_path):
    Memory().keep("cooperative", str(tmp_path / "gone.db"))
    clerk = launch(None)
    assert clerk.dialog is None and "There is no database at" in clerk.message


@pytest.mark.parametrize(
    ("town", "state", "is_taxed"),
    [("Pine, KS 67000", "KS", "no"), ("Pine, Kansas 67000-1234", "", "no"), ("Tolliver, Ill. 61900", "IL", "yes")],
)
def test_the_state_and_its_tax_follow_the_cooperatives_address(launch, office, town, state, is_taxed):
    settings.save_some(office.desk, {"address": f"PO Box 12345\n{town}"})
    clerk = launch()
    clerk.use("2  Your rates")
    clerk.use("New rate")
    clerk.press("Return")
    assert clerk.dialog.form.value("illinois_tax") == is_taxed
    clerk.press("Esc")
    clerk.use("3  Your accounts")
    clerk.use("Add one by hand")
    assert clerk.dialog.form.value("state") == state
    clerk.fill({"Country": "Mexico"})
    assert clerk.dialog.form.value("state") == ""


def test_the_guide_asks_when_bills_fall_due_and_speaks_of_no_rider_before_rates_are_chosen(launch, office):
    clerk = launch()
    clerk.use("1  Your details")
    clerk.use("Enter your details")
    clerk.fill({"Bills fall due after": "15\n"})
    assert settings.policy(office.desk).due_days == 15
    clerk.use("2  Your rates")
    assert "First choose your rates" in clerk.sees and "No value yet" not in clerk.sees


def test_no_card_is_accented_while_the_guide_is_up(launch, office):
    office.account()
    clerk = launch()
    assert clerk.screen.guide.isVisible()
    assert [tile.tone for tile in clerk.screen.findChildren(Tile) if tile.text().startswith("Now")] == [None]
