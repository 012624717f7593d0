"""A group's receipts and letters. The figures are those of `tests/farm.py`."""

import pytest

from clerkapp.office.bank import bank_returns, draft_files
from clerkapp.office.ledger import owed, reversals
from clerkapp.office.moves import tenant_moves
from clerkapp.office.payments import counter, return_letters
from clerkapp.rules.refusal import AskFirst
from tests.bank_files import answer, enroll, entries_in
from tests.farm import balances, month, open_farm, read, run
from tests.plain_rate import correct_february, pay, printed
from tests.printing.reading import pages_of, text_in
from tests.sample_office import day


@pytest.fixture
def farm(office):
    yield open_farm(office)
    assert office.faults() == []


def words_of(printout):
    return " ".join(" ".join(text_in(page) for page in pages_of(printout.pdf)).split())


def test_reversing_or_moving_one_share_takes_the_whole_receipt(farm):
    month(farm, 2)
    pay(farm, "2026-02-10", 150, "G1")
    farm.reverse(farm.entry_id("payment", "102"), "2026-02-10", cause="funds")
    assert balances(farm) == ["120.00", "70.00", "30.00"]
    pay(farm, "2026-02-11", 220, "G1")
    reversals.move_payment(farm.desk, farm.entry_id("payment", "103"), {"account": "900", "reason": "Not theirs"})
    assert (farm.balance("900"), owed.what_a_number_owes(farm.desk, "G1").due_cents) == ("-220.00", 22_000)


def test_the_receipt_gives_the_groups_balance_as_it_then_stood(farm):
    month(farm, 2)
    pay(farm, "2026-02-10", 120, "G1")
    pay(farm, "2026-02-11", 100, "G1")
    assert "Balance of group G1 after this payment $100.00" in words_of(counter.print_receipt(farm.desk, 1))


def test_the_letter_gives_what_the_group_owes_and_cash_only_covers_all_of_it(farm):
    month(farm, 2)
    pay(farm, "2026-02-10", 120, "G1")
    for number in (2, 3):
        pay(farm, "2026-02-11", 100, "101")
        reversals.return_check(farm.desk, number, {"cause": "funds"})
    assert "Group G1 now owes $100.00." in words_of(return_letters.print_letters(farm.desk, 3))
    with pytest.raises(AskFirst, match="102 is cash only"):
        counter.take_payment(farm.desk, {"account": "102", "amount": "70", "date": farm.today, "method": "check"}, "x")


def test_the_letter_knows_that_the_groups_draft_goes_on(farm):
    enroll(farm, "102")
    month(farm, 2)
    farm.today, path = "2026-02-19", farm.path.with_name("d.ach")
    draft_files.write_file(farm.desk, day("2026-02-23"), path)
    farm.today = "2026-02-26"
    bank_returns.take_answers(farm.desk, answer(path.with_name("r.ach"), (entries_in(path)[0], "R01", "")))
    assert "whether we will draw it again" in words_of(return_letters.print_letters(farm.desk))


def test_a_statement_names_both_days_where_two_drafts_will_pay_it(farm):
    enroll(farm, "102")
    month(farm, 2, "101", "102")
    read(farm, 2, "103")
    run(farm, 2, 8, due=27)
    assert "Paid by bank drafts on Feb 23 and Feb 27" in printed(farm, "2026-02-08")[0]


def test_the_last_statement_goes_to_the_forwarding_address(farm):
    there = {"forward_address": "9 New Rd", "forward_city": "Tolliver", "forward_state": "IL", "forward_zip": "61900"}
    for number in ("101", "102", "103"):
        tenant_moves.move(
            farm.desk, farm.id_of(number), {"date": "2026-01-05", "read": "1010"} | there, out=True, into=False
        )
    run(farm, 2)
    assert "9 New Rd" in printed(farm, "2026-02-03")[0]


def test_an_earlier_bills_correction_is_not_among_the_next_statements_charges(farm):
    month(farm, 2)
    pay(farm, "2026-02-10", 220, "G1")
    correct_february(farm, 1200, "102")
    month(farm, 3)
    assert "All 3 accounts $220.00 -$220.00 -$30.00 $250.00 $220.00" in printed(farm, "2026-03-03")[0]


def test_a_cell_that_says_none_starts_no_group(office):
    assert open_farm(office, group="N/A").page("101").group is None
