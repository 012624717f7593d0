import pytest

from clerkapp.office.billing import estimates
from clerkapp.office.collections import plans
from clerkapp.office.inquiry import high_bill
from clerkapp.printing.billing.explanation import draw_explanation
from clerkapp.printing.pen import Pen
from clerkapp.rules.policy import Letterhead
from clerkapp.rules.refusal import Refusal
from tests.plain_rate import bill, correct_february, open_plain, pay_as_asked
from tests.postgresql import on_both_databases
from tests.printing.reading import overlaps, pages_of, text_in
from tests.sample_office import day


def explained(office, use_on):
    return high_bill.explain_bill(office.desk, office.id_of(), day(use_on))


def test_a_first_bill_has_nothing_to_stand_against(office):
    open_plain(office)
    with pytest.raises(Refusal, match="no bill for Jan 5, 2026"):
        explained(office, "2026-01-05")
    bill(office, 2, 2000)
    assert explained(office, "2026-01-05").lead == "This bill is $120.00. There is no earlier bill to compare it with."


@on_both_databases
def test_against_the_last_bill_and_an_old_systems_year_ago(office):
    open_plain(office)
    office.bring(
        "usage",
        {"account": "000001", "from": "2025-01-03", "to": "2025-02-03", "kwh": 620},
        {"account": "000001", "from": "2025-02-03", "to": "2025-03-03", "kwh": 700, "charges": "85.00"},
    )
    pay_as_asked(office, bill(office, 2, 1930))
    bill(office, 3, 2400 + 930)
    found = explained(office, "2026-02-01")
    assert found.lead == (
        "This bill is $160.00. It is $47.00 more than the last bill, because you used more electricity each day: "
        "50.0 kWh, against 30.0.\n"
        "It is $75.00 more than a year ago, mostly because you used more electricity each day: 50.0 kWh, against 25.0."
    )
    # 3 fewer days of 30 kWh, and 20 more kWh on each of 28 days, at 10 cents.
    assert [(one.label, one.cents) for one in found.comparisons[0].causes if one.cents] == [
        ("Days", -900),
        ("Use per day", 5600),
    ]
    assert found.notes == [
        "The bill of a year ago came from our earlier billing system, so its kWh are valued at this bill's prices."
    ]
    # The same 28 days, and 700 more kWh at 10 cents.
    assert [one.cents for one in found.comparisons[1].causes] == [0, 7000, 500]
    assert explained(office, "2026-01-01").figures[-1][2:] == ["31", "620", "20.0", "Not known"]
    (page,) = pages_of(high_bill.print_explanation(office.desk, office.id_of(), day("2026-02-01")).pdf)
    words = " ".join(text_in(page).split())
    assert overlaps(page) == [] and " ".join(found.lead.split()) in words
    assert "Days $9.00 less 28 days, against 31." in words and "In all $47.00 more" in words


def test_a_corrected_bill_counts_as_corrected(office):
    open_plain(office)
    bill(office, 2, 9000)
    correct_february(office, 2000)
    bill(office, 3, 3100)
    found = explained(office, "2026-02-01")
    assert found.comparisons[0].change_cents == 1000
    assert "The last bill is shown as it was corrected on Feb 3, 2026." in found.notes
    assert explained(office, "2026-01-01").notes == [
        "This bill was corrected on Feb 3, 2026. These are the corrected figures."
    ]


def test_an_estimate_and_the_bill_that_makes_up_for_it(office):
    open_plain(office)
    pay_as_asked(office, bill(office, 2, 1930))
    office.today = "2026-03-03"
    estimates.estimate_reads(office.desk, day("2026-03-01"), [office.id_of()])
    pay_as_asked(office, office.bill("2026-03-03", due="2026-03-23").drafts[0].bill)
    bill(office, 4, 4500)
    assert explained(office, "2026-02-01").notes[0].startswith("This bill is estimated.")
    assert explained(office, "2026-03-01").notes[0].startswith("The last bill was estimated. This one has an actual")


def test_the_amount_asked_on_a_budget_with_a_balance_left_over(office):
    open_plain(office)
    bill(office, 2, 2000)
    plans.set_budget(office.desk, office.id_of(), {"amount": "100"})
    bill(office, 3, 3400)
    # February's $120 is unpaid, and has gained a fee of 5%.
    assert explained(office, "2026-02-01").notes == [
        "The statement asked for $226.00: $160.00 of charges, $126.00 owed from before "
        "and $60.00 off for budget billing."
    ]


def test_a_year_of_our_own_bills_is_split_too_and_a_long_answer_takes_a_second_page(office):
    open_plain(office)
    bill(office, 2, 1930)
    for read_on, reading in (("2027-01-01", 11_000), ("2027-02-01", 12_240)):
        office.today = read_on
        office.read(read_on, reading)
        office.bill(read_on)
    found = explained(office, "2027-01-01")
    # Each January has 31 days, and 10 kWh more a day is $31.
    assert [(one.label, one.cents) for one in found.comparisons[1].causes if one.cents] == [("Use per day", 3100)]
    pen, long = Pen("", ""), found._replace(notes=[f"Note {n}." for n in range(15)])
    draw_explanation(pen, long, office.page().account, Letterhead(), None)
    first, second = pages_of(pen.finish())
    assert overlaps(first) == overlaps(second) == [] and "In all $31.00 more" in " ".join(text_in(second).split())
