"""A bill of $820 is corrected to $120. The member gets one true paper, and never the clerk's reason."""

import pytest

from tests.plain_rate import (
    agree,
    amount_box,
    balance_and_deferred,
    bill,
    correct_february,
    move_out,
    open_plain,
    pay,
    printed,
    write_off,
)


@pytest.mark.parametrize("corrected_on", ["2026-02-03", "2026-02-04"])
def test_a_run_prints_the_right_bill_alone_if_it_was_corrected_before_printing(office, corrected_on):
    bill(open_plain(office), 2, 9000, is_printed=False)
    office.today = corrected_on
    correct_february(office, 2000)
    (page,) = printed(office, "2026-02-03")
    assert [words for words in ("820", "Misread", "orrected") if words in page] == []
    assert amount_box(office, "2026-02-03") == [
        "Amount due",
        "$120.00",
        "Due by Feb 23, 2026",
        "If paid after Feb 23 $126.00",
        "Cut-off date if unpaid Mar 5, 2026",
    ]
    assert office.faults() == []


def test_a_bill_corrected_twice_before_printing_goes_out_once(office):
    bill(open_plain(office), 2, 9000, is_printed=False)
    for reading in (3000, 2000):
        correct_february(office, reading)
    assert len(printed(office, "2026-02-03")) == 1 and amount_box(office, "2026-02-03")[1] == "$120.00"


def test_a_correction_after_printing_has_a_due_date_and_leaves_the_first_statement_as_issued(office):
    bill(open_plain(office), 2, 9000)
    as_issued = printed(office, "2026-02-03")
    office.today = "2026-02-10"
    correct_february(office, 2000)
    (page,) = printed(office, "2026-02-10")
    assert "Corrected statement" in page and "Misread" not in page
    assert amount_box(office, "2026-02-10")[:3] == ["Balance now", "$120.00", "Due by Feb 23, 2026"]
    assert printed(office, "2026-02-03") == as_issued


def test_a_final_bill_on_an_agreements_own_day_asks_for_all_of_it(office):
    bill(open_plain(office), 2, 9000)
    pay(office, "2026-02-23", 20)
    office.today = "2026-03-01"
    agree(office, 800, 4)
    move_out(office, "2026-03-01", 10_000)
    (draft,) = office.bill("2026-03-01").drafts
    assert (draft.bill.amount_due_cents, balance_and_deferred(office)) == (96_100, ("961.00", "0.00"))


def test_a_corrected_statement_says_what_is_left_on_an_agreement(office):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-02-10"
    agree(office, 820, 4)
    correct_february(office, 2000)
    assert "Left on your agreement, to come in later installments $120.00" in printed(office, "2026-02-10")[0]


def test_a_decrease_is_not_called_a_recovery(office):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-02-10"
    write_off(office)
    correct_february(office, 2000)
    assert "Write-off reduced $700.00" in printed(office, "2026-02-10")[0]
