"""Capital credits by keyboard."""

from tests.capital_books import FORMER, a_closed_year, balances, bring
from tests.desktop.keyboard import assert_reachable, rows
from tests.logins import add_staff
from tests.plain_rate import open_plain


def post(clerk):
    assert_reachable(clerk)
    clerk.use("Approve and post")


def test_a_margin_is_allocated_told_by_letter_and_undone(launch, office):
    clerk = (a_closed_year(office), launch())[1]
    clerk.go("Capital credits")
    assert_reachable(clerk)
    clerk.use("Allocate")
    assert_reachable(clerk)
    clerk.fill({"Margin": "-10\n"})
    assert "Margin: -$10.00 is a loss" in clerk.message
    clerk.type("10\n")
    assert [row["Share"] for row in rows(clerk.dialog.listing)] == ["$3.34", "$3.33", "$3.33"]
    clerk.press("Return", "Escape")
    assert balances(office) == {}
    clerk.use("Allocate")
    clerk.press("Return")
    post(clerk)
    assert "1 member by letter" in clerk.message and rows(clerk.screen.years)[0]["Balance"] == "$10.00"
    clerk.use("History")
    assert_reachable(clerk)
    clerk.menu("Letters", "To those with no statement")
    assert "is $3.33" in clerk.save_and_read(office.path.with_name("letters.pdf"))
    clerk.use("Undo")
    clerk.type("Wrong margin\n")
    assert (rows(clerk.screen.acts)[0]["Status"], balances(office)) == ("Undone", {})


def test_capital_is_brought_in_and_retired_and_its_checks_are_followed(launch, office):
    open_plain(office, "1")
    given = [{"member": "1", "year": 2001, "amount": 40}]
    given += [{"member": member, "year": year, "amount": 60} | FORMER for member in "89" for year in (2001, 2002)]
    clerk = launch()
    clerk.go("Capital credits")
    clerk.menu("More", "Bring in from a file")
    clerk.choose_file(office.write("capital.csv", given))
    clerk.use("Import")
    clerk.menu("Retire", "A percent of a year")
    clerk.fill({"Percent": "50\n"})
    assert [row["To bills"] or row["To checks"] for row in rows(clerk.dialog.listing)] == ["$20.00", "$30.00", "$30.00"]
    post(clerk)
    clerk.go("Today")
    clerk.use("Capital credits")
    assert_reachable(clerk)
    clerk.use("Write checks")
    clerk.fill({"First check number": "501\n"})
    assert "Thirty and 00/100" in clerk.save_and_read(office.path.with_name("checks.pdf"))
    clerk.use("Cashed")
    clerk.fill({"Check numbers": "501\n"})
    clerk.use("Not cashed")
    assert_reachable(clerk)
    clerk.use("Unclaimed")
    clerk.press("Return")
    assert [(row["Check"], row["Days old"], row["Status"]) for row in rows(clerk.screen.uncashed)] == [
        ("502", "0", "Unclaimed")
    ]
    clerk.use("Pay it again")
    clerk.type("Came forward\n")
    clerk.menu("Retire", "The oldest years that a sum covers")
    clerk.type("140\n")
    assert "100% of" not in clerk.sees and "50% of 2001 and 50% of 2002" in clerk.sees
    post(clerk)
    clerk.use("Write checks")
    clerk.fill({"How": "Save a file"})
    clerk.use("Write them")
    clerk.choose_file(path := office.path.with_name("checks.csv"))
    assert [line.split(",")[:3:2] for line in path.read_text().splitlines()[1:]] == [
        ["503", "30.00"],
        ["504", "60.00"],
        ["505", "60.00"],
    ]
    assert (office.balance("1"), office.faults()) == ("-40.00", [])


def test_a_former_members_page_prints_transfers_and_pays_an_estate(launch, office):
    clerk = (bring(office, ("8", 2003, 200, FORMER)), launch())[1]
    clerk.open_account("ada gone")
    assert_reachable(clerk)
    assert rows(clerk.screen.capital.years) == [
        {"Year": "2003", "Allocated": "$200.00", "Retired": "$0.00", "Balance": "$200.00"}
    ]
    clerk.use("Print")
    assert "2003 $200.00 $0.00 $200.00" in clerk.save_and_read(office.path.with_name("capital.pdf"))
    clerk.menu("Pay or move", "Add an heir")
    clerk.fill(
        {
            "New member number": "H1",
            "Name": "Young Gone",
            "Address": "1 Oak St",
            "City": "Fairmead",
            "State": "IL",
            "ZIP": "61999\n",
        }
    )
    clerk.menu("Pay or move", "Transfer")
    assert_reachable(clerk)
    clerk.fill({"Reason": "Will", "To member 1": "H1", "Share 1": "50\n"})
    post(clerk)
    clerk.menu("Pay or move", "Pay an estate")
    clerk.fill({"Discount rate": "5", "Retirement cycle": "25\n"})
    assert rows(clerk.dialog.listing)[0]["Paid now"] == "$90.70"  # 100 / 1.05 ** 2
    post(clerk)
    clerk.go("Capital credits")
    clerk.use("History")
    clerk.press("Return")
    clerk.use("Print the worksheet")
    assert "1.102500 $90.70 $9.30" in clerk.save_and_read(office.path.with_name("estate.pdf"))
    assert office.export("capital-checks")[0]["name"] == "Estate of Ada Gone"


def test_a_supervisor_approves_at_the_clerks_desk_and_a_small_sum_is_paid(launch, office):
    def sign(name):
        clerk.fill({"Name": name, "Password": f"{name * 2}\n"})

    add_staff(bring(office, ("8", 2003, 200, FORMER)))
    clerk = launch()
    sign("Bertie")
    clerk.go("Capital credits")
    clerk.menu("Retire", "A percent of a year")
    clerk.type("10\n")
    post(clerk)
    assert "needs a second person: Susan" in clerk.sees and balances(office) == {("8", "2003"): "200.00"}
    sign("Susan")
    assert (balances(office), rows(clerk.screen.acts)[0]["Approved by"]) == ({("8", "2003"): "180.00"}, "Susan")
    clerk.open_account("ada gone")
    clerk.menu("Pay or move", "Pay what has gathered")
    assert [row["amount"] for row in office.export("capital-checks")] == ["20.00"]
