"""Bank accounts from an old system. Every bank number here is invented."""

import openpyxl
import pytest

from clerkapp.formats.grids import FileMapping
from clerkapp.office import trail
from clerkapp.office.bank import bank_accounts, bank_returns, draft_files
from clerkapp.office.importing import import_undo, importers, mappings
from clerkapp.rules.refusal import Refusal
from clerkapp.shipped import RESOURCES
from tests.bank_files import NUMBER, PASSPHRASE, SET_UP, answer, entries_in
from tests.sample_office import account_row, day

ROW = {"account": "000001", "routing": "121042882", "bank_account": NUMBER}
DRAWN = ROW | {"prenote": "no"}
WHY = {"reason": "Wrong file"}


@pytest.fixture
def ready(office):
    office.bring(
        "accounts",
        account_row("000001", override_reason="A farm", **{"class": "residential"}),
        account_row("000002", **{"class": "commercial"}),
        account_row("000003", rate="PPA01"),
    )
    bank_accounts.set_up(office.desk, SET_UP | {"passphrase": PASSPHRASE, "again": PASSPHRASE})
    return office


def enrolled(office):
    found = bank_accounts.enrollments(office.desk)
    return [(e.account, e.bank.holder, e.bank.routing, e.bank.masked, e.bank.kind, e.bank.sec_code) for e in found]


def undo(office):
    last = next(one for one in import_undo.list_imports(office.desk) if one.kind == "bank-accounts")
    return import_undo.undo_import(office.desk, last.id, WHY)


def draw(office, path):
    draft_files.write_file(office.desk, day("2026-02-23"), path)
    return entries_in(path)


def test_blank_columns_take_their_defaults(ready):
    report = ready.bring("bank-accounts", ROW, ROW | {"account": "2", "holder": "B Shop", "kind": "S"})
    assert enrolled(ready) == [
        ("000001", "Member 000001", "121042882", "****6554", "checking", "PPD"),
        ("000002", "B Shop", "121042882", "****6554", "savings", "CCD"),
    ]
    assert report.notes == ["2 prenotes will go in the next draft file."]
    assert not ready.month(2, 2000).drafts[0].bill.statement.is_drafted


def test_with_no_prenote_even_a_bill_dated_before_today_is_drawn(ready, tmp_path):
    ready.bring("bank-accounts", DRAWN | {"bank_account": "0012-345"})
    assert ready.page().bank.status == "Ready from Dec 21, 2026"
    ready.month(2, 2000)
    (entry,) = draw(ready, tmp_path / "d.ach")
    assert entry[:39] == "627" + "121042882" + "0012-345         " + "0000018200"


def test_a_bill_already_posted_is_not_drawn(ready):
    ready.month(2, 2000)
    ready.bring("bank-accounts", DRAWN)
    assert draft_files.plan_file(ready.desk, day("2026-02-23")) == []


def test_it_needs_bank_draft_to_be_set_up(office):
    office.account()
    with pytest.raises(Refusal, match="not set up"):
        office.bring("bank-accounts", ROW)


def test_a_routing_number_gets_its_zero_back_and_the_clerk_is_warned(ready, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Acct #", "Routing Number", "Bank Account #", "Prenote"])
    book.active.append([1, 71000013, 99887766554, False])
    book.save(path := tmp_path / "old.xlsx")
    (note,) = ready.import_file("bank-accounts", path).notes
    assert enrolled(ready)[0][2:4] == ("071000013", "****6554")
    assert "put back: line 2" in note and "may have lost zeros too" in note


def test_a_number_that_excel_may_have_rounded_is_pointed_out(ready):
    (note,) = ready.bring("bank-accounts", DRAWN | {"bank_account": "12345678901234500"}).notes
    assert note.endswith("Check the bank account number of line 2.")


@pytest.mark.parametrize(
    ("change", "column", "cause"),
    [
        ({"account": "000999"}, "account", 'there is no account "000999"'),
        ({"account": "000003"}, "account", "is prepaid"),
        ({"routing": "121042883"}, "routing", "check digit does not fit"),
        ({"routing": "12104288"}, "routing", "only eight digits"),
        ({"routing": "7100001"}, "routing", "nine digits"),
        ({"bank_account": "9.98878E+10"}, "bank_account", "lost its digits in Excel"),
        ({"bank_account": "XXXXXX6554"}, "bank_account", "only its last digits"),
        ({"bank_account": "NONE"}, "bank_account", "no bank account number"),
        ({"bank_account": ""}, "bank_account", "must be filled in"),
        ({"prenote": "sent"}, "prenote", '"sent" is not yes or no'),
        ({"account": NUMBER, "bank_account": "000002"}, "account", 'there is no account "****6554"'),
        ({"routing": NUMBER}, "routing", "nine digits"),
        ({"holder": f"Lee {NUMBER}"}, "holder", '"Lee ****6554" is not a name'),
        ({"kind": NUMBER}, "kind", '"****6554" is not one of checking or savings'),
        ({"bank_account": "99,887,766,554"}, "bank_account", "4 to 17 digits, letters and dashes"),
        ({"sec_code": "9988 7766 554"}, "sec_code", '"****6554" is not one of PPD or CCD'),
    ],
)
def test_a_bad_row_stops_the_file_and_shows_no_number(ready, clerkapp, tmp_path, change, column, cause):
    path = ready.write("b.csv", [ROW, ROW | {"account": "000002"} | change])
    done = clerkapp("import", "bank-accounts", path, "--bad-rows", tmp_path / "bad.csv")
    assert done.code == 1 and f'line 3, column "{column}"' in done.err and cause in done.err
    assert enrolled(ready) == []
    shown = done.out + done.err + (tmp_path / "bad.csv").read_text("utf-8")
    assert "99887" not in shown.replace(" ", "").replace(",", "")


def test_the_saved_bad_rows_keep_all_but_the_bank_number(ready):
    table = importers.load_table("bank-accounts", ready.write("b.csv", [ROW | {"kind": "loan"}]))
    report = importers.import_table(ready.desk, "bank-accounts", table, "b.csv", rehearse=True)
    assert importers.bad_rows("bank-accounts", table, report).rows[0][1:] == ["000001", "121042882", "****6554", "loan"]


def test_no_number_is_stored_whole_and_the_trail_names_the_file(ready):
    ready.bring("bank-accounts", ROW)
    change = trail.search(ready.desk, {"search": "6554"})[0][0]
    assert change[:] == (
        "account 000001",
        "bank draft",
        "",
        "Member 000001, checking ****6554 at 121042882",
        "Imported from bank-accounts.csv",
    )
    stored = b"".join(path.read_bytes() for path in ready.path.parent.glob("coop.db*"))
    assert NUMBER.encode() not in stored


def test_a_row_that_is_taken_for_the_headings_shows_no_number(ready, tmp_path):
    (path := tmp_path / "b.csv").write_text(f"000001,121042882,{NUMBER}\n000002,121042882,{NUMBER}\n")
    opened = mappings.open_file(ready.desk, path, "bank-accounts")
    mapping, trial = mappings.try_import(ready.desk, opened, "bank-accounts", FileMapping(), allow_repeats=False)
    assert NUMBER not in repr((mapping, trial.fault, mappings.first_cells("bank-accounts", mapping, trial, 3)))


def test_a_second_import_changes_nothing_and_other_details_are_refused(ready):
    row = ROW | {"routing": "071000013", "bank_account": "00123456"}
    assert ready.bring("bank-accounts", row, row).taken == 1
    for again in (row, row | {"routing": "71000013", "bank_account": "123456"}):
        report = ready.bring("bank-accounts", again)
        assert (report.taken, len(report.skipped)) == (0, 1)
    for change, cause in (({"bank_account": NUMBER}, r"\*3456 at 071000013"), ({"kind": "savings"}, '"checking"')):
        with pytest.raises(Refusal, match=f"already enrolled, with .*{cause}"):
            ready.bring("bank-accounts", row | change)
    assert len(enrolled(ready)) == 1


def test_neither_of_two_rows_that_disagree_is_taken(ready):
    report = ready.bring("bank-accounts", ROW, ROW | {"bank_account": "11112222"}, skip_bad=True)
    assert ([remark.line for remark in report.bad], enrolled(ready)) == ([2, 3], [])


def test_an_old_file_does_not_enroll_a_member_who_has_left(ready):
    ready.bring("bank-accounts", DRAWN)
    bank_accounts.end_enrollment(ready.desk, ready.id_of(), {"reason": "Revoked"})
    report = ready.bring("bank-accounts", DRAWN)
    assert (enrolled(ready), report.notes) == ([], ["Not enrolled again, having left bank draft: account 000001."])
    assert undo(ready).endswith("those who had left bank draft: account 000001.")


def test_the_banks_correction_outlasts_a_second_import_and_ends_with_an_undoing(ready, tmp_path):
    ready.bring("bank-accounts", DRAWN)
    ready.month(2, 2000)
    (sent,) = draw(ready, tmp_path / "d.ach")
    bank_returns.take_answers(ready.desk, answer(tmp_path / "r.ach", (sent, "C01", "11112222")))
    assert (ready.bring("bank-accounts", DRAWN).taken, enrolled(ready)[0][3]) == (0, "****2222")
    assert (undo(ready), enrolled(ready)) == ("Undid bank-accounts.csv. Ended 1 enrollment.", [])


def test_an_undoing_spares_newer_details_and_the_right_file_then_keeps_the_promise(ready, tmp_path):
    ready.bring("bank-accounts", DRAWN, DRAWN | {"account": "000002"})
    ready.month(2, 2000)
    newer = {"holder": "B", "routing": "071000013", "number": "55554444", "again": "55554444"}
    bank_accounts.enroll(ready.desk, ready.id_of("000002"), newer | {"kind": "savings", "sec_code": "CCD"})
    assert '"Paid by bank draft" to account 000001, and has not been drawn' in undo(ready)
    assert [row[0] for row in enrolled(ready)] == ["000002"]
    assert ready.bring("bank-accounts", DRAWN).taken == 1
    assert len(draw(ready, tmp_path / "d.ach")) == 1 and ready.faults() == []


def test_accounts_on_bank_draft_are_not_withdrawn(ready):
    ready.bring("bank-accounts", ROW)
    with pytest.raises(Refusal, match="account 000001: it is on bank draft"):
        import_undo.undo_import(ready.desk, 1, WHY)


def test_the_shipped_sample_imports(ready):
    assert ready.import_file("bank-accounts", RESOURCES / "samples" / "bank-accounts.csv").taken == 2


def test_a_members_day_and_cap_come_with_the_enrollment(ready):
    ready.bring("bank-accounts", ROW | {"Draft Day": "15", "Max Amount": "$90", "Tran Code": "37"})
    bank = ready.page().bank
    assert (bank.draw_day, bank.cap_cents, bank.kind) == (15, 9000, "savings")
