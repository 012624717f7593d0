import json
from collections import defaultdict
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

from clerkapp.formats.tariffs.tariff_form import parts_of, version_from
from clerkapp.formats.tariffs.tariff_toml import read_version, write_version
from clerkapp.formats.tariffs.urdb import read_record
from clerkapp.office.tariffs.quotes import quote
from clerkapp.office.tariffs.tariff_files import import_tariff
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.rate_sheet import rate_sheet
from tests.public_data import DATA, days_of, hourly_csv, hourly_kw, needs_public_data, year_of
from tests.rounding import cents
from tests.sample_office import rows_of

ALL_YEAR = [[0] * 24] * 12
FLAT = {
    "label": "abc",
    "name": "Flat",
    "energyratestructure": [[{"rate": 0.1}]],
    "energyweekdayschedule": ALL_YEAR,
    "energyweekendschedule": ALL_YEAR,
}


def records(folder):
    return {path.name: path.read_text("utf-8") for path in sorted((DATA / folder).glob("*.json"))}


@needs_public_data
def test_all_108_tariffs_match_pysam_to_half_a_cent_a_line():
    expected, texts = defaultdict(list), records("urdb")
    for row in rows_of(DATA / "urdb" / "expected.csv"):
        expected[row["file"], row["load"]].append(Fraction(row["dollars"]) * 100)
    assert len(expected) == 108
    for (name, load), theirs in expected.items():
        version, _ = read_record(texts[name])
        assert read_version(write_version(version)) == version_from(parts_of(version)) == version
        months = [
            (ours.total_cents - bill, len(ours.lines))
            for ours, bill in zip(quote([version], year_of(load), None), theirs, strict=True)
        ]
        if any(charge.kind == "daily" for charge in version.charges):  # PySAM's months are all 365/12 days
            months = [tuple(map(sum, zip(*months, strict=True)))]
        assert all(abs(off) <= Fraction(lines, 2) + Fraction(1, 200) for off, lines in months), name


def by_month(load):
    months = defaultdict(list)
    for hour, kw in enumerate(hourly_kw(load)):
        months[(datetime(2018, 1, 1) + timedelta(hours=hour)).month].append(Fraction(kw))
    return months


@needs_public_data
def test_the_ratchet_records_match_a_separate_calculation():
    peaks, checked, bound = {month: max(kw) for month, kw in by_month("retail-store.csv").items()}, 0, 0
    for text in records("urdb").values():
        record = json.loads(text, parse_float=Fraction)
        if record.get("lookbackpercent"):
            checked += 1
            for month, ours in enumerate(quote([read_record(text)[0]], year_of("retail-store.csv"), None), 1):
                floor = (
                    max([peaks[m] for m in range(1, month) if record["lookbackmonths"][m - 1]], default=0)
                    * record["lookbackpercent"]
                )
                kw, bound = max(peaks[month], Fraction(cents(floor * 100), 100)), bound + (floor > peaks[month])
                (tier,) = record["flatdemandstructure"][record["flatdemandmonths"][month - 1]]
                assert [
                    line.amount_cents for line in ours.lines if line.kind == "demand" and "period" not in line.label
                ] == [cents(kw * tier["rate"] * 100)]
    assert checked == 8 and bound > 0


def in_tiers(tiers, quantity, kw):
    """Each tier's cents, straight from the record."""
    floor = 0
    for tier in tiers:
        top = min(quantity, tier["max"] * (kw if tier.get("unit") == "kWh/kW" else 1)) if "max" in tier else quantity
        yield cents((top - floor) * (tier["rate"] + tier.get("adj", 0)) * 100)
        floor = top


@needs_public_data
def test_all_ten_hard_records_import_and_bill_january_as_their_own_figures_say(office):
    """30,000 kWh and 120 kW, of which 80 kW at the supplier's peak, with 45 kVAR."""
    paths = sorted((DATA / "urdb" / "hard").glob("*.json"))
    expected = []
    for number, path in enumerate(paths, 1):
        import_tariff(office.desk, path)
        record = json.loads(path.read_text("utf-8"), parse_float=Fraction)
        version = read_record(path.read_text("utf-8"))[0]
        assert read_version(write_version(version)) == version_from(parts_of(version)) == version
        office.account(str(number), rate=record["label"], kva=500, phase=3, start_read=0)
        office.read("2026-02-01", 30000, f"M{number}", kw=120, coincident_kw=80, kvar=45)
        parts = [
            *in_tiers(record["energyratestructure"][record["energyweekdayschedule"][0][0]], 30000, 120),
            *in_tiers(record["flatdemandstructure"][record["flatdemandmonths"][0]], 120, 120),
            *in_tiers(record.get("demandratestructure", [[]])[0], 120, 120),
            *in_tiers(record.get("coincidentratestructure", [[]])[0], 80, 120),
            cents(record.get("demandreactivepowercharge", 0) * 45 * 100),
            cents(record.get("fueladjustmentsmonthly", [0])[0] * 30000 * 100),
        ]
        expected.append(cents(record["fixedchargefirstmeter"] * 100) + sum(parts))
    result = office.bill("2026-02-03")
    assert len(paths) == 10 and not result.held
    assert [draft.bill.total_cents for draft in result.drafts] == expected
    # By hand, the last: 242 + 30,000 x 0.0485 + 120 x 3 + 80 x 13.40 + 45 x 0.30.
    assert expected[-1] == 314250


@needs_public_data
def test_every_public_record_imports():
    assert len([read_record(text) for text in records("urdb").values()]) == 120


def test_an_annual_minimum_demand_in_kva_and_a_ratchet_that_differs_by_month():
    more = {"mincharge": 600, "minchargeunits": "$/year", "demandratchetpercentage": [0.5] * 5 + [0.8] * 4 + [0] * 3}
    more |= {"flatdemandstructure": [[{"rate": 4}]], "flatdemandunit": "kVA"}
    version, notes = read_record(json.dumps(FLAT | more))
    sheet = dict(rate_sheet(version))
    assert sheet["Yearly minimum"] == ["$600.00, for the year that ends with the bill for December."]
    assert sheet["Ratchet"] == [
        "Demand in Jan-May is at least 50% of the highest in the 11 months before.",
        "Demand in Jun-Sep is at least 80% of the highest in the 11 months before.",
    ]
    assert "Demand: $4.00 per kVA of demand" in sheet["Charges"] and "or of the transformer" in notes[0]


def test_what_is_not_modeled_is_named():
    extra = {
        "peakkwcapacitymax": 50,
        "energycomments": "Plus a rider",
        "newthing": 1,
        "energyratestructure": [[{"rate": 0.1, "sell": 0.03, "max": 9}]],
    }
    notes = " ".join(read_record(json.dumps({"items": [FLAT | extra]}))[1])
    assert all(
        words in notes
        for words in ("who may take it", "comments", '"newthing"', "sold back", "ceiling on the last block")
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"energyweekdayschedule": [[1] * 24] * 12}, "an hour with no period"),
        ({"energyratestructure": [[{"rate": 1, "max": 9}, {"rate": 1, "max": 5}, {"rate": 1}]]}, "out of order"),
        ({"energyratestructure": [[{"rate": 1, "max": 9, "unit": "kWh/hp"}, {"rate": 1}]]}, "kWh/hp"),
        ({"mincharge": 100, "minchargeunits": "$/week"}, "a minimum in \\$/week"),
        ({"flatdemandstructure": [[{"rate": 1}]], "flatdemandunit": "kW daily"}, "per kW daily"),
        (
            {"coincidentratestructure": [[{"rate": 1}], [{"rate": 2}]], "coincidentschedule": [[0, 1] * 12] * 12},
            "several prices for coincident demand",
        ),
        ({"energyratestructure": [[{"rate": "x"}]]}, "malformed"),
    ],
)
def test_what_would_change_a_bill_is_refused_by_name(change, cause):
    with pytest.raises(Refusal, match=cause):
        read_record(json.dumps(FLAT | change))


def test_blocks_under_time_of_use_fill_by_the_months_whole_use():
    hours = [[0] * 18 + [1] * 6] * 12
    tiers = [[{"rate": 0.1, "max": 360}, {"rate": 0.2}], [{"rate": 0.3, "max": 360}, {"rate": 0.4}]]
    version, _ = read_record(
        json.dumps(
            FLAT | {"energyratestructure": tiers, "energyweekdayschedule": hours, "energyweekendschedule": hours}
        )
    )
    (june,) = quote([version], days_of(hourly_csv("2026-06-01", [1] * 720)), None)
    assert [line.amount_cents for line in june.lines] == [2700, 5400, 2700, 3600]


@pytest.mark.parametrize(
    ("given", "minutes", "notes"), [(30, 30, []), (5, 15, ["Not modeled: a demand window of 5 minutes (15 is used)."])]
)
def test_a_demand_window_is_taken_or_named(given, minutes, notes):
    version, said = read_record(json.dumps(FLAT | {"demandwindow": given}))
    assert (version.demand_minutes, said) == (minutes, notes)


def test_f19_a_record_as_the_full_download_has_it():
    record = {
        "_id": {"$oid": "539f6b25ec4f024411ec98c5"},
        "rateName": "Farm",
        "effectiveDate": {"$date": {"$numberLong": "1767247200000"}},
        "endDate": None,
        "fixedChargeFirstMeter": 10.5,
        "energyRateStrux": [{"energyRateTiers": [{"rate": 0.1, "max": 500}, {"rate": 0.2}]}],
        "energyWeekdaySched": [[0] * 24] * 12,
        "energyWeekendSched": [[0] * 24] * 12,
        "flatDemandStrux": [{"flatDemandTiers": [{"rate": 4}]}],
    }
    version, notes = read_record(json.dumps([record]))
    assert (version.code, version.name, str(version.effective), notes) == (
        record["_id"]["$oid"],
        "Farm",
        "2026-01-01",
        [],
    )
    prices = [str(price) for one in version.charges for price in [one.price, *(b.price for b in one.blocks)] if price]
    assert prices == ["10.50", "4.00", "0.10", "0.20"]
    with pytest.raises(Refusal, match="several records"):
        read_record(f"{json.dumps(record)}\n{json.dumps(record)}")
    with pytest.raises(Refusal, match="demand priced per kVA daily"):
        read_record(json.dumps(record | {"flatDemandUnits": "kVA daily"}))
