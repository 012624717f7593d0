"""A whole month, by keyboard."""

import threading

from clerkapp.office.billing import bill_run, statements
from tests.desktop.keyboard import rows
from tests.printing.reading import pages_of, text_in
from tests.sample_office import MONTH, SampleOffice, assert_month_came_out, rows_of


def test_the_worked_month_from_first_start_to_late_fees(launch, office, tmp_path):
    office.today = "2026-02-03"
    clerk = launch(None)
    clerk.use("Create a cooperative")
    clerk.type("Tolliver Electric\n")
    clerk.choose_file(tmp_path / "tolliver.db")
    assert "Getting started" in clerk.sees

    clerk.go("Members")
    clerk.use("Import")
    clerk.choose_file(MONTH / "accounts.csv")
    assert "21 accounts can be imported" in clerk.message
    clerk.press("Return")
    assert len(rows(clerk.screen.listing)) == 21

    clerk.go("Tariffs")
    clerk.use("Riders")
    for rider in rows_of(MONTH / "riders.csv"):
        clerk.use("Enter a value")
        clerk.fill({"Rider": rider["rider"], "Takes effect": rider["effective"], "Value": rider["value"] + "\n"})

    clerk.go("Reads")
    clerk.fill({"Read date": "0201\n"})
    sheet = {read["meter"]: read for read in rows_of(MONTH / "reads.csv")}
    for account in rows_of(MONTH / "accounts.csv"):
        read = sheet.get(account["meter"], {"read": ""})
        clerk.type(read["read"] + "\n" + (f"{read['kw']}\n{read['power_factor']}\n" if account["rate"] == "24" else ""))
    assert "20 of 21 read" in clerk.sees

    clerk.go("Billing")
    clerk.fill({"Due": "022326\n"})
    assert "Ready to post: 18 bills totaling $36,238.80. 3 accounts held" in clerk.message
    assert [row["Account"] for row in rows(clerk.screen.flagged) if row["Kind"] == "Held"] == [
        "000107",
        "000108",
        "000121",
    ]
    assert [(row["Rate"], row["Charges"]) for row in rows(clerk.screen.totals)][:3] == [
        ("24", "$33,535.27"),
        ("RES04", "$1,079.89"),
        ("SC002", "$1,623.64"),
    ]
    clerk.use("Bills and their working")
    clerk.go_to_row(clerk.screen.bills, Account="000104")
    assert (
        "The minimum for a 100 kVA transformer is $100.00; charges came to $86.46."
        in clerk.screen.working.toPlainText()
    )
    clerk.use("2  Post")
    clerk.press("Return")
    assert "Posted 18 bills" in clerk.message
    clerk.press("Return")
    clerk.use("Save as PDF")
    clerk.choose_file(tmp_path / "february.pdf")
    assert len(pages_of((tmp_path / "february.pdf").read_bytes())) == 18

    office.today = "2026-02-26"
    clerk.go("Payments")
    for payment in rows_of(MONTH / "payments.csv"):
        clerk.fill({"Date": payment["date"] + "\n"})
        clerk.type(f"{payment['account']}\n{payment['amount']}\n{payment['reference']}\n")
    assert "Entered today: 15 payments, $29,485.01" in clerk.sees

    clerk.go("Late fees")
    assert len(rows(clerk.screen.listing)) == 7
    clerk.use("Post")
    clerk.press("Return")
    assert "Posted 7 late fees totaling $364.12" in clerk.message
    clerk.press("Alt+F")
    clerk.pick("Check the books")
    assert "The books are sound" in clerk.sees

    tolliver = SampleOffice(tmp_path / "tolliver.db")
    assert_month_came_out(*map(tolliver.export, ("bills", "ledger", "balances", "held")))
    tolliver.desk.close()


def test_today_says_what_is_next_and_each_figure_opens_its_list(launch, month):
    month.today = "2026-02-03"
    clerk = launch()
    clerk.use("1 meter unread")
    assert [row["Account"] for row in rows(clerk.screen.grid)] == ["000108"]
    month.bill("2026-02-03")
    clerk.go("Today")
    assert clerk.window.focusWidget().text() == "Now: Print"
    clerk.use("3 accounts held")
    assert [(row["Status"], row["Why"][:14]) for row in rows(clerk.screen.listing)] == [
        ("Held", "The read fell:"),
        ("Held", "No new read: m"),
        ("Held", "Rate 24 bills "),
    ]


def test_fault_7_post_pressed_twice(launch, month):
    month.today = "2026-02-03"
    clerk = launch()
    clerk.go("Billing")
    clerk.use("1  Review")
    clerk.use("2  Post")
    post = clerk.dialog.ok
    post.click()
    post.click()
    clerk.settle()
    assert "Posted 18 bills" in clerk.message
    assert len(month.export("bills")) == 18


def test_the_post_dialog_counts_the_warnings_and_names_the_largest_bills(launch, office):
    office.today = "2026-02-03"
    office.set(address="1 Main St")
    for rider in ("PCA", "DCA"):
        office.rider(rider, "2026-02-01", "0")
    for number, kwh in enumerate((1000, 0, 15_000, 2000), 1):
        office.account(str(number))
        office.read("2026-02-01", 1000 + kwh, f"M{number}")
    office.account("5")
    clerk = launch()
    clerk.go("Billing")
    clerk.use("1  Review")
    clerk.use("2  Post")
    assert "1 held account will be left" in clerk.sees and "The Review tab lists 2 warnings." in clerk.sees
    assert clerk.sees.partition("The largest bills:\n")[2].splitlines() == [
        "• $1,869.00 for 3, Member 3 (has a warning)",
        "• $302.50 for 4, Member 4",
        "• $182.00 for 1, Member 1",
    ]


def test_a_changed_date_must_be_reviewed_again(launch, month):
    month.today = "2026-02-03"
    clerk = launch()
    clerk.go("Billing")
    clerk.use("1  Review")
    clerk.fill({"Due": "0202\n"})
    assert "before the bill date" in clerk.message
    assert not next(widget for text, widget in clerk.captions() if "Post…" in text).isEnabled()


def test_long_work_shows_progress_leaves_the_window_alive_and_can_be_canceled(launch, month, monkeypatch):
    month.today, may_go_on, store = "2026-02-03", threading.Event(), bill_run._store
    monkeypatch.setattr(bill_run, "_store", lambda *given: may_go_on.wait(60) and store(*given))
    clerk = launch()
    clerk.go("Billing")
    clerk.use("1  Review")
    clerk.use("2  Post")
    clerk.press("Return", wait=False)
    clerk.window.activateWindow()
    clerk.wait_for(lambda: "Posting bills" in clerk.sees and clerk.window.isActiveWindow())
    clerk.press("Ctrl+F", "Q", wait=False)
    assert clerk.window.search.matches.topLevelItem(0).text(1).startswith("Quill")
    clerk.press("Esc", "Esc", wait=False)
    may_go_on.set()
    clerk.settle()
    assert "Canceled. Nothing was changed." in clerk.message
    assert month.export("bills") == []


def test_one_statement_is_reprinted_from_the_accounts_page(launch, month, tmp_path):
    month.bill("2026-02-03")
    clerk = launch()
    clerk.open_account("nguyen")
    clerk.use("Bills")
    clerk.press("Return")
    clerk.use("Save as PDF")
    clerk.choose_file(tmp_path / "one.pdf")
    (page,) = pages_of((tmp_path / "one.pdf").read_bytes())
    assert "Nguyễn Łukasik Nursery" in text_in(page)
    clerk.press("Esc")
    assert "000103  Nguyễn Łukasik Nursery" in clerk.sees


def test_a_run_in_volumes_is_shown_one_at_a_time(launch, month, monkeypatch):
    monkeypatch.setattr(statements, "VOLUME", 8)
    month.bill("2026-02-03")
    clerk = launch()
    clerk.go("Billing")
    clerk.use("3  Print")
    clerk.fill({"Volume": "3"})
    assert "volume 3 of 3" in clerk.sees and len(rows(clerk.screen.listing)) == 2
