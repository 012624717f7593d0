"""A paper's title on screen."""

from datetime import date

import pytest

from clerkapp.office.printouts import Printout


@pytest.mark.parametrize(
    ("title", "month", "heading"),
    [
        ("Field orders 2026-12-28", None, "Field orders Dec 28, 2026"),
        ("Statements 2026-02-03, volume 1 of 2", None, "Statements Feb 3, 2026, volume 1 of 2"),
        ("Reports 2026-11", date(2026, 11, 1), "Reports November 2026"),
        ("Payment agreement 2011-05", None, "Payment agreement 2011-05"),
        ("Statement 2011-44-01 2026-02-03", None, "Statement 2011-44-01 Feb 3, 2026"),
    ],
)
def test_dates_are_said_in_words_and_account_numbers_are_left_alone(title, month, heading):
    assert Printout(title, b"", month=month).heading == heading
