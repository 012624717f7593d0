"""The account has paid $10, and used 60 kWh in three days. On Thursday, June 4 it owes $2.90, and is ordered off."""

from uuid import uuid4

import pytest

from clerkapp.office.collections import cutoffs, protections
from clerkapp.office.metering import meter_changes
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid import order_sending, prepaid_enrolment
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.rules.refusal import Refusal
from tests.sample_office import account_row, day, rows_of


@pytest.fixture
def ordered(office):
    office.today = "2026-06-04"
    office.account(rate="PPA01", start_date="2026-06-01")
    office.pay("2026-06-01", "10")
    office.read("2026-06-04", 1060)
    assert run_prepaid(office.desk, day("2026-06-04")).disconnected
    return office


def send(office):
    path = office.path.with_name(f"{uuid4().hex}.csv")
    return (
        [(row["account"], row["action"]) for row in rows_of(path)]
        if order_sending.send_orders(office.desk, path)
        else []
    )


def exchange(office):
    form = {"date": "2026-06-04", "final_read": "1060", "meter": "NEW1", "start_read": "0"}
    meter_changes.exchange_meter(office.desk, office.id_of(), form)


@pytest.mark.parametrize(
    "change",
    [
        exchange,
        lambda office: office.pay("2026-06-04", "12"),
        lambda office: office.correct_read("2026-06-04", 1006),
        lambda office: setattr(office, "today", "2026-06-15"),
    ],
    ids=["another meter", "some credit", "a corrected read", "a stale read"],
)
def test_a_disconnect_that_the_facts_have_overtaken_never_goes_out(ordered, change):
    change(ordered)
    assert send(ordered) == [] and ordered.page().account.service == "on"


def test_whoever_moves_in_where_the_service_is_off_is_ordered_armed(ordered):
    assert send(ordered) == [("000001", "disconnect")]
    form = {
        key: str(value)
        for key, value in account_row("2", rate="PPA01").items()
        if key in ("account", "name", "address", "city", "state", "zip")
    }
    tenant_moves.move(ordered.desk, ordered.id_of(), form | {"date": "2026-06-04", "read": "1060"}, out=True, into=True)
    assert send(ordered) == [("2", "arm")]


def test_a_protection_entered_ahead_arms_the_meter_on_its_first_day(ordered):
    send(ordered)
    protections.protect(ordered.desk, ordered.id_of(), {"kind": "medical", "start": "2026-06-05"})
    ordered.today = "2026-06-05"
    run_prepaid(ordered.desk, day("2026-06-05"))
    assert send(ordered) == [("000001", "arm")]


def test_use_that_the_transformer_could_not_supply_disconnects_nobody(office):
    office.account(rate="PPA01", start_date="2026-06-01")
    office.read("2026-06-04", 10600)
    result = run_prepaid(office.desk, day("2026-06-04"))
    assert "9,600 kWh" in result.charges.held[0][1]
    assert (result.disconnected, result.spared[0][1]) == ([], "Its last good read is from Jun 1, 2026.")


def test_what_turns_out_to_be_owed_from_before_prepaid_joins_the_debt(office):
    office.today = "2026-02-03"
    office.account()
    office.pay("2026-01-20", "50")
    prepaid_enrolment.enrol(office.desk, office.id_of(), {"date": "2026-02-01", "read": "2000", "rate": "PPA01"})
    office.pay("2026-02-03", "40")
    assert (office.balance(), office.page().deferred["debt"]) == ("-30.00", 12_200)
    office.correct_read("2026-02-01", 3000)
    office.rebill("2026-02-03")
    office.reverse(office.entry_id("payment"), "2026-02-03")
    assert (office.balance(), office.page().deferred["debt"], office.faults()) == (
        "-30.00",
        12_200 + 12_050 + 5_000,
        [],
    )


def test_no_field_order_is_issued_on_a_holiday_and_a_coming_protection_calls_one_back(office):
    office.account()
    office.month(2, 2000)
    office.today = "2026-12-25"
    with pytest.raises(Refusal, match=r"weekend or holiday.*Issue the orders on Dec 28, 2026"):
        cutoffs.field_orders(office.desk, [office.id_of()])
    office.today = "2026-12-28"
    cutoffs.field_orders(office.desk, [office.id_of()])
    assert (
        "Tell the crew now" in protections.protect(office.desk, None, {"kind": "cold", "start": "2026-12-29"}).news[0]
    )


def test_the_printed_list_says_why_a_disconnect_was_canceled(ordered):
    ordered.pay("2026-06-04", "12")
    with pytest.raises(Refusal, match=r"000001, Member 000001, is canceled, because it now has \$9\.10 of credit"):
        order_sending.print_orders(ordered.desk)
