import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from clerkapp.office.closing.month_end import close_month
from clerkapp.office.payments import counter
from clerkapp.office.setup import cooperative
from clerkapp.rules.ledger.entries import Entry
from clerkapp.rules.refusal import Refusal
from clerkapp.store import migrations, schema
from clerkapp.store.ledger import ledger
from tests.postgresql import on_both_databases
from tests.sample_office import MONTH, SampleOffice, day


@pytest.fixture
def books(month):
    month.bill("2026-02-03")
    month.import_file("payments", MONTH / "payments.csv")
    return month


@on_both_databases
def test_the_migrations_build_the_schema(office):
    with office.desk.reading() as books:
        context = MigrationContext.configure(books.connection, opts={"version_table": migrations.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
    scripts = ScriptDirectory(str(Path(migrations.__file__).parent)).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == migrations.REVISIONS


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE entry SET amount_cents = 0",
        "DELETE FROM posting",
        "UPDATE bill SET total_cents = 0",
        "DELETE FROM bill_line",
        "UPDATE statement SET body = ''",
        "UPDATE read SET reading = '1'",
        "UPDATE receipt SET amount_cents = 1",
        "UPDATE tariff_version SET toml = ''",
        "INSERT OR REPLACE INTO posting SELECT entry_id, book, 0 FROM posting",
    ],
)
@on_both_databases
def test_the_database_itself_refuses_to_change_the_record(books, sql):
    if isinstance(books.place, str) and "REPLACE" in sql:
        sql = "TRUNCATE posting"  # its own way round a delete trigger
    with pytest.raises(Exception, match="stays on record"), books.desk.transaction(None) as open_books:
        open_books.connection.exec_driver_sql(sql)


@on_both_databases
def test_the_database_itself_refuses_a_second_bill_for_a_period(books):
    columns = ", ".join(column.name for column in schema.billing.bill.c)
    with pytest.raises(Exception, match=r"(?i)unique"), books.desk.transaction(None) as open_books:
        open_books.connection.exec_driver_sql(f"INSERT INTO bill ({columns}) SELECT 1000 + {columns} FROM bill")


def test_an_unbalanced_entry_is_never_posted(books):
    lopsided = Entry(1, day("2026-02-03"), "payment", -5, postings=(("receivable", -5), ("cash", 4)))
    with pytest.raises(ValueError, match="debits"), books.desk.transaction(None) as open_books:
        ledger.post(open_books, [lopsided])


@pytest.mark.parametrize(
    ("guard", "damage", "fault"),
    [
        (
            "posting_no_update",
            "UPDATE posting SET cents = cents + 1 WHERE entry_id = 3 AND book = 'state tax'",
            "Entry 3: its debits and credits differ by $0.01",
        ),
        (
            "entry_no_update",
            "UPDATE entry SET amount_cents = 1 WHERE id = 3",
            "Account 000101: the bill of Feb 3, 2026 is for $253.50, but the ledger has $0.01",
        ),
        (
            "entry_no_update",
            "UPDATE entry SET amount_cents = 1 WHERE id = 1",
            "Account 000110: the statement of Feb 3, 2026 asks $389.50",
        ),
        ("bill_line_no_delete", "DELETE FROM bill_line WHERE bill_id = 1 AND place = 0", "its lines add up to $192.00"),
        (
            "entry_no_delete",
            "DELETE FROM entry WHERE receipt_number = 2",
            "Receipt 2 is for $61.50, but the ledger has $0.00",
        ),
        ("receipt_no_delete", "DELETE FROM receipt WHERE number = 2", "Receipts are numbered up to 15, but 1 of them"),
        ("bill_no_update", "UPDATE bill SET start_date = '2026-01-03' WHERE id = 1", "a bill starts on Jan 3, 2026"),
        (
            "sale_no_update",
            "UPDATE sale SET cents = cents + 5 WHERE entry_id = 3 AND part = 'power'",
            "Entry 3 charges $253.50, but its sales and taxes come to $253.55",
        ),
        (
            "sale_no_update",
            "UPDATE sale SET revenue_class = 'resale' WHERE entry_id = 3",
            "differ by $248.70 on sales: resale",
        ),
        (
            "entry_no_update",
            "UPDATE entry SET month = '2026-03-01' WHERE id = 3",
            "The books up to February 2026 have changed since clerk closed them",
        ),
        (
            "entry_no_update",
            "UPDATE entry SET month = '2026-01-01' WHERE id = 3",
            "An entry dated Feb 3, 2026 is booked in January 2026",
        ),
        ("entry_no_delete", "", "guard against any delete of the entry table"),
    ],
)
def test_check_names_damage(request, books, guard, damage, fault):
    assert books.faults() == []
    close_month(books.desk, day("2026-02-01"))
    if isinstance(books.place, Path):
        with closing(sqlite3.connect(books.path)) as raw:
            raw.executescript(f"DROP TRIGGER {guard}; {damage}")
    else:
        drop = f"SET session_replication_role = replica; DROP TRIGGER {guard} ON {guard.rpartition('_no_')[0]}"
        request.getfixturevalue("server").run(f"{drop}; {damage}", books.place.rpartition("/")[2])
    assert fault in "\n".join(books.faults())


@pytest.mark.parametrize("kind", ["text", "empty", "other sqlite"])
def test_a_file_that_is_not_ours_is_refused_and_left_alone(tmp_path, kind):
    path = tmp_path / "other.db"
    path.write_text("account,name\n" * 200 if kind == "text" else "")
    if kind == "other sqlite":
        with closing(sqlite3.connect(path)) as raw:
            raw.execute("CREATE TABLE account (x)")
    before = path.read_bytes()
    with pytest.raises(Refusal, match="is not a clerkapp database"):
        SampleOffice(path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_newer_database_is_refused(office):
    with closing(sqlite3.connect(office.path)) as raw:
        raw.executescript("UPDATE clerkapp_version SET version_num = '9999'")
    with pytest.raises(Refusal, match="newer clerkapp"):
        SampleOffice(office.path)


def test_a_failed_founding_leaves_no_file(tmp_path, office):
    folder = tmp_path / "new"
    folder.mkdir()
    with pytest.raises(KeyError), cooperative.founding(folder / "a.db", "A", "clerk", office.clock):
        raise KeyError
    assert list(folder.iterdir()) == []


@on_both_databases
def test_a_busy_database_says_so_and_the_retry_posts_once(month):
    form = {"account": "101", "date": "2026-12-21", "amount": "5"}
    with month.desk.transaction(None), pytest.raises(Refusal, match=r"is busy|has held the books since 1(1:59|2:00)"):
        counter.take_payment(replace(month.desk, patience_seconds=0), form, "attempt")
    assert [counter.take_payment(month.desk, form, "attempt").taken.number for _ in range(2)] == [1, 1]
    assert month.balance("000101") == "-5.00"
