import pytest
from PySide6.QtWidgets import QApplication

from clerkapp.desktop.screens.ledger.account_money import move_payment
from clerkapp.desktop.widgets.boxes.account_box import AccountBox
from clerkapp.office.inquiry import lookup
from tests.sample_office import account_row


@pytest.fixture
def clerk(office, launch):
    office.bring(
        "accounts",
        account_row("000101", name="Carla Dunmore", balance=50, phone="217-555-0142"),
        account_row("000102", name="Carla Voss", balance=60),
        account_row("A103", name="Bo Adair", balance=70),
    )
    clerk = launch()
    clerk.go("Payments")
    return clerk


def box():
    found = QApplication.focusWidget()
    assert isinstance(found, AccountBox)
    return found


def offered():
    return [(match.number, match.note) for match in box().matches.found] if box().matches.isVisible() else None


def test_a_payment_is_taken_by_name(clerk, office):
    clerk.type("carla")
    clerk.wait_for(offered)
    assert offered() == [("000101", ""), ("000102", "")]
    clerk.press("Down", "Down", "Return")
    assert (box().text(), offered()) == ("000102", None) and "Carla Voss" in clerk.sees
    clerk.type("\n60\n881\n")
    assert (office.balance("000101"), office.balance("000102")) == ("50.00", "0.00")


def test_keys_typed_ahead_never_pick_an_account(clerk, office):
    clerk.type("carla dunmoor\n\n\n")
    assert (box().text(), offered()) == ("carla dunmoor", [("000101", "Near match")])
    clerk.press("Down")
    clerk.type("50\n881\n")
    assert office.balance("000101") == "50.00"


def test_escape_closes_the_list_before_it_clears_the_payment(clerk):
    clerk.type("voss\n")
    clerk.press("Esc")
    assert (box().text(), offered()) == ("voss", None)
    clerk.press("Esc")
    assert box().text() == ""


def test_a_keyed_or_scanned_number_is_never_searched_for(clerk, office, monkeypatch):
    asked = []
    monkeypatch.setattr(lookup, "find", lambda *words: asked.append(words) or [])
    monkeypatch.setattr(box()._pause, "start", lambda: None)  # a scanner does not pause, though a test may
    clerk.type("101\n50\n881\n000102$60.00\n882\nA103$30.00\n883\nA103\n40\n884\n")
    assert [office.balance(number) for number in ("000101", "000102", "A103")] == ["0.00"] * 3 and asked == []


def test_down_looks_up_a_phone_number_and_tab_takes_it(clerk):
    clerk.type("555-0142")
    typed_in = box()
    assert offered() is None and not typed_in._pause.isActive()
    clerk.press("Down")
    assert offered() == [("000101", "Phone 217-555-0142")]
    clerk.press("Tab")
    assert typed_in.text() == "000101" and not typed_in.hasFocus() and not typed_in.matches.isVisible()


def test_choosing_in_a_dialog_does_not_press_its_button(clerk, office):
    office.take("50", "101")
    clerk.open_account("dunmore")
    move_payment(clerk.screen, office.page("101").ledger[-1])
    clerk.settle()
    clerk.fill({"Reason": "Wrong Carla", "To account": "voss"})
    clerk.press("Down", "Return")
    assert box().text() == "000102" and office.balance("000102") == "60.00"
    clerk.press("Return")
    assert (office.balance("000101"), office.balance("000102")) == ("50.00", "10.00")
