"""PPA01 of 2023: $56.50 a month, 11.77 cents a kWh, and tax of 0.32 cents."""

import shutil
from collections import Counter
from contextlib import closing
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from uuid import uuid4

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clerkapp.office.collections import protections
from clerkapp.office.importing import import_undo
from clerkapp.office.metering import reads
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid import order_sending, prepaid_enrolment
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.prepaid.prepaid_statements import monthly_statements
from clerkapp.rules.metering.usage import Read
from clerkapp.rules.refusal import Refusal
from tests.printing.reading import last_amounts, overlaps, pages_of, text_in
from tests.rounding import cents
from tests.sample_office import SampleOffice, day


def run(office, when):
    return run_prepaid(office.desk, day(str(when)))


def daily_reads(office, start, kwh, first=1000):
    reads = [
        {"meter": "M000001", "date": day(start) + timedelta(n + 1), "read": first + sum(kwh[: n + 1])}
        for n in range(len(kwh))
    ]
    office.bring("reads", *reads)


def by_month(office):
    totals = Counter()
    for when, kind, amount in office.ledger():
        totals[when[:7]] += Decimal(amount) if kind == "prepaid" else 0
    return {month: str(total) for month, total in totals.items() if total}


def service(office):
    return office.export("balances")[0]["service"]


def orders(office):
    return [(order["date"], order["action"], order["status"]) for order in office.export("orders")]


@pytest.fixture
def home(office):
    """On prepaid from Monday, June 1, 2026, using 20 kWh a day: $4.30 a day."""
    office.account(rate="PPA01", start_date="2026-06-01")
    daily_reads(office, "2026-06-01", [20] * 3)
    office.pay("2026-06-01", "10.00")
    return office


def test_fault_19_months_of_28_31_and_30_days_add_up_to_their_bills(office):
    office.account(rate="PPA01", start_date="2026-02-01")
    daily_reads(office, "2026-02-01", [33] * 89)
    for n in range(90):
        run(office, day("2026-02-01") + timedelta(n))
    assert by_month(office) == {"2026-02": "168.21", "2026-03": "180.18", "2026-04": "176.19"}
    assert office.faults() == []


def fresh(blank_database, tmp_path_factory):
    return SampleOffice(shutil.copy(blank_database, tmp_path_factory.getbasetemp() / f"{uuid4().hex}.db"))


@settings(max_examples=20)
@given(
    kwh=st.lists(st.integers(0, 150), min_size=59, max_size=59),
    read_days=st.sets(st.integers(1, 58)),
    run_days=st.sets(st.integers(1, 58), max_size=8),
    rider_day=st.integers(1, 58),
    kva=st.sampled_from([15, 100]),
)
def test_any_use_and_any_missed_runs_add_up_to_each_months_bill(
    blank_database, tmp_path_factory, kwh, read_days, run_days, rider_day, kva
):
    start, office = day("2023-01-01"), fresh(blank_database, tmp_path_factory)  # across the change of February 1
    marks = [0, *sorted(read_days), 59]
    with closing(office.desk):
        office.account(rate="PPA01", start_date=start, start_read=0, kva=kva)
        office.rider("PCA", start, "0.0105")
        office.rider("PCA", start + timedelta(rider_day), "-0.0035")
        office.bring(
            "reads", *({"meter": "M000001", "date": start + timedelta(n), "read": sum(kwh[:n])} for n in marks[1:])
        )
        for n in [*sorted(run_days), 59]:
            run(office, start + timedelta(n))
        charged, faults = by_month(office), office.faults()
    spread = [Fraction(sum(kwh[a:b]), b - a) for a, b in pairwise(marks) for _ in range(a, b)]
    for month, days, fee, price in (("2023-01", range(31), 4400, "11.95"), ("2023-02", range(31, 59), 5650, "11.77")):
        early, late = sum(spread[n] for n in days if n < rider_day), sum(spread[n] for n in days if n >= rider_day)
        energy = (
            cents((early + late) * Fraction(price)) + cents(early * Fraction("1.05")) + cents(late * Fraction("-0.35"))
        )
        tax = cents(min((early + late) * Fraction("0.32"), Fraction(energy, 20)))
        assert Decimal(charged[month]) * 100 == max(fee + energy, kva * 100 if kva > 25 else 0) + tax
    assert faults == []


# From Friday, December 18, 2026. Christmas and New Year's Day are Fridays, and the office closes on the 24th too.
BUSINESS_DAYS = {0, 3, 4, 5, 10, 11, 12, 13, 17, 18}


@settings(max_examples=25)
@given(
    run_days=st.sets(st.integers(1, 18), min_size=1),
    unread_days=st.sets(st.integers(1, 18), max_size=6),
    paid_days=st.sets(st.integers(1, 18), max_size=3),
    protected=st.tuples(
        st.sampled_from(["medical", "military", "dispute", "cold"]), st.integers(0, 18), st.integers(0, 8)
    ),
)
def test_no_disconnect_on_a_weekend_a_holiday_a_protected_account_or_a_stale_read(
    blank_database, tmp_path_factory, run_days, unread_days, paid_days, protected
):
    start, office, (kind, first, length) = day("2026-12-18"), fresh(blank_database, tmp_path_factory), protected
    with closing(office.desk):
        office.today = "2026-12-01"
        office.set(office_holidays="12/24/2026")
        account = office.account(rate="PPA01", start_date=start, start_read=0)
        form = {
            "kind": kind,
            "start": str(start + timedelta(first)),
            "last_day": str(start + timedelta(first + length)),
        }
        protections.protect(office.desk, None if kind == "cold" else account, form)
        expected, last = [], first + length + (length + 1 if kind == "military" else 0)
        for n in range(1, 19):
            office.today = str(start + timedelta(n))
            if n not in unread_days:
                office.read(office.today, n * 100)
            if n in paid_days:
                office.pay(office.today, Decimal(office.balance()) + 10 if Decimal(office.balance()) > -9 else 1)
            if n in run_days:
                was = service(office)
                run(office, office.today)
                may = n in BUSINESS_DAYS and n not in unread_days and not first <= n <= last
                expected += [office.today] * (may and was != "off" and Decimal(office.balance()) >= 0)
        assert [when for when, action, _ in orders(office) if action == "disconnect"] == expected


def test_a_run_is_safe_to_repeat_and_refused_out_of_order(home):
    run(home, "2026-06-04")
    before = home.everything()
    run(home, "2026-06-04")
    for when, cause in (("2026-06-03", "before the last one"), ("2026-12-22", "in the future")):
        with pytest.raises(Refusal, match=cause):
            run(home, when)
    assert home.everything() == before
    assert (home.balance(), home.late_fees("2026-12-01"), home.bill("2026-07-03").held) == ("2.90", [], [])


def test_days_with_no_read_cost_the_fee_alone_until_the_read_comes(home):
    assert run(home, "2026-06-08").spared[0][1] == "Its last good read is from Jun 4, 2026."
    assert (home.balance(), service(home)) == ("10.43", "on")
    home.read("2026-06-08", 1140)
    run(home, "2026-06-08")
    assert (home.ledger()[-1], service(home)) == (("2026-06-07", "prepaid", "9.68"), "off")


def test_a_falling_read_is_held_and_disconnects_nobody_until_it_is_corrected(home):
    home.read("2026-06-05", 900)
    assert "The read fell" in run(home, "2026-06-05").charges.held[0][1]
    assert service(home) == "on"
    home.correct_read("2026-06-05", 1080)
    run(home, "2026-06-05")
    assert (home.balance(), service(home)) == ("7.21", "off")


def test_a_correction_or_a_late_read_prices_a_settled_month_again(office):
    office.account(rate="PPA01", start_date="2026-02-01")
    for when, reading in (("2026-03-01", 2000), ("2026-05-01", 2610)):
        office.read(when, reading)
    run(office, "2026-05-02")
    office.correct_read("2026-03-01", 1500)
    office.read("2026-04-01", 2000)
    run(office, "2026-05-02")
    assert list(by_month(office).values())[:3] == ["116.95", "116.95", "130.25"]
    office.rider("PCA", "2026-02-01", "0.01")
    assert (prepaid_enrolment.price_again(office.desk, office.id_of()), office.faults()) == (1610, [])


def test_ten_dollars_of_credit_arms_at_once_on_any_day_and_use_turns_it_on(home):
    run(home, "2026-06-04")
    home.today = "2026-06-06"
    assert home.take("12.89").followed.news == ["Account 000001 is still ordered off: $0.01 more keeps the power on."]
    assert "press the button on the meter" in home.take("0.01").followed.news[0]
    assert orders(home) == [("2026-06-04", "disconnect", "canceled"), ("2026-06-06", "arm", "new")]
    for when, reading, state in (("2026-06-06", 1060, "armed"), ("2026-06-07", 1061, "on")):
        home.today = when
        home.read(when, reading)
        run(home, when)
        assert service(home) == state


def test_orders_go_out_once_and_are_confirmed_by_file(home, tmp_path):
    home.read("2026-06-05", 1080)
    run(home, "2026-06-05")
    home.today = "2026-06-06"  # a Saturday
    assert order_sending.send_orders(home.desk, tmp_path / "a.csv") == 0
    home.today = "2026-06-08"
    assert [order_sending.send_orders(home.desk, tmp_path / name) for name in ("a.csv", "b.csv")] == [1, 0]
    assert (tmp_path / "a.csv").read_text() == "account,meter,date,action\n000001,M000001,2026-06-05,disconnect\n"
    with pytest.raises(Refusal, match="had no order to arm"):
        home.bring("confirmations", {"meter": "M000001", "date": "2026-06-04", "action": "on"})
    assert home.import_file("confirmations", tmp_path / "a.csv").taken == 1
    home.pay("2026-06-05", "50")
    with pytest.raises(Refusal, match="may hold orders"):
        order_sending.send_orders(home.desk, tmp_path / "a.csv")
    back = {"meter": "M000001", "date": "2026-06-05", "action": "on"}
    assert [home.bring("confirmations", back).taken for _ in range(2)] == [1, 0]
    assert ([status for *_, status in orders(home)], service(home)) == (["confirmed", "confirmed"], "on")


def test_a_medical_certificate_arms_a_meter_that_is_off(home):
    run(home, "2026-06-04")
    home.today = "2026-06-04"
    protections.protect(home.desk, home.id_of(), {"kind": "medical", "start": "2026-06-04"})
    run(home, "2026-06-04")
    assert (service(home), home.page().protected) == ("armed", "Medical certificate, through Aug 2, 2026.")


def test_debt_brought_in_is_kept_apart_and_takes_a_quarter_of_each_payment(office):
    office.account(rate="PPA01", balance="30.00")
    for when in ("2026-01-02", "2026-01-03"):
        office.pay(when, "100.00")
    assert [amount for _, kind, amount in office.ledger() if kind == "debt_share"] == ["25.00", "5.00"]
    office.reverse(office.entry_id("payment"), "2026-01-05")
    assert ([office.export("balances")[0][key] for key in ("balance", "deferred")], office.faults()) == (
        ["-75.00", "5.00"],  # as if the first had never been made, so the second gives its full quarter
        [],
    )


@pytest.mark.parametrize(("columns", "cause"), [({"ct": "yes"}, "has a CT"), ({"multiplier": 40}, "multiplier of 40")])
def test_enrolling_with_a_ct_or_a_multiplier_is_refused(office, columns, cause):
    account = office.account(**columns)
    before = office.everything()
    with pytest.raises(Refusal, match=cause):
        prepaid_enrolment.enrol(office.desk, account, {"date": "2026-01-10", "read": "1100", "rate": "PPA01"})
    assert office.everything() == before


def test_onto_prepaid_with_a_debt_and_off_again_with_a_settlement(office):
    account = office.account()
    office.month(2, 2000)
    office.today = "2026-02-14"
    prepaid_enrolment.enrol(office.desk, account, {"date": "2026-02-14", "read": "2400", "rate": "PPA01"})
    assert (office.totals(), office.balance(), office.page().deferred["debt"]) == (["182.00", "74.85"], "0.00", 25_685)
    office.take("100")
    office.today = "2026-03-01"
    assert office.late_fees("2026-03-01") == []
    prepaid_enrolment.leave(office.desk, account, {"date": "2026-03-01", "read": "2700", "rate": "RES04"})
    assert office.balance() == "223.39"  # 256.85 - 100.00 + 15/28 of 56.50 + 35.31 + 0.96
    april = office.month(4, 3700).drafts[0].bill
    assert (str(april.start), april.total_cents, april.amount_due_cents, office.faults()) == (
        "2026-03-01",
        18_200,
        40_539,
        [],
    )


def test_a_move_out_reported_late_gives_back_the_days_after_it(home):
    run(home, "2026-07-10")
    tenant_moves.move(home.desk, home.id_of(), {"date": "2026-06-04", "read": "1060"}, out=True, into=False)
    run(home, "2026-07-11")
    assert (by_month(home), home.bill("2026-07-12").held, home.faults()) == ({"2026-06": "12.90"}, [], [])


def test_the_monthly_statement_has_each_day_and_adds_up(office):
    office.account(rate="PPA01", start_date="2026-03-01", balance="40")
    daily_reads(office, "2026-03-01", [33] * 31)
    office.pay("2026-03-05", "200")
    run(office, "2026-04-02")
    (page,) = pages_of(monthly_statements(office.desk, day("2026-03-01")).pdf)
    table = [
        line.split()
        for box in ((0, 7.3, 4.2), (4.2, 7.3))
        for line in text_in(page, *box).splitlines()
        if line.startswith("Mar")
    ]
    assert [int(row[1]) for row in table] == list(range(1, 32))
    assert (
        sum(Decimal(row[3][1:]) for row in table)
        == Decimal("180.18")
        == last_amounts(text_in(page, 0, 3.6, 5.35, 7))[-1][1]
    )
    assert "Owed at the end $20.18" in text_in(page, left=5.3)
    assert table[-1][-2:] == ["$20.18", "owed"] and "owed" not in table[4]
    assert sum(amount for _, amount in last_amounts(text_in(page, 5.4, 2.5, 8.5, 5))[:-1]) == Decimal("-20.18")
    assert overlaps(page) == [] and len(page.rects) >= 31
    (april,) = pages_of(monthly_statements(office.desk, day("2026-04-01")).pdf)
    assert "Owed at the start $20.18" in text_in(april, left=5.3)


@pytest.mark.parametrize("how", ["import", "key", "retype", "withdraw", "undo"])
def test_a_read_that_changes_just_after_a_months_end_bills_no_kwh_twice(office, how):
    """From 0 on January 1 to 1,600 on February 3, however the reads between them come and go."""
    key, when = office.account(rate="PPA01", start_date="2026-01-01", start_read=0), day("2026-02-03")
    office.read("2026-01-28", 1000)
    office.read("2026-02-03", 1600 if how in ("import", "key") else 4000)
    run(office, when)
    if how == "import":
        office.read("2026-02-01", 1100)
    elif how == "key":
        reads.enter_read(office.desk, key, when, Read(day("2026-02-01"), Decimal(1100)))
    elif how == "withdraw":
        reads.withdraw_read(office.desk, key, when, when)
    elif how == "undo":
        import_undo.undo_import(office.desk, 3, {"reason": "Wrong file"})
    reads.enter_read(office.desk, key, when, Read(when, Decimal(1600)))
    run(office, when)
    # 1,600 kWh at 12.09 cents, January's $56.50, and two of February's 28 days.
    assert Decimal(office.balance()) == pytest.approx(Decimal("253.98"), abs=Decimal("0.02"))
    assert office.faults() == []


def test_reopening_a_prepaid_move_out_sets_its_debt_apart_again_and_drops_its_read(office):
    key = office.account(rate="PPA01", start_date="2026-06-01", balance="300.00")
    office.pay("2026-06-01", "100.00")  # of which $25 goes to the debt
    office.today = "2026-06-03"
    tenant_moves.move(office.desk, key, {"date": "2026-06-03", "read": "1500"}, out=True, into=False)
    tenant_moves.reopen(office.desk, key, {"reason": "Wrong account"})
    daily_reads(office, "2026-06-01", [20, 20])
    assert run(office, "2026-06-03").disconnected == []
    assert office.balance() == "-66.39" and office.faults() == []  # $75, less $3.77, $4.71 and 13 cents of tax


def test_reversing_a_prepaid_opening_balance_takes_its_debt_too_and_gives_no_credit(office):
    office.account(rate="PPA01", start_date="2026-06-01", balance="300.00")
    office.reverse(office.entry_id("opening"), "2026-06-01")
    assert office.balance() == "0.00"
    office.pay("2026-06-02", "100.00")
    assert office.balance() == "-100.00" and office.faults() == []
