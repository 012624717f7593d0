"""Any cooperative's tariff, by keyboard. The sample bill starts at 1,000 kWh, 10 kW and 25 kVA."""

import json

import openpyxl
import pytest

from clerkapp.desktop.widgets.listing import Listing
from tests.desktop.keyboard import rows
from tests.formats.tariffs.test_urdb import FLAT
from tests.public_data import hourly_csv
from tests.sample_office import account_row


@pytest.fixture
def clerk(launch):
    at_tariffs = launch()
    at_tariffs.go("Tariffs")
    at_tariffs.go_to_row(at_tariffs.screen.versions, Rate="RES04")
    return at_tariffs


def test_blocks_are_entered_in_forms_and_the_sample_bill_follows_the_typing(clerk):
    clerk.use("New version")
    assert "Total: $182.00" in clerk.sees
    clerk.go_to_part("Charge: Energy and Delivery Charge")
    clerk.fill({"Price": "0.2"})
    assert "Total: $264.70" in clerk.sees
    clerk.fill({"Price": ""})
    clerk.use("Blocks")
    clerk.fill(
        {"Block 1 up to": "600", "Price 1": "0.10", "Block 2 up to": "500", "Price 2": "0.08", "Price 3": "0.05"}
    )
    clerk.use("Save")
    assert "Block 2 up to: the blocks are out of order" in clerk.message
    clerk.type("900")
    assert [row["Amount"] for row in rows(clerk.screen.lines)] == ["$61.50", "$60.00", "$24.00", "$5.00", "$3.20"]
    clerk.press("Ctrl+1")
    assert "not saved" in clerk.message
    clerk.use("Save")
    clerk.go_to_row(clerk.screen.versions, From="01/01/2027")
    clerk.menu("More", "Compare two versions")
    differing = [list(row.values())[2] for row in rows(clerk.dialog.findChild(Listing)) if row["Change"]]
    assert differing[1] == "Energy and Delivery Charge, first 600 kWh: $0.10 per kWh" and len(differing) == 4


def test_a_time_of_use_rate_is_made_from_a_copy_and_bills_from_intervals_and_registers(clerk, office, tmp_path):
    clerk.use("Copy as a new rate")
    clerk.fill({"Code": "TOU", "Name": "Time of use", "Takes effect": "1/1/26"})
    clerk.menu("Add", "Time-of-use period")
    clerk.fill({"Name": "Peak", "Hours": "2-8pm"})
    assert clerk.screen.part_list.currentItem().text() == "Period: Peak, 2 pm to 8 pm"
    clerk.use("Save")
    assert "Hours: midnight on weekdays in January is in no period" in clerk.message
    clerk.menu("Add", "Time-of-use period")
    clerk.fill({"Name": "Night", "Hours": "0-14, 20-24"})
    clerk.menu("Add", "Charge")
    clerk.fill({"Label": "Peak adder", "Price": "0.10", "Time-of-use period": "Peak"})
    clerk.menu("Add", "Percent tax")
    clerk.fill({"Label": "Sales tax", "Percent": "1"})
    clerk.go_to_part("Lesser-of tax: Illinois Utility Revenue Tax")
    clerk.use("Remove")
    clerk.use("Save")
    office.bring("accounts", *(account_row(n, rate="TOU", start_date="2026-06-01") for n in "12"))
    (path := tmp_path / "i.csv").write_text(hourly_csv("2026-06-01", [1] * 720))
    clerk.open_account("Member 1")
    clerk.menu("Service", "Import interval data")
    clerk.choose_file(path)
    assert "Imported 30 days" in clerk.message
    office.read("2026-07-01", 1720, "M2")
    clerk.open_account("Member 2")
    for when, peak, night in (("6/1/26", "0", "0"), ("7/1/26", "180", "540")):
        clerk.menu("Service", "Period registers")
        clerk.fill({"Read on": when, "Peak read": peak, "Night read": night + "\n"})
    assert [draft.bill.total_cents for draft in office.bill("2026-07-03").drafts] == [
        16_560
    ] * 2  # 61.50 + 84.46 + 18.00 + 1%


def test_a_rate_sheet_is_printed_exported_and_imported_and_so_is_a_urdb_record(clerk, tmp_path):
    clerk.menu("More", "Print the rate sheet")
    assert "Grid Access Fee: $61.50 per month" in clerk.save_and_read(tmp_path / "sheet.pdf")
    clerk.menu("More", "Export as TOML")
    clerk.choose_file(path := tmp_path / "rate.toml")
    path.write_text(path.read_text().replace("61.50", "62"))
    clerk.use("Import")
    clerk.choose_file(path)
    assert "effective: RES04 already has a version from Apr 1, 2024" in clerk.message
    (record := tmp_path / "u.json").write_text(json.dumps(FLAT | {"peakkwcapacitymax": 50}))
    clerk.use("Import")
    clerk.choose_file(record)
    assert "Imported abc from Jan 1, 2000. Not modeled: limits on who may take it." in clerk.message


@pytest.fixture
def a_year(office):
    """Twelve bills each, of 1,000 kWh and of 100."""
    office.bring(
        "accounts",
        account_row("1", start_date="2025-11-01"),
        account_row("2", start_date="2025-11-01", **{"class": "irrigation"}),
    )
    for n in range(1, 14):
        month = f"{2025 + (10 + n) // 12}-{(10 + n) % 12 + 1:02}"
        office.bring(
            "reads",
            *(
                {"meter": f"M{k}", "date": f"{month}-01", "read": 1000 + n * kwh}
                for k, kwh in (("1", 1000), ("2", 100))
            ),
        )
        office.bill(f"{month}-03")
    return office


def test_an_account_is_compared_on_each_rate_that_it_may_take(a_year, clerk):
    clerk.open_account("Member 1")
    clerk.menu("Service", "Compare rates")
    assert [(row["Rate"], row["Would cost"], row["Difference"]) for row in rows(clerk.dialog.findChild(Listing))] == [
        ("PPA01", "$2,128.80", "-$55.20"),
        ("RES04", "$2,184.00", ""),
    ]


def test_a_rate_study_of_an_unsaved_version_posts_nothing(a_year, clerk, tmp_path):
    before = a_year.everything()
    clerk.use("New version")
    clerk.go_to_part("Charge: Grid Access Fee")
    clerk.fill({"Price": "70"})
    clerk.use("Rate study")
    clerk.use("Save for Excel")
    clerk.choose_file(tmp_path / "study.xlsx")
    text = clerk.save_and_read(tmp_path / "study.pdf")
    assert (
        "Irrigation 1 1,200 $878.76 $980.76 $102.00 +11.6" in text
        and "All classes 2 13,200 $3,024.36 $3,228.36 $204.00 +6.7" in text
    )
    book = openpyxl.load_workbook(tmp_path / "study.xlsx")
    assert [row for row in list(book["How bills move"].values)[1:] if row[1]] == [("2 to 5%", 1), ("10 to 20%", 1)]
    assert [row[5] for row in book["Most affected first"].values][1:] == [102, 102]
    clerk.use("Discard")
    clerk.use("Discard")
    assert a_year.everything() == before and len(rows(clerk.screen.versions)) == 5
