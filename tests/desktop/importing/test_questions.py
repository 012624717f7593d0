"""What a file asks of the clerk, by keyboard."""

from clerkapp.office.tariffs import rates
from tests.desktop.keyboard import assert_reachable, rows
from tests.formats.metering.test_intervals import feed, value

HEAD = "Account,Date,Amount,Status,Transaction ID\n"


def test_a_processors_file_is_asked_about_once_and_its_return_is_reversed(launch, month, tmp_path):
    (path := tmp_path / "cards.csv").write_text(
        f"{HEAD}101,2/20/26,100,Settled,T1\n102,2/20/26,75,Declined,T2\n103,2/20/26,40,In review,T3\n"
    )
    clerk = launch()
    clerk.drop(path)
    assert 'Status is "In review" in 1 row' in clerk.message and not clerk.dialog.ok.isEnabled()
    assert [row["Read as"] for row in rows(clerk.dialog.columns)][3:] == ["status", "transaction"]
    assert_reachable(clerk)
    clerk.use("Answer")
    assert_reachable(clerk)
    clerk.press("Return")
    assert "Choose an answer" in clerk.message
    clerk.fill({'Status is "In review" in 1 row.': "Leave them out"})
    clerk.press("Return")
    assert [row["Row"] for row in rows(clerk.dialog.remarks)] == ["Left out", "Left out"]
    clerk.use("Import")
    assert [month.balance(f"00010{n}") for n in (1, 2, 3)] == ["-100.00", "0.00", "0.00"]

    path.write_text(f"{HEAD}101,2/20/26,100,Returned,T1\n103,2/21/26,40,In review,T4\n")
    clerk.drop(path)
    assert 'By the mapping "Like cards"' in clerk.message and "$100.00 came back, and will be reversed" in clerk.message
    clerk.use("Reverse the payments that came back")
    assert "and will stand" in clerk.message and not clerk.dialog.ok.isEnabled()
    clerk.use("Reverse the payments that came back")
    clerk.use("Import")
    assert month.balance("000101") == "0.00" and month.faults() == []


def test_the_bad_rows_are_not_saved_over_the_file(launch, month, tmp_path):
    (path := tmp_path / "in.xlsx.csv").write_text(text := "account,date,amount\n999,2/20/26,5\n")
    clerk = launch()
    clerk.drop(path)
    clerk.use("Save the bad rows")
    clerk.dialog.setOption(clerk.dialog.Option.DontConfirmOverwrite)
    clerk.choose_file(path)
    assert "the file that is being read" in clerk.message and path.read_text() == text


def test_f17_the_clerk_picks_the_meter_and_an_estimate_is_marked(launch, office, tmp_path):
    office.account(start_date="2026-06-01")
    (path := tmp_path / "two.xml").write_text(feed(("", [value(1000)]), ("", [value(7000, 8)])))
    clerk = launch()
    clerk.open_account("1")
    clerk.menu("Service", "Import interval data")
    clerk.choose_file(path)
    clerk.fill({"It has 2 meters. Which is this one?": "Barn 2"})
    clerk.press("Return")
    assert "marks some use as estimated" in clerk.message
    assert [office.export("reads")[-1][key] for key in ("read", "type")] == ["1007", "estimated"]


def test_f18_a_municipal_block_typed_in_dollars_is_questioned(launch, office):
    clerk = launch()
    clerk.go("Tariffs")
    clerk.use("Municipal taxes")
    clerk.use("Enter a tax")
    clerk.type("Fairmead\t\t\t" + "\t".join(["0.0061"] * 10) + "\n")
    assert "The field takes cents" in clerk.sees
    clerk.press("Return")
    assert not rates.rate_book(office.desk).municipal_taxes
    clerk.press("Return")
    clerk.use("It is right")
    clerk.wait_for(lambda: clerk.dialog is None)
    assert rates.rate_book(office.desk).municipal_taxes


def test_an_address_abroad_and_one_exemption(launch, office):
    office.account()
    clerk = launch()
    clerk.open_account("1")
    clerk.menu("Edit", "Name and address")
    clerk.fill({"State": "ON", "ZIP": "K1A 0B1", "Country": "Canada\n"})
    assert "CANADA" in clerk.sees
    clerk.menu("Edit", "Rate and terms")
    clerk.use("Exempt from municipal tax")
    clerk.press("Return")
    assert (office.page().terms.state_tax_exempt, office.page().terms.municipal_tax_exempt) == (False, True)
