"""What makes the program quick, and not the clock: few queries, and the right indexes."""

import re
import shutil
from contextlib import contextmanager
from dataclasses import replace

import pytest
from sqlalchemy import Engine, event

from clerkapp.office.billing import statements
from clerkapp.office.inquiry import lookup
from clerkapp.office.metering import reads
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.reports import output
from clerkapp.office.today.next_steps import today
from clerkapp.office.today.work_waiting import outlook
from tests.postgresql import on_sqlite
from tests.printing.reading import pages_of
from tests.sample_office import MONTH, SampleOffice, account_row, day, rows_of

GROWING = ("entry", "posting", "sale", "bill", "bill_line", "statement", "read", "receipt", "change")


@contextmanager
def queries():
    seen = []

    def note(_connection, _cursor, sql, parameters, *_):
        seen.append((sql, parameters))

    event.listen(Engine, "before_cursor_execute", note)
    try:
        yield seen
    finally:
        event.remove(Engine, "before_cursor_execute", note)


def a_month(office, numbers):
    office.bring(
        "accounts",
        *(account_row(f"A{n}", balance=5) for n in numbers),
        *(account_row(f"P{n}", rate="PPA01") for n in numbers),
    )
    office.bring(
        "reads", *({"meter": f"M{kind}{n}", "date": "2026-02-01", "read": 1500} for n in numbers for kind in "AP")
    )
    office.bill("2026-02-03")
    office.bring("payments", *({"account": f"A{n}", "date": "2026-02-09", "amount": 5} for n in numbers))
    run_prepaid(office.desk, day("2026-02-01"))
    office.late_fees("2026-03-01")
    statements.of_date(office.desk, day("2026-02-03"))
    for name in ("register", "aging", "patronage"):
        output.run_report(office.desk, name, day("2026-02-01"))
    assert today(office.desk) and outlook(office.desk) and office.faults() == []


def test_the_number_of_queries_does_not_grow_with_the_accounts(blank_database, tmp_path):
    counts = []
    for accounts in (3, 120):
        office = SampleOffice(shutil.copy(blank_database, tmp_path / f"{accounts}.db"))
        with queries() as seen:
            a_month(office, range(accounts))
        counts.append(len(seen))
        office.desk.close()
    assert counts[0] == counts[1] > 100


@pytest.mark.parametrize(
    "work",
    [
        lambda office: lookup.find(office.desk, "harlow"),
        lambda office: office.page("101"),
        lambda office: office.take("5", "101"),
        lambda office: today(office.desk),
        lambda office: office.bill("2026-03-03"),
    ],
    ids=["search", "an account's page", "a payment", "Today", "a bill run"],
)
@on_sqlite
def test_the_hot_queries_never_read_the_whole_of_a_table_that_grows_with_the_years(month, work):
    month.bill("2026-02-03")
    month.bring("reads", *(read | {"date": "2026-03-01"} for read in rows_of(MONTH / "reads.csv")))
    month.desk = replace(month.desk, backs_up=False)
    with queries() as seen:
        work(month)
    with month.desk.reading() as books:
        plans = [
            (step, sql)
            for sql, parameters in seen
            if sql.startswith(("SELECT", "WITH", "UPDATE", "DELETE"))
            for *_, step in books.connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}", parameters)
        ]
    assert (
        plans
        and [
            (step, sql)
            for step, sql in plans
            if re.match(rf"SCAN ({'|'.join(GROWING)})\b", step) and "ix_entry_fund" not in step
        ]
        == []
    )


def test_todays_quick_count_of_reads_is_the_reading_sheets(month):
    for when, bill in (("2026-01-02", False), ("2026-02-03", True), ("2026-02-04", False), ("2026-03-01", False)):
        month.today = when
        due = [stop for stop in reads.reading_sheet(month.desk, day(when)) if stop.is_due]
        assert today(month.desk).cycles[0][1:3] == (len(due), sum(not stop.is_read for stop in due))
        if bill:
            month.bill(when)
    assert len(due) == 21


def test_a_large_run_goes_out_in_volumes(month, clerkapp, monkeypatch, tmp_path):
    monkeypatch.setattr(statements, "VOLUME", 8)
    month.bill("2026-02-03")
    clerkapp("statements", "--date", "2026-02-03", "--out", tmp_path / "s.pdf")
    assert [len(pages_of((tmp_path / f"s-{n}.pdf").read_bytes())) for n in (1, 2, 3)] == [8, 8, 2]
