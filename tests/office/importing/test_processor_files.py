"""Files of payments as banks and card processors send them. Account 000001 owes $182.00, due February 23."""

import pytest

from clerkapp.office.importing import import_undo, importers, mappings
from clerkapp.office.payments import return_letters
from clerkapp.rules.refusal import Refusal
from tests.postgresql import on_both_databases

HEAD = "account,date,amount"


def paid(office):
    return [(day, amount) for day, kind, amount in office.ledger() if kind == "payment"]


def test_f1_only_what_settled_is_posted_and_the_rest_is_named(owing, bring):
    done = bring(f"{HEAD},Status|1,2/20/26,100.00,Settled|1,2/20/26,75.00,Declined|1,2/20/26,40.00,Voided")
    assert (done.code, owing.balance()) == (0, "82.00") and "Left out 2 rows" in done.out
    assert 'line 3: Status is "Declined": 75.00 for account 1. Left out.' in done.err and '"Voided": 40.00' in done.err


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Transaction Status", "Settled Successfully", "Declined - Do Not Honor"),
        ("Result", "APPROVED", "FAILED"),
        ("paymentStatus", "succeeded", "canceled"),
        ("Approved?", "Y", "N"),
        ("Is Void", "", "TRUE"),
        ("Return Code", "", "R01"),
        ("Void Date", "", "2/21/26"),
        ("Type", "Visa", "Refund"),
        ("State", "Paid", "Rejected"),
    ],
)
def test_f1_other_wordings_of_a_status(owing, bring, heading, good, bad):
    assert bring(f"{HEAD},{heading}|1,2/20/26,100,{good}|1,2/20/26,75,{bad}").code == 0
    assert owing.balance() == "82.00"


@pytest.mark.parametrize(
    ("heading", "good", "doubtful", "key"),
    [
        ("Status", "Settled", "Pending", "Status:Pending"),
        ("Status", "Settled", "", "Status:blank"),
        ("Response Code", "OK", "51", "Response Code:51"),
        ("Dr/Cr", "C", "D", "Dr/Cr:D"),
        ("Memo", "thank you", "card was declined twice", "Memo:declined"),
        ("Refund Amount", "0.00", "5.00", "Refund Amount:filled in"),
    ],
)
def test_what_is_not_understood_is_asked_once(owing, bring, heading, good, doubtful, key):
    text = f"{HEAD},{heading}|1,2/20/26,100,{good}|1,2/20/26,75,{doubtful}"
    asked = bring(text)
    assert (asked.code, owing.balance()) == (1, "182.00") and f'--answer "{key}=leave"' in asked.err
    assert bring(text, "--skip-bad").code == 1
    assert bring(text, "--answer", f"{key}=leave").code == 0 and owing.balance() == "82.00"
    assert bring(text.replace("2/20", "2/21")).code == 0 and owing.balance() == "-18.00"
    assert mappings.named(owing.desk, "payments", "Like card").answers == {key: "leave"}


def test_columns_that_change_nothing_raise_no_question(owing, bring):
    done = bring(f"{HEAD},Name,State,Card Type,Account Status,Currency,Channel|1,2/20/26,82,Al,IL,Debit,Closed,USD,App")
    assert (done.code, owing.balance()) == (0, "100.00")


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        (f"{HEAD} (cents)|1,2/20/26,8200", "100.00"),
        (f"{HEAD},Currency|1,2/20/26,82,CAD", 'its unit is "CAD"'),
        (f"{HEAD}|1,2/20/26,82.00 CR", "100.00"),
        (f"{HEAD}|1,2/20/26,82.00 DR", "matches no payment"),
        (f"{HEAD}|1.0,2/20/26,82", "100.00"),
    ],
)
def test_f10_units_and_marks(owing, bring, text, outcome):
    assert outcome in bring(text).err + owing.balance()


@pytest.mark.parametrize(
    ("columns", "cells", "day"),
    [
        ("date", "2026-02-24T02:30:00Z", "2026-02-23"),
        ("date", "2026-02-24 02:30:00 +0000", "2026-02-23"),
        ("date", "2/24/2026 12:30 AM EST", "2026-02-23"),
        ("date", "2026-02-22T22:30:00-08:00", "2026-02-23"),
        ("Date (UTC)", "2026-02-24 02:30", "2026-02-23"),
        ("date,Time,Time Zone", "2/24/2026,02:30:00,GMT", "2026-02-23"),
        ("date", "2026-02-23T00:00:00.000Z", "2026-02-23"),
    ],
)
def test_f2_a_payment_takes_the_offices_day(owing, bring, columns, cells, day):
    bring(f"account,amount,{columns}|1,182,{cells}")
    assert paid(owing) == [(day, "-182.00")] and owing.late_fees("2026-02-26") == []


def test_f2_one_that_an_earlier_release_dated_as_written_is_not_posted_again(owing, bring):
    bring(f"{HEAD}|1,2026-02-24,20")
    assert "Skipped 1 row" in bring(f"{HEAD}|1,2026-02-24T02:30:00Z,20").out


@on_both_databases
@pytest.mark.parametrize("heading", ["Transaction ID", "TxnID", "Trace Number", "Auth Code", "ID"])
def test_f4_the_senders_number_tells_two_payments_apart(owing, bring, heading):
    for numbers in (["T1"], ["T2"], ["T1", "T2", "T3", "T3"]):
        assert bring(f"{HEAD},{heading}|" + "|".join(f"1,2/20/26,20,{number}" for number in numbers)).code == 0
    bring(f"{HEAD},{heading}|1,2/22/26,20,T2")  # as the next report dates it
    assert len(paid(owing)) == 3


def test_f4_a_lines_or_a_batchs_number_is_no_payments_own(owing, bring):
    bring(f"{HEAD},ID,Batch No|1,2/20/26,20,1,B7")
    bring(f"{HEAD},ID,Batch No|1,2/19/26,5,1,B8|1,2/20/26,20,2,B8")
    assert paid(owing) == [("2026-02-19", "-5.00"), ("2026-02-20", "-20.00")]


@pytest.mark.parametrize(("start", "method"), [("27100001000000", "ach"), ("412345000000000", "card")])
def test_f5_a_run_of_long_references_is_not_taken_for_cards(owing, bring, start, method):
    rows = "|".join(f"1,2/20/26,1,{method},{start}{n}" for n in range(10))
    assert bring(f"{HEAD},method,reference|{rows}").code == 0 and len(paid(owing)) == 10
    assert "card number" in bring(f"{HEAD},reference|1,2/20/26,1,4111111111111111").err


@on_both_databases
def test_a_return_is_shown_and_reverses_its_payment_once(owing, bring):
    bring(f"{HEAD},Type,Trans ID|1,2/20/26,182,Sale,T1")
    later = f"{HEAD},Type,Trans ID|1,2/27/26,-182,Return,T7|1,2/27/26,10,Sale,T8|1,2/27/26,33,Refund,T9"
    asked = bring(later)
    assert asked.code == 1 and "takes back receipt 1, $182.00 of Feb 20" in asked.err and "--returns" in asked.err
    done = bring(later, "--returns", "reverse")
    assert "Reversed 1 payment totaling $182.00" in done.out and "it matches no payment" in done.err
    assert owing.balance() == "172.00" and return_letters.print_letters(owing.desk).pdf
    assert "already reversed" in bring(later).err and owing.balance() == "172.00"
    import_undo.undo_import(owing.desk, import_undo.list_imports(owing.desk)[0].id, {"reason": "Wrong file"})
    assert owing.balance() == "0.00" and owing.faults() == []


@pytest.mark.parametrize(
    ("row", "balance"),
    [
        ("1,2/20/26,50,Returned,T1,", "132.00"),  # the payment itself, as it now stands
        ("1,2/20/26,50,Voided,T2,", "132.00"),
        ("1,2/25/26,50,Chargeback,T9,T2", "132.00"),
        ("1,2/25/26,50,Returned,T9,", "82.00"),  # another payment, which never came in
        ("1,2/25/26,50,Refund,T9,", "82.00"),  # it could be either
        ("1,2/20/26,50,Declined,T1,", "82.00"),
    ],
)
def test_which_payment_a_return_matches(owing, bring, row, balance):
    head = f"{HEAD},Status,Transaction ID,Original Transaction ID"
    bring(f"{head}|1,2/20/26,50,Settled,T1,|1,2/20/26,50,Settled,T2,")
    assert bring(f"{head}|{row}", "--returns", "reverse").code == 0 and owing.balance() == balance


def test_a_payment_and_its_refund_in_one_file_come_to_nothing(owing, bring):
    for _ in range(2):
        assert bring(f"{HEAD}|1,2/20/26,60|1,2/21/26,(60.00)", "--returns", "reverse").code == 0
    assert owing.balance() == "182.00"
    with pytest.raises(Refusal, match="No returned payment"):
        return_letters.print_letters(owing.desk)


def test_dates_that_fit_better_with_the_day_first_are_asked_about(owing, bring):
    asked = bring(text := f"{HEAD}|1,10/02/2026,100")
    assert asked.code == 1 and "would be Oct 2, 2026, but Feb 10, 2026 fits" in asked.err
    assert bring(text, "--answer", "dates=day-first").code == bring(f"{HEAD}|1,13/02/2026,5").code == 0
    assert paid(owing) == [("2026-02-10", "-100.00"), ("2026-02-13", "-5.00")]


@pytest.mark.parametrize(
    ("kind", "text", "is_asked"),
    [
        ("payments", f"{HEAD}|1,2/10/2026,100|1,3/1/2026,5", False),
        ("reads", "meter,date,read|M000001,3/1/2026,3000|M000001,4/1/2026,4000|M000001,5/1/2026,5000", False),
        ("reads", "meter,date,read|M000001,2/1/2026,2000", False),
        ("reads", "meter,date,read|M000001,01/03/2026,3000", True),
        ("riders", "rider,effective,value|PCA,01/03/2026,0.01", True),
        ("riders", "rider,effective,value|PCA,03/01/2026,0.01", False),
    ],
)
def test_ordinary_dates_are_not(owing, tmp_path, kind, text, is_asked):
    owing.today = "2026-12-21"
    (path := tmp_path / "a.csv").write_text(text.replace("|", "\n"))
    trial = importers.import_table(owing.desk, kind, importers.load_table(kind, path), "a.csv", rehearse=True)
    assert bool(trial.unanswered) == is_asked
