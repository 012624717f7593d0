"""Our omission never makes a member late, and a figure that we know to be wrong is never drawn or cut off for."""

import pytest

from clerkapp.office.bank import bank_returns, draft_files
from clerkapp.office.today.work_waiting import outlook
from tests.bank_files import answer, enroll, entries_in
from tests.plain_rate import bill, cutoff_list, fees, open_plain, printed
from tests.sample_office import day

DUE = day("2026-02-23")


@pytest.fixture
def promised(office):
    enroll(open_plain(office))
    bill(office, 2, 9000)
    return office


def test_a_draft_that_the_office_forgot_draws_no_fee_and_no_cutoff(promised):
    assert "Paid by bank draft on Feb 23, 2026" in printed(promised, "2026-02-03")[0]
    promised.today = "2026-03-06"
    assert (promised.late_fees("2026-03-06"), cutoff_list(promised, "2026-03-06")) == ([], [])
    assert (promised.balance(), promised.page().past_due_cents, promised.faults()) == ("820.00", 0, [])


@pytest.mark.parametrize(("today", "named"), [("2026-02-23", []), ("2026-02-24", ["000001"])])
def test_today_names_a_draft_once_it_is_overdue(promised, today, named):
    promised.today = today
    assert outlook(promised.desk).overdue_drafts == named


def test_the_next_statement_draws_a_forgotten_draft_and_calls_none_of_it_past_due(promised, tmp_path):
    bill(promised, 3, 10_000)
    assert "past due" not in printed(promised, "2026-03-03")[0].lower()
    promised.today = "2026-03-20"
    (drawn,) = draft_files.write_file(promised.desk, day("2026-03-23"), tmp_path / "a.ach")
    assert (drawn.amount_cents, promised.late_fees("2026-03-24"), promised.balance()) == (94_000, [], "0.00")
    assert outlook(promised.desk).overdue_drafts == []


def test_a_draft_that_was_tried_and_returned_is_late(promised, tmp_path):
    promised.today = "2026-02-20"
    draft_files.write_file(promised.desk, DUE, tmp_path / "a.ach")
    promised.today = "2026-02-25"
    promised.late_fees("2026-02-25")
    bank_returns.take_answers(promised.desk, answer(tmp_path / "r.ach", (entries_in(tmp_path / "a.ach")[0], "R01", "")))
    assert (fees(promised), cutoff_list(promised, "2026-03-06")) == (["41.00"], [(86_100, "")])


def test_an_account_that_waits_for_a_rebill_is_left_out_of_the_draft_and_named(promised, clerkapp, tmp_path):
    promised.today = "2026-02-20"
    promised.correct_read("2026-02-01", 2000)
    told = clerkapp("draft", "--due", DUE, "--out", tmp_path / "a.ach")
    assert "Left out 000001 Member 000001. Its bills are being corrected." in told.err
    assert not (tmp_path / "a.ach").exists() and promised.balance() == "820.00"
    promised.rebill("2026-02-20")
    draft_files.write_file(promised.desk, DUE, tmp_path / "a.ach")
    assert [entry[29:39] for entry in entries_in(tmp_path / "a.ach")] == ["0000012000"]


def test_an_account_that_waits_for_a_rebill_is_not_cut_off(office):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-03-06"
    office.correct_read("2026-02-01", 2000)
    assert cutoff_list(office, "2026-03-06") == [(86_100, "Its bills are being corrected.")]
    office.rebill("2026-03-06")
    assert cutoff_list(office, "2026-03-06") == [(12_600, "")]
