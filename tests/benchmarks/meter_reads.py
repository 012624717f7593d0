"""15,000 reads from a meter system on loopback, by the command: python -m tests.benchmarks.meter_reads BOOKS.db

The books are changed, so give it a copy.
"""

import json
import os
import resource
import subprocess
import sys
import time
from datetime import date

from clerkapp.office.meter_system.links import PASSWORD as VARIABLE
from clerkapp.office.metering.reads import reading_sheet
from tests.meter_server import PASSWORD, link, read, serving
from tests.sample_office import SampleOffice


def main(path):
    office, today = SampleOffice(path, date.today().isoformat()), date.today()
    with serving() as server:
        link(office, server)
        for stop in reading_sheet(office.desk, today):
            last = stop.installed.reads[-1]
            reading = int(last.reading + 30 * (last.date < today)) % 10**stop.meter.dials
            server.reads.append(read(stop.meter.number, f"{today}T00:00:00", reading))
        office.desk.close()
        began, command = time.perf_counter(), [sys.executable, "-m", "clerkapp", "--db", path, "meter-sync"]
        said = subprocess.run(command, env=os.environ | {VARIABLE: PASSWORD}, capture_output=True, text=True).stdout
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
    print(json.dumps({"seconds": round(time.perf_counter() - began, 1), "MB": megabytes, "said": said.splitlines()[0]}))


if __name__ == "__main__":
    main(sys.argv[1])
