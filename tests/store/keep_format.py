"""Keep a small, invented database of today's format, and what it exports: python -m tests.store.keep_format

Run it once for each new format. The files of a released format are never made again.
"""

import json
import lzma
import os
import re
import tempfile
from pathlib import Path

from clerkapp.formats.grids import FileMapping
from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.bank import bank_returns, draft_files
from clerkapp.office.billing import statements
from clerkapp.office.closing import month_end
from clerkapp.office.collections import plans
from clerkapp.office.demo.history import make_demo
from clerkapp.office.importing import import_undo, mappings
from clerkapp.office.ledger import adjustments
from clerkapp.office.members import fees, notes
from clerkapp.office.metering import interval_import
from clerkapp.office.payments import drawers, method_corrections
from clerkapp.office.reports import output
from clerkapp.office.safekeeping import staff
from clerkapp.office.tariffs import rates
from clerkapp.store import migrations
from tests.bank_files import answer, enroll, entries_in
from tests.logins import add_staff, proof
from tests.office.metering.test_time_of_use import TOU
from tests.printing.reading import pages_of, text_in
from tests.public_data import hourly_csv
from tests.sample_office import SampleOffice, day, noon
from tests.ties import report

KEPT = Path(__file__).parent / "kept"


def contents(office):
    pages = pages_of(statements.of_date(office.desk, day("2026-11-21")).pdf)
    return {
        "exports": office.everything(),
        "reports": {name: report(office, name, "2026-11", "1001") for name in output.REPORTS},
        "amounts due": [re.search(r"\$[\d,.]+", text_in(page, left=5.5, top=1.4, bottom=2.4))[0] for page in pages],
    }


def _live(office, folder):
    desk = office.desk
    enroll(office, "1001")
    rates.save_version(desk, read_version(TOU))
    key = office.account("7", rate="TOU", start_date="2026-11-19")
    office.bring("usage", {"account": "7", "to": "2026-11-19", "kwh": 700})
    (folder / "i.csv").write_text(hourly_csv("2026-11-19", [1] * 720))
    interval_import.import_intervals(desk, "M7", folder / "i.csv")
    interval_import.enter_registers(desk, key, {"date": "2026-11-19", "read Peak": "0", "read Off-peak": "0"})
    fees.charge_fee(desk, key, {"name": "Security light", "amount": "11.50", "date": "2026-11-19"})
    notes.add_note(desk, key, {"text": "A dog in the yard", "is_alert": "yes"})
    mappings.save(desk, "First Bank", "payments", FileMapping({"account": "Ref"}, in_cents=True))
    month_end.explain(desk, day("2026-11-01"), [key], {"reason": "New"})
    month_end.renumber(desk, "cash", {"number": "1010", "name": "Checking"})
    month_end.close_month(desk, day("2026-11-01"))
    office.pay("2026-12-01", "5", "7")
    import_undo.undo_import(desk, import_undo.list_imports(desk)[0].id, {"reason": "Wrong file"})
    due = office.bill("2026-12-21").plan.due_date
    draft_files.write_file(desk, due, folder / "a.ach")
    bank_returns.take_answers(desk, answer(folder / "r.ach", (entries_in(folder / "a.ach")[0], "C05", "37")))
    office.correct_read("2026-12-19", 1721, "M7")
    office.rebill("2026-12-21", "7")
    office.take("20", "7")
    drawers.count_drawer(desk, 1, {"cash": "0", "checks": "19", "reason": "Short"})
    method_corrections.correct_method(
        desk, office.page("7").ledger[-1].entry.receipt_number, {"method": "money order", "reason": "Keyed wrong"}
    )
    drawers.open_next(desk)
    plans.make_agreement(
        desk, key, {"kind": "participation", "amount": "90", "down": "30", "months": "3", "method": "cash"}
    )
    add_staff(office)
    staff.approve(office.desk, proof("Bertie"))
    adjustments.adjust(office.desk, key, {"amount": "150", "direction": "credit", "reason": "Goodwill"})


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ |= {"CLERKAPP_HOME": name, "PYTHON_KEYRING_BACKEND": "keyring.backends.fail.Keyring"}
        make_demo(folder / "a.db", lambda: noon("2026-12-21"), lambda *_: None, accounts=30, months=3)
        _live(office := SampleOffice(folder / "a.db"), folder)
        expected = json.dumps(contents(office), indent=1).encode()
        office.desk.close()
        KEPT.mkdir(exist_ok=True)
        for ending, data in (("db", office.path.read_bytes()), ("json", expected)):
            (KEPT / f"{migrations.REVISIONS[-1]}.{ending}.xz").write_bytes(lzma.compress(data))


if __name__ == "__main__":
    main()
