"""A bill that leans on another. The rate is $8 a kW with a 100% ratchet, and every month is truly 50 kW."""

import pytest

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.billing import rebilling, repricing
from clerkapp.office.metering import read_corrections
from clerkapp.office.tariffs import rates
from tests.sample_office import day

RATCHET = """
code = "R"
name = "Ratchet"
effective = 2026-01-01
ratchet = { percent = 100, look_back_months = 3 }
charges = [{ kind = "demand", label = "Demand", price = 8 }]
"""


def key_february_as(office, kw):
    rates.save_version(office.desk, read_version(RATCHET))
    office.account(rate="R")
    for month in range(2, 8):
        office.read(f"2026-{month:02}-01", 1000 * month, kw=kw if month == 2 else 50)
        office.bill(f"2026-{month:02}-03")


def correct_february_to(office, kw):
    form = {"meter": "M000001", "date": "2026-02-01", "read": "2000", "kw": str(kw), "reason": "Misread"}
    read_corrections.correct_read(office.desk, form)


def rebill_the_run(office, dated):
    return rebilling.rebill(office.desk, rebilling.Request(None, day("2026-07-10"), "Misread", day(dated), day(dated)))


def leaning(office):
    with office.desk.reading() as books:
        return [(str(one.before.bill_date), one.change_cents) for one in repricing.leaning_on_a_correction(books)]


@pytest.mark.parametrize(
    ("keyed", "true", "totals"), [(500, 50, ["400.00"] * 6), (50, 500, ["4000.00"] * 4 + ["400.00"] * 2)]
)
def test_rebilling_one_run_prices_the_later_bills_that_its_peak_reached(office, keyed, true, totals):
    key_february_as(office, keyed)
    correct_february_to(office, true)
    assert leaning(office) == []  # it waits for its rebill, which is no fault in the books
    rebill_the_run(office, "2026-02-03")
    assert (office.totals(), leaning(office), office.faults()) == (totals, [], [])


def test_bills_that_an_earlier_release_left_leaning_are_found_and_put_right(office, monkeypatch):
    key_february_as(office, 500)
    correct_february_to(office, 50)
    with monkeypatch.context() as earlier:
        earlier.setattr(repricing, "_with_those_that_lean", lambda books, chosen: chosen)
        rebill_the_run(office, "2026-02-03")
    assert leaning(office) == [("2026-04-03", -360_000), ("2026-05-03", -360_000)]
    rebill_the_run(office, "2026-04-03")
    assert (office.totals(), leaning(office)) == (["400.00"] * 6, [])
