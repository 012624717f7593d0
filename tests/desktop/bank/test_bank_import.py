from clerkapp.office.bank import bank_accounts
from tests.bank_files import NUMBER, PASSPHRASE, SET_UP
from tests.desktop.keyboard import assert_reachable, rows

OLD_LIST = f"Acct #,ABA,Draw From,Prenote\n101,121042882,{NUMBER},no\n102,121042883,{NUMBER},no\n"


def first_row(clerk):
    return [row["Row 1"] for row in rows(clerk.dialog.columns)]


def test_bank_accounts_are_mapped_imported_and_undone_with_no_number_shown(launch, month, tmp_path):
    bank_accounts.set_up(month.desk, SET_UP | {"passphrase": PASSPHRASE, "again": PASSPHRASE})
    (path := tmp_path / "old.csv").write_text(OLD_LIST)
    clerk = launch()
    clerk.go("Payments")
    clerk.use("Bank draft")
    clerk.use("Enrolled")
    assert_reachable(clerk)
    clerk.use("Import")
    clerk.choose_file(path)
    assert first_row(clerk) == ["101", "****2882", "****6554", "no"]
    clerk.go_to_row(clerk.dialog.columns, In_the_file="Draw From")
    for column in ("account", "routing", "bank_account"):
        clerk.fill({"Read this column as": column})
        assert first_row(clerk)[2] == "****6554"
    assert first_row(clerk) == ["101", "121042882", "****6554", "no"]
    assert "1 bank account can be imported" in clerk.message
    assert [(row["Line"], row["Column"]) for row in rows(clerk.dialog.remarks)] == [("3", "routing")]
    clerk.use("Leave out the bad rows")
    clerk.use("Import")
    assert [(row["Account"], row["Bank account"]) for row in rows(clerk.screen.enrolled)] == [
        ("000101", "Checking ****6554")
    ]

    clerk.press("Alt+F")
    clerk.pick("Past imports")
    assert rows(clerk.screen.imports)[0]["Of"] == "Bank accounts"
    clerk.use("Undo this import")
    clerk.type("Wrong file\n")
    assert "Ended 1 enrollment" in clerk.message and bank_accounts.enrollments(month.desk) == []


def test_a_dropped_file_is_known_and_stays_hidden_when_tried_as_another_kind(launch, month, tmp_path):
    (path := tmp_path / "old.csv").write_text(OLD_LIST.replace("Draw From", "Bank Acct"))
    clerk = launch()
    clerk.drop(path)
    assert clerk.dialog.kind == "bank-accounts" and "Bank draft is not set up" in clerk.message
    clerk.fill({"It holds": "Usage"})
    assert first_row(clerk)[2] == "****6554"
