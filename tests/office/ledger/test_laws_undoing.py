"""A mistake and its undoing leave the account as it was: balance, funds, plans, fees and service."""

import pytest

from clerkapp.office.importing import import_undo
from clerkapp.office.ledger import reversals
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid import order_sending
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from tests.plain_rate import (
    agree,
    balance_and_deferred,
    bill,
    correct_february,
    go_prepaid,
    move_out,
    open_plain,
    pay,
)
from tests.sample_office import day

WHY = {"reason": "A mistake"}


@pytest.fixture
def prepaid(office):
    """A bill of $120 was carried in as debt. A payment of $100 then gave it $25."""
    bill(open_plain(office), 2, 2000)
    go_prepaid(office, "2026-02-01", 2000)
    pay(office, "2026-02-05", 100)
    assert balance_and_deferred(office) == ("-75.00", "95.00")
    return office


@pytest.mark.parametrize("reading", [9000, 1000], ids=["up", "down"])
def test_on_prepaid_an_old_bill_rebilled_and_put_back_moves_nothing_between_debt_and_credit(prepaid, reading):
    for prepaid.today, keyed in (("2026-02-06", reading), ("2026-02-09", 2000)):
        correct_february(prepaid, keyed)
    assert (balance_and_deferred(prepaid), prepaid.faults()) == (("-75.00", "95.00"), [])


def test_on_prepaid_a_payment_reversed_and_reinstated_moves_nothing_between_debt_and_credit(prepaid):
    pay(prepaid, "2026-02-06", 400)
    assert balance_and_deferred(prepaid) == ("-380.00", "0.00")
    prepaid.today = "2026-02-09"
    prepaid.reverse(first := prepaid.entry_id("payment"), "2026-02-09")
    assert balance_and_deferred(prepaid) == ("-300.00", "20.00")
    prepaid.today = "2026-02-10"
    reversals.reinstate_payment(prepaid.desk, first, WHY)
    assert (balance_and_deferred(prepaid), prepaid.faults()) == (("-380.00", "0.00"), [])


def test_a_payment_reversed_and_reinstated_leaves_no_late_fee(office):
    bill(open_plain(office), 2, 9000)
    pay(office, "2026-02-20", 820)
    office.today = "2026-03-02"
    office.late_fees("2026-03-02")
    office.reverse(payment := office.entry_id("payment"), "2026-03-02")
    assert office.balance() == "861.00"
    reversals.reinstate_payment(office.desk, payment, WHY)
    assert (office.balance(), office.faults()) == ("0.00", [])


@pytest.fixture
def with_deposit_and_agreement(office):
    open_plain(office).take("300", fund="deposit")
    bill(office, 2, 9000)
    office.today = "2026-02-10"
    agree(office, 820, months=4)
    return office


def deposit_and_agreement(office):
    page = office.page()
    return page.funds["deposit"], [(one.state, one.unbilled_cents) for one in page.agreements]


def test_a_move_out_that_is_reopened_gives_back_the_deposit_and_the_agreement(with_deposit_and_agreement):
    office = with_deposit_and_agreement
    move_out(office, "2026-02-01", 9000)
    assert (office.balance(), deposit_and_agreement(office)) == ("520.00", (0, [("Ended", 0)]))
    office.today = "2026-02-11"
    tenant_moves.reopen(office.desk, office.id_of(), WHY)
    assert (office.balance(), deposit_and_agreement(office)) == ("0.00", (30_000, [("Kept", 82_000)]))
    assert (bill(office, 3, 10_000).amount_due_cents, office.faults()) == (12_000 + 20_500, [])


def test_reopening_after_the_final_bill_leaves_only_its_power_owed(with_deposit_and_agreement):
    office = with_deposit_and_agreement
    office.today = "2026-03-03"
    move_out(office, "2026-03-01", 10_000)
    assert office.bill("2026-03-03", due="2026-03-23").drafts[0].bill.amount_due_cents == 12_000 + 82_000 - 30_000
    office.today = "2026-03-04"
    tenant_moves.reopen(office.desk, office.id_of(), WHY)
    assert (office.balance(), deposit_and_agreement(office)) == ("120.00", (30_000, [("Kept", 82_000)]))
    assert office.faults() == []


@pytest.fixture
def ordered_off(office, tmp_path):
    """A prepaid account with no credit. Its disconnect went out on Thursday, January 8."""
    open_plain(office, rate="PREPAY").today = "2026-01-08"
    office.read("2026-01-08", 1010)
    run_prepaid(office.desk, day("2026-01-08"))
    order_sending.send_orders(office.desk, tmp_path / "off.csv")
    return office


def confirm(office, action):
    return office.bring("confirmations", {"meter": "M000001", "date": office.today, "action": action}).taken


def undo_last_import(office):
    return import_undo.undo_import(office.desk, import_undo.list_imports(office.desk)[0].id, WHY)


def service_and_orders(office):
    return office.page().account.service, [(order["action"], order["status"]) for order in office.export("orders")]


def test_an_imported_confirmation_of_a_disconnect_is_undone_and_can_be_imported_again(ordered_off):
    confirm(ordered_off, "disconnect")
    assert service_and_orders(ordered_off) == ("off", [("disconnect", "confirmed")])
    assert undo_last_import(ordered_off) == "Undid confirmations.csv. The orders are open again."
    assert service_and_orders(ordered_off) == ("off", [("disconnect", "sent")])
    assert confirm(ordered_off, "disconnect") == 1


def test_an_imported_confirmation_that_the_service_is_back_is_undone(ordered_off):
    confirm(ordered_off, "disconnect")
    pay(ordered_off, "2026-01-09", 50)
    ordered_off.today = "2026-01-10"
    confirm(ordered_off, "on")
    assert service_and_orders(ordered_off) == ("on", [("disconnect", "confirmed"), ("arm", "confirmed")])
    undo_last_import(ordered_off)
    assert service_and_orders(ordered_off) == ("armed", [("disconnect", "confirmed"), ("arm", "new")])
    assert ordered_off.page().account.service_since == day("2026-01-09")


def test_undoing_a_confirmation_never_revives_a_disconnect_that_a_payment_has_overtaken(ordered_off):
    confirm(ordered_off, "disconnect")
    pay(ordered_off, "2026-01-09", 50)
    assert "except for 000001, whose service has changed since" in undo_last_import(ordered_off)
    assert service_and_orders(ordered_off) == ("armed", [("disconnect", "confirmed"), ("arm", "new")])
