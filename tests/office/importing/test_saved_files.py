"""An ordinary file gives the same result as a clean one."""

import csv
from decimal import Decimal

import pytest

from clerkapp.formats.grids import FileMapping
from clerkapp.office.collections import plans
from clerkapp.office.importing import import_undo, mappings
from clerkapp.office.importing.conversion import control_totals
from clerkapp.office.inquiry import lookup
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import Refusal
from tests.sample_office import MONTH, assert_month_came_out, rows_of
from tests.saved_files import FORMS, xlsx


@pytest.mark.parametrize("form", FORMS)
def test_the_worked_month_comes_out_to_the_cent_however_its_files_were_saved(office, tmp_path, form):
    def bring(kind):
        text = (MONTH / f"{kind}.csv").read_text("utf-8").replace("ễ", "é").replace("Ł", "L")
        (path := tmp_path / kind).write_bytes(FORMS[form](list(csv.reader(text.splitlines()))))
        office.import_file(kind, path)

    for kind in ("accounts", "riders", "reads"):
        bring(kind)
    office.bill("2026-02-03", due="2026-02-23")
    bring("payments")
    office.late_fees("2026-02-26")
    assert_month_came_out(*map(office.export, ("bills", "ledger", "balances", "held")))
    assert any("Nguyén Lukasik" in row["name"] for row in office.export("accounts"))


def test_fault_21_in_a_workbook(month, tmp_path):
    (path := tmp_path / "p.xlsx").write_bytes(xlsx([["account", "date", "amount"], ["101", "2026-02-10", "5"]]))
    month.import_file("payments", path)
    assert month.balance("000101") == "-5.00"
    path.write_bytes(xlsx([["meter", "date", "read"], ["12345678901234567", "2026-03-01", "5"]]))
    with pytest.raises(Refusal, match="has lost its digits in Excel"):
        month.import_file("reads", path)


def test_a_total_row_that_disagrees_is_pointed_out(month):
    report = month.bring(
        "payments", {"account": "101", "date": "2/10/26", "amount": "5"}, {"account": "Total", "amount": "$50.00"}
    )
    assert report.notes == [
        "Passed over as totals: line 3.",
        "The file's total is $50.00, but its good rows come to $5.00.",
    ]


def undo_last(office):
    return import_undo.undo_import(office.desk, import_undo.list_imports(office.desk)[0].id, {"reason": "Wrong file"})


def test_undone_payments_are_reversed_draw_their_fees_and_can_come_again(month):
    month.bill("2026-02-03", due="2026-02-23")
    month.import_file("payments", MONTH / "payments.csv")
    month.late_fees("2026-02-26")
    assert "Reversed 15 payments" in undo_last(month)
    assert month.balance("000101") == "266.18"  # 253.50, and 5% of it
    with pytest.raises(Refusal, match="already been undone"):
        undo_last(month)
    month.import_file("payments", MONTH / "payments.csv")
    assert_month_came_out_in_balances(month)
    assert month.faults() == []


def assert_month_came_out_in_balances(office):
    expected = {row["account"]: row["balance"] for row in rows_of(MONTH / "expected.csv")}
    assert {row["account"]: row["balance"] for row in office.export("balances")} == expected


def test_reads_riders_and_accounts_are_undone_in_turn_and_the_month_starts_afresh(month):
    first, second, third = (one.id for one in import_undo.list_imports(month.desk))
    with pytest.raises(Refusal, match="Undo the later imports first"):
        import_undo.undo_import(month.desk, third, {"reason": "Wrong column"})
    for key in (first, second, third):
        import_undo.undo_import(month.desk, key, {"reason": "Wrong column"})
    assert [month.export(what) for what in ("accounts", "reads", "balances")] == [[], [], []]
    assert sum(Decimal(entry["amount"]) for entry in month.export("ledger")) == 0
    assert lookup.find(month.desk, "Harlow") == [] and rates.list_rider_values(month.desk) == []
    month.load_month()
    month.bill("2026-02-03", due="2026-02-23")
    month.import_file("payments", MONTH / "payments.csv")
    month.late_fees("2026-02-26")
    assert_month_came_out(*map(month.export, ("bills", "ledger", "balances", "held")))
    assert month.faults() == []


def test_reads_that_were_billed_stay_and_a_filled_in_kw_gives_way_to_the_read_before_it(month):
    before = month.export("reads")
    month.read("2026-02-01", 1600, "M0000121", kw="2.25")
    undo_last(month)
    assert month.export("reads") == before
    month.bill("2026-02-03")
    with pytest.raises(Refusal, match=r"meter M0000101.*has used its data"):
        import_undo.undo_import(month.desk, 3, {"reason": "Wrong"})


def test_moving_in_brings_balances_deposits_and_a_year_of_use(office):
    key = office.account()
    office.account("000002")
    year = [{"acct": "1", "read date": f"2025-{m:02}-01", "usage": 1000, "amount": "182.00"} for m in range(2, 13)]
    year.append({"acct": "1", "read date": "2026-01-01", "usage": 1000, "amount": "182.00"})
    files = {
        "balances": [{"account": "1", "balance": "40.10"}, {"account": "2", "balance": "(5.00)"}],
        "deposits": [{"account": "1", "amount": "150"}, {"account": "2", "amount": "25", "kind": "membership"}],
        "usage": year,
    }
    assert [office.bring(kind, *rows).taken for kind, rows in [*files.items()] * 2] == [2, 2, 12, 0, 0, 0]
    assert [tuple(total) for total in control_totals(office.desk)] == [
        ("Members", 2, ""), ("Accounts", 2, ""), ("Accounts on rate RES04", 2, ""),
        ("Meters, and the sum of their start reads", 2, "2,000"),
        ("Opening balances owed", 1, "$40.10"), ("Opening balances in credit", 1, "-$5.00"),
        ("Opening balances, net", 2, "$35.10"),
        ("Deposits", 1, "$150.00"), ("Membership fees", 1, "$25.00"), ("Periods of past use", 12, "12,000 kWh"),
    ]  # fmt: skip
    assert plans.suggested_level(office.desk, key) == 18_200
    (draft,) = office.month(2, 5000).drafts
    assert "usual" in draft.warning and len(draft.bill.statement.history) == 13
    undo_last_of = import_undo.list_imports(office.desk)[2]
    import_undo.undo_import(office.desk, undo_last_of.id, {"reason": "Wrong"})
    assert office.page().funds["deposit"] == 0 and office.faults() == []


@pytest.mark.parametrize(
    ("kind", "row", "cause"),
    [
        ("balances", {"account": "110", "balance": "1"}, r"already opens with \$200.00"),
        ("usage", {"account": "101", "to": "2026-01-05", "kwh": 1}, "must end by then"),
        ("usage", {"account": "101", "from": "2025-12-05", "to": "2025-12-01", "kwh": 1}, "is not before"),
        ("deposits", {"account": "101", "amount": "-1"}, "at least 0"),
    ],
)
def test_a_bad_row_from_the_old_system(month, kind, row, cause):
    with pytest.raises(Refusal, match=cause):
        month.bring(kind, row)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_saved_bad_rows_stay_bad_until_they_are_mended(month, clerkapp, tmp_path, ending):
    (path := tmp_path / "p.csv").write_text("account,date,amount\n101,2/10/26,5\n102,2/10/26,1,234.50\n103,2/10/26,x\n")
    bad = tmp_path / f"bad.{ending}"
    assert clerkapp("import", "payments", path, "--skip-bad", "--bad-rows", bad).code == 0
    again = clerkapp("import", "payments", bad)
    assert again.code == 1 and "line 2: it has 5 cells" in again.err and '"x" is not an amount' in again.err


def test_a_check_that_bounced_does_not_come_back_with_its_undone_file(month):
    rows = [{"account": number, "date": "2/10/26", "amount": "5"} for number in ("101", "102")]
    month.bring("payments", *rows)
    month.reverse(month.entry_id("payment", "000101"), "2026-02-12")
    undo_last(month)
    assert month.bring("payments", *rows).taken == 1 and month.balance("000101") == "0.00"


def test_two_equal_deposits_and_a_payment_from_1926_are_bad_rows(month):
    with pytest.raises(Refusal, match="sum in one row"):
        month.bring("deposits", *[{"account": "101", "amount": "100"}] * 2)
    with pytest.raises(Refusal, match="over a year before the account opened"):
        month.pay("2/3/1926", "5", "101")


def test_a_saved_mapping_picks_only_its_own_headings_and_keeps_no_date(month, tmp_path):
    sources = {"account": "Acct", "amount": "Amt"}
    mappings.save(
        month.desk,
        "Cents",
        "payments",
        FileMapping(sources, in_cents=True, constants={"date": "2/3/26"}, headings=("Acct", "Amt")),
    )
    picked = []
    for headings in ("Acct,Amt", "Acct,Amt,Date"):
        (path := tmp_path / "p.csv").write_text(f"{headings}\n101,150\n")
        picked.append(mappings.open_file(month.desk, path, None).start)
    assert [one.name for one in picked] == ["Cents", ""] and picked[0].mapping.constants == {}
