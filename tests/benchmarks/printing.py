"""Send statements to a real CUPS queue that holds them. Prints the seconds, the spooled bytes and the peak MB."""

import json
import os
import sys
import time
from datetime import datetime
from pathlib import Path

from clerkapp.desktop import app
from clerkapp.desktop.paper import printer, stacks
from clerkapp.desktop.paper.sending import send
from clerkapp.office.billing import bill_run, statements
from clerkapp.office.setup import cooperative
from tests.benchmarks.jobs import peak_megabytes
from tests.cups import running_spooler
from tests.postgresql import spare_port

os.environ["CUPS_SERVER"] = f"127.0.0.1:{spare_port()}"
path, count = Path(sys.argv[1]), int(sys.argv[2])
application, desk = app.application(), cooperative.open_desk(path, "benchmark", datetime.now)
made = statements.of_date(desk, next(run for run in bill_run.list_runs(desk) if run.kind == "cycle").date)
chosen = stacks.in_print_order(made.placed[:count], two_sided=False)
with running_spooler("Office") as spooler:
    spooler.run("lpadmin", "-p", "Office", "-o", "job-hold-until-default=indefinite")
    Path("/proc/self/clear_refs").write_text("5")  # so that the peak is that of printing
    device, start = printer.named("Office", made.title), time.perf_counter()
    sent = send(device, made.pdf, stacks.of_statements(chosen, two_sided=False), printer.Offset(), lambda *_: None)
    seconds, size = time.perf_counter() - start, sum(job.stat().st_size for job in spooler.waiting())
    spooler.run("cancel", "-a")
assert len(sent.taken) == count
print(json.dumps([sum(len(one.pages) for one in chosen), seconds, size, peak_megabytes()]))
