"""On 15 kVA, 720 kWh a day is the most that is possible. RES04 is $61.50 a month and 12.05 cents a kWh with its tax."""

import pytest

from clerkapp.office.corrections import accepting
from clerkapp.office.inquiry import lookup
from clerkapp.office.members import account_edits
from clerkapp.office.metering import reads
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.rules.refusal import Refusal
from tests.sample_office import account_row, day

MISKEYED = (
    "Impossible use: 54,632 kWh in 31 days on 15 kVA. Meter M000001 went from 06000 on Jan 1, 2026 "
    "to 60632 on Feb 1, 2026. Correct the read, or accept the use."
)


def accept(office, when, number="000001"):
    return accepting.accept_use(office.desk, office.id_of(number), {"date": when, "reason": "Read again"})


def daily(office, first, *readings):
    for when, reading in enumerate(readings, first):
        office.read(f"2026-01-{when:02}", reading)


def kwh(office, number="000001"):
    return [bill["kwh"] for bill in office.export("bills") if bill["account"] == number]


@pytest.fixture
def miskeyed(office):
    office.account(start_read=6000)
    assert office.month(2, 60632).held[0][1] == MISKEYED
    return office


@pytest.mark.parametrize(("reading", "is_held"), [(23_320, False), (23_321, True)])
def test_the_limit_is_48_kwh_a_day_for_each_kva(office, reading, is_held):
    office.account()
    assert bool(office.month(2, reading).held) == is_held


def test_the_limit_is_a_setting(miskeyed):
    miskeyed.set(possible_kwh_per_kva=118)
    assert miskeyed.bill("2026-02-04").held == []


@pytest.mark.parametrize("stray", [0, 99_000, 19_460])
def test_a_stray_between_two_reads_that_agree_is_passed_over_and_named(office, stray):
    office.account(start_read=91_400)
    daily(office, 2, stray, 91_460)
    result = office.bill("2026-01-03")
    assert kwh(office) == ["60"]
    named = f"Meter M000001's read of {stray:05} on Jan 2, 2026 is passed over: the reads on both sides of it agree."
    assert named in [text for _, text in result.warnings]
    assert office.rebill("2026-01-04").corrections == []


def test_a_stray_on_the_bill_date_does_not_close_the_bill(office):
    office.account(start_read=91_000)
    daily(office, 30, 91_400, 0)
    assert office.bill("2026-01-31").held
    office.read("2026-02-01", 91_460)
    office.bill("2026-01-31")
    office.month(3, 92_000)
    assert kwh(office) == ["400", "600"]


@pytest.mark.parametrize("readings", [(91_400, 0, 0, 91_460), (91_400, 99_400)])
def test_two_strays_are_held_and_so_is_a_jump_that_the_whole_month_could_hide(office, readings):
    office.account(start_read=91_000)
    daily(office, 27, *readings)
    assert office.bill("2026-01-31").held[0][1].startswith("Impossible use: 8,")


def test_marking_a_read_as_checked_does_not_accept_it(miskeyed):
    stop = reads.mark_checked(miskeyed.desk, miskeyed.id_of(), day("2026-02-01"), day("2026-02-01"))
    assert stop.verdict(stop.present).note == "Impossible on 15 kVA. The account will be held."
    assert miskeyed.bill("2026-02-04").held


def test_a_corrected_read_ends_the_hold(miskeyed):
    miskeyed.correct_read("2026-02-01", 6632)
    assert miskeyed.page().held == ""
    assert miskeyed.bill("2026-02-04").total_cents == 6150 + 7413 + 202


def test_accepted_use_is_billed_and_on_record(miskeyed):
    assert [len(accept(miskeyed, "2026-02-01")) for _ in range(2)] == [1, 0]
    assert miskeyed.bill("2026-02-04").total_cents == 6150 + 640_833 + 17_482
    change, who, _ = miskeyed.page().changes[0]
    assert (change.new, change.reason, who) == ("54,632 kWh from Jan 1, 2026 to Feb 1, 2026", "Read again", "clerk")


def test_an_acceptance_lapses_when_the_read_changes(miskeyed):
    accept(miskeyed, "2026-02-01")
    miskeyed.correct_read("2026-02-01", 60_631)
    assert "54,631 kWh" in miskeyed.bill("2026-02-04").held[0][1]


@pytest.mark.parametrize(
    ("when", "cause"),
    [("2026-02-03", "has no read dated Feb 3, 2026"), ("2026-01-01", "has no impossible use up to Jan 1, 2026")],
)
def test_accepting_the_wrong_date_names_the_right_one(miskeyed, when, cause):
    with pytest.raises(Refusal, match=f"{cause}. Its impossible use ends on Feb 1, 2026"):
        accept(miskeyed, when)


def test_a_transfer_on_an_impossible_read_holds_the_final_bill(office):
    account = office.account(start_read=6000)
    form = {key: str(value) for key, value in account_row("2").items() if key in ("account", "name", "address")}
    form |= {"city": "Fairmead", "state": "IL", "zip": "61999", "date": "2026-02-01", "read": "60632"}
    tenant_moves.move(office.desk, account, form, out=True, into=True)
    assert office.bill("2026-02-03").held[0][1] == MISKEYED
    office.correct_read("2026-02-01", 6632)
    office.month(3, 7000)
    assert (kwh(office), kwh(office, "2")) == (["632"], ["368"])


def test_a_move_out_read_may_show_that_the_last_one_was_a_stray(office):
    account = office.account(start_read=6000)
    office.read("2026-01-20", 60_400)
    tenant_moves.move(office.desk, account, {"date": "2026-02-01", "read": "6632"}, out=True, into=False)
    office.bill("2026-02-03")
    assert kwh(office) == ["632"]


def test_a_rebill_refuses_impossible_use_until_it_is_accepted(office):
    office.account(start_read=6000)
    office.month(2, 6632)
    office.correct_read("2026-02-01", 60_632)
    with pytest.raises(Refusal, match=r"cannot be priced\. Impossible use: 54,632 kWh"):
        office.rebill("2026-02-05")
    accept(office, "2026-02-01")
    office.rebill("2026-02-05")
    assert office.totals() == ["6644.65"]


def test_a_rebill_prices_impossible_use_that_was_already_billed(office):
    account = office.account(start_read=6000, kva=50)
    office.month(2, 60_632)
    form = {"effective": "2026-01-01", "rate": "RES04", "kva": "15", "phase": "1", "reason": "Wrong transformer"}
    account_edits.change_terms(office.desk, account, form)
    office.rider("PCA", "2026-01-01", "0.001")
    office.rebill("2026-02-05")
    assert (office.totals(), office.page().doubts.impossible) == (["6699.28"], [])


@pytest.fixture
def prepaid(office):
    """PPA01 is $56.50 a month, and 11.77 cents a kWh with a tax of 0.32."""
    office.account(rate="PPA01", start_date="2026-01-05", start_read=91_400)
    office.pay("2026-01-05", "50.00")
    return office


def run(office, when):
    return run_prepaid(office.desk, day(when))


def test_prepaid_never_charges_a_stray_or_disconnects_for_it(prepaid):
    daily(prepaid, 6, 0)
    first = run(prepaid, "2026-01-06")
    assert first.charges.held[0][1].startswith("Impossible use: 8,600 kWh in 1 day on 15 kVA.")
    assert prepaid.balance() == "-48.18"  # a 31st of the fee
    daily(prepaid, 7, 91_460)
    second = run(prepaid, "2026-01-07")
    assert (second.charges.held, len(second.charges.passed_over)) == ([], 1)
    assert prepaid.balance() == "-39.10"  # $3.65 of the fee, $7.06 and $0.19
    assert run(prepaid, "2026-01-08").charges.passed_over == []
    assert (prepaid.export("orders"), prepaid.faults()) == ([], [])


def test_prepaid_with_no_credit_stays_on_while_it_is_held_and_is_charged_once_accepted(office):
    office.account(rate="PPA01", start_date="2026-01-05")
    daily(office, 6, 2000, 2010)
    assert (run(office, "2026-01-07").disconnected, office.balance()) == ([], "3.65")
    accept(office, "2026-01-07")
    assert office.balance() == "125.76"  # and 1,010 kWh: $118.88 and $3.23
    assert len(run(office, "2026-01-07").disconnected) == 1


@pytest.mark.parametrize(("is_accepted", "balance"), [(True, "195.45"), (False, "-39.10")])
def test_a_prepaid_move_out_on_an_impossible_read_is_held(prepaid, is_accepted, balance):
    tenant_moves.move(prepaid.desk, prepaid.id_of(), {"date": "2026-01-07", "read": "93400"}, out=True, into=False)
    assert prepaid.balance() == "-46.35"
    assert lookup.list_accounts(prepaid.desk)[0].held.startswith("Impossible use: 2,000 kWh in 2 days")
    assert run(prepaid, "2026-01-08").charges.held
    if is_accepted:
        accept(prepaid, "2026-01-07")
    else:
        prepaid.correct_read("2026-01-07", 91_460)
    assert run(prepaid, "2026-01-09").charges.held == []
    assert (prepaid.balance(), prepaid.page().held, prepaid.faults()) == (balance, "", [])
