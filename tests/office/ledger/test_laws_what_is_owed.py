"""The counter, the account's page and the crew all go by what the member was told."""

import json

import pytest

from clerkapp.office.collections import cutoffs
from clerkapp.office.inquiry.lookup import list_accounts
from clerkapp.office.ledger import overdue
from clerkapp.office.payments import counter
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.today.work_waiting import outlook
from clerkapp.rules.refusal import Refusal
from tests.plain_rate import (
    agree,
    amount_box,
    balance_and_deferred,
    bill,
    cutoff_list,
    fees,
    go_prepaid,
    open_plain,
    pay,
    pay_as_asked,
)
from tests.printing.reading import pages_of, text_in
from tests.sample_office import day


@pytest.fixture
def late(office):
    """February's $820 is unpaid, and nobody has run the late fees."""
    bill(open_plain(office), 2, 9000)
    office.today = "2026-02-25"
    return office


def test_the_counter_asks_for_a_fee_that_has_fallen_due_and_is_not_yet_posted(late):
    assert (late.balance(), counter.find_payer(late.desk, "1").owed.due_cents) == ("820.00", 86_100)
    late.take("861")
    assert late.page().owed.balance_cents == 0
    late.late_fees("2026-02-26")
    assert (fees(late), late.balance()) == (["41.00"], "0.00")


def test_a_member_who_pays_only_the_bill_is_told_that_the_fee_is_left(late):
    late.take("820")
    assert counter.find_payer(late.desk, "1").owed.due_cents == 4100


@pytest.mark.parametrize(("today", "past_due"), [("2026-03-10", 861), ("2026-03-25", 861 + 126)])
def test_an_agreement_for_all_that_is_past_due_leaves_nothing_past_due(late, today, past_due):
    bill(late, 3, 10_000)
    late.today = today
    assert late.page().past_due_cents == past_due * 100
    agree(late, past_due, months=3)
    assert (late.page().past_due_cents, late.late_fees(today), cutoff_list(late, today)) == (0, [], [])
    assert late.faults() == []


def order_from(office):
    (row,) = overdue.cutoff_list(office.desk, day(office.today))
    return row.order_from and row.order_from.isoformat()


def send_the_crew(office):
    return text_in(pages_of(cutoffs.field_orders(office.desk, [office.id_of()]).pdf)[0])


def test_no_field_order_goes_out_until_ten_days_after_the_statement_that_named_its_amount(office):
    open_plain(office).today = "2026-02-03"
    office.read("2026-02-01", 9000)
    office.bill("2026-02-03", due="2026-02-05", cutoff="2026-02-06")
    office.today = "2026-02-12"
    assert order_from(office) == "2026-02-13"
    with pytest.raises(Refusal, match="000001: The member has until Feb 12, 2026 to pay"):
        send_the_crew(office)
    with pytest.raises(Refusal, match=r"must not be cut off\. The member has until Feb 12, 2026"):
        cutoffs.disconnect(office.desk, office.id_of(), {"date": "2026-02-12"})
    office.set(notice_days=14)
    assert order_from(office) == "2026-02-17"
    office.today = "2026-02-17"
    assert "1 order $861.00" in send_the_crew(office)


def test_a_member_two_bills_behind_is_told_what_is_past_due_and_that_the_cutoff_date_has_passed(late):
    bill(late, 3, 10_000)
    bill(late, 4, 11_000)
    assert amount_box(late, "2026-04-03") == [
        "Amount due",
        "$1,107.00",
        "$987.00 is past due",
        "Past due, pay now $987.00",
        "Current, due Apr 23 $120.00",
        "Total if paid after Apr 23 $1,113.00",
        "Cut-off date has passed Mar 5, 2026",
        "Pay now to keep service on",
    ]
    assert "Total if paid after Mar 23 $987.00" in amount_box(late, "2026-03-03")  # so it has had its ten days
    assert "1 order $987.00" in send_the_crew(late)


def test_a_member_one_bill_behind_is_given_the_earlier_cutoff_date_and_keeps_service_through_it(late):
    bill(late, 3, 10_000)
    assert amount_box(late, "2026-03-03")[3:] == [
        "Past due, pay now $861.00",
        "Current, due Mar 23 $120.00",
        "Total if paid after Mar 23 $987.00",
        "Cut-off date if unpaid Mar 5, 2026",
    ]
    assert (cutoff_list(late, "2026-03-05"), cutoff_list(late, "2026-03-06")) == ([], [(86_100, "")])


def test_a_check_that_comes_back_after_a_clean_statement_brings_no_crew_before_a_notice_has_run(late):
    pay(late, "2026-02-23", 820)
    bill(late, 3, 10_000)
    assert amount_box(late, "2026-03-03")[-1] == "Cut-off date if unpaid Apr 2, 2026"
    late.today = "2026-03-09"
    late.reverse(late.entry_id("payment"), "2026-03-09")
    assert order_from(late) == "2026-04-03"
    notice = " ".join(text_in(pages_of(cutoffs.cutoff_notices(late.desk, [late.id_of()]).pdf)[0]).split())
    assert "may be disconnected on or after Mar 19, 2026" in notice and "pay $861.00 now" in notice
    late.today = "2026-03-18"
    with pytest.raises(Refusal, match="has until Mar 18, 2026"):
        send_the_crew(late)
    late.today = "2026-03-19"
    assert "1 order $861.00" in send_the_crew(late)


def test_an_amount_that_no_statement_named_needs_a_notice_first(office):
    pay(open_plain(office), "2026-01-20", 820)
    assert bill(office, 2, 9000).amount_due_cents == 0
    office.today = "2026-03-09"
    office.reverse(office.entry_id("payment"), "2026-03-09")
    assert order_from(office) is None
    with pytest.raises(Refusal, match="Send a cut-off notice first"):
        send_the_crew(office)
    cutoffs.cutoff_notices(office.desk, [office.id_of()])
    assert order_from(office) == "2026-03-19"


def test_a_member_who_is_up_to_date_gets_a_plain_amount_due(office):
    pay_as_asked(office, bill(open_plain(office), 2, 9000))
    bill(office, 3, 10_000)
    assert amount_box(office, "2026-03-03") == [
        "Amount due",
        "$120.00",
        "Due by Mar 23, 2026",
        "If paid after Mar 23 $126.00",
        "Cut-off date if unpaid Apr 2, 2026",
    ]


def test_the_first_prepaid_day_is_charged_to_the_credit_and_not_to_the_debt(office):
    """Seven days are $5 and 150 kWh are $15. $10 of credit takes $30, which is three quarters of $40."""
    bill(open_plain(office), 2, 9000)
    go_prepaid(office, "2026-02-03", 9000)
    office.today = "2026-02-10"
    office.read("2026-02-10", 9150)
    run_prepaid(office.desk, day("2026-02-10"))
    assert (office.page().owed.due_cents, office.page().owed.to_restore_cents) == (2000, 4000)
    office.take("40")
    assert balance_and_deferred(office) == ("-10.00", "811.33")


def test_owes_as_of_a_due_date_leaves_out_the_fee_that_came_later(clerkapp, office):
    bill(open_plain(office), 2, 9000)
    bill(office, 3, 10_000)
    assert json.loads(clerkapp("owes", "000001", "--date", "2026-02-23").out)["due"] == "820.00"


def test_the_list_of_members_and_today_count_a_fee_that_has_fallen_due(office):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-02-25"
    assert [row.balance_cents for row in list_accounts(office.desk)] == [86_100]
    assert (tuple(outlook(office.desk).owed), office.balance()) == ((1, 86_100), "820.00")
