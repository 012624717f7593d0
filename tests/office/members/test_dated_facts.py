"""1,000 kWh on RES04 is $178.80 of power and $3.20 of state tax. Fairmead's 2% of the power is $3.58."""

from dataclasses import replace
from decimal import Decimal

import pytest

from clerkapp.office.closing import month_end
from clerkapp.office.members import account_edits, new_accounts
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Refusal
from tests.sample_office import account_row, day
from tests.ties import assert_reports_tie, report

UNTAXED, TAXED = "182.00", "185.58"


@pytest.fixture
def town(office):
    rates.set_municipal_tax(office.desk, {"municipality": "Fairmead", "effective": "2025-01-01", "percent": "2"})
    return office


@pytest.fixture
def billed(town):
    """For January and February, on February 3 and March 3."""
    town.today = "2026-03-10"
    town.account()
    town.month(2, 2000)
    town.month(3, 3000)
    return town


def annex(office, municipality="Fairmead", number="000001", **form):
    form = {"service_address": "1 Depot Ave", "municipality": municipality} | form
    return account_edits.edit_location(office.desk, office.id_of(number), form)


def reclass(office, name, **form):
    return account_edits.edit_profile(office.desk, office.id_of(), {"class": name} | form)


def sold(office, name, month):
    """Each row that is not all zero, by its first column: consumers, kWh and revenue."""
    rows = {next(iter(row.values())): row for row in report(office, name, month)}
    figures = {key: (int(row["consumers"]), Decimal(row["kwh"]), row["revenue"]) for key, row in rows.items()}
    return {key: own for key, own in figures.items() if any(map(Decimal, own))}


def credited(office, month):
    rows = [row for row in report(office, "journal", month) if row["ledger_account"].startswith("44")]
    net = {row["ledger_account"]: Decimal(row["credit"]) - Decimal(row["debit"]) for row in rows}
    return {number: str(amount) for number, amount in net.items() if amount}


@pytest.mark.parametrize("form", [{}, {"effective": "2026-03-01"}, {"effective": "2026-03-31"}])
def test_an_annexation_taxes_the_next_bill_and_no_earlier_one(billed, form):
    assert annex(billed, **form) == set()
    assert billed.rebill("2026-03-10").corrections == []
    billed.today = "2026-04-03"
    billed.month(4, 4000)
    assert billed.totals() == [UNTAXED, UNTAXED, TAXED]


def test_an_annexation_after_a_bills_last_day_does_not_tax_it(billed):
    billed.today = "2026-04-03"
    annex(billed, effective="2026-04-01")
    billed.month(4, 4000)
    assert billed.totals() == [UNTAXED] * 3


def test_a_back_dated_municipality_needs_a_reason_and_holds_the_account_until_it_is_rebilled(billed):
    with pytest.raises(Refusal, match=r"billed up to Mar 1, 2026\. To correct those bills, give a reason"):
        annex(billed, effective="2026-02-01")
    assert annex(billed, effective="2026-02-01", reason="Annexed") == {billed.id_of()}
    billed.today = "2026-04-03"
    assert "have not been rebilled" in billed.month(4, 4000).held[0][1]
    billed.rebill("2026-04-03")
    assert (billed.totals(), billed.faults()) == ([UNTAXED, TAXED], [])


def test_a_correction_lasts_until_the_next_change_and_can_be_undone(billed):
    annex(billed, "Elsewhere", effective="2026-02-01", reason="Annexed")
    annex(billed, effective="2026-01-01", reason="Wrong town")
    billed.rebill("2026-03-10")
    assert (billed.totals(), billed.page().account.location.municipality) == ([TAXED, UNTAXED], "Elsewhere")
    annex(billed, "", effective="2026-01-01", reason="Wrong account")
    billed.rebill("2026-03-10")
    assert (billed.totals(), billed.faults()) == ([UNTAXED, UNTAXED], [])


def test_a_change_before_the_service_began_is_refused(billed):
    with pytest.raises(Refusal, match="service starts on Jan 1, 2026"):
        annex(billed, effective="2025-12-31", reason="Annexed")


def test_a_municipality_is_the_locations_whoever_has_the_account(billed):
    billed.today = "2026-05-03"
    annex(billed, effective="2026-04-01")
    tenant_moves.move(billed.desk, billed.id_of(), {"date": "2026-03-01", "read": "3000"}, out=True, into=False)
    row = account_row("000002", meter="M000001", start_date="2026-03-01", start_read=3000)
    new_accounts.open_account(billed.desk, {name: str(value) for name, value in row.items()})
    for month in (4, 5):
        billed.read(f"2026-0{month}-01", month * 1000)
        billed.bill(f"2026-0{month}-03")
    assert billed.totals("000002") == [UNTAXED, TAXED]
    assert len(annex(billed, number="000002", effective="2026-02-01", reason="Earlier than we thought")) == 2
    for number in ("000001", "000002"):
        billed.rebill("2026-05-03", number)
    assert (billed.totals(), billed.totals("000002")) == ([UNTAXED, TAXED], [TAXED, TAXED])


def test_a_new_class_leaves_earlier_sales_where_they_were(billed):
    assert reclass(billed, "irrigation") == set()
    assert billed.rebill("2026-03-10").corrections == []
    billed.today = "2026-04-03"
    billed.month(4, 4000)
    assert sold(billed, "classes", "2026-03") == {"commercial": (1, 1000, "178.80")}
    assert sold(billed, "classes", "2026-04") == {"irrigation": (1, 1000, "178.80")}


def test_a_rebill_moves_sales_to_the_right_class_and_a_closed_month_stands(billed):
    month_end.close_month(billed.desk, day("2026-02-01"))
    balance = billed.balance()
    assert reclass(billed, "irrigation", effective="2026-01-01", reason="A pump") == {billed.id_of()}
    assert len(billed.rebill("2026-03-10").corrections) == 2
    assert sold(billed, "classes", "2026-02") == {"commercial": (1, 1000, "178.80")}
    assert sold(billed, "classes", "2026-03") == {
        "irrigation": (1, 2000, "357.60"),
        "commercial": (0, -1000, "-178.80"),
    }
    assert credited(billed, "2026-03") == {"441": "357.60", "442.1": "-178.80"}
    assert (billed.balance(), billed.faults(), billed.rebill("2026-03-10").corrections) == (balance, [], [])
    assert_reports_tie(billed, ["2026-02", "2026-03"])


def to_a_twin_rate(office, rate, since):
    rates.save_version(office.desk, replace(rates.rate_book(office.desk).versions[rate][-1], code="TWIN"))
    form = {"effective": since, "rate": "TWIN", "kva": "15", "phase": "1", "reason": "Wrong rate"}
    account_edits.change_terms(office.desk, office.id_of(), form)


def test_a_rebill_moves_sales_to_the_right_rate_though_the_total_is_the_same(billed):
    to_a_twin_rate(billed, "RES04", "2026-02-01")
    assert billed.rebill("2026-03-10").change_cents == 0
    assert {rate: own[1:] for rate, own in sold(billed, "sales", "2026-03").items()} == {
        "RES04": (0, "0.00"),
        "TWIN": (1000, "178.80"),
    }


@pytest.fixture
def prepaid(town):
    """1,000 kWh in each of June and July: $174.20 of power, $3.20 of state tax, and in Fairmead $3.48."""
    town.today = "2026-08-01"
    town.account(rate="PPA01", start_date="2026-06-01", **{"class": "residential"})
    town.read("2026-07-01", 2000)
    town.read("2026-08-01", 3000)
    run_prepaid(town.desk, day("2026-08-01"))
    town.today = "2026-08-02"
    return town


def charged(office, month):
    return str(sum(Decimal(amount) for when, _, amount in office.ledger() if when.startswith(month)))


def test_prepaid_months_are_taxed_from_the_annexation_on(prepaid):
    annex(prepaid, effective="2026-07-01")
    run_prepaid(prepaid.desk, day("2026-08-02"))
    assert (charged(prepaid, "2026-06"), charged(prepaid, "2026-07")) == ("177.40", "180.88")


def test_prepaid_sales_move_to_the_right_class_and_a_closed_month_stands(prepaid):
    month_end.close_month(prepaid.desk, day("2026-06-01"))
    reclass(prepaid, "seasonal", effective="2026-06-01")
    run_prepaid(prepaid.desk, day("2026-08-02"))
    assert sold(prepaid, "classes", "2026-06") == {"residential": (1, 1000, "174.20")}
    assert sold(prepaid, "classes", "2026-07") == {
        "residential": (0, -1000, "-174.20"),
        "seasonal": (1, 2000, "348.40"),
    }
    assert (charged(prepaid, "2026-06"), charged(prepaid, "2026-07"), prepaid.faults()) == ("177.40", "177.40", [])
    assert_reports_tie(prepaid, ["2026-06", "2026-07", "2026-08"])


def test_prepaid_sales_move_to_the_right_rate(prepaid):
    to_a_twin_rate(prepaid, "PPA01", "2026-07-01")
    run_prepaid(prepaid.desk, day("2026-08-02"))
    assert sold(prepaid, "sales", "2026-06") == {"PPA01": (1, 1000, "174.20")}
    assert sold(prepaid, "sales", "2026-07")["TWIN"] == (1, 1000, "174.20")
