"""Keep the books of an eventful half year, with all that they export and print: python -m tests.store.keep_eventful

The files that are kept were made by the release of format 0001, with this module and `plain_rate` copied into its
tests. They are never made again. Each account's number says what happened to it.
"""

import json
import lzma
import os
import tempfile
from pathlib import Path

import pypdfium2

from clerkapp.formats import records
from clerkapp.formats.exports import as_text
from clerkapp.office.bank import draft_files
from clerkapp.office.billing import statements
from clerkapp.office.collections import cutoffs, plans
from clerkapp.office.demo.history import make_demo
from clerkapp.office.demo.people import TOWNS
from clerkapp.office.members import account_edits
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.reports import output
from clerkapp.store import migrations
from tests.bank_files import enroll
from tests.plain_rate import agree, correct_february, go_prepaid, move_out, open_plain, pay, write_off
from tests.sample_office import SampleOffice, account_row, day, noon
from tests.store.keep_format import KEPT
from tests.ties import report

LAST_DAY = "2026-05-06"
FIRST_TOWN, SECOND_TOWN = TOWNS[0][0], TOWNS[1][0]
_PAYING = ("ANNEXED", "RECLASSED", "TRANSFERRED", "BUDGET", "BUDGET-LEFT", "BUDGET-CLOSED", "REBILLED")
_NOT_PAYING = ("DRAFTED", "ENROLLED-LATE", "AGREED", "PREPAID", "WRITTEN-OFF", "REOPENED", "WAS-EXEMPT", "NOTICED")


def contents(office):
    with office.desk.reading() as books:
        bill_ids = list(books.connection.exec_driver_sql("SELECT id FROM bill ORDER BY id").scalars())
    pages = pypdfium2.PdfDocument(statements.render(office.desk, bill_ids, "Every statement").pdf)
    months = [f"2026-{month:02}" for month in range(1, 5)]
    return {
        "exports": office.everything(),
        "reports": {f"{name} {one}": report(office, name, one, "AGREED") for name in output.REPORTS for one in months},
        "statements": [" ".join(page.get_textpage().get_text_range().split()) for page in pages],
    }


def _edit_profile(office, number, **changes):
    columns = records.profile_columns(office.page(number).account.profile) | changes
    account_edits.edit_profile(office.desk, office.id_of(number), {key: as_text(columns[key]) for key in columns})


def _annex(office, number, town):
    form = {"service_address": "1 Depot Ave", "municipality": town}
    account_edits.edit_location(office.desk, office.id_of(number), form)


def _bill(office, month):
    """Each account uses 1,000 kWh a month, which is $120 before any municipal tax."""
    office.today = f"2026-{month:02}-03"
    open_accounts = [number for number in (*_PAYING, *_NOT_PAYING) if not office.page(number).account.end_date]
    reads = [{"meter": f"M{n}", "date": f"2026-{month:02}-01", "read": 1000 * month} for n in open_accounts]
    office.bring("reads", *reads)
    result = office.bill(office.today, due=f"2026-{month:02}-23", cycle="9")
    statements.mark_printed(office.desk, [result.run_id])
    for draft in result.drafts:
        if draft.account.number in _PAYING and draft.bill.amount_due_cents > 0:
            office.take(f"{draft.bill.amount_due_cents / 100:.2f}", draft.account.number)


def _january(office):
    open_plain(office, *_PAYING, *_NOT_PAYING, cycle="9").today = "2026-01-21"
    enroll(office, "DRAFTED")
    for number in ("BUDGET", "BUDGET-LEFT", "BUDGET-CLOSED"):
        plans.set_budget(office.desk, office.id_of(number), {"amount": "100"})
    _edit_profile(office, "WAS-EXEMPT", late_fee_exempt=True)
    office.take("300", "REOPENED", fund="deposit")


def _february(office, folder):
    _bill(office, 2)
    go_prepaid(office, "2026-02-01", 2000, "PREPAID")
    pay(office, "2026-02-05", 40, "PREPAID")
    office.today = "2026-02-10"
    _annex(office, "ANNEXED", FIRST_TOWN)
    agree(office, 120, 4, "AGREED")
    correct_february(office, 1500, "REBILLED")
    move_out(office, "2026-02-01", 2000, "WRITTEN-OFF")
    move_out(office, "2026-02-01", 2000, "REOPENED")
    tenant_moves.reopen(office.desk, office.id_of("REOPENED"), {"reason": "The wrong member"})
    for percent in (30, 50):
        office.set(debt_recovery_percent=percent)
    pay(office, "2026-02-12", 40, "PREPAID")
    office.today = "2026-02-20"
    draft_files.write_file(office.desk, day("2026-02-23"), folder / "february.ach")
    enroll(office, "ENROLLED-LATE")


def _march(office):
    _bill(office, 3)
    office.today = "2026-03-10"
    _edit_profile(office, "RECLASSED", **{"class": "commercial"})
    _edit_profile(office, "WAS-EXEMPT", late_fee_exempt=False)
    write_off(office, "WRITTEN-OFF", amount="120")
    plans.leave_budget(office.desk, office.id_of("BUDGET-LEFT"))
    cutoffs.cutoff_notices(office.desk, [office.id_of("NOTICED")])
    run_prepaid(office.desk, day("2026-03-01"))
    office.read("2026-03-10", 3100, "MPREPAID")
    run_prepaid(office.desk, day("2026-03-10"))
    office.bring("confirmations", {"meter": "MPREPAID", "date": "2026-03-10", "action": "disconnect"})
    pay(office, "2026-03-12", 20, "WRITTEN-OFF")


def _april(office):
    office.today = "2026-04-02"
    move_out(office, "2026-04-01", 4000, "BUDGET-CLOSED")
    newcomer = {key: str(value) for key, value in account_row("MOVED-IN", rate="PLAIN").items()}
    form = {key: newcomer[key] for key in ("account", "name", "address", "city", "state", "zip")}
    tenant_moves.move(
        office.desk, office.id_of("TRANSFERRED"), form | {"date": "2026-04-01", "read": "4000"}, out=True, into=True
    )
    _bill(office, 4)
    office.today = "2026-04-10"
    _annex(office, "ANNEXED", SECOND_TOWN)
    _annex(office, "MOVED-IN", FIRST_TOWN)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ |= {"CLERKAPP_HOME": name, "PYTHON_KEYRING_BACKEND": "keyring.backends.fail.Keyring"}
        make_demo(folder / "a.db", lambda: noon("2026-01-20"), lambda *_: None, accounts=30, months=3)
        _january(office := SampleOffice(folder / "a.db"))
        _february(office, folder)
        _march(office)
        _april(office)
        office.today = LAST_DAY
        assert office.faults() == []
        expected = json.dumps(contents(office), indent=1).encode()
        office.desk.close()
        for ending, data in (("db", office.path.read_bytes()), ("json", expected)):
            (KEPT / f"{migrations.REVISIONS[-1]}-eventful.{ending}.xz").write_bytes(lzma.compress(data))


if __name__ == "__main__":
    main()
