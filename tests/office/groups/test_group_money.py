"""Where a group's money goes. The figures are those of `tests/farm.py`."""

import pytest
from sqlalchemy import text

from clerkapp.office.importing import import_undo
from clerkapp.office.ledger import overdue, reversals
from clerkapp.office.payments import counter
from clerkapp.rules.refusal import AskFirst, Refusal
from tests.farm import balances, month, open_farm, read, regroup, run
from tests.plain_rate import adjust, fees, move_out, pay, write_off
from tests.postgresql import on_sqlite
from tests.sample_office import day
from tests.ties import assert_reports_tie


@pytest.fixture
def farm(office):
    month(open_farm(office), 2)
    yield office
    assert office.faults() == []


def shares(paid):
    return [(share.account, share.amount_cents) for share in paid.taken.shares]


def all_fees(office):
    return [fees(office, number) for number in ("101", "102", "103")]


def test_the_groups_number_pays_all_its_accounts_on_one_receipt(farm):
    paid = pay(farm, "2026-02-20", 220, "g1")
    assert shares(paid) == [("101", 12_000), ("102", 7000), ("103", 3000)]
    assert (paid.taken.number, paid.taken.accounts, paid.balance_cents) == (1, "G1", 0)


def test_a_short_payment_goes_to_the_oldest_then_the_lowest_and_to_late_fees_last(farm):
    month(farm, 3)  # February's fees are $6.00, $3.50 and $1.50
    assert shares(pay(farm, "2026-03-10", 350, "G1")) == [("101", 24_000), ("102", 8000), ("103", 3000)]
    assert shares(pay(farm, "2026-03-11", 97, "G1")) == [("101", 600), ("102", 6100), ("103", 3000)]


def test_what_is_left_is_credit_on_the_lowest_open_account(farm):
    move_out(farm, "2026-02-01", 2000, "101")
    pay(farm, "2026-02-20", 250, "G1")
    assert balances(farm) == ["0.00", "-30.00", "0.00"]


def test_a_payment_to_an_account_goes_to_that_account(farm):
    pay(farm, "2026-02-20", 30, "103")
    assert balances(farm) == ["120.00", "70.00", "0.00"]


@pytest.mark.parametrize("number", ["G1", "101", "103"])
def test_paying_on_time_draws_no_fee_however_it_was_keyed_and_however_late(farm, number):
    farm.today = "2026-03-10"
    assert farm.late_fees("2026-03-10") == [600, 350, 150]
    farm.pay("2026-02-23", 220, number)
    assert balances(farm) == ["0.00"] * 3
    assert overdue.cutoff_list(farm.desk, day("2026-03-10")) == []


def test_transfers_keep_the_moneys_date_and_are_undone_with_it(farm):
    paid = pay(farm, "2026-02-20", 220, "103")
    assert farm.ledger("101")[1:] == [("2026-02-20", "group_transfer", "-120.00")]
    farm.today = "2026-02-27"
    assert farm.late_fees("2026-02-27") == []
    reversals.return_check(farm.desk, paid.taken.number, {"cause": "funds"})
    assert all_fees(farm) == [["6.00"], ["3.50"], ["1.50"]]
    assert balances(farm) == ["126.00", "73.50", "31.50"]
    reversals.reinstate_payment(farm.desk, farm.entry_id("payment", "103"), {"reason": "The bank's slip"})
    assert balances(farm) == ["0.00"] * 3
    assert_reports_tie(farm, ["2026-02"])


def test_a_transfer_cannot_be_reversed_by_hand(farm):
    pay(farm, "2026-02-20", 220, "103")
    with pytest.raises(Refusal, match="follows from the group's payments"):
        farm.reverse(farm.entry_id("group_transfer", "101"), "2026-02-20")


def test_a_charge_that_was_on_no_statement_makes_nobody_late(farm):
    farm.today = "2026-02-10"
    adjust(farm, 50, "101")
    pay(farm, "2026-02-23", 220, "101")  # the house keeps $170 of it
    assert farm.late_fees("2026-02-24") == []
    assert overdue.cutoff_list(farm.desk, day("2026-03-20")) == []


def test_a_group_that_pays_short_is_late_only_where_it_is_short(farm):
    pay(farm, "2026-02-23", 200, "101")
    farm.today = "2026-02-24"
    farm.late_fees("2026-02-24")
    assert all_fees(farm) == [[], [], ["1.50"]]


def test_credit_goes_to_the_next_bills(farm):
    pay(farm, "2026-02-20", 420, "G1")
    month(farm, 3)
    assert balances(farm) == ["0.00", "0.00", "20.00"]


def test_credit_recovers_an_accounts_own_write_off_first(farm):
    write_off(farm, "103")
    pay(farm, "2026-02-20", 50, "103")
    assert balances(farm) == ["100.00", "70.00", "0.00"]


def test_an_account_that_leaves_is_still_paid_by_the_stub_that_asked_for_it(farm):
    farm.today = "2026-02-10"
    regroup(farm, "101", "103")
    assert shares(pay(farm, "2026-02-23", 220, "G1"))[1] == ("102", 7000)
    month(farm, 3)
    assert shares(pay(farm, "2026-03-23", 160, "G1")) == [("101", 13_000), ("103", 3000)]
    assert farm.balance("102") == "70.00"


def test_an_account_that_joins_takes_none_of_the_money_for_a_statement_without_it(office):
    open_farm(office, a101={"statement_group": ""})
    month(office, 2)
    office.today = "2026-02-10"
    regroup(office, "101", "102", "103")
    assert shares(pay(office, "2026-02-23", 100, "G1")) == [("102", 7000), ("103", 3000)]


def test_joining_by_mistake_and_leaving_puts_the_credit_back(office):
    month(open_farm(office, group=""), 2)
    pay(office, "2026-02-10", 100, "103")
    regroup(office, "101", "103")
    assert balances(office) == ["50.00", "70.00", "0.00"]
    regroup(office)
    assert (balances(office), office.faults()) == (["120.00", "70.00", "-70.00"], [])


def test_a_late_bill_has_its_own_due_date(office):
    month(open_farm(office), 2, "102", "103")
    read(office, 2, "101")
    run(office, 2, 8, due=28)
    pay(office, "2026-02-23", 100, "101")  # for the first statement, keyed to the account that it left out
    assert office.late_fees("2026-02-24") == []
    pay(office, "2026-02-28", 120, "G1")
    assert (office.late_fees("2026-03-01"), balances(office)) == ([], ["0.00"] * 3)


def test_a_file_pays_a_group_once_and_a_return_takes_all_of_it_back(farm):
    farm.today = "2026-02-21"
    row = {"account": "G1", "date": "2026-02-20", "amount": "220", "reference": "4410"}
    assert [farm.bring("payments", row).taken for _ in range(2)] == [1, 0]
    assert balances(farm) == ["0.00"] * 3
    farm.bring("payments", row | {"date": "2026-02-21", "amount": "-220"}, reverse_returns=True)
    assert balances(farm) == ["120.00", "70.00", "30.00"]


def test_undoing_the_file_counts_its_receipts(farm):
    farm.today = "2026-02-21"
    farm.pay("2026-02-20", 220, "G1")
    done = import_undo.undo_import(farm.desk, import_undo.list_imports(farm.desk)[0].id, {"reason": "Twice"})
    assert "Reversed 1 payment totaling $220.00" in done


def test_the_same_check_twice_is_questioned_and_a_deposit_needs_an_account(farm):
    farm.today = "2026-02-20"
    farm.take("220", "G1", reference="4410")
    form = {"account": "G1", "amount": "220", "date": farm.today, "method": "check", "reference": "4410"}
    with pytest.raises(AskFirst, match="Receipt 1 of Feb 20, 2026 has the same"):
        counter.take_payment(farm.desk, form, "again")
    with pytest.raises(Refusal, match="G1 is a statement group, and this is held on one account"):
        farm.take("50", "G1", fund="deposit")


@on_sqlite
def test_check_finds_a_transfer_that_is_missing(office):
    month(open_farm(office, group=""), 2)
    pay(office, "2026-02-10", 100, "103")
    regroup(office, "101")
    with office.desk.transaction("supervisor") as books:
        books.run(text(f"INSERT INTO group_account VALUES (9, 1, {office.id_of('103')}, '2026-02-10', NULL)"))
    assert office.faults() == ["Account 103: Its transfer of Feb 10, 2026 to account 101 is $70.00 too low."]
