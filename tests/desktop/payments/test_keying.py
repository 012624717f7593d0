"""Reads and payments at the ten-key."""

import pytest

from clerkapp.desktop.widgets.boxes.date_box import spelled_out
from tests.desktop.keyboard import rows
from tests.sample_office import account_row, day


@pytest.fixture
def route(office):
    stops = [("1", "10", 5), ("2", "2", 20), ("3", "2", 3)]
    office.bring("accounts", *(account_row(n, route=route, stop=stop) for n, route, stop in stops))
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 2000} for n in "123"))
    office.bill("2026-02-03")
    office.today = "2026-03-01"
    return office


def march(office):
    return [(read["meter"], read["read"]) for read in office.export("reads") if read["date"] == "2026-03-01"]


def test_the_grid_is_in_route_order_and_flags_as_the_clerk_types(launch, route):
    clerk = launch()
    clerk.go("Reads")
    grid = clerk.screen.grid
    assert [row["Account"] for row in rows(grid)] == ["3", "2", "1"]
    clerk.type("190")
    assert "Lower than the last read" in rows(grid)[0]["Note"]
    clerk.type("00")
    assert (rows(grid)[0]["Use, kWh"], rows(grid)[0]["Note"][:10]) == ("17,000", "⚠ High use")
    assert march(route) == []
    clerk.type("\n2900\n")
    assert (rows(grid)[1]["Use, kWh"], rows(grid)[1]["Note"]) == ("900", "")
    assert march(route) == [("M2", "2900"), ("M3", "19000")]


def test_a_read_is_rekeyed_checked_and_removed(launch, route):
    clerk = launch()
    clerk.go("Reads")
    clerk.type("9000\n")
    clerk.press("Up")
    clerk.type("8000\n")
    clerk.press("Up")
    clerk.use("Mark as checked")
    assert rows(clerk.screen.grid)[0]["Note"].startswith("Checked. High use")
    assert march(route) == [("M3", "8000")]
    clerk.press("Del")
    assert march(route) == []
    assert [str(record.read.reading) for record in route.page("3").reads if not record.stands] == ["9000", "8000"]


def test_a_refused_read_stays_in_its_cell_and_survives_a_crash(launch, route):
    clerk = launch()
    clerk.go("Reads")
    clerk.type("29O0\n")
    assert rows(clerk.screen.grid)[0]["Note"] == '✕ Not saved. Read: "29O0" is not a number.'
    clerk.press("Down")
    clerk.type("2950")
    again = launch()  # the first window never got to close
    again.go("Reads")
    assert [row["New read"] for row in rows(again.screen.grid)] == ["29O0", "2950", ""]


def test_bad_rows_are_listed_before_anything_is_imported(launch, route):
    good = {"meter": "M1", "date": "3/1/26", "read": 2500}
    clerk = launch()
    clerk.go("Reads")
    clerk.use("Import")
    clerk.choose_file(route.write("march.csv", [good, good | {"meter": "M9"}]))
    assert rows(clerk.dialog.remarks) == [
        {"Line": "3", "Row": "Bad", "Column": "meter", "Cause": 'There is no meter "M9"'}
    ]
    assert not clerk.dialog.ok.isEnabled() and march(route) == []
    clerk.use("Leave out the bad rows")
    clerk.use("Import")
    assert march(route) == [("M1", "2500")]
    assert rows(clerk.screen.grid)[2]["New read"] == "02500"


def test_a_payment_shows_the_member_as_typed_and_a_refusal_keeps_the_typing(launch, route):
    clerk = launch()
    clerk.go("Payments")
    clerk.type("2")
    assert "Member 2" in clerk.sees and "Owes $191.10. Includes $9.10 of late fees" in clerk.sees
    assert "$191.10 is past due" in clerk.sees
    clerk.type("\n18.205\n77\n")
    assert '"18.205" has more than 2 decimal places. Nothing was posted.' in clerk.message
    clerk.type("18.20\n\n")
    assert "$18.20 from Member 2" in clerk.message
    assert route.export("ledger")[2]["reference"] == "77"


def test_a_half_typed_payment_survives_a_crash(launch, route):
    clerk = launch()
    clerk.go("Payments")
    clerk.type("2\n50\n12")
    again = launch()
    again.go("Payments")
    assert "has not been posted" in again.message
    again.use("Reference")
    again.press("Return")
    assert route.balance("2") == "132.00"


def test_a_payment_file_imported_twice_in_the_window(launch, route):
    path, clerk = route.write("bank.csv", [{"account": "1", "date": "2/20/26", "amount": "$182.00"}]), launch()
    clerk.go("Payments")
    for said in ("1 payment totaling $182.00 can be imported", "nothing new to import"):
        clerk.use("Import")
        clerk.choose_file(path)
        assert said in clerk.message
        clerk.press("Return")
    assert route.balance("1") == "0.00"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("t", "01/05/2026"), ("1231", "12/31/2025"), ("2/3", "02/03/2026"), ("020327", "02/03/27"), ("1340", "1340")],
)
def test_date_shorthand(typed, meant):
    assert spelled_out(typed, day("2026-01-05")) == meant


def test_coming_back_from_an_account_keeps_the_clerks_place(launch, route):
    clerk = launch()
    clerk.go("Reads")
    clerk.press("Down")
    clerk.use("Open the account")
    clerk.press("Esc")
    clerk.press("Left", "Left")  # typing from any column goes to the read
    clerk.type("2900\n")
    assert march(route) == [("M2", "2900")]


def test_the_last_read_is_not_typed_over(launch, route):
    clerk = launch()
    clerk.go("Reads")
    clerk.type("2901\n2902\n2903\n2904\n")
    assert march(route) == [("M1", "2903"), ("M2", "2902"), ("M3", "2901")]
    assert "end of the sheet" in clerk.sees


def test_a_sheet_of_an_earlier_date_replaces_that_rounds_read_and_no_other(launch, route):
    route.today = "2026-04-01"
    route.read("2026-03-05", 2700, "M3")
    route.read("2026-04-01", 3200, "M3")
    clerk = launch()
    clerk.go("Reads")
    clerk.fill({"Read date": "0301\n"})
    clerk.press("Up")
    clerk.type("2710\n")
    assert [(r["date"], r["read"]) for r in route.export("reads") if r["meter"] == "M3"][2:] == [
        ("2026-03-01", "2710"),
        ("2026-04-01", "3200"),
    ]
