"""Send pages of the latest run to a printer that writes a file. Prints the seconds, and the peak memory in MB."""

import json
import sys
import time
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QByteArray

from clerkapp.desktop import app
from clerkapp.desktop.paper import printer
from clerkapp.office.billing import bill_run, statements
from clerkapp.office.setup import cooperative
from tests.benchmarks.jobs import peak_megabytes

path, count = Path(sys.argv[1]), int(sys.argv[2])
application, desk = app.application(), cooperative.open_desk(path, "benchmark", datetime.now)
made = statements.of_date(desk, bill_run.list_runs(desk)[0].date)
device, start = printer.named("", made.title), time.perf_counter()
device.setOutputFileName(str(path.with_suffix(".pdf")))
pieces = [one.pages for one in made.placed[:count]]
assert printer.send(device, QByteArray(made.pdf), pieces, printer.Offset(), lambda *_: None).pieces == count
print(json.dumps([time.perf_counter() - start, peak_megabytes()]))
