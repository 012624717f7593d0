"""Generation by keyboard. The figures are those of `tests/solar.py`."""

from clerkapp.desktop.widgets.bill_working import BillWorking
from clerkapp.desktop.widgets.usage_chart import UsageChart
from clerkapp.office.generation.account_generation import set_generation
from tests.desktop.keyboard import assert_reachable, rows
from tests.own_rate import own_rate
from tests.plain_rate import bill, open_plain
from tests.solar import BY_PERIOD, PLANS, TIME_OF_USE, months, open_solar, run


def test_a_plan_is_entered_an_account_joins_it_and_the_grid_asks_for_received(launch, office):
    open_plain(office)
    office.today = "2026-02-01"
    clerk = launch()
    clerk.go("Tariffs")
    clerk.use("Generation")
    assert_reachable(clerk)
    clerk.use("New plan")
    clerk.fill({"Code": "BANK", "The bank settles in": "April", "Price of a kWh": "4\n"})
    assert "must be under a dollar a kWh; for cents, type 4c" in clerk.message
    clerk.fill({"Price of a kWh": "4c\n"})
    assert "What is left each April is paid at $0.04 a kWh" in rows(clerk.screen.generation)[0]["How it works"]
    clerk.open_account("000001")
    clerk.menu("Plans", "Own generation")
    assert_reachable(clerk)
    clerk.fill({"Received read": "20", "Size": "7.6", "Connected on": "1/1/26\n"})
    clerk.go("Reads")
    clerk.type("1200\n520\n")
    assert run(office, 2).drafts[0].bill.statement.netted.closing_kwh == 300


def test_the_accounts_page_shows_the_bank(launch, office):
    months(open_solar(office), (200, 500), (700, 600))
    clerk = launch()
    clerk.open_account("000001")
    assert "Bank: 200 kWh" in clerk.sees
    clerk.menu("Plans", "Bank of kWh")
    (listing,) = clerk.dialog.findChildren(type(clerk.screen.ledger))
    assert [(row["What"], row["kWh"], row["In the bank"]) for row in rows(listing)] == [
        ("Used", "-100", "200"),
        ("Banked", "300", "300"),
    ]


def test_what_solar_would_save_is_worked_out_from_an_imported_year(launch, office):
    office.bring("generation-plans", *PLANS)
    bill(open_plain(office), 2, 2000)  # January's 1,000 kWh, for $120
    path = office.write("sun.csv", [{"Month": month, "AC System Output (kWh)": 600} for month in range(1, 13)])
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Plans", "What would solar save")
    assert_reachable(clerk)
    clerk.use("Import")
    clerk.choose_file(path)
    clerk.fill({"Used as it is made": "50\n"})
    words = " ".join(clerk.save_and_read(office.path.with_name("solar.pdf")).split())
    assert "$78.00 $42.00" in words  # net billing: 700 kWh delivered, and 300 bought at 4 cents
    assert words.count("$60.00 $60.00") == 2
    assert "You use 50% of its output as it is made" in words


def test_changing_the_system_leaves_a_coming_plan_where_it_is(launch, office):
    months(open_solar(office), (200, 500))
    set_generation(office.desk, office.id_of(), {"generation_plan": "BUY", "effective": "2026-06-01"})
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Plans", "Own generation")
    clerk.fill({"Size": "7.6", "Connected on": "1/1/26\n"})
    assert months(office, (700, 200), first=3) == [4000]
    clerk.open_account("000001")
    clerk.use("Bills")
    clerk.use("Why so high?")
    assert "more was left to bill after your generation" in clerk.sees


def test_the_last_received_read_is_shown_where_the_next_is_keyed(launch, office):
    months(open_solar(office), (200, 500))
    office.today = "2026-03-01"
    clerk = launch()
    clerk.go("Reads")
    assert rows(clerk.screen.grid)[0]["Note"] == "Last received read: 00500."
    clerk.open_account("000001")
    assert clerk.screen.findChild(UsageChart).toolTip() == "January 2026: 200 kWh, and 500 received"
    clerk.menu("Service", "Move out")
    assert "last: 00500" in clerk.sees
    clerk.fill({"Read": "1300", "Received read": "550\n"})
    assert "Bank of kWh paid out" in clerk.dialog.findChild(BillWorking).toPlainText()


def test_each_periods_received_register_is_keyed(launch, office):
    own_rate(office, *BY_PERIOD, more=TIME_OF_USE)
    open_solar(office, rate="OWN").today = "2026-02-01"
    clerk = launch()
    clerk.open_account("000001")
    for day, figures in (("1/1/26", (0, 0, 0, 0)), ("2/1/26", (100, 500, 300, 0))):
        clerk.menu("Service", "Period registers")
        assert_reachable(clerk)
        names = ("Day read", "Day received", "Night read", "Night received")
        clerk.fill({"Read on": day} | dict(zip(names, map(str, figures), strict=True)))
        clerk.press("Return")
    assert months(office, (400, 500)) == [1500]  # the night's 300 kWh at 5 cents
    assert office.page().bills[0].statement.netted.closing == (("Day", 400),)
