"""Bills for members who make their own power. The figures are those of `tests/solar.py`, worked by hand."""

from decimal import Decimal

import pytest
from sqlalchemy import text

from clerkapp.office.generation import account_generation, generation_plans
from clerkapp.office.metering import interval_import, meter_changes, read_corrections
from clerkapp.office.moves import tenant_moves
from clerkapp.office.tariffs import tariff_files
from clerkapp.rules.refusal import Refusal
from tests.own_rate import ENERGY, lines_of, own_rate
from tests.plain_rate import go_prepaid, open_plain, printed
from tests.postgresql import on_sqlite
from tests.public_data import DATA
from tests.sample_office import rows_of
from tests.solar import BY_PERIOD, PLANS, TIME_OF_USE, banks, months, open_solar, run
from tests.ties import assert_reports_tie, report

SOLAR = DATA.parent / "cases" / "solar"


@pytest.fixture
def roof(office):
    yield open_solar(office)
    assert office.faults() == []


def set_plan(office, plan, **form):
    return account_generation.set_generation(office.desk, office.id_of(), {"generation_plan": plan} | form)


@pytest.mark.skipif(not SOLAR.exists(), reason="it needs the bills that PySAM priced")
def test_the_bills_that_pysam_priced(office):
    tariff_files.import_tariff(office.desk, SOLAR / "HOME.toml")
    for kind in ("generation-plans", "accounts", "reads"):
        office.import_file(kind, SOLAR / f"{kind}.csv")
    expected = rows_of(SOLAR / "expected.csv")
    for day in sorted({row["to"] for row in expected}):
        office.bill(day)
    billed = {(bill["account"], bill["to"]): bill for bill in office.export("bills")}
    assert len(billed) == len(expected) == 72
    for row in expected:
        bill = billed[row["account"], row["to"]]
        assert abs(Decimal(bill["total"]) - Decimal(row["dollars"])) <= Decimal("0.005") * len(bill["lines"]), row
    assert office.faults() == []


@pytest.mark.parametrize(
    ("plan", "totals"),
    [("BANK", [2000, 4000, 2000, 800]), ("NET", [800, 7000, 1600, 1200]), ("BUY", [2000, 8200, 4000, 1800])],
)
def test_each_method(office, plan, totals):
    assert months(open_solar(office, plan), (200, 500), (700, 200), (400, 500), (100, 300)) == totals
    assert office.faults() == []
    assert_reports_tie(office, ["2026-02", "2026-03", "2026-04", "2026-05"])


def test_the_statement_follows_the_bank_and_says_when_it_settles(roof):
    months(roof, (200, 500), (700, 600))
    words = printed(roof, "2026-03-03")[0]
    for said in ("Received from you 00500 01100", "Covered by your bank -100 kWh", "Billed 0 kWh"):
        assert said in words
    assert "Your bank before 300 kWh" in words and "Your bank now 200 kWh" in words
    assert "the bill whose period ends in April 2026" in words
    assert "Outline: received" in words


@pytest.mark.parametrize(("taxes_delivered", "tax"), [("yes", 320), ("no", 32)])
def test_riders_are_netted_the_minimum_is_not_and_tax_is_on_what_was_delivered(office, taxes_delivered, tax):
    more = 'riders = [{ code = "PCA", label = "PCA" }]\nminimum = { amount = 30 }\n'
    own_rate(
        office,
        ENERGY,
        more=more + 'state_tax = { label = "Tax", per_kwh = 0.0032, percent = 5, base = "energy_charge" }',
    )
    office.rider("PCA", "2026-01-01", "0.01")
    office.set(taxes_delivered=taxes_delivered)
    months(open_solar(office, "NET", rate="OWN"), (1000, 900))
    assert lines_of(office.page().bills[0]) == [
        ("Energy", 1000),
        ("PCA", 100),
        ("To reach the minimum of $30.00", 1900),
        ("Tax", tax),
    ]
    assert report(office, "state-tax", "2026-02")[0]["kwh"] == ("1000" if tax == 320 else "100")


def test_a_bill_below_zero_draws_no_fee_and_its_credit_is_purchased_power(office):
    assert months(open_solar(office, "NET"), (100, 1100)) == [-2000]
    assert office.late_fees("2026-02-28") == []
    journal = {row["ledger_account"]: (row["debit"], row["credit"]) for row in report(office, "journal", "2026-02")}
    assert (journal["555"], journal["440.1"]) == (("40.00", "0.00"), ("0.00", "20.00"))
    (row,) = report(office, "generation", "2026-02")
    assert [row[key] for key in ("delivered", "received", "billed", "credited", "credits")] == [
        "100",
        "1100",
        "0",
        "1000",
        "40.00",
    ]


def test_a_rebill_goes_through_the_bank_to_every_later_bill(roof):
    assert months(roof, (200, 800), (700, 500), (600, 300)) == [2000, 2000, 2000]
    form = {"meter": "M000001", "date": "2026-02-01", "read": "1700", "reason": "Misread"}
    read_corrections.correct_read(roof.desk, form | {"received": "100"})  # 700 and 100, then 200 and 1,200
    roof.rebill(roof.today)
    assert (roof.totals(), banks(roof)) == (["80.00", "20.00", "20.00"], ["0", "1000", "700"])
    assert sum(entry.kwh for entry in roof.page().kwh_bank) == 700
    assert [(row["kwh"], row["worth"]) for row in report(roof, "kwh-banks", "2026-04")] == [("700", "28.00")]


def test_an_opening_bank_is_paid_for_when_the_plan_is_left_before_the_first_bill(office):
    set_plan(open_solar(office, opening_bank=500), "", effective="2026-01-10")
    # $20.00 a month and 300 kWh at $0.10, less 500 kWh at $0.04.
    assert months(office, (300, 0)) == [3000]
    assert office.faults() == []


def test_an_opening_bank_is_used_and_a_final_bill_settles_the_rest(office):
    assert months(open_solar(office, opening_bank=500), (300, 100)) == [2000]
    form = {"date": "2026-03-01", "read": "1400", "received": "150"}
    with pytest.raises(Refusal, match="needs its received kWh"):
        tenant_moves.move(office.desk, office.id_of(), form | {"received": ""}, out=True, into=False)
    tenant_moves.move(office.desk, office.id_of(), form, out=True, into=False)
    assert lines_of(run(office, 3).drafts[0].bill)[-1] == ("Bank of kWh paid out", -1000)
    assert (banks(office), office.faults()) == (["300", "0"], [])


def test_leaving_the_plan_settles_the_bank_at_its_own_price(roof):
    months(roof, (200, 500))
    with pytest.raises(Refusal, match="on a generation plan, which prepaid service cannot have"):
        go_prepaid(roof, "2026-02-03", 1210)
    set_plan(roof, "")
    assert months(roof, (100, 40), first=3) == [1800]  # $30, less 300 kWh at 4 cents


def test_received_kwh_with_no_plan_are_a_warning_and_are_credited_once_it_has_one(office):
    open_solar(office, "", start_received=0)
    office.read("2026-02-01", 1500, received=300)
    assert "300 kWh were received, and earn nothing" in run(office, 2).warnings[-1].text
    assert set_plan(office, "NET", effective="2026-01-01", reason="Forgotten")
    office.rebill(office.today)
    assert office.totals() == ["40.00"]


@pytest.mark.parametrize(
    ("received", "why"),
    [
        ("", "Received kWh: Meter M000001 has no received read dated Feb 1"),
        ("150", "Received kWh: The read fell"),
        ("90000", "cannot pass 15 kVA"),
    ],
)
def test_a_bad_received_read_holds_the_account(office, received, why):
    open_solar(office, start_received=200).read("2026-02-01", 1500, received=received)
    assert why in office.bill("2026-02-03").held[0][1]


def test_an_exchange_counts_both_meters_and_a_transfer_keeps_the_plan(roof):
    roof.today = "2026-02-02"
    form = {"date": "2026-01-15", "final_read": "1100", "final_received": "300", "meter": "M2", "start_read": "0"}
    meter_changes.exchange_meter(roof.desk, roof.id_of(), form)
    form = {"date": "2026-02-01", "read": "50", "received": "100", "account": "2", "name": "Next Owner"}
    there = {"address": "1 Depot Ave", "city": "Fairmead", "state": "IL", "zip": "61999"}
    tenant_moves.move(roof.desk, roof.id_of(), form | there, out=True, into=True)
    assert run(roof, 2).drafts[0].bill.total_cents == 1000  # 250 kWh are paid out
    assert [one.plan for one in roof.page("2").generation_plans] == ["BANK"]


def test_each_time_of_use_period_has_its_own_bank(office):
    own_rate(office, *BY_PERIOD, more=TIME_OF_USE)
    open_solar(office, rate="OWN")
    for when, figures in (("2026-01-01", (0, 0, 0, 0)), ("2026-02-01", (100, 500, 300, 0))):
        rows = [("Day", *figures[:2]), ("Night", *figures[2:])]
        office.bring(
            "registers",
            *({"meter": "M000001", "date": when, "period": p, "read": r, "received": b} for p, r, b in rows),
        )
    assert months(office, (400, 500)) == [1500]
    assert office.page().bills[0].statement.netted.closing == (("Day", 400),)


def test_intervals_carry_the_received_register_and_its_hours(office):
    own_rate(office, *BY_PERIOD, more=TIME_OF_USE)
    open_solar(office, "NET", rate="OWN").today = "2026-02-02"
    rows = [
        {"start": f"2026-01-{day:02} {hour:02}:00", "kwh": 1, "received": 5 * (10 <= hour < 14)}
        for day in range(1, 32)
        for hour in range(24)
    ]
    interval_import.import_intervals(office.desk, "M000001", office.write("i.csv", rows))
    assert lines_of(run(office, 2).drafts[0].bill) == [("Day", 0), ("Night", 1860), ("Excess generation", -992)]


def test_a_corrected_price_holds_the_bills_that_used_it(office):
    months(open_solar(office, "BUY"), (200, 500))
    with pytest.raises(Refusal, match="already billed on 1 account"):
        generation_plans.save_plan(office.desk, PLANS[2] | {"price": "5c"})
    generation_plans.save_plan(office.desk, PLANS[2] | {"price": "5c", "reason": "Mistyped"})
    office.rebill(office.today)
    assert office.totals() == ["15.00"]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"generation_plan": "SUN"}, 'there is no generation plan "SUN"; the plans are BANK, BUY and NET'),
        ({"generation_plan": "NET", "rate": "PREPAY"}, "rate PREPAY is prepaid, so it takes no plan"),
        ({"generation_plan": "NET", "opening_bank": 50}, "has a bank of kWh can start with one"),
    ],
)
def test_an_account_is_refused_by_name(office, columns, cause):
    office.bring("generation-plans", *PLANS)
    with pytest.raises(Refusal, match=cause):
        open_plain(office, **columns)


def test_net_metering_counts_customers_capacity_and_energy(roof):
    set_plan(roof, "BANK", kind="solar", system_kw="7.6", connected="2025-06-01")
    months(roof, (200, 500), (700, 1000))
    (row,) = report(roof, "net-metering", "2026-03")
    assert list(map(str, row.values())) == ["Residential", "Solar", "1", "7.6", "1500", "0.008", "1.500"]


@on_sqlite
def test_check_finds_a_bank_that_differs_from_its_bills(office):
    months(open_solar(office), (200, 500))
    row = "9, 1, '2026-02-03', 'used', '-1', '', '2026-02-01', 'x', '2026-02-03 00:00:00'"
    with office.desk.transaction("supervisor") as books:
        books.run(text(f"INSERT INTO kwh_entry VALUES ({row})"))
    assert office.faults() == [
        "Account 000001: its last bill leaves 300 kWh in its bank, but the bank's ledger has 299."
    ]


@pytest.mark.parametrize("received", [600, ""])
def test_an_estimates_received_kwh_are_trued_up(office, received):
    months(open_solar(office, "NET"), (600, 600))
    office.read("2026-03-01", 2160, type="estimated", received=received)  # 20 kWh a day, each way
    assert run(office, 3).drafts[0].bill.total_cents == 7600
    office.read("2026-04-01", 2780, received=1780)
    run(office, 4)
    assert (office.totals(), office.faults()) == (["20.00"] * 3, [])


def test_a_received_read_that_is_high_for_the_system_is_a_warning(roof):
    set_plan(roof, "BANK", kind="solar", system_kw="7.6", connected="2025-06-01")
    roof.read("2026-02-01", 1200, received=9200)
    assert "High received: 9,200 kWh, from a 7.6 kW system." in [notice.text for notice in run(roof, 2).warnings]
    with pytest.raises(Refusal, match="for no system, clear the date too"):
        set_plan(roof, "BANK", connected="2025-06-01")


def test_a_move_out_on_a_billed_day_must_agree_with_its_received_read(roof):
    months(roof, (200, 500))
    with pytest.raises(Refusal, match="received read of Feb 1, 2026 is on record as 500"):
        tenant_moves.move(
            roof.desk, roof.id_of(), {"date": "2026-02-01", "read": "1200", "received": "650"}, out=True, into=False
        )


def test_solar_starts_with_a_new_meter_in_mid_month(office):
    open_solar(office, "").today = "2026-01-20"
    form = {"date": "2026-01-15", "final_read": "1400", "meter": "M2", "start_read": "0"}
    meter_changes.exchange_meter(office.desk, office.id_of(), form)
    set_plan(office, "NET", effective="2026-01-15", start_received="40")
    office.read("2026-02-01", 200, "M2", received=340)
    assert run(office, 2).drafts[0].bill.total_cents == 5000


def test_a_plan_that_starts_after_an_unbilled_read_starts_from_that_read(office):
    open_solar(office, "").read("2026-02-01", 1500)
    office.today = "2026-02-02"
    set_plan(office, "NET", effective="2026-02-02", start_received="0")
    assert run(office, 2).drafts[0].bill.total_cents == 7000
    assert months(office, (500, 200), first=3) == [5000]
