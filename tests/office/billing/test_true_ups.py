"""The meter truly turns 10 kWh a day from 1000 on January 1, and February 1 is estimated at 2000 instead of 1310."""

import pytest

from clerkapp.office.billing import rebilling
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid import prepaid_enrolment
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from tests.sample_office import day

NEXT_MEMBER = {"account": "2", "name": "Next", "address": "1 Depot Ave", "city": "Fairmead", "state": "IL"}


@pytest.fixture
def estimated(office):
    office.account()
    office.read("2026-02-01", 2000, type="estimated")
    office.bill("2026-02-03")
    office.today = "2026-02-03"
    return office


def kwh(office, number="000001"):
    return [bill["kwh"] for bill in office.export("bills") if bill["account"] == number]


def move(office, when, reading, number="000001", *, out=True, into=True, **form):
    form = NEXT_MEMBER | {"zip": "61999", "date": when, "read": str(reading)} | form
    tenant_moves.move(office.desk, office.id_of(number), form, out=out, into=into)


def rebill_what_waits(office, when):
    request = rebilling.Request([office.id_of()], day(when), "Misread", first=day("9999-12-31"))
    rebilling.rebill(office.desk, request)


def test_an_estimate_shared_by_a_transfer_is_trued_up_for_both_members(estimated):
    move(estimated, "2026-02-01", 2000)
    assert estimated.month(3, 1590).held == []
    assert (kwh(estimated), kwh(estimated, "2")) == (["310"], ["280"])
    assert (estimated.totals(), estimated.faults()) == (["98.85"], [])


def test_the_next_member_may_leave_on_a_read_below_the_shared_estimate(estimated):
    move(estimated, "2026-02-01", 2000)
    move(estimated, "2026-02-11", 1410, "2", into=False)
    estimated.bill("2026-02-12")
    assert (kwh(estimated), kwh(estimated, "2")) == (["310"], ["100"])


def test_a_move_in_after_a_vacancy_trues_up_the_estimate_that_closed_the_last_account(estimated):
    move(estimated, "2026-02-01", 2000, into=False)
    move(estimated, "2026-02-11", 1410, out=False)
    estimated.month(3, 1590)
    assert (kwh(estimated), kwh(estimated, "2")) == (["310"], ["180"])


def test_an_account_that_cannot_be_rebilled_waits_and_does_not_stop_the_run(office):
    office.account()
    office.read("2026-02-01", 2000, type="estimated")
    office.bill("2026-03-10")
    move(office, "2026-02-01", 2000)
    office.month(3, 1590)
    assert (kwh(office), kwh(office, "2")) == (["1000"], ["280"])
    rebill_what_waits(office, "2026-03-10")
    assert kwh(office) == ["310"]


@pytest.mark.parametrize(
    ("keyed", "true", "billed"),
    [(1590, 2590, ["1000", "590"]), (2590, 1590, ["310", "280"]), (1059, 1590, ["310", "280"])],
)
def test_correcting_the_true_read_ends_where_keying_it_right_would(estimated, keyed, true, billed):
    estimated.month(3, keyed)
    estimated.correct_read("2026-03-01", true)
    rebill_what_waits(estimated, "2026-03-05")
    assert (kwh(estimated), estimated.faults()) == (billed, [])


def test_a_late_move_out_below_billed_estimates_is_rebilled_with_them(estimated):
    estimated.read("2026-03-01", 3000, type="estimated")
    estimated.bill("2026-03-03")
    move(estimated, "2026-02-11", 1410, into=False)
    rebill_what_waits(estimated, "2026-03-05")
    assert kwh(estimated) == ["310", "100"]


def prepaid_cents(office, number="000001"):
    return sum(row.entry.amount_cents for row in office.page(number).ledger if row.entry.kind == "prepaid")


@pytest.mark.parametrize("ending", ["run", "move-out"])
@pytest.mark.parametrize("number", ["000001", "2"])
def test_an_estimate_that_started_prepaid_is_trued_up(estimated, number, ending):
    if number == "2":
        move(estimated, "2026-02-01", 2000, rate="PPA01")
    else:
        form = {"date": "2026-02-01", "read": "2000", "rate": "PPA01"}
        prepaid_enrolment.enrol(estimated.desk, estimated.id_of(), form)
    estimated.today = "2026-02-15"
    if ending == "run":
        estimated.read("2026-02-15", 1450)
        assert run_prepaid(estimated.desk, day("2026-02-15")).charges.held == []
    else:
        move(estimated, "2026-02-15", 1450, number, into=False)
    assert estimated.totals() == ["98.85"]
    assert (prepaid_cents(estimated, number), estimated.faults()) == (2825 + 1648 + 45, [])  # 14 days, 140 kWh
