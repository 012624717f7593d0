"""Capital for 30,000 members and 40 years, by the commands: python -m tests.benchmarks.capital BOOKS.db

The books are changed, so give it a copy of some that have been billed. Former members make up the 30,000.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import replace
from datetime import date
from random import Random

from clerkapp.desktop import app
from clerkapp.office.closing import month_end
from clerkapp.store.capital import holders
from clerkapp.store.closing import months
from tests.capital_books import FORMER
from tests.desktop.keyboard import Clerk
from tests.sample_office import SampleOffice

MEMBERS, YEARS = 30_000, 40


def timed(path, *words):
    began = time.perf_counter()
    child = subprocess.Popen([sys.executable, "-m", "clerkapp", "--db", path, *words], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(child.pid, 0)
    assert status == 0, words
    seconds = round(time.perf_counter() - began, 1)
    print(
        json.dumps(
            {"command": words[0], "seconds": seconds, "CPU": round(used.ru_utime, 1), "MB": used.ru_maxrss // 1024}
        )
    )


def open_pages(office, keys):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    qt, program, waits = app.application(), app.Program("clerk", office.clock), []
    program.begin(office.path)
    clerk = Clerk(program)
    for key in keys:
        clerk.settle()
        began = time.perf_counter()
        clerk.window.go("member", key)
        qt.processEvents()
        clerk.window.grab()
        waits.append(round((time.perf_counter() - began) * 1000))
    print(json.dumps({"a member's page, ms": [statistics.median(waits[1:]), max(waits[1:])]}))


def main(path):
    office, chance = SampleOffice(path), Random(1)
    with office.desk.reading() as books:
        known, year = holders.named(books), months.booked_span(books)[1].year
    former = [f"F{n}" for n in range(MEMBERS - len(known))]
    with (file := office.path.with_name("capital.csv")).open("w") as out:
        out.write(f"member,year,amount,{','.join(FORMER)}\n")
        for number in (*(one.number for one in known.values()), *former):
            home = ",".join(FORMER.values()) if number[0] == "F" else ",,,,"
            out.writelines(f"{number},{year - n},{chance.uniform(5, 200):.2f},{home}\n" for n in range(1, YEARS + 1))
    office.today = f"{year + 1}-02-01"
    month_end.close_month(replace(office.desk, backs_up=False), date(year, 12, 1))
    timed(path, "import", "capital", str(file))
    timed(path, "allocate-capital", "--year", str(year), "--margin", "1000000", "--date", office.today)
    timed(path, "retire-capital", "--year", str(year - YEARS), "--percent", "100", "--date", office.today)
    open_pages(office, list(known)[:: len(known) // 21])
    timed(path, "check")


if __name__ == "__main__":
    main(sys.argv[1])
