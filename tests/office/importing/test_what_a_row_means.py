"""Columns under unusual headings, and returns that could be matched wrongly. Account 000001 owes $182.00."""

import pytest

HEAD = "account,date,amount"
REVERSE = ("--returns", "reverse")


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Posted", "Y", "N"),
        ("Card Status", "Approved", "Expired"),
        ("Transaction", "Sale", "Declined"),
        ("Voided By", "NULL", "jsmith"),
        ("Void Date", "1/1/1900", "2/21/26"),
        ("Rtn Code", "", "R01"),
        ("Livemode", "true", "false"),
    ],
)
def test_a_status_under_any_heading_keeps_its_row_out(owing, bring, heading, good, bad):
    assert bring(f"{HEAD},{heading}|1,2/20/26,100.00,{good}|1,2/20/26,75.00,{bad}").code == 0
    assert owing.balance() == "82.00"


@pytest.mark.parametrize(
    ("heading", "good", "odd"),
    [
        ("Bill Pay Status", "Paid", "On hold"),
        ("Message", "Approved", "Do Not Honor"),
        ("Description", "Bill Payment", "Convenience Fee"),
        ("Tran Code", "27", "26"),
        ("Stop Payment", "N", "Y"),
        ("Payment For", "Bill", "Deposit"),
        ("Check No", "1042", "VOID"),
    ],
)
def test_a_value_that_may_be_a_status_is_asked_about(owing, bring, heading, good, odd):
    done = bring(f"{HEAD},{heading}|1,2/20/26,100.00,{good}|1,2/20/26,75.00,{odd}")
    assert (done.code, owing.balance()) == (1, "182.00") and f'--answer "{heading}:' in done.err


def test_a_report_of_returns_is_known_by_its_title(owing, bring):
    assert "The title mentions" in bring(f"ACH Returns Report|{HEAD}|1,2/20/26,100.00").err
    assert bring(f"Payments and returns|{HEAD}|1,2/20/26,100.00").code == 0


@pytest.mark.parametrize(("answer", "left"), [("inside", "82.00"), ("apart", "79.05")])
def test_a_convenience_fee_is_no_payment(owing, bring, answer, left):
    text = f"{HEAD},Convenience Fee|1,2/20/26,102.95,2.95"
    assert bring(text).code == 1
    bring(text, "--answer", f"Convenience Fee={answer}")
    assert owing.balance() == left


def test_a_ledgers_payments_are_below_zero(owing, bring):
    text = f"{HEAD}|1,2/20/26,-100.00|1,2/21/26,(50.00)"
    assert "below zero" in bring(text, *REVERSE).err
    bring(text, "--answer", "signs=payments")
    assert owing.balance() == "32.00"


@pytest.mark.parametrize(
    ("heading", "files", "left"),
    [
        ("Trans #", ["1,2/16/26,20,1", "1,2/20/26,20,1"], "142.00"),
        ("Transaction ID", ["1,2/16/26,20,N/A", "1,2/20/26,20,N/A"], "142.00"),
        ("RRN", ["1,2/20/26,20,48812001", "1,2/20/26,20,48812977"], "142.00"),
        ("Transaction ID", ["1,2/13/26,20,TX9001", "1,2/20/26,20,TX9001"], "162.00"),
        ("Transaction ID", ["1,2/19/26,20,TX9001|1,2/20/26,20,TX9001"], "162.00"),
        ("Check No,Trans #", ["1,2/20/26,20,1041,2", "1,2/20/26,20,1041,1"], "162.00"),
        (
            "Type,Trace",
            [f"1,2/{n}/26,20,{kind},91001" for n, kind in ((16, "Sale"), (18, "Return"), (20, "Sale"))],
            "162.00",
        ),
        ("Type,Transaction ID", ["1,2/20/26,20,Sale,T1|1,2/20/26,20,Void,T1"], "182.00"),
        ("Status", ["1,2/16/26,20,Settled", "1,2/20/26,20,Returned"], "182.00"),
        ("Status", ["1,2/16/26,20,Settled|1,2/17/26,-20,Voided"], "162.00"),
        ("Type,Status", ["1,2/16/26,20,Sale,Settled|1,2/17/26,20,Refund,Canceled"], "162.00"),
        (
            "Type,Status,Transaction ID",
            ["1,2/16/26,20,Sale,Settled,T1|1,2/16/26,20,Sale,Refunded,T2|1,2/17/26,20,Refund,Settled,T3"],
            "162.00",
        ),
        ("Status,Check No", ["1,2/16/26,20,Paid,1041", "1,2/20/26,20,R01,1077"], "162.00"),
    ],
)
def test_each_payment_counts_once_even_when_every_file_comes_twice(owing, bring, heading, files, left):
    for rows in files * 2:
        assert bring(f"{HEAD},{heading}|{rows}", *REVERSE).code == 0
    assert owing.balance() == left


def test_a_bounce_a_month_later_is_not_guessed_at(owing, bring):
    bring(f"{HEAD},Status|1,1/20/26,85.00,Paid")
    done = bring(f"{HEAD},Status|1,2/20/26,85.00,NSF", *REVERSE)
    assert owing.balance() == "97.00" and "1 return must be looked into" in done.out and "receipt 1" in done.err


def test_a_saved_day_first_does_not_misread_a_month_first_file(owing, bring):
    bring(f"{HEAD}|1,10/02/2026,1.00", "--answer", "dates=day-first")
    bring(f"{HEAD}|1,02/20/2026,2.00")
    assert "Feb 11, 2026 fits the books better" in bring(f"{HEAD}|1,02/11/2026,3.00").err
    assert [day for day, kind, _ in owing.ledger() if kind == "payment"] == ["2026-02-10", "2026-02-20"]


@pytest.mark.parametrize(
    ("heading", "owes", "in_credit"), [("Ind", "D", "C"), ("Sign", "+", "-"), ("Credit", "N", "Y"), ("CR", "", "CR")]
)
def test_a_balance_takes_its_side_from_another_column(office, clerkapp, tmp_path, heading, owes, in_credit):
    office.account(), office.account("000002")
    (path := tmp_path / "old.csv").write_text(f"Account,Balance,{heading}\n1,200.00,{owes}\n2,12.00,{in_credit}\n")
    assert "totaling $188.00" in clerkapp("import", "balances", path).out
