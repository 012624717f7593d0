"""A real database, and short ways to put things in it through the real use cases."""

import csv
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from uuid import uuid4

from clerkapp.formats.exports import as_text
from clerkapp.office import settings
from clerkapp.office.billing import bill_run, rebilling
from clerkapp.office.closing.check import check
from clerkapp.office.importing import importers
from clerkapp.office.inquiry import lookup
from clerkapp.office.ledger import late_fees, reversals
from clerkapp.office.metering import read_corrections
from clerkapp.office.payments import counter
from clerkapp.office.reports import exports
from clerkapp.office.setup import cooperative

CASES = Path(__file__).parent / "cases"
MONTH = CASES / "month"
day = date.fromisoformat


def noon(text):
    return datetime.fromisoformat(f"{text} 12:00")


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def account_row(number="000001", **columns):
    row = {"account": number, "name": f"Member {number}", "address": "1 Depot Ave", "city": "Fairmead", "state": "IL"}
    row |= {"zip": "61999", "rate": "RES04", "kva": 15, "phase": 1, "meter": f"M{number}"}
    return row | {"start_date": "2026-01-01", "start_read": 1000} | columns


def assert_month_came_out(bills, ledger, balances, held):
    """Each argument is an export's rows, as text."""
    bills, balances = {bill["account"]: bill for bill in bills}, {row["account"]: row["balance"] for row in balances}
    expected = rows_of(MONTH / "expected.csv")
    assert [row["account"] for row in held] == [row["account"] for row in expected if row["total"] == ""]
    assert len(bills) == 18
    for row in expected:
        assert balances[row["account"]] == row["balance"]
        if row["total"]:
            bill = bills[row["account"]]
            assert "; ".join(f"{line['kind']} {line['amount']}" for line in bill["lines"]) == row["lines"]
            assert (bill["kwh"], bill["billed_kw"] or "", bill["total"]) == (row["kwh"], row["billed_kw"], row["total"])
            fees = [e["amount"] for e in ledger if e["account"] == row["account"] and e["kind"] == "late_fee"]
            assert fees == ([] if row["late_fee"] == "0.00" else [row["late_fee"]])


def _plain(value):
    if isinstance(value, list):
        return [{key: _plain(inner) for key, inner in line.items()} for line in value]
    return None if value is None else as_text(value)


class SampleOffice:
    def __init__(self, path, today="2026-12-21", place=None):
        """Its files go beside `path`, which is also its database unless another place is given."""
        self.path, self.today, self.place = Path(path), today, place or Path(path)
        self.desk = cooperative.open_desk(self.place, "clerk", self.clock)

    def clock(self):
        return noon(self.today)

    def write(self, name, rows):
        path = self.path.with_name(name)
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
            writer.writeheader()
            writer.writerows(rows)
        return path

    def import_file(self, kind, path, **options):
        return importers.import_table(self.desk, kind, importers.load_table(kind, path), path.name, **options)

    def bring(self, kind, *rows, **options):
        return self.import_file(kind, self.write(f"{kind}.csv", rows), **options)

    def load_month(self):
        for kind in ("accounts", "riders", "reads"):
            self.import_file(kind, MONTH / f"{kind}.csv")

    def account(self, number="000001", **columns):
        self.bring("accounts", account_row(number, **columns))
        return self.id_of(number)

    def id_of(self, number="000001"):
        return counter.find_payer(self.desk, number).account.id

    def page(self, number="000001"):
        return lookup.account_page(self.desk, self.id_of(number))

    def read(self, when, reading, meter="M000001", **columns):
        self.bring("reads", {"meter": meter, "date": when, "read": reading} | columns)

    def rider(self, code, effective, value):
        self.bring("riders", {"rider": code, "effective": effective, "value": value})

    def pay(self, when, amount, number="000001", **columns):
        self.bring("payments", {"account": number, "date": when, "amount": amount} | columns, allow_repeats=True)

    def plan(self, when, **form):
        return bill_run.plan_run(self.desk, {"date": when} | form)

    def bill(self, when, **form):
        return bill_run.post_bills(self.desk, self.plan(when, **form))

    def late_fees(self, when):
        return [fee.entry.amount_cents for fee in late_fees.post_late_fees(self.desk, day(when))]

    def month(self, month, reading, number="000001"):
        """Read on the 1st of this month of 2026, and bill on the 3rd, due the 23rd. It takes no backup, to be quick."""
        self.read(f"2026-{month:02}-01", reading, f"M{number}")
        plan = self.plan(f"2026-{month:02}-03", due=f"2026-{month:02}-23")
        return bill_run.post_bills(replace(self.desk, backs_up=False), plan)

    def take(self, amount, number="000001", earlier=(), **form):
        form = {"account": number, "amount": amount, "date": self.today, "method": "check"} | form
        return counter.take_payment(self.desk, form, uuid4().hex, earlier, is_confirmed=True)

    def entry_id(self, kind, number="000001", place=0):
        return [int(e["id"]) for e in self.export("ledger") if (e["account"], e["kind"]) == (number, kind)][place]

    def reverse(self, entry_id, when, **form):
        return reversals.reverse(self.desk, entry_id, day(when), {"reason": "NSF"} | form)

    def correct_read(self, when, reading, meter="M000001"):
        return read_corrections.correct_read(
            self.desk, {"meter": meter, "date": when, "read": str(reading), "reason": "Misread"}
        )

    def rebill(self, when, number="000001"):
        return rebilling.rebill(self.desk, rebilling.Request([self.id_of(number)], day(when), "Misread"))

    def totals(self, number="000001"):
        return [bill["total"] for bill in self.export("bills") if bill["account"] == number]

    def set(self, **changes):
        settings.save_some(self.desk, changes)

    def export(self, what):
        sheet = exports.export(self.desk, what)
        return [dict(zip(sheet.columns, map(_plain, row), strict=True)) for row in sheet.rows]

    def balance(self, number="000001"):
        return next(row["balance"] for row in self.export("balances") if row["account"] == number)

    def ledger(self, number="000001"):
        return [(e["date"], e["kind"], e["amount"]) for e in self.export("ledger") if e["account"] == number]

    def everything(self):
        return {what: self.export(what) for what in exports.EXPORTS}

    def faults(self):
        return check(self.desk)
