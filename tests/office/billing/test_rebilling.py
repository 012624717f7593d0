"""RES04 with no riders: 1,000 kWh is $182.00, and each kWh more is 12.05 cents."""

import pytest

from clerkapp.office.billing import estimates, rebilling, statements
from clerkapp.office.members import account_edits, fees
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Refusal
from tests.printing.reading import last_amounts, overlaps, pages_of, text_in
from tests.rules.sheets import RATE_24, RES04, amended
from tests.sample_office import account_row, day


@pytest.fixture
def two_months(office):
    office.account()
    office.month(2, 2000)
    office.month(3, 3000)
    return office


def test_fault_4_a_multiplier_of_40_keyed_as_1_for_three_months(office):
    account = office.account(rate="SC002", phase=3)
    for month in (2, 3, 4):
        office.month(month, 1000 + 100 * (month - 1))
        office.pay(f"2026-{month:02}-20", "126.62")
    original = statements.of_date(office.desk, day("2026-02-03")).pdf
    form = {"meter": "M000001", "multiplier": "40"}
    with pytest.raises(Refusal, match="give a reason"):
        account_edits.edit_meter(office.desk, account, form)
    account_edits.edit_meter(office.desk, account, form | {"reason": "CT ratio"})
    office.rebill("2026-04-25")
    assert office.totals() == ["540.80"] * 3
    assert [bill.total_cents for bill in office.page().bills] == [12_662, 54_080] * 3
    assert statements.of_date(office.desk, day("2026-02-03")).pdf == original
    assert office.late_fees("2026-04-30") == []  # our mistake never makes a member late
    may = office.month(5, 1400).drafts[0].bill
    assert (may.amount_due_cents, office.faults()) == (3 * 41_418 + 54_080, [])


def test_fault_11_one_rebill_mends_every_account_and_its_late_fee(office):
    office.bring("accounts", account_row("1"), account_row("2"), account_row("3"))
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 2000} for n in "123"))
    office.rider("PCA", "2026-02-01", "0.12")
    assert any("Check the decimal point" in text for _, text in office.bill("2026-02-03").warnings)
    office.pay("2026-02-20", "302.00", "1")
    office.pay("2026-02-20", "194.00", "2")
    assert office.late_fees("2026-02-26") == [540, 1510]
    office.rider("PCA", "2026-02-01", "0.012")
    request = rebilling.Request(None, day("2026-02-27"), "PCA", day("2026-02-03"), day("2026-02-03"))
    before = office.everything()
    assert rebilling.rebill(office.desk, request, rehearse=True).change_cents == -32_400
    assert office.everything() == before
    rebilling.rebill(office.desk, request)
    assert [office.balance(n) for n in "123"] == ["-108.00", "0.00", "203.70"]
    after = office.everything()
    assert rebilling.rebill(office.desk, request).corrections == []
    assert (office.everything(), office.faults()) == (after, [])


def test_a_corrected_read_holds_the_account_until_both_sides_are_rebilled_together(two_months):
    two_months.correct_read("2026-02-01", 1800)
    assert "not been rebilled" in two_months.month(4, 4000).held[0][1]
    only_february = rebilling.Request(None, day("2026-04-04"), "Misread", day("2026-02-03"), day("2026-02-03"))
    rebilling.rebill(two_months.desk, only_february)
    assert two_months.totals() == ["157.90", "206.10"]
    assert two_months.bill("2026-04-05").total_cents == 18_200
    assert [(str(r.read.reading), r.stands) for r in two_months.page().reads][1:3] == [("2000", False), ("1800", True)]


def test_a_correction_that_makes_a_read_fall_is_not_rebilled(two_months):
    two_months.correct_read("2026-02-01", 3500)
    with pytest.raises(Refusal, match=r"cannot be priced\. The read fell"):
        two_months.rebill("2026-03-05")
    two_months.correct_read("2026-02-01", 2000)
    assert two_months.rebill("2026-03-05").corrections == []
    assert two_months.month(4, 4000).held == []


def test_a_decrease_put_straight_back_leaves_the_fee_as_it_was(office):
    office.account()
    office.month(2, 2000)
    office.late_fees("2026-02-26")
    for reading, balance in ((1000, "64.58"), (2000, "191.10"), (3000, "311.60"), (2000, "191.10")):
        office.correct_read("2026-02-01", reading)
        office.rebill("2026-02-27")
        assert office.balance() == balance


def test_a_member_who_paid_the_corrected_bill_is_not_made_late_by_a_second_correction(office):
    office.account()
    office.month(2, 2000)
    office.correct_read("2026-02-01", 1000)
    office.rebill("2026-02-05")
    office.pay("2026-02-20", "61.50")
    office.correct_read("2026-02-01", 2000)
    office.rebill("2026-02-21")
    assert (office.late_fees("2026-02-26"), office.balance()) == ([], "120.50")


@pytest.mark.parametrize(
    ("columns", "when", "reading", "total"),
    [
        ({}, "2028-02-03", 3000, "302.50"),
        ({}, "2028-02-04", 3000, "182.00"),
        ({}, "2030-01-01", 1000, "61.50"),
        ({"class": "residential", "override_reason": "Test"}, "2027-02-03", 3000, "302.50"),
        ({"class": "residential", "override_reason": "Test"}, "2027-02-04", 3000, "182.00"),
    ],
)
def test_an_increase_reaches_back_12_months_or_24_for_a_business(office, columns, when, reading, total):
    office.account(**columns)
    office.month(2, 2000)
    office.correct_read("2026-02-01", reading)
    office.rebill(when)
    assert (office.totals(), office.page().held) == ([total], "")


def test_a_wrong_rate_is_corrected_from_its_date(two_months):
    form = {
        "effective": "2026-02-01",
        "rate": "SC002",
        "kva": "75",
        "phase": "3",
        "reason": "Three-phase since February",
    }
    account_edits.change_terms(two_months.desk, two_months.id_of(), form)
    two_months.rebill("2026-03-05")
    assert two_months.totals() == ["182.00", "222.20"]


def test_a_mistyped_version_is_superseded_and_a_later_setting_does_not_reach_back(two_months):
    two_months.set(shortest_month_days=30)  # February's 28 days would now be scaled
    rates.correct_version(two_months.desk, amended(RES04, {"charges[0].price": "60.00"}), "Typo")
    two_months.rebill("2026-03-05")
    assert two_months.totals() == ["180.50", "180.50"]


def test_a_rebill_cannot_be_dated_before_the_last_statement(two_months):
    with pytest.raises(Refusal, match="has a statement of Mar 3, 2026"):
        two_months.rebill("2026-03-02")


def test_the_corrected_statement_says_what_changed_and_adds_up(two_months):
    statements.mark_printed(two_months.desk, [1, 2])
    two_months.correct_read("2026-03-01", 2500)
    two_months.rebill("2026-03-05")
    (page,) = pages_of(statements.of_date(two_months.desk, day("2026-03-05")).pdf)
    assert "Corrected statement" in text_in(page)
    assert text_in(page, 0, 3.6, 5.35, 7.5).partition("What changed\n")[2].splitlines() == [
        "Use was 1,000 kWh, and is now 500 kWh.",
        "Energy and Delivery Charge: was $117.30, now $58.65.",
        "Illinois Utility Revenue Tax: was $3.20, now $1.60.",
        "In all: was $182.00, now $121.75.",
    ]
    assert [str(amount) for _, amount in last_amounts(text_in(page, 5.4, 0, 8.5, 7.5).partition("summary")[2])] == [
        "373.10",
        "-182.00",
        "121.75",
        "312.85",
    ]
    assert overlaps(page) == []


def estimate(office, when):
    return estimates.estimate_reads(office.desk, day(when), [office.id_of()])


def test_an_estimate_comes_from_history_and_a_higher_true_read_catches_up(two_months):
    assert estimate(two_months, "2026-04-01") == (1, [])
    two_months.bill("2026-04-03")
    assert two_months.export("bills")[-1]["kwh"] == "1051"  # 2,000 kWh in 59 days, for 31 more
    assert "ESTIMATED read" in text_in(pages_of(statements.of_date(two_months.desk, day("2026-04-03")).pdf)[0])
    two_months.month(5, 5200)
    assert [bill["kwh"] for bill in two_months.export("bills")][2:] == ["1051", "1149"]


def test_an_account_with_no_history_is_not_estimated(office):
    office.account()
    assert [account.number for account in estimate(office, "2026-02-01")[1]] == ["000001"]


@pytest.mark.parametrize("start", [1000, 99_000])
def test_a_true_read_below_the_estimates_is_spread_over_the_days_and_rebilled(office, start):
    office.account(start_read=start)
    for month, used in ((2, 800), (3, 1600)):
        office.read(f"2026-{month:02}-01", (start + used) % 100_000, type="estimated")
        office.bill(f"2026-{month:02}-03")
    result = office.month(4, start + 900)
    assert [bill["kwh"] for bill in office.export("bills")] == ["310", "280", "310"]
    assert sum("is trued up" in text for _, text in result.warnings) == 2
    assert (result.held, office.faults()) == ([], [])


def test_a_monthly_fee_sits_on_top_of_the_minimum_and_is_shared_by_days(office):
    account = office.account(kva=100)
    fees.charge_fee(office.desk, account, {"name": "Security light", "amount": "9.30", "date": "2026-01-22"})
    office.month(2, 1000)
    office.month(3, 1000)
    assert office.totals() == ["103.00", "109.30"]
    fees.end_monthly_fee(
        office.desk, account, office.page().monthly_fees[0].id, {"date": "2026-02-15", "reason": "Light was out"}
    )
    office.rebill("2026-03-05")
    office.month(4, 1000)
    assert office.totals() == ["103.00", "104.65", "100.00"]


@pytest.mark.parametrize(("on_other_fees", "total"), [("no", "736.00"), ("yes", "734.02")])
def test_the_primary_discount_reaches_other_fees_only_if_set_to(office, on_other_fees, total):
    rates.save_version(
        office.desk,
        amended(RATE_24, {"primary_discount.on_other_fees": on_other_fees, "charges[1].price": "5"}),
        RATE_24.effective,
    )
    account = office.account(rate="24", kva=500, phase=3, primary_voltage="yes")
    fees.charge_fee(office.desk, account, {"name": "Metering", "amount": "99", "date": "2026-01-01"})
    office.read("2026-02-01", 1000, kw=20)
    office.bill("2026-02-03")
    assert office.totals() == [total]
