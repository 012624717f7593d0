"""Members, tariffs and settings, by keyboard."""

from clerkapp.office import settings
from clerkapp.shipped import RESOURCES
from tests.desktop.keyboard import rows


def test_a_new_account_is_refused_with_the_reason_then_opened_and_billed(launch, office):
    clerk = launch()
    clerk.go("Members")
    clerk.use("New account")
    clerk.fill({"Name": "Ida Muñoz", "Mailing address": "4 Elm St", "City": "Tolliver", "ZIP": "61997"})
    clerk.use("Service")
    clerk.fill(
        {
            "Rate": "RES04",
            "Transformer": "75",
            "Phase": "Three",
            "Start date": "1/1/26",
            "Start read": "500",
            "Meter number": "77\n",
        }
    )
    assert "RES04 is for single-phase service" in clerk.message
    assert office.export("accounts") == []
    clerk.fill({"Rate": "SC002"})
    clerk.use("Save")
    assert "000001  Ida Muñoz" in clerk.sees
    office.read("2026-02-01", 1500, "77")
    assert office.bill("2026-02-03").total_cents == 22_220


def test_a_second_account_starts_from_the_members_details(launch, month):
    clerk = launch()
    clerk.open_account("harlow")
    clerk.menu("Edit", "Open another account for this member")
    clerk.use("Service")
    clerk.fill({"Rate": "RES04", "Transformer": "15", "Start read": "0", "Meter number": "B2\n"})
    assert "000122  Harlow Feed Store" in clerk.sees and "who also has 000101" in clerk.sees


def test_every_part_of_an_account_is_edited_and_the_changes_are_listed(launch, month):
    clerk = launch()
    clerk.open_account("101")
    edits = {
        "Name and address": {"Name": "Harlow Seed"},
        "Account details": {"Billing cycle": "2"},
        "Rate and terms": {"Transformer": "25"},
        "Location": {"Route": "7"},
        "Meter": {"Meter number": "N101"},
    }
    for item, fields in edits.items():
        clerk.menu("Edit", item)
        clerk.fill(fields)
        clerk.press("Return")
        assert "Saved" in clerk.message
    saved = month.export("accounts")[0]
    assert [saved[key] for key in ("name", "cycle", "kva", "route", "meter")] == ["Harlow Seed", "2", "25", "7", "N101"]
    assert [(row["Was"], row["Became"]) for row in rows(clerk.screen.changes)][-2] == (
        "Harlow Feed Store",
        "Harlow Seed",
    )
    clerk.open_account("102")
    clerk.open_account("n101")
    assert "Harlow Seed" in clerk.sees


def test_a_new_tariff_version_and_a_municipal_tax_reach_the_bill(launch, office):
    office.account(start_date="2026-03-22", municipality="Tolliver")
    clerk = launch()
    clerk.go("Tariffs")
    clerk.go_to_row(clerk.screen.versions, Rate="RES04")
    assert "Grid Access Fee: $61.50 per month" in clerk.screen.sheet.toPlainText()
    clerk.use("New version")
    clerk.type("4/1/26")
    for label, price in (("Energy and Delivery Charge", "13 pence"), ("Grid Access Fee", "70.00")):
        clerk.go_to_part(f"Charge: {label}")
        clerk.fill({"Price": price})
    clerk.use("Save")
    assert 'Energy and Delivery Charge, Price: "13 pence" is not an amount' in clerk.message
    clerk.type("0.13")
    clerk.use("Save")
    clerk.use("Municipal taxes")
    clerk.use("Enter a tax")
    clerk.fill({"Municipality": "tolliver", "Takes effect": "1/1/26", "Percent of charges": "2\n"})
    office.read("2026-04-21", 1900)
    assert office.bill("2026-04-22").total_cents == 18_324 + 361
    clerk.go("Tariffs")
    clerk.go_to_row(clerk.screen.versions, From="04/01/2026")
    clerk.use("Edit")
    assert "has priced bills" in clerk.message


def test_an_unused_version_is_edited_and_deleted_and_a_rate_retired(launch, office):
    clerk = launch()
    clerk.go("Tariffs")
    clerk.go_to_row(clerk.screen.versions, Name="PrePaid Electric")
    clerk.use("Edit")
    clerk.go_to_part("Charge: Facility Charge")
    clerk.fill({"Price": "45"})
    clerk.use("Save")
    assert "Facility Charge: $45.00 per month" in clerk.screen.sheet.toPlainText()
    clerk.menu("More", "Delete")
    clerk.use("Delete")
    clerk.menu("More", "Retire or restore")
    assert [(row["Name"], row["Status"]) for row in rows(clerk.screen.versions) if row["Rate"] == "PPA01"] == [
        ("PrePay Go", "Retired")
    ]


def test_a_slipped_decimal_in_a_rider_is_pointed_out(launch, month):
    clerk = launch()
    clerk.go("Tariffs")
    clerk.use("Riders")
    clerk.use("Enter a value")
    clerk.fill({"Rider": "PCA", "Value": "0.12\n"})
    assert "Check the decimal point" in clerk.message


def test_settings_are_checked_saved_and_not_lost_by_leaving(launch, office):
    clerk = launch()
    clerk.go("Settings")
    clerk.fill({"Name": "Renamed Electric"})
    clerk.use("Due dates")
    clerk.fill({"Bills fall due after": "0"})
    clerk.press("Ctrl+S")
    assert "Bills fall due after" in clerk.message and settings.letterhead(office.desk).name == "Fairmead Electric"
    clerk.type("15")
    clerk.press("Ctrl+1")
    assert "not saved" in clerk.message
    clerk.use("Save")
    assert clerk.window.windowTitle().startswith("Renamed Electric")
    assert str(office.plan("2026-02-03").due_date) == "2026-02-18"
    clerk.use("Choose a logo")
    clerk.choose_file(RESOURCES / "samples" / "reads.csv")
    assert "not a picture" in clerk.message
    clerk.use("Choose a logo")
    clerk.choose_file(RESOURCES / "icons" / "demo-logo.png")
    assert settings.logo(office.desk).startswith(b"\x89PNG")


def test_a_member_number_matched_in_passing_and_a_stray_esc_lose_no_typing(launch, month):
    clerk = launch()
    clerk.go("Members")
    clerk.use("New account")
    clerk.fill({"Name": "Bob", "Member number": "0001015"})
    clerk.press("Esc")
    assert clerk.dialog.form.value("name") == "Bob"
    clerk.press("Esc")
    assert clerk.dialog is None
