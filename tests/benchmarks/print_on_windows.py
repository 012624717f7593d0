"""Run by the installed Python under Wine: print statements to the default printer, and say how long it took."""

import json
import sys
import time
from datetime import date, datetime
from pathlib import Path

from clerkapp.desktop import app
from clerkapp.desktop.paper import printer
from clerkapp.desktop.paper.sending import Stack, send
from clerkapp.office.billing import statements
from clerkapp.office.setup import cooperative

books, count = Path(sys.argv[1]), int(sys.argv[2])
application, desk = app.application(), cooperative.open_desk(books, "trial", datetime.now)
made = statements.of_date(desk, date.fromisoformat(sys.argv[3]))
pieces = [made.placed[place % len(made.placed)].pages for place in range(count)]
device, start = printer.named("", made.title), time.perf_counter()
sent = send(device, made.pdf, [Stack(pieces)], printer.Offset(0.1, -0.05), lambda *_: None)
print(json.dumps([len(sent.taken), sent.why_stopped, sum(map(len, pieces)), time.perf_counter() - start]))
