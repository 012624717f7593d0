from pathlib import Path

import pytest

from clerkapp.office.reports import exports
from clerkapp.rules.refusal import Refusal
from clerkapp.shipped import RESOURCES
from tests.sample_office import MONTH, SampleOffice, account_row

PAID = {"account": "000101", "date": "2026-02-10", "amount": "20.00"}


def test_importing_each_file_twice_changes_nothing(month):
    month.import_file("payments", MONTH / "payments.csv")
    before = month.everything()
    for kind in ("accounts", "reads", "payments", "riders"):
        report = month.import_file(kind, MONTH / f"{kind}.csv")
        assert report.taken == 0 and report.skipped
    assert month.everything() == before


def test_fault_17_overlapping_payment_files(month):
    assert month.bring("payments", PAID, PAID).taken == 2
    report = month.bring("payments", PAID, PAID, PAID)
    assert (report.taken, [remark.line for remark in report.skipped]) == (1, [2, 3])
    assert month.bring("payments", PAID, allow_repeats=True).taken == 1
    assert month.balance("000101") == "-80.00"


def test_a_row_repeated_with_its_reference_is_one_payment(month):
    row = PAID | {"reference": "77"}
    assert month.bring("payments", row, row).taken == 1
    assert month.bring("payments", row, row).taken == 0


def test_every_bad_row_is_named_and_nothing_is_taken(month):
    good = {"meter": "M0000108", "date": "2026-02-01", "read": "1100"}
    rows = [good, good | {"read": "12O5"}, good | {"meter": "M999"}, good | {"date": "2/30/2026"}]
    before = month.everything()
    with pytest.raises(Refusal) as refused:
        month.bring("reads", *rows)
    assert str(refused.value).splitlines() == [
        'reads.csv, line 3, column "read": "12O5" is not a number.',
        'reads.csv, line 4, column "meter": there is no meter "M999".',
        'reads.csv, line 5, column "date": '
        '"2/30/2026" is not a real date (the month comes first). Nothing was imported.',
    ]
    assert month.everything() == before
    assert month.bring("reads", *rows, skip_bad=True).taken == 1


@pytest.mark.parametrize(
    ("kind", "row", "cause"),
    [
        ("reads", {"meter": "M0000101", "date": "2026-02-01", "read": 2501}, "already has 2500"),
        ("reads", {"meter": "M0000115", "date": "2026-02-01", "read": 1600, "kw": 3}, "already has 2.25"),
        ("reads", {"meter": "M0000101", "date": "2026-03-01", "read": 100000}, "does not fit the 5 dials"),
        ("reads", {"meter": "M0000101", "date": "2025-12-01", "read": 5}, "not in service"),
        ("reads", {"meter": "M0000101", "date": "2026-01-15", "read": 1500}, "already billed up to Feb 1, 2026"),
        ("reads", {"meter": "M0000101", "date": "2062-03-01", "read": 5}, "years from now"),
        ("reads", {"meter": "1.23E+11", "date": "2026-03-01", "read": 5}, "lost its digits"),
        ("reads", {"meter": "M0000115", "date": "2026-03-01", "read": 1700, "power_factor": 8.8}, "too low"),
        ("payments", PAID | {"amount": "0"}, "must be above 0"),
        ("payments", PAID | {"amount": "(5.00)"}, "must be above 0"),
        ("payments", PAID | {"amount": "1.005"}, "more than 2 decimal places"),
        ("payments", PAID | {"amount": "NaN"}, "not an amount"),
        ("payments", PAID | {"account": "9"}, 'no account "9"'),
        ("payments", PAID | {"method": "barter"}, "not one of check, cash"),
        ("payments", PAID | {"method": "card", "reference": "4111 1111 1111 1111"}, "looks like a card number"),
        ("riders", {"rider": "PAC", "effective": "2026-01-01", "value": 1}, "not one of DCA, PCA"),
        ("accounts", account_row(rate="R1"), "the rates are 24, PPA01, RES04 and SC002"),
        ("accounts", account_row(meter="M0000101"), "already serves account 000101"),
        ("accounts", account_row("000101"), 'already there, with "Harlow Feed Store"'),
        ("accounts", account_row(zip="6199"), "not a ZIP code"),
        ("accounts", account_row(multiplier=0), "must be above 0"),
    ],
)
def test_a_bad_row_names_its_cause(month, kind, row, cause):
    month.bill("2026-02-03")
    with pytest.raises(Refusal, match=cause):
        month.bring(kind, row)


def test_a_missing_kw_may_be_filled_in(month):
    month.bill("2026-02-03")
    month.read("2026-02-01", 1600, "M0000121", kw="2.25", power_factor="0.97")
    assert [(d.account.number, d.bill.total_cents) for d in month.bill("2026-02-03").drafts] == [("000121", 653_460)]


def test_a_number_without_its_zeros_matches_only_when_one_account_fits(month):
    month.bring("payments", PAID | {"account": "101"})
    assert month.balance("000101") == "-20.00"
    month.account("0101")
    with pytest.raises(Refusal, match="could be account 000101 or 0101"):
        month.bring("payments", PAID | {"account": "101"})


def test_a_new_rider_value_for_the_same_date_prices_and_the_old_one_stays(month):
    month.rider("PCA", "2026-01-01", "0.02")
    month.bill("2026-02-03")
    assert month.export("bills")[0]["lines"][2]["amount"] == "30.00"


def test_exported_accounts_and_reads_import_as_they_were(month, blank_database, tmp_path):
    month.account("7", member="000101", name="=Other, Inc.", address="Line 1\nLine 2", phone="+1 217 555 0100")
    copy = tmp_path / "copy.db"
    copy.write_bytes(blank_database.read_bytes())
    other = SampleOffice(copy)
    for what in ("accounts", "reads"):
        exports.save_sheet(exports.export(month.desk, what), tmp_path / "out.csv")
        other.import_file(what, tmp_path / "out.csv")
        assert other.export(what) == month.export(what)
    other.desk.close()


def test_the_shipped_samples_import_and_bill(office):
    for kind in ("accounts", "riders", "reads", "payments"):
        assert office.import_file(kind, RESOURCES / "samples" / f"{kind}.csv").taken
    result = office.bill("2026-02-03")
    assert (len(result.drafts), result.held) == (3, [])


def test_a_check_number_that_excel_has_reformatted_is_still_the_same_payment(month):
    assert month.bring("payments", PAID | {"reference": "04101"}).taken == 1
    assert [month.bring("payments", PAID | {"reference": form}).taken for form in ("4101", "4,101", "4101.0")] == [
        0
    ] * 3


def test_an_import_cannot_add_a_power_factor_to_a_read_that_has_been_billed(office):
    office.account(rate="24", kva=300, phase=3)
    office.read("2026-02-01", 2000, kw=50)
    assert office.bill("2026-02-03").drafts
    with pytest.raises(Refusal, match="has been billed as it was"):
        office.read("2026-02-01", 2000, kw=50, power_factor=80)


def test_a_path_with_no_name_is_called_a_folder(office):
    with pytest.raises(Refusal, match="it is a folder"):
        office.import_file("reads", Path())
