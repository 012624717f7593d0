"""owes, adjust, write-off, agree and go-prepaid, on an unpaid February bill of $820."""

import json

import pytest

from clerkapp.office.prepaid.prepaid_run import run_prepaid
from tests.plain_rate import balance_and_deferred, bill, fees, open_plain
from tests.sample_office import day

WHY = ("--reason", "Agreed")


@pytest.fixture(autouse=True)
def _billed(office):
    bill(open_plain(office), 2, 9000)


def owes(clerkapp, when, number="000001"):
    told = clerkapp("owes", number, "--date", when)
    assert (told.code, told.err) == (0, "")
    return json.loads(told.out)


@pytest.mark.parametrize(
    ("when", "due", "past_due", "to_stop"),
    [
        ("2026-02-02", "0.00", "0.00", "0.00"),
        ("2026-02-24", "861.00", "861.00", "0.00"),
        ("2026-03-03", "981.00", "861.00", "0.00"),
        ("2026-03-06", "981.00", "861.00", "861.00"),
        ("2026-04-03", "987.00", "987.00", "987.00"),
    ],
)
def test_owes_says_what_the_counter_would_on_a_date(clerkapp, office, when, due, past_due, to_stop):
    bill(office, 3, 10_000)
    assert owes(clerkapp, when) == {"due": due, "past_due": past_due, "to_stop_cutoff": to_stop, "to_restore": "0.00"}


def test_owes_counts_a_fee_that_has_fallen_due_and_posts_nothing(clerkapp, office):
    assert (json.loads(clerkapp("owes", "1").out)["due"], office.balance()) == ("861.00", "820.00")


def test_an_account_in_credit_owes_nothing(clerkapp, office):
    office.pay("2026-02-10", "900")
    assert set(owes(clerkapp, "2026-03-06").values()) == {"0.00"}


def test_owes_names_the_payment_that_brings_prepaid_power_back(clerkapp, office):
    """Seven days are $5 and 150 kWh are $15. $10 of credit takes $30, which is three quarters of $40."""
    office.account("2", rate="PREPAY", start_date="2026-02-03", balance=500)
    office.today = "2026-02-10"
    office.read("2026-02-10", 1150, "M2")
    run_prepaid(office.desk, day("2026-02-10"))
    assert [owes(clerkapp, "2026-02-10", "2")[key] for key in ("due", "to_restore")] == ["20.00", "40.00"]
    office.take("39.99", "2")
    assert office.page("2").account.service == "off"
    office.take("0.01", "2")
    assert office.page("2").account.service == "armed"


@pytest.mark.parametrize(
    ("amount", "said"),
    [
        ("25", "Posted a charge of $25.00.\nThe balance is $845.00.\n"),
        ("-10", "Posted a credit of $10.00.\nThe balance is $810.00.\n"),
    ],
)
def test_adjust_posts_a_charge_or_a_credit_on_its_date(clerkapp, office, amount, said):
    assert clerkapp("adjust", "000001", "--date", "2026-02-10", f"--amount={amount}", *WHY).out == said
    assert office.ledger()[-1] == ("2026-02-10", "adjustment", f"{amount}.00")


@pytest.mark.parametrize(("when", "amount"), [("2026-02-23", "820.00"), ("2026-02-24", "861.00")])
def test_write_off_takes_all_that_is_owed_on_its_date(clerkapp, office, when, amount):
    assert clerkapp("write-off", "000001", "--date", when, *WHY).out.startswith(f"Wrote off ${amount}.\n")
    assert (office.late_fees("2026-04-01"), office.ledger()[-1]) == ([], (when, "write_off", f"-{amount}"))
    again = clerkapp("write-off", "000001", "--date", when, *WHY)
    assert (again.code, office.balance()) == (1, "0.00") and "nothing to write off" in again.err


def test_agree_spreads_part_of_the_balance_over_the_next_statements(clerkapp, office):
    assert clerkapp("agree", "000001", "--date", "2026-02-25", "--amount", "600", "--months", "3").code == 0
    assert (balance_and_deferred(office), fees(office)) == (("261.00", "600.00"), ["41.00"])
    assert bill(office, 3, 10_000).amount_due_cents == 26_100 + 12_000 + 20_000


def test_go_prepaid_bills_up_to_the_read_and_keeps_what_is_owed_as_debt(clerkapp, office):
    told = clerkapp("go-prepaid", "000001", "--date", "2026-03-01", "--read", "10000", "--rate", "PREPAY")
    assert told.out == "Account 000001 is prepaid from Mar 1, 2026, with $981.00 of earlier debt.\n"
    assert (balance_and_deferred(office), office.totals(), office.faults()) == (
        ("0.00", "981.00"),
        ["820.00", "120.00"],
        [],
    )


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ("owes 999", 1, "999"),
        ("owes 1 --date soon", 2, "soon"),
        ("adjust 1 --date 2026-02-10 --amount 0 --reason Why", 1, "Amount: "),
        ("adjust 1 --date 2026-02-10 --amount 1.005 --reason Why", 1, "Amount: "),
        ("adjust 1 --date 2026-02-10 --amount ten --reason Why", 1, "Amount: "),
        ("adjust 1 --date 2126-02-10 --amount 5 --reason Why", 1, "has not come yet"),
        ("adjust 1 --date 2026-02-10 --amount 5", 2, "--reason"),
        ("write-off 1 --date 2026-02-02 --reason Why", 1, "nothing to write off"),
        ("write-off 1 --reason Why", 2, "--date"),
        ("agree 1 --date 2026-02-25 --amount 861.01 --months 3", 1, "more than the balance of $861.00"),
        ("agree 1 --date 2026-02-25 --amount 100 --months 0", 1, "Months: "),
        ("go-prepaid 1 --date 2026-03-01 --read 10000 --rate PLAIN", 1, "not a prepaid rate"),
        ("go-prepaid 1 --date 2026-03-01 --read 8000 --rate PREPAY", 1, "8000"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(clerkapp, office, words, code, cause):
    before = office.everything()
    told = clerkapp(*words.split())
    assert (told.code, told.out, office.everything()) == (code, "", before) and cause in told.err
