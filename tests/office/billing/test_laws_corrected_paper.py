"""A bill of $820 is corrected to $120. The member gets one true paper, and never the clerk's reason."""

import pytest

from tests.plain_rate import amount_box, bill, correct_february, open_plain, printed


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
