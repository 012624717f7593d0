"""Prepaid service and collections, by keyboard. A RES04 bill on 100 kVA with no use is $100.00."""

import pytest

from tests.desktop.keyboard import plain, rows


@pytest.fixture
def clerk(launch, office):
    for number in ("000001", "000002"):
        office.account(number, kva=100 if number == "000001" else 15)
        office.month(2, 1000, number)
    office.today = "2026-03-09"  # a Monday, past both cut-off dates
    return launch()


def test_prepaid_from_enrolment_through_a_disconnect_to_leaving(clerk, office, tmp_path):
    clerk.open_account("000002")
    clerk.menu("Plans", "Go onto prepaid")
    clerk.fill({"Read": "1000\n"})
    assert "To earlier debt -$138.38" in clerk.save_and_read(tmp_path / "last.pdf")  # 61.50, its fee, and 36 days
    clerk.go("Payments")
    clerk.type("2\n20\n\n")
    assert "Toward earlier debt: $5.00" in clerk.message

    def run(today, reading):
        office.today = today
        clerk.go("Prepaid")
        clerk.use("Import reads")
        clerk.choose_file(office.write("r.csv", [{"meter": "M000002", "date": today, "read": reading}]))
        clerk.press("Return")
        clerk.use("Run for today")

    run("2026-03-10", 1020)
    (row,) = rows(clerk.screen.accounts)
    assert [row[key] for key in ("Credit", "Daily cost", "Days left", "Debt", "Note")] == [
        "$10.77",
        "$4.23",
        "2",
        "$133.38",
        "Low, needs a notice",
    ]
    clerk.use("Low-credit notices")
    assert "that will last about 2 days" in " ".join(clerk.save_and_read(tmp_path / "low.pdf").split())
    assert rows(clerk.screen.accounts)[0]["Note"] == "Low"

    run("2026-03-13", 1080)
    assert "Ordered 1 disconnect" in clerk.message
    assert rows(clerk.screen.accounts)[0]["Service"] == "Ordered off"
    clerk.use("Save the order file")
    clerk.choose_file(tmp_path / "orders.csv")
    assert "M000002,2026-03-13,disconnect" in (tmp_path / "orders.csv").read_text()
    clerk.use("Print the list")
    assert "M000002 000002 Member 000002" in clerk.save_and_read(tmp_path / "orders.pdf")
    clerk.use("Import confirmations")
    clerk.choose_file(tmp_path / "orders.csv")
    clerk.press("Return")
    clerk.use("Accounts")
    clerk.fill({"Show": "Off"})
    assert [row["Service"] for row in rows(clerk.screen.accounts)] == ["Off"]

    clerk.go("Payments")
    clerk.type("2\n40\n\n")
    assert "press the button on the meter" in clerk.message
    clerk.go("Today")
    clerk.use("Orders to send")
    clerk.use("Confirm")
    clerk.press("Return")
    assert office.export("balances")[1]["service"] == "on"
    clerk.use("Accounts")
    clerk.use("Monthly statements")
    clerk.fill({"Month": "March 2026"})
    clerk.press("Return")
    assert "Mar 9 20.0 $4.23 $15.00 $10.77" in clerk.save_and_read(tmp_path / "march.pdf")

    office.rider("PCA", "2026-03-01", "0.01")
    clerk.open_account("000002")
    clerk.menu("Plans", "Price prepaid months again")
    assert "change by $0.80" in clerk.sees
    clerk.press("Return")
    clerk.menu("Plans", "Leave prepaid")
    clerk.fill({"Rate": "RES04", "Read": "1080\n"})
    assert (office.balance("000002"), office.faults()) == ("96.15", [])  # 138.38 + 17.77 - 60.00


def test_the_cutoff_list_its_papers_and_a_disconnect_and_reconnect(clerk, office, tmp_path):
    clerk.open_account("000002")
    clerk.menu("Plans", "Protect from cut-off")
    clerk.press("Return")
    clerk.go("Today")
    clerk.use("Due for cut-off")
    screen = clerk.screen
    assert [(row["Account"], row["To pay"]) for row in rows(screen.due)] == [("000001", "$105.00")]
    assert [(row["Account"], row["Why"]) for row in rows(screen.protected)] == [
        ("000002", "Medical certificate, through May 7, 2026.")
    ]
    for button, words in (("Notices", "pay $105.00 now"), ("Field orders", "Total 1 order $105.00")):
        clerk.menu(button, "For the whole list")
        clerk.press("Return")
        assert words in clerk.save_and_read(tmp_path / f"{button}.pdf")
    assert [rows(screen.due)[0][key] for key in ("Notice sent", "Note")] == ["03/09/2026", "Field order out"]
    clerk.use("Disconnect")
    clerk.fill({"Fee": "30\n"})
    clerk.go("Payments")
    clerk.type("1+\n")
    assert "reconnect it" in clerk.message
    clerk.go("Collections")
    clerk.use("Disconnected")
    clerk.use("Reconnect")
    clerk.fill({"Fee": "50\n"})
    assert [office.export("balances")[0][key] for key in ("balance", "service")] == ["50.00", "on"]


def test_an_office_wide_suspension_is_made_and_ended(clerk):
    clerk.go("Collections")
    clerk.use("Protections")
    clerk.use("Suspend all cut-offs")
    clerk.press("Return")
    assert (len(rows(clerk.screen.due)), len(rows(clerk.screen.protected))) == (0, 2)
    clerk.use("End")
    clerk.type("0310\n")
    clerk.fill({"As of": "0311\n"})
    assert len(rows(clerk.screen.due)) == 2


def test_an_agreement_is_made_broken_and_ended(clerk, office):
    clerk.open_account("000001")
    clerk.menu("Plans", "Payment agreement")
    clerk.fill({"For": "A new participation", "Over": "9\n"})
    assert "at most 8 months" in clerk.message
    clerk.fill({"For": "What is", "Amount": "105", "Over": "3\n"})
    office.month(4, 1000)
    office.today = "2026-04-24"
    clerk.go("Today")
    clerk.use("Broken agreements")
    assert [(row["Not yet billed"], row["Status"]) for row in rows(clerk.screen.agreements)] == [("$70.00", "Broken")]
    clerk.press("Return")
    clerk.use("Lights, fees and plans")
    clerk.use("End it")
    clerk.type("Not kept\n")
    assert office.export("balances")[0]["deferred"] == "0.00"


def test_budget_billing_is_started_and_left(clerk, office):
    clerk.open_account("000001")
    clerk.menu("Plans", "Budget billing")
    clerk.press("Return")
    assert "under twelve months" in clerk.message
    clerk.type("80\n")
    office.read("2026-03-01", 1000)
    office.bill("2026-03-09")
    clerk.go("Collections")
    assert [(row["Level amount"], row["Budget balance"]) for row in rows(clerk.screen.budgets)] == [
        ("$80.00", "$20.00")
    ]
    clerk.open_account("000001")
    clerk.menu("Plans", "Leave budget billing")
    clerk.press("Return")
    assert office.balance() == "205.00"


def test_a_closed_account_is_written_off_and_recovered_when_the_member_returns(clerk, office):
    clerk.open_account("000001")
    clerk.menu("Service", "Move out")
    clerk.fill({"Date": "0201", "Read": "1000\n"})
    clerk.menu("Money", "Write off")
    clerk.fill({"Reason": "Gone\n"})
    office.account("000003", member="000001")
    clerk.open_account("000003")
    assert "written off" in clerk.sees
    clerk.press("Esc")
    clerk.menu("Money", "Recover a write-off")
    clerk.fill({"Reason": "Came back\n"})
    assert (office.balance(), office.balance("000003")) == ("0.00", "105.00")


def test_the_accent_moves_on_as_each_step_is_done(clerk):
    def accented():
        return [plain(text) for text, widget in clerk.captions() if widget.property("accent")]

    clerk.go("Collections")
    assert accented() == ["Field orders"]
    clerk.menu("Field orders", "For the whole list")
    clerk.use("Issue them")
    clerk.press("Esc")
    assert accented() == ["Disconnect"]
    clerk.go("Prepaid")
    assert accented() == ["Run for today"]
