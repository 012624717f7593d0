"""The side bar's counts, Back and Forward, and Today's charts."""

from clerkapp.desktop.widgets.bar_chart import BarChart
from clerkapp.office.demo.history import make_demo
from clerkapp.office.today.glance import glance
from tests.desktop.keyboard import rows
from tests.sample_office import MONTH, SampleOffice, noon
from tests.ties import report


def test_back_and_forward_go_through_screens_and_accounts(launch, month):
    clerk = launch()
    clerk.open_account("101")
    clerk.open_account("102")
    clerk.go("Reads")
    seen = []
    for key in ("Left", "Left", "Left", "Left", "Right", "Right"):
        clerk.press(f"Alt+{key}")
        seen.append(next((word for word in ("Harlow", "B&B") if word in clerk.sees), type(clerk.screen).__name__))
    assert seen == ["B&B", "Harlow", "TodayScreen", "TodayScreen", "Harlow", "B&B"]
    clerk.go("Tariffs")
    clerk.press("Alt+Right")
    assert type(clerk.screen).__name__ == "TariffsScreen"


def test_the_side_bar_counts_what_waits_and_follows_the_work(launch, month):
    month.bill("2026-02-03", due="2026-02-23")
    month.import_file("payments", MONTH / "payments.csv")
    month.today = "2026-02-26"
    clerk = launch()
    before = clerk.window.side_bar.counts
    assert (before["billing"], before["members"]) == (18, 3)
    clerk.go("Late fees")
    assert before["late fees"] == len(rows(clerk.screen.listing)) > 0
    month.late_fees("2026-02-26")
    clerk.go("Members")
    assert "late fees" not in clerk.window.side_bar.counts


def test_todays_charts(launch, office):
    office.account()
    office.month(2, 2000)
    office.pay("2026-03-01", "50")
    office.month(3, 3000)
    office.today = "2026-03-10"
    money, ages = launch().screen.findChildren(BarChart)
    assert money.toolTip().splitlines()[-2:] == [
        "Feb: Billed $182.00, Collected $0.00",
        "Mar: Billed $182.00, Collected $50.00",
    ]
    assert ages.series[""] == [
        19_110,
        13_200,
        0,
        0,
    ]  # March's bill and February's late fee; the rest of February's bill


def test_the_aging_chart_agrees_with_the_aging_report(tmp_path):
    make_demo(tmp_path / "demo.db", lambda: noon("2026-12-31"), lambda *_: None, accounts=60, months=4)
    office = SampleOffice(tmp_path / "demo.db", "2026-12-31")
    office.bill("2026-12-31")
    columns = list(zip(*(list(row.values())[2:6] for row in report(office, "aging", "2026-12")), strict=True))
    totals = [sum(round(float(amount) * 100) for amount in column) for column in columns]
    assert list(glance(office.desk).aged_cents) == totals and all(totals[:2])
    office.desk.close()


def test_ctrl_z_takes_back_each_read_in_turn(launch, office):
    office.account("1")
    office.account("2")
    office.read("2026-02-01", 1500, "M2")
    office.today = "2026-02-01"
    clerk = launch()
    clerk.go("Reads")
    clerk.type("2000\n2600\n")
    seen = []
    for _ in range(3):
        seen.append([row["New read"] for row in rows(clerk.screen.grid)])
        clerk.press("Ctrl+Z")
    assert seen == [["02000", "02600"], ["02000", "01500"], ["", "01500"]]
    assert [read["read"] for read in office.export("reads")] == ["1000", "1000", "1500"]


def test_a_preview_opens_at_its_top(launch, month):
    month.bill("2026-02-03")
    clerk = launch()
    for number in ("101", "102"):
        clerk.open_account(number)
        clerk.use("Bills")
        clerk.press("Return")
        scroll = clerk.screen.view.verticalScrollBar()
        assert scroll.value() == 0 < scroll.maximum()
        scroll.setValue(scroll.maximum())
