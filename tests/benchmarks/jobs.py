"""One job in a process of its own, which prints its seconds and its peak memory in MB. Start-up is not counted."""

import json
import re
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path

from clerkapp.office.billing import bill_run, statements
from clerkapp.office.closing.check import check
from clerkapp.office.demo import house_rate
from clerkapp.office.garbage_collection import tune_collector
from clerkapp.office.importing import importers
from clerkapp.office.ledger import late_fees
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.reports import exports, output
from clerkapp.office.safekeeping import backups
from clerkapp.office.safekeeping.database_address import place_of
from clerkapp.office.setup import cooperative
from clerkapp.office.tariffs import new_rates
from clerkapp.rules.refusal import CONFIRMED


def peak_megabytes():
    """Of this process alone. getrusage would count its parent's peak too."""
    return int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def jobs(desk, folder):
    plan, month = bill_run.plan_run(desk, {"date": str(desk.today)}), desk.today.replace(day=1)
    new = folder / "new.db"

    def prepare():
        for kind in ("accounts", "reads"):
            exports.save_sheet(exports.export(desk, kind), folder / f"{kind}.csv")
        cooperative.create(new, "New", "benchmark", datetime.now)
        sheet = house_rate.SHEET | {"effective": "2020-01-01", CONFIRMED: "yes"}
        new_rates.add_rate(cooperative.open_desk(new, "benchmark", datetime.now), sheet)

    def bring_in():
        fresh = cooperative.open_desk(new, "benchmark", datetime.now)
        for kind in ("accounts", "reads"):
            importers.import_table(fresh, kind, importers.load_table(kind, folder / f"{kind}.csv"), kind)

    def prove():
        assert check(desk) == []

    return {
        "prepare": prepare,
        "import": bring_in,
        "prepaid run": lambda: run_prepaid(desk, desk.today),
        "bill run": lambda: bill_run.post_bills(desk, plan),
        "backup": lambda: backups.take(desk, "benchmark"),
        "statements": lambda: statements.save_all(desk, desk.today, folder / "statements.pdf"),
        "aging": lambda: output.run_report(desk, "aging", month),
        "late fees": lambda: late_fees.post_late_fees(desk, plan.due_date + timedelta(1)),
        "check": prove,
    }


if __name__ == "__main__":
    name, place, folder = sys.argv[1:]
    job = jobs(cooperative.open_desk(place_of(place), "benchmark", datetime.now), Path(folder))[name]
    tune_collector()
    start = time.perf_counter()
    job()
    print(json.dumps([time.perf_counter() - start, peak_megabytes()]))
