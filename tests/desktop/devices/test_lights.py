"""Lights, round-up and the supplier's peak, by keyboard. The plain rate is $20 a month and 10 cents a kWh."""

import pytest

from clerkapp.office.members import fees
from tests.desktop.keyboard import assert_reachable, rows
from tests.own_rate import ENERGY, light, own_rate, put_up
from tests.plain_rate import bill, open_plain


@pytest.fixture
def lit(office):
    open_plain(office, "000001", "000002", route="4")
    light(office)
    put_up(office, count=2, tag="P-17")
    return office


def test_a_mistyped_price_is_corrected_and_its_bills_rebilled(launch, lit):
    bill(lit, 2, 2000)
    clerk = launch()
    clerk.go("Tariffs")
    clerk.use("Lights")
    assert_reachable(clerk)
    assert [(row["On accounts"], row["Status"]) for row in rows(clerk.screen.lights.listing)] == [("2", "In force")]
    clerk.menu("More", "Correct this price")
    clerk.type("900\n")
    assert "is very high for a light" in clerk.sees
    clerk.press("Esc")
    clerk.fill({"Price": "9\n"})
    assert "already billed on 1 account" in clerk.message
    clerk.type("Mistyped\n")
    clerk.use("Post the corrections")
    assert lit.totals() == ["138.00"]


def test_the_list_by_type_and_route_prints_and_opens_an_account_where_one_is_taken_down(launch, lit, tmp_path):
    clerk = launch()
    clerk.go("Lights")
    assert_reachable(clerk)
    assert "2 lights, deemed to use 146 kWh a month" in clerk.sees
    clerk.use("Print")
    paper = " ".join(clerk.save_and_read(tmp_path / "lights.pdf").split())
    assert "L175: Light L175, $10.00 a month, 73 kWh a month" in paper and "4 000001 Member 000001" in paper
    clerk.tab_to(clerk.screen.listing.table)
    clerk.press("Return")
    clerk.use("Lights, fees and plans")
    clerk.use("End it")
    clerk.fill({"How many": "1\n"})
    assert "Meter M000001, 1 light" in clerk.sees


def test_a_monthly_fee_is_pointed_out_and_turned_into_a_light(launch, lit):
    fees.charge_fee(lit.desk, lit.id_of("000002"), {"name": "Security light", "amount": "10", "date": "2026-01-01"})
    clerk = launch()
    clerk.go("Tariffs")
    clerk.use("Lights")
    assert "Security light, on 1 account, is a plain fee" in clerk.message
    clerk.menu("More", "Turn a monthly fee into a light")
    clerk.fill({"From": "2/1/26\n"})
    assert "Turned 1 monthly fee into L175." in clerk.message
    assert lit.export("account-devices")[1]["from"] == "2026-02-01"


def test_a_transfer_hands_the_lights_over(launch, lit):
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Service", "Transfer to someone else")
    assert "Takes over the 2 lights" in [text.replace("&", "") for text, _ in clerk.captions()]
    assert_reachable(clerk)
    clerk.fill({"Read": "1100", "Name": "Next Tenant\n"})
    assert [(row["account"], row["from"]) for row in lit.export("account-devices")][1] == ("000003", "2026-01-05")


def test_a_member_starts_rounding_up_and_stops(launch, lit):
    clerk = launch()
    clerk.go("Settings")
    clerk.use("Due dates")
    clerk.fill({"Round-up goes to": "Neighbors Fund"})
    clerk.use("Save")
    clerk.open_account("000002")
    clerk.menu("Plans", "Round up for charity")
    assert "for Neighbors Fund?" in clerk.sees
    clerk.press("Return")
    assert bill(lit, 2, 1996, "000002").amount_due_cents == 12_000
    clerk.menu("Plans", "Stop rounding up")
    assert bill(lit, 3, 2992, "000002").statement.after_charges == ()


def test_the_grid_asks_for_the_peak_kw_and_kvar_only_where_a_rate_bills_them(launch, lit):
    at_peak, reactive = (f'{{ kind = "{kind}", label = "{kind}", price = 1 }}' for kind in ("coincident", "reactive"))
    own_rate(lit, ENERGY, at_peak, reactive)
    lit.account("000003", rate="OWN", route="1")
    lit.today = "2026-02-01"
    clerk = launch()
    clerk.go("Reads")
    clerk.type("2000\n12\n90\n7\n\n")
    assert "Needs a kVAR read" in rows(clerk.screen.grid)[0]["Note"]
    clerk.press("Up")
    clerk.type("2000\n\n\n\n5\n1500\n1600\n")
    assert [draft.bill.total_cents for draft in lit.bill("2026-02-03").drafts] == [9000, 8000, 11_200]


def test_the_suppliers_peak_is_entered_each_month(launch, office):
    clerk = launch()
    clerk.go("Tariffs")
    clerk.use("Peak hours")
    clerk.use("Enter a month")
    assert_reachable(clerk)
    clerk.type("12/2/26\t5-7pm\n")
    assert "Dec 2, 2026 is not in November 2026" in clerk.message
    clerk.type("11/24/26\n")
    assert rows(clerk.screen.peaks) == [{"Month": "November 2026", "Peak hours": "Nov 24, 5 pm to 7 pm"}]
