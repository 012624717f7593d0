"""A member who is behind, with fourteen adjustments and twelve agreements."""

from decimal import Decimal

import pytest

from clerkapp.office.billing import statements
from tests.plain_rate import adjust, agree, bill, open_plain
from tests.printing.reading import last_amounts, overlaps, pages_of, text_in
from tests.sample_office import day


@pytest.mark.parametrize("stub_inches", [3.5, 4])
def test_the_summary_adds_up_above_the_stub_and_the_body_lists_every_line(office, stub_inches):
    open_plain(office).set(message="The annual meeting is on June 6. " * 9, stub_inches=str(stub_inches))
    bill(office, 2, 9000)
    for _ in range(14):
        adjust(office, 1)
    for _ in range(12):
        agree(office, 40, months=4)
    bill(office, 3, 10_000)
    bill(office, 4, 11_000)
    for dated in ("2026-04-03", "2026-03-03"):
        pages = pages_of(statements.of_date(office.desk, day(dated)).pdf)
        side = text_in(pages[0], left=5.3, bottom=11 - stub_inches)
        assert [overlaps(page) for page in pages] == [[]] * len(pages)
        assert " ".join(side.split()).count("annual meeting") == 9
    assert last_amounts(side.partition("Account summary")[2]) == [
        ("Previous balance", Decimal("820.00")),
        ("Payments and other entries", Decimal(14 + 41 - 12 * 40)),
        ("Current charges", Decimal("120.00")),
        ("Installments and other items", Decimal("120.00")),
        ("Amount due", Decimal("635.00")),
    ]
    body = "\n".join(text_in(page, right=5.3) for page in pages)
    assert (body.count("Installment 1 of 4 $10.00"), body.count("Adjustment $1.00")) == (12, 14)
