"""Reports and month end, by keyboard."""

import pytest

from clerkapp.desktop.widgets.listing import Listing
from clerkapp.office.payments import drawers
from clerkapp.office.reports import output
from tests.desktop.keyboard import assert_reachable, rows


@pytest.fixture
def clerk(launch, month):
    month.bill("2026-02-03", due="2026-02-23")
    month.today = "2026-02-10"
    month.take("53.50", "000101")
    month.account("7", start_date="2025-12-01")
    month.today = "2026-03-02"
    at_reports = launch()
    at_reports.go("Reports")
    return at_reports


def test_a_figure_opens_its_entries_and_an_entry_its_account(clerk):
    clerk.fill({"Report": "Sales by rate"})
    clerk.go_to_row(clerk.screen.listing, Rate="SC002")
    clerk.press("End", "Return")
    assert [row["Account"] for row in rows(clerk.dialog.findChild(Listing))] == ["000112", "000113", "000114"]
    assert f"3 entries: {rows(clerk.screen.listing)[2]['Revenue']}" in clerk.sees
    clerk.press("Return")
    assert clerk.screen.page.account.number == "000112"
    clerk.menu("Service", "Twelve-month history")
    assert rows(clerk.screen.listing)[0]["Charges"] == "$1,071.08"


def test_every_report_shows_and_the_journal_is_renumbered_and_saved(clerk, tmp_path):
    for one in output.REPORTS.values():
        clerk.fill({"Report": one.title})
        assert [column.title for column in clerk.screen.listing.model.columns][-1] == one.figures[-1].title
    clerk.fill({"Report": "Journal"})
    clerk.use("Ledger accounts")
    clerk.press("Return")
    clerk.type("1010\n")
    clerk.press("Esc")
    assert rows(clerk.screen.listing)[0] == {
        "Ledger account": "1010",
        "Name": "Cash",
        "Debit": "$53.50",
        "Credit": "",
    }
    for ending in ("iif", "csv"):
        clerk.use("Save as")
        clerk.choose_file(path := tmp_path / f"j.{ending}")
        assert "1010" in path.read_text("utf-8")
    clerk.use("Print")
    assert "1010 Cash $53.50" in clerk.save_and_read(tmp_path / "j.pdf")


def test_the_checklist_is_worked_through_and_the_month_closed(clerk, month):
    def do(step):
        clerk.go_to_row(clerk.screen.steps, Step=step)
        clerk.press("Return")

    clerk.use("Month end")
    assert_reachable(clerk)
    clerk.use("Close the month")
    clerk.use("Close it")
    assert "1 account neither billed nor explained.\n1 drawer not counted.\n18 late fees not assessed." in clerk.message
    do("Every account billed or explained")
    clerk.use("Explain the selected")
    clerk.type("Vacant\n")
    do("kWh bought entered")
    clerk.type("400,000\n")
    do("Books checked")
    do("Backup taken")
    do("Late fees assessed")
    clerk.use("Post")
    clerk.press("Return")
    drawers.count_drawer(month.desk, 1, {"cash": "0", "checks": "53.50"})
    clerk.go("Today")
    clerk.use("Month end")
    assert [row["Step"] for row in rows(clerk.screen.steps) if row["Done"] == "Not yet"] == ["Books checked"]
    clerk.use("Close the month")
    clerk.use("Close it")
    assert "Closed by clerk on Mar 2, 2026" in clerk.message
