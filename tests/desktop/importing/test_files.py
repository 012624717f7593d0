"""Files from the bank, the meter system and the old system, by keyboard."""

import openpyxl

from tests.bank_files import NUMBER, PASSPHRASE, answer, entries_in
from tests.desktop.keyboard import assert_reachable, rows
from tests.sample_office import MONTH

BILL_PAY = (
    "First Bank\nCust "
    "Ref,Payer,Posted,Net\n101,Harlow,2/10/26,$20.00\n102,B&B,2/10/26,$30.00\n999,Nobody,2/10/26,$1.00\n"
)


def read_as(clerk, **headings):
    for column, heading in headings.items():
        clerk.go_to_row(clerk.dialog.columns, In_the_file=heading)
        clerk.fill({"Read this column as": column})


def test_a_banks_file_is_mapped_saved_by_name_mended_and_undone(launch, month, clerkapp, tmp_path):
    (path := tmp_path / "first.csv").write_text(BILL_PAY)
    clerk = launch()
    clerk.go("Payments")
    clerk.use("Import")
    clerk.choose_file(path)
    assert 'No column is read as "account", "date" or "amount"' in clerk.message and not clerk.dialog.ok.isEnabled()
    assert_reachable(clerk)
    read_as(clerk, account="Cust Ref", date="Posted", amount="Net")
    clerk.fill({"For every row": "method = ach"})
    assert [(row["Read as"], row["Row 1"]) for row in rows(clerk.dialog.columns)] == [
        ("account", "101"),
        ("Not used", "Harlow"),
        ("date", "2/10/26"),
        ("amount", "$20.00"),
    ]
    assert "2 payments totaling $50.00 can be imported" in clerk.message and month.balance("000101") == "0.00"
    assert [(row["Line"], row["Cause"]) for row in rows(clerk.dialog.remarks)] == [("5", 'There is no account "999"')]
    clerk.use("Save the mapping")
    clerk.type("First Bank bill pay\n")
    clerk.use("Save the bad rows")
    clerk.choose_file(tmp_path / "bad.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "bad.xlsx").active.values)[1][1:] == (
        "999",
        "2/10/26",
        "$1.00",
        "ach",
    )
    clerk.use("Leave out the bad rows")
    clerk.use("Import")
    assert month.balance("000101") == "-20.00"

    clerk.press("Alt+F")
    clerk.pick("Past imports")
    clerk.use("Undo this import")
    clerk.type("\n")
    assert "Reason: it must be filled in" in clerk.message
    clerk.type("Wrong week\n")
    assert "Reversed 2 payments totaling $50.00" in clerk.message and month.balance("000101") == "0.00"

    clerk.drop(path)
    assert "2 payments totaling $50.00 can be imported" in clerk.message
    done = clerkapp("import", "payments", path, "--mapping", "first bank bill pay", "--skip-bad")
    assert "Imported 2 payments totaling $50.00" in done.out
    assert "There is First Bank bill pay" in clerkapp("import", "payments", path, "--mapping", "x").err


def test_a_dropped_file_is_known_by_its_headings(launch, month):
    clerk = launch()
    clerk.drop(MONTH / "payments.csv")
    clerk.press("Return")
    assert "Imported 15 payments" in clerk.message


def test_a_fixed_width_file_is_mapped(launch, month, tmp_path):
    (path := tmp_path / "lockbox.txt").write_text("HLOCKBOX\nD000101202602100002000\nD000102202602100003050\nT2\n")
    clerk = launch()
    clerk.press("Alt+F")
    clerk.pick("Import", "Payments")
    clerk.choose_file(path)
    if clerk.dialog.options.value("has_headings") == "yes":
        clerk.use("It has a row of headings")
    clerk.use("Amounts are in cents, with no point")
    clerk.fill({"Only lines that begin": "D", "Fixed columns at": "2, 8, 16"})
    read_as(clerk, amount="Column 3", account="Column 1", date="Column 2")
    clerk.use("Import")
    assert month.balance("000102") == "-30.50"


def test_moving_in_from_the_samples_ends_in_control_totals_and_a_reading_sheet(launch, office, tmp_path):
    office.today = "2026-02-01"
    clerk = launch()
    clerk.press("Alt+F")
    clerk.pick("Move in from an old system")
    assert_reachable(clerk)
    (folder := tmp_path / "samples").mkdir()
    clerk.use("Save sample files")
    clerk.choose_file(folder)
    for step, name in (
        ("1  Accounts and meters", "accounts"),
        ("2  Balances", "balances"),
        ("3  Deposits", "deposits"),
        ("4  Past use", "usage"),
    ):
        clerk.use(step)
        clerk.choose_file(folder / f"{name}.csv")
        clerk.press("Return")
    clerk.use("5  Print the totals")
    text = clerk.save_and_read(tmp_path / "totals.pdf")
    assert "Opening balances, net 2 $173.20" in text and "Periods of past use 3 11,075 kWh" in text

    clerk.go("Reads")
    clerk.use("Reading sheet")
    clerk.press("Return")
    clerk.use("Save for Excel")
    clerk.choose_file(sheet := tmp_path / "sheet.csv")
    assert "Invented Feed Store M100 04210" in clerk.save_and_read(tmp_path / "sheet.pdf")
    sheet.write_text(sheet.read_text("utf-8").replace("2026-02-01,,", "2026-02-01,5710,"), "utf-8")
    assert office.import_file("reads", sheet).taken == 3


def test_bank_draft_from_set_up_to_a_return(launch, office, tmp_path, monkeypatch):
    office.today = "2026-01-05"
    office.account()
    clerk = launch()

    def go_to_bank():
        clerk.go("Payments")
        clerk.use("Bank draft")

    go_to_bank()
    assert_reachable(clerk)
    clerk.use("Set up")
    clerk.type("First Bank\t071000013\tFairmead\t1370000000\t\t\t" + f"{PASSPHRASE}\t{PASSPHRASE}\n")
    clerk.open_account("1")
    clerk.menu("Plans", "Bank draft")
    assert_reachable(clerk)
    clerk.fill({"Routing number": "121042883", "Account number": NUMBER, "Again": NUMBER + "\n"})
    assert "check digit" in clerk.message and NUMBER not in clerk.dialog.form.editors["number"].displayText()
    clerk.type("121042882\n")
    go_to_bank()
    clerk.use("Write the file")
    clerk.choose_file(tmp_path / "prenote.ach")
    assert "1 prenote" in clerk.message

    office.today = "2026-02-20"
    office.month(2, 2000)
    monkeypatch.setenv("CLERKAPP_HOME", str(tmp_path / "new pc"))
    go_to_bank()
    clerk.menu("Key", "Unlock this PC")
    clerk.type(PASSPHRASE + "\n")
    assert [(row["Bank account"], row["Amount"]) for row in rows(clerk.screen.planned)] == [("****6554", "$182.00")]
    clerk.use("Write the file")
    clerk.choose_file(tmp_path / "draft.ach")
    assert office.balance() == "0.00" and rows(clerk.screen.planned) == []

    clerk.use("Returns and changes")
    clerk.use("Read the bank's file")
    clerk.choose_file(answer(tmp_path / "r.ach", (entries_in(tmp_path / "draft.ach")[0], "R02", "")))
    assert "1 return" in clerk.message and office.balance() == "0.00"
    clerk.use("Post")
    assert "the account is closed" in rows(clerk.screen.answers)[0]["Outcome"] and office.balance() == "182.00"
