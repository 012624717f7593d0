"""What holds for every screen."""

import openpyxl
import pytest
from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import (
    QApplication,
    QWidget,
)

from clerkapp.desktop.window import LISTED, UNLISTED
from clerkapp.office.billing import statements
from clerkapp.office.this_pc import home
from tests.desktop.keyboard import assert_reachable, rows
from tests.sample_office import MONTH


@pytest.mark.parametrize("screen", [name for name in LISTED if name != "today"])
def test_every_field_has_a_name_and_its_own_access_key(launch, month, screen):
    clerk = launch()
    clerk.go(screen.capitalize())
    assert_reachable(clerk)


def test_building_a_screen_flashes_no_window_that_would_take_the_keyboard(launch, month):
    clerk, shown = launch(), []

    class Watch(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show and isinstance(watched, QWidget) and watched.isWindow():
                shown.append(type(watched).__name__)
            return False

    QApplication.instance().installEventFilter(watch := Watch())
    for name in LISTED | UNLISTED:
        clerk.window._made(name)
    QApplication.instance().removeEventFilter(watch)
    assert shown == []


def test_so_has_every_field_of_an_account_and_its_forms(launch, month):
    clerk = launch()
    clerk.open_account("101")
    assert_reachable(clerk)
    for item in (
        "Name and address",
        "Account details",
        "Rate and terms",
        "Location",
        "Meter",
        "Open another account for this member",
    ):
        clerk.menu("Edit", item)
        assert_reachable(clerk)
        clerk.press("Esc")


def test_a_list_filters_sorts_copies_and_exports(launch, month, tmp_path):
    month.bill("2026-02-03")
    month.today = "2026-02-10"  # before any late fee
    clerk = launch()
    clerk.go("Members")
    clerk.press("Ctrl+L")
    clerk.type("sc002\n")
    clerk.screen.listing.table.sortByColumn(6, Qt.SortOrder.DescendingOrder)
    assert [row["Balance"] for row in rows(clerk.screen.listing)] == ["$1,071.08", "$301.60", "$250.96"]
    clerk.press("Ctrl+C")
    assert QApplication.clipboard().text().splitlines()[1].split("\t")[::6] == ["000112", "1071.08"]
    clerk.press("Ctrl+E")
    clerk.choose_file(tmp_path / "list")
    assert [row[::6] for row in openpyxl.load_workbook(tmp_path / "list.xlsx").active.values][1:] == [
        ("000112", 1071.08),
        ("000113", 301.6),
        ("000114", 250.96),
    ]


def test_the_file_menu_exports(launch, month, tmp_path):
    clerk = launch()
    clerk.press("Alt+F")
    clerk.pick("Export", "Balances")
    clerk.choose_file(tmp_path / "b.csv")
    assert "000110,Dunmore Repair,200.00,on" in (tmp_path / "b.csv").read_text("utf-8")


def test_first_start_refuses_a_file_that_is_not_ours_then_opens_ours_and_remembers_it(launch, office):
    clerk = launch(None)
    clerk.use("Open a cooperative")
    clerk.choose_file(MONTH / "reads.csv")
    assert "reads.csv is not a clerkapp database" in clerk.message
    clerk.use("Open a cooperative")
    clerk.choose_file(office.path)
    assert clerk.window.close()
    assert launch(None).window.windowTitle().startswith("Fairmead Electric")


def test_first_start_tries_the_demo(launch):
    clerk = launch(None)
    clerk.use("Try the demo")
    assert "Prairie Lark" in clerk.sees and "December, cycle 1" in clerk.sees


def test_an_unexpected_error_shows_no_traceback_and_logs_no_members_data(launch):
    clerk = launch()
    name = "Ida Thornquist"
    try:
        raise KeyError(name)
    except KeyError as error:
        clerk.program.report_fault(KeyError, error, error.__traceback__)
    assert "Something went wrong" in clerk.sees and "KeyError" not in clerk.sees
    log = (home() / "errors.log").read_text("utf-8")
    assert "KeyError" in log and name not in log


def test_so_has_every_form_that_puts_an_account_right(launch, month):
    clerk = launch()
    clerk.open_account("115")
    for button, items in {
        "Money": ("Charge a fee", "Adjust", "Refund the credit", "Write off"),
        "Service": ("Move out", "Transfer to someone else", "Exchange the meter", "Change the multiplier"),
    }.items():
        for item in items:
            clerk.menu(button, item)
            assert_reachable(clerk)
            clerk.use("Cancel")
    clerk.go("Payments")
    clerk.use("Drawers")
    assert_reachable(clerk)


def test_esc_goes_back_one_step_even_after_an_earlier_preview(launch, month):
    month.bill("2026-02-03")
    clerk = launch()
    for number in ("101", "102"):
        clerk.open_account(number)
        clerk.use("Bills")
        clerk.press("Return")
    clerk.press("Esc")
    assert "000102  B&B Farms" in clerk.sees


def test_on_a_screen_of_960_by_540_a_large_dialog_scrolls_and_still_works(launch, office, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(960, 540))
    clerk = launch()
    clerk.go("Members")
    clerk.use("Import")
    clerk.choose_file(MONTH / "accounts.csv")
    assert clerk.dialog.width() <= 960 and clerk.dialog.height() <= 510 and clerk.window.width() <= 960
    clerk.press("Return")
    assert len(office.export("accounts")) == 21


def test_nor_does_a_long_title_push_the_window_off_that_screen(launch, month, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(960, 540))
    monkeypatch.setattr(statements, "VOLUME", 8)
    month.bill("2026-02-03")
    clerk = launch()
    clerk.go("Billing")
    clerk.use("3  Print")
    assert "volume 1 of 3" in clerk.sees and clerk.window.width() <= 960


@pytest.mark.parametrize(
    ("screen", "field"), [("Reads", "Read date"), ("Billing", "Bill date"), ("Late fees", "Bills due before")]
)
def test_a_typed_date_lasts_for_the_day_and_no_longer(launch, month, screen, field):
    def shown_on(day):
        month.today = day
        clerk.go("Members")
        clerk.go(screen)
        clerk.use(field)
        return QApplication.focusWidget().text()

    month.today = "2026-02-03"
    clerk = launch()
    clerk.go(screen)
    clerk.fill({field: "0201\t"})
    assert [shown_on("2026-02-03"), shown_on("2026-02-05")] == ["02/01/2026", "02/05/2026"]
    month.today = "2026-02-06"  # with this screen left open overnight
    clerk.fill({field: "0204\t"})
    assert shown_on("2026-02-06") == "02/04/2026"


def test_a_filter_does_not_follow_to_the_next_account(launch, month):
    month.bill("2026-02-03")
    clerk = launch()
    clerk.open_account("101")
    clerk.press("Ctrl+L")
    clerk.type("payment\n")
    clerk.open_account("102")
    assert [row["Kind"] for row in rows(clerk.screen.ledger)] == ["Bill"]
