"""The bank's rules, by keyboard."""

from clerkapp.office.bank import bank_returns
from tests.bank_files import answer, enroll, entries_in
from tests.desktop.keyboard import assert_reachable, rows


def test_a_capped_draft_is_written_early_returned_and_matched_by_hand(launch, office, tmp_path):
    office.today = "2026-01-05"
    office.account()
    enroll(office)
    clerk = launch()
    clerk.open_account("1")
    clerk.menu("Plans", "Draft day and limit")
    assert_reachable(clerk)
    clerk.type("20\t150\n")
    office.today = "2026-02-03"
    office.month(2, 2000)
    clerk.go("Payments")
    clerk.use("Bank draft")
    (row,) = rows(clerk.screen.planned)
    assert (row["Drawn on"], row["Amount"]) == ("02/20/2026", "$150.00") and "the other $32.00" in row["Note"]
    clerk.use("Write the file")
    assert "17 days away" in clerk.sees
    clerk.use("Write it now")
    clerk.wait_for(lambda: clerk.dialog is not None)
    clerk.settle()
    clerk.choose_file(tmp_path / "a.ach")

    office.today, (sent,) = "2026-02-25", entries_in(tmp_path / "a.ach")
    bank_returns.take_answers(
        office.desk, answer(tmp_path / "r.ach", (f"{sent[:39]}{'':15}{sent[54:79]}{7:015}", "R01", ""))
    )
    clerk.go("Today")
    clerk.use("Returns to match")
    clerk.use("Match by hand")
    assert_reachable(clerk)
    clerk.fill({"It is for": "000001"})
    clerk.press("Return")
    assert "Matched by clerk" in clerk.message and office.balance() == "182.00"
    clerk.go("Today")
    clerk.use("Return letters")
    assert "Your bank draft of Feb 20, 2026, for $150.00" in clerk.save_and_read(tmp_path / "letters.pdf")


def test_two_bounced_checks_make_the_account_cash_only_until_a_supervisor_lifts_it(launch, office):
    office.account()
    office.take("50", reference="1")
    office.reverse(office.entry_id("payment"), office.today, fee="25")
    office.take("60", reference="2")
    clerk = launch()
    clerk.open_account("1")
    clerk.use("Reverse or waive")
    clerk.fill({"Returned by the bank": "Yes: not enough", "Reason": "NSF\n"})
    assert "Cash only until Dec 21, 2027" in clerk.sees
    clerk.use("Take a payment")
    assert "Cash only: take no check" in clerk.sees
    clerk.type("25\n3\n")
    assert "is cash only until" in clerk.sees and office.balance() == "25.00"
    clerk.press("Esc", "Esc")
    clerk.open_account("1")
    clerk.menu("Money", "Take checks again")
    clerk.type("The bank's mistake\n")
    assert "Cash only until" not in clerk.sees and office.page().changes[0][0].field == "cash only until"
