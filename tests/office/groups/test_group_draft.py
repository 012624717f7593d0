"""A group's one bank draft. The figures are those of `tests/farm.py`."""

import pytest

from clerkapp.office.bank import bank_accounts, bank_returns, draft_files
from clerkapp.rules.refusal import AskFirst, Refusal
from tests.bank_files import NUMBER, answer, enroll, entries_in
from tests.farm import balances, month, open_farm, read, regroup, run
from tests.plain_rate import pay, printed
from tests.sample_office import day


@pytest.fixture
def farm(office):
    enroll(open_farm(office), "102")
    yield office
    assert office.faults() == []


def draw(office, due="2026-02-23", on="2026-02-19"):
    office.today, path = on, office.path.with_name(f"{on}.ach")
    planned = draft_files.write_file(office.desk, day(due), path)
    return entries_in(path) if path.exists() else [one.left_out for one in planned]


def amounts(entries):
    return [(line[39:54].strip(), int(line[29:39])) for line in entries]


def test_it_is_one_debit_and_one_receipt(farm):
    month(farm, 2)
    assert "Paid by bank draft on Feb 23, 2026" in printed(farm, "2026-02-03")[0]
    assert amounts(draw(farm)) == [("G1", 22_000)]
    assert balances(farm) == ["0.00"] * 3
    assert {row["receipt"] for row in farm.export("ledger") if row["kind"] == "payment"} == {"1"}
    assert draft_files.due_dates(farm.desk) == []


def test_it_draws_only_what_is_left(farm):
    month(farm, 2)
    pay(farm, "2026-02-10", 50, "103")
    assert amounts(draw(farm)) == [("G1", 17_000)]


def test_no_account_is_late_until_it_comes_back_and_then_it_is_tried_again_whole(farm):
    month(farm, 2)
    assert farm.late_fees("2026-02-24") == []
    (sent,) = draw(farm)
    farm.today = "2026-02-26"
    bank_returns.take_answers(farm.desk, answer(farm.path.with_name("r.ach"), (sent, "R01", "")))
    assert balances(farm) == ["126.00", "73.50", "31.50"]
    month(farm, 3)
    assert amounts(draw(farm, "2026-03-23", "2026-03-19")) == [("G1", 23_100), ("G1", 22_000)]


def test_a_late_bill_is_drawn_on_its_own_day(farm):
    month(farm, 2, "101", "102")
    read(farm, 2, "103")
    run(farm, 2, 8, due=27)
    assert amounts(draw(farm)) == [("G1", 19_000)]
    assert amounts(draw(farm, "2026-02-27", "2026-02-25")) == [("G1", 3000)]


def test_two_runs_on_one_day_make_one_draft(farm):
    month(farm, 2, "101", "102")
    month(farm, 2, "103")
    assert amounts(draw(farm)) == [("G1", 22_000)]


def test_an_account_that_waits_for_a_rebill_holds_the_draft(farm):
    month(farm, 2)
    farm.correct_read("2026-02-01", 1050, "M103")
    assert draw(farm) == [draft_files.WAITS_FOR_REBILL]
    farm.rebill("2026-02-19", "103")
    assert amounts(draw(farm)) == [("G1", 21_500)]


def test_joining_asks_before_a_draft_grows_and_refuses_two_bank_accounts(office):
    open_farm(office, group="")
    enroll(office, "101")
    enroll(office, "102")
    enroll(office, "103", number="12345678", again="12345678")
    with pytest.raises(Refusal, match="101 and 103 are drawn from different bank accounts"):
        regroup(office, "101", "103")
    bank_accounts.end_enrollment(office.desk, office.id_of("103"), {"reason": "Asked"})
    with pytest.raises(AskFirst, match="the whole group will be drawn"):
        regroup(office, "101", "102", "103", is_confirmed=False)
    regroup(office, "101", "102", "103")
    assert [one.account for one in bank_accounts.enrollments(office.desk)] == ["101"]


def test_a_file_that_lists_each_account_enrolls_the_group_once(farm):
    rows = [{"account": number, "routing": "121042882", "bank_account": NUMBER} for number in ("101", "103")]
    assert farm.bring("bank-accounts", *rows).taken == 0
    with pytest.raises(Refusal, match="its group, G1, has one draft"):
        farm.bring("bank-accounts", rows[0] | {"bank_account": "12345678"})
