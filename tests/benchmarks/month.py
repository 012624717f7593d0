"""Time a month's work on the demo cooperative, through the real use cases. Not part of the test run.

python -m tests.benchmarks.month [accounts] [months of history]
"""

import sys
import tempfile
import time
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from clerkapp.office import billing, cooperative, late_fees, lookup, statements, today
from clerkapp.office.check import check
from clerkapp.office.demo.history import make_demo


def timed(name, work):
    start = time.perf_counter()
    result = work()
    print(f"{name:<24}{time.perf_counter() - start:8.3f} s")
    return result


def main(accounts=15_000, months=1):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "benchmark.db"
        make_demo(path, datetime.now, lambda *_: None, accounts, months)
        with closing(cooperative.open_desk(path, "benchmark", datetime.now)) as desk:
            plan = billing.plan_run(desk, {"date": str(desk.today)})
            timed("Today", lambda: today.today(desk))
            found = timed("search", lambda: lookup.find(desk, "dunmore"))
            timed("an account's page", lambda: lookup.account_page(desk, found[0].account_id))
            timed("review", lambda: billing.review_bills(desk, plan))
            timed("bill run, posted", lambda: billing.post_bills(desk, plan))
            timed("statements", lambda: statements.of_date(desk, desk.today))
            timed("late fees, all late", lambda: late_fees.post_late_fees(desk, plan.due_date + timedelta(1)))
            assert timed("check", lambda: check(desk)) == []


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
