"""Mistakes, moves and meters, by keyboard. RES04 with no riders: 1,000 kWh is $182.00."""

import pytest

from tests.desktop.keyboard import rows


@pytest.fixture
def clerk(launch, office):
    for number in ("000001", "000002"):
        office.account(number)
        office.month(2, 2000, number)
    office.pay("2026-02-20", "182.00")
    office.late_fees("2026-02-26")
    office.today = "2026-03-01"
    at_account = launch()
    at_account.open_account("000001")
    return at_account


def on_entry(clerk, kind, button):
    clerk.go_to_row(clerk.screen.ledger, Kind=kind)
    clerk.use(button)


def test_a_returned_check_its_fee_waived_and_the_check_reinstated(clerk, office):
    on_entry(clerk, "Payment", "Reverse or waive")
    clerk.press("Return")
    assert "Reason: it must be filled in" in clerk.message
    clerk.fill({"Reason": "Returned by the bank", "Fee to charge": "25\n"})
    assert office.balance() == "216.10"
    on_entry(clerk, "Payment", "Reverse or waive")
    clerk.type("Again\n")
    assert "already reversed" in clerk.message
    clerk.use("Cancel")
    on_entry(clerk, "Late fee", "Reverse or waive")
    clerk.type("First time\n")
    on_entry(clerk, "Payment reversed", "Reinstate")
    clerk.type("The bank's error\n")
    assert (office.balance(), office.faults()) == ("25.00", [])


def test_a_payment_is_moved_to_the_right_account(clerk, office):
    on_entry(clerk, "Payment", "Move payment")
    clerk.type("2")
    assert "Member 000002" in clerk.sees
    clerk.fill({"Reason": "Wrong stub\n"})
    assert (office.balance(), office.balance("000002")) == ("191.10", "0.00")


def test_an_adjustment_a_refund_and_a_write_off(clerk, office):
    clerk.menu("Money", "Adjust")
    clerk.fill({"Amount": "15", "Reason": "Outage credit\n"})
    clerk.menu("Money", "Refund the credit")
    clerk.fill({"Amount": "16", "Reason": "Asked for it\n"})
    assert "more than the credit of $15.00" in clerk.message
    clerk.type("15\n")
    clerk.open_account("000002")
    clerk.menu("Money", "Write off")
    clerk.fill({"Reason": "Bankruptcy\n"})
    assert (office.balance(), office.balance("000002")) == ("0.00", "0.00")
    assert rows(clerk.screen.ledger)[0]["Detail"] == "Bankruptcy"


def test_fees_from_the_offices_list(clerk, office):
    clerk.go("Tariffs")
    clerk.use("Fees")
    clerk.go_to_row(clerk.screen.fees, Fee="Security light")
    clerk.press("Return")
    clerk.fill({"Usual amount": "9.50\n"})
    clerk.use("New fee")
    clerk.fill({"Name": "Meter test", "Usual amount": "40\n"})
    clerk.open_account("000001")
    for fee in ("Security light", "Meter test"):
        clerk.menu("Money", "Charge a fee")
        clerk.fill({"Fee": fee, "Date": "0201\n"})
    assert office.month(3, 3000).drafts[0].bill.lines[2][:2] == ("other", "Security light")
    assert office.totals() == ["182.00", "191.50"]
    clerk.use("Lights, fees and plans")
    clerk.use("End it")
    clerk.press("Return")
    assert office.month(4, 4000).drafts[0].bill.total_cents == 18_200


def test_a_read_is_corrected_and_shown_line_by_line_before_it_is_posted(clerk, office, tmp_path):
    clerk.use("Reads")
    clerk.use("Correct the read")
    clerk.fill({"Read": "1500", "Reason": "Misread\n"})
    assert [(row["Line"], row["Before"], row["After"]) for row in rows(clerk.screen.lines)] == [
        ("Grid Access Fee", "$61.50", "$61.50"),
        ("Energy and Delivery Charge", "$117.30", "$58.65"),
        ("Illinois Utility Revenue Tax", "$3.20", "$1.60"),
    ]
    clerk.press("Esc")
    assert "Held" in clerk.message and office.totals() == ["182.00"]
    clerk.use("Bills")
    clerk.use("Rebill")
    clerk.press("Return")
    clerk.use("Post the corrections")
    clerk.press("Return")
    assert "Use was 1,000 kWh, and is now 500 kWh." in clerk.save_and_read(tmp_path / "c.pdf")
    clerk.press("Esc")
    assert [row["Status"] for row in rows(clerk.screen.bills)] == ["Corrected 03/01", "Replaced"]
    assert (clerk.message, office.balance()) == ("", "-60.25")


@pytest.mark.parametrize(
    ("form", "fields", "total"),
    [
        ("Meter", {"Multiplier": "2"}, "302.50"),
        ("Rate and terms", {"Takes effect": "1/1/26", "Rate": "SC002", "Phase": "Three"}, "222.20"),
    ],
)
def test_a_multiplier_or_a_rate_is_corrected_and_rebilled(clerk, office, form, fields, total):
    clerk.menu("Edit", form)
    clerk.fill(fields)
    clerk.press("Return")
    assert "give a reason" in clerk.message
    clerk.type("Keyed wrong\n")
    clerk.use("Post the corrections")
    assert office.totals() == [total]


def test_a_rider_and_a_price_are_corrected_and_the_whole_run_rebilled(clerk, office):
    clerk.go("Tariffs")
    clerk.go_to_row(clerk.screen.versions, Rate="RES04")
    clerk.menu("More", "Correct a mistyped version")
    clerk.go_to_part("Charge: Grid Access Fee")
    clerk.fill({"Price": "60"})
    clerk.use("Save")
    clerk.type("Typo\n")
    clerk.use("Riders")
    clerk.use("Enter a value")
    clerk.fill({"Rider": "PCA", "Takes effect": "0201", "Value": "-0.0105\n"})
    clerk.go("Billing")
    clerk.use("Posted runs")
    clerk.use("Rebill this run")
    clerk.type("PCA left out\n")
    assert "changing charges by -$24.00 and late fees by -$0.60" in clerk.message
    clerk.use("Post the corrections")
    assert (office.balance(), office.balance("000002")) == ("-12.00", "178.50")


def test_a_transfer_and_its_final_bill_in_one_step(clerk, office, tmp_path):
    office.take("100", fund="deposit")
    clerk.menu("Service", "Transfer to someone else")
    clerk.fill(
        {
            "Date": "0214",
            "Read": "2400",
            "Forwarding address": "9 Far Rd",
            "Forwarding city": "Paris",
            "Forwarding ZIP": "61944",
        }
    )
    clerk.fill({"Mailing address": "1 Depot Ave", "Name": "Omar Delacroix\n"})
    assert "Deposit applied: -$100.00" in clerk.sees
    clerk.press("Return")
    final = clerk.save_and_read(tmp_path / "f.pdf")
    assert "Final statement" in final and "9 Far Rd" in final and "Do not pay" in final
    assert office.balance() == "-25.15"
    newcomer = office.export("accounts")[2]
    assert [newcomer[key] for key in ("name", "meter", "start_date", "start_read")] == [
        "Omar Delacroix",
        "M000001",
        "2026-02-14",
        "2400",
    ]


def test_a_move_out_is_undone_made_again_billed_later_and_followed_by_a_move_in(clerk, office):
    for undo in (True, False):
        clerk.menu("Service", "Move out")
        clerk.fill({"Date": "0214", "Read": "2400\n"})
        clerk.press("Esc")
        if undo:
            clerk.menu("Service", "Reopen")
            clerk.type("Wrong member\n")
    clerk.menu("Service", "Final bill")
    clerk.press("Return", "Esc")
    clerk.menu("Service", "Move someone in")
    clerk.fill({"Date": "0210", "Read": "2410", "Mailing address": "1 Depot Ave", "Name": "Ida\n"})
    assert "cannot overlap" in clerk.message
    clerk.type("0220\n")
    assert "000003  Ida" in clerk.sees and office.totals() == ["182.00", "74.85"]


def test_a_meter_is_exchanged_undone_and_its_multiplier_changed(clerk, office):
    clerk.menu("Service", "Exchange the meter")
    clerk.fill({"Date": "0120", "Final read": "2250", "Meter number": "N1", "Start read": "0\n"})
    assert "inside a billed period" in clerk.message
    clerk.type("0215\n")
    assert "Meter N1" in clerk.sees
    clerk.menu("Service", "Undo the last exchange")
    clerk.type("Wrong house\n")
    clerk.menu("Service", "Change the multiplier")
    clerk.fill({"Date": "0220", "Read on that date": "2300", "New multiplier": "40\n"})
    assert office.month(3, 2312).drafts[0].bill.kwh == 780


def test_unread_meters_are_estimated_and_the_next_read_trues_them_up(clerk, office):
    clerk.go("Reads")
    clerk.menu("Estimate", "Every unread meter")
    clerk.press("Return")
    assert [(row["New read"], row["Note"]) for row in rows(clerk.screen.grid)] == [("02903", "Estimated.")] * 2
    office.bill("2026-03-03")
    office.today = "2026-04-01"
    clerk.fill({"Read date": "t\n"})
    clerk.type("2590\n")
    assert "true up" in rows(clerk.screen.grid)[0]["Note"]
    clerk.go("Billing")
    clerk.use("1  Review")
    assert any("is trued up from $170.31 to $95.24" in row["Why"] for row in rows(clerk.screen.flagged))
    clerk.use("2  Post")
    clerk.press("Return")
    assert [bill["kwh"] for bill in office.export("bills")][:3] == ["1000", "280", "310"]


def test_the_power_factor_notice_is_printed_and_its_date_recorded(launch, month, tmp_path):
    month.read("2026-02-01", 1600, "M0000121", kw="2.25", power_factor="87.1")
    month.today = "2026-02-05"
    clerk = launch()
    clerk.open_account("121")
    clerk.menu("Service", "Power-factor notice")
    clerk.press("Return")
    letter = " ".join(clerk.save_and_read(tmp_path / "n.pdf").split())
    assert "on or after Apr 6, 2026" in letter and "180 kW would have been billed as 196.33 kW" in letter
    assert month.export("accounts")[-1]["pf_notice_date"] == "2026-02-05"
