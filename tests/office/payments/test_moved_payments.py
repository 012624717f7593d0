"""A moved payment's papers name the account that it was keyed to, and the one where it now stands."""

import pytest

from clerkapp.office.ledger import reversals
from clerkapp.office.payments import counter
from clerkapp.office.payments.deposit_list import deposit_list
from tests.printing.reading import overlaps, pages_of, text_in
from tests.sample_office import account_row


@pytest.fixture
def four(office):
    names = {"101": "Ada", "102": "Bo", "103": "Cy", "104": "Di"}
    office.bring("accounts", *(account_row(number, name=name) for number, name in names.items()))
    return office


def move(office, source, target, kind="payment"):
    form = {"account": target, "reason": "Wrong account"}
    reversals.move_payment(office.desk, office.entry_id(kind, source, -1), form)


def listed(office):
    return [(taken.accounts, taken.names) for taken in counter.entered_on(office.desk, office.desk.today)]


def words_of(printout):
    (page,) = pages_of(printout.pdf)
    assert overlaps(page) == []
    return " ".join(text_in(page).split())


def test_the_receipt_the_days_list_and_the_deposit_list_name_both_accounts(four):
    four.take("50", "101")
    move(four, "101", "102")
    assert listed(four) == [("101 (moved to 102)", "Ada (moved to Bo)")]
    assert "Account 101, Ada $50.00 Since moved to account 102, Bo" in words_of(counter.print_receipt(four.desk, 1))
    assert "101 (moved to 102) Ada (moved to Bo) Check $50.00" in words_of(deposit_list(four.desk, 1))


def test_after_several_moves_the_first_and_the_last_are_named(four):
    four.take("50", "101")
    move(four, "101", "102")
    move(four, "102", "103")
    assert listed(four) == [("101 (moved to 103)", "Ada (moved to Cy)")]
    move(four, "103", "101")
    assert listed(four) == [("101", "Ada")]
    assert "moved" not in words_of(counter.print_receipt(four.desk, 1))


def test_each_share_of_one_check_is_followed_by_itself(four):
    four.take("30", "102", earlier=counter.check_shares(four.desk, {"account": "101", "amount": "20"}))
    move(four, "102", "104")
    assert listed(four) == [("101, 102 (moved to 104)", "Ada, Bo (moved to Di)")]
    move(four, "101", "102")
    move(four, "102", "103")
    assert listed(four) == [("101 (moved to 103), 102 (moved to 104)", "Ada (moved to Cy), Bo (moved to Di)")]
    assert (
        "Account 101, Ada $20.00 Since moved to account 103, Cy "
        "Payment Account 102, Bo $30.00 Since moved to account 104, Di Total received: Check $50.00"
    ) in words_of(counter.print_receipt(four.desk, 1))
    assert "Total 1 item $50.00" in words_of(deposit_list(four.desk, 1))


def test_a_payment_that_is_put_back_has_not_moved_and_a_deposit_moves_too(four):
    four.take("50", "101")
    four.reverse(first := four.entry_id("payment", "101"), four.today)
    reversals.reinstate_payment(four.desk, first, {"reason": "It cleared"})
    four.take("150", "102", fund="deposit")
    move(four, "102", "103", "held")
    assert listed(four) == [("102 (moved to 103)", "Bo (moved to Cy)"), ("101", "Ada")]
