"""The plain rate: $20 a month and 10 cents a kWh, so a read of 1996 makes a bill of $119.60."""

import pytest

from clerkapp.office.collections import plans
from clerkapp.office.ledger.owed import what_is_owed
from clerkapp.office.members import account_edits
from tests.plain_rate import (
    agree,
    amount_box,
    balance_and_deferred,
    bill,
    correct_february,
    cutoff_list,
    fees,
    move_out,
    open_plain,
    pay,
    printed,
)
from tests.ties import assert_reports_tie, report


@pytest.fixture
def giver(office):
    open_plain(office, round_up="yes").set(charity="Neighbors Fund", cutoff_threshold="0.01")
    return office


def test_it_is_on_the_statement_and_owed_to_the_charity(giver):
    posted = bill(giver, 2, 1996)
    assert (posted.total_cents, posted.amount_due_cents, posted.statement.late_fee_cents) == (11_960, 12_000, 598)
    assert "Round-up for Neighbors Fund $0.40" in printed(giver, "2026-02-03")[0]
    assert amount_box(giver, "2026-02-03")[1:3] == ["$120.00", "Due by Feb 23, 2026"]
    assert what_is_owed(giver.desk, giver.id_of()).schedule.later_cents == 0
    assert report(giver, "round-up", "2026-02")[0]["given"] == "0.40"
    assert {row["ledger_account"]: row["credit"] for row in report(giver, "journal", "2026-02")}["242"] == "0.40"
    assert report(giver, "patronage", "2026-02")[0]["patronage"] == "119.60"
    assert_reports_tie(giver, ["2026-02"])


def test_a_member_who_never_pays_it_is_never_late(giver):
    for month in range(2, 8):
        posted = bill(giver, month, 1000 + 996 * (month - 1))
        assert not posted.statement.schedule.past_due_cents
        pay(giver, f"2026-{month:02}-23", "119.60")
    giver.today = "2026-09-01"
    giver.late_fees(giver.today)
    assert (fees(giver), cutoff_list(giver, giver.today), giver.balance(), giver.faults()) == ([], [], "2.40", [])


def test_it_is_no_part_of_a_late_fee_or_of_what_stops_a_cutoff(giver):
    bill(giver, 2, 1996)
    assert giver.late_fees("2026-02-24") == [598]
    assert cutoff_list(giver, "2026-03-06") == [(11_960 + 598, "")]


def test_a_corrected_bill_is_rounded_up_again_and_an_agreement_follows(giver):
    bill(giver, 2, 9008)
    agree(giver, 821, 3)
    correct_february(giver, 1991)
    assert (balance_and_deferred(giver), giver.faults()) == (("0.00", "120.00"), [])
    assert [amount for _, kind, amount in giver.ledger() if kind == "round_up"] == ["0.20", "0.70"]


def test_one_corrected_before_it_is_printed_goes_out_with_one_round_up(giver):
    bill(giver, 2, 2000, is_printed=False)
    correct_february(giver, 1996)
    (page,) = printed(giver, "2026-02-03")
    assert page.count("Round-up") == 1 and "Round-up for Neighbors Fund $0.40 " in page and "$120.00" in page


def test_giving_it_back_takes_its_corrections_too_and_leaves_the_fee_to_be_waived(giver):
    bill(giver, 2, 1996)
    correct_february(giver, 1991)
    giver.today = "2026-02-25"
    giver.late_fees(giver.today)
    giver.reverse(giver.entry_id("round_up"), giver.today)
    assert giver.balance() == "125.06"  # 119.10 and its fee
    giver.reverse(giver.entry_id("late_fee"), giver.today)
    correct_february(giver, 1993)
    assert (giver.balance(), giver.faults()) == ("119.30", [])


def test_a_budget_bill_and_a_final_one_are_not_rounded_and_stopping_is_on_record(giver):
    plans.set_budget(giver.desk, giver.id_of(), {"amount": "100"})
    assert bill(giver, 2, 1996).amount_due_cents == 10_000
    move_out(giver, "2026-03-01", 2992)
    giver.bill("2026-03-03")
    assert "round_up" not in [kind for _, kind, _ in giver.ledger()]
    account_edits.set_round_up(giver.desk, giver.id_of(), False)
    assert giver.page().changes[0][0][1:4] == ("round_up", "yes", "no")
