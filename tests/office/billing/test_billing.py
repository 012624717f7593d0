from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import pytest

from clerkapp.office.billing import bill_run
from clerkapp.office.members import account_edits
from clerkapp.office.metering import reads
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Cancelled, Refusal
from tests.postgresql import on_both_databases
from tests.rules.sheets import RES04, amended
from tests.sample_office import MONTH, SampleOffice, account_row, assert_month_came_out, day


def lines(bill):
    return "; ".join(f"{line['kind']} {line['amount']}" for line in bill["lines"])


def many(office, count, unread=(), first=1):
    numbers = [f"{n:06}" for n in range(first, first + count)]
    office.bring("accounts", *(account_row(number) for number in numbers))
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 1500} for n in numbers if n not in unread))


@on_both_databases
def test_the_worked_month(month):
    month.bill("2026-02-03", due="2026-02-23")
    month.import_file("payments", MONTH / "payments.csv")
    month.late_fees("2026-02-26")
    assert_month_came_out(*map(month.export, ("bills", "ledger", "balances", "held")))
    assert month.faults() == []


def test_fault_5_three_unread_of_500_are_named_and_billed_later(office):
    unread = ["000007", "000250", "000500"]
    many(office, 500, unread)
    first = office.bill("2026-02-03")
    assert len(first.drafts) == 497
    assert [(row["account"], row["reason"][:11]) for row in office.export("held")] == [
        (n, "No new read") for n in unread
    ]
    office.read("2026-02-04", 1200, "M000007")
    second = office.bill("2026-02-05")
    assert ([d.account.number for d in second.drafts], second.passed_over) == (["000007"], 497)
    assert [row["account"] for row in office.export("held")] == unread[1:]


def test_fault_7_posting_twice_changes_nothing(month):
    month.bill("2026-02-03")
    before = month.everything()
    again = month.bill("2026-02-03")
    assert (again.drafts, again.run_id, len(again.held)) == ([], None, 3)
    assert month.everything() == before


@on_both_databases
def test_fault_7_two_desks_posting_at_once(office):
    many(office, 200)
    together = Barrier(2)

    def post(_):
        other = SampleOffice(office.path, place=office.place)
        together.wait()
        try:
            return len(other.bill("2026-02-03").drafts)
        finally:
            other.desk.close()

    with ThreadPoolExecutor(2) as desks:
        assert sorted(desks.map(post, range(2))) == [0, 200]
    assert len(office.export("bills")) == 200
    assert office.faults() == []


def test_fault_8_a_period_across_a_rate_change(office):
    new = amended(RES04, {"effective": "2026-04-01", "charges[0].price": "70.00", "charges[1].price": "0.1300"})
    rates.save_version(office.desk, new)
    office.account(start_date="2026-03-22")
    office.read("2026-04-21", 1900)
    office.bill("2026-04-22")
    (bill,) = office.export("bills")
    assert (lines(bill), bill["total"]) == ("fixed 20.50; energy 35.19; fixed 46.67; energy 78.00; tax 2.88", "183.24")


def test_fault_9_a_cycle_on_the_31st_meets_february(office):
    office.account(start_date="2025-12-31")
    for n, when in enumerate(("2026-01-31", "2026-02-28", "2026-03-31"), 1):
        office.read(when, 1000 + n * 100)
        office.bill(when)
        if n == 2:
            office.read("2026-03-03", 1210)
            assert office.bill("2026-03-03").drafts == []
    assert [(b["from"], b["to"], b["kwh"], b["lines"][0]["amount"]) for b in office.export("bills")] == [
        ("2025-12-31", "2026-01-31", "100", "61.50"),
        ("2026-01-31", "2026-02-28", "100", "61.50"),
        ("2026-02-28", "2026-03-31", "100", "61.50"),
    ]


def test_two_unbilled_months_are_each_priced_with_their_own_minimum(office):
    office.account(kva=100)
    office.read("2026-02-01", 1000)
    office.read("2026-03-01", 3000)
    office.read("2026-03-04", 3100)
    office.bill("2026-03-03")
    (bill,) = office.export("bills")
    assert lines(bill) == "fixed 61.50; energy 0.00; minimum 38.50; tax 0.00; fixed 61.50; energy 234.60; tax 6.40"
    assert (bill["to"], bill["total"]) == ("2026-03-01", "402.50")


def test_a_change_of_rate_splits_the_period(office):
    account = office.account()
    account_edits.change_terms(
        office.desk, account, {"effective": "2026-01-11", "rate": "SC002", "kva": "75", "phase": "3"}
    )
    office.rider("PCA", "2026-01-01", "0.01")
    office.read("2026-01-31", 1900)
    office.bill("2026-02-03")
    assert (
        lines(office.export("bills")[0]) == "fixed 20.50; energy 35.19; fixed 77.33; energy 61.80; rider 9.00; tax 2.88"
    )


@pytest.mark.parametrize(
    ("bill_date", "due", "cutoff"),
    [
        ("2026-02-03", "2026-02-23", "2026-03-05"),
        ("2026-05-03", "2026-05-26", "2026-06-05"),  # a Saturday, then Memorial Day
        ("2026-06-13", "2026-07-06", "2026-07-16"),  # the Fourth is observed on Friday the 3rd
        ("2026-09-22", "2026-10-13", "2026-10-23"),  # Columbus Day
        ("2026-01-23", "2026-02-12", "2026-02-23"),  # Lincoln's birthday is not federal
    ],
)
def test_due_and_cutoff_dates_move_past_weekends_and_holidays(office, bill_date, due, cutoff):
    assert office.plan(bill_date)[1:3] == (day(due), day(cutoff))


def test_typed_dates_and_the_offices_own_holidays(office):
    assert office.plan("2026-02-03", due="2026-02-21").due_date == day("2026-02-21")
    office.set(office_holidays="2/23/2026\n2/24/2026")
    assert office.plan("2026-02-03").due_date == day("2026-02-25")
    with pytest.raises(Refusal, match="before the bill date"):
        office.plan("2026-02-03", due="2026-02-02")


def test_a_run_takes_its_cycle_and_leaves_prepaid_and_future_accounts(office):
    rows = [
        account_row("1"),
        account_row("2", cycle=2),
        account_row("3", rate="PPA01"),
        account_row("4", start_date="2026-03-01"),
    ]
    office.bring("accounts", *rows)
    assert [account.number for account, _ in office.bill("2026-02-03", cycle="1").held] == ["1"]
    with pytest.raises(Refusal, match="The cycles are 1 and 2"):
        office.plan("2026-02-03", cycle="9")


def test_the_review_saves_nothing_and_warns_of_riders(office):
    office.account(municipality="Tolliver")
    office.read("2026-02-01", 1500)
    office.rider("PCA", "2026-01-01", "0.012")
    office.rider("PCA", "2026-02-01", "0.12")
    before = office.everything()
    said = " ".join(text for _, text in bill_run.review_bills(office.desk, office.plan("2026-02-03")).warnings)
    assert "PCA is $0.12 per kWh from Feb 1, 2026; before that it was $0.012 per kWh" in said
    assert "DCA has no value" in said
    assert "No tax is entered for Tolliver" in said
    assert office.everything() == before


def test_a_run_that_changed_since_its_review_is_not_posted(month):
    reviewed = bill_run.review_bills(month.desk, month.plan("2026-02-03"))
    month.rider("PCA", "2026-01-01", "0.011")
    with pytest.raises(Refusal, match="changed since the review"):
        bill_run.post_bills(month.desk, reviewed.plan, reviewed)
    assert month.export("bills") == []


def test_unusual_use_may_be_set_to_hold_until_checked(office):
    account = office.account()
    office.set(hold_unusual_use=True)
    office.read("2026-02-01", 1000)
    assert "Zero use" in office.bill("2026-02-03").held[0][1]
    reads.mark_checked(office.desk, account, day("2026-02-03"), day("2026-02-01"))
    assert office.bill("2026-02-03").total_cents == 6150


@pytest.mark.parametrize("step", ["Pricing bills", "Saving"])
def test_a_canceled_run_leaves_nothing(month, step):
    def cancel(now, *_):
        if now == step:
            raise Cancelled

    before = month.everything()
    with pytest.raises(Cancelled):
        bill_run.post_bills(replace(month.desk, progress=cancel), month.plan("2026-02-03"))
    assert month.everything() == before


def test_a_payment_dated_after_the_bill_waits_for_the_next_statement(office):
    office.account(balance="40.00")
    office.read("2026-02-01", 1000)
    office.pay("2026-02-10", "10.00")
    first = office.bill("2026-02-03").drafts[0].bill
    office.pay("2026-01-20", "91.50")  # keyed after the bill, dated before it
    office.read("2026-03-01", 1000)
    second = office.bill("2026-03-03").drafts[0].bill
    assert (first.statement.previous_cents, first.statement.activity, first.amount_due_cents) == (4000, (), 10_150)
    assert [item.amount_cents for item in second.statement.activity] == [-9150, -1000]
    assert (second.statement.previous_cents, second.amount_due_cents) == (10_150, 6150)


def test_a_bill_date_in_the_wrong_year_is_refused(month):
    month.today = "2026-02-03"
    with pytest.raises(Refusal, match="Is the year right"):
        month.bill("2027-02-03")
    said = [text for _, text in month.bill("2026-02-04", due="2026-02-04").warnings]
    assert said[:2] == [
        "The bill date, Feb 4, 2026, has not come yet.",
        "The due date is 0 days after the bill date, where 20 is usual.",
    ]
