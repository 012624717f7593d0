"""Books from the release of format 0001, upgraded where they lie. `keep_eventful` tells their history."""

import json
import lzma
import shutil
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, select
from sqlalchemy.exc import DBAPIError

from clerkapp.office import settings
from clerkapp.office.corrections import putting_right
from clerkapp.office.importing import import_undo
from clerkapp.office.ledger import overdue
from clerkapp.office.moves import tenant_moves
from clerkapp.office.safekeeping import damage
from clerkapp.office.today.work_waiting import outlook
from clerkapp.rules.refusal import Refusal
from clerkapp.store import migrations, opening, schema
from tests.plain_rate import fees
from tests.sample_office import SampleOffice, day
from tests.store.keep_eventful import FIRST_TOWN, LAST_DAY, SECOND_TOWN, contents
from tests.store.keep_format import KEPT
from tests.store.test_kept_formats import as_far_as

WHY = {"reason": "A mistake"}
# That release fined two members for drafts that the office forgot, and left a deposit spent after a reopening.
HARMED = ["DRAFTED", "ENROLLED-LATE", "REOPENED"]


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    path = tmp_path_factory.mktemp("kept") / "kept.db"
    path.write_bytes(lzma.decompress((KEPT / "0001-eventful.db.xz").read_bytes()))
    return path


@pytest.fixture(params=["sqlite", "postgresql"])
def released(request, kept, tmp_path):
    """The place of books that are still in format 0001."""
    if request.param == "postgresql":
        place = request.getfixturevalue("server").new_database(kept)
    else:
        place = shutil.copy(kept, tmp_path / "kept.db")
    with closing(opening.at(place)) as database:
        assert opening.revision_of(database) == "0001"
    return place


@pytest.fixture
def office(released, tmp_path):
    upgraded = SampleOffice(tmp_path / "kept.db", LAST_DAY, released)
    yield upgraded
    upgraded.desk.close()


def every_row(place):
    with closing(opening.at(place)) as database, database.connection() as connection:
        (found := MetaData()).reflect(connection)
        return {
            name: [row._asdict() for row in connection.execute(select(table).order_by(*table.primary_key))]
            for name, table in found.tables.items()
            if name not in (migrations.VERSION_TABLE, "setting")
        }


def harmed(office):
    assert damage.damage(office.desk) == []
    return [one.account.number for one in putting_right.list_harmed(office.desk)]


def by_account(office, sql):
    """The query's first column is an account's number."""
    found = {}
    with office.desk.reading() as books:
        for number, *rest in books.connection.exec_driver_sql(sql):
            found.setdefault(number, []).append(tuple(map(str, rest)))
    return found


def test_no_stored_value_changes_and_the_tables_are_as_a_new_database_has_them(released, request):
    before = every_row(released)
    office = request.getfixturevalue("office")
    assert as_far_as(every_row(released), before) == before and len(before["sale"]) > 100
    with office.desk.reading() as books:
        context = MigrationContext.configure(books.connection, opts={"version_table": migrations.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []


def test_every_export_report_and_statement_is_as_that_release_gave_it(office):
    expected = json.loads(lzma.decompress((KEPT / "0001-eventful.json.xz").read_bytes()))
    assert as_far_as(contents(office), expected) == expected and harmed(office) == HARMED


def test_sales_and_the_new_facts_stay_on_record(office):
    for table in ("sale", "dated_fact", "promised_draft"):
        with pytest.raises(DBAPIError, match="stays on record"), office.desk.database.connection(to_write=True) as raw:
            raw.exec_driver_sql(f"DELETE FROM {table}")


def test_a_changed_municipality_or_class_counts_from_where_billing_then_stood(office):
    sql = "SELECT number, f.name, effective, value FROM dated_fact f JOIN account a ON a.id = account_id ORDER BY f.id"
    town, kind = "municipality", "revenue_class"
    assert by_account(office, sql) == {
        "ANNEXED": [(town, "2026-01-01", ""), (town, "2026-02-01", FIRST_TOWN), (town, "2026-04-01", SECOND_TOWN)],
        "TRANSFERRED": [(town, "2026-01-01", ""), (town, "2026-04-01", FIRST_TOWN)],
        "MOVED-IN": [(town, "2026-04-01", ""), (town, "2026-04-01", FIRST_TOWN)],
        "RECLASSED": [(kind, "2026-01-01", "residential"), (kind, "2026-03-01", "commercial")],
    }


def test_bills_that_fell_due_under_an_exemption_draw_no_fee_now(office):
    sql = "SELECT number, late_fees_from FROM account WHERE late_fees_from IS NOT NULL"
    assert by_account(office, sql) == {"WAS-EXEMPT": [("2026-03-10",)]}
    office.late_fees(LAST_DAY)
    assert fees(office, "WAS-EXEMPT") == ["6.00"]  # April's alone


def test_prepaid_payments_keep_the_share_that_they_gave_to_the_debt(office):
    """Of a debt of $120, one payment of $40 gave 25% and another 50%."""
    policy = settings.policy(office.desk)
    assert [policy.debt_percent_on(day(f"2026-02-{n:02}")) for n in (5, 10, 11)] == [25, 25, 50]
    assert office.page("PREPAID").deferred["debt"] == 9000
    office.take("20", "PREPAID")
    assert (office.page("PREPAID").deferred["debt"], harmed(office)) == (8000, HARMED)


def test_prepaid_months_take_their_accounts_class(office):
    sql = """SELECT number, m.revenue_class, a.revenue_class
        FROM prepaid_month m JOIN stint s ON s.id = stint_id JOIN account a ON a.id = account_id"""
    found = by_account(office, sql)
    assert found["PREPAID"] == [("residential", "residential")] * 2
    assert all(own == accounts for months in found.values() for own, accounts in months)


def test_the_drafts_that_old_statements_promised_are_known(office):
    sql = """SELECT number, bill_date FROM promised_draft
        JOIN bill b ON b.id = bill_id JOIN account a ON a.id = account_id ORDER BY bill_date"""
    months = [("2026-02-03",), ("2026-03-03",), ("2026-04-03",)]
    assert by_account(office, sql) == {"DRAFTED": months, "ENROLLED-LATE": months[1:]}
    assert outlook(office.desk).overdue_drafts == ["DRAFTED", "ENROLLED-LATE"]
    assert "DRAFTED" not in [row.account.number for row in overdue.cutoff_list(office.desk, day(LAST_DAY))]


def test_only_a_budget_that_closing_ended_comes_back_on_reopening(office):
    sql = "SELECT number FROM budget JOIN account a ON a.id = account_id WHERE ended_by_closing"
    assert list(by_account(office, sql)) == ["BUDGET-CLOSED"]
    tenant_moves.reopen(office.desk, office.id_of("BUDGET-CLOSED"), WHY)
    assert (office.page("BUDGET-CLOSED").budget.budget.level_cents, harmed(office)) == (10_000, HARMED)


def test_an_old_notice_is_shown_though_its_amount_was_never_kept(office):
    (row,) = [one for one in overdue.cutoff_list(office.desk, day(LAST_DAY)) if one.account.number == "NOTICED"]
    assert (row.noticed, row.arrears.cents) == (day("2026-03-10"), 3 * 12_600)


def test_old_confirmations_cannot_be_undone_and_say_why(office):
    (old,) = [one for one in import_undo.list_imports(office.desk) if one.kind == "confirmations"]
    with pytest.raises(Refusal, match="An earlier release imported these"):
        import_undo.undo_import(office.desk, old.id, WHY)


def test_the_harm_is_put_right_and_the_next_month_is_billed(office):
    for number in HARMED:
        putting_right.put_right(office.desk, office.id_of(number))
    assert (fees(office, "DRAFTED"), office.page("REOPENED").funds["deposit"]) == (["6.00", "-6.00"], 30_000)
    office.read("2026-05-01", 5000, "MAGREED")
    (draft,) = office.bill(LAST_DAY, cycle="9").drafts
    # March and April, each with its fee and an installment of $30; then May and its installment.
    assert (draft.bill.statement.schedule.past_due_cents, draft.bill.amount_due_cents) == (31_200, 46_200)
    assert office.faults() == []
