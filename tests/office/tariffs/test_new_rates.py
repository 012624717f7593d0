"""Each kind of new rate, priced for December 2026, which has 23 weekdays in its 31 days."""

from datetime import date
from decimal import Decimal

import pytest

from clerkapp.formats.tariffs.clock_hours import as_spans, parse_hours
from clerkapp.formats.tariffs.prices import parse_price
from clerkapp.office.tariffs import new_rates, rates
from clerkapp.rules.refusal import CONFIRMED, AskFirst, Refusal

SHEET = {"kind": "residential", "code": "R1", "name": "R", "effective": "1/1/26", "monthly_label": "Service"}
SHEET |= {"monthly": "30", "energy": "10c"}
PEAK = {"kind": "time of use", "on_peak": "20", "off_peak": "10", "peak_hours": "2-8pm"}


@pytest.mark.parametrize(
    "text", ["12.1¢", "12.1c", "12.1 Cents", "$0.121", "$.121/kWh", "0.121", "12.1", "12.1¢ per kwh"]
)
def test_a_price_for_a_kwh_is_taken_in_cents_or_dollars(text):
    assert parse_price(text, "kWh") == Decimal("0.121")


def test_a_sign_always_wins_and_other_bare_prices_are_dollars():
    found = [parse_price(*one) for one in (("0.5c", "kWh"), ("$1.2", "kWh"), ("45", "month"), ("95c", "day"))]
    assert found == [Decimal("0.005"), Decimal("1.2"), 45, Decimal("0.95")]


@pytest.mark.parametrize("text", ["$12c", "12,1", "-3", "twelve", "5/kW", "1.2.3"])
def test_a_price_that_could_be_misread_is_refused(text):
    with pytest.raises(Refusal):
        parse_price(text, "kWh")


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("2pm-7pm", ((14, 19),)),
        ("2 to 7 p.m.", ((14, 19),)),
        ("11-2pm", ((11, 14),)),
        ("noon-6pm", ((12, 18),)),
        ("6am-9am and 17:00-24:00", ((6, 9), (17, 24))),
        ("22-6", ((0, 6), (22, 24))),
    ],
)
def test_hours_are_read_as_a_sheet_writes_them(text, spans):
    assert as_spans(parse_hours(text)) == spans


@pytest.mark.parametrize("text", ["9-5", "2pm-7", "2:30pm-7pm", "14pm-19pm", "0-24", "3-25"])
def test_hours_that_could_be_misread_are_refused(text):
    with pytest.raises(Refusal):
        parse_hours(text)


@pytest.mark.parametrize(
    ("changes", "totals"),
    [
        ({"illinois_tax": "yes"}, [8160, 13_320, 23_640]),
        ({"minimum": "100"}, [10_000, 13_000, 23_000]),
        ({"block1": "600", "energy2": "8", "block2": "900", "energy3": "5"}, [8000, 12_200, 18_700]),
        ({"summer": "15", "summer_months": "Jun-Sep"}, [8000, 13_000, 23_000]),
        ({"summer": "15", "summer_months": "Nov-Feb"}, [10_500, 18_000, 33_000]),
        ({"kind": "demand", "demand": "8", "capacity": "$1.20"}, [19_000, 24_000, 34_000]),  # 10 kW and 25 kVA
        ({"kind": "lighting", "monthly": "0"}, [5000, 10_000, 20_000]),
        ({"kind": "prepaid", "monthly": "", "daily": "95c"}, [7945, 12_945, 22_945]),
        (PEAK | {"peak_months": "Jun-Sep"}, [8000, 13_000, 23_000]),
    ],
)
def test_sample_bills(office, changes, totals):
    sample = new_rates.sample_rows(SHEET | changes, rates.rate_book(office.desk), date(2026, 12, 21))
    assert next(row.cents for row in sample if row.label == "Total") == totals
    assert [sum(row.cents[n] or 0 for row in sample if not row.is_total) for n in range(3)] == totals
    saved = new_rates.add_rate(office.desk, SHEET | changes)
    assert rates.rate_book(office.desk).versions["R1"] == [saved]


def test_the_other_season_has_a_total_too(office):
    summer = SHEET | {"summer": "15", "summer_months": "Jun-Sep"}
    sample = new_rates.sample_rows(summer, rates.rate_book(office.desk), date(2026, 12, 21))
    assert sample[-1][:2] == ("Total in June", [10_500, 18_000, 33_000])


@pytest.mark.parametrize(("weekends", "peak_hours"), [("no", 23 * 6), ("yes", 31 * 6)])
def test_peak_hours_fall_on_weekdays_unless_weekends_are_checked(office, weekends, peak_hours):
    version = new_rates.add_rate(office.desk, SHEET | PEAK | {"peak_on_weekends": weekends})
    bill = new_rates.sample_bill(
        version, rates.rate_book(office.desk), {"kwh": "744", "month": "12"}, office.desk.today
    )
    assert bill.total_cents == 3000 + 744 * 10 + peak_hours * 10


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"energy": "1.21"}, "1.21¢ per kWh is very low"),
        ({"energy": ".9"}, "90¢ per kWh is very high"),
        ({"monthly": "450"}, "would cost \\$550.00"),
        ({"summer": "55", "summer_months": "Jul"}, "would cost \\$580.00"),
        ({"late_fee": "0.05"}, "For 5%, type 5"),
        ({"effective": "1/1/28"}, "before Jan 1, 2028"),
        ({"effective": "12/21/26"}, "If your first bills cover earlier days"),
        (PEAK | {"on_peak": "6"}, "may be swapped"),
        (PEAK | {"peak_hours": "2-7"}, "The peak is 2 am to 7 am"),
    ],
)
def test_a_slip_is_questioned_and_may_be_confirmed(office, changes, doubt):
    with pytest.raises(AskFirst, match=doubt):
        new_rates.add_rate(office.desk, SHEET | changes)
    assert new_rates.add_rate(office.desk, SHEET | changes | {CONFIRMED: "yes"}).code == "R1"


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"code": "res04"}, "code"),
        ({"monthly": ""}, "monthly"),
        ({"block1": "500"}, "energy2"),
        ({"energy2": "8"}, "block1"),
        ({"summer": "15"}, "summer_months"),
        ({"kind": "demand"}, "demand"),
    ],
)
def test_a_gap_is_refused_at_its_field(office, changes, field):
    with pytest.raises(Refusal) as refused:
        new_rates.add_rate(office.desk, SHEET | changes)
    assert refused.value.field == field


def test_a_rate_that_an_account_has_had_cannot_be_deleted(office):
    version = new_rates.add_rate(office.desk, SHEET)
    office.account(rate="R1")
    with pytest.raises(Refusal, match="Retire it instead"):
        rates.remove_version(office.desk, version)


def test_an_office_that_has_billed_may_start_a_rate_today(office):
    office.account()
    office.month(2, 1000)
    assert new_rates.add_rate(office.desk, SHEET | {"effective": office.today}).code == "R1"
